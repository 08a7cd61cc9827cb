"""What the estimator believes, as users see it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import attrs

from tms import Explanation, TMSError

Fault = tuple[int, str, str]  # step, component, mode
Marginals = dict[str, dict[str, float]]


@attrs.frozen
class State:
    """A mode for each component. `faults` are `(step, component, mode)` on the likeliest way in."""

    modes: dict[str, str]
    probability: float
    faults: list[Fault]


class Belief(list[State]):
    """The likeliest states after `step`, best first, with probabilities that sum to 1.

    `exact` promises that no marginal is further than 0.001 from the exact filter's.
    `revised` is true if the best state has a fault in the past that was not believed before.
    """

    # Gives the marginals over all states. Without it, they are those of the states listed.
    _source: Callable[[], Marginals] | None = None
    # By state, the ticks that components with timers have spent in their modes, for plans.
    clocks: Sequence[Mapping[str, Any]] = ()

    def __init__(
        self, states: Iterable[State] = (), step: int = 0, exact: bool = True, revised: bool = False
    ) -> None:
        super().__init__(states)
        self.step = step
        self.exact = exact
        self.revised = revised

    def marginals(self) -> Marginals:
        """By component, each mode's probability over all states, not only those listed.

        With `routes="best"` there is no such sum, and it is over those listed.
        """
        if self._source is not None:
            return self._source()
        totals: Marginals = defaultdict(dict)
        for state in self:
            for name, mode in state.modes.items():
                totals[name][mode] = totals[name].get(mode, 0) + state.probability
        return dict(totals)

    def __getstate__(self) -> dict[str, Any]:
        source = self._source and partial(deepcopy, self._source())
        return {**vars(self), "_source": source}


class NoStateError(TMSError):
    """No state fits. `explanation` shows why the likeliest candidate does not."""

    def __init__(self, message: str, explanation: Explanation | None = None) -> None:
        super().__init__(message)
        self.explanation = explanation
