"""Tests a candidate against an observation, by one context switch from whatever came before.

An *option* is a way for a component to be: healthy, which is its first, or in one of its fault
modes. One option of each component is assumed at all times.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import cython

from ..sat.budget import Budget

if not cython.compiled:
    from tms.kernel.access import Access
    from tms.kernel.native import REFUTED, SATISFIED, Marks, Pointer, Vector, guarded
    from tms.kernel.network import Network
    from tms.kernel.switching import commit

    from ..sat.search import Search


class Context:
    """An observation, as the kernel's codes."""

    literals: Vector[int]


class Tester:
    engine: Access
    network: Network
    search: Search
    literals: Vector[int]  # by option
    owner: Vector[int]  # by option: its component
    first: Vector[int]  # by component: its healthy option; one more entry ends the last
    option_of: Vector[int]  # by literal: its option plus 1
    held: Vector[int]  # the fault options that are assumed
    context: Context  # that is assumed
    conflict: Vector[int]  # the options that the last test found inconsistent
    wanted: Marks

    def __init__(self, search: Search, options: Iterable[Sequence[Any]]) -> None:
        """The engine must have all its groups, and assume that all is healthy."""
        self.search = search
        self.engine = self.search.engine
        self.network = self.search.network
        self.network.is_in_order = True  # readers sort a netlist's gates
        self.context = Context()
        for literals in options:
            self.first.try_push(self.literals.size())
            for literal in literals:
                code = self.engine.code(literal, True)
                self.option_of.try_pad(code + 1)
                self.literals.try_push(code)
                self.owner.try_push(self.first.size() - 1)
                self.option_of[code] = self.literals.size()
        self.first.try_push(self.literals.size())
        self.option_of.try_pad(self.network.values.size())

    def encode(self, literals: Iterable[Any]) -> Context:
        context = Context()
        for literal in literals:
            code = self.engine.code(literal, False)
            if code >= 0:  # else no clause mentions it
                context.literals.try_push(code)
        return context

    def test(self, context: Context, faults: Pointer[int], count: int, budget: Budget) -> int:
        """SATISFIED, REFUTED with a `conflict`, or anything else if time ran out."""
        guarded(self._switch(context, faults, count))
        self.context = context
        labels = self.network.assigned - self.network.unassigned
        if labels == self.network.vars.size() and not self.network.violations.size():
            return SATISFIED
        status = self.search.decide(budget)
        if status == REFUTED:
            self.conflict.clear()
            for i in range(self.search.core_literals.size()):
                option = self.option_of[self.search.core_literals[i]] - 1
                if option >= 0:
                    self.conflict.try_push(option)
        return status

    def _switch(self, context: Context, faults: Pointer[int], count: int) -> int:
        """Only the difference is switched, since retracting and assuming again is not free."""
        self.network.begin()
        self.wanted.pad(self.network.values.size())
        self.wanted.clear()
        readings = context.literals.size() if context is not self.context else 0
        for i in range(readings):
            self.wanted.add(context.literals[i])
        for i in range(self.context.literals.size() if context is not self.context else 0):
            if not self.wanted.has(self.context.literals[i]):
                self.network.retract(self.context.literals[i])
        for i in range(count):
            self.wanted.add(self.literals[faults[i]])
            self.network.retract(self._healthy(faults[i]))
        for i in range(self.held.size()):
            if not self.wanted.has(self.literals[self.held[i]]):
                self.network.retract(self.literals[self.held[i]])
        self.wanted.clear()
        for i in range(count):
            self.wanted.add(self._healthy(faults[i]))
            self.network.assume(self.literals[faults[i]])
        for i in range(self.held.size()):
            if not self.wanted.has(self._healthy(self.held[i])):
                self.network.assume(self._healthy(self.held[i]))
        for i in range(readings):
            self.network.assume(context.literals[i])
        self.held.clear()
        self.held.extend(faults, count)
        return commit(self.network, True)

    def _healthy(self, option: int) -> int:
        """The literal by which an option's component is healthy."""
        return self.literals[self.first[self.owner[option]]]
