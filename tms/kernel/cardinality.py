"""Cardinality constraints, or *counts*: at most `most_false` of some literals are false.

A count stands for the clause of every `most_false + 1` of its literals, and makes one only when
it is needed. It watches all but `most_false - 1` literals (Gent 2013, section 4), so while no watch
is false it implies nothing. Once one is false and has no replacement, the count is *tight*.

With `a` and `b` false, "at most two of `a b c d e` are false" *fires*. It notes `a b` in its
*shared* clause, which is then the reason of `c`, of `d` and of `e`. It lacks the literal that it
implies, which readers of a reason skip anyway. Were `c` false too, `a b c` would be written into
the *spare* clause, as the violation.

A *pairwise* count has been found among a group's own clauses (cliques.py). It does their
propagation, but they stay the reasons and the violations, so nothing else has to know of it.

In the arena a count reads as the COPIED clause of all its literals, which it implies. A `Count`
follows, then the shared clause, and then the spare one or a table of the pairwise clauses.
All these clauses are PASSIVE: none is ever watched or examined.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        COUNT_WORDS,
        COUNTED,
        FALSE,
        HEADER,
        INLINED,
        OFF,
        PASSIVE,
        WRITTEN,
        Arena,
        IntSet,
        Pointer,
        Var,
        Vector,
        WatchList,
        WatchTable,
    )


class Counts:
    """Both tables stay empty until there is a count, so look at their sizes first."""

    arena: Arena
    values: Vector[int]
    watches: WatchTable  # by literal; in place of a blocker, an entry has the place of the watch
    members: WatchTable  # by variable, of all stored counts; with the literal's place as given
    in_force: IntSet
    unwritten: int  # how many of those are not pairwise: a pass over the clauses misses them
    chosen: Vector[int]  # places of false literals, for `fire` and `violation`

    def stage(self, literals: Pointer[int], size: int, most_false: int, is_pairwise: bool) -> int:
        """Put a count over distinct variables at the end of the arena, and return its reference."""
        ref = self.arena.size()
        self.arena.pad(ref + HEADER)
        self.arena.extend(literals, size)
        self.arena.push(0)
        self.arena.push(size)
        self.arena.extend(literals, size)
        spare = size * size if is_pairwise else HEADER + most_false + 1
        words = COUNT_WORDS + HEADER + most_false + spare
        self.arena.pad(self.arena.size() + words)
        self._head(ref, size, PASSIVE | OFF, COUNTED)
        count = self.arena.count(ref)
        count.words, count.most_false, count.is_pairwise = words, most_false, is_pairwise
        # As with an inlined support, the dependents are found without edges.
        self._head(self.arena.shared(ref), most_false, PASSIVE | INLINED, WRITTEN)
        if not is_pairwise:
            self._head(self.arena.spare(ref), most_false + 1, PASSIVE, WRITTEN)
        return ref

    def _head(self, ref: int, size: int, flags: int, order: int) -> None:
        clause = self.arena.clause(ref)
        clause.size, clause.flags, clause.order = size, flags, order

    def store(self, ref: int) -> None:
        """The count has joined a group, or has moved."""
        clause = self.arena.clause(ref)
        self.watches.pad(self.values.size())
        self.members.pad(self.values.size() // 2)
        self.arena.clause(self.arena.shared(ref)).group = clause.group
        if not self.arena.count(ref).is_pairwise:
            self.arena.clause(self.arena.spare(ref)).group = clause.group
        for place in range(clause.size):
            self.members.at(self.arena.given(ref)[place] >> 1).add(place, ref)

    def discard(self, ref: int) -> None:
        clause = self.arena.clause(ref)
        for place in range(clause.size):
            self.members.at(clause.lits[place] >> 1).remove(ref)

    def enable(self, ref: int) -> None:
        self.in_force.add(ref)
        self.unwritten += not self.arena.count(ref).is_pairwise
        for place in range(self.watched(ref)):
            self.watches.at(self.arena.clause(ref).lits[place]).add(place, ref)

    def disable(self, ref: int) -> None:
        self.in_force.discard(ref)
        self.unwritten -= not self.arena.count(ref).is_pairwise
        for place in range(self.watched(ref)):
            self.watches.at(self.arena.clause(ref).lits[place]).remove(ref)

    def forget(self) -> None:
        """All counts are about to move."""
        self.in_force.clear()
        self.unwritten = 0
        for var in range(self.members.size()):
            self.members.at(var).release()
            self.watches.at(2 * var).release()
            self.watches.at(2 * var + 1).release()

    def relax(self) -> None:
        """All labels have gone, and all work that was waiting."""
        self.chosen.clear()
        self.in_force.list_into(self.chosen)
        for i in range(self.chosen.size()):
            count = self.arena.count(self.chosen[i])
            count.is_tight = count.is_pending = count.has_fired = False
            count.due = 0

    # Watches

    def watched(self, ref: int) -> int:
        """How many of its literals, from the first on."""
        return self.arena.clause(ref).size - self.arena.count(ref).most_false + 1

    def move_watches(self, falsified: int) -> WatchList:
        """Returns the literal's list, in which only tight counts are left."""
        watchers = self.watches.at(falsified)
        kept = 0
        for i in range(watchers.size):
            entry = watchers.data()[i]
            if not self._replace_watch(entry.clause, entry.blocker):
                watchers.data()[kept] = entry
                kept += 1
        if kept < watchers.size:
            watchers.size = kept
        return watchers

    def _replace_watch(self, ref: int, place: int) -> bool:
        """The scan is circular, as for a clause."""
        clause, first = self.arena.clause(ref), self.watched(ref)
        position = max(clause.lits[clause.size], first)
        for _ in range(first, clause.size):
            literal = clause.lits[position]
            following = position + 1 if position + 1 < clause.size else first
            if self.values.data()[literal] != FALSE:
                clause.lits[position] = clause.lits[place]
                clause.lits[place] = literal
                clause.lits[clause.size] = following
                self.watches.at(literal).add(place, ref)
                return True
            position = following
        return False

    def is_tight(self, ref: int) -> bool:
        """Replace the watches that are false, and say if one has to stay."""
        clause, values = self.arena.clause(ref), self.values.data()
        for place in range(self.watched(ref)):
            literal = clause.lits[place]
            if values[literal] == FALSE:
                if not self._replace_watch(ref, place):
                    return True
                self.watches.at(literal).remove(ref)
        return False

    # Reasons

    def fire(self, ref: int) -> None:
        """The `chosen` literals are what the others will rest on."""
        self.arena.count(ref).source = self.chosen[0]
        self._write(ref, self.arena.shared(ref))

    def reason(self, ref: int, place: int) -> int:
        """The clause by which the last firing implies a literal."""
        count = self.arena.count(ref)
        if count.is_pairwise:
            return ref - self.arena.pair(ref, count.source, place)[0]
        return self.arena.shared(ref)

    def violation(self, ref: int) -> int:
        """The clause of the `chosen` literals, which are one too many."""
        if self.arena.count(ref).is_pairwise:
            return ref - self.arena.pair(ref, self.chosen[0], self.chosen[1])[0]
        self._write(ref, self.arena.spare(ref))
        return self.arena.spare(ref)

    def _write(self, ref: int, target: int) -> None:
        literals, clause = self.arena.clause(ref).lits + 0, self.arena.clause(target)
        for i in range(clause.size):
            clause.lits[i] = literals[self.chosen[i]]

    def has_fired_on(self, ref: int, var: int) -> bool:
        shared = self.arena.clause(self.arena.shared(ref))
        for i in range(shared.size if self.arena.count(ref).has_fired else 0):
            if shared.lits[i] >> 1 == var:
                return True
        return False

    def list_implied(self, ref: int, vars: Pointer[Var], found: Vector[int]) -> None:
        """Append the variables whose reason is the shared clause."""
        clause, shared = self.arena.clause(ref), self.arena.shared(ref)
        for place in range(0 if self.arena.count(ref).is_pairwise else clause.size):
            if vars[clause.lits[place] >> 1].reason == shared:
                found.push(clause.lits[place] >> 1)
