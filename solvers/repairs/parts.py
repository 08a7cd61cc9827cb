"""Splits a problem into parts that share no atom, so that unrelated conflicts are listed apart.

Each minimal core lies within one part, and each minimal correction is one of each part's.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from tms import TMS

from ..sat.budget import UNLIMITED, Budget
from ..sat.copying import Copier
from .relaxation import Relaxation

_BACKGROUND = 0  # which no selector is
_WORDS_A_SEARCH = 100  # of clauses that can be split in the time of the cheapest search
_FEW = 16  # searches, after which most listings have ended
_Clause = tuple[int, list[int]]  # its selector, and its other literals


def patience(relaxation: Relaxation) -> int:
    """The searches that cost about as much as a try at splitting."""
    return _FEW + Copier(relaxation.oracle.engine).words() // _WORDS_A_SEARCH


def conflicting_parts(
    relaxation: Relaxation, correction: Collection[int], budget: Budget
) -> list[Relaxation]:
    """Those that a correction touches, or none if that is just one. Their groups are selectors."""
    if Copier(relaxation.oracle.engine).has_counts():
        return []
    clauses = _without_pure(list(_clauses(relaxation, budget)), budget)
    holders = defaultdict(list)  # by atom, or selector of a group
    for clause in budget.over(clauses):
        for atom in _atoms(clause):
            holders[atom].append(clause)
    engines = []
    for selector in correction:
        groups, waiting, seen = defaultdict(list), [abs(selector)], set()
        while waiting:
            budget.check()
            for clause in holders.pop(waiting.pop(), ()):
                if id(clause) not in seen:
                    seen.add(id(clause))
                    groups[clause[0]].append(clause[1])
                    waiting += _atoms(clause)
        if groups:
            engines.append(engine := TMS())
            engine.switch(add={_BACKGROUND: [], **groups})
    return (
        [Relaxation(each, [_BACKGROUND], UNLIMITED) for each in budget.over(engines)]
        if len(engines) > 1
        else []
    )


def selectors_of(part: Relaxation, members: Iterable[int]) -> frozenset[int]:
    """A part's own selectors, as those of the whole."""
    return frozenset(map(part.groups.__getitem__, members))  # type: ignore[arg-type]


def _atoms(clause: _Clause) -> list[int]:
    return [abs(each) for each in (clause[0], *clause[1]) if each]


def _clauses(relaxation: Relaxation, budget: Budget) -> Iterator[_Clause]:
    """Simplified by what the background propagates to. An assumption is a clause of its own."""
    engine, copy, facts = relaxation.oracle.engine, relaxation.copy, TMS()
    found: list[_Clause] = [(each, [each]) for each in relaxation.assumptions]
    for name in [*copy.base, *map(str, copy.background)]:
        for clause in budget.over(engine.clauses(name)):
            literals = list(map(int, clause))
            selector = next((-each for each in literals if not each & 1), _BACKGROUND)
            if selector == _BACKGROUND or selector in relaxation.groups:
                found.append((selector, [each for each in literals if each & 1]))
    facts.add(_BACKGROUND, [literals for selector, literals in found if selector == _BACKGROUND])
    labels = facts.labels()
    for selector, literals in budget.over(found):
        if labels.isdisjoint(literals):
            yield selector, [each for each in literals if -each not in labels]


def _without_pure(clauses: list[_Clause], budget: Budget) -> list[_Clause]:
    """A literal whose opposite is in no clause can always hold, so its clauses tie nothing."""
    places: dict[int, set[int]] = defaultdict(set)
    for place, (_, literals) in budget.over(enumerate(clauses)):
        for literal in literals:
            places[literal].add(place)
    left, waiting = dict(enumerate(clauses)), list(places)
    while waiting:
        budget.check()
        literal = waiting.pop()
        for place in () if places[-literal] else list(places[literal]):
            for other in left.pop(place)[1]:
                places[other].discard(place)
                waiting += () if places[other] else [-other]
    return list(left.values())
