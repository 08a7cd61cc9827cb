"""Plans for a few scenarios, and adds each one in which the plan then fails.

So a state of the belief or a reading costs a search only if it changes the plan.
"""

from __future__ import annotations

from typing import NamedTuple

from ..diagrams.store import TooWideError
from . import bounded, symbolic
from .checking import Checker, Failure
from .cones import Values
from .inputs import Start
from .tasks import Scenario, Task


class Incumbent(NamedTuple):
    steps: list[Values]
    task: Task  # for which they are the cheapest
    served: int  # they work from so many of the starts, in their order


class Refinement:
    """Afterwards `task` has every scenario that was needed."""

    def __init__(self, checker: Checker, task: Task) -> None:
        self._checker, self.task = checker, task
        self.overlapping: set[int] = set()  # components whose guards have spoiled a plan
        self._is_wide = False

    def solve(self, starts: list[Start]) -> Incumbent:
        """The cheapest plan for as many of the starts as have one in common."""
        best = Incumbent([], self.task, 0)
        steps: list[Values] | None = []
        while steps is not None:
            failures = (self._checker.failure(start, steps) for start in starts)
            served, failure = next(
                ((n, f) for n, f in enumerate(failures) if f), (len(starts), None)
            )
            if served > best.served:
                best = Incumbent(steps, self.task, served)
            if failure is None:
                break
            self._learn(starts[served], failure)
            steps = self._cheapest()
        return best

    def _learn(self, start: Start, failure: Failure) -> None:
        """A reading that never changes is tried first, since it also stands against later tries."""
        checker = self._checker
        self.overlapping |= failure.overlapping
        variables = self.task.part.variables | failure.variables
        starts = [*(each.start for each in self.task.scenarios), start]
        known = [checker.first_readings(each, variables) for each in starts]
        readings = [*failure.readings, ()]
        *old, new = [() if first is None else (first,) for first in known]
        scenarios = [
            each._replace(readings=first + each.readings[len(first) :])
            for each, first in zip(self.task.scenarios, old, strict=True)
        ]
        steady = [each for each in readings[len(new) :] if each] or [()]
        candidates = [Scenario(start, (*new, each)) for each in steady]
        timed = Scenario(start, (*new, *readings[len(new) :]))
        scenarios.append(next((each for each in candidates if each not in scenarios), timed))
        variables |= {s for each in scenarios for read in each.readings for s, _ in read}
        self.task = self.task._replace(part=checker.cone(variables), scenarios=scenarios)

    def _cheapest(self) -> list[Values] | None:
        task, steps = self.task, None
        try:
            steps = None if self._is_wide else symbolic.cheapest(task)
        except TooWideError:
            self._is_wide = True
        if self._is_wide:
            steps = bounded.cheapest(task)
        return steps and task.trimmed(steps)
