"""Formulas to clauses, without exponential growth.

Small formulas are multiplied out, which needs no new atoms and propagates best. A part that would
make the product large is replaced by an auxiliary atom. Each is defined as *equivalent* to its
part, so the visible atoms determine it and the clauses have as many models as the formula.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Any, cast

from tms.errors import ClauseError, brief
from tms.formulas.counting import more_than
from tms.formulas.formula import Formula
from tms.formulas.grammar import parse
from tms.literals import Auxiliary, negate

_SMALL = 16  # clauses in a product, or operands of a pairwise at-most-one
_FAN = 4  # operands per node in the tree for a larger at-most-one

ClauseList = list[tuple[Any, ...]]


def _literal(literal: Any, positive: bool) -> ClauseList:
    return [(literal if positive else negate(literal),)]


def _is_few(count: int, size: int) -> bool:
    return count <= _SMALL and math.comb(count, size) <= 8 * count


class Encoder:
    """Encodes one group. `resolve` gives the clauses that make an atom's subject true or false."""

    def __init__(self, resolve: Callable[[Any, bool], ClauseList] = _literal) -> None:
        self._resolve = resolve
        self._scope = 0
        self._definitions: ClauseList = []
        # Keyed by identity. Each entry holds its formula, so that the identity is not reused.
        self._encoded: dict[tuple[int, bool], tuple[Formula, ClauseList]] = {}
        self._names: dict[int, Auxiliary] = {}
        self._counts: dict[int, Formula] = {}

    def clauses(self, formula: Formula) -> ClauseList:
        return self._encode(formula, True) + self._definitions

    def _encode(self, formula: Formula, positive: bool) -> ClauseList:
        operator, operands = formula.operator, formula.operands
        if operator == "not":
            return self._encode(operands[0], not positive)
        if operator == "atom":
            resolve = _literal if type(formula.subject) is Auxiliary else self._resolve
            return resolve(formula.subject, positive)
        key = (id(formula), positive)
        if key in self._encoded:
            return self._encoded[key][1]
        if operator == "iff":
            left, right = self._small(operands[0]), self._small(operands[1])
            cnf = self._disjoin([(left, False), (right, positive)])
            cnf += self._disjoin([(left, True), (right, not positive)])
        elif operator == "at_most_one":
            cnf = self._encode(self._exclusion(operands), positive)
        elif operator == "at_most":
            cnf = self._encode(self._bounded(formula, positive), True)
        elif (operator == "or") == positive:
            cnf = self._disjoin([(operand, positive) for operand in operands])
        else:
            distinct: dict[tuple[Any, ...], None] = {}
            for operand in operands:
                distinct.update(dict.fromkeys(self._encode(operand, positive)))
            cnf = list(distinct)
        self._encoded[key] = (formula, cnf)
        return cnf

    def _disjoin(self, parts: list[tuple[Formula, bool]]) -> ClauseList:
        shared: list[Any] = []
        factors = []
        for formula, positive in parts:
            cnf = self._encode(formula, positive)
            if len(cnf) == 1:
                shared += cnf[0]
            else:
                factors.append((cnf, formula, positive))
        product: ClauseList = [()]
        for cnf, formula, positive in factors:
            longest = max(map(len, cnf), default=0)
            guarded_conjunction = len(factors) == 1 and len(shared) + longest <= _SMALL // 2
            if guarded_conjunction or len(product) * len(cnf) <= _SMALL:
                product = [start + end for start in product for end in cnf]
            else:
                shared += self._encode(self._name(formula), positive)[0]
        return list(dict.fromkeys(tuple(dict.fromkeys([*shared, *rest])) for rest in product))

    def _small(self, formula: Formula) -> Formula:
        size = len(self._encode(formula, True)) + len(self._encode(formula, False))
        return formula if size <= _SMALL // 2 else self._name(formula)

    def _name(self, formula: Formula) -> Formula:
        """A formula of one literal that is equivalent to this one."""
        if id(formula) not in self._names:
            holds, fails = self._encode(formula, True), self._encode(formula, False)
            if len(holds) == len(fails) == 1 and len(holds[0]) == 1:
                return formula
            self._scope = self._scope or int.from_bytes(os.urandom(8))
            name = self._names[id(formula)] = Auxiliary(self._scope, len(self._names))
            self._encoded[id(formula), True] = (formula, holds)
            self._definitions += [(negate(name), *clause) for clause in holds]
            self._definitions += [(name, *clause) for clause in fails]
        return Formula("atom", (), self._names[id(formula)])

    def _bounded(self, formula: Formula, positive: bool) -> Formula:
        """The bound or its opposite. If there are few subsets, each gets a clause."""
        k, operands = cast(int, formula.subject), list(formula.operands)
        size = k + 1 if positive else len(operands) - k
        if size == len(operands) or size == 1 or _is_few(len(operands), size):
            named = [~self._name(each) if positive else self._name(each) for each in operands]
            return Formula("and", tuple(Formula("or", each) for each in combinations(named, size)))
        if id(formula) not in self._counts:
            self._counts[id(formula)] = more_than(k, operands, self._name)
        return ~self._counts[id(formula)] if positive else self._counts[id(formula)]

    def _exclusion(self, operands: Iterable[Formula]) -> Formula:
        level = [self._name(operand) for operand in operands]
        pairs: list[tuple[Formula, Formula]] = []
        while len(level) > _SMALL:
            families = [tuple(level[i : i + _FAN]) for i in range(0, len(level), _FAN)]
            pairs += [pair for family in families for pair in combinations(family, 2)]
            level = [self._name(Formula("or", family)) for family in families]
        pairs += combinations(level, 2)
        return Formula("and", tuple(Formula("or", (~a, ~b)) for a, b in pairs))


def as_clauses(given: Any) -> Iterable[Any]:
    """The clauses of whatever was given as a group."""
    if isinstance(given, str | Formula):
        return Encoder().clauses(parse(given) if isinstance(given, str) else given)
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise ClauseError(f"expected clauses or a formula, not {brief(given)}")
    return given
