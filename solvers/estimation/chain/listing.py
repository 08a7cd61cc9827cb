"""Whole states out of a chain: the likeliest, the cheapest, and the best route into any one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import cython

from tms.models.behaviour import Local

from ..limits import LEAST, TIE, TIES
from .sites import Path

if not cython.compiled:
    from math import inf as INFINITY
    from math import log

    from tms.kernel.native import Vector

    from ...diagrams.store import DiagramStore
    from .records import Prefix, Promise, Row, combined, pop_heap, possible, push_heap
    from .sites import Site

Modes = tuple[int, ...]  # by site


class Lister:
    """A* over prefixes of the line. Its bound lets each hidden state pick its own best rest."""

    chain: list[Site]
    sums: bool
    firsts: Vector[int]  # by place in the line: of its bounds
    bounds: Vector[float]  # by place and hidden state
    scales: Vector[float]  # by place: the logarithm of their common factor
    prefixes: Vector[Prefix]
    agenda: Vector[Promise]  # a heap of bounds, each with minus the number of its prefix
    chances: Vector[float]
    totals: Vector[float]  # by mode
    expanded: Vector[int]  # by length

    def __init__(self, chain: list[Site], sums: bool) -> None:
        self.chain, self.sums = chain, sums
        self._bound()

    def _bound(self) -> int:
        self.firsts.try_pad(len(self.chain) + 1)
        self.scales.try_pad(len(self.chain) + 1)
        self.bounds.try_push(1.0)
        for place in range(len(self.chain) - 1, -1, -1):
            site, ahead, most = self.chain[place], self.firsts[place + 1], 0.0
            self.firsts[place] = self.bounds.size()
            self.totals.try_pad(site.modes.back() + 1)
            for left in range(site.width()):
                bound = LEAST
                for number in range(site.starts[left], site.starts[left + 1]):
                    entry = site.entries.at(number)
                    mode = site.modes[entry.state]
                    onward = entry.chance * self.bounds[ahead + entry.right]
                    self.totals[mode] = combined(self.sums, self.totals[mode], onward)
                    bound = max(bound, self.totals[mode])
                for mode in range(self.totals.size()):
                    self.totals[mode] = 0.0
                self.bounds.try_push(bound)
                most = max(most, bound)
            for number in range(self.firsts[place], self.bounds.size()):
                self.bounds[number] /= most
            self.scales[place] = self.scales[place + 1] + log(most)
        return 0

    def likeliest(
        self, k: int, store: DiagramStore, diagram: int, effort: int
    ) -> list[tuple[float, Modes]]:
        """Up to `k` states that satisfy the diagram, and some that tie, with their logarithms.

        Of each length it extends `k` prefixes and a share of the effort, so it always ends soon.
        """
        length = len(self.chain)
        most = k + effort // (length + 1)
        self.prefixes.clear()
        self.prefixes.try_push(Prefix(0, 0, 0, diagram, 0, 0))
        self.chances.clear()
        self.chances.try_push(1.0)
        self.expanded.clear()
        self.expanded.try_pad(length)
        self.agenda.clear()
        self.agenda.try_push(Promise(0.0, 0))
        found: list[tuple[float, Modes]] = []
        while self.agenda.size() and len(found) < k + TIES:
            if len(found) >= k and self.agenda[0].first < found[k - 1][0] - TIE * length:
                break
            pop_heap(self.agenda.data(), self.agenda.data() + self.agenda.size())
            number = -self.agenda.pop().second
            prefix = self.prefixes[number]
            if prefix.length == length:
                found.append((prefix.weight, self._modes(number)))
            elif self.expanded[prefix.length] < most:
                self.expanded[prefix.length] += 1
                self._expand(number, store)
        return found

    def _expand(self, number: int, store: DiagramStore) -> int:
        prefix = self.prefixes[number]
        site, place = self.chain[prefix.length], prefix.length + 1
        first, modes = self.chances.size(), site.modes.back() + 1
        self.chances.try_pad(first + modes * site.rights)
        for left in range(site.width()):
            chance = self.chances[prefix.first + left]
            for each in range(site.starts[left], site.starts[left + 1] if chance else 0):
                entry = site.entries.at(each)
                slot = first + site.modes[entry.state] * site.rights + entry.right
                flow = max(chance * entry.chance, LEAST)
                old = self.chances[slot]
                self.chances[slot] = old + flow if self.sums else max(old, flow)
        for mode in range(modes):
            most = promise = 0.0
            chances = self.chances.data() + first + mode * site.rights
            for right in range(site.rights):
                most = max(most, chances[right])
            node = store.child(prefix.node, site.level, mode)
            if not most or not node:
                continue
            for right in range(site.rights):
                chances[right] /= most
                onward = chances[right] * self.bounds[self.firsts[place] + right]
                promise = promise + onward if self.sums else max(promise, onward)
            weight = prefix.weight + log(most)
            promise = weight + log(max(promise, LEAST)) + self.scales[place]
            promise += TIE * place  # of prefixes that tie, the longer goes first
            self.agenda.try_push(Promise(promise, -self.prefixes.size()))
            push_heap(self.agenda.data(), self.agenda.data() + self.agenda.size())
            start = first + mode * site.rights
            self.prefixes.try_push(Prefix(number, place, mode, node, start, weight))
        return 0

    def _modes(self, number: int) -> Modes:
        modes = []
        while number:
            modes.append(self.prefixes[number].mode)
            number = self.prefixes[number].parent
        return tuple(modes[::-1])


def traced(
    chain: list[Site], sums: bool, modes: Sequence[int], ages: Sequence[int] | None = None
) -> Path | None:
    """The local states and routes of the cheapest path that spells these modes, if there is one.

    With them come that path's cost, and the chance and doubt of all such paths.
    """
    rows: Vector[Row]  # by place and hidden state; `group` is the entry that the best way came by
    lefts: Vector[int]
    rows.try_push(Row(1, 0, 0, 0, 0, -1))
    lefts.try_push(0)
    first = 0
    for place in range(len(chain)):
        site, ahead, wanted = chain[place], rows.size(), modes[place]
        low, high = 0, -1  # the states that qualify, which stand together
        for state in range(len(site.states)):
            if site.modes[state] == wanted and (
                ages is None or site.states[state][1] == ages[place]
            ):
                low, high = low if high >= 0 else state, state
        for _ in range(site.rights):
            rows.try_push(Row(0, 0, INFINITY, 0, 0, -1))
            lefts.try_push(0)
        for left in range(site.width()):
            row = rows.at(first + left)
            for number in range(site.starts[left], site.starts[left + 1] if row.mass else 0):
                entry = site.entries.at(number)
                if low <= entry.state <= high:
                    to, mass = rows.at(ahead + entry.right), possible(row.mass * entry.chance)
                    to.mass = combined(sums, to.mass, mass)
                    to.doubt += (row.doubt + entry.doubt - to.doubt) * (mass / to.mass)
                    if row.cost + entry.cost < to.cost - TIE:
                        to.cost, to.group = row.cost + entry.cost, number
                        lefts[ahead + entry.right] = first + left
        first = ahead
    end = rows.back()
    if not end.mass:
        return None
    states, routes = [], []
    for site in reversed(chain):
        entry = site.entries.at(rows[first].group)
        states.append(site.states[entry.state])
        routes.append(site.routes[entry.route])
        first = lefts[first]
    return tuple(states[::-1]), tuple(routes[::-1]), max(end.mass, LEAST), end.cost, end.doubt


def paths_of(chain: list[Site], sums: bool) -> dict[tuple[Local, ...], Path]:
    """What `traced` gives for every joint state of a small chain."""
    found = {}
    for joint in product(*[site.states for site in chain]):
        path = traced(chain, sums, [state[0] for state in joint], [state[1] for state in joint])
        if path is not None:
            found[joint] = path
    return found


def cheapest(chain: list[Site]) -> Modes:
    """The state with the likeliest single route."""
    modes, left = [], 0
    for site in chain:
        best = site.starts[left]
        for number in range(site.starts[left], site.starts[left + 1]):
            if site.entries[number].cost < site.entries[best].cost - TIE:
                best = number
        modes.append(site.modes[site.entries[best].state])
        left = site.entries[best].right
    return tuple(modes)
