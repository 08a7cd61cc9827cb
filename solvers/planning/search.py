"""Finds the cheapest plan, by proposing the cheapest that no known conflict rules out.

A proposal is tried on the plant. Where it fails, the answers that this gave are new conflicts.
"""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

from ..sat.results import InterruptedSearchError, Result
from ..sat.solver import CDCL
from .slices import Slice, Values
from .structure import Question
from .unrolling import Unrolling

_NO_COST = 1e-9


class Task(NamedTuple):
    part: Slice
    goal: list[Question]
    keep: list[Question]
    horizon: int
    cost: Callable[[int, int], float]  # of a command with a value
    deadline: float | None

    def flaw(self, start: Values, steps: list[Values]) -> str | None:
        """None if the steps work from this state."""
        state: Values | None = start
        if not self.part.is_consistent(start):
            return "the state is inconsistent"
        for number, commands in enumerate(steps, 1):
            assert state is not None
            if (state := self.part.step(state, commands)) is None:
                return f"step {number} is impossible"
            if broken := [each for each in self.keep if not self.part.entails(each, state)]:
                return f"{broken[0].formula} is not kept in step {number}"
        assert state is not None
        missed = [each for each in self.goal if not self.part.entails(each, state)]
        return f"{missed[0].formula} is not reached" if missed else None


class Search:
    def __init__(self, task: Task, starts: list[dict[int, int]]) -> None:
        self._task, self._starts = task, starts
        self._unrolling = Unrolling(task.part, starts, task.horizon)
        self._solver = CDCL(self._unrolling.gates.engine)
        self._wishes: dict[int, float] = {}  # literals, with what it costs to break each
        self._priced: set[int] = set()  # commands

    def cheapest(self) -> list[Values] | None:
        """Among those, the shortest."""
        if self._works([]):
            return []
        self._unrolling.aim(self._task.goal, self._task.keep)
        while not isinstance(best := self._proposal(), list):
            if not best:
                return None
            self._pay_for(sorted(best))
        # The wishes that are left hold in just the cheapest plans.
        too_few = 0
        while too_few + 1 < len(best):
            most = (too_few + len(best)) // 2
            if isinstance(shorter := self._proposal(-self._unrolling.lasts[most + 1]), list):
                best = shorter
            else:
                too_few = most
        return self._trimmed(best)

    def _works(self, steps: list[Values]) -> bool:
        return not any([self._task.flaw(start, steps) for start in self._starts])  # noqa: C419 - each teaches

    def _proposal(self, *assume: int) -> list[Values] | set[int]:
        """A plan that works and breaks no wish, or else wishes that cannot all be kept."""
        unrolling = self._unrolling
        while True:
            unrolling.catch_up()
            for command in sorted(unrolling.issued.keys() - self._priced):
                self._priced.add(command)
                for atoms in unrolling.issued[command]:
                    prices = {-a: self._task.cost(command, v) for v, a in enumerate(atoms) if v}
                    self._wishes.update({wish: price for wish, price in prices.items() if price})
            result = self._solve([*assume, *self._wishes])
            if result.core is not None:
                return {wish for wish in self._wishes if wish in result.core.assumptions}
            if self._works(steps := unrolling.steps(result.model or frozenset())):
                return steps

    def _solve(self, assume: list[int]) -> Result:
        deadline = self._task.deadline
        left = None if deadline is None else deadline - monotonic()
        result = self._solver.solve(assume, timeout=left) if left is None or left > 0 else None
        if result is None or result.satisfiable is None:
            raise InterruptedSearchError("the time ran out before the cheapest plan was found")
        return result

    def _pay_for(self, core: list[int]) -> None:
        """One of these must be broken. That is now free, and each further one costs as before.

        This is MaxRes: a, b and c become "a or b" and "(a and b) or c".
        """
        gates, price = self._unrolling.gates, min(self._wishes[wish] for wish in core)
        for wish in core:
            self._wishes[wish] -= price
            if self._wishes[wish] < _NO_COST * price:
                del self._wishes[wish]
        gates.require(*[-wish for wish in core])
        earlier = core[0]
        for wish in core[1:]:
            either = gates.any([earlier, wish])
            self._wishes[either] = self._wishes.get(either, 0.0) + price
            earlier = gates.all([earlier, wish])

    def _trimmed(self, steps: list[Values]) -> list[Values]:
        """Without commands that cost nothing and do nothing."""
        for place, commands in enumerate(list(steps)):
            for command, value in commands.items():
                if not self._task.cost(command, value) and self._works(
                    fewer := without(steps, place, command)
                ):
                    steps = fewer
        return steps


def without(steps: list[Values], place: int, command: int) -> list[Values]:
    return [
        {c: v for c, v in each.items() if (i, c) != (place, command)}
        for i, each in enumerate(steps)
    ]
