"""Finds the cheapest plan by SAT, where diagrams would be too wide.

It proposes the cheapest plan that no known conflict rules out, and tries it on the plant. Where it
fails, the answers that this gave are new conflicts.
"""

from __future__ import annotations

from ..optimisation.maxres import relax
from ..sat.solver import CDCL
from .cones import Values
from .tasks import Task
from .unrolling import Unrolling

_FIRST_HORIZON = 16


def cheapest(task: Task) -> list[Values] | None:
    """Among those, the shortest. The horizon doubles while a longer plan could be cheaper."""
    horizon = _FIRST_HORIZON
    while True:
        steps = _Bounded(task, min(horizon, task.horizon)).cheapest()
        if horizon >= task.horizon or (steps is not None and _is_final(task, steps, horizon)):
            return steps
        horizon *= 2


def _is_final(task: Task, steps: list[Values], horizon: int) -> bool:
    """If nothing moves without a command, each step of a best plan has one, and costs its price."""
    least = min((min(task.prices(c)[1:], default=0) for c in task.part.commands), default=0)
    return None not in task.part.listeners and task.cost_of(steps) <= least * (horizon + 1)


class _Bounded:
    def __init__(self, task: Task, horizon: int) -> None:
        self._task = task
        self._unrolling = Unrolling(task, horizon)
        self._solver = CDCL(self._unrolling.gates.engine)
        self._soft: dict[int, float] = {}  # literals, with what it costs to break each
        self._priced: set[int] = set()  # commands

    def cheapest(self) -> list[Values] | None:
        if self._task.works([]):
            return []
        self._unrolling.aim(self._task.goal, self._task.keep)
        while not isinstance(best := self._proposal(), list):
            if not best:
                return None
            relax(self._soft, sorted(best), self._unrolling.gates)
        # The soft literals that are left hold in just the cheapest plans.
        too_few = 0
        while too_few + 1 < len(best):
            most = (too_few + len(best)) // 2
            if isinstance(shorter := self._proposal(-self._unrolling.lasts[most + 1]), list):
                best = shorter
            else:
                too_few = most
        return best

    def _proposal(self, *assume: int) -> list[Values] | set[int]:
        """A plan that works and breaks no soft literal, or else a core of those."""
        unrolling = self._unrolling
        while True:
            unrolling.catch_up()
            for command in sorted(unrolling.issued.keys() - self._priced):
                self._priced.add(command)
                prices = self._task.prices(command)
                for atoms in unrolling.issued[command]:
                    self._soft.update({-a: p for a, p in zip(atoms, prices, strict=True) if p})
            result = self._task.part.budget.solve(self._solver, [*assume, *self._soft])
            if result.core is not None:
                return {each for each in self._soft if each in result.core.assumptions}
            if self._task.works(steps := unrolling.steps(result.model or frozenset())):
                return steps
