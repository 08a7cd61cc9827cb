"""Moves the anchor to a state that fits, when the readings refute it.

The refuted readings are set aside and taken back one at a time, so that unrelated faults are found
one by one and not in all their combinations. The state need not be the likeliest: ties and
re-anchoring then find what is better.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from heapq import heappop, heappush

from .costs import NEVER, cost_of, weight_of
from .product import Product, Table
from .tables.dependence import probes
from .tables.rows import Rows
from .ties import Tie

Choice = tuple[int, int]  # a table, and the key of a row
Option = tuple[int, int, tuple[int, ...], bool]  # cost, key, modes, and whether it leads
_MARGIN = cost_of(1 / 500)  # an explanation that costs this much more than the best is no rival
_MOST_PARTS = 3  # rows of a rival explanation, unless no single row explains the reading
# All of those rows but one must *lead*: be among this many of their table, or the best of a mode.
_LEADERS = 12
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
        self.ties: list[Tie] = []  # between the tables of rival explanations
        self.is_cut_short = False  # a search ran out of effort or time
        self._product = product
        self._evidence = product.evidence
        self._prior = prior
        self._effort = effort
        self._is_late = is_late
        self._rows: dict[int, Rows] = {}  # by table
        self._listed: dict[Choice, list[Option]] = {}  # by table and anchor
        self._filtered: dict[object, list[Option]] = {}  # answers of `_upsetting`
        # What was paid for faults that other rows would also have explained. So a dead supply wins
        # over many dead lamps, although each lamp alone is the likelier.
        self._credit: dict[tuple[Choice, ...], int] = defaultdict(int)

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
        choices = self._cheapest()
        for table, key in choices:
            rows = self._rows[table].anchored(key)
            self.refuted[:0] = rows.shape.modes(self._product.owner[table].rows.anchor)
            self._product.install(Table(rows, probes(rows), self._product.owner[table].after))
        self._product.sync()
        return bool(choices)

    def _options(self, table: Table) -> list[Option]:
        """A table's other rows, cheapest first."""
        anchor = table.rows.anchor
        if (table.id, anchor) not in self._listed:
            if table.id not in self._rows:
                self._rows[table.id] = self._prior(table)
            rows = self._rows[table.id]
            unit = cost_of(rows.weight(anchor) or table.rows.weight(anchor))
            options = self._listed[table.id, anchor] = []
            covered: set[int] = set()
            for cost, key in sorted((cost_of(rows.weight(key)), key) for key in rows.key_list()):
                modes = rows.shape.difference(key, anchor)
                leads = len(options) < _LEADERS or not covered.issuperset(modes)
                options.append((cost - unit, key, modes, leads))
                covered.update(modes)
        return self._listed[table.id, anchor]

    def _upsetting(self, leaders_only: bool = False) -> dict[int, list[Option]]:
        """By table: the rows that upset the verdict that last refuted a state."""
        product = self._product
        rivals: dict[Table, set[int]] = defaultdict(set)
        for mode in self._evidence.rivals():
            rivals[product.owner[product.numbering.owner[mode]]].add(mode)
        found = {}
        for table, modes in sorted(rivals.items(), key=lambda item: item[0].id):
            question = table.id, table.rows.anchor, frozenset(modes), leaders_only
            if question not in self._filtered:
                options = [each for each in self._options(table) if each[3] or not leaders_only]
                self._filtered[question] = [
                    each for each in options if not modes.isdisjoint(each[2])
                ]
            found[table.id] = self._filtered[question]
        return found

    def _cheapest(self) -> list[Choice]:
        """The rows to take. Several likely faults can be a better explanation than one rare one."""
        self._evidence.weigh(())
        singles = {}
        for table, options in self._upsetting().items():
            for cost, key, modes, _ in options:
                if self._evidence.weigh(modes) != NEVER:
                    singles[table, key] = cost
                    break
        combined = self._combinations(min(singles.values(), default=NEVER))
        offers = [*((cost, [choice]) for choice, cost in singles.items()), *combined]
        if not offers:
            return []
        price, choices = min((cost - self._credit[tuple(each)], each) for cost, each in offers)
        for _, each in offers:
            self._credit[tuple(each)] += max(price, 0)
        least = min(offers)[0]
        for cost, rival in combined:
            tables = sorted({table for table, _ in [*choices, *rival]})
            self.ties += [Tie(weight_of(cost - least), True, tuple(tables))] * (
                cost < least + _MARGIN
            )
        return choices

    def _combinations(self, best: int) -> list[tuple[int, list[Choice]]]:
        """Of several rows, none needless, that fit at about the best cost. Conflict-directed."""
        most = _MOST_PARTS if best < NEVER else len(self._product.owner)
        agenda: list[tuple[int, list[Choice], tuple[int, ...], bool]] = [(0, [], (), True)]
        seen: set[tuple[Choice, ...]] = set()
        fitting: list[tuple[int, list[Choice]]] = []
        while agenda and agenda[0][0] < best + _MARGIN:
            if len(seen) >= self._effort or (seen and self._is_late()):
                self.is_cut_short = True
                break
            cost, choices, modes, all_lead = heappop(agenda)
            if any(set(known).issubset(choices) for _, known in fitting):
                continue
            if self._evidence.weigh(modes) != NEVER:
                fitting.append((cost, choices))
                best, most = min(best, cost), min(most, max(len(choices), _MOST_PARTS))
                continue
            taken = dict(choices)
            for table, options in (
                self._upsetting(not all_lead).items() if len(choices) < most else ()
            ):
                for more, key, added, leads in options if table not in taken else ():
                    if cost + more >= best + _MARGIN:
                        break
                    larger = sorted([*choices, (table, key)])
                    if tuple(larger) not in seen:
                        seen.add(tuple(larger))
                        heappush(
                            agenda, (cost + max(more, 1), larger, modes + added, leads and all_lead)
                        )
        return [(cost, choices) for cost, choices in fitting if 1 < len(choices) <= most]
