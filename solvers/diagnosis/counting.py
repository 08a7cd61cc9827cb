"""Minimum diagnoses by core-guided bounds (OLL: Morgado, Dodaro and Marques-Silva).

Hitting sets drown where every conflict is nearly the whole system, as in a multiplier: each then
rules out only a few candidates. Lemmas can speak of the signals in between, and do far better.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import count
from typing import Any

from tms import TMS, negate

from ..sat.results import Result
from ..sat.solver import CDCL
from .system import System


def _count(literals: list[int], most: int, fresh: Iterator[int]) -> tuple[list[list[int]], int]:
    """Clauses that make a literal true if more than `most` of these are: a totalizer, cut short."""
    clauses = []
    nodes = [[literal] for literal in literals]
    for left, right in zip(pairs := iter(nodes), pairs, strict=False):  # `nodes` grows meanwhile
        total = [next(fresh) for _ in range(min(len(left) + len(right), most + 1))]
        for i in range(len(left) + 1):
            for j in range(not i, min(len(right), len(total) - i) + 1):
                clauses.append(
                    [-x for x in left[i - 1 : i] + right[j - 1 : j]] + [total[i + j - 1]]
                )
        nodes.append(total)
    return clauses, nodes[-1][most]


def counted(
    system: System,
    readings: list[dict[str, str]],
    suspects: Collection[int],
    solve: Callable[[CDCL, Iterable[int]], Result],
) -> Iterator[tuple[int, ...]]:
    """The candidates with the fewest faults, among the components `suspects`."""
    fresh = count(1)
    shared: dict[Any, int] = {}

    def number(literal: Any, own: dict[Any, int]) -> int:
        if literal not in shared and literal not in own:
            own[literal] = next(fresh)
            own[negate(literal)] = -own[literal]
        return shared.get(literal) or own[literal]

    options = [[number(literal, shared) for literal in each] for each in system.options]
    clauses = [each if i in suspects else each[:1] for i, each in enumerate(options)]
    for observation in readings:  # each has a copy of all but the options
        own: dict[Any, int] = {}
        facts = [[literal] for literal in system.literals(observation)]
        clauses += [[number(x, own) for x in clause] for clause in [*system.clauses, *facts]]
    flat = [literal for each in options for literal in each]
    healthy = {each[0] for each in options}
    faults = {literal: option for option, literal in enumerate(flat) if literal not in healthy}
    engine = TMS()
    engine.add(0, clauses)
    solver = CDCL(engine)
    # What is assumed. A bound says that at most so many of some earlier assumptions fail.
    assumed: dict[Any, tuple[list[int], int] | None] = {
        options[i][0]: None for i in sorted(suspects)
    }
    found = False
    while True:
        result = solve(solver, list(assumed))
        if result.model is not None:
            found = True
            chosen = faults.keys() & result.model
            yield tuple(sorted(faults[literal] for literal in chosen))
            engine.add(next(fresh), [[-literal for literal in chosen]])
            continue
        core = sorted(map(int, result.core.assumptions)) if result.core else []
        if found or not core:
            return
        bounds = [assumed.pop(literal) for literal in core]
        for failures, most in [([-literal for literal in core], 0), *filter(None, bounds)]:
            if most + 1 < len(failures):
                counter, too_many = _count(failures, most + 1, fresh)
                engine.add(next(fresh), counter)
                assumed[-too_many] = failures, most + 1
