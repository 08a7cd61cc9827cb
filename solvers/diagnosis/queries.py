"""The three queries, each as passes of the hitting-set search under a rising bound."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from heapq import heappush, heappushpop
from itertools import islice, product
from time import monotonic

from ..sat.results import Result
from ..sat.solver import CDCL
from .counting import counted
from .hitting import HittingSets
from .system import System

Candidate = tuple[int, ...]  # its fault options
Batches = Generator[list[Candidate], None, None]
_NEVER = 2**63 - 1
_BATCH = 256
PATIENCE = (
    1_500_000  # work without a result, about 10 ms, after which `minimum` turns to counting.py
)


class OutOfTimeError(Exception):
    pass


class Passes:
    """One query. Whoever resumes it sets `deadline`."""

    def __init__(self, search: HittingSets, system: System, readings: list[dict[str, str]]) -> None:
        self.search = search
        self.system = system
        self.readings = readings
        self.deadline: float | None = None
        self._batch = 1  # the first result does not wait for others

    def _pass(self, bound: int, most: int = _BATCH) -> Batches:
        self.search.restart(bound)
        while not self.search.finished:
            wanted = min(self._batch, most)
            if found := self.search.take(wanted, self.deadline):
                self._batch = min(16 * self._batch, _BATCH)
                yield found
            if len(found) < wanted and not self.search.finished:
                raise OutOfTimeError

    def _solve(self, solver: CDCL, assume: Iterable[int]) -> Result:
        left = None if self.deadline is None else self.deadline - monotonic()
        if left is None or left > 0:
            result = solver.solve(assume, timeout=left)
            if result.satisfiable is not None:
                return result
        raise OutOfTimeError

    def _fewest(self, suspects: list[list[int]] | None, results: list[Candidate]) -> Batches:
        search = self.search
        search.allow(suspects)
        search.patience = PATIENCE + 100 * len(self.system.clauses) * len(self.readings)
        bound = 0
        while bound < _NEVER and not results and not search.drowned:
            for found in self._pass(bound):
                results += found
                yield found
            bound = search.next_bound
        search.patience = _NEVER
        if search.drowned:
            seen = set(results)
            among = {each[0] for each in suspects} if suspects else range(len(self.system.options))
            for candidate in counted(self.system, self.readings, among, self._solve):
                if candidate not in seen:
                    results.append(candidate)
                    yield [candidate]

    def minimum(self) -> Batches:
        return self._fewest(None, [])

    def minimum_by_sections(self, tops: list[list[int]], sections: dict[int, list[int]]) -> Batches:
        """See structure.py. `sections` holds components, by the fault option of the top one."""
        top_level: list[Candidate] = []
        yield from self._fewest(tops, top_level)
        netlist = self.system.model.netlist
        assert netlist is not None
        is_determined = len(self.readings) == 1 and self.readings[0].keys() >= set(netlist.inputs)
        for top in top_level:
            families = [sections[option] for option in top]
            if sum(map(len, families)) > len(top):
                for found in (self._by_product if is_determined else self._within)(families):
                    if others := [candidate for candidate in found if candidate != top]:
                        yield others

    def _within(self, families: list[list[int]]) -> Batches:
        self.search.allow(families)
        return self._pass(len(families))

    def _by_product(self, families: list[list[int]]) -> Batches:
        """With every input known, each section can be searched on its own.

        A minimum diagnosis then fixes the output of every top-level gate, since a faulty one must
        be wrong. Those outputs are all that one section sees of another.
        """
        tops = [family[:1] for family in families]
        choices = []
        for i, family in enumerate(families):
            others = {2 * top + 1 for [top] in tops if top != family[0]}
            batches = self._within([*tops[:i], family, *tops[i + 1 :]]) if family[1:] else ()
            found = [
                option
                for batch in batches
                for each in batch
                for option in each
                if option not in others
            ]
            choices.append(found or [2 * family[0] + 1])
        candidates = product(*choices)
        while batch := list(islice(candidates, _BATCH)):
            yield batch

    def minimal(self) -> Batches:
        self.search.allow(None)
        bound = 0
        while bound < _NEVER:
            self._batch = 1
            for found in self._pass(bound):
                for candidate in found:  # its supersets come in later passes
                    self.search.forbid(candidate)
                yield found
            bound = self.search.next_bound

    def best(self, k: int, stride: int) -> Batches:
        """Each pass finds the best that the one before was too low for, by branch and bound."""
        self.search.allow(None)
        done: set[Candidate] = set()
        bound = 0
        while bound < _NEVER and (wanted := k - len(done)):
            band: list[tuple[int, Candidate]] = []  # the worst on top
            for [candidate] in self._pass(bound, 1):
                if candidate not in done:
                    keep = heappush if len(band) < wanted else heappushpop
                    keep(band, (-self.search.cost, candidate))
                    if len(band) == wanted:
                        self.search.bound = -band[0][0] - 1
            if band:
                done.update(candidate for _, candidate in band)
                yield [candidate for _, candidate in sorted(band, key=lambda e: (-e[0], e[1]))]
            bound = max(self.search.next_bound, bound + stride)
