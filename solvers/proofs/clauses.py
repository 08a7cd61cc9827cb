"""The clauses that a DRAT proof has so far, with a unit propagation of their own.

It borrows the kernel's containers and none of its algorithms. The codes of opposite literals differ
in the lowest bit. Each live clause of two or more literals is watched by its first two. What the
clauses propagate by themselves is the *root*, which only ever grows.
"""

from __future__ import annotations

from typing import Any

import cython

from tms.errors import LimitError

if not cython.compiled:
    from tms.kernel.native import (
        FALSE,
        LONGEST_CLAUSE,
        OFF,
        TRUE,
        UNKNOWN,
        IntMap,
        LemmaArena,
        Marks,
        Vector,
        WatchTable,
        guarded,
    )


class Clauses:
    is_refuted: bool  # the root has a conflict
    codes: dict[Any, int]  # by literal, which can be an integer of any size
    arena: LemmaArena  # a clause's `link` is the next one with the same fingerprint
    by_fingerprint: IntMap
    watches: WatchTable
    values: Vector[int]  # by literal
    reasons: Vector[int]  # by variable: the clause that last gave it a value
    trail: Vector[int]
    propagated: int  # how much of the trail
    current: Vector[int]  # the clause in hand, without repeated literals
    in_current: Marks

    def __init__(self) -> None:
        self.codes = {}
        self.arena.try_pad(1)  # so that no clause has the reference 0

    def add(self, literals: Any) -> None:
        """Add a clause on trust."""
        self._take(literals)
        guarded(self._store())

    def derive(self, literals: Any) -> bool:
        """Add a lemma if it follows by propagation (RUP), or is RAT on one of its literals."""
        self._take(literals)
        if not guarded(self._is_redundant()):
            return False
        guarded(self._store())
        return True

    def delete(self, literals: Any) -> None:
        """Delete one copy, unless there is none or the root rests on it, as drat-trim does.

        Keeping a clause is always sound, since later RAT steps are then checked against it too.
        """
        self._take(literals)
        fingerprint = self._fingerprint()
        ref = self.by_fingerprint.get(fingerprint)
        previous = 0
        while ref and (not self._is_current(ref) or self._is_reason(ref)):
            previous = ref
            ref = self.arena.clause(ref).link
        if ref:
            self.arena.clause(ref).flags = OFF
            if previous:
                self.arena.clause(previous).link = self.arena.clause(ref).link
            else:
                self.by_fingerprint.put(fingerprint, self.arena.clause(ref).link)

    def _take(self, literals: Any) -> int:
        self.current.clear()
        self.in_current.clear()
        for literal in literals:
            if literal not in self.codes:
                self.codes[literal] = len(self.codes)
                self.codes[-literal] = len(self.codes)
                guarded(self._make_room(len(self.codes)))
            code = self.codes[literal]
            if self.in_current.add(code):
                self.current.try_push(code)
        if self.current.size() > LONGEST_CLAUSE:
            raise LimitError("a clause has over 16,777,215 literals")
        return 0

    def _make_room(self, literals: int) -> int:
        self.values.pad(literals)
        self.watches.pad(literals)
        self.in_current.pad(literals)
        self.reasons.pad(literals // 2)
        return 0

    def _fingerprint(self) -> int:
        """The same for any order of the literals."""
        total = 0
        for i in range(self.current.size()):
            mixed = self.current[i] + 1
            mixed *= 1_000_000_007
            total += (mixed ^ (mixed >> 15)) * mixed
        return total >> 1

    def _is_current(self, ref: int) -> bool:
        clause = self.arena.clause(ref)
        shared = 0
        for i in range(clause.size):
            shared += self.in_current.has(clause.lits[i])
        return shared == clause.size == self.current.size()

    def _is_reason(self, ref: int) -> bool:
        first = self.arena.clause(ref).lits[0]
        return self.values[first] == TRUE and self.reasons[first >> 1] == ref

    def _store(self) -> int:
        if self.is_refuted:
            return 0
        open_ = 0  # the literals that are not false go first
        for i in range(self.current.size()):
            if self.values[self.current[i]] != FALSE:
                literal = self.current[i]
                self.current[i] = self.current[open_]
                self.current[open_] = literal
                open_ += 1
        if not open_:
            self.is_refuted = True
            return 0
        ref = self.arena.open(0, 0)
        self.arena.extend(self.current.data(), self.current.size())
        clause = self.arena.clause(ref)
        clause.size = self.current.size()
        clause.link = self.by_fingerprint.get(self._fingerprint())
        self.by_fingerprint.put(self._fingerprint(), ref)
        if clause.size > 1:
            self.watches.at(clause.lits[0]).add(clause.lits[1], ref)
            self.watches.at(clause.lits[1]).add(clause.lits[0], ref)
        if open_ == 1 and self.values[clause.lits[0]] == UNKNOWN:
            self._assign(clause.lits[0], ref)
            self.is_refuted = not self._propagate()
        return 0

    def _is_redundant(self) -> bool:
        root = self.trail.size()
        holds = self.is_refuted or not self._falsify(self.current.data(), self.current.size(), -1)
        for i in range(self.current.size()):  # the first is the pivot, by convention
            holds = holds or self._is_rat_on(self.current[i])
        self._undo(root)
        return holds

    def _is_rat_on(self, pivot: int) -> bool:
        """With the lemma false: whether every resolvent on the pivot leads to a conflict."""
        size = self.trail.size()
        ref = 1
        while ref < self.arena.size():
            clause = self.arena.clause(ref)
            resolves = False
            for i in range(0 if clause.flags & OFF else clause.size):
                resolves = resolves or clause.lits[i] == pivot ^ 1
            if resolves:
                survives = self._falsify(clause.lits, clause.size, pivot ^ 1)
                self._undo(size)
                if survives:
                    return False
            ref = self.arena.after(ref)
        return True

    def _falsify(self, literals: Any, size: int, except_for: int) -> bool:
        """Make the literals false and propagate. Returns whether that met no conflict."""
        for i in range(size):
            if literals[i] != except_for:
                if self.values[literals[i]] == TRUE:
                    return False
                if self.values[literals[i]] == UNKNOWN:
                    self._assign(literals[i] ^ 1, 0)
        return self._propagate()

    def _assign(self, literal: int, reason: int) -> None:
        self.values[literal] = TRUE
        self.values[literal ^ 1] = FALSE
        self.reasons[literal >> 1] = reason
        self.trail.push(literal)

    def _undo(self, size: int) -> None:
        while self.trail.size() > size:
            literal = self.trail.pop()
            self.values[literal] = UNKNOWN
            self.values[literal ^ 1] = UNKNOWN
        self.propagated = size

    def _propagate(self) -> bool:
        while self.propagated < self.trail.size():
            falsified = self.trail[self.propagated] ^ 1
            self.propagated += 1
            watchers = self.watches.at(falsified)
            watches = watchers.data()
            i = 0
            while i < watchers.size:
                if self.values[watches[i].blocker] == TRUE:
                    i += 1
                elif self._moves_on(watches[i].clause, falsified):
                    watchers.size -= 1
                    watches[i] = watches[watchers.size]
                else:
                    other = self.arena.clause(watches[i].clause).lits[0]
                    watches[i].blocker = other
                    if self.values[other] == FALSE:
                        return False
                    if self.values[other] == UNKNOWN:
                        self._assign(other, watches[i].clause)
                    i += 1
        return True

    def _moves_on(self, ref: int, falsified: int) -> bool:
        """Whether the clause stops watching the literal. If not, its other watch stands first."""
        clause = self.arena.clause(ref)
        if clause.flags & OFF:
            return True
        other = clause.lits[0] ^ clause.lits[1] ^ falsified
        clause.lits[0] = other
        clause.lits[1] = falsified
        for i in range(2, 0 if self.values[other] == TRUE else clause.size):
            if self.values[clause.lits[i]] != FALSE:
                clause.lits[1] = clause.lits[i]
                clause.lits[i] = falsified
                self.watches.at(clause.lits[1]).add(other, ref)
                return True
        return False
