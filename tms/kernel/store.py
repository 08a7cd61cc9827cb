"""The kernel's data: clauses in groups, and labels with their supports.

A variable is a dense index and a literal is `2 * variable`, plus 1 if negated. A group is one run
of `arena`, where each clause has no repeated literal, and is in whatever order the watches have
left it. To give it back as it came, a clause of up to three literals notes in `order` how the first
two rank among them: `[7, 2, 4]` has the ranks 2 and 0. Any other clause is COPIED into its tail.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.cardinality import Counts
    from tms.kernel.native import (
        COPIED,
        COUNTED,
        DISABLED,
        HEADER,
        INLINED,
        INT_MAX,
        OFF,
        TAUTOLOGY,
        TRUE,
        VACANT,
        VIOLATED,
        WRITTEN,
        Arena,
        EdgePool,
        Group,
        Heap,
        InlinePool,
        IntSet,
        Links,
        Marks,
        Pointer,
        Usage,
        Var,
        Vector,
        WatchTable,
        guarded,
    )


class Store:
    arena: Arena
    groups: Vector[Group]
    vacant_groups: Vector[int]
    serial: int  # of the newest group
    collections: int  # how often clause references have changed
    dead_words: int  # of the arena, left by removed groups
    mentioned: int  # variables that occur in a stored clause
    journal: Vector[int]  # see journal.py
    journal_start: int  # the position of its first entry; 0 while it has no reader

    values: Vector[int]  # by literal
    assumed: Vector[int]  # by literal
    inlined: InlinePool
    watches: WatchTable  # by literal: the clauses to visit when it becomes false
    counts: Counts
    vars: Vector[Var]
    usage: Vector[Usage]
    links: Vector[Links]
    edges: EdgePool
    berths: EdgePool  # the lists of parked clauses; a free place has no clause
    violations: IntSet  # violated clauses, and `~literal` for each assumption that is false
    assumption_count: int
    edge_limit: int  # stale edges are swept once the pool outgrows this

    epoch: int  # numbers the switches
    frontier: int  # no doubtful label has a lower propagation number
    highest: int  # no label has a higher one
    marks: Marks  # scratch, over literals or variables
    staged: Marks  # the same for staging, during which a reader may be at work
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
        self.inline_limit = 48  # inlined clauses per literal; at most MOST_INLINED
        self.least_clique = 32  # fewer literals that exclude each other stay as clauses
        self.search_limit = 256  # labels that one test of a dependency may visit
        self.number_limit = 1 << 16  # numbers start afresh above this
        self.number_growth = 4  # what each atom adds to that
        self.garbage_slack = 1 << 14  # sets how much garbage is never worth collecting
        self.counts = Counts()
        self.counts.arena = cython.address(self.arena)
        self.counts.values = cython.address(self.values)
        self.arena.try_pad(1)
        self.edges.try_pad(1)
        self.berths.try_pad(1)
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
        self.links.pad(count)
        self.number_limit += self.number_growth * max(0, count - self.vars.size())
        self.vars.pad(count)
        return 0

    def stage(self, literals: Pointer[int], count: int, var_count: int) -> int:
        """Put a clause at the end of the arena, where it belongs to no group yet."""
        ref = self.arena.size()
        self.arena.push(0)
        self.arena.push(0)
        a = literals[0] if count > 0 else INT_MAX - 4
        b = literals[1] if count > 1 else INT_MAX - 2
        c = literals[2] if count > 2 else INT_MAX
        flags = OFF
        size = count
        if count <= 3 and a >> 1 != b >> 1 and a >> 1 != c >> 1 and b >> 1 != c >> 1:
            for i in range(count):
                self.arena.push(literals[i])
            order = (b < a) + (c < a) + 3 * ((a < b) + (c < b))
        else:
            self.staged.pad(2 * var_count)
            self.staged.clear()
            for i in range(count):
                if self.staged.add(literals[i]):
                    flags |= TAUTOLOGY * self.staged.has(literals[i] ^ 1)
                    self.arena.push(literals[i])
            size = self.arena.size() - ref - HEADER
            order = COPIED
            self.arena.push(2)
            self.arena.push(count)
            self.arena.extend(literals, count)
        clause = self.arena.clause(ref)
        clause.size = size
        clause.flags = flags
        clause.order = order
        return 0

    def given_size(self, ref: int) -> int:
        clause = self.arena.clause(ref)
        return clause.lits[clause.size + 1] if clause.order >= COUNTED else clause.size

    def given(self, ref: int, place: int) -> int:
        """A literal of the clause as it came."""
        clause = self.arena.clause(ref)
        if clause.order >= WRITTEN:
            return clause.lits[place] if clause.order == WRITTEN else self.arena.given(ref)[place]
        rank = clause.order // 3 if place == 1 else clause.order % 3
        if place == 2:
            rank = 3 - rank - clause.order // 3
        for i in range(clause.size):
            below = 0
            for j in range(clause.size):
                below += clause.lits[j] < clause.lits[i]
            if below == rank:
                return clause.lits[i]
        return -1

    def store_group(self, start: int, end: int) -> int:
        """Make a disabled group of staged clauses, and return its index."""
        if self.vacant_groups.size():
            index = self.vacant_groups.pop()
        else:
            index = self.groups.size()
            self.groups.pad(index + 1)
        self.serial += 1
        group = self.groups.at(index)
        group.serial = self.serial
        group.state = DISABLED
        group.start = start
        group.end = end
        while start < end:
            clause = self.arena.clause(start)
            clause.group = index
            for i in range(clause.size):
                usage = self.usage.at(clause.lits[i] >> 1)
                self.mentioned += usage.stored == 0
                usage.stored += 1
            if clause.order == COUNTED:
                self.counts.store(start)
            start = self.arena.after(start)
        self.edge_limit = max(self.edge_limit, end // 8)
        self.note(~index)
        return index

    def inline_clause(self, ref: int) -> None:
        clause = self.arena.clause(ref)
        clause.flags |= INLINED
        a, b, c = clause.lits[0], clause.lits[1], clause.lits[clause.size - 1]
        self._inline_under(a, b, c if clause.size == 3 else a, ref)
        self._inline_under(b, a, c, ref)
        if clause.size == 3:
            self._inline_under(c, a, b, ref)

    def _inline_under(self, literal: int, first: int, second: int, ref: int) -> None:
        expected = min(self.usage.at(literal >> 1).stored, 2 * self.inline_limit)
        self.inlined.add(self.vars.at(literal >> 1), literal, first, second, ref, expected)

    def list_dependents(self, var: int, found: Vector[int]) -> int:
        """Append the variables whose supports use this one's label, some perhaps twice."""
        info = self.vars.at(var)
        falsified = 2 * var + (self.values[2 * var] == TRUE)
        entries = self.inlined.of(info, falsified)
        visits = self.inlined.count_of(info, falsified)
        for i in range(visits):
            if self.vars.at(entries[i].first >> 1).reason == entries[i].clause:
                found.push(entries[i].first >> 1)
            elif self.vars.at(entries[i].second >> 1).reason == entries[i].clause:
                found.push(entries[i].second >> 1)
        index = self.links.at(var).dependents if info.is_linked else 0
        while index:
            edge = self.edges.at(index)
            if edge.dependent >= 0 and self.vars.at(edge.dependent).reason == edge.clause:
                found.push(edge.dependent)
            index = edge.next
            visits += 1
        for i in range(self.memberships(var)):
            ref = self.counts.members.at(var).data()[i].clause
            if self.counts.has_fired_on(ref, var):
                self.counts.list_implied(ref, self.vars.data(), found)
        return visits

    def memberships(self, var: int) -> int:
        """How many counts the variable is in."""
        return self.counts.members.at(var).size if var < self.counts.members.size() else 0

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
            if clause.order == COUNTED:
                self.counts.discard(ref)
            ref = self.arena.after(ref)
        self.dead_words += group.end - group.start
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
            self.vars.at(clause.lits[i] >> 1).is_linked = True
            links = self.links.at(clause.lits[i] >> 1)
            links.dependents = self.edges.link(links.dependents, -1, ref)
