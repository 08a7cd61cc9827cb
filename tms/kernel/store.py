"""The kernel's data: clauses in groups, and labels with their supports.

A variable is a dense index and a literal is `2 * variable`, plus 1 if negated. Each clause is
kept twice: in `given` as `size, literals...` exactly as it came, and in `arena` without repeated
literals and in whatever order the watches have left it. A group is one run of each.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        DISABLED,
        OFF,
        TAUTOLOGY,
        VACANT,
        VIOLATED,
        Arena,
        EdgePool,
        Group,
        Heap,
        IntSet,
        Marks,
        Usage,
        Var,
        Vector,
        WatchTable,
        guarded,
    )


class Store:
    arena: Arena
    given: Vector[int]
    groups: Vector[Group]
    vacant_groups: Vector[int]
    serial: int  # of the newest group
    collections: int  # how often clause references have changed
    dead_words: int  # of the arena and `given`, left by removed groups
    mentioned: int  # variables that occur in a stored clause
    journal: Vector[int]  # see journal.py
    journal_start: int  # the position of its first entry; 0 while it has no reader

    values: Vector[int]  # by literal
    assumed: Vector[int]  # by literal
    watches: WatchTable  # by literal: the clauses to visit when it becomes false
    vars: Vector[Var]
    usage: Vector[Usage]
    edges: EdgePool
    violations: IntSet  # violated clauses, and `~literal` for each assumption that is false
    assumption_count: int
    edge_limit: int  # stale edges are swept once the pool outgrows this

    epoch: int  # numbers the switches
    frontier: int  # no doubtful label has a lower propagation number
    highest: int  # no label has a higher one
    marks: Marks  # scratch, over literals or variables
    stack: Vector[int]  # scratch
    lifting: Heap  # scratch

    assigned: int
    unassigned: int
    resupported: int
    visits_assign: int
    visits_unassign: int
    visits_resupport: int

    def __init__(self) -> None:
        # Thresholds. Tests lower them to reach the rare paths.
        self.pair_limit = 32  # inlined binary clauses per literal
        self.search_limit = 256  # labels that one test of a dependency may visit
        self.number_limit = 1 << 16  # numbers start afresh above this
        self.number_growth = 4  # what each atom adds to that
        self.garbage_slack = 1 << 14  # words of garbage that are never worth collecting
        self.arena.try_pad(1)
        self.edges.try_pad(1)
        guarded(self.reserve(0))

    @property
    def capacity(self) -> int:
        """How many variables there is room for."""
        return self.vars.size()

    def reserve(self, count: int) -> int:
        """Make room for `count` variables."""
        self.values.pad(2 * count)
        self.assumed.pad(2 * count)
        self.watches.pad(2 * count)
        self.marks.pad(2 * count)
        self.usage.pad(count)
        self.number_limit += self.number_growth * max(0, count - self.vars.size())
        self.vars.pad(count)
        return 0

    def store_group(self, given_start: int, given_end: int) -> int:
        """Make a disabled group of a run of `given`, and return its index."""
        if self.vacant_groups.size():
            index = self.vacant_groups.pop()
        else:
            index = self.groups.size()
            self.groups.pad(index + 1)
        self.serial += 1
        group = self.groups.at(index)
        group.serial = self.serial
        group.state = DISABLED
        group.given_start = given_start
        group.given_end = given_end
        group.start = self.arena.size()
        position = given_start
        while position < given_end:
            ref = self.arena.open(index, position - given_start)
            stop = position + 1 + self.given[position]
            flags = 0
            size = 0
            self.marks.clear()
            for i in range(position + 1, stop):
                literal = self.given[i]
                if self.marks.add(literal):
                    if self.marks.has(literal ^ 1):
                        flags = TAUTOLOGY
                    self.arena.push(literal)
                    size += 1
                    usage = self.usage.at(literal >> 1)
                    self.mentioned += usage.stored == 0
                    usage.stored += 1
            clause = self.arena.clause(ref)
            clause.size = size
            clause.flags = flags | OFF
            position = stop
        group.end = self.arena.size()
        self.edge_limit = max(self.edge_limit, group.end // 8)
        self.note(~index)
        return index

    def discard_group(self, index: int) -> None:
        """Forget a disabled group. Its clauses stay in place, off, until they are collected."""
        group = self.groups.at(index)
        ref = group.start
        while ref < group.end:
            clause = self.arena.clause(ref)
            for i in range(clause.size):
                usage = self.usage.at(clause.lits[i] >> 1)
                usage.stored -= 1
                self.mentioned -= usage.stored == 0
            ref = self.arena.after(ref)
        self.dead_words += (group.end - group.start) + (group.given_end - group.given_start)
        group.state = VACANT
        group.serial = 0
        self.vacant_groups.push(index)
        self.note(~index)

    def note(self, entry: int) -> None:
        if self.journal_start:
            self.journal.push(entry)

    def blame(self, ref: int) -> None:
        """Record a violated clause, so that the loss of any of its labels brings it up again."""
        clause = self.arena.clause(ref)
        clause.flags |= VIOLATED
        self.violations.add(ref)
        for i in range(clause.size):
            info = self.vars.at(clause.lits[i] >> 1)
            info.dependents = self.edges.link(info.dependents, -1, ref)
