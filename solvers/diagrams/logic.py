"""A whole model, compiled."""

from __future__ import annotations

import weakref
from collections.abc import Iterator
from itertools import count

from tms.models import Model
from tms.models.model import Term

from .blocks import Block
from .compiler import Compiler
from .layout import Region, forest
from .store import DiagramStore
from .wiring import Wiring

_COMPILED: dict[tuple[int, bool], Logic] = {}  # by the identity of a model, while that lives


class Logic:
    """It never changes, so users work in a copy of its store. It does not keep its model alive."""

    def __init__(self, model: Model, counts_values: bool) -> None:
        self.store = DiagramStore()
        self.blocks: list[Block] = []
        self.terms = [*model.commands, *model.observables]
        self._numbers = {name: number for number, name in enumerate(self.terms)}
        self._counts_values, self._levels = counts_values, count()
        wiring = Wiring(model)
        waiting = [(root, set[Term]()) for root in forest(wiring, wiring.vertices)][::-1]
        while waiting:
            (root, banned), size, first = waiting.pop(), len(self.store), len(self.blocks)
            if unfit := set(self._add(wiring, root, None, {})):
                self.store.release(size, [])
                del self.blocks[first:]
                vertices = [vertex for region, _ in root.tree() for vertex in region.vertices]
                waiting += [
                    (each, banned | unfit) for each in forest(wiring, vertices, banned | unfit)
                ]
        self.blocks_of: list[list[int]] = [[] for _ in self.terms]  # by command or observable
        for number, block in enumerate(self.blocks):
            for term in (*block.commands, *block.observables):
                self.blocks_of[term].append(number)
        self.order = {name: place for place, name in enumerate(model.components)}
        self.block_of = {p.name: n for n, block in enumerate(self.blocks) for p in block.parts}

    def _add(
        self, wiring: Wiring, region: Region, parent: int | None, above: dict[Term, int]
    ) -> Iterator[Term]:
        """The blocks of a tree. Yields the wires that turn out to be no hubs."""
        compiler = Compiler(self.store, wiring, region, above, self._levels, self._numbers)
        block, number = compiler.block, len(self.blocks)
        block.parent, block.input = parent, next(map(compiler.variable, above), None)
        self.blocks.append(block)
        compiler.compile(self._counts_values)
        if block.is_wide:
            yield from above
        if not compiler.determines_outputs():
            yield from region.outputs
        for hub, fed in region.outputs.items():
            for each in fed:
                yield from self._add(wiring, each, number, {hub: compiler.levels[hub]})
        block.end = len(self.blocks)


def logic_of(model: Model, counts_values: bool) -> Logic:
    """With `counts_values`, its blocks can tell the `alternatives` of a reading."""
    key = id(model), counts_values
    if key not in _COMPILED:
        _COMPILED[key] = Logic(model, counts_values)
        weakref.finalize(model, _COMPILED.pop, key, None)
    return _COMPILED[key]
