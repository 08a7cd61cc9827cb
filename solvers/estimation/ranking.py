"""The likeliest whole states of a product of tables."""

from __future__ import annotations

from heapq import heappop, heappush, nsmallest
from typing import Any

import cython

from .costs import NEVER
from .tables.routes import Entry

if not cython.compiled:
    from math import log

    from .product import Product
    from .tables.routes import faults_of
    from .tables.rows import Rows

Ranked = tuple[float, list[int], list[Entry]]
_MOST_MISFITS = 50  # for each state wanted: combinations that turn out not to fit the readings


def likeliest(product: Product, step: int, k: int) -> tuple[list[int], list[Ranked]]:
    """The likeliest mode of each component, and up to `k` states, best first.

    A state is the logarithm of its weight, its modes where they differ from those, and its faults.
    """
    product.sync()
    best = [0] * len(product.owner)
    routes: dict[int, list[Entry]] = {}  # by table, of its likeliest row
    odd: dict[int, tuple[int, ...]] = {}  # by table: that row's difference from the anchor
    doubts = _survey(product, step, best, routes, odd)
    tables = [_Order(product.owner[each].at(step)) for _, each in nsmallest(k + 2, doubts)]
    states: list[Ranked] = []
    # Each combination comes from one other: by the next row of its last table, by adding the second
    # row of the next table, or by moving on to that table.
    agenda: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())]
    misfits = 0
    while agenda and len(states) < k and misfits < _MOST_MISFITS * k:
        _, picks = heappop(agenda)
        last, rank = picks[-1] if picks else (-1, 0)
        following = []
        if picks and rank + 1 < len(tables[last].order):
            following.append((*picks[:-1], (last, rank + 1)))
        if last + 1 < len(tables):
            following.append((*picks, (last + 1, 1)))
            following += [(*picks[:-1], (last + 1, 1))] * (rank == 1)
        for each in following:
            heappush(agenda, (sum([tables[i].cost(rank) for i, rank in each]), each))
        state = _state(product, [(tables[i], rank) for i, rank in picks], odd, routes)
        if state is None:
            misfits += 1
        else:
            states.append(state)
    return best, states or [_anchor_state(product, step)]


def _survey(
    product: Product,
    step: int,
    best: list[int],
    routes: dict[int, list[Entry]],
    odd: dict[int, tuple[int, ...]],
) -> list[tuple[float, int]]:
    """Fills in the last three. Gives each table that has a second row, with what that one costs."""
    doubts = []
    for table in product.tables():
        shape, anchor = table.rows.shape, table.rows.anchor
        key, route, ratio = table.rows.leaders() if table.rest is None else table.rest.leaders(step)
        for column in range(shape.firsts.size()):
            best[shape.components[column]] = shape.firsts[column] + shape.place(key, column)
        if route is not None:
            routes[table.id] = faults_of(route)
        if key != anchor:
            odd[table.id] = shape.difference(key, anchor)
        if ratio:
            doubts.append((-log(ratio), table.id))
    return doubts


class _Order:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.id = rows.shape.components[0]
        self.order = rows.ranked()

    def row(self, rank: int) -> tuple[int, float, int, Any]:
        return self.rows.row(self.order[rank])

    def cost(self, rank: int) -> float:
        return log(self.row(0)[1] / self.row(rank)[1])


def _state(
    product: Product,
    picks: list[tuple[_Order, int]],
    odd: dict[int, tuple[int, ...]],
    routes: dict[int, list[Entry]],
) -> Ranked | None:
    """None if it does not fit the readings, which each of its rows does on its own."""
    odd, routes = dict(odd), dict(routes)
    cost, modes = 0.0, []
    for table, rank in picks:
        key, _, _, route = table.row(rank)
        cost += table.cost(rank)
        modes += table.rows.shape.modes(key)
        odd[table.id] = table.rows.shape.difference(key, table.rows.anchor)
        routes[table.id] = faults_of(route)
    if product.evidence.weigh(tuple([mode for each in odd.values() for mode in each])) == NEVER:
        return None
    return -cost, modes, sorted([fault for faults in routes.values() for fault in faults])


def _anchor_state(product: Product, step: int) -> Ranked:
    """It always fits."""
    modes, faults = [], []
    for table in product.tables():
        rows = table.at(step)
        modes += rows.shape.modes(rows.anchor)
        faults += faults_of(rows.row(rows.find(rows.anchor))[3])
    return 0.0, modes, sorted(faults)
