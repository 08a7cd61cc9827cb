"""The readings, weighed at one state, the *anchor*, and kept up to date as the kernel keeps labels.

A *factor* is a reading, or one of the model's checks. Its cost at the anchor rests on a few
verdicts, and is worked out again only when a mode or a reading that they rest on changes. Any other
state is given as its difference from the anchor, and costs only the factors that this upsets.
"""

from __future__ import annotations

from typing import Any

import cython

from .costs import NEVER

if not cython.compiled:
    from tms.kernel.native import Marks, Vector

    from .logic.context import Context
    from .logic.verdicts import Verdict, Verdicts
    from .tables.rows import Rows

_NEVER = NEVER


class Basis:
    """Collects what some answers rest on."""

    modes: Vector[int]  # that would change them
    terms: Vector[int]
    has_mode: Marks
    has_term: Marks

    def __init__(self, modes: int, terms: int) -> None:
        self.has_mode.pad(modes)
        self.has_term.pad(terms)

    def clear(self) -> None:
        self.modes.clear()
        self.terms.clear()
        self.has_mode.clear()
        self.has_term.clear()

    def add_term(self, term: int) -> int:
        if self.has_term.add(term):
            self.terms.try_push(term)
        return 0

    def add(self, verdict: Verdict, context: Context) -> int:
        for i in range(verdict.forbidden.size()):
            if self.has_mode.add(verdict.forbidden[i]):
                self.modes.try_push(verdict.forbidden[i])
        for i in range(verdict.needed.size()):
            self.add_term(context.term[verdict.needed[i] >> 2])
        return 0

    def take(self) -> tuple[list[int], list[int]]:
        """The modes and the terms. It is then empty."""
        modes = [self.modes[i] for i in range(self.modes.size())]
        terms = [self.terms[i] for i in range(self.terms.size())]
        self.clear()
        return modes, terms


class Evidence:
    """A reading's factor has the number of its term, and the checks' follow those."""

    verdicts: Verdicts
    context: Context
    checks: list[int]  # their questions
    command_count: int
    suspended: set[int]  # checks that do not count for now
    costs: Vector[int]  # by factor, at the anchor
    grounds: list[list[Verdict]]  # by factor: what that cost rests on
    bases: list[tuple[list[int], list[int]]]  # by factor: the modes and terms of its grounds
    upset_by: list[set[int]]  # by mode: the factors whose grounds forbid it
    readers: list[set[int]]  # by term: the factors whose grounds need it
    stale: set[int]  # factors to work out again
    refuted: set[int]  # factors that the anchor makes impossible
    suspects: set[int]  # modes that have come to upset a factor, for the owner to take away
    basis: Basis  # of all that was weighed since `take_basis`
    stamp: int  # of the verdicts that are in `basis`
    scratch: Basis
    visited: Marks  # factors, within one `weigh`
    entered: Vector[int]  # the difference from the anchor that is being weighed
    left: Vector[int]  # the anchor's modes in its place
    work: int  # calls of `weigh` so far

    def __init__(self, numbering: Any, verdicts: Verdicts) -> None:
        self.verdicts = verdicts
        self.context = self.verdicts.context
        self.checks = numbering.checks
        self.command_count = numbering.command_count
        modes, terms = len(numbering.modes), len(numbering.terms)
        factors = terms + len(self.checks)
        self.costs.try_pad(factors)
        self.grounds = [[]] * factors
        self.bases = [([], [])] * factors
        self.upset_by = [set() for _ in range(modes)]
        self.readers = [set() for _ in range(terms)]
        self.stale = set(range(terms, factors))
        self.suspended, self.refuted, self.suspects = set(), set(), set()
        self.basis, self.scratch = Basis(modes, terms), Basis(modes, terms)
        self.stamp = 1
        self.visited.pad(factors)

    def enter(self, mode: int) -> bool:
        """Move the anchor. Returns whether that is a change."""
        if self.context.is_current[mode]:
            return False
        self.stale.update(self.upset_by[mode])
        self.context.enter(mode)
        return True

    def read(self, term: int, value: int) -> None:
        """-1 withdraws the reading."""
        self.stale.add(term)
        self.stale.update(self.readers[term])
        self.context.give(term, value)

    def refresh(self) -> None:
        """Needed after a change, before anything is weighed."""
        trace = self.verdicts.trace
        for factor in self.stale:
            trace.clear()
            cost = self._cost(factor)
            self.scratch.clear()
            for verdict in trace:
                self.scratch.add(verdict, self.context)
            modes, terms = self.bases[factor]
            for mode in modes:
                self.upset_by[mode].discard(factor)
            for term in terms:
                self.readers[term].discard(factor)
            modes, terms = self.bases[factor] = self.scratch.take()
            for mode in modes:
                self.upset_by[mode].add(factor)
            for term in terms:
                self.readers[term].add(factor)
            self.suspects.update(modes)
            self.grounds[factor] = trace.copy()
            self.costs[factor] = cost
            if cost == _NEVER:
                self.refuted.add(factor)
            else:
                self.refuted.discard(factor)
        self.stale.clear()

    def _cost(self, factor: int) -> int:
        terms = self.context.given.size()
        if factor < terms:
            is_read = factor >= self.command_count and self.context.given[factor] >= 0
            return self.verdicts.reading_cost(factor) if is_read else 0
        if factor in self.suspended:
            return 0
        return 0 if self.verdicts.is_possible(self.checks[factor - terms], terms) else _NEVER

    def weigh(self, modes: tuple[int, ...]) -> int:
        """What the readings cost the anchor with these modes, beyond the anchor itself, or NEVER.

        Afterwards `rivals` gives the modes that could change this answer.
        """
        self.entered.clear()
        for mode in modes:
            self.entered.try_push(mode)
        self.work += 1
        self.left.clear()
        try:
            for i in range(self.entered.size()):
                self.left.try_push(self.context.mode_of[self.context.owner[self.entered[i]]])
                self.context.enter(self.entered[i])
            return self._difference()
        finally:
            while self.left.size():
                self.context.enter(self.left.pop())
            self.note_trace()

    def weigh_rows(self, rows: Rows, keys: list[int], known: dict[int, int]) -> list[int]:
        """`weigh` for rows of one table. `known` has those weighed before, and gains the rest."""
        for key in keys:
            if key not in known:
                known[key] = self.weigh(rows.shape.difference(key, rows.anchor))
        return [known[key] for key in keys]

    def _difference(self) -> int:
        trace = self.verdicts.trace
        trace.clear()
        self.visited.clear()
        total = 0
        for i in range(self.entered.size()):
            for factor in self.upset_by[self.entered[i]]:
                if self.visited.add(factor):
                    if factor < self.context.given.size():
                        self.basis.add_term(factor)
                    start = len(trace)
                    cost = self._cost(factor)
                    if cost == _NEVER:
                        del trace[:start]
                        return cost
                    if self.costs[factor] != _NEVER:
                        total += cost - self.costs[factor]
                    trace.extend(self.grounds[factor])
        for factor in self.refuted:
            if not self.visited.has(factor):
                trace[:] = self.grounds[factor]
                return _NEVER
        return total

    def note_trace(self) -> None:
        """Add the verdicts that were last consulted to the basis."""
        for verdict in self.verdicts.trace:
            if verdict.stamp != self.stamp:
                verdict.stamp = self.stamp
                self.basis.add(verdict, self.context)

    def rivals(self) -> list[int]:
        """The modes that the verdicts last consulted forbid."""
        self.scratch.clear()
        for verdict in self.verdicts.trace:
            for i in range(verdict.forbidden.size()):
                if self.scratch.has_mode.add(verdict.forbidden[i]):
                    self.scratch.modes.try_push(verdict.forbidden[i])
        return [self.scratch.modes[i] for i in range(self.scratch.modes.size())]

    def take_basis(self) -> tuple[list[int], list[int]]:
        """The modes and terms whose change could alter anything weighed since the last call."""
        self.stamp += 1
        return self.basis.take()
