"""The blocks that one chain covers: a single one, or a whole subtree."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

from ..diagrams.blocks import Block
from ..diagrams.limits import MOST_WORK, WORK_EACH
from ..diagrams.store import ANY, DiagramStore
from .limits import SMALL

Case = tuple[int, ...]  # a value for each hub that crosses a span's border: first the one above


class Span:
    def __init__(self, blocks: list[Block], first: int, end: int) -> None:
        self.first, self.end, self.blocks = first, end, blocks[first:end]
        top = blocks[first]
        self.parts = [part for block in self.blocks for part in block.parts]
        self.levels = [part.level for part in self.parts]
        self.places = {part.name: place for place, part in enumerate(self.parts)}
        self.timed = [place for place, part in enumerate(self.parts) if any(part.behaviour.waits)]
        self.observables = [term for block in self.blocks for term in block.observables]
        self.commands = {term for block in self.blocks for term in block.commands}
        self.is_head = end < top.end  # the blocks below it are in other spans
        self.is_tree = top.parent is None and not self.is_head
        self.above = [top.input] if top.input else []
        self.hubs = [*self.above, *top.outputs * self.is_head]
        self.cases: list[Case] = list(product(*[range(hub.arity) for hub in self.hubs]))
        self._heads = [] if self.is_head else [block for block in self.blocks if block.outputs]
        self.inner = {hub.level: ANY for block in self._heads for hub in block.outputs}
        sizes = [len(part.behaviour.modes) for part in self.parts[:SMALL]]
        self.is_small = math.prod(sizes) <= SMALL and len(self.parts) <= SMALL
        behaviours = [part.behaviour for part in self.parts]
        counts = [
            sum(len(each.ages(mode)) for mode in range(len(each.modes))) for each in behaviours
        ]
        self.log_states = sum(map(math.log, counts))  # with their ages
        self.work = MOST_WORK + WORK_EACH * len(self.parts)

    def named(self, modes: Sequence[int]) -> dict[str, str]:
        return {p.name: p.behaviour.modes[mode] for p, mode in zip(self.parts, modes, strict=True)}

    def by_block(self, readings: Sequence[int]) -> Iterator[tuple[int, Block, tuple[int, ...]]]:
        """Each block with its number, and its share of the span's readings."""
        start = 0
        for number, block in enumerate(self.blocks, self.first):
            yield number, block, tuple(readings[start : (start := start + len(block.observables))])

    def over_modes(self, store: DiagramStore, diagram: int, case: Case) -> int:
        """With the hubs on the border as in the case, and the others as their heads drive them."""
        if store.is_constant(diagram) or not (self.hubs or self.inner):
            return diagram
        if self.inner and not self.inner.keys().isdisjoint(store.support(diagram)):
            diagram = store.times(diagram, store.all([b.possible for b in self._heads]))
        outer = {hub.level: value for hub, value in zip(self.hubs, case, strict=True)}
        return store.given(diagram, outer | self.inner, is_count=True)
