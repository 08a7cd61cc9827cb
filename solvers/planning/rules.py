"""A model's clauses over its variables themselves, rather than over Boolean atoms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import permutations
from typing import Any

from tms import TMS, Formula, negate
from tms.literals import is_negative
from tms.models import Model
from tms.models.model import Equals, Term
from tms.models.theory import Theory

from ..diagrams.ordering import connected
from ..sat.budget import Budget

# By variable, the values that satisfy the rule, as a bit mask. One of them is enough.
Rule = dict[int, int]
_UNLABELLED = 1 << 30


class Rules:
    """The variables are numbered: components' modes, commands, observables, and then the rest.

    What the engine labels without any assumption is taken out of every rule, so a supply that
    cannot fail ties nothing together.
    """

    def __init__(self, model: Model, budget: Budget) -> None:
        self._theory = theory = Theory(model)
        terms = [*theory.modes.values(), *theory.values.values()]
        self.first_command = len(model.components)
        self.first_observable = self.first_command + len(model.commands)
        self.first_hidden = self.first_observable + len(model.observables)
        self.everything = [(1 << len(literals)) - 1 for literals in terms]  # by variable
        self._meanings: dict[Any, tuple[int, int]] = {}  # by literal: a variable and a mask
        for variable, literals in budget.over(enumerate(terms)):
            for place, literal in enumerate(literals.values()):
                self._define(literal, variable, 1 << place)
        clauses = [clause for _, group in budget.over(theory.each_behaviour()) for clause in group]
        engine = TMS()
        engine.add(0, clauses)
        self._unify(self._rules(budget.over(clauses), {}), budget)
        self._facts = self._allowed_by(engine.labels() if engine.consistent else ())
        rules = _merged(
            budget.over(self._rules(budget.over(clauses), self._facts)), self.first_command
        )
        self.rules = [{variable: mask} for variable, mask in sorted(self._facts.items())] + rules
        self._sort_by_depth(engine, budget)

    def _define(self, literal: Any, variable: int, mask: int) -> None:
        self._meanings[literal] = variable, mask
        self._meanings[negate(literal)] = variable, self.everything[variable] ^ mask

    def _meaning(self, literal: Any) -> tuple[int, int]:
        if literal not in self._meanings:  # an auxiliary atom
            self.everything.append(0b11)
            self._define(literal, len(self.everything) - 1, 0b01 if is_negative(literal) else 0b10)
        return self._meanings[literal]

    def _unify(self, rules: list[Rule], budget: Budget) -> None:
        """A hidden variable that always equals another, as the ends of a wire do, becomes it."""
        copied: dict[tuple[int, int], int] = defaultdict(int)  # values that one passes to the other
        for rule in budget.over(rules):
            if len(rule) == 2 and min(rule) >= self.first_command:
                for (a, unless), (b, then) in permutations(rule.items()):
                    is_alike = self.everything[a] == self.everything[b]
                    if is_alike and then.bit_count() == 1 and unless == self.everything[a] ^ then:
                        copied[a, b] |= then
        wires = [pair for pair, values in copied.items() if values == self.everything[pair[0]]]
        leaders = {}
        for part in connected(wires):
            variables = {variable for place in part for variable in wires[place]}
            leaders.update({v: min(variables) for v in variables if v >= self.first_hidden})
        for literal, (variable, mask) in self._meanings.items():
            self._meanings[literal] = leaders.get(variable, variable), mask

    def _allowed_by(self, labels: Iterable[Any]) -> dict[int, int]:
        allowed: dict[int, int] = {}
        for variable, mask in map(self._meanings.__getitem__, labels):
            if variable >= self.first_observable and mask != self.everything[variable]:
                allowed[variable] = allowed.get(variable, mask) & mask
        return allowed

    def _rules(self, clauses: Iterable[Sequence[Any]], facts: dict[int, int]) -> list[Rule]:
        rules = []
        for clause in clauses:
            masks: Rule = {}
            for variable, mask in map(self._meaning, clause):
                masks[variable] = masks.get(variable, 0) | mask
            allowed = [facts.get(variable, self.everything[variable]) for variable in masks]
            pairs = list(zip(masks.items(), allowed, strict=True))
            if all(values & ~mask for (_, mask), values in pairs):  # else it always holds
                rules.append(
                    {variable: mask for (variable, mask), values in pairs if mask & values}
                )
        return rules

    def _sort_by_depth(self, engine: TMS, budget: Budget) -> None:
        """Rules near a source come first, so that a proof walks upstream before it fans out.

        A variable's depth is its propagation number in the initial state.
        """
        for literal in budget.over(self._theory.start()):
            if engine.consistent and engine.value(literal) is None:
                engine.assume(literal)
        depths = [0] * self.first_observable
        depths += [_UNLABELLED] * (len(self.everything) - len(depths))
        for literal, _, _, number in budget.over(engine.__getstate__()["supports"]):
            if literal in self._meanings:
                variable = self._meanings[literal][0]
                depths[variable] = min(depths[variable], number)
        self.rules.sort(key=lambda rule: (max(map(depths.__getitem__, rule), default=0), len(rule)))

    def meaning(self, term: Term, place: int) -> tuple[int, int]:
        """The variable and the mask for a term's having the value at this place of its domain."""
        return self._meanings[self._theory.literals(term)[self._theory.model.domain(term)[place]]]

    def some_value(self, variable: int) -> int:
        """As a mask: one that the variable can have."""
        allowed = self._facts.get(variable, -1)
        return allowed & -allowed

    def of(self, formula: Formula, budget: Budget) -> list[Rule]:
        """The rules of any formula over the model, with auxiliary variables of their own."""
        atom = formula.operands[0] if formula.operator == "not" else formula
        if isinstance(atom.subject, Equals):  # most guards are made of these
            literal = self._theory.literals(atom.subject.term)[atom.subject.value]
            return self._rules([[literal if atom is formula else negate(literal)]], self._facts)
        return self._rules(budget.over(self._theory.clauses(formula)), self._facts)


def _merged(rules: Iterable[Rule], modes: int) -> list[Rule]:
    """Modes that say the same share one rule, so that a proof for one holds for the others."""
    merged: dict[Hashable, Rule] = {}
    for rule in rules:
        owner = next((variable for variable in rule if variable < modes), None)
        key = owner, frozenset(item for item in rule.items() if item[0] != owner)
        if key in merged and owner is not None:
            merged[key][owner] &= rule[owner]
        else:
            merged.setdefault(key, rule)
    return [{variable: mask for variable, mask in rule.items() if mask} for rule in merged.values()]
