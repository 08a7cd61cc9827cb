"""Clause visits of every engine on the switches of estimation runs: the thesis's Tables 2 and 3."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from benchmarks.data import DATA, HAS_DATA
from benchmarks.plants import EXAMPLES
from benchmarks.report import Table
from tms import Stats
from tms.classic import ENGINES
from tms.models import Model, example, load
from tms.solvers.simulation.replay import compare_engines, record_simulation

LIVINGSTONE = {
    "X-34": "examples/pitex_1_04/mainPropulsionSystem.xmpl",
    "X-37": "regress/tests/x37/x37V1p6.l2",
    "circuit breakers": "regress/tests/cb/cb.xmpl",
}


def models() -> Iterator[tuple[str, Model]]:
    yield from ((name, example(name)) for name in EXAMPLES)
    for name, path in LIVINGSTONE.items() if HAS_DATA else ():
        yield name, load(DATA / "livingstone2" / path)


def _savings(stats: dict[str, Stats]) -> list[float]:
    visits = {name: each.visits for name, each in stats.items()}
    saved = [100 * (1 - visits[f"{kind}-wl"] / visits[f"{kind}-c"]) for kind in ("ltms", "itms")]
    return [*saved, visits["itms-wl"] / visits["stack"]]


def run(quick: bool) -> Iterator[Table]:
    recordings = {name: record_simulation(model, 1 if quick else 100) for name, model in models()}
    for search in (False, True):
        mode = "with search" if search else "without search"
        columns = ["Switches", "LTMS: % saved", "ITMS: % saved", "`itms-wl` over `stack`"]
        table = Table(f"savings {mode}", ["Model", *columns])
        runs = []
        for name, recording in recordings.items():
            if quick:
                del recording.switches[3:]
            runs.append(compare_engines(recording, search))
            table.add(name, len(recording.switches), *_savings(runs[-1]))
        totals = {
            engine: Stats(
                *map(sum, zip(*(attrs.astuple(run[engine]) for run in runs), strict=True))
            )
            for engine in ENGINES
        }
        table.add("All", sum(row[1] for row in table.rows), *_savings(totals))
        yield table
        table = Table(f"counters {mode}", ["Engine", "PA", "PUA", "PR", "CA", "CUA", "CR"])
        for engine, stats in totals.items():
            table.add(f"`{engine}`", *attrs.astuple(stats))
        yield table
