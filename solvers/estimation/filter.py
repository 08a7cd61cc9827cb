"""The belief over time: it takes steps, and can take the last one back."""

from __future__ import annotations

import math

import attrs

from tms.models import Model

from . import last_resort, reach
from .costs import cost_of
from .evidence import Evidence
from .logic.numbering import numbering_of
from .logic.referee import Referee
from .logic.verdicts import Verdicts
from .moves import Moves, plan_for
from .product import Product, Table
from .regrouping import clusters
from .sleep import Sleep
from .stepping import Stepping
from .tables.rows import MOST_ROWS, Rows
from .tables.shapes import SMALL, Odds, Shape

# Resting tables are looked at in turn, in case hidden faults have grown to matter. A small plant is
# covered every few steps. In a large one, the components looked at times all of them is constant.
_PATROL_STEPS = 8
_PATROL_AREA = 2000


class UnfitError(Exception):
    """No state fits. The arguments are the step, the state that was expected, and the readings."""


@attrs.frozen
class Status:
    """All that is true of one step as a whole."""

    step: int = -1  # the start is step 0
    commands: dict[int, int] | None = None  # None holds every mode
    aside: dict[int, int] = attrs.Factory(dict)  # readings that there was no time to explain
    expected: list[int] = attrs.Factory(list)  # see `Stepping`
    is_rough: bool = False  # for good: something noticeable was left out in this step or before
    was_late: bool = False
    is_revised: bool = False


@attrs.frozen
class Difference:
    """What to put in place to get to another moment."""

    status: Status
    tables: list[Table]
    readings: dict[int, int]  # by term
    reach: dict[int, int]  # by component
    consumed: set[int] = attrs.Factory(set)  # tables that had yet to be looked at


class Filter:
    def __init__(
        self,
        model: Model,
        sums: bool,
        counts_values: bool,
        effort: int,
        solver: str,
        resupport: str,
    ) -> None:
        self.model = model
        self.numbering = numbering = numbering_of(model)
        self.odds = Odds(numbering, sums)
        self._effort = effort
        self._referee = Referee(numbering, solver, resupport)
        evidence = Evidence(numbering, Verdicts(numbering, self._referee, counts_values))
        cluster_of = clusters(numbering)
        self.product = Product(numbering, cluster_of, evidence, self._initial_tables(cluster_of))
        self.sleep = Sleep(self.product, Moves(self.product, model))
        self.status = Status()
        self.readings: dict[int, int] = {}  # by term, those in force
        self.reach = [self._initial_reach(i) for i in range(len(numbering.components))]
        self.last = Difference(self.status, [], {}, {})  # leads to before the current step

    def _initial_rows(self, component: int) -> Rows:
        part = self.model.components[self.numbering.components[component]]
        weights = [part.initial.get(mode, 0) for mode in part.modes]
        rows = Rows(Shape(self.odds, [component]), weights.index(max(weights)))
        for key, weight in enumerate(weights):
            if weight:
                rows.append(key, weight, cost_of(weight), None)
        return rows.normalise()

    def _initial_tables(self, cluster_of: list[list[int]]) -> list[Table]:
        """Islands are held whole, and so exactly, while that is cheap."""
        singles = [self._initial_rows(i) for i in range(len(self.numbering.components))]
        islands = self.numbering.islands
        sizes = [math.prod(singles[each].shape.states for each in island) for island in islands]
        are_few = sum(size for size in sizes if SMALL < size <= MOST_ROWS) <= MOST_ROWS
        tables = []
        for island, size in zip(islands, sizes, strict=True):
            is_whole = size <= (MOST_ROWS if are_few else SMALL)
            groups = (
                [island] if is_whole else [cluster_of[i] for i in island if cluster_of[i][0] == i]
            )
            for group in groups:
                rows = Rows(Shape(self.odds, []), 0)
                rows.append(0, 1.0, 0, None)
                for component in group:
                    rows = rows.times(singles[component], is_whole)
                tables.append(Table(rows))
        return tables

    def _initial_reach(self, component: int) -> int:
        part = self.model.components[self.numbering.components[component]]
        modes = sum(1 << i for i, mode in enumerate(part.modes) if part.initial.get(mode))
        return reach.closed(
            self.numbering, component, modes, self.sleep.moves.idle_plans[component]
        )

    def advance(
        self,
        commands: dict[int, int] | None,
        changes: dict[int, int],
        deadline: float | None = None,
    ) -> None:
        """One step, all or nothing. A change to -1 withdraws a reading."""
        product = self.product
        product.replaced, product.consumed = {}, set()
        undo = Difference(self.status, [], {}, {}, product.consumed)
        try:
            self._step(commands, changes, deadline, undo)
        except BaseException:
            undo.tables.extend(set(product.replaced.values()))
            self.sleep.moves.issue({})
            self.swap(undo)
            for term in range(self.numbering.command_count, len(self.numbering.terms)):
                self._give(term)
            product.stir_all()
            raise
        undo.tables.extend(dict.fromkeys(product.replaced.values()))
        self.last = undo

    def redo(self, readings: dict[int, int], deadline: float | None = None) -> None:
        """Take the current step again, with these for all of its readings."""
        commands = self.status.commands
        current = self.swap(self.last)
        try:
            self.advance(commands, self.changes_to(readings), deadline)
        except BaseException:
            self.swap(current)
            raise

    def changes_to(self, readings: dict[int, int]) -> dict[int, int]:
        changes = dict(readings.items() - self.readings.items())
        changes.update(dict.fromkeys(self.readings.keys() - readings.keys(), -1))
        return changes

    def swap(self, difference: Difference) -> Difference:
        """Go to another moment, and return the way back."""
        product = self.product
        product.replaced = {}
        back = Difference(self.status, [], {}, {})
        self.status = difference.status
        for table in difference.tables:
            product.install(table)
        for component in [*difference.consumed, *(table.id for table in difference.tables)]:
            product.stir(component)
        self._change(difference.readings, back)
        for term in [*back.status.aside, *self.status.aside]:
            self._give(term)
        for component, modes in difference.reach.items():
            back.reach[component], self.reach[component] = self.reach[component], modes
        back.tables.extend(dict.fromkeys(product.replaced.values()))
        return back

    def _change(self, changes: dict[int, int], undo: Difference) -> None:
        for term, value in changes.items():
            if self.readings.get(term, -1) != value:
                undo.readings[term] = self.readings.pop(term, -1)
                if value >= 0:
                    self.readings[term] = value
                self._give(term)

    def _give(self, term: int) -> None:
        value = -1 if term in self.status.aside else self.readings.get(term, -1)
        if self.product.evidence.context.value(term) != value:
            self.product.read(term, value)

    def _step(
        self,
        commands: dict[int, int] | None,
        changes: dict[int, int],
        deadline: float | None,
        undo: Difference,
    ) -> None:
        product, old = self.product, self.status
        step = old.step + 1
        self._referee.deadline = deadline
        stepping = Stepping(self.sleep, step, step > 0 or self.model.ranked, self._effort, deadline)
        self._patrol(stepping)
        if commands is None:
            for table in product.tables():
                if table.quiet is not None and table.quiet.keys != table.quiet.targets:
                    stepping.wake(table)
            for table in list(product.awake.values()):
                stepping.fail(table, table.rows)
        else:
            stepping.move(commands)
            self._extend_reach(commands, undo)
        self.status = Status(step)
        self._change(changes, undo)
        for term in old.aside:
            self._give(term)
        product.sync()
        aside = self._repair(stepping) if product.evidence.refuted else {}
        stepping.weigh()
        stepping.settle()
        verdicts = product.evidence.verdicts
        is_rough = old.is_rough or stepping.is_rough or bool(aside) or verdicts.has_guessed
        if verdicts.has_guessed:
            verdicts.has_guessed = False
            product.stir_all()
        self.status = Status(
            step,
            commands,
            aside,
            stepping.expected,
            is_rough,
            stepping.is_late(),
            stepping.is_revised,
        )

    def _patrol(self, stepping: Stepping) -> None:
        owner, step = self.product.owner, stepping.step
        count = max(1, min(len(owner) // _PATROL_STEPS, _PATROL_AREA // len(owner)))
        for place in range(step * count, (step + 1) * count):
            table = owner[place % len(owner)]
            if (
                table.id == place % len(owner)
                and table.rest
                and self.sleep.has_drifted(table, step - 1)
            ):
                stepping.wake(table)

    def _extend_reach(self, commands: dict[int, int], undo: Difference) -> None:
        numbering = self.numbering
        for component in {each for term in commands for each in numbering.commanded.get(term, ())}:
            modes = undo.reach[component] = self.reach[component]
            modes = reach.commanded(
                numbering, component, modes, plan_for(numbering, component, commands)
            )
            idle = self.sleep.moves.idle_plans[component]
            self.reach[component] = reach.closed(numbering, component, modes, idle)

    def _repair(self, stepping: Stepping) -> dict[int, int]:
        """Returns the readings that there was no time to explain."""
        product, repair = self.product, stepping.repair()
        has_fit = repair.run()
        stepping.is_rough |= repair.is_cut_short
        stepping.ties += repair.ties
        stepping.expected[:0] = repair.refuted  # for the tables that were resting
        if has_fit:
            return {}
        product.sync()
        is_consistent = not product.evidence.refuted
        if is_consistent and stepping.is_late():
            return repair.aside
        for table in product.tables():
            if table.rest is not None and table.rows.shape.is_whole:
                stepping.fail(table, self.sleep.moved(table, table.at(stepping.step - 1)))
        deadline = stepping.deadline if is_consistent else None
        state = last_resort.fitting_state(
            self.model, product, self.reach, self.named_readings(), deadline
        )
        if state is False:
            anchor = map(product.evidence.context.mode, range(len(product.owner)))
            modes = dict(map(self.numbering.named, [*anchor, *repair.refuted]))
            raise UnfitError(stepping.step, modes, self.named_readings())
        if state is True:
            return repair.aside
        stepping.expected[:0] = map(product.evidence.context.mode, range(len(product.owner)))
        for term, value in repair.aside.items():
            product.read(term, value)
        stepping.is_rough |= not last_resort.adopt(state, product, stepping.prior, stepping.step)
        return {}

    def named_readings(self) -> dict[str, str]:
        terms, domains = self.numbering.terms, self.model.observables
        return {
            terms[term]: domains[terms[term]][value]
            for term, value in sorted(self.readings.items())
        }
