"""A model in numbers, and which of its parts can bear on a formula.

Variables are numbered as in `Rules`: modes, commands, observables, and the rest. The first two
kinds are *given* by a state and its commands.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import attrs

from tms import Formula, any_of
from tms.models import Model
from tms.models.behaviour import Behaviour
from tms.models.model import Component, Fallback

from ..diagrams.ordering import connected
from ..sat.budget import UNLIMITED, Budget
from .blocked import without_blocked
from .rules import Rule, Rules

Basis = dict[int, int]  # by given variable, a mask of values: all must hold
Readings = tuple[tuple[int, int], ...]  # observables in their order, each with its value
_UNBLOCKED = -1  # stands for all its variables, which bear on each other


class Answer(NamedTuple):
    basis: Basis
    is_entailed: bool
    is_final: bool  # no reading could change it


@attrs.define(eq=False)
class Question:
    """Whether a formula is entailed. Each answer is kept with the basis that it follows from."""

    formula: Formula
    holding: list[Rule]
    failing: list[Rule]
    is_direct: bool  # it names only given variables, so `holding` is all there is to check
    answers: list[Answer] = attrs.Factory(list)
    readings: Readings = ()  # old ones, of which those that fit are premises


class Structure:
    def __init__(self, model: Model, budget: Budget = UNLIMITED) -> None:
        """Plans assume that nothing fails, so the conditions of faults do not matter."""
        self.model = model = attrs.evolve(model, conditions={})
        self.rules = rules = Rules(model, budget)
        self.everything = rules.everything
        self.first_command, self.first_free = rules.first_command, rules.first_observable
        self.first_auxiliary = len(rules.everything)  # that only a question names
        self.names = [*model.components, *model.commands, *model.observables]
        self.values = [tuple(part.modes) for part in model.components.values()]
        self.values += [*model.commands.values(), *model.observables.values()]
        self.unblocked, self.rules_of = without_blocked(
            rules.rules, rules.everything, self.first_free, budget
        )
        self.turns = {variable: turn for turn, variable in enumerate(self.rules_of)}  # of leaving
        self._questions: dict[Formula, Question] = {}
        self._after_readings: dict[tuple[Formula, Readings], Question] = {}
        self.forks = {c for c, part in enumerate(model.components.values()) if _has_fork(part)}
        self._watchers: dict[int, list[int]] | None = None
        self._behaviours: dict[int, Behaviour] = {}
        self._guards: dict[int, list[list[Question]]] = {}
        self.absurdity = Question(any_of(), [{}], [], is_direct=False)

    def can_issue(self, variable: int) -> bool:
        return self.first_command <= variable < self.first_free

    def is_observable(self, variable: int) -> bool:
        return self.first_free <= variable < len(self.names)

    def numbered(self, readings: Mapping[str, str]) -> dict[int, int]:
        return {
            sensor: self.values[sensor].index(readings[name])
            for sensor, name in enumerate(self.model.observables, self.first_free)
            if name in readings
        }

    def initial(self, component: str) -> str:
        """The likeliest mode at the start."""
        return self.model.components[component].likeliest_start

    def observables_on(self, variables: Iterable[int], budget: Budget = UNLIMITED) -> list[int]:
        """Those that any of the variables can bear on, at some time."""
        if self._watchers is None:
            watchers: dict[int, list[int]] = {}
            for observable in range(self.first_free, len(self.names)):
                for variable in self.influences([observable], True, budget)[0]:
                    watchers.setdefault(variable, []).append(observable)
            self._watchers = watchers
        return sorted({each for variable in variables for each in self._watchers.get(variable, ())})

    def downstream(self, variables: Iterable[int]) -> set[int]:
        """These variables, and those that they can bear on within one step."""
        waiting, found = list(variables), set()
        while waiting:
            if (variable := waiting.pop()) not in found:
                found.add(variable)
                waiting += self._users.get(variable, ())
        return found

    @cached_property
    def _users(self) -> dict[int, set[int]]:
        users = defaultdict(set)
        for user, rules in [*self.rules_of.items(), (_UNBLOCKED, self.unblocked)]:
            for variable in variables_of(rules):
                users[variable].add(user)
        users[_UNBLOCKED] = {v for v in variables_of(self.unblocked) if v >= self.first_free}
        return users

    def sensors_of(self, question: Question) -> set[int]:
        """The observables that free variables link it with. No other reading can bear on it."""
        nets = self._nets
        free = {v for v in named_by(question) if v >= self.first_free}
        return set(filter(self.is_observable, free)).union(*{nets[v] for v in free & nets.keys()})

    @cached_property
    def _nets(self) -> dict[int, frozenset[int]]:
        """By free variable in some rule: the observables that it is linked with."""
        free = [[v for v in rule if v >= self.first_free] for rule in self.rules.rules]
        nets: dict[int, frozenset[int]] = {}
        for places in connected(free):
            variables = {variable for place in places for variable in free[place]}
            nets |= dict.fromkeys(variables, frozenset(filter(self.is_observable, variables)))
        return nets

    def may_overlap(self, steps: Iterable[Mapping[int, int]]) -> list[int]:
        """The components whose guards are not plainly exclusive under these commands."""
        issued: dict[int, int] = defaultdict(lambda: 1)
        for commands in steps:
            for command, value in commands.items():
                issued[command] |= 1 << value
        return [
            component
            for component, ways in self._overlaps.items()
            if any(all(issued[c] & mask for c, mask in needs.items()) for needs in ways)
        ]

    @cached_property
    def _overlaps(self) -> dict[int, list[Basis]]:
        """By component: for each pair of guards that might overlap, the commands that it takes."""
        found = defaultdict(list)
        for component in sorted(self.forks):
            behaviour, guards = self.behaviour(component), self.guards(component)
            for mode, moves in enumerate(behaviour.moves):
                for pair in combinations([move.guard for move in moves], 2):
                    needs = needs_of(guards[pair[0]] + guards[pair[1]])
                    if all(needs.values()) and behaviour.overlap(mode, pair):
                        found[component].append({c: needs[c] for c in needs if self.can_issue(c)})
        return found

    def layers(self) -> list[list[Rule]]:
        """The rules that set each variable, after those of the variables that it follows from."""
        return [*([rule] for rule in self.unblocked), *reversed(self.rules_of.values())]

    def questions(self, formula: Formula, budget: Budget = UNLIMITED) -> list[Question]:
        """One for each conjunct, since each has a smaller basis than the whole."""
        if formula.operator == "and":
            return [
                each
                for part in budget.over(formula.operands)
                for each in self.questions(part, budget)
            ]
        if formula not in self._questions:
            holding, failing = self.rules.of(formula, budget), self.rules.of(~formula, budget)
            is_direct = all(variable < self.first_free for rule in holding for variable in rule)
            self._questions[formula] = Question(formula, holding, failing, is_direct)
        return [self._questions[formula]]

    def after(self, readings: Readings, question: Question) -> Question:
        """The same question, asked with these old readings."""
        if not readings or question.is_direct:
            return question
        if (key := (question.formula, readings)) not in self._after_readings:
            sensors = self.sensors_of(question)
            own = tuple(reading for reading in readings if reading[0] in sensors)
            self._after_readings[key] = (
                attrs.evolve(question, answers=[], readings=own)
                if own == readings
                else self.after(own, question)
            )
        return self._after_readings[key]

    def behaviour(self, component: int) -> Behaviour:
        if component not in self._behaviours:
            self._behaviours[component] = Behaviour(self.model, self.names[component])
        return self._behaviours[component]

    def guards(self, component: int) -> list[list[Question]]:
        """By transition: what must all be entailed."""
        if component not in self._guards:
            self._guards[component] = list(map(self.questions, self.behaviour(component).guards))
        return self._guards[component]

    def influences(
        self, start: Iterable[int], over_time: bool, budget: Budget = UNLIMITED
    ) -> tuple[set[int], list[Rule]]:
        """The variables and rules that can bear on these variables, now or through guards too.

        Any other rule can be satisfied whatever they are: see `blocked.py`.
        """
        rules = list(self.unblocked)
        waiting, variables = [*start, *variables_of(rules)], set()
        while waiting:
            if (variable := waiting.pop()) in variables:
                continue
            budget.check()
            variables.add(variable)
            rules += self.rules_of.get(variable, ())
            waiting += set().union(*self.rules_of.get(variable, ()))
            if over_time and variable < self.first_command:
                waiting += (v for g in self.guards(variable) for each in g for v in named_by(each))
        return variables, rules


def _has_fork(part: Component) -> bool:
    """Whether two transitions that do not yield leave one mode for different ones."""
    moves = {(t.source, t.target) for t in part.transitions if not isinstance(t, Fallback)}
    return len(moves) > len(dict(moves))


def needs_of(questions: Iterable[Question]) -> Basis:
    """For the variables that they plainly restrict, the values that they leave."""
    needs: Basis = {}
    for rule in [rule for question in questions for rule in question.holding if len(rule) == 1]:
        [(variable, mask)] = rule.items()
        needs[variable] = needs.get(variable, mask) & mask
    return needs


def variables_of(rules: Iterable[Rule]) -> list[int]:
    return [variable for rule in rules for variable in rule]


def named_by(question: Question) -> list[int]:
    return variables_of(question.holding + question.failing * (not question.is_direct))
