"""The minimal conflicts behind a diagnosis, each with its explanation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import attrs

from tms import Explanation, Literal

from ..optimisation.hitting_sets import MinimalHittingSets
from ..sat.budget import Budget
from ..sat.solver import Solver
from .system import System

_MOST_IN_VAIN = 2000  # diagnoses that are tried for one more conflict


@attrs.frozen
class Conflict:
    """`components` cannot all be healthy while `faults` hold, and none can be left out."""

    components: frozenset[str]
    faults: dict[str, str]
    explanation: Explanation = attrs.field(eq=False, repr=False)


class _Finder:
    def __init__(
        self, system: System, solver: Solver, readings: list[dict[str, str]], budget: Budget
    ) -> None:
        self.budget = budget
        self.system = system
        self.solver = solver
        self.observations = list(map(system.literals, readings))
        self.owners = {literal: name for name, literal in system.healthy.items()}

    def core(self, options: set[Literal]) -> tuple[set[Literal], list[Literal]] | None:
        for observation in self.observations:
            self.solver.engine.assume_exactly({*options, *observation})
            if core := self.budget.solve(self.solver).core:
                return options & core.assumptions, observation
        return None

    def minimal(self, options: set[Literal]) -> Conflict | None:
        if not (found := self.core(options)):
            return None
        for literal in sorted(found[0], key=str):
            if literal in found[0]:
                found = self.core(found[0] - {literal}) or found
        self.solver.engine.assume_exactly({*found[0], *found[1]})
        explanation = self.solver.conflict()
        assert explanation is not None
        meanings = [self.system.theory.meanings[each] for each in found[0] - self.owners.keys()]
        return Conflict(
            frozenset(self.owners[each] for each in found[0] & self.owners.keys()),
            {meaning.term.name: meaning.value for meaning in meanings},
            self.system.theory.worded(explanation),
        )


def conflicts(
    system: System,
    solver: Solver,
    readings: list[dict[str, str]],
    faults: Mapping[str, str],
    budget: Budget,
) -> Iterator[Conflict]:
    """First, for each fault, a conflict that only it resolves. Then the rest, by MARCO."""
    finder = _Finder(system, solver, readings, budget)
    healthy = system.healthy
    known: list[Conflict] = []
    for name in faults:
        others = {
            other: system.theory.modes[other][faults[other]] for other in faults.keys() - {name}
        }
        if (conflict := finder.minimal({*(healthy | others).values()})) and conflict not in known:
            known.append(conflict)
            yield conflict
    hitting_sets = MinimalHittingSets(list(healthy))
    for conflict in known:
        if not conflict.faults:
            hitting_sets.hit(conflict.components)
    in_vain = 0
    while in_vain < _MOST_IN_VAIN and (freed := hitting_sets.find(budget)) is not None:
        if conflict := finder.minimal({healthy[name] for name in healthy.keys() - freed}):
            hitting_sets.hit(conflict.components)
            in_vain = 0
            yield conflict
        else:
            hitting_sets.block(freed)
            in_vain += 1
