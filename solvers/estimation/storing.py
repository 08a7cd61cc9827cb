"""A filter as JSON values and back. What is read back is checked, since the file can be forged.

Only the belief is stored, and the way back to before the last step. Verdicts, penalties and ties
follow from it.
"""

from __future__ import annotations

import math
from typing import Any

import attrs

from .costs import GREATEST, NEVER
from .filter import Difference, Filter, Status
from .product import Quiet, Table
from .tables.dependence import Probe
from .tables.routes import MOST_FAULTS, faults_of, route_of
from .tables.rows import Rows
from .tables.shapes import SMALL, Shape

_LAST_STEP = 1 << 60


def dump(tracked: Filter) -> dict[str, Any]:
    routes: dict[tuple[Any, ...], int] = {}

    def table_of(table: Table) -> dict[str, Any]:
        rows = map(table.rows.row, range(len(table.rows)))
        return {
            "components": table.rows.shape.components,
            "whole": table.rows.shape.is_whole,
            "anchor": table.rows.anchor,
            "rows": [
                [*row, routes.setdefault(tuple(faults_of(route)), len(routes))]
                for *row, route in rows
            ],
            "probes": [[probe[:2] for probe in each] for each in (table.before, table.after)],
            "rest": table.rest and [table.rest.since, *(table.quiet or ())],
        }

    def moment(difference: Difference) -> dict[str, Any]:
        status = attrs.asdict(difference.status)
        for name in ("commands", "aside"):
            status[name] = None if status[name] is None else sorted(status[name].items())
        return {
            "status": status,
            "tables": [table_of(table) for table in sorted(difference.tables, key=lambda t: t.id)],
            "readings": sorted(difference.readings.items()),
            "reach": [
                [component, hex(modes)] for component, modes in sorted(difference.reach.items())
            ],
        }

    now = Difference(
        tracked.status, tracked.product.tables(), tracked.readings, dict(enumerate(tracked.reach))
    )
    return {"now": moment(now), "before": moment(tracked.last), "routes": list(routes)}


def require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(f"{what} does not fit the model")


def integer(value: Any, least: int, limit: int, what: str) -> int:
    require(type(value) is int and least <= value < limit, what)
    return int(value)


class _Reader:
    def __init__(self, tracked: Filter, routes: list[Any]) -> None:
        self.tracked = tracked
        self.numbering = tracked.numbering
        self.routes = [
            route_of(
                (integer(step, 0, _LAST_STEP, "a step"), self.mode(mode))
                for step, mode in faults[-2 * MOST_FAULTS :]
            )
            for faults in routes
        ]

    def mode(self, value: Any) -> int:
        return integer(value, 0, len(self.numbering.modes), "a mode")

    def component(self, value: Any) -> int:
        return integer(value, 0, len(self.numbering.components), "a component")

    def values(self, pairs: Any, are_commands: bool, least: int = 0) -> dict[int, int]:
        count, values = self.numbering.command_count, self.numbering.values
        first, limit = (0, count) if are_commands else (count, len(values))
        return {
            integer(term, first, limit, "a variable"): integer(
                value, least, len(values[term]), "a value"
            )
            for term, value in pairs
        }

    def key(self, value: Any, shape: Shape) -> int:
        modes = shape.modes(integer(value, 0, 1 << shape.bits, "a row"))
        ranges = map(self.numbering.modes_of, shape.components)
        require(all(mode in each for mode, each in zip(modes, ranges, strict=True)), "a row")
        return int(value)

    def probes(self, listed: Any, shape: Shape) -> tuple[Probe, ...]:
        found = tuple(
            Probe(float(w), tuple(map(self.mode, modes)), shape.components) for w, modes in listed
        )
        for weight, modes, _ in found:
            owners = {self.numbering.owner[mode] for mode in modes}
            require(
                0 < weight < math.inf and len(modes) == len(owners & {*shape.components}), "a probe"
            )
        return found

    def table(self, dumped: dict[str, Any], step: int) -> Table:
        shape = Shape(
            self.tracked.odds, map(self.component, dumped["components"]), bool(dumped["whole"])
        )
        rows = Rows(shape, self.key(dumped["anchor"], shape))
        for key, weight, cost, route in dumped["rows"]:
            require(rows.find(self.key(key, shape)) < 0 and 1e-250 < weight < 2, "a row")
            rows.append(key, weight, integer(cost, 0, GREATEST + 1, "a cost"), self.routes[route])
        require(rows.find(rows.anchor) >= 0, "an anchor")
        before, after = (self.probes(listed, shape) for listed in dumped["probes"])
        table = Table(rows, before, after)
        if dumped["rest"] is None:
            return table
        since, *columns, penalties = dumped["rest"]
        keys, targets, reached = ([self.key(key, shape) for key in column] for column in columns)
        quiet = Quiet(
            keys, targets, reached, [integer(p, -NEVER, NEVER + 1, "a cost") for p in penalties]
        )
        require(shape.states <= SMALL and len({*keys}) == len(keys), "a resting table")
        require(keys[: len(rows)] == rows.key_list(), "a resting table")
        require(targets[keys.index(rows.anchor)] == rows.anchor, "a resting table")
        require(penalties[reached.index(rows.anchor)] == 0, "a resting table")
        return self.tracked.sleep.laid_down(table, integer(since, 0, step + 1, "a step"), quiet)

    def moment(self, dumped: dict[str, Any]) -> Difference:
        given = dumped["status"]
        status = Status(
            integer(given["step"], -1, _LAST_STEP, "a step"),
            None if given["commands"] is None else self.values(given["commands"], True),
            self.values(given["aside"], False),
            list(map(self.mode, given["expected"])),
            *(bool(given[flag]) for flag in ("is_rough", "was_late", "is_revised")),
        )
        return Difference(
            status,
            [self.table(table, status.step) for table in dumped["tables"]],
            self.values(dumped["readings"], False, least=-1),
            {self.component(component): int(modes, 16) for component, modes in dumped["reach"]},
        )


def restore(dumped: dict[str, Any], tracked: Filter) -> None:
    """Into a filter that has taken no step."""
    reader = _Reader(tracked, dumped["routes"])
    now, before = reader.moment(dumped["now"]), reader.moment(dumped["before"])
    require(before.status.step == now.status.step - 1, "a step")
    held, replaced = (
        [c for t in each.tables for c in t.rows.shape.components] for each in (now, before)
    )
    require(sorted(held) == list(range(len(tracked.numbering.components))), "the set of tables")
    changed = set(replaced)
    require(len(changed) == len(replaced), "the set of tables")
    for table in now.tables:
        is_new = table.rest is None or table.rest.since == now.status.step
        require(
            len(changed.intersection(table.rows.shape.components))
            == is_new * len(table.rows.shape.components),
            "the set of tables",
        )
    tracked.swap(now)
    tracked.last = before
    tracked.product.stir_all()
    tracked.product.sync()
    require(not tracked.product.evidence.refuted or now.status.is_rough, "the belief")
