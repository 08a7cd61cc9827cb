"""Late evidence: searching the recent past again for a route that fell out of the kept states.

A wider beam would drown in faults that nothing calls for. So the search is lazy. It enters a fault
only where a conflict demands one, or where entering it later would not lead to the same state. It
follows only routes that could end up far likelier than the best that the kept states offer.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from tms.models import ModelError
from tms.solvers.estimation.update import Event, Hypothesis, Outcome, Updater

_WIDTHS = (64, 1024)  # the second is tried only if the readings refute everything else


class Moment(NamedTuple):
    """One step of the history.

    The costs of `kept` leave out `surprisal`. That takes the readings' cost to the best state as
    the norm, so a cost grows only by faults, and by predicting worse than that state does.
    """

    event: Event
    sources: list[Hypothesis]
    kept: list[Hypothesis]
    surprisal: int
    lost_before: float  # no route dropped before this step costs less
    lost: float


def discounted(hypotheses: list[Hypothesis], surprisal: int) -> list[Hypothesis]:
    if not surprisal:
        return hypotheses
    return [Hypothesis(each.cost - surprisal, *each[1:]) for each in hypotheses]


def search_again(
    updater: Updater, past: Sequence[Moment], event: Event, width: int, ceiling: float
) -> Outcome | None:
    """The successors for `event`, from a wider search of `past`, if one is within `ceiling`."""
    for wide in _WIDTHS if ceiling == math.inf else _WIDTHS[:1]:
        try:
            sources = _replay(updater, past, event, max(wide, 2 * width), ceiling)
            outcome = updater.advance(sources, event, width) if sources else None
        except ModelError:  # overlapping guards, in a state that was never believed
            return None
        if outcome and outcome.kept and outcome.kept[0].cost - outcome.surprisal <= ceiling:
            return outcome
    return None


def _replay(
    updater: Updater, past: Sequence[Moment], event: Event, width: int, ceiling: float
) -> list[Hypothesis]:
    """The states to take `event` from, or nothing if they are only those that were kept."""
    sources = past[0].sources
    events = pairwise([*(moment.event for moment in past), event])
    for moment, (now, following) in zip(past, events, strict=True):
        affordable = [source for source in sources if source.cost <= ceiling]
        if not affordable:
            return []
        urgent = partial(_urgent, updater, now, following)
        found = updater.advance(affordable, now, width, ceiling + moment.surprisal, urgent).kept
        cheapest: dict[int, Hypothesis] = {}
        for each in sorted(
            [*moment.kept, *discounted(found, moment.surprisal)], key=lambda h: h[:2]
        ):
            cheapest.setdefault(each.state, each)
        sources = list(cheapest.values())
    return [] if sources == past[-1].kept else sources


def _urgent(updater: Updater, now: Event, following: Event, state: int) -> int:
    """The options that cannot wait for the following step."""
    start = updater.dynamics.start
    modes = ~start.faults if now.step == 0 else 0
    if following.commands is not None:
        modes |= updater.dynamics.consequential(state, following.commands, now.readings)
    return modes
