"""A chain is a list of sites, one for each component of a line. No site ever changes.

A site has a row for each hidden state on its left. A row's entries each give a local state and the
hidden state on the right. The probability of a whole state is the sum, over the paths that spell
it, of the product of their chances. The ends of a chain have one hidden state.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import cython

from tms.models.behaviour import Local

from ..limits import LEAST, MOST_FAULTS, TIE

if not cython.compiled:
    from math import inf as INFINITY

    from tms.kernel.native import Vector

    from .records import Entry, column_of, combined, possible

Route = tuple[tuple[int, int], ...]  # one component's faults, each as a step and a mode
Path = tuple[Sequence[Local], Sequence[Route], float, float, float]  # and its chance, cost, doubt


class Site:
    level: int  # of the component's mode in the diagrams
    states: tuple[Local, ...]  # in rising order
    modes: Vector[int]  # of those
    routes: tuple[Route, ...]
    rights: int
    entries: Vector[Entry]
    starts: Vector[int]  # by row; one more ends the last

    def width(self) -> int:
        return self.starts.size() - 1

    def name(self, level: int, states: tuple[Local, ...], routes: tuple[Route, ...]) -> int:
        self.level, self.states, self.routes = level, states, routes
        for state in states:
            self.modes.try_push(state[0])
        return 0

    def rows(self) -> list[list[list[Any]]]:
        """What `site_of` takes."""
        found: list[list[list[Any]]] = []
        for left in range(self.width()):
            found.append([])
            for place in range(self.starts[left], self.starts[left + 1]):
                e = self.entries.at(place)
                found[left].append([e.state, e.right, e.route, e.chance, e.cost, e.doubt])
        return found

    def carry(self, sums: bool, masses: Vector[float], following: Vector[float]) -> int:
        """From the probabilities of the hidden states on the left to those on the right."""
        following.clear()
        following.try_pad(self.rights)
        source, target = masses.data(), following.data()
        for left in range(self.width()):
            for place in range(self.starts[left], self.starts[left + 1]):
                entry = self.entries.at(place)
                flow = max(source[left] * entry.chance, LEAST)
                old = target[entry.right]
                target[entry.right] = old + flow if sums else max(old, flow)
        return 0


def site_of(
    level: int, states: Iterable[Local], routes: Iterable[Route], rows: Iterable[Iterable[Any]]
) -> Site:
    site = Site()
    site.name(level, tuple(states), tuple(routes))
    site.starts.try_push(0)
    for row in rows:
        for state, right, route, chance, cost, doubt in row:
            site.entries.try_push(Entry(state, right, route, chance, cost, doubt))
            site.rights = max(site.rights, site.entries.back().right + 1)
        site.starts.try_push(site.entries.size())
    return site


def trie_of(levels: Sequence[int], paths: Sequence[Path]) -> list[Site]:
    """A chain with just these paths, for a sweep to normalise and compress."""
    chain, lefts = [], [0] * len(paths)
    for place, level in enumerate(levels):
        states = {state: n for n, state in enumerate(sorted({path[0][place] for path in paths}))}
        routes: dict[Route, int] = {}
        rights: dict[tuple[int, int, int], int] = {}
        rows: list[list[Any]] = [[] for _ in range(max(lefts) + 1)]
        for number, path in enumerate(paths):
            state = states[path[0][place]]
            route = routes.setdefault(path[1][place], len(routes))
            key = lefts[number], state, route
            if place == len(levels) - 1:
                rows[key[0]].append((state, 0, route, *path[2:]))
            elif key not in rights:
                rows[key[0]].append((state, rights.setdefault(key, len(rights)), route, 1, 0, 0))
            lefts[number] = rights.get(key, 0)
        chain.append(site_of(level, states, routes, rows))
    return chain


class Builder:
    """Makes a site row by row. Entries of a row with the same state and right become one."""

    sums: bool
    rights: int
    entries: Vector[Entry]
    starts: Vector[int]
    weights: Vector[float]  # of the entries of the open row
    slots: Vector[int]  # by column: its place in the open row, plus 1
    places: Vector[int]
    least: float  # the cost that was taken off the last row

    def __init__(self, sums: bool) -> None:
        self.sums = sums

    def reset(self, states: int, rights: int) -> int:
        self.rights = rights
        self.entries.clear()
        self.weights.clear()
        self.starts.clear()
        self.starts.try_push(0)
        self.slots.clear()
        self.slots.try_pad(states * rights)
        return 0

    def add(self, entry: Entry, weight: float) -> int:
        """The weight stands in for the entry's chance. Of routes that tie, the first stays."""
        column = column_of(cython.address(entry), self.rights)
        slot = self.slots[column] - 1
        weight = possible(weight)
        if slot < 0:
            self.entries.try_push(entry)
            self.weights.try_push(weight)
            self.slots[column] = self.weights.size()
            return 0
        old = self.entries.at(self.starts.back() + slot)
        total = combined(self.sums, self.weights[slot], weight)
        if entry.doubt != old.doubt:
            doubts = combined(self.sums, old.doubt * self.weights[slot], entry.doubt * weight)
            old.doubt = doubts / total
        self.weights[slot] = total
        if entry.cost < old.cost - TIE:
            old.cost, old.route = entry.cost, entry.route
        return 0

    def end_row(self) -> float:
        """Normalise it, and give its total weight. An empty row is no row."""
        total, first = 0.0, self.starts.back()
        self.least = INFINITY
        for slot in range(self.weights.size()):
            total = combined(self.sums, total, self.weights[slot])
            self.least = min(self.least, self.entries[first + slot].cost)
        for slot in range(self.weights.size()):
            entry = self.entries.at(first + slot)
            entry.chance = max(self.weights[slot] / total, LEAST)
            entry.cost -= self.least
            self.slots[column_of(entry, self.rights)] = 0
        if self.weights.size():
            self.starts.try_push(self.entries.size())
        self.weights.clear()
        return total

    def finish(
        self, level: int, states: tuple[Local, ...], routes: tuple[Route, ...], span: int, step: int
    ) -> Site:
        """With only the states and routes in use.

        An entry's route is an old one times `span`, plus the `Effect.fault` of this step.
        """
        site = Site.__new__(Site)
        site.rights = self.rights
        site.starts.try_extend(self.starts.data(), self.starts.size())
        site.entries.try_extend(self.entries.data(), self.entries.size())
        count = len(states)
        self.places.clear()
        self.places.try_pad(count + len(routes) * span)
        for place in range(site.entries.size()):
            self.places[site.entries[place].state] = 1
            self.places[count + site.entries[place].route] = 1
        kept: list[Any] = []
        for code in range(count):
            if self.places[code]:
                self.places[code] = len(kept)
                kept.append(states[code])
        states, kept = tuple(kept), []
        for code in range(self.places.size() - count):
            if self.places[count + code]:
                self.places[count + code] = len(kept)
                route, fault = routes[code // span], code % span
                kept.append((*route[1 - MOST_FAULTS :], (step, fault - 1)) if fault else route)
        site.name(level, states, tuple(kept))
        for place in range(site.entries.size()):
            entry = site.entries.at(place)
            entry.state, entry.route = self.places[entry.state], self.places[count + entry.route]
        return site


def mirrored(chain: list[Site], sums: bool) -> list[Site]:
    """The same belief, read from the other end."""
    masses: Vector[float]
    following: Vector[float]
    costs: Vector[float]
    onward: Vector[float]
    firsts: Vector[int]  # by hidden state on the right: a list of the entries that lead there
    links: Vector[int]
    lefts: Vector[int]
    masses.try_push(1.0)
    costs.try_push(0.0)
    builder, result = Builder(sums), []
    for site in chain:
        firsts.clear()
        firsts.try_pad(site.rights)
        links.clear()
        lefts.clear()
        for left in range(site.width()):
            for place in range(site.starts[left], site.starts[left + 1]):
                lefts.try_push(left)
                links.try_push(firsts[site.entries[place].right])
                firsts[site.entries[place].right] = place + 1
        builder.reset(len(site.states), site.width())
        following.clear()
        onward.clear()
        for right in range(site.rights):
            place = firsts[right] - 1
            while place >= 0:
                entry = site.entries[place]
                entry.right = lefts[place]
                entry.cost += costs[entry.right]
                builder.add(entry, possible(masses[entry.right]) * entry.chance)
                place = links[place] - 1
            following.try_push(max(builder.end_row(), LEAST))
            onward.try_push(builder.least)
        result.append(builder.finish(site.level, site.states, site.routes, 1, 0))
        masses.swap(following)
        costs.swap(onward)
    return result[::-1]


def rebased(chain: list[Site], sums: bool) -> list[Site]:
    """The same belief, with no more hidden states at a place than there are ways to go on from it.

    Where there were more, each hidden state now decides the next local state, and the site before
    takes over the chances.
    """
    numbers: Vector[int]  # by local state and hidden state on the right: its new row, plus 1
    costs: Vector[float]
    result, builder = list(chain), Builder(sums)
    for place in range(len(chain) - 1, 0, -1):
        site, before = result[place], result[place - 1]
        if site.width() <= len(site.states) * site.rights:
            continue
        decided = Site.__new__(Site)
        decided.name(site.level, site.states, site.routes)
        decided.rights = site.rights
        decided.starts.try_push(0)
        numbers.clear()
        numbers.try_pad(len(site.states) * site.rights)
        costs.clear()
        builder.reset(len(before.states), numbers.size())
        for left in range(before.width()):
            for old in range(before.starts[left], before.starts[left + 1]):
                first = before.entries.at(old)
                for following in range(site.starts[first.right], site.starts[first.right + 1]):
                    second = site.entries.at(following)
                    column, cost = (
                        second.state * site.rights + second.right,
                        first.cost + second.cost,
                    )
                    if not numbers[column]:
                        decided.entries.try_push(Entry(second.state, second.right, 0, 1, 0, 0))
                        decided.starts.try_push(decided.entries.size())
                        costs.try_push(INFINITY)
                        numbers[column] = costs.size()
                    row = numbers[column] - 1
                    if cost < costs[row] - TIE:
                        costs[row], decided.entries.at(row).route = cost, second.route
                    entry = Entry(
                        first.state, row, first.route, 0, cost, first.doubt + second.doubt
                    )
                    builder.add(entry, possible(first.chance) * second.chance)
            builder.end_row()
        builder.rights = decided.width()
        result[place - 1] = builder.finish(before.level, before.states, before.routes, 1, 0)
        result[place] = decided
    return result


def marginals(chain: list[Site]) -> list[dict[int, float]]:
    """For each site, the probabilities of its modes."""
    masses: Vector[float]
    following: Vector[float]
    totals: Vector[float]
    masses.try_push(1.0)
    result = []
    for site in chain:
        totals.clear()
        totals.try_pad(len(site.states))
        for left in range(site.width()):
            for place in range(site.starts[left], site.starts[left + 1]):
                totals[site.entries[place].state] += masses[left] * site.entries[place].chance
        found: dict[int, float] = {}
        for state in range(totals.size()):
            found[site.modes[state]] = found.get(site.modes[state], 0.0) + totals[state]
        result.append(found)
        site.carry(True, cython.address(masses), cython.address(following))
        masses.swap(following)
    return result


def doubt_of(chain: list[Site], sums: bool) -> float:
    """The probability that merges may have misplaced, as later readings have weighed it."""
    masses: Vector[float]
    following: Vector[float]
    masses.try_push(1.0)
    total = 0.0
    for site in chain:
        for left in range(site.width()):
            for place in range(site.starts[left], site.starts[left + 1]):
                total += masses[left] * site.entries[place].chance * site.entries[place].doubt
        site.carry(sums, cython.address(masses), cython.address(following))
        masses.swap(following)
    return total
