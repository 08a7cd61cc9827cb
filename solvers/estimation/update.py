"""Best-first belief-state update: the likeliest successors of some states, given the readings."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heapreplace
from typing import NamedTuple

from sortedcontainers import SortedList

from ..bestfirst.astar import UNIT, BestFirst, Judge, Penalty, bits_of
from .belief import Route
from .dynamics import Dynamics, Successors
from .likelihood import Likelihood
from .plant import Memo, Plant

_FREE = Penalty(0)
_Entry = tuple[int, int, int, list[tuple[int, int]]]  # weight, state, penalty, (source, prior)...


class Hypothesis(NamedTuple):
    cost: int
    state: int  # 0 before the start
    route: Route  # the likeliest single way in
    shortfall: int = 0  # how much more than `cost` that way alone costs


class Event(NamedTuple):
    """One step's inputs."""

    step: int
    commands: int | None  # None holds every mode
    old_readings: int
    readings: int


class Outcome(NamedTuple):
    kept: list[Hypothesis]  # best first
    surprisal: int  # what the readings cost the best of them
    exact: bool


class _Evidence(Judge):
    def __init__(
        self, updater: Updater, readings: int, urgent: Callable[[int], int] | None
    ) -> None:
        self.urgent = urgent
        self.updater = updater
        self.readings = readings
        self.context = updater.plant.idle | readings
        super().__init__(updater.plant.family, updater.plant.conflicts(self.context))

    def worth_adding(self, assignment: int) -> int:
        return self.urgent(assignment) if self.urgent else -1

    def test(self, assignment: int) -> int | Penalty:
        updater, plant = self.updater, self.updater.plant
        verdict = updater.verdicts.get(assignment | self.readings)
        if verdict is None:
            if (nogood := plant.nogood(assignment | self.context)) is not None:
                if len(self.conflicts) % 16 == 15 and plant.nogood(self.context) is not None:
                    return 0  # no state can help
                return nogood & plant.mode_mask
            likelihood = updater.likelihood
            verdict = likelihood.penalty(assignment, self.readings) if likelihood else _FREE
            updater.verdicts.keep(assignment | self.readings, verdict)
        self.shares = self.shares or verdict.shares
        return verdict


class Updater:
    def __init__(self, plant: Plant, adds_routes: bool, weighs_readings: bool, effort: int) -> None:
        self.plant = plant
        self.adds_routes = adds_routes
        self.effort = effort
        self.dynamics = Dynamics(plant, adds_routes)
        self.likelihood = Likelihood(plant, self.dynamics) if weighs_readings else None
        self.verdicts: Memo[int, Penalty] = Memo(4096)  # by state and readings, if consistent

    def successors(self, state: int, event: Event) -> Successors:
        if not state:
            return self.dynamics.start
        if event.commands is not None:
            state = self.dynamics.nominal(state, event.commands, event.old_readings)
        return self.dynamics.successors(state)

    def advance(
        self,
        sources: Sequence[Hypothesis],
        event: Event,
        width: int,
        ceiling: float = math.inf,
        worth_adding: Callable[[int], int] | None = None,
    ) -> Outcome:
        """The `width` best successors that cost no more than `ceiling`.

        Each source has a search of its own. The one with the best bound goes next, until the
        bounds together cannot displace a state that is kept. With `worth_adding`, a fault is tried
        only if it resolves a conflict or is among those that the function gives for a state.
        """
        shift = self.plant.shift
        judge = _Evidence(self, event.readings, worth_adding)
        ways = [self.successors(source.state, event) for source in sources]
        searches = [
            BestFirst(way.space, judge, source.cost << shift)
            for source, way in zip(sources, ways, strict=True)
        ]
        # Of routes that tie, the one from the better source is taken.
        queue = [(search.agenda[0][0], i) for i, search in enumerate(searches)]
        heapify(queue)
        adds = self.adds_routes and len(sources) > 1 and not worth_adding
        best: SortedList[_Entry] = SortedList()
        seen = set()
        patience = self.effort + 10 * width * len(sources)
        while queue and queue[0][0] >> shift <= ceiling:
            if len(best) == width and self._is_final(best[-1][0], queue, adds):
                break
            if (patience := patience - 1) < 0 and (best or worth_adding):
                break
            i = queue[0][1]
            search = searches[i]
            found = search.advance()
            if search.agenda:
                heapreplace(queue, (search.agenda[0][0], i))
            else:
                heappop(queue)
            if found and (state := found[1]) not in seen:
                seen.add(state)
                ways_in = [
                    (j, (sources[j].cost << shift) + weight)
                    for j in (range(len(sources)) if adds else [i])
                    if (weight := ways[j].space.weigh(state)) is not None
                ]
                priors = [prior for _, prior in ways_in]
                penalty = found[0] - min(priors)
                best.add((self._added(priors) + penalty, state, penalty, ways_in))
                del best[width:]
        kept = [self._hypothesis(entry, sources, ways, event.step) for entry in best]
        return Outcome(kept, best[0][2] >> shift if best else 0, patience >= 0)

    def _added(self, weights: list[int]) -> int:
        """The weight of the sum of the probabilities."""
        least, shift = min(weights), self.plant.shift
        if len(weights) == 1:
            return least
        total = math.fsum([math.exp(((least >> shift) - (w >> shift)) / UNIT) for w in weights])
        return least - (round(math.log(total) * UNIT) << shift)

    def _is_final(self, worst: int, queue: list[tuple[int, int]], adds: bool) -> bool:
        if worst >= queue[0][0]:
            return False
        if not adds or len(queue) == 1:
            return True
        return worst + (2 << self.plant.shift) < self._added([bound for bound, _ in queue])

    def _hypothesis(
        self, entry: _Entry, sources: Sequence[Hypothesis], ways: list[Successors], step: int
    ) -> Hypothesis:
        weight, state, penalty, ways_in = entry
        shift = self.plant.shift
        route_cost, j = min(
            (
                (prior + penalty >> shift)
                + sources[j].shortfall
                + sum([more for bit, more in ways[j].shortfalls if bit & state]),
                j,
            )
            for j, prior in ways_in
        )
        route = sources[j].route
        if faults := state & ways[j].faults:
            route = route.extended([(step, *self.plant.names[bit]) for bit in bits_of(faults)])
        return Hypothesis(weight >> shift, state, route, route_cost - (weight >> shift))
