"""Takes the auxiliary atoms out of clauses by resolution (Davis and Putnam).

`x -> a`, `x or b` becomes `a or b`. What is left says the same of the other atoms.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import count
from typing import Any

from tms.literals import Auxiliary, negate

_MOST_RESOLVENTS = 100_000  # beyond ten for each clause given


def without_auxiliaries(given: list[list[Any]]) -> list[list[Any]]:
    """An atom stays if taking it out would pass the limit on resolvents."""
    clauses: dict[int, list[Any]] = {}
    holders: dict[Auxiliary, set[int]] = defaultdict(set)  # by literal; some keys are stale
    keys = count()

    def add(clause: list[Any]) -> None:
        clauses[key := next(keys)] = clause
        for literal in clause:
            if type(literal) is Auxiliary:
                holders[literal].add(key)

    for clause in given:
        add(clause)
    budget = _MOST_RESOLVENTS + 10 * len(given)
    # Parts are numbered from the inside of a formula outwards.
    for atom in sorted({literal._replace(negated=False) for literal in holders}):
        sides = [sorted(filter(clauses.get, holders[each])) for each in (atom, negate(atom))]
        if len(sides[0]) * len(sides[1]) > budget:
            continue
        budget -= len(sides[0]) * len(sides[1])
        positive, negative = ([clauses[key] for key in side] for side in sides)
        for key in {*sides[0], *sides[1]}:
            del clauses[key]
        resolvents = {
            frozenset(merged): list(dict.fromkeys(merged))
            for first in positive
            for second in negative
            for merged in [
                [x for x in first if x != atom] + [x for x in second if x != negate(atom)]
            ]
        }
        for literals, resolvent in resolvents.items():
            if literals.isdisjoint(map(negate, literals)):
                add(resolvent)
    return list(clauses.values())
