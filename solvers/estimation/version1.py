"""Opens estimators saved in version 1, which held the `k` best states of each of their last steps.

The belief that was saved is shown until the next step. Behind it, the filter starts from the oldest
states in the file and takes the saved steps again, which recovers what those states had dropped.
"""

from __future__ import annotations

import math
from typing import Any

import attrs

from tms.models import Model, ModelError

from .belief import Belief, State
from .costs import GREATEST, UNIT, weight_of
from .filter import Difference, Filter, Status, UnfitError
from .product import Table
from .regrouping import split
from .storing import integer, require
from .tables.routes import route_of
from .tables.rows import Rows
from .tables.shapes import WIDEST, Shape

_OLD_UNIT = 1 << 44  # the cost of a factor of 1/e
_Hypothesis = tuple[
    int, int, list[int], list[tuple[int, int]]
]  # cost, that of its route, modes, faults


class _File:
    """A mask has a bit for each mode, and then for each value of each command and observable."""

    def __init__(self, history: dict[str, Any], tracked: Filter) -> None:
        self.numbering = numbering = tracked.numbering
        self.values = [
            (term, value) for term, each in enumerate(numbering.values) for value in each.values()
        ]
        self.routes = [
            [
                (integer(step, 0, 1 << 60, "a step"), numbering.mode(name, mode))
                for step, name, mode in faults
            ]
            for faults in history["routes"]
        ]

    def _bits(self, mask: str) -> list[int]:
        return [place for place, digit in enumerate(reversed(f"{int(mask, 16):b}")) if int(digit)]

    def terms(self, mask: str, are_commands: bool) -> dict[int, int]:
        places = [place - len(self.numbering.modes) for place in self._bits(mask)]
        values = dict(
            self.values[integer(place, 0, len(self.values), "a value")] for place in places
        )
        require(
            all((term < self.numbering.command_count) == are_commands for term in values), "a value"
        )
        return {term: value for term, value in values.items() if value or not are_commands}

    def hypotheses(self, listed: list[Any]) -> list[_Hypothesis]:
        found = []
        for cost, mask, route, shortfall in listed:
            modes = self._bits(mask)
            owners = [self.numbering.owner[mode] for mode in modes]
            require(owners == list(range(len(self.numbering.components))), "a state")
            cost = integer(cost - listed[0][0], 0, 1 << 200, "a cost")
            found.append(
                (
                    cost,
                    cost + integer(shortfall, -16, 1 << 200, "a cost"),
                    modes,
                    self.routes[route],
                )
            )
        require(found, "a belief")
        return found


def _tables(hypotheses: list[_Hypothesis], tracked: Filter) -> list[Table]:
    """The components in which the states differ share tables, as few as their width allows."""
    groups: list[list[int]] = [[]]
    tables = []
    for component, cluster in enumerate(tracked.product.clusters):
        if component != cluster[0]:
            continue
        if len({tuple(modes[each] for each in cluster) for _, _, modes, _ in hypotheses}) == 1:
            groups.insert(0, cluster)
        elif sum(map(tracked.odds.bits, [*cluster, *groups[-1]])) <= WIDEST:
            groups[-1] = sorted([*groups[-1], *cluster])
        else:
            groups.append(cluster)
    for group in filter(None, groups):
        shape = Shape(tracked.odds, group)
        keys = [
            shape.key([modes[component] for component in group]) for _, _, modes, _ in hypotheses
        ]
        rows = Rows(shape, keys[0])
        for key, (cost, route_cost, _, faults) in zip(keys, hypotheses, strict=True):
            route = route_of(each for each in faults if tracked.numbering.owner[each[1]] in group)
            rows.add(key, weight_of(_converted(cost)), _converted(route_cost), route)
        parts, _ = split(rows.normalise(), tracked.numbering.owner, tracked.product.clusters)
        tables += [Table(part, (), tracked.sleep.probes_after(part)) for part in parts]
    return tables


def _converted(cost: int) -> int:
    return max(0, min(cost * UNIT // _OLD_UNIT, GREATEST))


def _replay(moments: list[Any], file: _File, tracked: Filter) -> None:
    if step := integer(moments[0]["step"], 0, 1 << 60, "a step"):
        numbering, plans = tracked.numbering, tracked.sleep.moves.idle_plans
        tables = _tables(file.hypotheses(moments[0]["sources"]), tracked)
        anywhere = {i: (1 << len(numbering.modes_of(i))) - 1 for i in range(len(plans))}
        readings = tracked.changes_to(file.terms(moments[0]["masks"][1], False))
        tracked.swap(Difference(Status(step - 1), tables, readings, anywhere))
        tracked.product.sync()
        require(not tracked.product.evidence.refuted, "a state")
    for moment in moments:
        commands, _, readings = moment["masks"]
        require(moment["step"] == tracked.status.step + 1, "a step")
        issued = None if commands is None else file.terms(commands, True)
        tracked.advance(issued, tracked.changes_to(file.terms(readings, False)))


def migrate(state: dict[str, Any], tracked: Filter) -> Belief:
    """Brings a filter that has taken no step up to the file, and returns the saved belief."""
    file, moments = _File(state["history"], tracked), state["history"]["moments"]
    kept = file.hypotheses(moments[-1]["kept"])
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
    weights = [math.exp(-cost / _OLD_UNIT) for cost, *_ in kept]
    named = tracked.numbering.named
    states = [
        State(
            dict(map(named, modes)),
            weight / math.fsum(weights),
            [(at, *named(mode)) for at, mode in faults],
        )
        for weight, (_, _, modes, faults) in zip(weights, kept, strict=True)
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
