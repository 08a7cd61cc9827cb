"""Which components share a table: neighbours always, and others while they are tied."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from .logic.numbering import Numbering
from .logic.rules import connected
from .product import Product, Table
from .tables.dependence import SIGNIFICANT, Probe, links
from .tables.rows import MOST_ROWS, Rows
from .tables.shapes import SMALL, WIDEST
from .ties import Tie

# Well under what makes a tie, so that a table is not split and merged in turn.
_LEAST_RATIO = SIGNIFICANT / 16
_ROWS_FOR_MASS = 200_000  # a tie is worth a table of this many rows for each unit of its mass
NOTICEABLE = 0.01  # a mass whose loss makes the belief inexact
_UNDIVIDED = 1 << 17  # states, of all the islands that are never split
_FIRST_CUT = 1e-5  # the mass of the links that go first when a table is too large


def clusters(numbering: Numbering) -> list[list[int]]:
    """By component: those that it is never parted from.

    Ties are found only above some weight. Neighbours have the most of them, and a small table for
    them costs no more than one for each. An island of about ten components is one table.
    """
    found = [[component] for component in range(len(numbering.components))]
    sizes = [math.prod(map(len, map(numbering.modes_of, island))) for island in numbering.islands]
    if sum(size for size in sizes if SMALL < size <= _UNDIVIDED) <= _UNDIVIDED:
        for island, size in zip(numbering.islands, sizes, strict=True):
            for component in island if size <= _UNDIVIDED and len(island) <= WIDEST else ():
                found[component] = island
    for neighbours in numbering.neighbours:
        group = sorted({each for component in neighbours for each in found[component]})
        if (
            len(group) <= WIDEST
            and math.prod(len(numbering.modes_of(each)) for each in group) <= SMALL
        ):
            for component in group:
                found[component] = group
    return found


def merged(parts: list[Rows]) -> Rows:
    """Those whose anchors are unlikely come first, since they raise the worth of all other rows."""
    return reduce(
        Rows.times,
        sorted(parts, key=lambda rows: (rows.weight(rows.anchor), rows.shape.components)),
    )


def split(rows: Rows, owner: list[int], cluster_of: list[list[int]]) -> tuple[list[Rows], float]:
    """Independent tables, each small enough to grow, and the greatest mass of a cut link."""
    components = rows.shape.components
    if rows.shape.is_whole or len(components) <= len(cluster_of[components[0]]):
        return [rows], 0.0
    kept = [(mass, pair) for ratio, mass, *pair in links(rows) if ratio >= _LEAST_RATIO]
    least = 0.0
    while True:
        groups = [cluster_of[each] for each in components] + [
            pair for mass, pair in kept if mass >= least
        ]
        sets = [{components[i] for i in part if i < len(components)} for part in connected(groups)]
        parts = [rows.onto(each, owner) for each in sets] if len(sets) > 1 else [rows]
        if least > 1 or all(len(part) <= MOST_ROWS // 2 for part in parts):
            apart = (
                [m for m, pair in kept if not any(each.issuperset(pair) for each in sets)]
                if least
                else []
            )
            return parts, max(apart, default=0.0)
        least = max(3 * least, _FIRST_CUT)


class _Size(NamedTuple):
    """Of a table, or of several if they were one. It depends on their probes alone."""

    bits: int
    states: int
    likely: int  # rows made of significant modes
    rare: int  # probes

    def allows(self, tie: Tie) -> bool:
        budget = 16 * MOST_ROWS if tie.is_vital else min(MOST_ROWS, tie.mass * _ROWS_FOR_MASS)
        return self.bits <= WIDEST and (
            self.states <= SMALL or self.likely * (1 + self.rare) <= budget
        )


def _size(table: Table, probes: tuple[Probe, ...], owner: list[int]) -> _Size:
    likely = {mode for probe in probes if probe.weight >= SIGNIFICANT for mode in probe.modes}
    counts = Counter(owner[mode] for mode in likely)
    shape = table.rows.shape
    return _Size(shape.bits, shape.states, math.prod(1 + n for n in counts.values()), len(probes))


def grouped(ties: Iterable[Tie], product: Product, by_guards: bool) -> tuple[list[list[int]], bool]:
    """The tables to merge, strongest ties first, and whether a noticeable tie had to be cut."""
    groups: dict[int, list[int]] = {}
    sizes: dict[int, _Size] = {}  # by the first of each group
    has_cut = False
    for tie in sorted(set(ties), key=lambda tie: (not tie.is_vital, -tie.mass, tie.tables)):
        for each in tie.tables:
            if each not in groups:
                table = product.owner[each]
                probes = table.after if by_guards else table.before
                groups[each], sizes[each] = [each], _size(table, probes, product.numbering.owner)
        firsts = sorted({groups[each][0] for each in tie.tables})
        if len(firsts) == 1:
            continue
        bits, states, likely, rare = zip(*(sizes[first] for first in firsts), strict=True)
        size = _Size(sum(bits), math.prod(states), math.prod(likely), sum(rare))
        if size.allows(tie):
            group = [each for first in firsts for each in groups[first]]
            groups.update(dict.fromkeys(group, group))
            sizes[group[0]] = size
        else:
            has_cut = has_cut or tie.is_vital or tie.mass >= NOTICEABLE
    return [
        group for first, group in sorted(groups.items()) if group[0] == first and group[1:]
    ], has_cut
