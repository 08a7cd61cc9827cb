"""What a literal is: a non-zero integer, or a name that a leading `~` negates."""

from __future__ import annotations

import operator
from typing import Any, NamedTuple, SupportsIndex, TypeAlias, TypeVar

from tms.errors import LiteralError, brief

Literal: TypeAlias = int | str
LiteralLike: TypeAlias = SupportsIndex | str


class Auxiliary(NamedTuple):
    """A literal that stands for part of a formula. No result shows it."""

    scope: int  # random, so that atoms of different formulas differ, also across processes
    serial: int
    negated: bool = False


_L = TypeVar("_L", bound=Literal | Auxiliary)


def negate(literal: _L) -> _L:
    """The opposite literal: `negate(3) == -3` and `negate("~open") == "open"`."""
    opposite: Any
    if isinstance(literal, str):
        opposite = literal[1:] if literal.startswith("~") else "~" + literal
    elif isinstance(literal, Auxiliary):
        opposite = Auxiliary(literal.scope, literal.serial, not literal.negated)
    else:
        opposite = -literal
    return opposite  # type: ignore[no-any-return]


def is_negative(literal: Literal | Auxiliary) -> bool:
    if isinstance(literal, Auxiliary):
        return literal.negated
    return literal.startswith("~") if isinstance(literal, str) else literal < 0


def normalise(literal: object) -> Literal | Auxiliary:
    """Check a literal and return it as a plain `int` or `str`: the same object if it is one."""
    if isinstance(literal, str):
        name = literal.removeprefix("~")
        if name.startswith(("-", "!")):
            raise LiteralError(
                f"{brief(literal)} is not a literal: a name is negated by '~', "
                f"as in {brief('~' + name[1:])}"
            )
        if not name or name.startswith("~"):
            raise LiteralError(f"{brief(literal)} is not a literal: expected name or ~name")
        return literal if type(literal) is str else "".join(literal)
    if type(literal) is Auxiliary:
        return literal
    try:
        number = 0 if isinstance(literal, bool) else operator.index(literal)  # type: ignore[arg-type]
    except TypeError:
        number = 0
    if not number:
        raise LiteralError(
            f"{brief(literal)} is not a literal: expected a non-zero integer or name"
        )
    return literal if type(literal) is int else number + 0
