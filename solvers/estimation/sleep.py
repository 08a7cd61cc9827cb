"""Decides when a table can rest, and when it must wake."""

from __future__ import annotations

from typing import Any

import cython

from tms.models import ModelError

from .costs import NEVER
from .product import Quiet
from .tables.dependence import Probe
from .tables.shapes import SMALL

if not cython.compiled:
    from .moves import Moves
    from .product import Product, Table
    from .tables.dependence import probes
    from .tables.resting import Operator, Rest
    from .tables.rows import Rows
    from .watching import significant

_MOST_OPERATORS = 1024  # that are kept for the next table of their kind


class Sleep:
    product: Product
    moves: Moves
    has_open_guards: bool  # else no table needs its probes after the readings
    operators: dict[Any, Operator]

    def __init__(self, product: Product, moves: Moves) -> None:
        self.product = product
        self.moves = moves
        self.has_open_guards = any(
            not m.is_simple for each in product.numbering.moves for m in each
        )
        self.operators = {}

    def probes_after(self, rows: Rows) -> tuple[Probe, ...]:
        return probes(rows) if self.has_open_guards else ()

    def resting(self, table: Table, step: int) -> Table | None:
        """The table at rest, if idle steps keep its anchor and, for now, its significant rows."""
        rows = table.rows
        if rows.shape.states > SMALL:
            return None
        for component in rows.shape.components:
            if not self.product.numbering.reliability[component]:
                return None
        keys = rows.key_list()
        closure = rows
        try:
            while True:
                targets = self.moves.targets(closure, keys)
                following = closure.moved(targets).after_faults(step + 1)
                if closure is rows and not (
                    following.anchor == rows.anchor and _alike(probes(following), table.before)
                ):
                    return None
                reached = following.key_list()
                penalties = self.product.penalties(table, reached)
                new = [
                    key
                    for key, penalty in zip(reached, penalties, strict=True)
                    if penalty != NEVER and closure.find(key) < 0
                ]
                if not new:
                    break
                keys = keys + new
                closure = closure.anchored(closure.anchor)
                for key in new:
                    closure.append(key, 1.0, 0, None)
        except ModelError:  # it is for the step that takes those guards to say so
            return None
        return self.laid_down(table, step, Quiet(keys, targets, reached, penalties))

    def laid_down(self, table: Table, step: int, quiet: Quiet) -> Table:
        shape = table.rows.shape
        kinds = tuple([shape.odds.kinds[component] for component in shape.components])
        name = (
            kinds,
            tuple(quiet.keys),
            tuple(quiet.targets),
            tuple(quiet.reached),
            tuple(quiet.penalties),
        )
        operator = self.operators.get(name)
        if operator is None:
            if len(self.operators) == _MOST_OPERATORS:
                self.operators.clear()
            penalty_of = dict(zip(quiet.reached, quiet.penalties, strict=True))
            penalties = [penalty_of.get(key, NEVER) for key in quiet.keys]
            operator = self.operators[name] = Operator(shape, quiet.keys, quiet.targets, penalties)
        return Table(table.rows, table.before, table.after, quiet, Rest(table.rows, step, operator))

    def moved(self, table: Table, rows: Rows) -> Rows:
        """A resting table's rows, after the transitions of a quiet step."""
        assert table.quiet is not None
        if table.quiet.targets == table.quiet.keys:
            return rows
        target_of = dict(zip(table.quiet.keys, table.quiet.targets, strict=True))
        return rows.moved([target_of[key] for key in rows.key_list()])

    def has_drifted(self, table: Table, step: int) -> bool:
        """Whether a resting table, after this step, has aged away from its probes."""
        rows = table.at(step, False)
        following = self.moved(table, rows).after_faults(step + 1)
        return probes(following) != table.before or self.probes_after(rows) != table.after


def _alike(first: tuple[Probe, ...], second: tuple[Probe, ...]) -> bool:
    if first == second:
        return True
    modes = [{probe[1] for probe in each} for each in (first, second)]
    return modes[0] == modes[1] and significant(first) == significant(second)
