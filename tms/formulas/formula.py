"""Propositional formulas as objects.

rule = ~atom("a") | ~atom("b") | "c"
rule = implies(all_of("a", "b"), "c")
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs

from tms.errors import ClauseError, LimitError, brief
from tms.literals import LiteralLike, normalise

DEEPEST = 200
_COPIED = 32  # operands; a longer conjunction or disjunction is extended without copying them


class _Deferred:
    """Lets `f &= g` in a loop take linear time.

    Each step only notes its two sides in `_sides`, and leaves the slot `operands` empty. The
    first read of that slot then flattens the whole chain once.
    """

    __slots__ = ("_sides",)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            if name == "_sides":
                return None
            if name != "operands":
                raise AttributeError(f"a formula has no attribute {name!r}")
            if (sides := self._sides) is not None:
                object.__setattr__(self, "operands", _flattened(self.operator, sides))
                object.__setattr__(self, "_sides", None)
            return object.__getattribute__(self, "operands")


@attrs.frozen(repr=False)
class Formula(_Deferred):
    """An immutable formula. Combine them with `&`, `|` and `~`, or this module's functions."""

    operator: str  # "atom", "not", "and", "or", "iff", "at_most_one" or "at_most"
    operands: tuple[Formula, ...] = ()
    subject: Hashable = None  # of an atom, or the bound of "at_most"
    depth: int = attrs.field(init=False, eq=False)

    @depth.default
    def _measure(self) -> int:
        return _within_limit(1 + max([operand.depth for operand in self.operands], default=0))

    def __and__(self, other: Operand) -> Formula:
        return all_of(self, other)

    def __or__(self, other: Operand) -> Formula:
        return any_of(self, other)

    def __invert__(self) -> Formula:
        return self.operands[0] if self.operator == "not" else Formula("not", (self,))

    def __bool__(self) -> bool:
        raise ClauseError("Python's and, or and not cannot combine formulas: use &, | and ~")

    def __str__(self) -> str:
        if self.operator == "atom":
            return str(self.subject)
        if not self.operands and self.operator in ("and", "or"):
            return "true" if self.operator == "and" else "false"
        parts = [f"({part})" if len(part.operands) > 1 else str(part) for part in self.operands]
        if self.operator == "not":
            return f"not {parts[0]}"
        if self.operator == "at_most_one":
            return f"at_most_one({', '.join(parts)})"
        if self.operator == "at_most":
            return f"at_most({', '.join([str(self.subject), *parts])})"
        return (" <-> " if self.operator == "iff" else f" {self.operator} ").join(parts)

    def __repr__(self) -> str:
        return f"<Formula {self}>"


Operand: TypeAlias = Formula | LiteralLike
Clauses: TypeAlias = Iterable[Iterable[LiteralLike] | Formula] | Formula | str


def atom(literal: Operand) -> Formula:
    """The formula that holds when this literal does."""
    return literal if isinstance(literal, Formula) else Formula("atom", (), normalise(literal))


def _within_limit(depth: int) -> int:
    if depth > DEEPEST:
        raise LimitError(f"a formula may be nested at most {DEEPEST} deep")
    return depth


def _sides_of(formula: Formula) -> tuple[Formula, ...] | None:
    return getattr(formula, "_sides", None)


def _flattened(operator: str, sides: tuple[Formula, ...]) -> tuple[Formula, ...]:
    """Each operand once, by identity, or `f & f` in a loop would double each time."""
    parts: dict[int, Formula] = {}
    opened: dict[int, Formula] = {}
    waiting = list(reversed(sides))
    while waiting:
        side = waiting.pop()
        if side.operator != operator:
            parts[id(side)] = side
        elif id(side) not in opened:
            opened[id(side)] = side
            waiting += reversed(_sides_of(side) or side.operands)
    return tuple(parts.values())


def _flat(operator: str, operands: Iterable[Operand]) -> Formula:
    sides = tuple(map(atom, operands))
    alike = (side for side in sides if side.operator == operator)
    if not any(_sides_of(side) or len(side.operands) > _COPIED for side in alike):
        flat = _flattened(operator, sides)
        return flat[0] if len(flat) == 1 else Formula(operator, flat)
    depth = _within_limit(max(side.depth + (side.operator != operator) for side in sides))
    deferred = object.__new__(Formula)
    for name, value in {
        "operator": operator,
        "subject": None,
        "depth": depth,
        "_sides": sides,
    }.items():
        object.__setattr__(deferred, name, value)
    return deferred


def all_of(*operands: Operand) -> Formula:
    """The conjunction; true if there are no operands."""
    return _flat("and", operands)


def any_of(*operands: Operand) -> Formula:
    """The disjunction; false if there are no operands."""
    return _flat("or", operands)


def implies(premise: Operand, conclusion: Operand) -> Formula:
    """`premise -> conclusion`."""
    return any_of(~atom(premise), conclusion)


def iff(left: Operand, right: Operand) -> Formula:
    """`left <-> right`."""
    return Formula("iff", (atom(left), atom(right)))


def at_most_one(*operands: Operand) -> Formula:
    """No two of the operands hold."""
    return Formula("at_most_one", tuple(map(atom, operands)))


def exactly_one(*operands: Operand) -> Formula:
    """One of the operands holds, and no other."""
    return all_of(any_of(*operands), at_most_one(*operands))


def _bound(k: Any) -> int:
    if isinstance(k, bool) or not hasattr(k, "__index__") or k < 0:
        raise ClauseError(f"the bound comes first, and is a whole number from 0, not {brief(k)}")
    return int(k)


def at_most(k: int, *operands: Operand) -> Formula:
    """No more than `k` of the operands hold."""
    parts = tuple(map(atom, operands))
    return Formula("at_most", parts, k) if (k := _bound(k)) < len(parts) else all_of()


def at_least(k: int, *operands: Operand) -> Formula:
    """`k` of the operands hold, or more."""
    return ~at_most(_bound(k) - 1, *operands) if _bound(k) else all_of()
