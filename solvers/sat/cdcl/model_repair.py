"""Repairs the previous model instead of finding a new one, so that a solve costs what changed.

The *guess* gives every variable a value, and agrees with the trail. A clause that may be false in
it is *loose*. A flip finds those among the engine's inlined clauses, and among the others, each of
which is *held* by a true literal. When none is loose, the guess is a model, although most variables
were never assigned. Backtracking gives the guess its old values back, so a failed branch leaves
nothing to repair.

Variables are ranked along the signal flow (ranks.py), so that a gate's output is later than its
inputs, and a clause *belongs* to its last variable. If that is free, and flipping it breaks none of
its own clauses, it is just flipped in the guess. Done from the earliest on, this simulates a
circuit. Only the other loose clauses take a decision, and those come first.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        ENABLED,
        FALSE,
        INLINED,
        NONE,
        OFF,
        TRUE,
        UNKNOWN,
        Agenda,
        Clause,
        Pointer,
        Vector,
        WatchTable,
        Worklist,
        either,
        prefetch,
    )
    from tms.kernel.network import Network

    from .ranks import Ranks


class ModelRepairer:
    network: Network
    ranks: Ranks
    guess: Vector[int]  # by literal
    holders: WatchTable  # in place of a blocker, an entry has the variable that it belongs to
    loose: Vector[int]
    ripples: Agenda  # loose clauses that a flip may repair, under the ranks of their variables
    flips: Vector[int]  # literals made true in the guess since the last model
    places: Vector[int]  # theirs on the trail, or for a plain flip the last place then
    unfollowed: Worklist  # variables whose labels may contradict the guess
    stale: Worklist  # variables that snapshots.py has to look at
    retaken: int  # clauses since all were taken in; each may now be held twice
    collections: int  # of the engine, each of which moves the clauses

    def __init__(self, network: Network) -> None:
        self.network = network
        self.ranks = Ranks()
        self.collections = -1

    def notice(self, vars: Worklist) -> None:
        """Take note of the variables that switches have touched."""
        count = self.network.vars.size()
        for _ in range(self.guess.size() // 2, count):
            self.guess.push(FALSE)
            self.guess.push(TRUE)
        self.holders.pad(2 * count)
        self.unfollowed.pad(count)
        self.stale.pad(count)
        for i in range(vars.size()):
            self.unfollowed.add(vars.item(i))
            self.stale.add(vars.item(i))

    def take_in(self, groups: Worklist) -> None:
        """Take note of the groups that switches have touched."""
        is_cluttered = (
            self.retaken + self.loose.size() + self.ripples.size() > self.network.arena.size()
        )
        if self.collections == self.network.collections and not is_cluttered:
            for i in range(groups.size()):
                self._take_group(groups.item(i))
            return
        self.collections = self.network.collections
        self.loose.clear()
        while self.ripples.size():
            self.ripples.least_key()
            self.ripples.pop()
        for literal in range(self.holders.size()):
            if self.holders.at(literal).size:
                self.holders.at(literal).size = 0
        for i in range(self.network.groups.size()):
            self._take_group(i)
        self.retaken = 0

    def _take_group(self, index: int) -> None:
        group = self.network.groups.at(index)
        ref = group.start if group.state == ENABLED else group.end
        while ref < group.end:
            clause = self.network.arena.clause(ref)
            if not clause.flags & INLINED:
                self.loose.push(ref)
                self.retaken += 1
            elif not self._true_count(clause):
                self.loose.push(ref)
            ref = self.network.arena.after(ref)

    def _true_count(self, clause: Clause) -> int:
        count = 0
        for i in range(clause.size):
            count += self.guess[clause.lits[i]] == TRUE
        return count

    def follow_labels(self) -> None:
        for i in range(self.unfollowed.size()):
            literal = 2 * self.unfollowed.item(i)
            if self.network.values[literal] == -self.guess[literal]:
                self._flip(literal + (self.guess[literal] == TRUE))
        self.unfollowed.clear()

    def adopt(self, literals: Pointer[int], count: int) -> None:
        """Make the guess agree with a model that was found without it."""
        for i in range(count):
            if self.guess[literals[i]] != TRUE:
                self._set(literals[i])

    def follow(self, trail: Pointer[int], start: int, stop: int) -> None:
        """Make the guess agree with a trail that has changed from `start` on."""
        self.retreat(start)
        for place in range(start, stop):
            if self.guess[trail[place]] != TRUE:
                self._flip(trail[place])
                self.flips.push(trail[place])
                self.places.push(place)

    def retreat(self, place: int) -> None:
        while self.places.size() and self.places.back() >= place:
            self.places.pop()
            self._flip(self.flips.pop() ^ 1)

    def accept(self) -> None:
        """The guess is the model to return to from now on."""
        self.flips.clear()
        self.places.clear()

    def _flip(self, literal: int) -> None:
        self._set(literal)
        info, ranks = self.network.vars.at(literal >> 1), self.ranks.of.data()
        entries = self.network.inlined.of(info, literal ^ 1)
        for i in range(self.network.inlined.count_of(info, literal ^ 1)):
            first, second = entries[i].first, entries[i].second
            if self.guess[first] + self.guess[second] == 2 * FALSE:
                prefetch(self.network.arena.data() + entries[i].clause)  # `choose` will read it
                last = either(ranks[first >> 1] > ranks[second >> 1], first, second)
                if ranks[last >> 1] > ranks[literal >> 1] and self.network.values[last] == UNKNOWN:
                    self.ripples.push(ranks[last >> 1], entries[i].clause)
                else:
                    self.loose.push(entries[i].clause)

    def _set(self, literal: int) -> None:
        self.guess[literal] = TRUE
        self.guess[literal ^ 1] = FALSE
        self.stale.add(literal >> 1)
        held = self.holders.at(literal ^ 1)
        for i in range(held.size):
            self.loose.push(held.data()[i].clause)
        if held.size:
            held.size = 0

    def choose(self, place: int) -> int:
        """A clause that takes a decision, or NONE at a model. `place` is the trail's last."""
        ranks = self.ranks.of.data()
        while self.loose.size() or self.ripples.size():
            is_due = not self.loose.size()
            if is_due:
                self.ripples.least_key()
            ref = self.ripples.pop() if is_due else self.loose.pop()
            clause = self.network.arena.clause(ref)
            if clause.flags & OFF:
                continue
            last = rank = holder = -1
            for i in range(clause.size):
                last = either(ranks[clause.lits[i] >> 1] > rank, clause.lits[i], last)
                rank = max(rank, ranks[clause.lits[i] >> 1])
                holder = clause.lits[i] if self.guess[clause.lits[i]] == TRUE else holder
            if holder < 0:
                is_free = self.network.values[last] == UNKNOWN
                if is_free and not is_due:
                    self.ripples.push(rank, ref)
                    continue
                if not (is_free and self._is_harmless(last)):
                    self.loose.push(ref)
                    return ref
                self._flip(last)
                self.flips.push(last)
                self.places.push(place)
                holder = last
            if not clause.flags & INLINED:
                self.holders.at(holder).add(last >> 1, ref)
        return NONE

    def _is_harmless(self, literal: int) -> bool:
        """Whether its variable's own clauses all survive its becoming true."""
        info, ranks = self.network.vars.at(literal >> 1), self.ranks.of.data()
        entries = self.network.inlined.of(info, literal ^ 1)
        for i in range(self.network.inlined.count_of(info, literal ^ 1)):
            first, second = entries[i].first, entries[i].second
            second = either(second == literal ^ 1, first, second)
            is_own = max(ranks[first >> 1], ranks[second >> 1]) < ranks[literal >> 1]
            if is_own & (self.guess[first] + self.guess[second] < FALSE):
                return False
        held = self.holders.at(literal ^ 1)
        for i in range(held.size):
            if held.data()[i].blocker == literal >> 1:
                clause = self.network.arena.clause(held.data()[i].clause)
                if self._true_count(clause) == 1 and not clause.flags & OFF:
                    return False
        return True
