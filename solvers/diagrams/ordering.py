"""Puts the vertices of a graph in a line, so that few wires cross any one place."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from heapq import heapify, heappop, heappush

from .limits import STARTS
from .wiring import Vertex


def connected(groups: Sequence[Iterable[Hashable]]) -> list[list[int]]:
    """The places of the groups, gathered where they share a member, directly or not."""
    members = list(map(list, groups))
    holders = defaultdict(list)
    for place, group in enumerate(members):
        for member in group:
            holders[member].append(place)
    seen = set()
    parts = []
    for start in range(len(members)):
        waiting, part = [start], []
        while waiting:
            if (place := waiting.pop()) not in seen:
                seen.add(place)
                part.append(place)
                waiting += (other for member in members[place] for other in holders.pop(member, ()))
        if part:
            parts.append(sorted(part))
    return parts


def line_up(vertices: list[Vertex]) -> list[Vertex]:
    """They must be connected.

    Wires that a constraint of two ties together, as the bits of a bundle often are, count as one.
    A constraint within such a net follows the net's first user.
    """
    nets: dict[Hashable, list[Hashable]] = {w: [w] for vertex in vertices for w in vertex.wires}
    for vertex in vertices:
        if vertex.component is None and len(vertex.wires) == 2:
            smaller, larger = sorted(map(nets.__getitem__, vertex.wires), key=len)
            if smaller is not larger and not any(wire.is_mode for wire in vertex.wires):
                larger += smaller
                nets.update(dict.fromkeys(smaller, larger))
    used = {vertex: list(dict.fromkeys(nets[w][0] for w in vertex.wires)) for vertex in vertices}
    main = [vertex for vertex in vertices if vertex.component is not None or len(used[vertex]) > 1]
    if not main:
        return vertices
    followers = defaultdict(list)
    for vertex in vertices:
        if vertex.component is None and len(used[vertex]) == 1:
            followers[used[vertex][0]].append(vertex)
    line = [main[place] for place in narrowest([used[vertex] for vertex in main])]
    return [
        each
        for vertex in line
        for each in (vertex, *(f for net in used[vertex] for f in followers.pop(net, ())))
    ]


def narrowest(vertices: Sequence[Sequence[Hashable]], starts: int = STARTS) -> list[int]:
    """The places of connected vertices, which are given by their wires."""
    users: dict[Hashable, list[int]] = defaultdict(list)
    for vertex, wires in enumerate(vertices):
        for wire in wires:
            users[wire].append(vertex)
    shared = [[wire for wire in wires if len(users[wire]) > 1] for wires in vertices]
    ranks = _reading_order(shared, users)
    ends = sorted(range(len(shared)), key=lambda vertex: (len(shared[vertex]), vertex))
    best = found = _grown(ends[0], shared, users, ranks)
    tried = {ends[0]}
    while len(tried) < min(starts, len(shared)) and best[0] > 4 * len(shared):
        # Where one line ended is a good place to start another.
        start = next(each for each in [found[1][-1], *ends] if each not in tried)
        tried.add(start)
        best = min(best, found := _grown(start, shared, users, ranks))
    return best[1]


def _reading_order(vertices: list[list[Hashable]], users: dict[Hashable, list[int]]) -> list[int]:
    """Depth first from the widest vertex, so that what a formula names together stays together."""
    ranks: dict[int, int] = {}
    waiting, unseen = [max(range(len(vertices)), key=lambda v: len(vertices[v]))], dict(users)
    while waiting:
        if (vertex := waiting.pop()) not in ranks:
            ranks[vertex] = len(ranks)
            waiting += [other for wire in vertices[vertex] for other in unseen.pop(wire, ())][::-1]
    return [ranks[vertex] for vertex in range(len(vertices))]


def _grown(
    start: int, vertices: list[list[Hashable]], users: dict[Hashable, list[int]], ranks: list[int]
) -> tuple[int, list[int]]:
    """A line, and the sum of the squares of the wires across each place.

    The next vertex is the one that adds the fewest wires, and of those the one last touched.
    """
    growth = [len(wires) for wires in vertices]
    missing = {wire: len(each) for wire, each in users.items()}
    agenda = [(growth[v] if v != start else -1, 0, ranks[v], v) for v in range(len(vertices))]
    heapify(agenda)
    line: dict[int, None] = {}
    across = cost = 0
    while agenda:
        if (vertex := heappop(agenda)[-1]) in line:
            continue
        line[vertex] = None
        across += growth[vertex]
        cost += across * across
        for wire in vertices[vertex]:
            missing[wire] -= 1
            # The others no longer open this wire, and the last of them closes it.
            gain = (missing[wire] == len(users[wire]) - 1) + (missing[wire] == 1)
            for other in users[wire] if gain else ():
                if other not in line:
                    growth[other] -= gain
                    heappush(agenda, (growth[other], -len(line), ranks[other], other))
    return cost, list(line)
