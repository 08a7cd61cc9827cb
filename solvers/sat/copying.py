"""Copies an engine's clauses for an oracle, without making Python objects of them."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable
from typing import Any

import cython

from tms.errors import LimitError
from tms.formulas.counting import Cardinality

if not cython.compiled:
    from tms.kernel.access import Access
    from tms.kernel.core import EngineCore
    from tms.kernel.native import COUNTED, ENABLED, TAUTOLOGY, Marks, Vector, guarded
    from tms.kernel.network import Network
    from tms.kernel.packed import PackedClauses

_STAND_INS = itertools.count(2**41 + 1, 2)  # atoms that no engine's copy has


class Copier:
    """Atoms become odd numbers, which leaves the even ones to the oracle.

    Each `copy` has numbers of its own, except for the atoms that are shared.
    """

    engine: Access
    network: Network
    shared: Marks
    count: int  # of atoms, when copying began
    copy: int
    counts: Vector[int]  # those that `_pack` has passed over

    def __init__(self, engine: EngineCore) -> None:
        self.engine = Access(engine)
        self.engine.require_idle()
        self.network = self.engine.network
        self.count = self.network.vars.size()
        self.shared.pad(self.count)

    def _number(self, code: int) -> int:
        var = code >> 1
        if self.copy and not self.shared.has(var):
            var += self.copy * self.count
        return -(2 * var + 1) if code & 1 else 2 * var + 1

    def numbers(self, literals: Iterable[Any], share: bool = False) -> list[int]:
        """An atom that the engine has not met has the number 0."""
        found = []
        for literal in literals:
            code = self.engine.code(literal, False)
            if share and code >= 0:
                self.shared.add(code >> 1)
            found.append(self._number(code) if code >= 0 else 0)
        return found

    def serials(self, names: Iterable[Hashable] | None) -> dict[Hashable, int]:
        """For these groups, or all, if in force: a number that no other group ever has."""
        found = {}
        indices = self.engine.group_indices()
        for name in indices if names is None else names:
            index = indices[name]
            if self.network.groups.at(index).state == ENABLED:
                found[name] = self.network.groups.at(index).serial
        return found

    def words(self) -> int:
        """The size of the engine's clauses."""
        return self.network.arena.size()

    def has_counts(self) -> bool:
        return self.network.counts.unwritten > 0

    def clauses(self, guards: dict[Hashable, int]) -> list[Any]:
        """Each group's clauses hold where its guard does, or always if that is 0."""
        if self.count >= (1 << 30) // (self.copy + 1):
            raise LimitError("the copies of a model for its observations have over 2**30 atoms")
        packed = PackedClauses()
        copies: list[Any] = [packed]
        indices = self.engine.group_indices()
        for name, guard in guards.items():
            index = indices[name]
            self.counts.clear()
            guarded(self._pack(packed, index, guard))
            for i in range(self.counts.size()):
                copies += self._guarded_count(self.counts[i], guard)
        return copies

    def _guarded_count(self, ref: int, guard: int) -> list[Any]:
        """Under a guard it counts new atoms, each of which implies a literal if the guard holds."""
        clause, least = self.network.arena.clause(ref), self.network.counts.watched(ref) - 1
        literals = [self._number(self.network.given(ref, i)) for i in range(clause.size)]
        if not guard:
            return [Cardinality(least, tuple(literals))]
        ties = [[next(_STAND_INS), literal, -guard] for literal in literals]
        return [*ties, Cardinality(least, tuple([-tie[0] for tie in ties]))]

    def _pack(self, packed: PackedClauses, index: int, guard: int) -> int:
        ref = self.network.groups.at(index).start
        while ref < self.network.groups.at(index).end:
            clause = self.network.arena.clause(ref)
            if clause.order == COUNTED:
                if not self.network.arena.count(ref).is_pairwise:
                    self.counts.push(ref)
            elif not clause.flags & TAUTOLOGY:
                packed.count += 1
                packed.words.push(clause.size + (guard != 0))
                for i in range(clause.size):
                    packed.words.push(self._number(clause.lits[i]))
                if guard:
                    packed.words.push(-guard)
            ref = self.network.arena.after(ref)
        return 0
