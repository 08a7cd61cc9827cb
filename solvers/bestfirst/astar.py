"""Conflict-directed A* (Williams and Ragno): assignments to weighted choices, best first.

An assignment is a bit mask with one bit per choice. A node is the best assignment of a subspace,
with the options that are still *open* in it. Its children each take one open option that could
resolve a conflict, and close those that their elder siblings took, so no assignment is reached
twice. Only the best child is queued; each child queues its next sibling when it is taken.

Weights are integers: a cost, shifted, plus the assignment's own mask. That orders ties, so the
result does not depend on which conflicts happen to be known.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import Any, NamedTuple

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

    def weigh(self, assignment: int) -> int | None:
        others = assignment & ~self.best
        if others & ~self.open:
            return None
        return self.weight + sum([self.regrets[bit] for bit in bits_of(others)])


class Penalty(NamedTuple):
    """An assignment's extra weight, in `shares` that all others pay unless they hold its mask."""

    total: int
    shares: Sequence[tuple[int, int]] = ()  # (mask of options that escape it, weight)


class Judge:
    """Tests assignments and remembers the conflicts. Several searches can share one."""

    def __init__(self, family: Mapping[int, int], conflicts: Iterable[int] = ()) -> None:
        self.family = family  # by bit: all the bits of its choice
        self.conflicts = list(conflicts)
        self.shares: Sequence[tuple[int, int]] = ()  # of some penalty, to bound all others by
        self._resolvers: dict[int, int] = {}

    def test(self, assignment: int) -> int | Penalty:
        """A conflict (a part of the assignment that is enough to fail), or what it pays."""
        raise NotImplementedError

    def worth_adding(self, assignment: int) -> int:
        """The options to try on top of an assignment that needs no more."""
        return -1

    def resolvers(self, conflict: int) -> int:
        if conflict not in self._resolvers:
            self._resolvers[conflict] = sum([self.family[bit] for bit in bits_of(conflict)])
        return self._resolvers[conflict]


class BestFirst:
    """One search, advanced a node at a time so that several can be interleaved."""

    def __init__(self, space: Space, judge: Judge, weight: int = 0) -> None:
        self.space = space
        self.judge = judge
        weight += space.weight
        self._serial = 0
        # (bound, serial, weight, assignment, open or None if it passed, least penalty, sibling)
        self.agenda: list[tuple[Any, ...]] = [(weight, 0, weight, space.best, space.open, 0, None)]

    def advance(self) -> tuple[int, int] | None:
        """Take the best node. If it is the next assignment, return its weight and itself."""
        bound, _, weight, assignment, open_, floor, sibling = heappop(self.agenda)
        if open_ is None:
            return bound, assignment
        if sibling:
            elder, parent, still_open, least, among, rest, index = sibling
            self._branch(bound, elder, parent, still_open, least, among, rest, index)
        judge = self.judge
        floor = max(floor, self._unavoidable(judge.shares, assignment | open_))
        conflicts = [known for known in judge.conflicts if known & assignment == known]
        if conflicts:
            self._resolve(bound, weight, assignment, open_, floor, conflicts)
        elif weight + floor > bound:
            self._queue(weight + floor, weight, assignment, open_, floor, None)
        elif isinstance(verdict := judge.test(assignment), int):
            judge.conflicts.append(verdict)
            self._resolve(bound, weight, assignment, open_, floor, [verdict])
        else:
            self._queue(weight + verdict.total, weight, assignment, None, 0, None)
            wanted = open_ & judge.worth_adding(assignment)
            escapes = 0
            for mask, _ in verdict.shares:
                escapes |= mask & wanted
            # What takes none of the escapes pays the whole penalty, which prunes most of the rest.
            floor = max(floor, self._unavoidable(verdict.shares, open_))
            self._branch(bound, weight, assignment, open_, floor, escapes, 0, 0)
            open_ &= ~escapes
            floor = max(floor, self._unavoidable(verdict.shares, open_))
            self._branch(bound, weight, assignment, open_, floor, wanted & open_, 0, 0)
        return None

    def _unavoidable(self, shares: Sequence[tuple[int, int]], possible: int) -> int:
        return sum([weight for mask, weight in shares if not mask & possible]) if shares else 0

    def _cheapest(self, options: int, index: int) -> int:
        while not self.space.order[index] & options:
            index += 1
        return index

    def _queue(
        self, bound: int, weight: int, assignment: int, open_: int | None, floor: int, sibling: Any
    ) -> None:
        self._serial += 1
        heappush(self.agenda, (bound, self._serial, weight, assignment, open_, floor, sibling))

    def _resolve(
        self, bound: int, weight: int, assignment: int, open_: int, floor: int, conflicts: list[int]
    ) -> None:
        """Branch on the narrowest conflict. Each other one that shares no option must cost more."""
        first, *others = sorted(
            [self.judge.resolvers(c) & open_ for c in conflicts], key=int.bit_count
        )
        if not first:
            return
        taken, rest = first, 0
        for options in others:
            if not options & taken:
                taken |= options
                rest += self.space.regrets[self.space.order[self._cheapest(options, 0)]]
        self._branch(bound, weight, assignment, open_, floor, first, rest, 0)

    def _branch(
        self,
        bound: int,
        weight: int,
        assignment: int,
        open_: int,
        floor: int,
        among: int,
        rest: int,
        index: int,
    ) -> None:
        """Queue the child with the cheapest option `among` those, from `index` in the order."""
        if not among:
            return
        index = self._cheapest(among, index)
        bit = self.space.order[index]
        closed = ~self.judge.family[bit]
        heavier = weight + self.space.regrets[bit]
        sibling = (weight, assignment, open_ ^ bit, floor, among ^ bit, rest, index + 1)
        bound = max(bound, heavier + rest + floor)
        self._queue(bound, heavier, assignment & closed | bit, open_ & closed, floor, sibling)
