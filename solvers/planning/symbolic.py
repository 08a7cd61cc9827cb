"""Finds the cheapest plan without trying any: it works out the least cost of all states at once.

One diagram holds, for each state, the least cost of being there after exactly t steps, and one
operation takes it to t + 1. It ends at the horizon, or when a diagram comes again. The work follows
how much the parts of the plant depend on each other, not the number of states or plans: 24
independent valves take 24 nodes, and relays that share a bus take a node for each count.

Each scenario has its own copy of the components that can differ from those of the first.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import count

from tms.models.behaviour import Local

from ..diagrams.costs import FREE, MOST_COST, Costs, cost_of
from ..diagrams.limits import MOST_WORK, WORK_EACH
from ..diagrams.store import TRUE, DiagramStore, TooWideError
from .cones import Values
from .encoding import Conditions, Register, bundles, reachable
from .structure import Question, Readings, named_by
from .tasks import Task

_FINEST = 1e-6  # of a price: what rounding it to whole units may change
_WHOLES = 2520  # units in a price of 1, times a power of 10, so that simple fractions are exact


def cheapest(task: Task) -> list[Values] | None:
    """Among those, the shortest. Raises `TooWideError`."""
    return _Symbolic(task).cheapest()


class _Symbolic:
    def __init__(self, task: Task) -> None:
        self._task, self._store, part = task, DiagramStore(), task.part
        self._store.budget = part.budget
        self._starts = [
            {c: (state[c], state.get(~c, 0)) for c in part.components}
            for state in map(task.start_of, task.scenarios)
        ]
        self._copied = [set(part.components), *map(self._differing, range(1, len(self._starts)))]
        self._work = MOST_WORK + WORK_EACH * sum(map(len, self._copied))
        self._store.allow(self._work)
        self._levels: dict[int, int] = {}  # of all variables but the modes
        self._own: list[dict[int, Register]] = [{} for _ in self._starts]
        self._lay_out(fresh := count())
        self._registers = [register for own in self._own for register in own.values()]
        self._conditions = []
        for own in self._own:
            self._store.allow(self._work)
            self._conditions.append(Conditions(self._store, part, self._levels, self._own[0] | own))
        primed = [level + 1 for register in self._registers for level in register.levels]
        self._costs = Costs(self._store, self._whole_prices(), primed, next(fresh))

    def _differing(self, number: int) -> set[int]:
        """The components that may not do in this scenario what they do in the first."""
        part, scenarios = self._task.part, self._task.scenarios
        structure, first, own = part.structure, self._starts[0], self._starts[number]
        read = {s for n in (0, number) for each in scenarios[n].readings for s, _ in each}
        asked = {c: [q for guard in structure.guards(c) for q in guard] for c in part.components}
        found = {c for c in asked if own[c] != first[c]}
        found |= {
            c for c in asked if read and any(structure.sensors_of(q) & read for q in asked[c])
        }
        inputs = {c: {v for question in asked[c] for v in named_by(question)} for c in asked}
        while True:
            part.budget.check()
            changed = structure.downstream(found)
            if not (more := {c for c in inputs.keys() - found if inputs[c] & changed}):
                return found
            found |= more

    def _lay_out(self, fresh: Iterator[int]) -> None:
        task, structure = self._task, self._task.part.structure
        for bundle in bundles(task.part, task.goal + task.keep):
            for variable in bundle:
                if variable >= structure.first_command:
                    self._levels[variable] = next(fresh)
                for own, start, copied in zip(self._own, self._starts, self._copied, strict=True):
                    if variable in copied:
                        task.part.budget.check()
                        behaviour = structure.behaviour(variable)
                        states = reachable(behaviour, [start[variable]], task.horizon)
                        own[variable] = Register(self._store, states, fresh)

    def _whole_prices(self) -> dict[int, list[int]]:
        """By level, in units so small that the dearest plan just fits."""
        prices = {self._levels[c]: self._task.prices(c) for c in self._task.part.commands}
        most = (self._task.horizon + 1) * sum(map(max, prices.values()))
        if not 1e-100 < (most or 1) < 1e100:
            raise TooWideError
        scale = _WHOLES * 10.0 ** math.floor(math.log10(MOST_COST / _WHOLES / (most or 1)))
        scaled = {level: [price * scale for price in own] for level, own in prices.items()}
        if any(abs(round(p) - p) > _FINEST * p for own in scaled.values() for p in own):
            raise TooWideError
        return {level: list(map(round, own)) for level, own in scaled.items()}

    def _relation(self, step: int) -> int:
        """Ties each state and its commands to the next state."""
        store, task, parts = self._store, self._task, []
        for scenario, conditions, own in zip(
            task.scenarios, self._conditions, self._own, strict=True
        ):
            store.allow(self._work)
            judge = partial(self._entailing, conditions, scenario.before(step))
            parts.append(conditions.consistent)
            for component in own:
                if guards := conditions.guards(component, judge):
                    parts.append(conditions.motion(component, guards, guards))
                    parts.append(store.negation(conditions.overlap(component, guards)))
        return store.all(parts)

    def _entailing(self, conditions: Conditions, readings: Readings, question: Question) -> int:
        return conditions.entailing(self._task.part.structure.after(readings, question))

    def _settled(self, questions: list[Question]) -> int:
        self._store.allow(self._work)
        return self._store.all([each.settled(questions) for each in self._conditions])

    def _at(self, states: list[dict[int, Local]]) -> int:
        """A relation that leads to just these states."""
        return self._store.all(
            register.going([(local[component], local[component])])
            for own, local in zip(self._own, states, strict=True)
            for component, register in own.items()
        )

    def cheapest(self) -> list[Values] | None:
        store, task, costs = self._store, self._task, self._costs
        goal, kept = self._settled(task.goal), self._settled(task.keep)
        allowed = self._settled([])  # of the present state; the first need not entail `keep`
        changing = max(len(each.readings) - 1 for each in task.scenarios)  # steps that are unlike
        layers, relations = [costs.image(FREE, self._at(self._starts))], list[int]()
        seen, best, motion = set[int](), None, TRUE
        for step in range(task.horizon + 1):
            if step <= max(changing, 1):
                motion = self._relation(step) if step <= changing else motion
                relation, end = store.both(motion, allowed), store.both(goal, allowed)
                allowed = kept
            store.allow(self._work)
            if (found := costs.image(layers[-1], end)) and (not best or cost_of(found) < best[0]):
                best = cost_of(found), step, end
            is_cheapest = best is not None and best[0] <= cost_of(layers[-1])
            if is_cheapest or not layers[-1] or layers[-1] in seen or step == task.horizon:
                break
            seen.update(layers[-1:] if step >= max(changing, 1) else ())
            costs.tidy(4 * self._work)
            layers.append(costs.image(layers[-1], relation))
            relations.append(relation)
        return best and self._traced(layers[: best[1] + 1], relations, best[2])

    def _traced(self, layers: list[int], relations: list[int], end: int) -> list[Values]:
        """Back from the cheapest state at the end, along the cheapest way into it."""
        store, steps, levels = self._store, list[Values](), self._levels
        store.allow(self._work)
        values = self._costs.cheapest(layers.pop(), end)
        while layers:
            store.allow(self._work)
            then = {n + 1: values.get(n, 0) for each in self._registers for n in each.levels}
            ways = store.given(relations[len(layers) - 1], then)
            values = self._costs.cheapest(layers.pop(), ways)
            commands = self._task.part.commands
            steps.append({c: values[levels[c]] for c in commands if values.get(levels[c])})
        return steps[::-1]
