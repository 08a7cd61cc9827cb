"""Whether a switch costs what it changes; loading; and memory."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

from pysat.formula import CNF
from pysat.solvers import Minisat22

from benchmarks import circuits, peers, workloads
from benchmarks.memory import in_new_process, megabytes
from benchmarks.report import Table, agree, race, timing
from benchmarks.switching import time_per_switch
from benchmarks.workloads import Clauses, Workload, random_groups
from tms import TMS, read_cnf
from tms.solvers import CDCL

# Clauses that hold the changing atom 1 without being affected, given two more atoms; and whether
# the first of those is assumed.
_HUBS: dict[str, tuple[Callable[[int, int], list[int]], bool]] = {
    "hub in open long clauses": (lambda a, b: [-1, a, b], False),
    "hub in satisfied long clauses": (lambda a, b: [1, b, a], True),
    "hub in satisfied binary clauses": (lambda a, _: [-1, a], True),
}


def _hub(name: str, clauses: int, switches: int) -> Workload:
    clause, satisfied = _HUBS[name]
    others = range(100, 100 + 2 * clauses, 2)
    chain = [[-i, i + 1] for i in range(1, 10)]
    flips = [{"assume": [-sign], "retract": [sign]} for sign in (1, -1) * (switches // 2)]
    assumed = [1, *(others if satisfied else ())]
    return Workload(name, chain + [clause(a, a + 1) for a in others], assumed, flips)


def _searching(base: Clauses, count: int, seed: int) -> float:
    """Seconds a round, on the first ten blocks and after a first model."""
    solver = CDCL(engine := _load(base), seed=seed)
    solver.solve()
    groups = random_groups(base[:9600], count, seed)
    start = perf_counter()
    for group in groups:
        engine.add("more", group)
        solver.solve()
        engine.remove("more")
    return (perf_counter() - start) / count


def _locality(quick: bool) -> Table:
    scale, switches = (100, 200) if quick else (1, 100_000)
    table = Table(
        "locality", ["Change", "Clauses", "µs", "With ten times as many, µs", "Ratio", "Spread"]
    )
    sizes = (100_000 // scale, 1_000_000 // scale)
    pairs = [[workloads.flips(circuits.generated(size), switches, among=30) for size in sizes]]
    pairs += [[_hub(name, size // 10, switches) for size in sizes] for name in _HUBS]
    for name, (small, large) in zip(["one block's inputs", *_HUBS], pairs, strict=True):
        peers.verify(Workload(name, small.base, small.assumed, small.switches[:50]), 10)
        times = race(*(lambda _, w=each: time_per_switch(w) for each in (small, large)), 3)
        table.add(name, small.size(), *times.cells(1e6))
    bases = [circuits.generated(size).clauses() for size in sizes]
    times = race(*(partial(_searching, base, switches // 5) for base in bases), 3)
    table.add("add three clauses, solve, remove", len(bases[0]), *times.cells(1e6))
    return table


def _load(clauses: object) -> TMS:
    engine = TMS()
    engine.add("all", clauses)
    return engine


def _peak(ours: bool, size: int) -> float:
    """Above the interpreter's own, with the clauses streamed in and every atom then labelled."""
    inputs = [first + i for first in range(1, size // 960 * 330, 330) for i in range(30)]
    clauses = (clause for gate in circuits.generated_gates(size) for clause in gate)
    before = megabytes(peak=True)
    answer = _load(clauses).assume(*inputs).consistent if ours else Minisat22(clauses).solve(inputs)
    agree(answer, True, "loading")
    return max(megabytes(peak=True) - before, 0.1)


def _loading(quick: bool) -> Table:
    size = 20_000 if quick else 1_000_000
    clauses = circuits.generated(size).clauses()
    table = Table("loading", [f"{len(clauses):,} clauses", "Ours", "PySAT", "Ratio", "Spread"])
    runs = 1 if quick else 3
    loaders = [
        timing(lambda make=make: make().append_formula(clauses)) for make in peers.SOLVERS.values()
    ]
    fastest = min(loaders, key=lambda loader: loader(0))
    table.add("From lists, s", *race(timing(_load, clauses), fastest, runs).cells(1))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "circuit.cnf")
        CNF(from_clauses=clauses).to_file(path)
        agree(read_cnf(path).engine().clauses("cnf"), clauses, "DIMACS")
        ours = timing(lambda: read_cnf(path).engine())
        times = race(ours, timing(lambda: Minisat22(CNF(from_file=path))), runs)
    table.add("From DIMACS, s", *times.cells(1))
    peaks = (lambda _, side=side: in_new_process(_peak, side, size) for side in (True, False))
    table.add("Peak memory, MB", *race(*peaks, runs).cells(1))
    return table


def _cycles(count: int, named: bool) -> list[float]:
    circuit = circuits.generated(10_000)
    engine = workloads.flips(circuit, 0).engine()
    figures = []
    for quarter in range(4):
        start = perf_counter()
        for i in range(quarter * count // 4, (quarter + 1) * count // 4):
            x = 10**6 + 2 * i
            a, b, not_a = (f"a{i}", f"b{i}", f"~a{i}") if named else (x, x + 1, -x)
            gained = engine.add(i, [[a, 1], [a, -1], [not_a, b]])
            lost = engine.remove(i)
        figures += [4e6 * (perf_counter() - start) / count, megabytes()]
        agree((gained.assigned, lost.unassigned), ({a, b}, {a, b}), "add and remove")
    return [figures[0], figures[6], figures[1], figures[7]]


def run(quick: bool) -> Iterator[Table]:
    yield _locality(quick)
    yield _loading(quick)
    count = 1000 if quick else 1_000_000
    columns = ["First quarter, µs a cycle", "Last quarter", "MB after the first", "After the last"]
    table = Table("cycles", [f"{count:,} cycles on new atoms", *columns])
    for name in ("numbered", "named"):
        table.add(name, *in_new_process(_cycles, count, name == "named"))
    yield table
