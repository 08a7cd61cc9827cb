"""Stuck-at test generation: add a gate's faulty fan-out cone and its miter, solve, and remove."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from random import Random
from statistics import geometric_mean
from time import perf_counter
from typing import Any

from benchmarks import circuits, peers
from benchmarks.circuits import Circuit, gate_clauses, signals_of
from benchmarks.data import HAS_DATA
from benchmarks.report import Table, agree, race
from benchmarks.workloads import Clauses
from tms import TMS
from tms.solvers import CDCL

Answers = list[bool | None]


@dataclass
class Fault:
    cone: Clauses  # on atoms above the circuit's
    alone: Clauses  # the same with the gates that it needs, numbered from 1


def _reached(starts: Iterable[int], neighbours: dict[int, list[int]]) -> set[int]:
    seen, pending = set(starts), list(starts)
    while pending:
        new = set(neighbours.get(pending.pop(), ())) - seen
        seen |= new
        pending += new
    return seen


def _renamed(clauses: Clauses, names: dict[int, int]) -> Clauses:
    return [[names.get(abs(n), abs(n)) * (1 if n > 0 else -1) for n in each] for each in clauses]


def faults(circuit: Circuit, how_many: int, seed: int) -> list[Fault]:
    rng = Random(seed)
    gates = {signals_of(gate)[0]: gate for gate in circuit.gates}
    sources = {signal: signals_of(gate)[1:] for signal, gate in gates.items()}
    readers = defaultdict(list)
    for signal, inputs in sources.items():
        for each in inputs:
            readers[each].append(signal)
    found = []
    in_order = partial(sorted, key={signal: place for place, signal in enumerate(gates)}.get)
    for site in rng.sample(sorted(gates), how_many):
        stuck, affected = rng.choice((1, -1)), in_order(_reached([site], readers))
        fresh = count(max(gates) + 1)
        faulty = dict(zip(affected, fresh, strict=False))
        cone = [[stuck * faulty[site]], [-stuck * site]]
        cone += _renamed(
            [clause for each in affected if each != site for clause in gates[each]], faulty
        )
        differs = dict(zip(sorted(faulty.keys() & set(circuit.outputs)), fresh, strict=False))
        for output, atom in differs.items():
            cone += gate_clauses("xor", atom, [output, faulty[output]])
        cone.append(list(differs.values()))
        support = in_order(_reached(affected, sources) & gates.keys())
        alone = [clause for signal in support for clause in gates[signal]] + cone
        atoms = sorted({abs(literal) for clause in alone for literal in clause})
        found.append(Fault(cone, _renamed(alone, dict(zip(atoms, count(1))))))
    return found


def ours(base: Clauses, cones: list[Clauses], seed: int) -> tuple[float, Answers]:
    engine = TMS()
    engine.add("circuit", base)
    solver, answers = CDCL(engine, seed=seed), []
    start = perf_counter()
    for cone in cones:
        engine.add("fault", cone)
        answers.append(solver.solve().satisfiable)
        engine.remove("fault")
    return perf_counter() - start, answers


def _by_selectors(make: Callable[[], Any], circuit: Circuit, chosen: list[Fault]) -> Iterator[Any]:
    top = max(
        abs(n)
        for clauses in [circuit.clauses(), *(f.cone for f in chosen)]
        for c in clauses
        for n in c
    )
    with make() as solver:
        solver.append_formula(circuit.clauses())
        for selector, fault in enumerate(chosen, top + 1):
            clauses = [[-selector, *clause] for clause in fault.cone]
            start = perf_counter()
            solver.append_formula(clauses)
            answer = solver.solve([selector])
            solver.add_clause([-selector])
            yield perf_counter() - start, answer


def _afresh(make: Callable[[], Any], circuit: Circuit, chosen: list[Fault]) -> Iterator[Any]:
    for fault in chosen:
        start = perf_counter()
        with make() as solver:
            solver.append_formula(fault.alone)
            answer = solver.solve()
        yield perf_counter() - start, answer


_ROUTES = {
    f"{name}, {how}": partial(route, make)
    for how, route in {"afresh": _afresh, "selectors": _by_selectors}.items()
    for name, make in peers.SOLVERS.items()
    if "reuse" not in name
}


def _row(table: Table, circuit: Circuit, how_many: int, runs: int) -> None:
    chosen = [faults(circuit, how_many, seed) for seed in range(runs)]
    answers = {}

    def our_time(run: int) -> float:
        seconds, answers[run] = ours(circuit.clauses(), [f.cone for f in chosen[run]], run)
        return seconds / how_many

    def their_time(route: str, run: int, limit: float = float("inf")) -> float:
        """Gives up past the `limit`, as it then cannot be the fastest."""
        spent = 0.0
        results = _ROUTES[route](circuit, chosen[run])
        for (seconds, answer), our_answer in zip(results, answers[run], strict=True):
            agree(our_answer, answer, f"{route} on {circuit.name}")
            if (spent := spent + seconds / how_many) > limit:
                break
        return spent

    our_time(0)
    best = float("inf"), ""
    for route in _ROUTES:
        best = min(best, (their_time(route, 0, best[0]), route))
    table.add(circuit.name, *race(our_time, partial(their_time, best[1]), runs).cells(1e3), best[1])


def _table(name: str, chosen: list[Circuit], how_many: int, runs: int) -> Table:
    table = Table(name, ["Circuit", "Ours, ms", "Peer, ms", "Ratio", "Spread", "Fastest peer"])
    for circuit in chosen:
        _row(table, circuit, how_many, runs)
    table.add("Geometric mean", None, None, geometric_mean(row[3] for row in table.rows), "", "")
    return table


def run(quick: bool) -> Iterator[Table]:
    if quick or not HAS_DATA:
        yield _table("atpg", [circuits.generated(2000)], 20, 2)
        return
    yield _table("atpg", [*map(circuits.public, ["c3540", "c7552", "s38417", "b17_C"])], 200, 5)
    yield _table("atpg held back", [*map(circuits.public, circuits.HELD_BACK)], 200, 3)
