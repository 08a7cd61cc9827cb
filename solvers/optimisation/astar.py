"""Conflict-directed A* (Williams and Ragno): assignments to weighted choices, best first.

An assignment is a bit mask with one bit per choice. A node is the best assignment of a subspace,
with the options that are still *open* in it. Its children each take one open option that could
resolve a conflict, and close those that their elder siblings took, so no assignment is reached
twice. Only the best child is queued; each child queues its next sibling when it is taken.

Weights are integers: a cost, shifted, plus the assignment's own mask. That orders ties, so the
result does not depend on which conflicts happen to be known.

It lists sets that are not minimal too, and stays beside oll.py for that: the first 200 of 40
weighted choices take it 10 ms, and OLL a minute.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import Any

UNIT = 17_592_186_044_416  # 2**44, the cost of a factor of 1/e


def cost_of(probability: float) -> int:
    return round(-math.log(probability) * UNIT)


def bits_of(mask: int) -> list[int]:
    """The set bits of a mask, each as a mask, lowest first."""
    bits = []
    while mask:
        bit = mask & -mask
        mask ^= bit
        bits.append(bit)
    return bits


class Space:
    """Choices, each a list of its options as `(weight, bit)`."""

    def __init__(self, choices: Iterable[Sequence[tuple[int, int]]]) -> None:
        self.weight = self.best = 0
        self.regrets: dict[int, int] = {}  # what each other option adds to the weight
        for options in choices:
            weight, bit = min(options)
            self.weight += weight
            self.best |= bit
            self.regrets.update({other: w - weight for w, other in options if other != bit})
        self.open = sum(self.regrets)
        self.order = sorted(self.regrets, key=self.regrets.__getitem__)


class BestFirst:
    """`test` gives None if an assignment passes, and else a part of it that is enough to fail."""

    def __init__(
        self, space: Space, alternatives: Mapping[int, int], test: Callable[[int], int | None]
    ) -> None:
        self.space = space
        self.alternatives = alternatives  # by bit: all the bits of its choice
        self.test = test
        self.conflicts: list[tuple[int, int]] = []  # each with the options that could resolve it
        self._serial = 0
        # (bound, serial, weight, assignment, open options or None if it passed, next sibling)
        self.agenda: list[tuple[Any, ...]] = [
            (space.weight, 0, space.weight, space.best, space.open, None)
        ]

    def advance(self) -> int | None:
        """Take the best node. If it is the next assignment, return that."""
        bound, _, weight, assignment, open_, sibling = heappop(self.agenda)
        if open_ is None:
            return int(assignment)
        if sibling:
            elder, parent, still_open, among, rest, index = sibling
            self._branch(bound, elder, parent, still_open, among, rest, index)
        broken = [options for known, options in self.conflicts if known & assignment == known]
        if not broken and (conflict := self.test(assignment)) is not None:
            broken = [sum([self.alternatives[bit] for bit in bits_of(conflict)])]
            self.conflicts.append((conflict, broken[0]))
        if broken:
            self._resolve(bound, weight, assignment, open_, broken)
        else:
            self._queue(weight, weight, assignment, None, None)
            self._branch(bound, weight, assignment, open_, open_, 0, 0)
        return None

    def _cheapest(self, options: int, index: int) -> int:
        while not self.space.order[index] & options:
            index += 1
        return index

    def _queue(
        self, bound: int, weight: int, assignment: int, open_: int | None, sibling: Any
    ) -> None:
        self._serial += 1
        heappush(self.agenda, (bound, self._serial, weight, assignment, open_, sibling))

    def _resolve(
        self, bound: int, weight: int, assignment: int, open_: int, broken: list[int]
    ) -> None:
        """Branch on the narrowest conflict. Each other one that shares no option must cost more."""
        first, *others = sorted([options & open_ for options in broken], key=int.bit_count)
        if not first:
            return
        taken, rest = first, 0
        for options in others:
            if not options & taken:
                taken |= options
                rest += self.space.regrets[self.space.order[self._cheapest(options, 0)]]
        self._branch(bound, weight, assignment, open_, first, rest, 0)

    def _branch(
        self,
        bound: int,
        weight: int,
        assignment: int,
        open_: int,
        among: int,
        rest: int,
        index: int,
    ) -> None:
        """Queue the child with the cheapest option `among` those, from `index` in the order."""
        if not among:
            return
        index = self._cheapest(among, index)
        bit = self.space.order[index]
        closed = ~self.alternatives[bit]
        heavier = weight + self.space.regrets[bit]
        sibling = (weight, assignment, open_ ^ bit, among ^ bit, rest, index + 1)
        self._queue(
            max(bound, heavier + rest), heavier, assignment & closed | bit, open_ & closed, sibling
        )
