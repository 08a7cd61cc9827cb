"""How the modes of a few components are packed into one integer, a row's *key*."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import cython

from ..costs import cost_of

if not cython.compiled:
    from tms.kernel.native import Vector

WIDEST = 62  # bits of a key
# A table with at most this many states loses no row, takes in even a weak tie, and can rest.
SMALL = 128


class Odds:
    """The chances of one step. Costs are relative to a step without a fault, if any can be."""

    sums: bool  # routes into a row add up; otherwise only the likeliest counts
    first: list[int]  # by component: its first mode
    kinds: list[int]  # by component: the same number for the same chances
    reliability: Vector[float]  # by component
    entry: Vector[float]  # by mode: the probability of that fault
    entry_cost: Vector[int]

    def __init__(self, numbering: Any, sums: bool) -> None:
        self.sums = sums
        self.first = numbering.first
        self.kinds = []
        known: dict[tuple[float, ...], int] = {}
        for component, reliability in enumerate(numbering.reliability):
            entries = tuple(numbering.entry[self.first[component] : self.first[component + 1]])
            self.kinds.append(known.setdefault(entries, len(known)))
            self.reliability.try_push(reliability)
            for entry in entries:
                self.entry.try_push(entry)
                self.entry_cost.try_push(cost_of(entry / (reliability or 1)))

    def bits(self, component: int) -> int:
        return int(self.first[component + 1] - self.first[component] - 1).bit_length()


class Shape:
    """A *column* is a component's place in the table, and a *slot* a mode's among its modes."""

    odds: Odds
    components: tuple[int, ...]  # rising
    all_modes: list[int]
    states: int  # how many rows there could be
    bits: int
    is_whole: bool  # it is never pruned nor split
    slots: int
    shifts: Vector[int]  # by column
    masks: Vector[int]
    firsts: Vector[int]  # by column: its first mode
    bases: Vector[int]  # by column: its first slot; one more entry ends the last

    def __init__(self, odds: Odds, components: Iterable[int], is_whole: bool = False) -> None:
        self.odds = odds
        self.components = tuple(sorted(components))
        self.is_whole = is_whole
        self.states = 1
        self.all_modes = []
        for component in self.components:
            count = self.odds.first[component + 1] - self.odds.first[component]
            self.shifts.try_push(self.bits)
            self.masks.try_push((1 << self.odds.bits(component)) - 1)
            self.firsts.try_push(self.odds.first[component])
            self.bases.try_push(self.slots)
            self.bits += self.odds.bits(component)
            self.slots += count
            self.states *= count
            self.all_modes += range(self.odds.first[component], self.odds.first[component + 1])
        self.bases.try_push(self.slots)
        if self.bits > WIDEST:
            raise ValueError("a table has too many components")

    def place(self, key: int, column: int) -> int:
        """Of a row's mode, among those of that column."""
        return key >> self.shifts[column] & self.masks[column]

    def replaced(self, key: int, column: int, place: int) -> int:
        flipped = self.place(key, column) ^ place
        return key ^ flipped << self.shifts[column]

    def modes(self, key: int) -> list[int]:
        return [self.firsts[i] + self.place(key, i) for i in range(self.firsts.size())]

    def key(self, modes: list[int]) -> int:
        """From one mode for each column, in order."""
        key = 0
        for column in range(self.firsts.size()):
            key = self.replaced(key, column, modes[column] - self.firsts[column])
        return key

    def difference(self, key: int, anchor: int) -> tuple[int, ...]:
        """The modes of a row that the anchor does not have."""
        modes = []
        for column in range(self.firsts.size()):
            if self.place(key ^ anchor, column):
                modes.append(self.firsts[column] + self.place(key, column))
        return tuple(modes)

    def carry(self, key: int, target: Shape) -> int:
        """The part of a key that another shape shares, as a key of that one."""
        carried = other = 0
        for column in range(self.firsts.size()):
            while other < target.firsts.size() and target.firsts[other] < self.firsts[column]:
                other += 1
            if other < target.firsts.size() and target.firsts[other] == self.firsts[column]:
                carried = target.replaced(carried, other, self.place(key, column))
        return carried
