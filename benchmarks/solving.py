"""CDCL beside other solvers: whole files, rounds of add, solve and remove, proofs and restarts."""

from __future__ import annotations

import math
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
from benchmarks.report import Table, agree, summary, timed
from benchmarks.workloads import FEATURE_MODELS, Clauses, random_groups
from tms import TMS, read_cnf
from tms.solvers import CDCL

_PATIENCE = 3.0  # seconds, for the schedules that may never finish


def _ours(clauses: Clauses, timeout: float | None = None, **settings: Any) -> bool | None:
    engine = TMS()
    engine.add("cnf", clauses)
    return CDCL(engine, **settings).solve(timeout=timeout).satisfiable


def _pysat(make: Callable[..., Any], clauses: Clauses) -> bool:
    with make(bootstrap_with=clauses) as solver:
        return solver.solve()


_CONTESTANTS: dict[str, Callable[[Clauses], bool | None]] = {
    "Ours": _ours,
    "PicoSAT": lambda clauses: pycosat.solve(clauses) != "UNSAT",
    "MiniSat": partial(_pysat, Minisat22),
    "CaDiCaL": partial(_pysat, Cadical195),
    "Ours, with nested restarts": partial(_ours, restarts="nested", timeout=_PATIENCE),
    "Ours, without restarts": partial(_ours, restarts="none", timeout=_PATIENCE),
}


def _peak(file: str, proof: bool) -> float:
    cnf = read_cnf(DATA / file)
    before = megabytes()
    CDCL(cnf.engine(), proof=proof).solve()
    return max(megabytes(peak=True) - before, 0.1)


def _files(quick: bool) -> Iterator[Table]:
    """A seed shuffles the literals within each clause, which changes every solver's luck."""
    files = cnf_answers("quick")[:2] if quick else cnf_answers("timed")
    seeds = range(1 if quick else 3)
    times: dict[str, list[list[float]]] = {name: [[] for _ in seeds] for name in _CONTESTANTS}
    for file, expected in files:
        clauses = list(read_cnf(DATA / file).clauses)
        for seed in seeds:
            shuffle = Random(seed).shuffle
            for clause in clauses if seed else ():
                shuffle(clause)
            for name, solve in _CONTESTANTS.items():
                seconds, answer = timed(partial(solve, clauses))
                agree(answer in (expected, None), True, f"{name} on {file}")
                times[name][seed].append(seconds)
    by_file = {name: list(map(median, zip(*runs, strict=True))) for name, runs in times.items()}
    table = Table(
        "solving", ["Solver", "Seconds", "Ratio", "Spread", "Files on which it beats ours"]
    )
    for name, runs in times.items():
        means = (map(geometric_mean, each) for each in (times["Ours"], runs))
        figures = summary(list(zip(*means, strict=True)))
        wins = sum(map(float.__lt__, by_file[name], by_file["Ours"]))
        table.add(name, figures.theirs, figures.ratio, figures.spread, wins)
    yield table
    table = Table("tracing", ["Files", "Memory with a proof over without: median", "Most"])
    costs = [in_new_process(_peak, f, True) / in_new_process(_peak, f, False) for f, _ in files]
    table.add(len(files), median(costs), max(costs))
    yield table


def our_rounds(base: Clauses, groups: list[Clauses], seed: int) -> tuple[float, list[bool | None]]:
    engine = TMS()
    engine.add("base", base)
    solver, answers = CDCL(engine, seed=seed), []
    start = perf_counter()
    for i, group in enumerate(groups):
        engine.add(i, group)
        answers.append(solver.solve().satisfiable)
        engine.remove(i)
    return perf_counter() - start, answers


def _their_rounds(
    peer: str, base: Clauses, groups: list[Clauses], answers: list[Any], limit: float = math.inf
) -> float:
    """Gives up once it has taken `limit` seconds, as it then cannot be the fastest."""
    top = max(abs(literal) for clause in base for literal in clause)
    with peers.SOLVERS[peer]() as solver:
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
    count = 40 if quick else 3000
    columns = ["Ours, µs", "Peer, µs", "Ratio", "Spread", "Fastest peer"]
    table = Table("rounds", [f"{count:,} rounds over", *columns])
    bases = {"generated 10,000": circuits.generated(10_000).clauses()}
    for name, file in FEATURE_MODELS.items() if HAS_DATA else ():
        bases[name] = list(read_cnf(DATA / "feature-models" / f"{file}.dimacs").clauses)
    if HAS_DATA:
        bases["c7552"] = circuits.public("c7552").clauses()
    for name, base in bases.items():
        times, best = [], (math.inf, "")
        for seed in range(1 if quick else 3):
            groups = random_groups(base, count, seed)
            ours, answers = our_rounds(base, groups, seed)
            for peer in () if seed else peers.SOLVERS:
                best = min(best, (_their_rounds(peer, base, groups, answers, best[0]), peer))
            times.append((ours, _their_rounds(best[1], base, groups, answers)))
        table.add(name, *summary(times).cells(1e6 / count), best[1])
    return table


def run(quick: bool) -> Iterator[Table]:
    if HAS_DATA:
        yield from _files(quick)
    yield _turnover(quick)
