"""Finds the backbone: the literals that hold in every model.

Each literal of one model is a *candidate*, and is *probed* by assuming its opposite. If that is
refuted, the literal is proven. If not, the model is repaired, which costs only what changes and
rules out every candidate that it flips.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import cython

from ..budget import Budget

if not cython.compiled:
    from tms.kernel.native import (
        REFUTED,
        SATISFIED,
        SEARCHING,
        SLICE,
        TRUE,
        UNSOLVED,
        Marks,
        Vector,
    )

    from .learning import Learning
    from .listing import Listing


class Probing(Listing):
    """Call `solve`, and if there is a model, `nominate`, `probe` and `backbone`, with no switch."""

    probing: bool
    pausing: bool
    given: int  # how many of the assumptions are the caller's
    candidates: Vector[int]
    standing: Marks  # the candidates that no model has ruled out
    proven: Vector[int]

    def nominate(self, atoms: Iterable[Any] | None) -> None:
        """The candidates are over these atoms, or else over all that the last model shows."""
        self.candidates.clear()
        self.proven.clear()
        self.standing.pad(self.network.values.size())
        self.standing.clear()
        self.given = self.assumptions.size()
        if atoms is not None:
            for atom in atoms:
                code = self.engine.code(atom, False)
                if code >= 0 and not self.network.values[code]:
                    self._nominate(code >> 1)
            return
        legend = self.engine.legend()
        for i in range(self.given):
            if not legend.hides(self.assumptions[i]):
                self.proven.try_push(self.assumptions[i])
        for var in range(self.network.vars.size()):
            if legend.hides(2 * var):
                continue
            if self.network.values[2 * var]:
                self.proven.try_push(2 * var + (self.network.values[2 * var] != TRUE))
            elif self.network.usage.at(var).active:
                self._nominate(var)

    def _nominate(self, var: int) -> int:
        literal = 2 * var + (self.repairer.guess[2 * var] != TRUE)
        self.candidates.try_push(literal)
        self.standing.add(literal)
        return 0

    def probe(self, budget: Budget, pausing: bool) -> bool:
        """True once all is probed, and if `pausing`, False at each new model."""
        budget.check()
        self.engine.claim(SEARCHING)
        self.probing = self.skips_cores = True
        self.pausing = pausing
        try:
            status = self.decide(budget)
        finally:
            self.probing = self.skips_cores = False
            self.assumptions.truncate(self.given)
            self.engine.release()
        if status == UNSOLVED:
            raise budget.stopped()
        return status == REFUTED

    def backbone(self) -> list[Any]:
        """Without the labels, if `nominate` was given atoms."""
        return [self.engine.legend().literal(self.proven[i]) for i in range(self.proven.size())]

    def core(self, budget: Budget) -> list[Any] | None:
        """`solve` for an oracle, which wants only a core's assumptions, or None for a model."""
        budget.check()
        self.take_up(())
        try:
            status = self.drive(budget, None)
        finally:
            self.engine.release()
        if status == UNSOLVED:
            raise budget.stopped()
        if status == SATISFIED:
            return None
        legend = self.engine.legend()
        return [legend.literal(self.core_literals[i]) for i in range(self.core_literals.size())]

    def holding(self, literals: Iterable[Any]) -> list[Any]:
        """Those that are true in the last model. Only `solve` may have run since."""
        found = []
        for literal in literals:
            code = self.engine.code(literal, False)
            if 0 <= code < self.repairer.guess.size() and self.repairer.guess[code] == TRUE:
                found.append(literal)
        return found

    def unlabelled(self, literals: Iterable[Any]) -> list[Any]:
        found = []
        for literal in literals:
            code = self.engine.code(literal, False)
            if code < 0 or not self.network.values[code]:
                found.append(literal)
        return found

    def advance(self) -> int:
        """While probing, REFUTED means that no candidate is left."""
        if not self.probing:
            return Listing.advance(self)
        work = 0
        while work < SLICE:
            if self.assumptions.size() == self.given and not self._begin_probe():
                return REFUTED
            status = Learning.advance(self)
            work += self.ticks + 20
            if status == UNSOLVED:
                break
            literal = self.candidates.pop()
            if status == REFUTED:
                self.proven.push(literal)
                self.repairer.retreat(-1)  # so that the guess is a model between two probes
            else:
                for i in range(self.levels[self.given], self.trail.size()):
                    self.standing.discard(self.trail[i] ^ 1)
            self.undo(self.given)
            self.assumptions.pop()
            if status == SATISFIED and self.pausing:
                return SATISFIED
        return UNSOLVED

    def _begin_probe(self) -> bool:
        while self.candidates.size() and not (
            self.standing.has(self.candidates.back())
            and self.repairer.guess[self.candidates.back()] == TRUE
        ):
            self.candidates.pop()
        if self.candidates.size():
            self.assumptions.push(self.candidates.back() ^ 1)
            self.refocus()
        return self.candidates.size() > 0
