"""Formulas to clauses, without exponential growth.

Small formulas are multiplied out, which needs no new atoms and propagates best. A part that would
make the product large is replaced by an auxiliary atom. Each is defined as *equivalent* to its
part, so the visible atoms determine it and the clauses have as many models as the formula.
"""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Callable, Iterable
from typing import Any, cast

from tms.errors import ClauseError, brief
from tms.formulas import counting
from tms.formulas.counting import Cardinality, more_than
from tms.formulas.formula import Formula, at_least
from tms.formulas.grammar import parse
from tms.literals import Auxiliary, negate

_SMALL = 16  # clauses in a product, or operands of a pairwise at-most-one
_FAN = 4  # operands per node in the tree for a larger at-most-one
# A network up to this `counting.size` is quick to make, and its atoms make lemmas shorter.
_LARGEST_NETWORK = 4096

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
        self._serials = itertools.count()
        self._definitions: ClauseList = []
        # Keyed by identity. Each entry holds its formula, so that the identity is not reused.
        self._encoded: dict[tuple[int, bool], tuple[Formula, ClauseList]] = {}
        self._names: dict[int, Auxiliary] = {}
        self._counts: dict[int, Formula] = {}

    def clauses(self, formula: Formula) -> ClauseList:
        return self._encode(formula, True) + self._definitions

    def constraints(self, formula: Formula) -> list[Any]:
        """`clauses`, but a large count that must hold as a whole becomes a `Cardinality`."""
        counts, rest = [], []
        for part in formula.operands if formula.operator == "and" else [formula]:
            if count := self._cardinality(part):
                counts.append(count)
            else:
                rest.append(part)
        return [*self.clauses(Formula("and", tuple(rest)) if counts else formula), *counts]

    def _cardinality(self, formula: Formula) -> Cardinality | None:
        is_ceiling = True
        while formula.operator == "not":
            formula, is_ceiling = formula.operands[0], not is_ceiling
        if formula.operator != "at_most":
            return None
        k, size = cast(int, formula.subject), len(formula.operands)
        if not 0 < k < size - 1 or counting.size(k, size) <= _LARGEST_NETWORK:
            return None
        literals: dict[Any, None] = {}
        for operand in formula.operands:
            [(literal,)] = self._encode(self._name(operand), not is_ceiling)
            if literal in literals or negate(literal) in literals:  # a count has distinct atoms
                literal = self._define([(literal,)], [(negate(literal),)])
            literals[literal] = None
        return Cardinality(size - k if is_ceiling else k + 1, tuple(literals))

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
            self._names[id(formula)] = self._define(holds, fails)
            self._encoded[id(formula), True] = (formula, holds)
        return Formula("atom", (), self._names[id(formula)])

    def _define(self, holds: ClauseList, fails: ClauseList) -> Auxiliary:
        """A new atom, which implies the first clauses if it is true, and the others if not."""
        self._scope = self._scope or int.from_bytes(os.urandom(8))
        name = Auxiliary(self._scope, next(self._serials))
        self._definitions += [(negate(name), *clause) for clause in holds]
        self._definitions += [(name, *clause) for clause in fails]
        return name

    def _bounded(self, formula: Formula, positive: bool) -> Formula:
        """The bound or its opposite. If there are few subsets, each gets a clause."""
        k, operands = cast(int, formula.subject), list(formula.operands)
        size = k + 1 if positive else len(operands) - k
        if size == len(operands) or size == 1 or _is_few(len(operands), size):
            named = [~self._name(each) if positive else self._name(each) for each in operands]
            return Formula(
                "and", tuple(Formula("or", each) for each in itertools.combinations(named, size))
            )
        if id(formula) not in self._counts:
            self._counts[id(formula)] = more_than(k, operands, self._name)
        return ~self._counts[id(formula)] if positive else self._counts[id(formula)]

    def _exclusion(self, operands: Iterable[Formula]) -> Formula:
        level = [self._name(operand) for operand in operands]
        pairs: list[tuple[Formula, Formula]] = []
        while len(level) > _SMALL:
            families = [tuple(level[i : i + _FAN]) for i in range(0, len(level), _FAN)]
            pairs += [pair for family in families for pair in itertools.combinations(family, 2)]
            level = [self._name(Formula("or", family)) for family in families]
        pairs += itertools.combinations(level, 2)
        return Formula("and", tuple(Formula("or", (~a, ~b)) for a, b in pairs))


def as_clauses(given: Any) -> Iterable[Any]:
    """The clauses of whatever was given as a group."""
    if isinstance(given, str | Formula):
        return Encoder().clauses(parse(given) if isinstance(given, str) else given)
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise ClauseError(f"expected clauses or a formula, not {brief(given)}")
    return given


def as_constraints(given: Any) -> Iterable[Any]:
    """The same for the kernel, which takes a `Cardinality` too."""
    if isinstance(given, str | Formula):
        return Encoder().constraints(parse(given) if isinstance(given, str) else given)
    return as_clauses(given)


def written_out(constraints: Iterable[Any]) -> list[list[Any]]:
    """With the clauses of a network in place of each `Cardinality`."""
    clauses: list[list[Any]] = []
    for each in constraints:
        if type(each) is Cardinality:
            atoms = (Formula("atom", (), literal) for literal in each.literals)
            clauses += map(list, Encoder().clauses(at_least(each.least, *atoms)))
        else:
            clauses.append(each)
    return clauses
