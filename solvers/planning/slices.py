"""The part of a plant that bears on some variables, on an engine of its own.

It follows the estimator's rules for a step without faults. Each question is a context switch.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import combinations, count

from tms import TMS

from ..sat.results import Result
from ..sat.solver import CDCL
from .rules import Rule
from .structure import Basis, Question, Structure, named_by

# By variable, the place of its value; a command that is left out is idle. In a state, `~c` has the
# age of a component c that has timers.
Values = Mapping[int, int]


class Slice:
    def __init__(self, structure: Structure, start: Iterable[int]) -> None:
        self.structure = structure
        variables, rules = structure.cone(start, over_time=True)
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
        clauses = []
        for variable in sorted(
            {*variables, *(v for rule in rules for v in rule)} - self._atoms.keys()
        ):
            size = self.structure.everything[variable].bit_length()
            atoms = self._atoms[variable] = [next(self._numbers) for _ in range(size)]
            self._meanings.update({atom: (variable, value) for value, atom in enumerate(atoms)})
            clauses += [atoms, *self._at_most_one(atoms)]
        for rule in rules:
            clauses.append(
                [*unless, *(atom for item in rule.items() for atom in self._among(*item))]
            )
        self._engine.add(group := next(self._numbers), clauses)
        return group

    def _among(self, variable: int, mask: int) -> list[int]:
        atoms, excluded = self._atoms[variable], self.structure.everything[variable] & ~mask
        if excluded.bit_count() == 1:
            return [-atoms[excluded.bit_length() - 1]]
        return [atom for value, atom in enumerate(atoms) if mask >> value & 1]

    def _at_most_one(self, atoms: list[int]) -> list[list[int]]:
        """Pairwise, along a chain of new atoms if they are many."""
        clauses = []
        group: list[int] = []
        for atom in atoms:
            if len(group) == 5:
                link = next(self._numbers)
                clauses += [[-a, -b] for a, b in combinations([*group, -link], 2)]
                group = [link]
            group.append(atom)
        return clauses + [[-a, -b] for a, b in combinations(group, 2)]

    def _hold(self, values: Values) -> None:
        wanted = {self._atoms[variable][values.get(variable, 0)] for variable in self._given}
        held = self._engine.assumptions
        if wanted != held:
            self._engine.switch(assume=sorted(wanted - held), retract=sorted(held - wanted))

    def labels(self, state: Values) -> dict[int, int]:
        """The values that propagation gives variables in a state."""
        self._hold(state)
        return dict(filter(None, map(self._meanings.get, self._engine.labels())))  # type: ignore[arg-type]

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
        return bool(self._solver.solve([self._atoms[v][value] for v, value in readings.items()]))

    def world(self, values: Values, fixed: Values, *assume: int) -> dict[int, int] | set[int]:
        """A value for every variable or, if there is none, the fixed variables that prevent it."""
        self._hold(values)
        result = self._solver.solve(
            [*assume, *[self._atoms[v][value] for v, value in fixed.items()]]
        )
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
        for basis, answer in question.answers:
            for variable, mask in basis.items():
                if not mask >> values.get(variable, 0) & 1:
                    break
            else:
                return answer
        question.answers.append(self._answer(question, values))
        return question.answers[-1][1]

    def _answer(self, question: Question, values: Values) -> tuple[Basis, bool]:
        if question not in self._selectors:
            holds, fails = self._selectors[question] = next(self._numbers), next(self._numbers)
            self._add(question.holding, -holds)
            self._add(question.failing, -fails)
        holds, fails = self._selectors[question]
        self._hold(values)
        variables, rules = self.structure.cone(named_by(question), over_time=False)

        def basis(refuted: Result) -> Basis:
            return {v: mask for v, mask in self._core(refuted).items() if v in variables}

        if not (failure := self._solver.solve([fails])):
            return basis(failure), True
        if question is not self.structure.absurdity and not (
            success := self._solver.solve([holds])
        ):
            return basis(success), False
        return self._witnessed(rules + question.failing, failure), False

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
        return all(self.entails(question, state) for question in questions)

    def is_consistent(self, values: Values) -> bool:
        return not self.entails(self.structure.absurdity, values)

    def step(self, state: Values, commands: Values) -> dict[int, int] | None:
        """None if the commands or the next state are inconsistent, or if guards overlap."""
        values, following = {**state, **commands}, dict(state)
        if not self.is_consistent(values):
            return None
        for component in self.components:
            behaviour, guards = (
                self.structure.behaviour(component),
                self.structure.guards(component),
            )
            local = state[component], state.get(~component, 0)
            due = [move.guard for move in behaviour.due(local)]
            entailed = [guard for guard in due if self.holds(guards[guard], values)]
            if len(entailed) > 1 and behaviour.overlap(local[0], entailed):
                self.overlapping.add(component)
                return None
            if entailed or ~component in state:
                following[component], age = behaviour.nominal(local, entailed)
                following.update({~component: age} if ~component in state else {})
        return following if self.is_consistent(following) else None
