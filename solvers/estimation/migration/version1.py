"""Opens estimators saved in version 1, which held the `k` best states of each of their last steps.

The belief that was saved is shown until the next step. Behind it, the filter starts from the oldest
states in the file and takes the saved steps again, which recovers what those states had dropped.
"""

from __future__ import annotations

import math
from typing import Any

import attrs

from tms.models import Model, ModelError

from ..belief import Belief, State
from ..factors import Pace
from ..filter import Filter, Status, UnfitError
from ..storing import LAST_STEP, integer, require
from .adopting import SavedRow, adopt

_UNIT = 1 << 44  # the cost of a factor of 1/e


class _SavedHistory:
    """A mask has a bit for each mode, and then for each value of each command and observable."""

    def __init__(self, history: dict[str, Any], tracked: Filter) -> None:
        self._model = model = tracked.model
        parts, terms = model.components, tracked.logic.terms
        self._modes = [(name, place) for name in parts for place in range(len(parts[name].modes))]
        self._values = [
            (t, v) for t, name in enumerate(terms) for v in range(len(model.domains[name]))
        ]
        self._routes = [
            [
                (integer(step, 0, LAST_STEP, "a step"), name, list(parts[name].modes).index(mode))
                for step, name, mode in faults
            ]
            for faults in history["routes"]
        ]

    def _bits(self, mask: str) -> list[int]:
        return [place for place, digit in enumerate(reversed(f"{int(mask, 16):b}")) if int(digit)]

    def terms(self, mask: str, are_commands: bool) -> dict[int, int]:
        places = [place - len(self._modes) for place in self._bits(mask)]
        values = dict(self._values[integer(p, 0, len(self._values), "a value")] for p in places)
        count = len(self._model.commands)
        require(all((term < count) == are_commands for term in values), "a value")
        return {term: value for term, value in values.items() if value or not are_commands}

    def rows(self, listed: list[Any]) -> list[SavedRow]:
        found = []
        for cost, mask, route, shortfall in listed:
            modes = [self._modes[bit] for bit in self._bits(mask)]
            require([name for name, _ in modes] == list(self._model.components), "a state")
            cost = integer(cost - listed[0][0], 0, 1 << 200, "a cost") / _UNIT
            own = cost + integer(shortfall, -16, 1 << 200, "a cost") / _UNIT
            states = {name: (mode, 0) for name, mode in modes}
            found.append(SavedRow(states, self._routes[route], math.exp(-cost), own))
        require(found, "a belief")
        return found


def _replay(moments: list[Any], file: _SavedHistory, tracked: Filter) -> None:
    if step := integer(moments[0]["step"], 0, LAST_STEP, "a step"):
        readings, rows = file.terms(moments[0]["masks"][1], False), file.rows(moments[0]["sources"])
        adopt(tracked, Status(step - 1, is_pruned=True), [rows], readings)
    for moment in moments:
        commands, _, readings = moment["masks"]
        require(moment["step"] == tracked.status.step + 1, "a step")
        issued, pace = (
            ({}, Pace.HOLD) if commands is None else (file.terms(commands, True), Pace.TICK)
        )
        tracked.advance(issued, pace, tracked.changes_to(file.terms(readings, False)))


def migrate(state: dict[str, Any], tracked: Filter) -> Belief:
    """Brings a filter that has taken no step up to the file, and returns the saved belief."""
    file, moments = _SavedHistory(state["history"], tracked), state["history"]["moments"]
    kept = file.rows(moments[-1]["kept"])
    try:
        _replay(moments, file, tracked)
    except (UnfitError, ModelError):  # in a state that version 1 never considered
        still = {
            **moments[-1],
            "sources": moments[-1]["kept"],
            "masks": [None, *moments[-1]["masks"][2:] * 2],
        }
        require(still["step"], "a state")
        _replay([still], file, tracked)
    exact, revised = map(bool, state["flags"])
    tracked.status = attrs.evolve(tracked.status, is_rough=tracked.status.is_rough or not exact)
    names = {name: list(part.modes) for name, part in tracked.model.components.items()}
    states = [
        State(
            {name: names[name][mode] for name, (mode, _) in row.states.items()},
            row.chance / math.fsum(each.chance for each in kept),
            [(at, name, names[name][mode]) for at, name, mode in row.faults],
        )
        for row in kept
    ]
    return Belief(states, tracked.status.step, exact, revised)


def dump_belief(belief: Belief) -> list[Any]:
    """For an estimator that is saved again before its next step."""
    return [
        [attrs.astuple(state, recurse=False) for state in belief],
        belief.step,
        belief.exact,
        belief.revised,
    ]


def restore_belief(dumped: list[Any], model: Model) -> Belief:
    listed, step, exact, revised = dumped
    states = [State(dict(modes), float(p), list(map(tuple, faults))) for modes, p, faults in listed]
    for state in states:
        require(
            all(state.modes[name] in part.modes for name, part in model.components.items()),
            "a state",
        )
    require(states, "a belief")
    return Belief(states, int(step), bool(exact), bool(revised))
