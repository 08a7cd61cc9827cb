"""The context switch beside the fastest peer, on every kind of workload."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import geometric_mean
from time import perf_counter

from benchmarks import circuits, peers, workloads
from benchmarks.data import HAS_DATA
from benchmarks.plants import plants
from benchmarks.plot import draw_ratios
from benchmarks.report import Table
from benchmarks.workloads import Workload

_COLUMNS = ["Theory", "Clauses", "Ours, µs", "Peer, µs", "Ratio", "Fastest peer"]


def time_per_switch(workload: Workload, resupport: str = "aggressive", runs: int = 3) -> float:
    """The mean from a freshly loaded engine, first switch included; the best of some runs."""
    best = float("inf")
    keys = sorted(workload.switches[0])
    for _ in range(runs):
        switch = workload.engine(resupport).switch
        if keys == ["assume", "retract"]:  # as a program would write it, without `**`
            pairs = [(each["assume"], each["retract"]) for each in workload.switches]
            start = perf_counter()
            for assume, retract in pairs:
                switch(assume=assume, retract=retract)
        else:
            start = perf_counter()
            for arguments in workload.switches:
                switch(**arguments)
        best = min(best, perf_counter() - start)
    return best / len(workload.switches)


def churn(workload: Workload, resupport: str) -> float:
    engine = workload.engine(resupport)
    before = engine.stats
    changes = (engine.switch(**switch) for switch in workload.switches)
    needed = sum(len(change.assigned) + len(change.unassigned) for change in changes)
    made = engine.stats - before
    return (made.assigned + made.unassigned) / needed


def _all_workloads(quick: bool) -> Iterator[tuple[str, Workload]]:
    count = 40 if quick else 2000
    names = list(circuits.PUBLIC)[: 1 if quick else None] if HAS_DATA else []
    small = [*map(circuits.public, names), circuits.generated(10_000)]
    large = [] if quick else [circuits.generated(1_000_000)]
    for circuit in small + large:
        yield "drift", workloads.flips(circuit, count)
    if not quick:
        yield "drift", workloads.flips(circuits.generated(10_000_000), count)
    for circuit in small + large:
        rounds = min(count, max(40, 2_000_000 // len(circuit.gates)))
        yield "dense", workloads.flips(circuit, rounds, len(circuit.inputs) // 2)
    for circuit in small:
        yield "swap", workloads.swaps(circuit, count)
    for circuit in small:
        yield "turnover", workloads.turnover(circuit, count)
    for name in workloads.FEATURE_MODELS if HAS_DATA else ():
        yield "configuration", workloads.configuration(name, count)
    for name, model, scenarios in plants(8 if quick else 200):
        yield "estimator", workloads.recorded(name, model, scenarios[0])


def run(quick: bool) -> Iterator[Table]:
    budget = 0.005 if quick else 0.25
    tables: dict[str, Table] = {}
    drifts = []
    for kind, workload in _all_workloads(quick):
        is_large = workload.size() > 500_000
        peers.verify(workload, 2 if is_large else 20)
        ours = time_per_switch(workload, runs=1 if is_large else 3)
        theirs, who = peers.fastest(workload, budget)
        table = tables.setdefault(kind, Table(kind, _COLUMNS))
        table.add(workload.name, workload.size(), 1e6 * ours, 1e6 * theirs, theirs / ours, who)
        if kind == "drift" and not is_large:
            drifts.append((workload, ours))
    ratios = {kind: {row[0]: row[4] for row in table.rows} for kind, table in tables.items()}
    tables["dense"].add(
        "Geometric mean", None, None, None, geometric_mean(ratios["dense"].values()), ""
    )
    tables["drift"].draw = lambda folder: draw_ratios(ratios, folder / "switching.png")
    yield from tables.values()

    table = Table(
        "churn",
        ["Theory", "Churn", "Conservative: churn", "Its time over ours", "z3's", "`ltms`'s"],
    )
    for workload, ours in drifts:
        others = [time_per_switch(workload, "conservative")]
        others += [peer(workload, budget) for peer in (peers.z3_time, peers.ltms_time)]
        churns = churn(workload, "aggressive"), churn(workload, "conservative")
        table.add(workload.name, *churns, *(seconds and seconds / ours for seconds in others))
    means = (geometric_mean(row[column] for row in table.rows) for column in (1, 2, 3))
    table.add("Geometric mean", *means, None, None)
    yield table
