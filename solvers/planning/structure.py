"""A model in numbers, and which of its parts can bear on a formula.

Variables are numbered as in `Rules`: modes, commands, observables, and the rest. The first two
kinds are *given* by a state and its commands.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import attrs

from tms import Formula, any_of
from tms.models import Model
from tms.models.behaviour import Behaviour

from .residue import peeled
from .rules import Rule, Rules

Basis = dict[int, int]  # by given variable, a mask of values: all must hold


@attrs.define(eq=False)
class Question:
    """Whether a formula is entailed. Each answer is kept with the basis that it follows from."""

    formula: Formula
    holding: list[Rule]
    failing: list[Rule]
    is_direct: bool  # it names only given variables, so `holding` is all there is to check
    answers: list[tuple[Basis, bool]] = attrs.Factory(list)


class Structure:
    def __init__(self, model: Model) -> None:
        """Plans assume that nothing fails, so the conditions of faults do not matter."""
        self.model = model = attrs.evolve(model, conditions={})
        self._rules = rules = Rules(model)
        self.everything = rules.everything
        self.first_command, self.first_free = rules.first_command, rules.first_observable
        self.names = [*model.components, *model.commands, *model.observables]
        self.values = [tuple(part.modes) for part in model.components.values()]
        self.values += [*model.commands.values(), *model.observables.values()]
        self._residue, self._rules_of = peeled(rules.rules, rules.everything, self.first_free)
        self._questions: dict[Formula, Question] = {}
        self._behaviours: dict[int, Behaviour] = {}
        self._guards: dict[int, list[list[Question]]] = {}
        self.absurdity = Question(any_of(), [{}], [], is_direct=False)

    def can_issue(self, variable: int) -> bool:
        return self.first_command <= variable < self.first_free

    def is_observable(self, variable: int) -> bool:
        return self.first_free <= variable < len(self.names)

    def initial(self, component: str) -> str:
        """The likeliest mode at the start."""
        return self.model.components[component].likeliest_start

    def observables_on(self, variables: Iterable[int]) -> list[int]:
        """Those that any of the variables can bear on, at some time."""
        return sorted({each for variable in variables for each in self._watchers.get(variable, ())})

    @cached_property
    def _watchers(self) -> dict[int, list[int]]:
        watchers: dict[int, list[int]] = {}
        for observable in range(self.first_free, len(self.names)):
            for variable in self.cone([observable], over_time=True)[0]:
                watchers.setdefault(variable, []).append(observable)
        return watchers

    def layers(self) -> list[list[Rule]]:
        """The rules that set each variable, after those of the variables that it follows from."""
        return [*([rule] for rule in self._residue), *reversed(self._rules_of.values())]

    def questions(self, formula: Formula) -> list[Question]:
        """One for each conjunct, since each has a smaller basis than the whole."""
        if formula.operator == "and":
            return [each for part in formula.operands for each in self.questions(part)]
        if formula not in self._questions:
            holding, failing = self._rules.of(formula), self._rules.of(~formula)
            is_direct = all(variable < self.first_free for rule in holding for variable in rule)
            self._questions[formula] = Question(formula, holding, failing, is_direct)
        return [self._questions[formula]]

    def behaviour(self, component: int) -> Behaviour:
        if component not in self._behaviours:
            self._behaviours[component] = Behaviour(self.model, self.names[component])
        return self._behaviours[component]

    def guards(self, component: int) -> list[list[Question]]:
        """By transition: what must all be entailed."""
        if component not in self._guards:
            self._guards[component] = list(map(self.questions, self.behaviour(component).guards))
        return self._guards[component]

    def cone(self, start: Iterable[int], over_time: bool) -> tuple[set[int], list[Rule]]:
        """The variables and rules that can bear on these variables, now or through guards too.

        Any other rule can be satisfied whatever they are: see `residue.py`.
        """
        rules = list(self._residue)
        waiting, variables = [*start, *variables_of(rules)], set()
        while waiting:
            if (variable := waiting.pop()) in variables:
                continue
            variables.add(variable)
            rules += self._rules_of.get(variable, ())
            waiting += variables_of(self._rules_of.get(variable, ()))
            if over_time and variable < self.first_command:
                waiting += (v for g in self.guards(variable) for each in g for v in named_by(each))
        return variables, rules


def variables_of(rules: Iterable[Rule]) -> list[int]:
    return [variable for rule in rules for variable in rule]


def named_by(question: Question) -> list[int]:
    return variables_of(question.holding + question.failing * (not question.is_direct))
