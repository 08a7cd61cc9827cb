"""Mends the previous model instead of finding a new one, so that a solve costs what changed.

The *guess* gives every variable a value, and agrees with the trail. Each clause is *held* by a
literal that is true in the guess, or is *loose*. When none is loose, the guess is a model, although
most variables were never assigned. Backtracking gives the guess its old values back, so a failed
branch leaves nothing to mend.

Later variables tend to be defined by earlier ones, as a gate's output is by its inputs. So a clause
*belongs* to its last variable. If that is free, and flipping it breaks none of its own clauses, it
is just flipped in the guess. Done from the earliest on, this simulates a circuit, without search.
Only the other loose clauses take a decision, and those come first.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        ENABLED,
        FALSE,
        NONE,
        OFF,
        TAUTOLOGY,
        TRUE,
        UNKNOWN,
        VACANT,
        Agenda,
        Pointer,
        Vector,
        WatchTable,
        Worklist,
    )
    from tms.kernel.network import Network


class Mender:
    network: Network
    guess: Vector[int]  # by literal
    holders: WatchTable  # in place of a blocker, an entry has the variable that it belongs to
    loose: Vector[int]
    ripples: Agenda  # loose clauses that a flip may mend, under their variables
    dormant: WatchTable  # by group: its loose clauses, while it is disabled
    flips: Vector[int]  # literals made true in the guess since the last model
    places: Vector[int]  # theirs on the trail, or for a plain flip the last place then
    unfollowed: Worklist  # variables whose labels may contradict the guess
    stale: Worklist  # variables that snapshots.py has to look at
    newest_seen: int  # the serial of the newest group taken in
    collections: int  # of the engine, each of which moves the clauses

    def __init__(self, network: Network) -> None:
        self.network = network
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
        self.dormant.pad(self.network.groups.size())
        if self.collections == self.network.collections:
            for i in range(groups.size()):
                self._take_group(groups.item(i))
        else:
            self.collections = self.network.collections
            self.newest_seen = 0
            self.loose.clear()
            while self.ripples.size():
                self.ripples.least_key()
                self.ripples.pop()
            for literal in range(self.holders.size()):
                self.holders.at(literal).size = 0
            for i in range(self.network.groups.size()):
                self._take_group(i)
        self.newest_seen = self.network.serial

    def _take_group(self, index: int) -> None:
        group = self.network.groups.at(index)
        waiting = self.dormant.at(index)
        if group.serial > self.newest_seen:
            waiting.size = 0
            ref = group.start
            while ref < group.end:
                if not self.network.arena.clause(ref).flags & TAUTOLOGY:
                    self.loose.push(ref)
                ref = self.network.arena.after(ref)
        elif group.state == ENABLED:
            for i in range(waiting.size):
                self.loose.push(waiting.data()[i].clause)
            waiting.size = 0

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
                self._flip(literals[i])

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
        self.guess[literal] = TRUE
        self.guess[literal ^ 1] = FALSE
        self.stale.add(literal >> 1)
        held = self.holders.at(literal ^ 1)
        for i in range(held.size):
            self.loose.push(held.data()[i].clause)
        held.size = 0

    def choose(self, place: int) -> int:
        """A clause that takes a decision, or NONE at a model. `place` is the trail's last."""
        while self.loose.size() or self.ripples.size():
            is_due = not self.loose.size()
            if is_due:
                self.ripples.least_key()
            ref = self.ripples.pop() if is_due else self.loose.pop()
            clause = self.network.arena.clause(ref)
            if clause.flags & OFF:
                group = self.network.groups.at(clause.group)
                if group.state != VACANT and group.start <= ref < group.end:
                    self.dormant.at(clause.group).add(0, ref)
                continue
            last = 0
            holder = -1
            for i in range(clause.size):
                last = max(last, clause.lits[i])
                holder = clause.lits[i] if self.guess[clause.lits[i]] == TRUE else holder
            if holder >= 0:
                self.holders.at(holder).add(last >> 1, ref)
            elif self.network.values[last] == UNKNOWN and not is_due:
                self.ripples.push(last >> 1, ref)
            elif self.network.values[last] == UNKNOWN and self._is_harmless(last):
                self._flip(last)
                self.flips.push(last)
                self.places.push(place)
                self.holders.at(last).add(last >> 1, ref)
            else:
                self.loose.push(ref)
                return ref
        return NONE

    def _is_harmless(self, literal: int) -> bool:
        """Whether its variable's own clauses all survive its becoming true."""
        held = self.holders.at(literal ^ 1)
        for i in range(held.size):
            if held.data()[i].blocker == literal >> 1:
                clause = self.network.arena.clause(held.data()[i].clause)
                true_count = 0
                for j in range(clause.size):
                    true_count += self.guess[clause.lits[j]] == TRUE
                if true_count == 1 and not clause.flags & OFF:
                    return False
        return True
