"""Cuts a plant into a forest of regions, at its hubs.

A *hub* is a wire that one region drives and several others only take in, such as a bus. Given its
value, those regions have nothing to do with each other. No region takes in more than one hub.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

import attrs

from tms.models.model import Term

from .limits import DEEPEST, FAN_OUT, MOST_CASES
from .ordering import connected
from .wiring import Vertex, Wiring


@attrs.define(eq=False)
class Region:
    vertices: list[Vertex]
    inputs: list[Term] = attrs.Factory(list)
    outputs: dict[Term, list[Region]] = attrs.Factory(dict)  # with the regions that each feeds

    def tree(self, depth: int = 0) -> Iterator[tuple[Region, int]]:
        """Itself and all below it, each before its own, down to just past the limit."""
        yield self, depth
        for fed in self.outputs.values() if depth <= DEEPEST else ():
            for region in fed:
                yield from region.tree(depth + 1)


def forest(wiring: Wiring, vertices: list[Vertex], banned: Collection[Term] = ()) -> list[Region]:
    """The roots. A wire that cannot be a hub joins the regions that it touches."""
    users: dict[Term, list[Vertex]] = defaultdict(list)
    for vertex in vertices:
        for wire in vertex.wires:
            users[wire].append(vertex)
    hubs = dict.fromkeys(
        wire
        for wire in users
        if wire in wiring.drivers and len(users[wire]) > FAN_OUT and wire not in banned
    )
    while True:
        regions = _regions(vertices, hubs)
        region_of = {vertex: region for region in regions for vertex in region.vertices}
        for hub in hubs:
            head = region_of[wiring.drivers[hub]]
            fed = dict.fromkeys(region_of[vertex] for vertex in users[hub])
            head.outputs[hub] = [region for region in fed if region is not head]
            for region in head.outputs[hub]:
                region.inputs.append(hub)
        if not (unfit := _unfit(wiring, regions)):
            return [region for region in regions if not region.inputs]
        hubs = {hub: None for hub in hubs if hub not in unfit}


def _regions(vertices: list[Vertex], hubs: Collection[Term]) -> list[Region]:
    """The parts that are connected without the hubs, each with its vertices in their order."""
    wires = [[wire for wire in vertex.wires if wire not in hubs] for vertex in vertices]
    return [Region([vertices[place] for place in part]) for part in connected(wires)]


def _unfit(wiring: Wiring, regions: list[Region]) -> set[Term]:
    """Hubs to give up next. Those that feed the fewest go first, which may fix the others."""
    fan_out = {hub: len(fed) for region in regions for hub, fed in region.outputs.items()}
    unfit = {
        hub for region in regions for hub in sorted(region.inputs, key=fan_out.__getitem__)[:-1]
    }
    if unfit := unfit or {hub for hub, count in fan_out.items() if count < FAN_OUT}:
        return unfit
    roots = [region for region in regions if not region.inputs]
    shallow = {region for root in roots for region, depth in root.tree() if depth <= DEEPEST}
    for region in regions:
        hubs = [*region.inputs, *region.outputs]
        if region not in shallow:  # too deep, or on a loop
            unfit.update(region.inputs)
        elif math.prod(len(wiring.model.domain(hub)) for hub in hubs) > MOST_CASES:
            unfit.add(min(hubs, key=fan_out.__getitem__))
    return unfit
