"""What the compiled searches share: budgets, interruption, and holding the engine.

A search runs without the GIL in slices of a few milliseconds. Between slices it looks at the
clock, at Ctrl-C and at `interrupted`. However it ends, `finish` puts the engine back.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython

from tms.kernel.arguments import literals_in

from .budget import Budget

if not cython.compiled:
    from tms.kernel.access import Access
    from tms.kernel.core import EngineCore
    from tms.kernel.native import (
        EXHAUSTED,
        SATISFIED,
        SEARCHING,
        STAGING,
        TRUE,
        UNSOLVED,
        Marks,
        Vector,
        check_signals,
        guarded,
    )
    from tms.kernel.network import Network


class Search:
    engine: Access
    network: Network
    assumptions: Vector[int]  # of this call
    model: Vector[int]
    core_groups: Vector[int]
    core_literals: Vector[int]
    groups_seen: Marks
    literals_seen: Marks
    conflicts: int  # in all calls
    decisions: int
    conflict_limit: int
    interrupted: bool

    def __init__(self, engine: EngineCore) -> None:
        self.engine = Access(engine)
        self.network = self.engine.network

    def start(self) -> int:
        """Take up the assumptions. This and `advance` return UNSOLVED, SATISFIED or REFUTED."""
        return UNSOLVED

    def advance(self) -> int:
        """Search for one slice. Returns EXHAUSTED at the conflict after `conflict_limit`."""
        return UNSOLVED

    def finish(self) -> int:
        """Undo all that the search did to the labels."""
        return 0

    def solve(
        self,
        assume: Any,
        budget: Budget,
        conflicts: int | None,
        progress: Callable[[], object] | None,
    ) -> Any:
        """A `Change` that assigns a model, or a core's groups and assumptions, or None."""
        self.take_up(assume)
        try:
            if conflicts is not None:
                self.conflict_limit = self.conflicts + conflicts
            return self.outcome(self.drive(budget, progress))
        finally:
            self.engine.release()

    def take_up(self, assume: Any) -> int:
        """Read a call's assumptions, and claim the engine, which the caller must release."""
        self.engine.claim(STAGING)
        try:
            self.interrupted = False
            self.conflict_limit = 1 << 62
            self.engine.tidy()
            self.assumptions.clear()
            for literal in literals_in(assume, "assume"):
                code = self.engine.code(literal, True)
                self.assumptions.try_push(code)
        finally:
            self.engine.release()
        return self.engine.claim(SEARCHING)

    def decide(self, budget: Budget) -> int:
        """`solve` without assumptions or Python values, for a caller that holds the engine."""
        self.engine.complete()
        self.conflict_limit = 1 << 62
        return self.drive(budget, None)

    def drive(self, budget: Budget, progress: Callable[[], object] | None) -> int:
        """Run the search on `assumptions`. The caller holds the engine."""
        status = 0
        try:
            guarded(self.prepare())
            status = guarded(self.start())
            while status == UNSOLVED:
                with cython.nogil:
                    status = guarded(self.advance())
                if status != UNSOLVED:
                    break
                check_signals()
                if self.interrupted or budget.is_spent():
                    break
                if progress is not None:
                    progress()
        except MemoryError:
            self.engine.abandon()
            raise
        finally:
            if not self.engine.is_abandoned():
                guarded(self.finish())
        return status

    def outcome(self, status: int) -> Any:
        legend = self.engine.legend()
        if status in (UNSOLVED, EXHAUSTED):
            return None
        if status == SATISFIED:
            return self.engine.pack(self.model.data(), self.model.size())
        return (
            [self.engine.group_name(self.core_groups[i]) for i in range(self.core_groups.size())],
            [legend.literal(self.core_literals[i]) for i in range(self.core_literals.size())],
        )

    def prepare(self) -> int:
        self.groups_seen.pad(self.network.groups.size())
        self.groups_seen.clear()
        self.literals_seen.pad(self.network.values.size())
        self.literals_seen.clear()
        self.core_groups.clear()
        self.core_literals.clear()
        return 0

    def keep_model(self) -> None:
        self.model.clear()
        self.model.pad(self.network.vars.size() + 1)
        literals = self.model.data()
        values = self.network.values.data()
        size = 0
        for var in range(self.network.vars.size()):
            literals[size] = 2 * var + (values[2 * var] != TRUE)
            size += values[2 * var] != 0
        self.model.truncate(size)

    def blame_group(self, group: int) -> None:
        if self.groups_seen.add(group):
            self.core_groups.push(group)

    def blame_assumption(self, literal: int) -> None:
        if self.literals_seen.add(literal):
            self.core_literals.push(literal)
