"""Finds the tables that the readings tie together.

Two rows of different tables are tied if the readings cost them together other than the sum of what
they cost each. Say a lamp is dark and the anchor has the fuse blown. "Fuse whole" is then refuted,
"bulb dead" costs nothing, and both together cost nothing: a tie.

The search adds to a row only such rows as upset the verdicts about it. That finds every tie within
the limits below, whichever verdicts happen to be known.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import cython

from .costs import NEVER, weight_of
from .tables.dependence import SIGNIFICANT, Probe

if not cython.compiled:
    from .product import Product, Table
    from .tables.rows import Rows

_LEAST_RATIO = SIGNIFICANT / 4  # of a tie's mass to that of its rarest row
_LEAST_TRIPLE = 1e-5  # the joint weight of three significant rows that are looked at
_LEAST_LOOSE_PAIR = SIGNIFICANT / 4  # that of two, where the search is not thorough
_LEAST_RESCUE = SIGNIFICANT / 16  # that of a refuted row with all that it needs to be possible
_SURPRISE = 0.5  # the weight of a refuted row for which every other row is tried
_LEAST_SPARES = 1e-7  # the joint weight of two rows that are harmless alone, such as twin pumps
_LONGEST_RESCUE = 7  # rows
_LINGERING = (
    16  # steps over which a refuted row would have gathered weight, had it a way to survive
)


class Tie(NamedTuple):
    mass: float  # roughly the probability that ignoring it would misplace
    is_vital: bool  # ignoring it would lose an explanation, however little its mass
    tables: tuple[int, ...]


class TieSearch:
    product: Product
    weighed: dict[tuple[int, ...], int]  # costs, by modes
    visited: set[tuple[tuple[int, ...], bool]]  # from the current seed
    rescues: list[tuple[Probe, ...]]  # of the current seed, by three rows or more
    ties: list[Tie]
    # In a loose island nearly every mode upsets every verdict, and a thorough search takes 20 times
    # as long. So there only refuted rows, and pairs of likely ones, are looked at.
    is_thorough: bool
    work_limit: int  # of `Evidence.work`

    def __init__(self, product: Product) -> None:
        self.product = product

    def around(self, table: Table, work_limit: int) -> list[Tie]:
        """The ties that can be reached from a table's probes."""
        board, evidence = self.product.before, self.product.evidence
        board.keen.forget(table.id)
        board.casual.forget(table.id)
        self.ties = []
        self.work_limit = work_limit
        self.is_thorough = not self.product.numbering.is_loose[table.id]
        evidence.take_basis()
        is_keen = False
        self.weighed = {}
        for seed in table.before:
            self.visited, self.rescues = set(), []
            self._grow((seed,), seed[1], True)
            if self.rescues:
                self._keep_minimal_rescues()
            is_keen |= seed[0] >= SIGNIFICANT or (self.is_thorough and not self.weighed[seed[1]])
        modes, terms = evidence.take_basis()
        (board.keen if is_keen else board.casual).add(table.id, modes, terms)
        return self.ties

    def rescues_of(self, table: Table, rows_of: Callable[[Table], Rows]) -> list[Tie]:
        """Of the likely rows that the readings have just refuted, by any row of another table.

        This is where the explanations of a surprise are found, so probes are not enough.
        """
        product, evidence = self.product, self.product.evidence
        self.ties = []
        for seed in table.before:
            if seed[0] < _SURPRISE or evidence.weigh(seed[1]) != NEVER:
                continue
            rivals = set(evidence.rivals())
            for other in {product.owner[product.numbering.owner[mode]] for mode in rivals} - {
                table
            }:
                rows, mass = rows_of(other), 0.0
                for key in rows.key_list():
                    weight = seed[0] * rows.weight(key) / rows.weight(rows.anchor)
                    modes = rows.shape.difference(key, rows.anchor)
                    if weight >= _LEAST_RESCUE / 16 and not rivals.isdisjoint(modes):
                        mass += weight * weight_of(evidence.weigh(seed[1] + modes))
                if mass >= _LEAST_RESCUE:
                    self.ties.append(Tie(mass, True, tuple(sorted([table.id, other.id]))))
        return self.ties

    def _weigh(self, modes: tuple[int, ...]) -> int:
        if modes not in self.weighed:
            self.weighed[modes] = self.product.evidence.weigh(modes)
        return self.weighed[modes]

    def _grow(self, members: tuple[Probe, ...], modes: tuple[int, ...], was_refuted: bool) -> None:
        """`was_refuted` is whether every smaller set on the way here was."""
        evidence = self.product.evidence
        cost = self.weighed[modes] = evidence.weigh(modes)
        is_refuted = was_refuted and cost == NEVER
        size = len(members)
        seed = members[0][0]
        weight = 1.0  # of all but the seed, none counting for more than 1
        for place in range(1, size):
            weight *= min(members[place][0], 1.0)
        least = self._least_partner(size, seed, weight, is_refuted)
        seeks_spares = size == 1 and self.is_thorough and seed < SIGNIFICANT and not cost
        rivals = evidence.rivals() if least <= 1 else []
        if not is_refuted:
            if size == 2 or (size == 3 and self.is_thorough and _is_triple(members)):
                self._judge(members, cost)
            if size > 2 and was_refuted and seed * weight >= _LEAST_RESCUE:
                self.rescues.append(members)
        if not rivals:
            return
        if seeks_spares:
            self._pair_with_spares(members[0], rivals)
        for partner in self.product.before.partners(rivals, [probe[2] for probe in members], least):
            larger = tuple(sorted(modes + partner[1]))
            if (larger, is_refuted) not in self.visited and evidence.work < self.work_limit:
                self.visited.add((larger, is_refuted))
                self._grow((*members, partner), larger, is_refuted)

    def _least_partner(self, size: int, seed: float, others: float, is_refuted: bool) -> float:
        """What one more row must weigh to be tried."""
        if size == 1 and (is_refuted or self.is_thorough):
            return 0.0 if seed >= SIGNIFICANT else SIGNIFICANT
        if seed < SIGNIFICANT:
            return math.inf
        least = math.inf
        if size == 1:
            least = max(SIGNIFICANT, _LEAST_LOOSE_PAIR / min(seed, 1.0))
        elif size == 2 and self.is_thorough and others >= SIGNIFICANT:
            least = max(SIGNIFICANT, _LEAST_TRIPLE / (min(seed, 1.0) * others))
        if is_refuted and 1 < size < _LONGEST_RESCUE:
            least = min(least, _LEAST_RESCUE / (seed * others))
        return least if least <= 1 else math.inf

    def _pair_with_spares(self, seed: Probe, rivals: list[int]) -> None:
        """Two rare faults that only together are refuted would gather weight unseen."""
        for partner in self.product.before.partners(rivals, [seed[2]], _LEAST_SPARES / seed[0]):
            if partner[0] >= SIGNIFICANT or self._weigh(partner[1]):
                continue
            if self._weigh(tuple(sorted(seed[1] + partner[1]))) == NEVER:
                self._keep((seed, partner), seed[0] * partner[0] * _LINGERING, False)

    def _judge(self, members: tuple[Probe, ...], cost: int) -> None:
        """By the way of taking one row away that comes nearest to explaining the cost."""
        change, worth, mass, has_refuted = math.inf, math.inf, 1.0, False
        for probe in members:
            alone = self._weigh(probe[1])
            others = self._weigh(
                tuple(sorted([m for each in members if each is not probe for m in each[1]]))
            )
            apart = NEVER if NEVER in (alone, others) else alone + others
            if apart == cost:
                return
            change = min(change, abs(weight_of(cost) - weight_of(apart)))
            worth = min(worth, max(probe[0] * weight_of(alone), min(probe[0], SIGNIFICANT)))
            mass *= probe[0]
            has_refuted = has_refuted or alone == NEVER
        if mass * change >= _LEAST_RATIO * worth:
            self._keep(members, mass * change * (_LINGERING if has_refuted else 1), has_refuted)

    def _keep(self, members: tuple[Probe, ...], mass: float, is_rescue: bool) -> None:
        # A row that outweighs the anchor is one that the readings have just refuted.
        is_vital = is_rescue and mass >= _LEAST_RESCUE and max(members)[0] > 1
        self.ties.append(Tie(mass, is_vital, tuple(sorted([probe[2][0] for probe in members]))))

    def _keep_minimal_rescues(self) -> None:
        """Whether a rescue with a needless row is met depends on the verdicts, so none counts."""
        possible = [set(modes) for modes, _ in self.visited if self.weighed[modes] != NEVER]
        for members in self.rescues:
            modes = {mode for probe in members for mode in probe[1]}
            if not any(other < modes for other in possible):
                cost = self._weigh(tuple(sorted(modes)))
                self._keep(
                    members,
                    math.prod(sorted([each[0] for each in members])) * weight_of(cost),
                    True,
                )


def _is_triple(members: tuple[Probe, ...]) -> bool:
    weights = [min(probe[0], 1.0) for probe in members]
    return min(weights) >= SIGNIFICANT and math.prod(weights) >= _LEAST_TRIPLE
