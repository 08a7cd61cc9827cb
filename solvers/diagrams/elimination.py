"""Bucket elimination: takes variables out of a conjunction of diagrams, without ever forming it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from heapq import heapify, heappop, heappush

from .limits import NOTED
from .store import TRUE, DiagramStore, TooWideError


class Elimination:
    """`factors` hold together just where the given ones can, with some values of those variables.

    A variable's *bucket* says which values it can have, given the variables that were left.
    Only the variables at the `watched` levels can be taken out.
    """

    def __init__(self, store: DiagramStore, factors: Iterable[int], watched: Set[int]) -> None:
        self._store = store
        self.factors: dict[
            int, frozenset[int]
        ] = {}  # each with the watched levels that it may test
        self._holders: dict[int, dict[int, None]] = defaultdict(dict)  # by level
        self.buckets: dict[int, tuple[int, int, int]] = {}  # by level: turn, with it, without it
        for factor in factors:
            self._add(factor, store.support(factor) & watched)

    def _add(self, factor: int, levels: frozenset[int]) -> None:
        if factor != TRUE and factor not in self.factors:
            self.factors[factor] = levels
            for level in levels:
                self._holders[level][factor] = None

    def _neighbours(self, level: int) -> set[int]:
        return set().union(*map(self.factors.__getitem__, self._holders[level]))

    def take(self, level: int, most: int | None = None) -> None:
        """After `TooWideError` nothing has changed.

        With `most`, what is left may be larger than that only if the factors were.
        """
        store, own, before = self._store, list(self._holders[level]), len(self._store)
        whole = store.all(own)
        left = store.without(whole, level)
        # What is left of a long line is large, but takes few new nodes. It is not worth a look.
        is_changed = not most or len(store) - before > NOTED
        if most and is_changed and store.size(left) > max(most, sum(map(store.size, own))):
            raise TooWideError
        self.buckets[level] = len(self.buckets), whole, left
        levels = frozenset(self._neighbours(level) - {level})
        for factor in own:
            for each in self.factors.pop(factor):
                del self._holders[each][factor]
        self._add(left, levels & store.support(left) if is_changed else levels)

    def bucket(self, level: int) -> int:
        return self._store.restrict(*self.buckets[level][1:])

    def in_turn(self, levels: Iterable[int]) -> Iterator[int]:
        """The one with the fewest neighbours first. Of those the lowest, which rebuilds least."""
        agenda = [(len(self._neighbours(level)), -level) for level in levels]
        heapify(agenda)
        while agenda:
            then, key = heappop(agenda)
            if (now := len(self._neighbours(-key))) > then:
                heappush(agenda, (now, key))
            else:
                yield -key

    def take_all(self, levels: Iterable[int]) -> Elimination:
        for level in self.in_turn(levels):
            self.take(level)
        return self

    def whole(self) -> int:
        return self._store.all(self.factors)

    def allowing(self, diagram: int) -> int:
        """Where the variables taken out can make it hold, wherever `factors` do."""
        store = self._store
        while left := self.buckets.keys() & store.support(diagram):
            level = min(left, key=self.buckets.__getitem__)
            diagram = store.without(store.both(diagram, self.bucket(level)), level)
        return diagram

    def entailing(self, diagram: int) -> int:
        return self._store.negation(self.allowing(self._store.negation(diagram)))
