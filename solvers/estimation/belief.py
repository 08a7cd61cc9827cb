"""What the estimator believes, as users see it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import attrs

from tms import Explanation, TMSError

Fault = tuple[int, str, str]  # step, component, mode
MOST_FAULTS = 1000  # that a route remembers, so that memory stays flat


class Route:
    """The faults on the way into a state. Routes share their past until they are read."""

    __slots__ = ("_newer", "_older")

    def __init__(self, older: tuple[Fault, ...] = (), newer: Iterable[Fault] = ()) -> None:
        self._older = older
        self._newer = tuple(newer)

    def faults(self) -> list[Fault]:
        return [*self._older, *self._newer][-MOST_FAULTS:]

    def extended(self, faults: Iterable[Fault]) -> Route:
        if self._newer:
            self._older, self._newer = tuple(self.faults()), ()
        return Route(self._older, faults)


@attrs.frozen
class State:
    """A mode for each component. `faults` are `(step, component, mode)` on the likeliest way in."""

    modes: dict[str, str]
    probability: float
    faults: list[Fault]


class Belief(list[State]):
    """The likeliest states after `step`, best first, with probabilities that sum to 1.

    `exact` is false if the search ran out of effort before it had shown them to be the best, and
    `revised` is true if they come from searching the history again.
    """

    def __init__(
        self, states: Iterable[State] = (), step: int = 0, exact: bool = True, revised: bool = False
    ) -> None:
        super().__init__(states)
        self.step = step
        self.exact = exact
        self.revised = revised

    def marginals(self) -> dict[str, dict[str, float]]:
        """By component, the probability of each mode that some state has."""
        totals: dict[str, dict[str, float]] = defaultdict(dict)
        for state in self:
            for name, mode in state.modes.items():
                totals[name][mode] = totals[name].get(mode, 0) + state.probability
        return dict(totals)


class NoStateError(TMSError):
    """No state fits. `explanation` shows why the likeliest candidate does not."""

    def __init__(self, message: str, explanation: Explanation | None = None) -> None:
        super().__init__(message)
        self.explanation = explanation
