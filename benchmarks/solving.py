"""CDCL beside other solvers: whole files, rounds of add, solve and remove, proofs and restarts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any

import pycosat
from pysat.solvers import Cadical195, Minisat22

from benchmarks import circuits, peers
from benchmarks.data import DATA, HAS_DATA, cnf_answers
from benchmarks.memory import in_new_process, megabytes
from benchmarks.report import Table, agree, timed
from benchmarks.workloads import FEATURE_MODELS, Clauses
from tms import TMS, read_cnf
from tms.solvers import CDCL

_PATIENCE = 30.0  # seconds, for the schedules that may never finish


def _ours(clauses: Clauses, timeout: float | None = None, **settings: Any) -> bool | None:
    engine = TMS()
    engine.add("cnf", clauses)
    return CDCL(engine, **settings).solve(timeout=timeout).satisfiable


def _pysat(make: Callable[..., Any], clauses: Clauses) -> bool:
    with make(bootstrap_with=clauses) as solver:
        return solver.solve()


_CONTESTANTS: dict[str, Callable[[Clauses], bool | None]] = {
    "Ours, s": _ours,
    "PicoSAT": lambda clauses: pycosat.solve(clauses) != "UNSAT",
    "MiniSat": partial(_pysat, Minisat22),
    "CaDiCaL": partial(_pysat, Cadical195),
    "Ours, nested restarts": partial(_ours, restarts="nested", timeout=_PATIENCE),
    "Ours, none": partial(_ours, restarts="none", timeout=_PATIENCE),
}


def _peak(file: str, proof: bool) -> float:
    cnf = read_cnf(DATA / file)
    before = megabytes()
    CDCL(cnf.engine(), proof=proof).solve()
    return max(megabytes(peak=True) - before, 0.1)


def _files(quick: bool) -> Table:
    table = Table("solving", ["File", *_CONTESTANTS, "Memory with proof over without"])
    for file, expected in cnf_answers("quick")[:2] if quick else cnf_answers("timed"):
        clauses = list(read_cnf(DATA / file).clauses)
        times = []
        for name, solve in _CONTESTANTS.items():
            seconds, answer = timed(partial(solve, clauses))
            agree(answer in (expected, None), True, f"{name} on {file}")
            times.append(seconds)
        cost = in_new_process(_peak, file, True) / in_new_process(_peak, file, False)
        table.add(file.split("/")[-1].partition(".")[0], *times, cost)
    *columns, costs = list(zip(*table.rows, strict=True))[1:]
    means = list(map(geometric_mean, columns))
    table.add("Geometric mean (memory: median)", *means, median(costs))
    table.add("Over ours", *(mean / means[0] for mean in means), None)
    return table


def _rounds(base: Clauses, count: int) -> list[Clauses]:
    """Each group is three random clauses of one to three literals."""
    rng = Random(1)
    top = max(abs(literal) for clause in base for literal in clause)
    sizes = [[rng.randint(1, 3) for _ in range(3)] for _ in range(count)]
    return [
        [[rng.choice((1, -1)) * rng.randint(1, top) for _ in range(size)] for size in group]
        for group in sizes
    ]


def _our_rounds(base: Clauses, count: int) -> tuple[float, list[bool | None], list[float]]:
    groups = _rounds(base, count)
    engine = TMS()
    engine.add("base", base)
    solver = CDCL(engine)
    answers, memory = [], []
    start = perf_counter()
    for i, group in enumerate(groups, 1):
        engine.add(i, group)
        answers.append(solver.solve().satisfiable)
        engine.remove(i)
        if i in (count // 4, count):
            memory.append(megabytes())
    return perf_counter() - start, answers, memory


def _their_rounds(
    make: Callable[[], Any], base: Clauses, answers: list[Any], limit: float
) -> float:
    """Gives up once it has taken `limit` seconds, as it then cannot be the fastest."""
    groups = _rounds(base, len(answers))
    top = max(abs(literal) for clause in base for literal in clause)
    with make() as solver:
        solver.append_formula(base)
        start = perf_counter()
        for selector, (group, answer) in enumerate(zip(groups, answers, strict=True), top + 1):
            for clause in group:
                solver.add_clause([-selector, *clause])
            agree(answer, solver.solve([selector]), "add, solve, remove")
            solver.add_clause([-selector])
            if perf_counter() - start > limit:
                break
        return perf_counter() - start


def _turnover(quick: bool) -> Table:
    count = 40 if quick else 20_000
    columns = ["Ours, s", "Peer, s", "Ratio", "Fastest peer", "MB after a quarter", "At the end"]
    table = Table("rounds", [f"{count:,} rounds over", *columns])
    bases = {"generated 10,000": circuits.generated(10_000).clauses()}
    for name, file in FEATURE_MODELS.items() if HAS_DATA else ():
        bases[name] = list(read_cnf(DATA / "feature-models" / f"{file}.dimacs").clauses)
    if HAS_DATA:
        bases["c7552"] = circuits.public("c7552").clauses()
    for name, base in bases.items():
        ours, answers, memory = in_new_process(_our_rounds, base, count)
        best = float("inf"), ""
        for peer, make in peers.SOLVERS.items():
            best = min(best, (_their_rounds(make, base, answers, best[0]), peer))
        table.add(name, ours, best[0], best[0] / ours, best[1], *memory)
    return table


def run(quick: bool) -> Iterator[Table]:
    if HAS_DATA:
        yield _files(quick)
    yield _turnover(quick)
