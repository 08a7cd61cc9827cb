"""The belief as a product of pieces, which are independent while the hubs between them are sure.

A piece is weighed under every case of its hubs, and reports those weights to the head above it. A
head is *at risk* when its weights and those reports make another value of a hub more than
`CERTAIN`. Weights are logarithms, as integers, so that sums never drift.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import attrs
from sortedcontainers import SortedSet

from ..diagrams.blocks import Block
from .chain.ageing import Rest
from .chain.listing import Modes
from .chain.sites import Site
from .limits import CERTAIN
from .spans import Case, Span

_UNIT, _NEVER = 1024, -(1 << 60)
_RISKY = math.log(CERTAIN) * _UNIT


def weight_of(logarithm: float) -> int:
    return round(logarithm * _UNIT) if logarithm > -math.inf else _NEVER


@attrs.define(eq=False)
class Piece:
    """It never changes, so a belief can hold on to it, and a step can be undone."""

    span: Span
    case: Case  # what it assumes of its hubs
    chain: list[Site]  # as of the last step, or of when it began to rest
    weights: list[int] | None = None  # by case; a resting piece's are upper bounds
    rest: Rest | None = None
    due: int | None = None  # the step in which it must wake
    is_weighed: bool = True  # by the readings; there may have been no time
    checked: list[Modes] | None = None  # by a search: the likeliest states that are known to fit


class Pieces:
    """All but `owner` follows from that."""

    def __init__(self, blocks: list[Block], pieces: Iterable[Piece]) -> None:
        self._blocks = blocks
        self.owner: dict[int, Piece] = {}  # by block
        self.awake: set[int] = set()  # pieces, each by its first block
        self.timed: set[int] = set()  # those that rest, but feel whether a step is a tick
        self.due: SortedSet[tuple[int, int]] = SortedSet()
        self.at_risk: SortedSet[int] = SortedSet()
        # By block, and by the level of a hub: a weight for each of the hub's values.
        self._reports = [[0] * (block.input.arity if block.input else 1) for block in blocks]
        self._totals = {hub.level: [0] * hub.arity for block in blocks for hub in block.outputs}
        self.install(list(pieces))

    def within(
        self, first: int = 0, end: int | None = None, instead: Mapping[int, Piece] | None = None
    ) -> list[Piece]:
        """Those of these blocks, in order. `instead` has others to take, by their first blocks."""
        found, end = [], len(self._blocks) if end is None else end
        while first < end:
            found.append(instead[first] if instead and first in instead else self.owner[first])
            first = found[-1].span.end
        return found

    def install(self, pieces: list[Piece]) -> None:
        """They must cover just the blocks of those that they replace."""
        for piece in pieces:
            first = piece.span.first
            for block in range(first, piece.span.end):
                if (old := self.owner.get(block)) is not None and old.span.first == block:
                    self._forget(old)
                self.owner[block] = piece
            if piece.rest is None:
                self.awake.add(first)
            elif piece.rest.powers.moves:
                self.timed.add(first)
            if piece.due is not None:
                self.due.add((piece.due, first))
        for piece in reversed(pieces):
            above: int | None = piece.span.first
            while above is not None:
                above = self._report(self.owner[above])

    def _forget(self, piece: Piece) -> None:
        first = piece.span.first
        self.awake.discard(first)
        self.timed.discard(first)
        self.at_risk.discard(first)
        if piece.due is not None:
            self.due.discard((piece.due, first))

    def _report(self, piece: Piece) -> int | None:
        """Returns the head above, if this is news to it."""
        span = piece.span
        if not span.hubs:
            return None
        weights = piece.weights or [0 if case == piece.case else _NEVER for case in span.cases]
        for place in range(len(span.above), len(span.hubs)):
            totals = self._totals[span.hubs[place].level]
            weights = [w + totals[case[place]] for w, case in zip(weights, span.cases, strict=True)]
        report = self._reports[span.first]
        size, own = len(weights) // len(report), span.cases.index(piece.case)
        if span.is_head:
            rivals = range(own - own % size, own - own % size + size)
            if any(weights[each] - weights[own] > _RISKY for each in rivals if each != own):
                self.at_risk.add(span.first)
            else:
                self.at_risk.discard(span.first)
        best = [max(weights[start : start + size]) for start in range(0, len(weights), size)]
        new = [each - best[own // size] for each in best]
        if new == report or not span.above:
            return None
        totals = self._totals[span.above[0].level]
        for value, weight in enumerate(new):
            totals[value] += weight - report[value]
        self._reports[span.first] = new
        return self._blocks[span.first].parent
