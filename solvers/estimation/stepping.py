"""One step of the filter. Only tables that are awake, or that it wakes, cost anything.

1. `move`: tables whose guards depend on others are merged with them, and rows take transitions.
2. `weigh`: faults are added, the anchor is made to fit the readings, tied tables are merged, and
   each row is weighed.
3. `settle`: tables are pruned and split, and those that can go to rest.
"""

from __future__ import annotations

from time import monotonic

import cython

from tms.models import ModelError

from .regrouping import NOTICEABLE, grouped, merged, split
from .repair import Repair
from .tables.routes import faults_of
from .tables.shapes import SMALL
from .ties import Tie

if not cython.compiled:
    from .moves import Moves
    from .product import Product, Table
    from .sleep import Sleep
    from .tables.dependence import probes
    from .tables.rows import Rows
    from .ties import TieSearch

_MOST_ROUNDS = 4  # of merging, since a merged table has new probes
_MOST_PASSES = 8  # of re-anchoring, since one table's anchor changes the penalties of others
_ALLOWANCE = 200  # states that each table's search for ties may try, besides the step's effort
_BETTER = 2.0  # times the anchor's weight, at which another row takes its place


class Stepping:
    product: Product
    moves: Moves
    sleep: Sleep
    step: int  # the one being taken
    has_faults: bool  # false at the start of a model that is not ranked
    effort: int
    deadline: float | None
    unfailed: dict[int, Rows]  # by table: its rows before this step's faults
    expected: list[int]  # the likeliest modes before the readings, of the tables that woke
    ties: list[Tie]  # that repair has found
    is_rough: bool  # something noticeable was left out
    is_revised: bool  # a likeliest row has a fault in the past that the one before it lacked

    def __init__(
        self, sleep: Sleep, step: int, has_faults: bool, effort: int, deadline: float | None
    ) -> None:
        self.product, self.moves, self.sleep = sleep.product, sleep.moves, sleep
        self.step = step
        self.has_faults = has_faults
        self.effort = effort
        self.deadline = deadline
        self.unfailed, self.expected, self.ties = {}, [], []
        self.is_rough = self.is_revised = False

    def is_late(self) -> bool:
        return self.deadline is not None and monotonic() >= self.deadline

    def wake(self, table: Table) -> None:
        """Before the transitions."""
        if table.rest is not None:
            rows = table.at(self.step - 1)
            self.product.install(Table(rows, table.before, self.sleep.probes_after(rows)))

    def move(self, commands: dict[int, int]) -> None:
        product, moves = self.product, self.moves
        moves.issue(commands)
        for component in moves.concerned():
            self.wake(product.owner[component])
        if self.sleep.has_open_guards:
            self._merge_by_guards()
        else:
            product.after.casual.stirred.clear()
        tables = list(product.awake.values())
        targets = [moves.targets(table.rows, table.rows.key_list()) for table in tables]
        for table, each in zip(tables, targets, strict=True):
            self.fail(table, table.rows.moved(each))
        moves.issue({})

    def _merge_by_guards(self) -> None:
        product, board = self.product, self.product.after
        board.casual.stirred.update(product.awake)
        tables = product.take(board.casual.stirred, board.keen.stirred)
        ties = [tie for table in tables for tie in self.moves.ties(table)]
        disturbed = [table for table in tables if self._moves_otherwise(table)]
        groups, has_cut = grouped(ties, product, by_guards=True)
        self.is_rough |= has_cut
        for table in disturbed:
            self.wake(table)
        for group in groups:
            rows = merged([product.owner[each].at(self.step - 1) for each in group]).normalise()
            product.install(Table(rows, (), probes(rows)))

    def _moves_otherwise(self, table: Table) -> bool:
        try:
            return (
                table.quiet is not None
                and self.moves.targets(table.rows, table.quiet.keys) != table.quiet.targets
            )
        except ModelError:
            return True

    def fail(self, table: Table, rows: Rows) -> None:
        """Give a table these rows, with the faults of this step."""
        self.unfailed[table.id] = rows
        prior = rows.after_faults(self.step) if self.has_faults else rows
        self.expected += prior.shape.modes(prior.row(prior.heaviest())[0])
        self.product.install(Table(prior, probes(prior), table.after))

    def prior(self, table: Table) -> Rows:
        """A table's rows before the readings, with no negligible one left out."""
        if table.rest is not None:
            return self.sleep.moved(table, table.at(self.step - 1)).after_faults(self.step)
        if table.id not in self.unfailed or not self.has_faults:
            return table.rows
        return self.unfailed[table.id].after_faults(self.step, True)

    def current(self, table: Table) -> Rows:
        """A table's rows before the readings."""
        return table.rows if table.rest is None else self.prior(table)

    def repair(self) -> Repair:
        return Repair(self.product, self.prior, self.effort, self.is_late)

    def weigh(self) -> None:
        """The anchor must fit the readings."""
        product, board = self.product, self.product.before
        search = TieSearch(product)
        self._re_anchor()
        limit = product.evidence.work + self.effort
        for _ in range(_MOST_ROUNDS):
            ties, self.ties = self.ties, []
            for table in product.take(board.casual.stirred, board.keen.stirred):
                limit = max(limit, product.evidence.work) + _ALLOWANCE
                if self.is_late():
                    board.casual.stirred.add(table.id)
                else:
                    ties += search.around(table, limit)
                self.is_rough |= product.evidence.work >= limit or (
                    self.is_late() and table.rest is None
                )
            for table in list(product.awake.values()):
                ties += search.rescues_of(table, self.current)
            if not ties or self.is_late():
                self.is_rough |= bool(ties)
                return
            groups, has_cut = grouped(ties, product, by_guards=False)
            self.is_rough |= has_cut
            if not groups:
                return
            for group in groups:
                rows = merged([self.current(product.owner[each]) for each in group])
                product.install(Table(rows, probes(rows)))
            self._re_anchor()

    def _re_anchor(self) -> None:
        """Wake the tables whose penalties have changed, and give each a likely anchor."""
        product = self.product
        for passes_left in range(_MOST_PASSES, -1, -1):
            product.sync()
            for table in product.take(product.reweighed):
                quiet = table.quiet
                if quiet is not None and product.penalties(table, quiet.reached) != quiet.penalties:
                    self.fail(table, self.sleep.moved(table, table.at(self.step - 1)))
            has_moved = False
            for each in sorted(product.awake) if passes_left else ():
                table = self._in_time(product.owner[each])
                rows = table.rows
                posterior = rows.weighed(product.penalties(table, rows.key_list()))
                key, weight, _, _ = posterior.row(posterior.heaviest())
                if weight > _BETTER * posterior.weight(rows.anchor):
                    rows = rows.anchored(key)
                    product.install(Table(rows, probes(rows), table.after))
                    has_moved = True
            if not has_moved:
                return

    def _in_time(self, table: Table) -> Table:
        """Weigh a large table's rows from the likeliest down. Those left when it is late go."""
        rows = table.rows
        if self.deadline is None or len(rows) <= SMALL:
            return table
        places = rows.ranked()
        for done in range(0, len(places), SMALL):
            if done and self.is_late():
                kept = Rows(rows.shape, rows.anchor)
                for place in sorted({*places[:done], rows.find(rows.anchor)}):
                    key, weight, cost, route = rows.row(place)
                    kept.append(key, weight, cost, route)
                self.is_rough = True
                self.product.install(Table(kept, probes(kept), table.after))
                return self.product.owner[table.id]
            self.product.penalties(
                table, [rows.row(place)[0] for place in places[done : done + SMALL]]
            )
        return table

    def settle(self) -> None:
        product = self.product
        tables = list(map(self._in_time, list(product.awake.values())))
        penalties = [product.penalties(table, table.rows.key_list()) for table in tables]
        for table, each in zip(tables, penalties, strict=True):
            rows, lost = table.rows.weighed(each).pruned()
            self.is_revised = self.is_revised or self._revises(table.rows, rows)
            parts, cut = split(rows, product.numbering.owner, product.clusters)
            self.is_rough |= max(lost, cut) >= NOTICEABLE
            for part in parts:
                product.install(
                    Table(part, () if parts[1:] else table.before, self.sleep.probes_after(part))
                )
        for table in list(product.awake.values()):
            resting = self.sleep.resting(table, self.step)
            if resting is not None:
                product.install(resting)

    def _revises(self, prior: Rows, posterior: Rows) -> bool:
        (old, _, _, old_route), (new, _, _, new_route) = (
            prior.row(prior.heaviest()),
            posterior.row(posterior.heaviest()),
        )
        if old == new:
            return False
        return any(
            step < self.step for step, _ in {*faults_of(new_route)} - {*faults_of(old_route)}
        )
