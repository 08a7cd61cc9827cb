"""A cone of influence: the part of a plant that bears on some variables, on an engine of its own.

It follows the estimator's rules for a step without faults. Each question is a context switch.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import count, islice

from tms import TMS, Literal
from tms.models.theory import one_value, value_literals

from ..sat.budget import Budget
from ..sat.results import Result
from ..sat.solver import CDCL
from .rules import Rule
from .structure import Answer, Basis, Question, Readings, Structure, named_by, needs_of

# By variable, the place of its value; a command that is left out is idle. In a state, `~c` has the
# age of a component c that has timers.
Values = Mapping[int, int]
Guard = tuple[int, int]  # a component, and the place of one of its guards


class Cone:
    def __init__(self, structure: Structure, start: Iterable[int], budget: Budget) -> None:
        self.structure, self.budget = structure, budget
        variables, rules = structure.influences(start, over_time=True, budget=budget)
        self.variables = variables
        self.components = sorted(v for v in variables if v < structure.first_command)
        self._timed = [c for c in self.components if any(structure.behaviour(c).waits)]
        self.keys = [*self.components, *[~c for c in self._timed]]  # of a state
        self.commands = sorted(filter(structure.can_issue, variables))
        self._given = sorted(v for v in variables if v < structure.first_free)
        self._numbers = count(1)
        self._atoms: dict[int, list[int]] = {}  # by variable and value
        self._meanings: dict[int, tuple[int, int]] = {}
        self._selectors: dict[Question, tuple[int, int]] = {}  # for its holding and failing rules
        self._engine = TMS()
        self._solver = CDCL(self._engine)
        self.rules = rules
        self._add(rules, variables=variables)
        self.overlapping: set[int] = set()  # components that have had two targets at once

    def _add(self, rules: list[Rule], *unless: int, variables: Iterable[int] = ()) -> int:
        """Returns the new group."""
        clauses: list[Sequence[Literal]] = []
        for variable in self.budget.over(sorted(set(variables).union(*rules) - self._atoms.keys())):
            size = self.structure.everything[variable].bit_length()
            atoms = self._atoms[variable] = value_literals(list(islice(self._numbers, size)))
            self._meanings.update({atom: (variable, value) for value, atom in enumerate(atoms)})
            clauses += one_value(atoms) or [atoms]  # so that every model gives it a value
        for rule in self.budget.over(rules):
            clauses.append(clause := list[Literal](unless))
            for variable, mask in rule.items():
                clause += self._among(variable, mask)
        self._engine.add(group := next(self._numbers), clauses)
        return group

    def _among(self, variable: int, mask: int) -> list[int]:
        atoms, excluded = self._atoms[variable], self.structure.everything[variable] & ~mask
        if excluded.bit_count() == 1:
            return [-atoms[excluded.bit_length() - 1]]
        return [atom for value, atom in enumerate(atoms) if mask >> value & 1]

    def _hold(self, values: Values) -> None:
        self._engine.assume_exactly(
            [self._atoms[each][values.get(each, 0)] for each in self._given]
        )

    def _solve(self, assume: list[int], readings: Iterable[tuple[int, int]] = ()) -> Result:
        read = [self._atoms[variable][value] for variable, value in readings]
        return self.budget.solve(self._solver, assume + read)

    def labels(self, state: Values, knows_commands: bool = True) -> dict[int, int]:
        """The values that propagation gives variables in a state."""
        self._hold(state)
        if not knows_commands:
            self._engine.switch(retract=[self._atoms[c][0] for c in self.commands])
        return dict(filter(None, map(self._meanings.get, self._engine.labels())))  # type: ignore[arg-type]

    @cached_property
    def mentions(self) -> dict[int, list[Rule]]:
        """By variable: its rules."""
        found = defaultdict(list)
        for rule in self.rules:
            for variable in rule:
                found[variable].append(rule)
        return found

    def reach(self, start: Iterable[int], one: Values, other: Values) -> tuple[set[int], set[int]]:
        """The variables that these are tied to under two sets of labels, and those where it stops.

        It stops at a variable with the same label in both, and at a rule that such a label
        satisfies. Beyond those both allow the same, whatever the values on this side are.
        """
        waiting = [v for v in start if v not in one or one[v] != other.get(v)]
        reached, border = set(waiting), set()
        while waiting:
            for rule in self.mentions[waiting.pop()]:
                shared = [v for v in rule if v in one and one[v] == other.get(v)]
                border.update(shared)
                if not any(rule[v] >> one[v] & 1 for v in shared):
                    new = rule.keys() - shared - reached - set(self.commands)
                    reached |= new
                    waiting += new
        return reached, border

    def numbered(
        self, modes: Mapping[str, str], ages: Mapping[str, int] | None = None
    ) -> dict[int, int]:
        """A state, from the modes that may differ from the initial ones."""
        names, values, initial = self.structure.names, self.structure.values, self.structure.initial
        return {
            c: values[c].index(modes.get(names[c]) or initial(names[c])) for c in self.components
        } | {~c: (ages or {}).get(names[c], 0) for c in self._timed}

    def orders(self) -> list[dict[int, int]]:
        """No command, and each single one."""
        values = self.structure.values
        return [{}, *({c: value} for c in self.commands for value in range(1, len(values[c])))]

    def fits(self, values: Values, readings: Values) -> bool:
        self._hold(values)
        return bool(self._solve([], readings.items()))

    def world(self, values: Values, fixed: Values, *assume: int) -> dict[int, int] | set[int]:
        """A value for every variable or, if there is none, the fixed variables that prevent it."""
        self._hold(values)
        result = self._solve(list(assume), fixed.items())
        return self._world(result) if result else self._core(result).keys() & fixed.keys()

    @contextmanager
    def excluding(self) -> Iterator[tuple[int, Callable[[Basis], None]]]:
        """A literal for `world` to assume, and a way to rule out sets of values under it."""
        selector, groups = next(self._numbers), []

        def exclude(masks: Basis) -> None:
            everything = self.structure.everything
            groups.append(self._add([{v: everything[v] & ~m for v, m in masks.items()}], -selector))

        try:
            yield selector, exclude
        finally:
            self._engine.switch(remove=groups)

    def _world(self, result: Result) -> dict[int, int]:
        return dict(filter(None, map(self._meanings.get, result.model or ())))  # type: ignore[arg-type]

    def entails(self, question: Question, values: Values) -> bool:
        """The values must be consistent, unless the question is the absurdity."""
        if question.is_direct:
            return all(
                any(mask >> values.get(v, 0) & 1 for v, mask in rule.items())
                for rule in question.holding
            )
        return self._known(question, values).is_entailed

    def is_open(self, question: Question, values: Values) -> bool:
        """False if no reading could change the answer."""
        return not (question.is_direct or self._known(question, values).is_final)

    def can_be(self, holds: bool, question: Question, values: Values, readings: Values) -> bool:
        """Whether the formula can hold, or can fail, together with the readings."""
        selector = self._selectors_of(question)[not holds]
        self._hold(values)
        return bool(self._solve([selector], readings.items()))

    def _known(self, question: Question, values: Values) -> Answer:
        for answer in question.answers:
            for variable, mask in answer.basis.items():
                if not mask >> values.get(variable, 0) & 1:
                    break
            else:
                return answer
        find = self._answer_after_readings if question.readings else self._answer
        question.answers.append(find(question, values))
        return question.answers[-1]

    def _selectors_of(self, question: Question) -> tuple[int, int]:
        if question not in self._selectors:
            holds, fails = self._selectors[question] = next(self._numbers), next(self._numbers)
            self._add(question.holding, -holds)
            self._add(question.failing, -fails)
        return self._selectors[question]

    def _answer(self, question: Question, values: Values) -> Answer:
        holds, fails = self._selectors_of(question)
        self._hold(values)
        variables, rules = self.structure.influences(named_by(question), over_time=False)

        def basis(refuted: Result) -> Basis:
            return {v: mask for v, mask in self._core(refuted).items() if v in variables}

        if not (failure := self._solve([fails])):
            return Answer(basis(failure), True, True)
        if question is not self.structure.absurdity and not (success := self._solve([holds])):
            return Answer(basis(success), False, True)
        return Answer(self._witnessed(rules + question.failing, failure), False, False)

    def _answer_after_readings(self, question: Question, values: Values) -> Answer:
        """A reading counts if it fits the state, and then the commands, given those before it."""
        [plain] = self.structure.questions(question.formula)
        if (answer := self._known(plain, values)).is_final:
            return answer
        state = {component: values[component] for component in self.components}
        read: dict[int, int] = {}
        kept: dict[int, int] = {}
        for sensor, value in question.readings:
            if self.fits(state, {**read, sensor: value}):
                read[sensor] = value
                kept |= {sensor: value} if self.fits(values, {**kept, sensor: value}) else {}
        sources = [*named_by(question), *dict(question.readings)]
        given = self.structure.influences(sources, over_time=False)[0].intersection(self._given)
        basis = {variable: 1 << values.get(variable, 0) for variable in given}
        return Answer(basis, not self.can_be(False, plain, values, kept), True)

    def _core(self, result: Result) -> Basis:
        assert result.core is not None
        meanings = [self._meanings.get(atom) for atom in result.core.assumptions]  # type: ignore[arg-type]
        return {each[0]: 1 << each[1] for each in meanings if each}

    def _witnessed(self, rules: list[Rule], result: Result) -> Basis:
        """The given values under which this way for the formula to fail still is one."""
        world = self._world(result)
        basis: Basis = {}
        for rule in rules:
            variable = max(v for v, mask in rule.items() if mask >> world[v] & 1)
            if variable < self.structure.first_free:
                basis[variable] = basis.get(variable, -1) & rule[variable]
        return basis

    def holds(self, questions: Iterable[Question], state: Values) -> bool:
        return all(self.entails(question, state) for question in self.budget.over(questions))

    def is_consistent(self, values: Values) -> bool:
        return not (self.structure.unblocked and self.entails(self.structure.absurdity, values))

    @cached_property
    def listeners(self) -> dict[tuple[int, int] | None, set[int]]:
        """By command and value, the components that it may move. Those at None need no command."""
        structure = self.structure
        found: dict[tuple[int, int] | None, set[int]] = defaultdict(set)
        for component in self.budget.over(self.components):
            for needs in map(needs_of, structure.guards(component)):
                needed = [c for c, mask in needs.items() if structure.can_issue(c) and not mask & 1]
                if not needed:
                    found[None].add(component)
                for command in needed[:1]:
                    for value in range(needs[command].bit_length()):
                        found[command, value] |= (
                            {component} if needs[command] >> value & 1 else set()
                        )
        return found

    def due(self, state: Values, commands: Values | None) -> list[Guard]:
        """Those of the moves that need nothing else, and that these commands (or any) may take."""
        behaviour, listeners = self.structure.behaviour, self.listeners
        heard = listeners if commands is None else [None, *commands.items()]
        return [
            (c, move.guard)
            for c in set().union(*[listeners.get(each, ()) for each in heard])
            for move in behaviour(c).due((state[c], state.get(~c, 0)))
        ]

    def step(
        self, state: Values, commands: Values, readings: Readings = ()
    ) -> dict[int, int] | None:
        """None if the commands or the next state are inconsistent, or if guards overlap."""
        self.budget.check()
        values, structure = {**state, **commands}, self.structure
        if not self.is_consistent(values):
            return None
        entailed = [
            (c, guard)
            for c, guard in self.due(state, commands)
            if all(
                self.entails(structure.after(readings, q), values)
                for q in structure.guards(c)[guard]
            )
        ]
        return self.moved(state, entailed)

    def moved(self, state: Values, entailed: Iterable[Guard]) -> dict[int, int] | None:
        """None if the next state is inconsistent, or if guards overlap."""
        by_component: dict[int, list[int]] = {c: [] for c in self._timed}
        for component, guard in entailed:
            by_component.setdefault(component, []).append(guard)
        following = dict(state)
        for component, guards in by_component.items():
            behaviour = self.structure.behaviour(component)
            local = state[component], state.get(~component, 0)
            if len(guards) > 1 and behaviour.overlap(local[0], guards):
                self.overlapping.add(component)
                return None
            following[component], age = behaviour.nominal(local, guards)
            if ~component in state:
                following[~component] = age
        return following if self.is_consistent(following) else None
