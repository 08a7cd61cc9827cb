"""Mends the previous model instead of finding a new one, so that a solve costs what changed.

The *guess* gives every variable a value, and agrees with the trail. Each clause is *held* by a
literal that is true in the guess, or is *loose*. A decision satisfies a loose clause; when there is
none, the guess is a model, although most variables were never assigned.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        FALSE,
        OFF,
        TAUTOLOGY,
        TRUE,
        UNKNOWN,
        VACANT,
        Pointer,
        Vector,
        WatchTable,
    )
    from tms.kernel.network import Network


class Mender:
    network: Network
    guess: Vector[int]  # by literal
    holders: WatchTable
    loose: Vector[int]
    dormant: Vector[int]  # loose clauses of disabled groups
    newest_seen: int  # the serial of the newest group taken in
    collections: int  # of the engine, each of which moves the clauses

    def __init__(self, network: Network) -> None:
        self.network = network

    def make_room(self) -> None:
        for _ in range(self.guess.size() // 2, self.network.vars.size()):
            self.guess.push(FALSE)
            self.guess.push(TRUE)
        self.holders.pad(self.guess.size())

    def catch_up(self) -> None:
        self.make_room()
        if self.collections != self.network.collections:
            self.collections = self.network.collections
            self.newest_seen = 0
            self.loose.clear()
            self.dormant.clear()
            for literal in range(self.holders.size()):
                self.holders.at(literal).size = 0
        self.loose.extend(self.dormant.data(), self.dormant.size())
        self.dormant.clear()
        if self.newest_seen != self.network.serial:
            for index in range(self.network.groups.size()):
                group = self.network.groups.at(index)
                ref = group.start if group.serial > self.newest_seen else group.end
                while ref < group.end:
                    if not self.network.arena.clause(ref).flags & TAUTOLOGY:
                        self.loose.push(ref)
                    ref = self.network.arena.after(ref)
            self.newest_seen = self.network.serial

    def follow(self, literals: Pointer[int], count: int) -> None:
        """Make the guess agree with these literals."""
        for i in range(count):
            literal = literals[i]
            if self.guess[literal] != TRUE:
                self.guess[literal] = TRUE
                self.guess[literal ^ 1] = FALSE
                held = self.holders.at(literal ^ 1)
                for j in range(held.size):
                    self.loose.push(held.data()[j].clause)
                held.size = 0

    def choose(self) -> int:
        """The literal to decide, or -1 if the guess is a model. Propagation must be complete."""
        while self.loose.size():
            ref = self.loose.pop()
            clause = self.network.arena.clause(ref)
            if clause.flags & OFF:
                group = self.network.groups.at(clause.group)
                if group.state != VACANT and group.start <= ref < group.end:
                    self.dormant.push(ref)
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

    def write_model(self, model: Vector[int]) -> None:
        count = self.network.vars.size()
        model.pad(count + 1)
        literals = model.data()
        guess = self.guess.data()
        values = self.network.values.data()
        size = 0
        for var in range(count):
            literals[size] = 2 * var + (guess[2 * var] != TRUE)
            size += (self.network.usage.at(var).active | values[2 * var]) != 0
        model.truncate(size)
