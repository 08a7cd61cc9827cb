"""Nominal transitions: where each row goes, and which other tables have a say in that.

Most guards name only commands, and are settled without the logic. Any other is *open*, and is put
to the prover for each row.
"""

from __future__ import annotations

from collections.abc import Iterable

import cython

from tms.models import Model, ModelError

from .costs import NEVER
from .logic.numbering import Move, Numbering
from .tables.dependence import SIGNIFICANT, Probe
from .ties import Tie

if not cython.compiled:
    from .product import Product, Table
    from .tables.rows import Rows

Plan = dict[int, list[Move]]  # by mode: the moves that the commands do not rule out
_BELIEVED = (
    1e-9  # overlapping guards are an error in a row this likely; a rarer one takes the first
)


def overlap(
    name: str, mode: str, one: str, other: str, file: str | None, line: int | None
) -> ModelError:
    cause = f"{name} can go from {mode} both to {one} and to {other}: the guards overlap"
    return ModelError(cause, file, line)


def plan_for(numbering: Numbering, component: int, issued: dict[int, int]) -> Plan:
    plan: Plan = {}
    for move in numbering.moves[component]:
        for rule in move.needs:
            for term, mask in rule:
                if mask >> issued.get(term, 0) & 1:
                    break
            else:
                break
        else:
            plan.setdefault(move.source, []).append(move)
    return plan


class Moves:
    product: Product
    numbering: Numbering
    file: str | None
    idle_plans: list[Plan]  # by component
    open_when_idle: list[int]  # components
    issued: dict[int, int]  # by command, unless it is idle
    plans: dict[int, Plan]  # of the components whose guards name an issued command
    contradictable: list[int] | None  # readings that an issued command may clash with, if one can

    def __init__(self, product: Product, model: Model) -> None:
        self.product = product
        self.numbering = numbering = product.numbering
        self.file = model.file
        self.idle_plans = [plan_for(numbering, i, {}) for i in range(len(numbering.components))]
        self.open_when_idle = [
            component
            for component, plan in enumerate(self.idle_plans)
            if not all(move.is_simple for moves in plan.values() for move in moves)
        ]
        self.issued, self.plans, self.contradictable = {}, {}, None

    def issue(self, commands: dict[int, int]) -> None:
        """Set the commands that guards are judged by."""
        numbering, board = self.numbering, self.product.after
        board.casual.stirred.update(self.plans)
        self.plans = {}
        self.contradictable = None
        for term in [*self.issued, *commands]:
            board.keen.stir_term(term)
            board.casual.stir_term(term)
        for term in commands:
            for component in numbering.commanded.get(term, ()):
                self.plans[component] = plan_for(numbering, component, commands)
            if term in numbering.clashes:
                self.contradictable = sorted(
                    {*(self.contradictable or ()), *numbering.clashes[term]}
                )
        self.issued = commands

    def concerned(self) -> Iterable[int]:
        """The components that cannot go on resting under these commands."""
        return self.plans if self.contradictable is None else [*self.plans, *self.open_when_idle]

    def _plan(self, components: tuple[int, ...]) -> Plan:
        plan: Plan = {}
        for component in components:
            plan.update(
                self.plans[component] if component in self.plans else self.idle_plans[component]
            )
        return plan

    def targets(self, rows: Rows, keys: list[int]) -> list[int]:
        """Where each of these rows of a table goes, with every other table at its anchor."""
        shape = rows.shape
        plan = self._plan(shape.components)
        if not plan:
            return keys
        self.product.sync()
        self.product.evidence.take_basis()
        targets = []
        for key in keys:
            modes = shape.modes(key)
            moves = [move for mode in modes if mode in plan for move in plan[mode]]
            if moves:
                enabled = self._enabled(moves, shape.difference(key, rows.anchor))
                if enabled is None:
                    enabled = [move for move in moves if move.is_simple]
                taken: dict[int, Move] = {}
                for move in enabled:
                    other = taken.setdefault(move.source, move)
                    overlaps = other.target != move.target and not move.yields
                    if overlaps and (rows.weight(key) or 1) >= _BELIEVED:
                        name, mode = self.numbering.named(move.source)
                        ends = self.numbering.modes[other.target], self.numbering.modes[move.target]
                        raise overlap(name, mode, *ends, self.file, move.line)
                key = shape.key([taken[mode].target if mode in taken else mode for mode in modes])
            targets.append(key)
        modes, terms = self.product.evidence.take_basis()
        self.product.after.casual.add(shape.components[0], modes, terms)
        return targets

    def _enabled(self, moves: list[Move], modes: tuple[int, ...]) -> list[Move] | None:
        """Those whose guards the anchor entails, with these modes. None if that is impossible."""
        for move in moves:
            if not move.is_simple:
                break
        else:
            return moves
        evidence = self.product.evidence
        if modes and evidence.weigh(modes) == NEVER:
            return None
        context, verdicts = evidence.context, evidence.verdicts
        horizon = len(self.numbering.terms)
        verdicts.trace.clear()
        left = []
        withheld = dict.fromkeys(self.issued, 0)  # by term: the value to put back
        try:
            for mode in modes:
                left.append(context.enter(mode))
            for term, value in self.issued.items():
                context.give(term, value)
            if self.contradictable is not None and not self._withhold(withheld):
                return [move for move in moves if move.is_simple]
            return [m for m in moves if m.is_simple or not verdicts.is_possible(m.denial, horizon)]
        finally:
            for mode in left:
                context.enter(mode)
            for term, value in withheld.items():
                context.give(term, value)
            evidence.note_trace()

    def _withhold(self, withheld: dict[int, int]) -> bool:
        """Leave out each old reading that the commands and those kept before it contradict.

        Returns false if the state itself contradicts the commands.
        """
        context, verdicts = self.product.evidence.context, self.product.evidence.verdicts
        for check in self.numbering.checks:
            if not verdicts.is_possible(check, len(self.numbering.terms)):
                return False
        for term in self.contradictable or ():
            value = context.value(term)
            if value >= 0 and not verdicts.is_possible(self.numbering.literals[term][value], term):
                withheld[term] = value
                context.give(term, -1)
        return True

    def ties(self, table: Table) -> list[Tie]:
        """With the rows of other tables, one or two at a time, that change where a row goes."""
        board, evidence, rows = self.product.after, self.product.evidence, table.rows
        board.keen.forget(table.id)
        board.casual.forget(table.id)
        plan = self._plan(rows.shape.components)
        plan = {mode: [m for m in plan[mode] if not m.is_simple] for mode in plan}
        if not any(plan.values()):
            return []
        self.product.sync()
        evidence.take_basis()
        ties = []
        owner = self.numbering.owner
        for seed in (Probe(1.0, (), rows.shape.components), *table.after):
            current = {owner[mode]: mode for mode in [*rows.shape.modes(rows.anchor), *seed.modes]}
            moves = [move for mode in current.values() for move in plan.get(mode, ())]
            if moves:
                ties += self._ties_of(seed, moves)
                modes, terms = evidence.take_basis()
                (board.keen if seed.weight >= SIGNIFICANT else board.casual).add(
                    table.id, modes, terms
                )
        return ties

    def _ties_of(self, seed: Probe, moves: list[Move]) -> list[Tie]:
        board, evidence = self.product.after, self.product.evidence
        usual = self._enabled(moves, seed.modes)
        if usual is None:
            return []
        is_likely = seed.weight >= SIGNIFICANT
        changes: list[tuple[list[Move], float, tuple[Probe, ...]]] = []
        for first in board.partners(
            evidence.rivals(), [seed.table], 0 if is_likely else SIGNIFICANT
        ):
            outcome = self._enabled(moves, seed.modes + first.modes)
            if outcome is not None and outcome != usual:
                changes.append((outcome, first.weight, (first,)))
            # Two rows are needed where there is a spare, which matters if the guard holds.
            elif is_likely and (usual or first.weight >= SIGNIFICANT):
                taken = [seed.table, first.table]
                for second in board.partners(evidence.rivals(), taken, 0 if usual else SIGNIFICANT):
                    outcome = self._enabled(moves, seed.modes + first.modes + second.modes)
                    if outcome not in (None, usual) and self._enabled(
                        moves, seed.modes + second.modes
                    ) in (None, usual):
                        changes.append(
                            (outcome or [], first.weight * second.weight, (first, second))
                        )
        return [
            Tie(
                seed.weight * weight,
                is_likely,
                tuple(sorted(each.table[0] for each in (seed, *members))),
            )
            for outcome, weight, members in changes
            if weight >= SIGNIFICANT / 16 * max(w for other, w, _ in changes if other == outcome)
        ]
