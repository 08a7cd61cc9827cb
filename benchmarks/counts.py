"""Cardinality constraints, beside the PySAT solvers that have them too."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise
from random import Random
from time import perf_counter

from pysat.solvers import Gluecard4, Minicard

from benchmarks.report import Table, agree, race
from tms import TMS, at_most

_PEERS = {"MiniCard": Minicard, "Gluecard": Gluecard4}
_RUNS = 5


def _trades(size: int, most: int, count: int) -> list[list[int]]:
    """Each choice of `most` atoms gives up the oldest of the last one for another."""
    rng, choices = Random(1), [list(range(1, most + 1))]
    while len(choices) <= count:
        if (atom := rng.randint(1, size)) not in choices[-1]:
            choices.append([*choices[-1][1:], atom])
    return choices


def _ours(group: object, choices: list[list[int]]) -> tuple[float, set[int]]:
    engine = TMS()
    engine.switch(add={"count": group}, assume=choices[0])
    pairs = [([new[-1]], [old[0]]) for old, new in pairwise(choices)]
    start = perf_counter()
    for assume, retract in pairs:
        engine.switch(assume=assume, retract=retract)
    return (perf_counter() - start) / len(pairs), engine.labels()


def _theirs(name: str, route: str, size: int, choices: list[list[int]]) -> tuple[float, set[int]]:
    with _PEERS[name]() as solver:
        solver.add_atmost(list(range(1, size + 1)), len(choices[0]))
        ask, start = getattr(solver, route), perf_counter()
        for choice in choices[1:]:
            ask(choice)
        seconds = (perf_counter() - start) / (len(choices) - 1)
        return seconds, set(solver.propagate(choices[-1])[1])


def _add_row(table: Table, title: str, group: object, size: int, choices: list[list[int]]) -> None:
    routes = [(name, route) for name in _PEERS for route in ("solve", "propagate")]
    best = min(routes, key=lambda each: _theirs(*each, size, choices)[0])
    agree(_ours(group, choices)[1], _theirs(*best, size, choices)[1], title)
    times = race(
        lambda _: _ours(group, choices)[0], lambda _: _theirs(*best, size, choices)[0], _RUNS
    )
    table.add(title, *times.cells(1e6), "{} `{}`".format(*best))


def run(quick: bool) -> Iterator[Table]:
    table = Table(
        "counts", ["Constraint", "Ours, µs", "Peer, µs", "Ratio", "Spread", "Fastest peer"]
    )
    count = 10 if quick else 300
    for size in [40, 300][: 1 if quick else None]:
        pairs = [[-a, -b] for a, b in combinations(range(1, size + 1), 2)]
        _add_row(table, f"1 of {size}, pairwise", pairs, size, _trades(size, 1, count))
    for most, size in [(20, 200), (100, 1000), (5000, 20_000)][: 1 if quick else None]:
        formula = at_most(most, *range(1, size + 1))
        _add_row(table, f"{most:,} of {size:,}", formula, size, _trades(size, most, count))
    yield table
