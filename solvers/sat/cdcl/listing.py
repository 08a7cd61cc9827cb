"""Lists models without leaving the search, and without adding a clause. See ../listing.py.

The path is the search's assumptions. A model extends it, and a turn takes back only the levels
above the literal that it flips, so neighbouring models share their propagation.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython

from ..budget import UNLIMITED

if not cython.compiled:
    from tms.kernel.native import (
        HIDDEN,
        REFUTED,
        SATISFIED,
        SLICE,
        UNKNOWN,
        UNSOLVED,
        Marks,
        Vector,
    )

    from .learning import Learning


class Listing(Learning):
    """It is a plain `Learning` while `wanted` is 0."""

    wanted: int  # models, in this batch
    untried: Vector[int]  # places on the path whose opposite has not been searched
    shown: Marks  # variables
    found: Vector[int]  # the shown literals of each model, end to end
    ends: Vector[int]  # of the models in `found`
    rest: Vector[int]  # a model's literals above the path

    def more_models(
        self,
        path: list[Any],
        untried: list[int],
        atoms: list[Any] | None,
        most: int,
        progress: Callable[[], object],
    ) -> tuple[list[frozenset[Any]], bool]:
        """Up to `most` models, and whether they are the last. Moves `path` and `untried` on."""
        self.take_up(path)
        try:
            self._show(atoms)
            self.untried.clear()
            for place in untried:
                self.untried.try_push(place)
            self.found.clear()
            self.ends.clear()
            self.wanted = most
            self.skips_cores = True
            status = self.drive(UNLIMITED, progress)
            legend = self.engine.legend()
            path[:] = [legend.literal(self.assumptions[i]) for i in range(self.assumptions.size())]
            untried[:] = [self.untried[i] for i in range(self.untried.size())]
            models = []
            start = 0
            for i in range(self.ends.size()):
                codes = self.found.data()
                models.append(
                    frozenset([legend.literal(codes[j]) for j in range(start, self.ends[i])])
                )
                start = self.ends[i]
            return models, status == REFUTED
        finally:
            self.wanted = 0
            self.skips_cores = False
            self.engine.release()

    def _show(self, atoms: list[Any] | None) -> int:
        legend = self.engine.legend()
        self.shown.pad(self.network.vars.size())
        self.shown.clear()
        if atoms is None:
            for var in range(self.network.vars.size()):
                if legend.numbers[var] != HIDDEN:
                    self.shown.add(var)
        else:
            for atom in atoms:
                code = self.engine.code(atom, False)
                if code >= 0:
                    self.shown.add(code >> 1)
        return 0

    def start(self) -> int:
        status = Learning.start(self)
        self.repairing = self.repairing and not self.wanted  # a repaired model is not on the trail
        return status

    def advance(self) -> int:
        """In a listing, SATISFIED means that the batch is done, and REFUTED that the listing is."""
        if not self.wanted:
            return Learning.advance(self)
        work = 0
        while work < SLICE:
            status = Learning.advance(self)
            work += self.ticks + 1
            if status == UNSOLVED:
                break
            if status == SATISFIED:
                self._keep()
                self._extend_path()
                work += self.model.size()
            if not self.untried.size():
                return REFUTED
            place = self.untried.pop()
            self.undo(place)
            self.assumptions.truncate(place + 1)
            self.assumptions[place] = self.assumptions[place] ^ 1
            if self.ends.size() == self.wanted:
                return SATISFIED
        return SATISFIED if self.ends.size() else UNSOLVED  # what is found does not wait

    def _keep(self) -> None:
        for i in range(self.model.size()):
            if self.shown.has(self.model[i] >> 1):
                self.found.push(self.model[i])
        self.ends.push(self.found.size())

    def _extend_path(self) -> None:
        """By the model's shown literals that those before them do not imply."""
        while self.assumptions.size() < self.levels.size():
            start = self.levels[self.assumptions.size()]
            if self.shown.has(self.trail[start] >> 1):
                self._append(self.trail[start])
                continue
            # From the first decision that is not shown, decide again with shown literals alone.
            self.rest.clear()
            self.rest.extend(self.trail.data() + start, self.trail.size() - start)
            self.undo(self.assumptions.size())
            for i in range(self.rest.size()):
                literal = self.rest[i]
                if self.shown.has(literal >> 1) and self.network.values[literal] == UNKNOWN:
                    self._append(literal)
                    self.redo(literal)

    def _append(self, literal: int) -> None:
        self.untried.push(self.assumptions.size())
        self.assumptions.push(literal)
