"""Propositional formulas as objects.

rule = ~atom("a") | ~atom("b") | "c"
rule = implies(all_of("a", "b"), "c")
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TypeAlias

import attrs

from tms.errors import ClauseError, LimitError
from tms.literals import LiteralLike, normalise

DEEPEST = 200


@attrs.frozen(repr=False)
class Formula:
    """An immutable formula. Combine them with `&`, `|` and `~`, or this module's functions."""

    operator: str  # "atom", "not", "and", "or", "iff" or "at_most_one"
    operands: tuple[Formula, ...] = ()
    subject: Hashable = None  # of an atom
    depth: int = attrs.field(init=False, eq=False)

    @depth.default
    def _measure(self) -> int:
        depth = 1 + max([operand.depth for operand in self.operands], default=0)
        if depth > DEEPEST:
            raise LimitError(f"a formula may be nested at most {DEEPEST} deep")
        return depth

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
        if not self.operands and self.operator != "at_most_one":
            return "true" if self.operator == "and" else "false"
        parts = [f"({part})" if len(part.operands) > 1 else str(part) for part in self.operands]
        if self.operator == "not":
            return f"not {parts[0]}"
        if self.operator == "at_most_one":
            return f"at_most_one({', '.join(parts)})"
        return (" <-> " if self.operator == "iff" else f" {self.operator} ").join(parts)

    def __repr__(self) -> str:
        return f"<Formula {self}>"


Operand: TypeAlias = Formula | LiteralLike
Clauses: TypeAlias = Iterable[Iterable[LiteralLike] | Formula] | Formula | str


def atom(literal: Operand) -> Formula:
    """The formula that holds when this literal does."""
    return literal if isinstance(literal, Formula) else Formula("atom", (), normalise(literal))


def _flat(operator: str, operands: Iterable[Operand]) -> Formula:
    parts: dict[int, Formula] = {}  # by identity, or `f & f` in a loop would double each time
    for operand in map(atom, operands):
        for part in operand.operands if operand.operator == operator else (operand,):
            parts[id(part)] = part
    flat = tuple(parts.values())
    return flat[0] if len(flat) == 1 else Formula(operator, flat)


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
