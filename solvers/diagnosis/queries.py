"""The three queries. Each begins as passes of the hitting-set search under a rising bound, which
is the quickest way to a small answer, and turns to core-guided search if that drowns.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from functools import cached_property
from heapq import heappush, heappushpop

from ..sat.budget import Budget
from .and_or import AndOrGraph, Candidate, NodeBuilder
from .core_guided import DiagnosisProblem, Numbering
from .dominators import CircuitStructure
from .factoring import Factoring
from .greedy import GreedySearch
from .hitting import HittingSets
from .system import System

Batches = Generator[list[Candidate], None, None]
_NEVER = 2**63 - 1
_BATCH = 256
PATIENCE = 1_500_000  # work without a result, about 10 ms
MOST_LISTED = 200  # faults, over all the minimum diagnoses that hitting sets may list
WIDEST = 400  # gates in a conflict, past which a greedy search does better


class DiagnosisQuery:
    def __init__(
        self,
        search: HittingSets,
        system: System,
        readings: list[dict[str, str]],
        structure: CircuitStructure,
        numbering: Callable[[], Numbering],
        budget: Budget,
    ) -> None:
        self.search = search
        self.system = system
        self.readings = readings
        self.structure = structure
        self.numbering = numbering
        self.budget = budget
        self._batch = 1  # the first result does not wait for others
        search.patience = PATIENCE + 100 * len(system.clauses) * len(readings)
        self._is_simulated = structure.circuit is not None and structure.is_determined(readings)
        if self._is_simulated:
            search.widest = WIDEST

    @cached_property
    def _greedy(self) -> GreedySearch | None:
        circuit = self.structure.circuit
        return GreedySearch(circuit, self.readings[0]) if circuit and self._is_simulated else None

    def _problem(self) -> DiagnosisProblem:
        return DiagnosisProblem(self.numbering(), self.readings, self._greedy)

    def _pass(self, bound: int, most: int = _BATCH) -> Batches:
        self.search.restart(bound)
        while not self.search.finished:
            wanted = min(self._batch, most)
            if found := self.search.take(wanted, self.budget):
                self._batch = min(16 * self._batch, _BATCH)
                yield found
            if len(found) < wanted and not self.search.finished:
                raise self.budget.stopped()

    def minimum(self) -> Iterator[list[Candidate] | AndOrGraph]:
        """Some of the diagnoses, each once, and last all of them."""
        seen: dict[Candidate, None] = {}
        for found in self._minimum():
            if isinstance(found, AndOrGraph):
                yield found
            elif found not in seen:
                seen[found] = None
                yield [found]

    def _minimum(self) -> Iterator[Candidate | AndOrGraph]:
        search, builder = self.search, NodeBuilder()
        search.allow(self.structure.tops)
        top_level: list[Candidate] = []
        bound = 0
        while bound < _NEVER and not top_level and not search.drowned:
            for found in self._pass(bound, 16):
                top_level += found
                yield from found
                if len(top_level) * bound > MOST_LISTED:
                    search.patience = -1
            bound = search.next_bound
        terms = [
            term for top in top_level if not search.drowned for term in self._terms(top, builder)
        ]
        if not search.drowned:
            yield builder.graph(builder.either(terms), self.system.log_odds)
            return
        if not top_level and self._greedy and (gates := self._greedy.certain(self.budget)):
            yield tuple(sorted(2 * gate + 1 for gate in gates))  # a gate has two options
        yield from Factoring(self._problem(), self.structure, self.budget).run()

    def _terms(self, top: Candidate, builder: NodeBuilder) -> Iterator[frozenset[int]]:
        """The diagnoses that a top-level one stands for: see dominators.py."""
        sections = [self.structure.sections[self.system.owners[option]] for option in top]
        if sum(map(len, sections)) == len(top):
            yield frozenset(builder.one_of([option]) for option in top)
        elif len(top) == 1 or self.structure.is_determined(self.readings):
            yield frozenset(
                builder.one_of(self._stand_ins(top, sections, i)) for i in range(len(top))
            )
        else:
            self.search.drowned = True

    def _stand_ins(self, top: Candidate, sections: list[list[int]], i: int) -> list[int]:
        """With every input known, each section can be searched on its own.

        A minimum diagnosis then fixes the output of every top-level gate, since a faulty one must
        be wrong. Those outputs are all that one section sees of another.
        """
        if len(sections[i]) == 1:
            return [top[i]]
        self.budget.check()
        self.search.allow([each if j == i else each[:1] for j, each in enumerate(sections)])
        found = {option for batch in self._pass(len(top)) for each in batch for option in each}
        return [top[i], *found.difference(top)]

    def minimal(self) -> Batches:
        self.search.allow(None)
        seen: list[Candidate] = []
        bound = 0
        while bound < _NEVER and not self.search.drowned:
            self._batch = 1
            for found in self._pass(bound):
                for candidate in found:  # its supersets come in later passes
                    self.search.forbid(candidate)
                seen += found
                yield found
            bound = self.search.next_bound
        if self.search.drowned:
            yield from ([each] for each in self._problem().cheapest(None, seen, self.budget))

    def best(self, k: int, costs: list[int], stride: int) -> Batches:
        """Each pass finds the best that the one before was too low for, by branch and bound."""
        self.search.allow(None)
        done: dict[Candidate, None] = {}
        bound = 0
        while bound < _NEVER and (wanted := k - len(done)):
            band: list[tuple[int, Candidate]] = []  # the worst on top
            for [candidate] in self._pass(bound, 1):
                if candidate not in done:
                    keep = heappush if len(band) < wanted else heappushpop
                    keep(band, (-self.search.cost, candidate))
                    if len(band) == wanted:
                        self.search.bound = -band[0][0] - 1
            if self.search.drowned:
                rest = self._problem().cheapest(costs, done, self.budget)
                yield from ([each] for _, each in zip(range(wanted), rest, strict=False))
                return
            if band:
                done.update((candidate, None) for _, candidate in band)
                yield [candidate for _, candidate in sorted(band, key=lambda e: (-e[0], e[1]))]
            bound = max(self.search.next_bound, bound + stride)
