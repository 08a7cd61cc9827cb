"""Gives the names in a native model's formulas their meaning."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs

from tms import Formula, TMSError, all_of, any_of
from tms.errors import brief, did_you_mean
from tms.formulas import counting
from tms.formulas.grammar import parse_with

from ..model import BOOLEAN, Domain, Equals, Same, Term, proposition
from ..values import match_value, spell
from .shapes import Shapes, as_float

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class _Comparison(NamedTuple):
    left: str
    right: str | None
    relation: str


def _comparison(left: str, right: str | None, relation: str = "=") -> Formula:
    return Formula("atom", (), _Comparison(left, right, relation))


@attrs.define
class Scope:
    """The names of one component, or of the whole model, which has no `outer` scope."""

    outer: Scope | None = None
    prefix: str = ""  # of the full names of what it declares, such as `rack.fan.`
    terms: dict[str, Term] = attrs.Factory(dict)

    def outwards(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.outer

    def find(self, name: str) -> Term | None:
        return next((scope.terms[name] for scope in self.outwards() if name in scope.terms), None)

    def names(self) -> list[str]:
        return [name for scope in self.outwards() for name in scope.terms]


class Binder:
    def __init__(self, shapes: Shapes) -> None:
        self.domains: dict[Term, Domain] = {}
        self._shapes = shapes
        self._parsed: dict[str, Formula] = {}
        self._counted = 0

    def formula(self, node: Any, scope: Scope, owner: object) -> Formula:
        shapes, parts = self._shapes, []
        for item in shapes.several(node):
            if not isinstance(item, str | bool):
                raise shapes.error(f"expected a formula, not {brief(item)}", item, node, owner)
            text = spell(item)
            try:
                if text not in self._parsed:
                    self._parsed[text] = parse_with(text, _comparison, has_domains=True)
                parts.append(self._bind(self._parsed[text], scope))
            except TMSError as error:
                raise shapes.error(getattr(error, "cause", str(error)), item, owner) from None
        return all_of(*parts)

    def _bind(self, formula: Formula, scope: Scope) -> Formula:
        error = self._shapes.error
        self._shapes.spend(1)
        if formula.operator == "at_most" and isinstance(formula.subject, int):
            self._counted += counting.size(formula.subject, len(formula.operands))
            if self._counted > counting.LARGEST:
                raise error(
                    f"the counts of a model are limited to {counting.LARGEST:,} in all, each "
                    "its operands times the square of its bound's bits"
                )
        if not isinstance(formula.subject, _Comparison):
            operands = tuple([self._bind(each, scope) for each in formula.operands])
            return Formula(formula.operator, operands, formula.subject)
        left, right, relation = formula.subject
        if (term := scope.find(left)) is None:
            raise error(f"unknown variable {brief(left)}{did_you_mean(left, scope.names())}")
        domain = self.domains[term]
        if right is None:
            if (truth := match_value(True, domain)) is None:
                raise error(f"{left} is not Boolean: write {left} = {domain[0]}")
            return proposition(Equals(term, truth))
        other = None if right in domain else scope.find(right)
        if relation in _ORDERS:
            return self._ordered(term, relation, other or right)
        if other:
            if set(domain).isdisjoint(self.domains[other]):
                raise error(f"{left} and {right} have no value in common")
            self._shapes.spend(len(domain))
            return proposition(Same(term, other))
        value = match_value(right, domain) if right.lower() in BOOLEAN else right
        if value is None or value not in domain:
            hint = did_you_mean(right, domain) or did_you_mean(right, scope.names())
            raise error(f"{brief(right)} is neither a value of {left} nor a variable{hint}")
        return proposition(Equals(term, value))

    def _ordered(self, term: Term, relation: str, right: Term | str) -> Formula:
        """Numbers are ordered by size, and other values as they were declared."""
        domain, holds = self.domains[term], _ORDERS[relation]
        others = self.domains[right] if isinstance(right, Term) else (right,)
        self._shapes.spend(len(domain) * len(others))
        rank = {value: as_float(value) for value in (*domain, *others)}
        if not all(map(math.isfinite, rank.values())):
            if isinstance(right, Term) and others != domain:
                cause = f"{term.name} and {right.name} do not have the same values in one order"
                raise self._shapes.error(cause)
            if others[0] not in domain:
                hint = did_you_mean(right, domain)
                raise self._shapes.error(f"{brief(right)} is not a value of {term.name}{hint}")
            rank = {value: place for place, value in enumerate(domain)}

        def against(bound: str) -> Formula:
            fitting = [value for value in domain if holds(rank[value], rank[bound])]
            return any_of(*[proposition(Equals(term, value)) for value in fitting])

        if not isinstance(right, Term):
            return against(right)
        return all_of(*[~proposition(Equals(right, value)) | against(value) for value in others])
