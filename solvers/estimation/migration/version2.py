"""Version 2 held a product of tables, over the components and over *helpers* that followed them.

A timed transition had a helper for each digit of a countdown, in base 32. A conditional fault had
two, which carried nothing from step to step that the modes do not.
"""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any, NamedTuple

from tms.models import Model
from tms.models.model import Fallback

from ...diagrams.store import ANY
from ..belief import Belief, Fault
from ..chain.ageing import Edge, Powers, Rest
from ..chain.sites import Path
from ..factors import Pace
from ..filter import Filter, Status
from ..limits import DELAY, MOST_FAULTS, SMALL
from ..reporting import belief_of
from ..storing import LAST_STEP, integer, require, values
from .adopting import SavedRow, adopt

_BASE, _UNIT, _NEVER = 32, 1 << 32, 1 << 61  # of digits; the cost of 1/e; that of the impossible


class _SavedClock(NamedTuple):
    source: str
    steps: int
    digits: dict[str, int]  # by helper, its unit


def _clocks(model: Model, name: str) -> Iterator[_SavedClock]:
    for place, move in enumerate(model.components[name].transitions):
        if isinstance(move, Fallback) and move.after:
            steps = model.steps(move.after)
            units = [_BASE**i for i in range(steps.bit_length()) if _BASE**i <= steps]
            yield _SavedClock(
                move.source, steps, {f"\0{name} {place} {unit}": unit for unit in units}
            )


def age_of(model: Model, name: str, mode: str, digits: Mapping[str, Any]) -> int:
    """The ticks that a component has spent in its mode, by the longest of its countdowns."""
    clocks = [each for each in _clocks(model, name) if each.source == mode]
    if not clocks:
        return 0
    _, steps, units = max(clocks, key=lambda each: each.steps)
    return max(steps - 1 - sum(int(digits[helper]) * unit for helper, unit in units.items()), -1)


def _rates(model: Model) -> dict[str, list[float]]:
    """For the components and then the helpers: the chance of a fault into each mode."""
    found = {
        n: [part.faults.get(m, 0.0) for m in part.modes] for n, part in model.components.items()
    }
    for name in model.components:
        for _, steps, units in _clocks(model, name):
            found |= {n: [0.0] * min(_BASE, steps // unit + 1) for n, unit in units.items()}
    for name, conditions in model.conditions.items():
        part = model.components[name]
        odds = {mode: part.faults[mode] / (1 - part.faults[mode]) for mode in conditions}
        found[name] = [
            odds.get(m, part.faults.get(m, 0.0)) / (1 + sum(odds.values())) for m in part.modes
        ]
        for fault in conditions:
            found[f"\0{name} {fault!r} armed"] = [0.0, 0.0]
            found[f"\0{name} {fault!r} armed, dud"] = [0.0, part.faults[fault]]
    return found


class _SavedTables:
    """Modes are numbered across all components. A row's key packs one place for each of its own."""

    def __init__(self, tracked: Filter, routes: list[Any]) -> None:
        self._tracked, self._model, self._rates = tracked, tracked.model, _rates(tracked.model)
        self._names = list(self._rates)
        modes = [
            (name, place) for name, rates in self._rates.items() for place in range(len(rates))
        ]
        self._routes = [
            [
                (integer(s, 0, LAST_STEP, "a step"), *modes[integer(m, 0, len(modes), "a mode")])
                for s, m in faults
            ]
            for faults in routes
        ]

    def _unpacked(self, names: list[str], key: Any) -> tuple[tuple[int, int], ...]:
        sizes = [len(self._rates[name]) for name in names]
        shifts = [0, *accumulate((size - 1).bit_length() for size in sizes)]
        integer(key, 0, 1 << shifts[-1], "a row")
        places = [key % (1 << shifts[i + 1]) >> shifts[i] for i in range(len(names))]
        return tuple(
            (integer(p, 0, size, "a row"), 0) for p, size in zip(places, sizes, strict=True)
        )

    def _paths(self, table: dict[str, Any], step: int) -> tuple[list[str], list[Path]]:
        numbers = sorted(
            integer(n, 0, len(self._names), "a component") for n in table["components"]
        )
        names, paths = [self._names[number] for number in numbers], {}
        for key, weight, cost, route in table["rows"]:
            require(0 < weight < 2, "a row")
            routes = [
                tuple((s, m) for s, n, m in self._routes[route] if n == name) for name in names
            ]
            paths[key] = (
                self._unpacked(names, key),
                routes,
                weight,
                integer(cost, 0, _NEVER, "a cost") / _UNIT,
                0.0,
            )
        require(paths, "a table")
        if table["rest"] is None:
            return names, list(paths.values())
        since, keys, targets, reached, penalties = table["rest"]
        require(
            len(keys) == len(targets) <= 2 * SMALL and paths.keys() <= {*keys}, "a resting table"
        )
        costs = dict(zip(reached, penalties, strict=True))
        states = [self._unpacked(names, key) for key in keys]
        edges = [
            [
                self._edge(names, self._unpacked(names, target), state, costs.get(key, _NEVER))
                for key, state in zip(keys, states, strict=True)
            ]
            for target in targets
        ]
        powers = Powers(states, [True] * len(keys), False, edges, [[]], self._tracked.sums)
        rest = Rest(powers, integer(since, 0, step + 1, "a step"), list(map(paths.get, keys)))
        return names, rest.paths_at(step)

    def _edge(self, names: list[str], moved: Any, state: Any, penalty: int) -> Edge:
        """From a row after its transitions to another, by faults, with the readings' penalty."""
        chance, cost, faults = math.exp(-penalty / _UNIT), penalty / _UNIT, []
        for site, (name, (before, _), (mode, _)) in enumerate(
            zip(names, moved, state, strict=True)
        ):
            rate, usual = self._rates[name][mode], 1 - math.fsum(self._rates[name])
            stays = usual * (before == mode)
            chance *= stays + rate if self._tracked.sums else max(stays, rate)
            cost += (
                round(math.log(usual / rate) * _UNIT) / _UNIT
                if rate > stays
                else DELAY * (rate > 0)
            )
            faults += [(site, mode)] * (rate > stays)
        return chance, cost if chance else math.inf, tuple(faults)

    def tables(self, dumped: list[dict[str, Any]], step: int) -> Iterator[list[SavedRow]]:
        """A digit in another table than its component's counts as what it likeliest is."""
        model, read = self._model, [self._paths(table, step) for table in dumped]
        usual = {
            n: s[0]
            for names, paths in read
            for n, s in zip(names, max(paths, key=lambda p: p[2])[0], strict=True)
        }
        for names, paths in read:
            rows = []
            for states, routes, chance, cost, _ in paths:
                places = {name: state[0] for name, state in zip(names, states, strict=True)}
                digits, own = (
                    ChainMap(places, usual),
                    [name for name in names if name in model.components],
                )
                ages = {
                    n: age_of(model, n, list(model.components[n].modes)[places[n]], digits)
                    for n in own
                }
                faults = [
                    (s, n, m) for n, route in zip(names, routes, strict=True) for s, m in route
                ]
                rows.append(
                    SavedRow(
                        {name: (places[name], ages[name]) for name in own}, faults, chance, cost
                    )
                )
            yield rows


def _status(tracked: Filter, given: dict[str, Any], shift: int) -> Status:
    """The command that followed the model's own said that the step took no time."""
    pause, listed = len(tracked.model.commands), given["commands"]
    commands = [pair for pair in listed or () if not (shift and pair[0] == pause)]
    pace = Pace.HOLD if listed is None else Pace.PAUSE if len(commands) < len(listed) else Pace.TICK
    step, is_rough = (
        integer(given["step"], -1, LAST_STEP, "a step"),
        given["is_rough"] or given["was_late"],
    )
    return Status(step, values(tracked, commands, True), pace, bool(is_rough), is_pruned=True)


def migrate(dumped: dict[str, Any], tracked: Filter, k: int) -> Belief:
    """Into a filter that has taken no step. Returns the belief, with the faults that were saved."""
    model, file, now, before = (
        tracked.model,
        _SavedTables(tracked, dumped["routes"]),
        dumped["now"],
        dumped["before"],
    )
    shift = any(any(_clocks(model, name)) for name in model.components)
    readings, undone = (
        values(tracked, [(term - shift, value) for term, value in each["readings"]], False, ANY)
        for each in (now, before)
    )
    status, earlier = (_status(tracked, each["status"], shift) for each in (now, before))
    require(earlier.step == status.step - 1 >= -1 and ANY not in readings.values(), "a step")
    if earlier.step >= 0:
        replaced = {each for table in before["tables"] for each in table["components"]}
        kept = [table for table in now["tables"] if replaced.isdisjoint(table["components"])]
        old = {term: value for term, value in (readings | undone).items() if value != ANY}
        adopt(tracked, earlier, file.tables([*kept, *before["tables"]], earlier.step), old)
    tables = list(file.tables(now["tables"], status.step))
    tracked.last = adopt(tracked, status, tables, readings)
    belief = belief_of(tracked, k)
    belief.revised = bool(now["status"]["is_revised"])
    for state in belief:
        state.faults[:] = _faults(model, tables, state.modes)
    return belief


def _faults(model: Model, tables: list[list[SavedRow]], modes: dict[str, str]) -> list[Fault]:
    """A chain shares routes among states, where a table had one for each."""
    names = {name: list(part.modes) for name, part in model.components.items()}
    order, found = {name: place for place, name in enumerate(names)}, []
    for rows in tables:
        alike = [r for r in rows if all(names[n][m] == modes[n] for n, (m, _) in r.states.items())]
        faults = max(alike, key=lambda row: row.chance).faults if alike else ()
        found += [(step, name, names[name][mode]) for step, name, mode in faults if name in names]
    return sorted(found, key=lambda fault: (fault[0], order[fault[1]]))[-MOST_FAULTS:]
