"""Which states of a belief a plan is made for."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import partial

from tms.models.behaviour import Local

from ..estimation.belief import Link
from .cones import Cone
from .inputs import Start
from .joint import Selection, links_over

MAJORITY = 0.5 + 1e-9  # of the states listed, which a plan must exceed
_LIKELY = 0.95 - 1e-9  # which it must reach, if it can
_SAMPLE = 300  # counts of timers that stand for all, where there are many


def with_timers(part: Cone, starts: list[Start], chains: list[list[Link]]) -> list[Start]:
    """Each state split by the counts that the cone's timers may have in it."""
    structure = part.structure
    timed = {structure.names[~key] for key in part.keys if key < 0}
    links, found = links_over(chains, timed), []
    for start in starts:
        components = structure.model.components
        modes = {name: tuple(components[name].modes).index(start.modes[name]) for name, _ in links}
        own = Selection(links, 1, partial(_has_mode, modes), part.budget)
        if not (links and own.probability):
            found.append(start)
            continue
        sample = own.sample(timed, math.ceil(_SAMPLE * start.probability))
        scale = start.probability / math.fsum(weight for _, weight in sample)
        found += [
            start.but(structure.model, states)._replace(probability=scale * weight)
            for states, weight in sample
        ]
    return found


def _has_mode(modes: Mapping[str, int], _: int, name: str, state: Local) -> int:
    return state[0] == modes[name]


def likeliest(part: Cone, starts: list[Start]) -> list[Start]:
    """Best first, until they are likely enough. Those that are alike in the cone count as one."""
    alike = defaultdict(list)
    for start in part.budget.over(starts):
        alike[tuple(part.numbered(start.modes, start.ages).values())].append(start)
    found: list[Start] = []
    for group in sorted(alike.values(), key=lambda each: -sum(s.probability for s in each)):
        if math.fsum(start.probability for start in found) < _LIKELY:
            found += group
    return found
