"""Mends the previous model instead of finding a new one, so that a solve costs what changed.

The *guess* gives every variable a value, and agrees with the trail. Each clause is *held* by a
literal that is true in the guess, or is *loose*. A decision satisfies a loose clause; when there is
none, the guess is a model, although most variables were never assigned. Backtracking gives the
guess its old values back, so a failed branch leaves nothing to mend.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        ENABLED,
        FALSE,
        OFF,
        TAUTOLOGY,
        TRUE,
        UNKNOWN,
        VACANT,
        Pointer,
        Vector,
        WatchTable,
        Worklist,
    )
    from tms.kernel.network import Network


class Mender:
    network: Network
    guess: Vector[int]  # by literal
    holders: WatchTable
    loose: Vector[int]
    dormant: WatchTable  # by group: its loose clauses, while it is disabled
    flips: Vector[int]  # literals that the trail has made true in the guess since the last model
    places: Vector[int]  # theirs on the trail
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

    def choose(self) -> int:
        """The literal to decide, or -1 if the guess is a model. Propagation must be complete."""
        while self.loose.size():
            ref = self.loose.pop()
            clause = self.network.arena.clause(ref)
            if clause.flags & OFF:
                group = self.network.groups.at(clause.group)
                if group.state != VACANT and group.start <= ref < group.end:
                    self.dormant.at(clause.group).add(0, ref)
                continue
            choice = -1
            for i in range(clause.size):
                literal = clause.lits[i]
                if self.guess[literal] == TRUE:
                    self.holders.at(literal).add(0, ref)
                    choice = -1
                    break
                if self.network.values[literal] == UNKNOWN:
                    choice = max(choice, literal)  # later variables tend to be defined by earlier
            if choice >= 0:
                self.loose.push(ref)
                return choice
        return -1
