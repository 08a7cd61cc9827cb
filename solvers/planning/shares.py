"""The chance that a plan works, over a whole belief.

Going back through the steps gives two sets of states as diagrams: those from which the plan may
fail, and those from which it may work. A state is in both only if a guard turns on a reading. Those
states are followed one by one, as all are in a plant too wide for diagrams.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from itertools import count

from tms.models.behaviour import Local

from ..diagrams.limits import MOST_WORK, WORK_EACH
from ..diagrams.store import ANY, FALSE, TRUE, DiagramStore, TooWideError
from ..estimation.belief import Link
from .checking import Checker
from .cones import Values
from .encoding import Conditions, Register, bundles, reachable
from .inputs import Start
from .joint import Selection, links_over
from .structure import Question, Readings, variables_of

_SAMPLE = 1000  # states that are followed one by one, at most
_NEGLIGIBLE = 1e-5  # of the belief: so little is not followed, and counts as failing


def share_of(checker: Checker, chains: list[list[Link]], best: Start, steps: list[Values]) -> float:
    """`best` is any state of the belief."""
    structure, budget = checker.structure, checker.budget
    forks = structure.may_overlap(steps)
    sets = _Sets(checker, [*checker.demand.variables(), *forks], chains, steps)
    try:
        sure, doubtful = sets.sure_and_doubtful()
    except TooWideError:
        sure, doubtful = FALSE, TRUE
    share = Selection(sets.links, sure, sets.test, budget).probability
    names, found = set(sets.registers), None
    while doubtful and found != names:  # following a state can bring in the components of a sensor
        found = set(names)
        rest = Selection(links_over(chains, names), doubtful, sets.test, budget)
        size = math.ceil(_SAMPLE * math.sqrt(rest.probability))
        sample = rest.sample(names, size) if rest.probability > _NEGLIGIBLE else []
        starts = [(best.but(structure.model, states), weight) for states, weight in sample]
        lucky = math.fsum(weight * checker.chance(start, steps) for start, weight in starts)
        lucky *= rest.probability / (math.fsum(weight for _, weight in starts) or 1.0)
        names.update(structure.names[c] for c in checker.components() if sample)
    return share + (lucky if doubtful else 0.0)


class _Sets:
    """Its levels are in the order of the belief's chains."""

    def __init__(
        self, checker: Checker, variables: list[int], chains: list[list[Link]], steps: list[Values]
    ) -> None:
        self._checker, self._steps, self._store = checker, steps, DiagramStore()
        self._part = part = checker.cone(variables)
        self._store.budget = checker.budget
        self._work = MOST_WORK + WORK_EACH * len(part.components)
        structure, demand = part.structure, checker.demand
        self.links = links_over(chains, {structure.names[c] for c in part.components})
        places = {name: place for place, (name, _) in enumerate(self.links)}
        by_place: dict[int, list[int]] = defaultdict(list)
        for bundle in bundles(part, demand.goal + demand.keep):
            own = [places[structure.names[v]] for v in bundle if v < structure.first_command]
            by_place[min(own, default=-1)] += bundle
        self._levels: dict[int, int] = {}
        self.registers: dict[str, Register] = {}
        fresh = count()
        for place, bundle in checker.budget.over(sorted(by_place.items())):
            for variable in bundle:
                if variable >= structure.first_command:
                    self._levels[variable] = next(fresh)
                    continue
                name, rows = self.links[place]
                starts = [entry[0] for row in rows for entry in row]
                states = reachable(structure.behaviour(variable), starts, len(steps))
                self.registers[name] = Register(self._store, states, fresh)

    def test(self, node: int, name: str, state: Local) -> int:
        """Reads a diagram along a chain."""
        store = self._store
        digits = self.registers[name].digits(state) if name in self.registers else {}
        while store.level(node) in digits:
            node = store.children_of(node)[digits[store.level(node)]]
        return node

    def sure_and_doubtful(self) -> tuple[int, int]:
        store, part, demand = self._store, self._part, self._checker.demand
        store.allow(self._work)
        registers = {c: self.registers[part.structure.names[c]] for c in part.components}
        conditions = Conditions(store, part, self._levels, registers)
        now = {level: ANY for each in registers.values() for level in each.levels}
        then = {level + 1: ANY for level in now}
        same = store.all(each.going((s, s) for s in each.states) for each in registers.values())

        def before(states: int, relation: int) -> int:
            return store.given(
                store.both(relation, store.given(store.both(states, same), now)), then
            )

        motion = cache(partial(self._motion, conditions))
        may_work = conditions.settled(demand.goal)
        may_fail, kept = store.negation(may_work), conditions.settled(demand.keep)
        for number, commands in reversed(list(enumerate(self._steps))):
            store.allow(self._work)
            issued = tuple((self._levels[c], commands.get(c, 0)) for c in part.commands)
            relation, may_halt, must_halt = motion(issued, () if number else self._present())
            may_fail = store.either(
                may_halt, before(store.either(may_fail, store.negation(kept)), relation)
            )
            may_work = store.both(
                store.negation(must_halt), before(store.both(may_work, kept), relation)
            )
        may_work = store.both(may_work, conditions.settled(()))
        return store.both(may_work, store.negation(may_fail)), store.both(may_work, may_fail)

    def _present(self) -> Readings:
        """Those of the cone. A command in some rule might put one of them out of force."""
        structure, present = self._part.structure, self._checker.present or {}
        if present and not set(self._steps[0]).isdisjoint(variables_of(structure.rules.rules)):
            return ()
        return tuple(sorted(each for each in present.items() if each[0] in self._levels))

    def _motion(
        self, conditions: Conditions, issued: tuple[tuple[int, int], ...], readings: Readings
    ) -> tuple[int, int, int]:
        """The relation of a step, and the states in which it may be, and must be, impossible."""
        store, structure, commands = self._store, self._part.structure, dict(issued)

        def entailing(question: Question) -> int:
            return conditions.entailing(structure.after(readings, question))

        def allowing(question: Question) -> int:
            if question.is_direct or not structure.sensors_of(question):
                return entailing(question)
            return conditions.allowing(structure.after(readings, question))

        def guards(component: int, judge: Callable[[Question], int]) -> list[int]:
            return store.each_given(conditions.guards(component, judge), commands)

        conflict = store.negation(store.given(conditions.consistent, commands))
        relations, may_halt, must_halt = [], [conflict], [conflict]
        for component in self._part.components:
            sure, possible = guards(component, entailing), guards(component, allowing)
            relations.append(conditions.motion(component, sure, possible))
            may_halt.append(conditions.overlap(component, possible))
            must_halt.append(conditions.overlap(component, sure))
        return store.all(relations), store.any(may_halt), store.any(must_halt)
