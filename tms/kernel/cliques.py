"""Finds at-most-one constraints that arrive as pairwise clauses, in whatever order.

Take a clause of two literals for an edge between them. At most one literal of a clique is false,
so a pairwise count (cardinality.py) can propagate for all its edges. The search is greedy, and
stops after work in proportion to the clauses: a clique that it misses only stays slower.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import COPIED, MOST_WORDS, PASSIVE, Pointer, Vector, WatchTable
    from tms.kernel.store import Store

    _WORK_AN_EDGE = 16


class Cliques:
    store: Store
    tallies: Vector[int]  # by literal, and all 0 between two uses
    neighbours: WatchTable  # by literal: the other end of each edge, and its clause
    edges: Vector[int]
    clique: Vector[int]
    work_left: int

    def __init__(self, store: Store) -> None:
        self.store = store

    def stage(self, start: int, var_count: int) -> int:
        """Stage a count for each clique among the clauses that are staged from `start` on."""
        least = self.store.least_clique
        if (self.store.arena.size() - start) // least < 2 * (least - 1):
            return 0
        self.tallies.pad(2 * var_count)
        self._list_edges(start)
        if self.edges.size():
            self.neighbours.pad(2 * var_count)
        for i in range(self.edges.size()):
            ends = self._ends(self.edges[i])
            self.neighbours.at(ends[0]).add(ends[1], self.edges[i])
            self.neighbours.at(ends[1]).add(ends[0], self.edges[i])
        self.work_left = _WORK_AN_EDGE * cython.cast(cython.longlong, self.edges.size())
        for i in range(2 * self.edges.size()):
            literal = self._ends(self.edges[i // 2])[i & 1]
            while self.neighbours.at(literal).size and self._grow(literal) >= least:
                self._cover()
            self.neighbours.at(literal).release()
        self.edges.clear()
        self.edges.trim()
        return 0

    def _ends(self, ref: int) -> Pointer[int]:
        return self.store.arena.clause(ref).lits

    def _list_edges(self, ref: int) -> None:
        """Only those between literals that have enough of them."""
        arena, tallies = cython.address(self.store.arena), self.tallies.data()
        while ref < arena.size():
            if arena.clause(ref).size == 2 and arena.clause(ref).order != COPIED:
                self.edges.push(ref)
                tallies[self._ends(ref)[0]] += 1
                tallies[self._ends(ref)[1]] += 1
            ref = arena.after(ref)
        kept = 0
        for i in range(self.edges.size()):
            ref = self.edges[i]
            fewest = min(tallies[self._ends(ref)[0]], tallies[self._ends(ref)[1]])
            if fewest + 1 >= self.store.least_clique:
                self.edges[i] = self.edges[kept]
                self.edges[kept] = ref
                kept += 1
        for i in range(self.edges.size()):
            tallies[self._ends(self.edges[i])[0]] = tallies[self._ends(self.edges[i])[1]] = 0
        self.edges.truncate(kept)

    def _grow(self, first: int) -> int:
        """Take in each neighbour that has an edge to all who are in. Returns the size."""
        self.clique.clear()
        if self.work_left < 0 or self.store.arena.size() > MOST_WORDS // 2:
            return 0
        around = self.neighbours.at(first)
        self._admit(first)
        for i in range(around.size):
            other = around.data()[i].blocker
            if self.tallies[other] == self.clique.size() and self.neighbours.at(other).size:
                self._admit(other)
        self.tallies[first] = 0
        for i in range(around.size):
            self.tallies[around.data()[i].blocker] = 0
        return self.clique.size()

    def _admit(self, literal: int) -> None:
        """A literal's tally is to how many members, from the first on, it has a free edge."""
        around = self.neighbours.at(literal)
        self.work_left -= around.size
        for i in range(around.size):
            edge = around.data()[i]
            if self.tallies[edge.blocker] == self.clique.size():
                self.tallies[edge.blocker] += (
                    not self.store.arena.clause(edge.clause).flags & PASSIVE
                )
        self.clique.push(literal)

    def _cover(self) -> None:
        """Stage the clique's count, and give it one clause for each pair."""
        arena, size = cython.address(self.store.arena), self.clique.size()
        ref = self.store.counts.stage(self.clique.data(), size, 1, True)
        for place in range(size):
            self.tallies[self.clique[place]] = place + 1
        for place in range(size):
            around = self.neighbours.at(self.clique[place])
            for i in range(around.size):
                edge = around.data()[i]
                other, clause = self.tallies[edge.blocker] - 1, arena.clause(edge.clause)
                if (
                    other > place
                    and not clause.flags & PASSIVE
                    and not arena.pair(ref, place, other)[0]
                ):
                    clause.flags |= PASSIVE
                    arena.pair(ref, place, other)[0] = ref - edge.clause
                    arena.pair(ref, other, place)[0] = ref - edge.clause
        for place in range(size):
            self.tallies[self.clique[place]] = 0
