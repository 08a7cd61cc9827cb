"""Late evidence: searching the recent past again for a route that fell out of the kept states.

A wider beam would drown in faults that nothing calls for. So the search is lazy. It enters a fault
only where a conflict demands one, or where entering it later would not lead to the same state. It
follows only routes that could end up far likelier than the best that the kept states offer, and
enters a fault early only if it bears on a component in one of the present conflicts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from tms.models import ModelError

from .update import Event, Hypothesis, Outcome, Updater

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
    for moment, following, watched in _watch_list(updater, past, event):
        affordable = _distinct(updater, [s for s in sources if s.cost <= ceiling], moment.event)
        if not affordable:
            return []
        urgent = partial(_urgent, updater, moment.event, following, watched)
        found = updater.advance(
            affordable, moment.event, width, ceiling + moment.surprisal, urgent
        ).kept
        cheapest: dict[int, Hypothesis] = {}
        for each in sorted(
            [*moment.kept, *discounted(found, moment.surprisal)], key=lambda h: h[:2]
        ):
            cheapest.setdefault(each.state, each)
        sources = list(cheapest.values())
    return [] if sources == past[-1].kept else sources


def _distinct(updater: Updater, sources: list[Hypothesis], event: Event) -> list[Hypothesis]:
    """Without those whose early faults changed nothing: the leader can still enter them now."""
    if len(sources) < 2:
        return sources
    leader, *others = sources
    lead = updater.successors(leader.state, event).space
    distinct = [leader]
    for other in others:
        weight = lead.weigh(updater.successors(other.state, event).space.best)
        behind = other.cost + other.shortfall - leader.cost - leader.shortfall
        if weight is None or weight - lead.weight >> updater.plant.shift > behind + 16:  # rounding
            distinct.append(other)
    return distinct


def _watch_list(
    updater: Updater, past: Sequence[Moment], event: Event
) -> list[tuple[Moment, Event, int]]:
    """Each moment, the event after it, and the modes whose moves then bear on the present."""
    plant = updater.plant
    expected = updater.successors(past[-1].kept[0].state, event).space.best
    conflicts = plant.conflicts(plant.idle | event.readings)
    watched = 0
    for _ in range(2):  # the expected state's conflicts, then those that its repairs run into
        tried = expected | watched
        for conflict in conflicts:
            if not conflict & ~tried:
                watched |= plant.families(conflict)
    listed = []
    for moment in reversed(past):
        listed.append((moment, event, watched))
        if event.commands is not None:
            state, readings = moment.kept[0].state, moment.event.readings
            causes = updater.dynamics.consequential(state, event.commands, readings, watched)
            watched |= plant.families(causes)
        event = moment.event
    return listed[::-1]


def _urgent(updater: Updater, now: Event, following: Event, watched: int, state: int) -> int:
    """The options that cannot wait for the following step."""
    start = updater.dynamics.start
    modes = ~start.faults if now.step == 0 else 0
    if following.commands is not None:
        modes |= updater.dynamics.consequential(state, following.commands, now.readings, watched)
    return modes
