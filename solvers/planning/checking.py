"""Follows a plan from one state, through everything that may be read on the way."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from ..sat.budget import Budget
from .cones import Cone, Values
from .inputs import Start
from .outcomes import TooNarrowError, UncertainStep, linked_sensors
from .structure import Question, Readings, Structure, named_by

_T = TypeVar("_T")
Key = tuple[int, ...]  # a state, by a cone's `keys`


class Demand(NamedTuple):
    """Some of what a plan must do. No guards may overlap in anything that it rests on."""

    goal: tuple[Question, ...] = ()
    keep: tuple[Question, ...] = ()
    components: tuple[int, ...] = ()

    def variables(self) -> frozenset[int]:
        named = [v for question in (*self.goal, *self.keep) for v in named_by(question)]
        return frozenset([*named, *self.components])

    def each(self) -> list[Demand]:
        return [
            *(Demand(goal=(question,)) for question in self.goal),
            *(Demand(keep=(question,)) for question in self.keep),
            *(Demand(components=(component,)) for component in self.components),
        ]


class Failure(NamedTuple):
    readings: tuple[Readings, ...]  # before each step so far
    variables: set[int]  # of the cone in which it happened
    overlapping: set[int]


class _BranchError(Exception):
    """Readings matter, so demands are better followed apart."""


class Checker:
    """`present` has the readings that the first step goes by, if those are known."""

    def __init__(
        self, structure: Structure, demand: Demand, present: Values | None, budget: Budget
    ) -> None:
        self.structure, self.demand, self.present, self.budget = structure, demand, present, budget
        self._cones: dict[frozenset[int], Cone] = {}
        self._widened: dict[Demand, Cone] = {}  # with the sensors that have been found to matter

    def cone(self, variables: Iterable[int]) -> Cone:
        if (key := frozenset(variables)) not in self._cones:
            part = Cone(self.structure, key, self.budget)
            self._cones[key] = self._cones[frozenset(part.variables)] = part
        return self._cones[key]

    def components(self) -> set[int]:
        """Those that any answer so far has rested on."""
        return {c for part in self._widened.values() for c in part.components}

    def first_readings(self, start: Start, variables: set[int]) -> Readings | None:
        """Of the present readings, those that can bear on a guard among the variables."""

        def linked(part: Cone) -> list[int]:
            state = part.numbered(start.modes, start.ages)
            due = [q for c, g in part.due(state, None) for q in self.structure.guards(c)[g]]
            labels = part.labels(state, knows_commands=False)
            return linked_sensors(part, due, labels, labels)

        if not (present := self.present):
            return None if present is None else ()
        components = tuple(sorted(v for v in variables if v < self.structure.first_command))
        sensors = self._widening(Demand(components=components), linked)
        return tuple((sensor, present[sensor]) for sensor in sensors if sensor in present)

    def failure(self, start: Start, steps: list[Values]) -> Failure | None:
        """None if the steps work whatever is read. Failures that have no sensor in common join."""
        found = None
        for _, failure in self._failures(start, steps):
            read = {sensor for each in failure.readings for sensor, _ in each}
            if found is None:
                found = failure
            elif read and read.isdisjoint(found.variables):
                pairs = zip_longest(found.readings, failure.readings, fillvalue=())
                found = Failure(
                    tuple(tuple(sorted(one + other)) for one, other in pairs),
                    found.variables | failure.variables,
                    found.overlapping | failure.overlapping,
                )
        return found

    def chance(self, start: Start, steps: list[Values]) -> float:
        """That the steps work, with readings as the simulator draws them."""
        doubtful = []
        for demand, _ in self._failures(start, steps):
            if not self._followed(demand, start, steps, weighs=True)[0]:
                return 0.0
            doubtful.append(demand)
        together = Demand(*(sum(column, ()) for column in zip(*doubtful, strict=True)))
        return self._followed(together, start, steps, weighs=True)[0] if doubtful else 1.0

    def _failures(self, start: Start, steps: list[Values]) -> Iterable[tuple[Demand, Failure]]:
        forks = Demand(components=tuple(self.structure.may_overlap(steps))).each()
        demands = [*forks, self.demand]
        while demands:
            demand = demands.pop()
            try:
                if failure := self._followed(demand, start, steps, weighs=False)[1]:
                    yield demand, failure
            except _BranchError:
                demands += demand.each()

    def _widening(self, demand: Demand, work: Callable[[Cone], _T]) -> _T:
        part = self._widened.get(demand) or self.cone(demand.variables())
        while True:
            self._widened[demand] = part
            try:
                return work(part)
            except TooNarrowError as error:
                part = self.cone([*part.variables, *error.args])

    def _followed(
        self, demand: Demand, start: Start, steps: list[Values], weighs: bool
    ) -> tuple[float, Failure | None]:
        """The chance of success if it `weighs`, or else the first failure."""

        def follow(part: Cone) -> tuple[float, Failure | None]:
            part.overlapping.clear()
            state = part.numbered(start.modes, start.ages)
            runs = [_PlanRun(state if part.is_consistent(state) else None, 1.0, ())]
            for number in range(len(steps) + 1):
                wanted = demand.keep * (number > 0) + demand.goal * (number == len(steps))
                sound = []
                for run in runs:
                    if run.state is not None and part.holds(wanted, run.state):
                        sound.append(run)
                    elif not weighs:
                        return 0.0, Failure(run.readings(), part.variables, set(part.overlapping))
                if number < len(steps):
                    known = None if number else self.present
                    is_whole = not weighs and sum(map(len, demand)) > 1
                    runs = _advanced(part, sound, steps[number], known, weighs, is_whole)
            return sum(run.chance for run in sound), None

        return self._widening(demand, follow)


class _PlanRun(NamedTuple):
    state: Values | None  # None after an impossible step
    chance: float
    past: (
        tuple[Readings, _PlanRun] | tuple[()]
    )  # what was read before the last step, and in which run

    def readings(self) -> tuple[Readings, ...]:
        found, run = [], self
        while run.past:
            readings, run = run.past
            found.append(readings)
        return tuple(reversed(found))


def _advanced(
    part: Cone,
    runs: list[_PlanRun],
    commands: Values,
    known: Values | None,
    weighs: bool,
    is_whole: bool,
) -> list[_PlanRun]:
    """Runs that come to the same state become one."""
    found: dict[Key | None, _PlanRun] = {}
    for run in part.budget.over(runs):
        assert run.state is not None
        if not part.is_consistent({**run.state, **commands}):
            found.setdefault(None, _PlanRun(None, 0.0, ((), run)))
            continue
        step = UncertainStep(part, run.state, commands)
        if is_whole and step.sensors and known is None:
            raise _BranchError
        for entailed, chance, readings in step.outcomes(known, weighs):
            state = part.moved(run.state, entailed)
            key = None if state is None else tuple(state.values())
            old = found.get(key, _PlanRun(state, 0.0, (readings, run)))
            found[key] = old._replace(chance=old.chance + run.chance * chance)
    return list(found.values())
