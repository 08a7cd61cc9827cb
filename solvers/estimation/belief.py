"""What the estimator believes, as users see it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import attrs

from tms import Explanation, TMSError
from tms.models.behaviour import Local

Fault = tuple[int, str, str]  # step, component, mode
Marginals = dict[str, dict[str, float]]
# A site of a chain: a component, and for each hidden state on its left some entries. Each has a
# local state, the hidden state on the right, and a chance.
Link = tuple[str, list[list[tuple[Local, int, float]]]]
Joint = tuple[list[list[Link]], dict[str, str]]  # independent chains, and readings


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
    # Gives the probabilities of all states, with their timers, and the readings of the step.
    _joint: Callable[[], Joint] | None = None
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
        sources = {"_source": self._source, "_joint": self._joint}
        return vars(self) | {name: f and partial(deepcopy, f()) for name, f in sources.items()}


def joint_of(belief: Belief) -> Joint | None:
    """None if the states listed are all that is known of it."""
    return belief._joint() if belief._joint and len(belief) == len(belief.clocks) else None


class NoStateError(TMSError):
    """No state fits. `explanation` shows why the likeliest candidate does not."""

    def __init__(self, message: str, explanation: Explanation | None = None) -> None:
        super().__init__(message)
        self.explanation = explanation
