"""The belief as a product of tables, with all that must be kept in step when one is replaced."""

from __future__ import annotations

from typing import NamedTuple

import cython

from .logic.numbering import Numbering
from .tables.dependence import Probe
from .tables.rows import MOST_ROWS

if not cython.compiled:
    from .evidence import Evidence
    from .tables.resting import Rest
    from .tables.rows import Rows
    from .watching import Board, Watch


class Quiet(NamedTuple):
    """What a resting table takes each step to be. It rests only while this stays true."""

    keys: list[int]  # the rows that can occur
    targets: list[int]  # for each, after the nominal transitions
    reached: list[int]  # the rows that faults can make of those
    penalties: list[int]  # for each, by the readings


@cython.no_gc
@cython.cclass
class Table:
    """It never changes, so a belief can hold on to it, and a step can be undone."""

    id: int  # its first component
    rows: Rows  # now or, if it rests, when it began to
    before: tuple[Probe, ...]  # its probes before the readings were weighed
    after: tuple[Probe, ...]  # and after
    quiet: Quiet | None
    rest: Rest | None

    def __init__(
        self,
        rows: Rows,
        before: tuple[Probe, ...] = (),
        after: tuple[Probe, ...] = (),
        quiet: Quiet | None = None,
        rest: Rest | None = None,
    ) -> None:
        self.id = rows.shape.components[0]
        self.rows = rows
        self.before = before
        self.after = after
        self.quiet = quiet
        self.rest = rest

    def at(self, step: int, with_routes: bool = True) -> Rows:
        """The step must be the current one, unless the table rests."""
        return self.rows if self.rest is None else self.rest.at(step, with_routes)


class Product:
    """Three results are kept for each table: its rows' penalties, its ties, and its guards."""

    numbering: Numbering
    clusters: list[list[int]]  # by component
    evidence: Evidence
    owner: list[Table]  # by component
    awake: dict[int, Table]  # by id
    replaced: dict[int, Table]  # by component: its table when this was last emptied
    before: Board  # for ties by readings
    after: Board  # for ties by guards
    weighing: Watch
    watches: tuple[Watch, ...]  # all five
    known: dict[int, dict[int, int]]  # by table: its rows' penalties
    reweighed: set[int]  # tables whose penalties have been forgotten
    consumed: set[int]  # tables that were taken off a watch, for an undo to put back

    def __init__(
        self,
        numbering: Numbering,
        clusters: list[list[int]],
        evidence: Evidence,
        tables: list[Table],
    ) -> None:
        self.numbering = numbering
        self.clusters = clusters
        self.evidence = evidence
        self.before, self.after = Board(len(numbering.modes)), Board(len(numbering.modes))
        self.weighing = Watch()
        self.watches = (
            self.weighing,
            self.before.keen,
            self.before.casual,
            self.after.keen,
            self.after.casual,
        )
        self.awake, self.replaced, self.known = {}, {}, {}
        self.reweighed, self.consumed = set(), set()
        owners = {component: table for table in tables for component in table.rows.shape.components}
        self.owner = [owners[component] for component in range(len(numbering.components))]
        for table in tables:
            self.install(table)
        self.replaced = {}
        self.stir_all()

    def tables(self) -> list[Table]:
        return [table for component, table in enumerate(self.owner) if table.id == component]

    def install(self, table: Table) -> None:
        """Put a table in the place of those that held its components."""
        rows = table.rows
        components, modes = rows.shape.components, rows.shape.all_modes
        old = self.owner[table.id]
        is_new = old.rows.anchor != rows.anchor or old.rows.shape.components != components
        for component in components:
            self.replaced.setdefault(component, self.owner[component])
            self.owner[component] = table
            self.awake.pop(component, None)
            if is_new:
                self.known.pop(component, None)
                for watch in self.watches:
                    watch.forget(component)
        if table.rest is None:
            self.awake[table.id] = table
        if is_new:
            self.stir(table.id)
        for mode in rows.shape.modes(rows.anchor):
            if self.evidence.enter(mode):
                for watch in self.watches:
                    watch.stir_mode(mode)
        is_new = is_new or table is old
        if (is_new or table.before != old.before) and self.before.publish(modes, table.before):
            self.before.casual.stirred.add(table.id)
        if (is_new or table.after != old.after) and self.after.publish(modes, table.after):
            self.after.casual.stirred.add(table.id)

    def read(self, term: int, value: int) -> None:
        self.evidence.read(term, value)
        for watch in self.watches:
            watch.stir_term(term)

    def stir(self, table: int) -> None:
        self.weighing.stirred.add(table)
        self.before.casual.stirred.add(table)
        self.after.casual.stirred.add(table)

    def stir_all(self) -> None:
        """Nothing that was worked out is trusted. By design, this changes no answer."""
        self.evidence.stale.update(range(len(self.numbering.terms) + len(self.numbering.checks)))
        for table in self.tables():
            self.stir(table.id)

    def sync(self) -> None:
        """Bring the anchor's factors up to date, and forget the penalties that may have changed."""
        if self.evidence.stale:
            self.evidence.refresh()
            owner = self.numbering.owner
            for mode in self.evidence.suspects:
                table = self.owner[owner[mode]]
                self.weighing.stirred.add(table.id)
                self.before.casual.stirred.add(table.id)
            self.evidence.suspects.clear()
        if self.weighing.stirred:
            for each in self.weighing.stirred:
                self.known.pop(each, None)
                self.weighing.forget(each)
            self.reweighed.update(self.weighing.stirred)
            self.weighing.stirred.clear()

    def take(self, *sets: set[int]) -> list[Table]:
        """Empty these sets of components, and give their tables in order."""
        ids = set()
        for each in sets:
            for component in each:
                table = self.owner[component]
                ids.add(table.id)
            each.clear()
        self.consumed.update(ids)
        return [self.owner[component] for component in sorted(ids)]

    def penalties(self, table: Table, keys: list[int]) -> list[int]:
        """What the readings cost these rows, with every other table at its anchor."""
        self.sync()
        known = self.known.get(table.id)
        if known is None or len(known) > 8 * MOST_ROWS:
            known = self.known[table.id] = {}
        self.evidence.take_basis()
        penalties = self.evidence.weigh_rows(table.rows, keys, known)
        modes, terms = self.evidence.take_basis()
        self.weighing.add(table.id, modes, terms)
        return penalties
