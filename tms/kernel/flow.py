"""Finds the signal flow in clauses, whatever order they and their atoms came in.

A variable is an *output* if its clauses fix its value and can never differ on it. Those of
`o = a and b` are `~o a`, `~o b` and `o ~a ~b`. Any two with opposite signs of `o` are *partners*:
they have opposite signs of an input too. So `o` goes last, and its clauses are set aside. That may
leave `a` with only the clauses of its own gate, and so on down to the inputs. This is blocked
clause elimination (Järvisalo, Biere and Heule), a variable at a time.

A clause that has no partner, like a demand on `o`, is no part of a gate and stops nothing.
Where no output is left, the last to appear goes next. The order only ever serves as a guess.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import ENABLED, Agenda, Arena, Vector
    from tms.kernel.records import Occurrences
    from tms.kernel.store import Store

    _WHOLE, _NO_GATE, _NARROW, _KEPT = 1 << 10, 0, 16, 1 << 17


class Flow:
    """Call `take` for some groups, and then `sort`. Only variables in no other group are sorted."""

    order: Vector[int]  # the result, outputs first: each variable's clauses, and then `~variable`
    arena: Arena
    clauses: Vector[int]  # references; 0 once set aside
    variables: Vector[int]  # in them
    literals: Vector[Occurrences]
    places: Vector[int]  # in `clauses`, by literal
    is_open: Vector[int]  # by variable: 1 while it is to be sorted, and 2 while also in `untested`
    untested: Vector[int]
    partial: Agenda  # gates that leave their output open in some cases, the fullest first

    def take(self, store: Store, index: int) -> None:
        self.arena = cython.address(store.arena)
        self.literals.pad(store.values.size())
        group, literals = store.groups.at(index), self.literals.data()
        ref = group.start if group.state == ENABLED else group.end
        while ref < group.end:
            clause = self.arena.clause(ref)
            self.clauses.push(ref)
            for i in range(clause.size):
                literal = clause.lits[i]
                if not literals[literal].count + literals[literal ^ 1].count:
                    self.variables.push(literal >> 1)
                literals[literal].count += 1
            ref = self.arena.after(ref)

    def sort(self, store: Store, skips_assumed: bool) -> None:
        self.order.clear()
        if self._index(store, skips_assumed):
            while (var := self._next()) >= 0:
                self._set_aside(var)
        self.variables.clear()
        self.clauses.clear()
        if self.places.size() > _KEPT:
            self.places.clear()
            self.places.trim()
            self.clauses.trim()

    def _index(self, store: Store, skips_assumed: bool) -> bool:
        """List the clauses of the variables to sort, which become `untested`. False if none."""
        literals, end = self.literals.data(), 0
        self.is_open.pad(store.vars.size())
        for i in range(self.variables.size()):
            var = self.variables[i]
            is_open = (
                literals[2 * var].count + literals[2 * var + 1].count == store.usage[var].active
            )
            if is_open and not (
                skips_assumed and store.assumed[2 * var] + store.assumed[2 * var + 1]
            ):
                self.is_open[var] = 2
                self.untested.push(var)
            for literal in range(2 * var, 2 * var + 2):
                literals[literal].start = literals[literal].end = end
                literals[literal].count *= self.is_open[var] // 2
                end += literals[literal].count
        self.places.pad(end)
        for place in range(self.clauses.size() if end else 0):
            clause = store.arena.clause(self.clauses[place])
            for i in range(clause.size):
                own = self.literals.at(clause.lits[i])
                if own.count:
                    self.places[own.end] = place
                    own.end += 1
        return end > 0

    def _next(self) -> int:
        """The variable that goes last of those left, or -1."""
        while self.untested.size():
            var = self.untested.pop()
            self.is_open[var] = 1
            if (cover := self._cover(var)) >= _WHOLE:
                return var
            if cover:
                self.partial.push(_WHOLE - cover, var)
        while self.partial.size():
            cover = _WHOLE - self.partial.least_key()
            var = self.partial.pop()
            if self.is_open[var] and self._cover(var) >= cover:
                return var
        while self.variables.size():
            var = self.variables.pop()
            if self.is_open[var]:
                return var
        return -1

    def _set_aside(self, var: int) -> None:
        self.is_open[var] = 0
        literals = self.literals.data()
        for literal in range(2 * var, 2 * var + 2):
            literals[literal].count = 0
            for at in range(literals[literal].start, literals[literal].end):
                if ref := self.clauses[self.places[at]]:
                    self.clauses[self.places[at]] = 0
                    self.order.push(ref)
                    clause = self.arena.clause(ref)
                    for i in range(clause.size):
                        other = clause.lits[i]
                        literals[other].count -= self.is_open[other >> 1] > 0
                        if self.is_open[other >> 1] == 1:
                            self.is_open[other >> 1] = 2
                            self.untested.push(other >> 1)
        self.order.push(~var)

    def _cover(self, var: int) -> int:
        """The share of all cases in which the variable's gate fixes it, or more where they overlap.

        It is `_NO_GATE` unless the clauses that have partners all are partners of each other.
        """
        literals = self.literals.data()
        few = 2 * var + (literals[2 * var + 1].count < literals[2 * var].count)
        if not 0 < literals[few].count <= _NARROW:
            return _NO_GATE
        room = _NARROW + self._mark(few, True)
        many, cover, partners = self.literals.at(few ^ 1), 0, 0
        for at in range(many.start, many.end if many.count <= room else 0):
            if ref := self.clauses[self.places[at]]:
                clause, found = self.arena.clause(ref), 0
                for i in range(clause.size):
                    found |= literals[clause.lits[i] ^ 1].marks
                if found and partners and found != partners:
                    partners = 0
                    break
                partners |= found
                cover += (2 * _WHOLE >> min(clause.size, 30)) * (found != 0)
        self._mark(few, False)
        for i in range(literals[few].count):
            clause = self.arena.clause(self.clauses[self.places[literals[few].start + i]])
            cover += (2 * _WHOLE >> min(clause.size, 30)) * (partners >> i & 1)
        return cover if partners else _NO_GATE

    def _mark(self, literal: int, is_on: bool) -> int:
        """Give other literals a bit for each of these clauses that has them. Sums their sizes."""
        own, size, kept = self.literals.at(literal), 0, 0
        for at in range(own.start, own.end):
            if ref := self.clauses[self.places[at]]:
                self.places[own.start + kept] = self.places[at]
                clause = self.arena.clause(ref)
                for i in range(clause.size):
                    other = self.literals.at(clause.lits[i])
                    other.marks = (other.marks | 1 << kept) * is_on
                size += clause.size
                kept += 1
        own.end, own.marks = own.start + kept, 0
        return size
