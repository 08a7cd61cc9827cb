"""An estimator's history as JSON values and back. Masks are hexadecimal, as they can be long."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from ..bestfirst.astar import bits_of
from .belief import Route
from .history import Moment
from .plant import Plant
from .update import Event, Hypothesis


def dump_history(history: Iterable[Moment]) -> dict[str, Any]:
    routes: dict[tuple[Any, ...], int] = {}

    def hypotheses(listed: list[Hypothesis]) -> list[Any]:
        places = [routes.setdefault(tuple(each.route.faults()), len(routes)) for each in listed]
        return [[h.cost, hex(h.state), i, h.shortfall] for h, i in zip(listed, places, strict=True)]

    moments = [
        {
            "step": moment.event.step,
            "masks": [None if mask is None else hex(mask) for mask in moment.event[1:]],
            "sources": hypotheses(moment.sources),
            "kept": hypotheses(moment.kept),
            "surprisal": moment.surprisal,
            "lost": [
                None if cost == math.inf else cost for cost in (moment.lost_before, moment.lost)
            ],
        }
        for moment in history
    ]
    return {"moments": moments, "routes": list(routes)}


def _integer(value: Any) -> int:
    if type(value) is not int or abs(value) >= 1 << 200:
        raise ValueError("expected an integer")
    return value


def restore_history(dumped: dict[str, Any], plant: Plant) -> list[Moment]:
    routes = [
        Route(
            tuple(
                (_integer(step), *plant.names[plant.modes[name][mode]])
                for step, name, mode in faults
            )
        )
        for faults in dumped["routes"]
    ]
    commands = plant.families(plant.idle)
    readings = sum(plant.literals) & ~(plant.mode_mask | commands)

    def mask(text: str, within: int, complete: bool) -> int:
        """At most one value of each term, or if `complete` exactly one."""
        bits = int(text, 16)
        if (
            bits < 0
            or bits & ~within
            or sum(plant.family[b] for b in bits_of(bits))
            != (within if complete else plant.families(bits))
        ):
            raise ValueError("a state, command or reading does not fit the model")
        return bits

    def hypotheses(listed: list[Any], states: int) -> list[Hypothesis]:
        found = [
            Hypothesis(
                _integer(cost), mask(state, states, True), routes[route], _integer(shortfall)
            )
            for cost, state, route, shortfall in listed
        ]
        if min(each.cost for each in found) != found[0].cost:
            raise ValueError("the states are out of order")
        return found

    history = []
    for moment in dumped["moments"]:
        step, (issued, old, new) = _integer(moment["step"]), moment["masks"]
        issued = None if issued is None else mask(issued, commands, True)
        lost_before, lost = (
            math.inf if cost is None else _integer(cost) for cost in moment["lost"]
        )
        history.append(
            Moment(
                Event(step, issued, mask(old, readings, False), mask(new, readings, False)),
                hypotheses(moment["sources"], plant.mode_mask if step else 0),
                hypotheses(moment["kept"], plant.mode_mask),
                _integer(moment["surprisal"]),
                lost_before,
                lost,
            )
        )
    return history
