"""What a search is asked: one plan that works in each of a few scenarios."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .cones import Cone, Values
from .inputs import Start
from .structure import Question, Readings


class Scenario(NamedTuple):
    """One way for things to go. A reading that does not fit the state is taken to be missing."""

    start: Start
    readings: tuple[Readings, ...]  # before each step; the last stand for all later steps too

    def before(self, step: int) -> Readings:
        return self.readings[min(step, len(self.readings) - 1)]


class Task(NamedTuple):
    part: Cone
    goal: list[Question]
    keep: list[Question]
    horizon: int
    prices: Callable[[int], Sequence[float]]  # of a command's values
    scenarios: list[Scenario]

    def start_of(self, scenario: Scenario) -> dict[int, int]:
        return self.part.numbered(scenario.start.modes, scenario.start.ages)

    def cost_of(self, steps: list[Values]) -> float:
        return math.fsum(self.prices(c)[value] for each in steps for c, value in each.items())

    def flaw(self, scenario: Scenario, steps: list[Values]) -> str | None:
        """None if the steps work in it."""
        part, state = self.part, self.start_of(scenario)
        if not part.is_consistent(state):
            return "the state is inconsistent"
        for number, commands in enumerate(steps, 1):
            if (following := part.step(state, commands, scenario.before(number - 1))) is None:
                return f"step {number} is impossible"
            state = following
            if broken := next((each for each in self.keep if not part.entails(each, state)), None):
                return f"{broken.formula} is not kept in step {number}"
        missed = next((each for each in self.goal if not part.entails(each, state)), None)
        return f"{missed.formula} is not reached" if missed else None

    def works(self, steps: list[Values]) -> bool:
        """Every scenario is tried, since each adds to the answers that are known."""
        return not any([self.flaw(each, steps) for each in self.scenarios])  # noqa: C419

    def trimmed(self, steps: list[Values]) -> list[Values]:
        """Without commands that cost nothing and do nothing."""
        for place, commands in enumerate(list(steps)):
            for command, value in commands.items():
                fewer = _without(steps, place, command)
                if not self.prices(command)[value] and self.works(fewer):
                    steps = fewer
        return steps

    def reason(self, steps: list[Values], place: int, command: int) -> str:
        """What goes wrong without one command."""
        fewer = _without(steps, place, command)
        flaws = (self.flaw(each, fewer) for each in self.scenarios)
        return next(filter(None, flaws), "no step changes")


def _without(steps: list[Values], place: int, command: int) -> list[Values]:
    rest = {c: value for c, value in steps[place].items() if c != command}
    return [*steps[:place], rest, *steps[place + 1 :]]
