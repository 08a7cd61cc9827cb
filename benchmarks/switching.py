"""The context switch beside the fastest peer, on every kind of workload."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks import circuits, peers, watches, workloads
from benchmarks.circuits import Circuit, signals_of
from benchmarks.data import HAS_DATA
from benchmarks.plants import plants
from benchmarks.plot import draw_ratios
from benchmarks.report import Table, agree, race
from benchmarks.workloads import Workload

_COLUMNS = ["Theory", "Clauses", "Ours, µs", "Peer, µs", "Ratio", "Spread", "Fastest peer"]


def time_per_switch(workload: Workload, resupport: str = "aggressive") -> float:
    """The mean from a freshly loaded engine, first switch included."""
    switch = workload.engine(resupport).switch
    if sorted(workload.switches[0]) == ["assume", "retract"]:  # as a program would, without `**`
        # The lists are made afresh, as the peers' are, or we alone would fetch them from memory.
        pairs = [(list(each["assume"]), list(each["retract"])) for each in workload.switches]
        start = perf_counter()
        for assume, retract in pairs:
            switch(assume=assume, retract=retract)
    else:
        start = perf_counter()
        for arguments in workload.switches:
            switch(**arguments)
    return (perf_counter() - start) / len(workload.switches)


def churn(workload: Workload, resupport: str) -> float:
    engine = workload.engine(resupport)
    before = engine.stats
    changes = (engine.switch(**switch) for switch in workload.switches)
    needed = sum(len(change.assigned) + len(change.unassigned) for change in changes)
    made = engine.stats - before
    return (made.assigned + made.unassigned) / needed


def _warming(workload: Workload) -> float:
    """The time for a label in the first tenth of the switches, over that in the rest."""
    pairs = [(list(each["assume"]), list(each["retract"])) for each in workload.switches]
    parts, times = (pairs[: len(pairs) // 10], pairs[len(pairs) // 10 :]), []
    switch = workload.engine().switch
    labels = [sum(len(switch(assume=a, retract=r).assigned) for a, r in part) for part in parts]
    switch = workload.engine().switch
    for part, count in zip(parts, labels, strict=True):
        start = perf_counter()
        for assume, retract in part:
            switch(assume=assume, retract=retract)
        times.append((perf_counter() - start) / count)
    return times[0] / times[1]


def _small_circuits(quick: bool) -> list[Circuit]:
    names = (
        ["c432", "c6288", "c7552", "s38417", "b17_C"][: 1 if quick else None] if HAS_DATA else []
    )
    return [*map(circuits.public, names), circuits.generated(10_000)]


def _all_workloads(quick: bool) -> Iterator[tuple[str, Workload]]:
    count = 40 if quick else 2000
    small = _small_circuits(quick)
    large = [] if quick else [circuits.generated(1_000_000)]
    for circuit in small + large:
        yield "drift", workloads.flips(circuit, count)
    for circuit in small + large:
        rounds = min(count, max(40, 2_000_000 // len(circuit.gates)))
        yield "dense", workloads.flips(circuit, rounds, len(circuit.inputs) // 2)
    for circuit in small:
        yield "swap", workloads.swaps(circuit, count)
    for circuit in small[::2]:
        yield "turnover", workloads.turnover(circuit, count)
    for name in workloads.FEATURE_MODELS if HAS_DATA else ():
        yield "configuration", workloads.configuration(name, count)
    for name, model, scenarios in plants(8 if quick else 200):
        yield "estimator", workloads.recorded(name, model, scenarios[0])


def _add_row(table: Table, workload: Workload, budget: float, runs: int) -> None:
    is_large = workload.size() > 500_000
    peers.verify(workload, 2 if is_large else 20)
    name, route = peers.fastest(workload, budget)
    times = race(
        lambda _: time_per_switch(workload),
        lambda _: peers.time_per_switch(workload, name, route, budget),
        3 if is_large else runs,
    )
    table.add(workload.name, workload.size(), *times.cells(1e6), f"{name} `{route}`")


def _for_simulator(gate: list[list[int]]) -> tuple[int, list[int]]:
    output, *rest = gate[-1]
    if len(gate[0]) == 3:
        return 2, [output, *signals_of(gate)[1:]]
    return 1, [output, *(-each for each in rest)]


def _label_row(table: Table, circuit: Circuit, count: int, testbed: Path, runs: int) -> None:
    workload = workloads.flips(circuit, count)
    engine = workload.engine()
    flipped = sum(len(engine.switch(**switch).assigned) for switch in workload.switches)
    lines = list(map(_for_simulator, circuit.along_the_flow().gates))
    lines += [(3, workload.assumed), (4, [switch["assume"][0] for switch in workload.switches])]

    def simulated(_: int) -> float:
        *counts, seconds = watches.ask(testbed, "simulate", constraints=lines)
        agree([flipped, sum(label > 0 for label in engine.labels())], counts, circuit.name)
        return seconds / flipped

    times = race(lambda _: time_per_switch(workload) * count / flipped, simulated, runs)
    first = median(_warming(workload) for _ in range(runs))
    churns = churn(workload, "aggressive"), churn(workload, "conservative")
    others = (peer(workload, count / 20_000) for peer in (peers.z3_time, peers.ltms_time))
    slower = (seconds and seconds * count / flipped / times.ours for seconds in others)
    table.add(circuit.name, flipped / count, *times.cells(1e9), first, *churns, *slower)


def run(quick: bool) -> Iterator[Table]:
    budget, runs = (0.005, 1) if quick else (0.06, 7)
    tables: dict[str, Table] = {}
    for kind, workload in _all_workloads(quick):
        _add_row(tables.setdefault(kind, Table(kind, _COLUMNS)), workload, budget, runs)
    ratios = {kind: {row[0]: row[4] for row in table.rows} for kind, table in tables.items()}
    mean = geometric_mean(ratios["dense"].values())
    tables["dense"].add("Geometric mean", None, None, None, mean, "", "")
    tables["drift"].draw = lambda folder: draw_ratios(ratios, folder / "switching.png")
    yield from tables.values()

    columns = ["Labels a switch", "Ours, ns a label", "Simulator, ns", "Ratio", "Spread"]
    table = Table(
        "labels",
        [
            "Theory",
            *columns,
            "First 200",
            "Churn",
            "Conservative",
            "z3 over ours",
            "`ltms` over ours",
        ],
    )
    with TemporaryDirectory() as folder:
        testbed = watches.build(Path(folder))
        for circuit in _small_circuits(quick):
            _label_row(table, circuit, 40 if quick else 2000, testbed, runs)
    yield table
