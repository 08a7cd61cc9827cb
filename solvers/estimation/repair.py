"""Moves the anchor to a state that fits, when the readings refute it.

The refuted readings are set aside and taken back one at a time, so that unrelated faults are found
one by one and not in all their combinations. The state need not be the likeliest: ties and
re-anchoring then find what is better.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from heapq import heappop, heappush

from .costs import NEVER, cost_of
from .product import Product, Table
from .tables.dependence import probes
from .tables.rows import Rows

Choice = tuple[int, int]  # a table, and the key of a row
_ALWAYS_TRIED = 16  # readings that are taken back however late it is


class Repair:
    """For one step. `prior` gives a table's rows before the readings, with nothing left out."""

    def __init__(
        self,
        product: Product,
        prior: Callable[[Table], Rows],
        effort: int,
        is_late: Callable[[], bool],
    ) -> None:
        self.aside: dict[int, int] = {}  # by term: readings that do not count yet
        self.refuted: list[int] = []  # the anchor's modes where it has moved, latest first
        self._product = product
        self._evidence = product.evidence
        self._prior = prior
        self._effort = effort
        self._is_late = is_late
        self._rows: dict[int, Rows] = {}  # by table
        # What was paid for faults that a row would also have explained. So one dead supply wins
        # over many dead lamps, although each lamp alone is the likelier.
        self._credit: dict[Choice, int] = defaultdict(int)

    def run(self) -> bool:
        """False if it gives up, leaving some readings `aside` or a check refuted."""
        product, evidence = self._product, self._evidence
        terms = len(product.numbering.terms)
        checks = sorted(factor for factor in evidence.refuted if factor >= terms)
        if checks and not self._pass(checks):
            return False
        # Only the first refuted reading is so for certain, since the others presume it.
        while evidence.refuted:
            self._set_aside(min(evidence.refuted))
            product.sync()
        for number, term in enumerate(list(self.aside)):
            if number >= _ALWAYS_TRIED and self._is_late():
                return False
            product.read(term, self.aside.pop(term))
            if not self._fit():
                self._set_aside(term)
                return False
        return True

    def _set_aside(self, term: int) -> None:
        self.aside[term] = self._evidence.context.value(term)
        self._product.read(term, -1)

    def _pass(self, checks: list[int]) -> bool:
        """Make the anchor consistent in itself, with no reading."""
        numbering, evidence = self._product.numbering, self._evidence
        for term in range(numbering.command_count, len(numbering.terms)):
            if evidence.context.value(term) >= 0:
                self._set_aside(term)
        evidence.suspended.update(checks)
        evidence.stale.update(checks)
        try:
            for check in checks:
                evidence.suspended.remove(check)
                evidence.stale.add(check)
                if not self._fit():
                    return False
        finally:
            evidence.stale.update(evidence.suspended)
            evidence.suspended.clear()
        while self.aside:
            self._product.read(*self.aside.popitem())
        self._product.sync()
        return True

    def _fit(self) -> bool:
        self._product.sync()
        if not self._evidence.refuted:
            return True
        choices = self._one_row() or self._several_rows()
        for table, key in choices:
            rows = self._rows[table].anchored(key)
            self.refuted[:0] = rows.shape.modes(self._product.owner[table].rows.anchor)
            self._product.install(Table(rows, probes(rows), self._product.owner[table].after))
        self._product.sync()
        return bool(choices)

    def _options(self, champions: bool) -> dict[int, list[tuple[int, int, tuple[int, ...]]]]:
        """By table, cheapest first: the cost, key and modes of rows that upset the conflict."""
        product, rivals = self._product, set(self._evidence.rivals())
        found = {}
        for table in {product.owner[product.numbering.owner[mode]] for mode in rivals}:
            if table.id not in self._rows:
                self._rows[table.id] = self._prior(table)
            rows, anchor = self._rows[table.id], table.rows.anchor
            unit = cost_of(
                table.rows.weight(anchor) if not rows.weight(anchor) else rows.weight(anchor)
            )
            options = []
            covered: set[int] = set()
            for cost, key in sorted((cost_of(rows.weight(key)), key) for key in rows.key_list()):
                modes = rows.shape.difference(key, anchor)
                if not rivals.isdisjoint(modes) and not (champions and covered.issuperset(modes)):
                    options.append((cost - unit, key, modes))
                covered.update(modes)
            found[table.id] = options
        return found

    def _one_row(self) -> list[Choice]:
        self._evidence.weigh(())
        prices = {}
        for table, options in self._options(champions=False).items():
            for cost, key, modes in options:
                if self._evidence.weigh(modes) != NEVER:
                    prices[table, key] = cost - self._credit[table, key]
                    break
        if not prices:
            return []
        price, choice = min((price, choice) for choice, price in prices.items())
        for each in prices:
            self._credit[each] += max(price, 0)
        return [choice]

    def _several_rows(self) -> list[Choice]:
        """Conflict-directed, cheapest first, over the likeliest row of each mode."""
        agenda: list[tuple[int, list[Choice], tuple[int, ...]]] = [(0, [], ())]
        seen: set[tuple[Choice, ...]] = set()
        while agenda and len(seen) < self._effort and not (seen and self._is_late()):
            cost, choices, modes = heappop(agenda)
            if self._evidence.weigh(modes) != NEVER:
                return choices
            taken = dict(choices)
            for table, options in self._options(champions=True).items():
                for more, key, added in options if table not in taken else ():
                    larger = sorted([*choices, (table, key)])
                    if tuple(larger) not in seen:
                        seen.add(tuple(larger))
                        heappush(agenda, (cost + max(more, 1), larger, modes + added))
        return []
