"""Listing every model, beside pycosat."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product

import pycosat

from benchmarks.report import Table, agree, race, timing
from benchmarks.workloads import Clauses
from tms import TMS
from tms.solvers import CDCL

_RUNS = 5


def chain(atoms: int) -> Clauses:
    return [[-i, i + 1] for i in range(1, atoms)]


def queens(size: int) -> Clauses:
    squares = {place: i for i, place in enumerate(product(range(size), repeat=2), 1)}
    rows = [[squares[row, column] for column in range(size)] for row in range(size)]
    return rows + [
        [-squares[a, b], -squares[c, d]]
        for (a, b), (c, d) in combinations(squares, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]


def _ours(clauses: Clauses) -> list[frozenset[int]]:
    engine = TMS()
    engine.add("cnf", clauses)
    return list(CDCL(engine).models())


def _theirs(clauses: Clauses) -> list[list[int]]:
    return list(pycosat.itersolve(clauses))


def run(quick: bool) -> Iterator[Table]:
    table = Table("listing", ["Theory", "Models", "Ours, ms", "pycosat, ms", "Ratio", "Spread"])
    atoms, size = (50, 6) if quick else (800, 10)
    for name, clauses in {
        f"chain of {atoms}": chain(atoms),
        f"{size} queens": queens(size),
    }.items():
        found = _ours(clauses)
        agree(sorted(map(sorted, found)), sorted(map(sorted, _theirs(clauses))), name)
        times = race(timing(_ours, clauses), timing(_theirs, clauses), _RUNS)
        table.add(name, len(found), *times.cells(1e3))
    yield table
