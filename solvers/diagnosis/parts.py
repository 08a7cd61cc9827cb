"""Splits what the labels leave of some clauses into parts that share no atom.

Clauses are bytes: each is its size and then its literals, in the engine's codes. Logic that only
*dangles*, such as a gate whose output nothing reads, constrains nothing and would tie its inputs
together, so it is dropped first.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import cython

if not cython.compiled:
    from tms.kernel.access import Access
    from tms.kernel.core import EngineCore
    from tms.kernel.native import (
        TAUTOLOGY,
        TRUE,
        UNKNOWN,
        Marks,
        Pointer,
        Vector,
        WatchTable,
        Worklist,
        guarded,
    )
    from tms.kernel.network import Network


class Splitter:
    engine: Access
    network: Network
    kept: Marks  # variables whose values matter, so that they never dangle
    words: Vector[int]  # the clauses that are left; a dropped or gathered one has a negative size
    atoms: Worklist  # their variables
    occurrences: WatchTable  # by literal: places in `words`
    wanted: Marks
    roots: Vector[int]  # the same in order
    marks: Marks
    stack: Vector[int]
    members: Vector[int]  # the variables of the part in hand
    places: Vector[int]  # its clauses
    part: Vector[int]  # and their words

    def __init__(self, engine: EngineCore) -> None:
        self.engine = Access(engine)
        self.network = self.engine.network

    def _make_room(self) -> int:
        self.kept.pad(self.network.vars.size())
        self.wanted.pad(self.network.vars.size())
        self.atoms.pad(self.network.vars.size())
        self.marks.pad(self.network.values.size())
        self.occurrences.pad(self.network.values.size())
        return 0

    def keep(self, literals: Iterable[int]) -> None:
        guarded(self._make_room())
        for literal in literals:
            code = self.engine.code(literal, False)
            if code >= 0:
                self.kept.add(code >> 1)

    def clauses(self, names: Iterable[Hashable]) -> bytes:
        """Those of some groups."""
        self.part.clear()
        for name in names:
            index = self.engine.group_indices()[name]
            ref = self.network.groups.at(index).start
            while ref < self.network.groups.at(index).end:
                clause = self.network.arena.clause(ref)
                if not clause.flags & TAUTOLOGY:
                    self.part.try_push(clause.size)
                    self.part.try_extend(clause.lits, clause.size)
                ref = self.network.arena.after(ref)
        return self._bytes(cython.address(self.part))

    def _bytes(self, words: Vector[int]) -> bytes:
        if not words.size():
            return b""
        return cython.cast(cython.p_char, words.data())[: 4 * words.size()]  # type: ignore[no-any-return]

    def split(self, clauses: bytes, wanted: list[int]) -> list[tuple[bytes, int]]:
        """Each part with `wanted` literals, and how many. Equal parts have equal bytes."""
        guarded(self._make_room())
        text = clauses
        guarded(self._reduce(cython.cast(cython.p_int, text), len(clauses) // 4))
        guarded(self._drop_dangling())
        self.marks.clear()
        self.wanted.clear()
        self.roots.clear()
        for literal in wanted:
            code = self.engine.code(literal, False)
            if code >= 0 and not self.network.values[code] and self.wanted.add(code >> 1):
                self.roots.try_push(code >> 1)
        parts = []
        for i in range(self.roots.size()):
            if not self.marks.has(self.roots[i]):
                count = guarded(self._gather(self.roots[i]))
                if self.part.size():
                    parts.append((self._bytes(cython.address(self.part)), count))
        return parts

    def atoms_of(self, clauses: bytes) -> list[int]:
        text = clauses
        guarded(self._collect(cython.cast(cython.p_int, text), len(clauses) // 4))
        legend = self.engine.legend()
        return [legend.literal(2 * self.members[i]) for i in range(self.members.size())]

    def _collect(self, given: Pointer[int], count: int) -> int:
        self.marks.clear()
        self.members.clear()
        start = 0
        while start < count:
            for i in range(start + 1, start + 1 + given[start]):
                if self.marks.add(given[i] >> 1):
                    self.members.push(given[i] >> 1)
            start += 1 + given[start]
        self.members.sort()
        return 0

    def _reduce(self, given: Pointer[int], count: int) -> int:
        for i in range(self.atoms.size()):
            self.occurrences.at(2 * self.atoms.item(i)).size = 0
            self.occurrences.at(2 * self.atoms.item(i) + 1).size = 0
        self.atoms.clear()
        self.words.clear()
        start = 0
        while start < count:
            stop = start + 1 + given[start]
            is_true = False
            for i in range(start + 1, stop):
                is_true |= self.network.values[given[i]] == TRUE
            if not is_true:
                place = self.words.size()
                self.words.push(0)
                for i in range(start + 1, stop):
                    if self.network.values[given[i]] == UNKNOWN:
                        self.words.push(given[i])
                        self.atoms.add(given[i] >> 1)
                        self.occurrences.at(given[i]).add(0, place)
                self.words[place] = self.words.size() - place - 1
            start = stop
        return 0

    def _drop_dangling(self) -> int:
        self.stack.clear()
        for i in range(self.atoms.size()):
            self.stack.push(self.atoms.item(i))
        while self.stack.size():
            var = self.stack.pop()
            if self.kept.has(var) or not self._dangles(var):
                continue
            for literal in range(2 * var, 2 * var + 2):
                holders = self.occurrences.at(literal)
                for i in range(holders.size):
                    place = holders.data()[i].clause
                    for j in range(self.words[place]):
                        self.stack.push(self.words[place + 1 + j] >> 1)
                    self.words[place] = -1
                holders.size = 0
        return 0

    def _dangles(self, var: int) -> bool:
        """Whether some value of it will always do: all resolvents on it are tautologies."""
        positive = self.occurrences.at(2 * var)
        negative = self.occurrences.at(2 * var + 1)
        if min(positive.size, negative.size) > 32:  # too many pairs to try
            return False
        for i in range(positive.size):
            first = self.words.data() + positive.data()[i].clause
            self.marks.clear()
            for k in range(1, first[0] + 1):
                self.marks.add(first[k] ^ 1)
            self.marks.discard(2 * var + 1)
            for j in range(negative.size if first[0] > 0 else 0):
                second = self.words.data() + negative.data()[j].clause
                is_tautology = second[0] < 0
                for k in range(1, second[0] + 1):
                    is_tautology |= self.marks.has(second[k])
                if not is_tautology:
                    return False
        return True

    def _gather(self, root: int) -> int:
        """Leaves its part in `part`, and returns how many `wanted` are in it."""
        self.members.clear()
        self.places.clear()
        self.members.push(root)
        self.marks.add(root)
        head = 0
        count = 0
        while head < self.members.size():
            for literal in range(2 * self.members[head], 2 * self.members[head] + 2):
                holders = self.occurrences.at(literal)
                for i in range(holders.size):
                    place = holders.data()[i].clause
                    if self.words[place] > 0:
                        self.places.push(place)
                        for j in range(self.words[place]):
                            if self.marks.add(self.words[place + 1 + j] >> 1):
                                self.members.push(self.words[place + 1 + j] >> 1)
                        self.words[place] = -self.words[place]
            count += self.wanted.has(self.members[head])
            head += 1
        self.places.sort()
        self.part.clear()
        for i in range(self.places.size()):
            place = self.places[i]
            self.part.push(-self.words[place])
            self.part.extend(self.words.data() + place + 1, -self.words[place])
        return count
