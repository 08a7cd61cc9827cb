"""Arithmetic on named numbers. The text is parsed, and never run as Python."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import cache
from statistics import median
from typing import TYPE_CHECKING, Any

from tms import UsageError
from tms.errors import brief, did_you_mean

if TYPE_CHECKING:
    from lark import Lark

# A number, a name, or an operation followed by its operands.
Expression = float | str | tuple[Any, ...]
_LONGEST_TEXT = 10_000
_DEEPEST = 100
_MOST_PREVIOUS = 1000  # samples

_GRAMMAR = r"""
?either: both | either OR both -> infix
?both: comparison | both AND comparison -> infix
?comparison: sum | sum RELATION sum -> infix
?sum: product | sum PLUS product -> infix
?product: factor | product TIMES factor -> infix
?factor: atom | PLUS factor -> signed | atom POWER factor -> infix
?atom: NUMBER -> number | NAME -> name | QUOTED -> quoted | "(" either ")"
     | NAME "(" either ("," either)* ")" -> call
OR.2: /or\b/
AND.2: /and\b/
RELATION: /[<>=!]=|[<>=]/
PLUS: /[+-]/
TIMES: /\*(?!\*)|\//
POWER: /\^|\*\*/
NUMBER: /(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/i
NAME: /[^\W\d][\w.]*/
QUOTED: /"[^"]+"|'[^']+'/
%ignore /\s+/
"""
_OF_TWO: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "**": math.pow,
}
RELATIONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
}
_OF_ONE: dict[str, Callable[[float], float]] = {
    "abs": abs,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
}
_OF_MANY: dict[str, Callable[[list[float]], float]] = {"min": min, "max": max, "median": median}
OVER_TIME = ("lag", "rate", "previous")  # these have a memory, so `evaluator` does not know them


class _ExpressionBuilder:
    def infix(self, parts: list[Any]) -> Expression:
        return parts[1].value, parts[0], parts[2]

    def signed(self, parts: list[Any]) -> Expression:
        return parts[0].value, 0.0, parts[1]

    def number(self, parts: list[Any]) -> Expression:
        return float(parts[0])

    def name(self, parts: list[Any]) -> Expression:
        return str(parts[0].value)

    def quoted(self, parts: list[Any]) -> Expression:
        return str(parts[0].value[1:-1])

    def call(self, parts: list[Any]) -> Expression:
        name, *operands = parts[0].value, *parts[1:]
        known = [*_OF_ONE, *_OF_MANY, *OVER_TIME, "if"]
        if name not in known:
            raise UsageError(f"unknown function {brief(name)}{did_you_mean(name, known)}")
        if name in _OF_ONE and len(operands) != 1:
            raise UsageError(f"{name} takes one number")
        if name == "if" and len(operands) != 3:
            raise UsageError("if takes a condition and two numbers")
        if name in OVER_TIME and not names_in(operands[0]):
            raise UsageError(f"{name} takes a signal, not a constant")
        if (
            name == "previous"
            and operands[1:]
            and (operands[2:] or operands[1] not in range(1, _MOST_PREVIOUS + 1))
        ):
            raise UsageError(
                f"previous takes a signal, and perhaps a count up to {_MOST_PREVIOUS:,}"
            )
        if name == "lag" or (name == "rate" and operands[1:]):
            if len(operands) != 2 or not isinstance(seconds := operands[1], float):
                raise UsageError(f"{name} takes a signal and a plain number of seconds")
            if not 0 < seconds < math.inf:
                raise UsageError(f"{name} takes a time above 0")
        return name, *operands


@cache
def _parser() -> Lark:
    from lark import Lark

    return Lark(_GRAMMAR, start="either", parser="lalr", transformer=_ExpressionBuilder())


def parse_arithmetic(text: str) -> Expression:
    from lark import UnexpectedInput

    if len(text) > _LONGEST_TEXT:
        raise UsageError(f"a signal may be at most {_LONGEST_TEXT:,} characters long")
    try:
        expression: Any = _parser().parse(text)
    except UnexpectedInput as error:
        has_ended = getattr(getattr(error, "token", None), "type", None) == "$END"
        cause = "it ends too early" if has_ended else f"it goes wrong at column {error.column}"
        raise UsageError(f"cannot read the signal {brief(text)}: {cause}") from None
    names_in(expression)
    return expression  # type: ignore[no-any-return]


def names_in(expression: Expression, depth: int = 0) -> list[str]:
    """Each once. This also refuses an expression that is too deep to evaluate."""
    if depth > _DEEPEST:
        raise UsageError(f"a signal may be nested at most {_DEEPEST} deep")
    if isinstance(expression, str | float):
        return [expression] if isinstance(expression, str) else []
    return list({name: None for part in expression[1:] for name in names_in(part, depth + 1)})


def renamed(expression: Expression, rename: Callable[[str], str]) -> Expression:
    if isinstance(expression, str | float):
        return rename(expression) if isinstance(expression, str) else expression
    return expression[0], *[renamed(part, rename) for part in expression[1:]]


def evaluator(expression: Expression, places: dict[str, int]) -> Callable[[Sequence[Any]], float]:
    """A function of a list that has each name's number at its place. True is 1, and false 0.

    If a number that it needs is None, it gives None or raises `TypeError`.
    """
    if isinstance(expression, str):
        return operator.itemgetter(places[expression])
    if isinstance(expression, float):
        return lambda _: expression
    operation, parts = expression[0], [evaluator(part, places) for part in expression[1:]]
    if operation in _OF_TWO:
        of_two, (left, right) = _OF_TWO[operation], parts
        return lambda numbers: of_two(left(numbers), right(numbers))
    if operation in RELATIONS:
        holds, (left, right) = RELATIONS[operation], parts
        return lambda numbers: float(holds(left(numbers) - right(numbers), 0))
    if operation in ("and", "or"):
        join = all if operation == "and" else any
        return lambda numbers: float(join(float(part(numbers)) for part in parts))
    if operation == "if":
        condition, then, otherwise = parts
        return lambda numbers: (then if float(condition(numbers)) else otherwise)(numbers)
    if operation in _OF_ONE:
        of_one, (only,) = _OF_ONE[operation], parts
        return lambda numbers: of_one(only(numbers))
    of_many = _OF_MANY[operation]
    return lambda numbers: of_many([part(numbers) for part in parts])
