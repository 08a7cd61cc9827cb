"""Propagation and retraction: LTMS-WL and ITMS-WL.

**Supports.** A label that is not *doubtful* is an assumption, or has a clause in force whose
other literals are false and carry lower propagation numbers. Each of those has an edge to it.
Stale edges are told by the dependent's `reason` and dropped when met.

**Watches.** Between switches, every clause in force is in one of these states.

- PAIR: a binary clause inlined in both literals' lists. If one literal is false, the other is
  true or the clause is VIOLATED. A literal has a bounded number of these.
- Both slots LISTED: each is in its literal's watch list, and neither is false.
- PARKED on a true literal in one of its slots. Its false watches are in no list.
- VIOLATED, with an edge from each of its labels.

So a lost label has to wake only its own parked clauses and pairs, and these are also its only
candidates for resupport. No occurrence list is walked. A clause that is OFF keeps its flags and
is dropped from a list when met, so disabling never searches one.

**Order.** Aggressive resupport settles doubtful labels by rising number. A label is *safe* if it
is not doubtful and is either no higher than the `frontier` or was shown safe in this switch. New
labels are derived from safe ones only; other clauses wait on the agenda. Hence a new label is
final: no variable is assigned twice in a switch, and a loop cannot keep itself alive.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        ASSUMED,
        BOTH_LISTED,
        DISABLED,
        DOUBTFUL,
        ENABLED,
        FALSE,
        INT_MAX,
        LISTED,
        NONE,
        OFF,
        PAIR,
        PARKED,
        RESTS_ON_DOUBT,
        SAFE,
        TAUTOLOGY,
        TRUE,
        UNDECIDED,
        UNKNOWN,
        VIOLATED,
        Agenda,
        Clause,
        Vector,
        prefetch,
    )
    from tms.kernel.ordering import lift, trace_clause, trace_label
    from tms.kernel.store import Store


class Network(Store):
    """A switch is `begin`, the deletions, the additions, and then `switching.commit`."""

    aggressive: bool
    log: Vector[int]  # this switch's events: a literal assigned, or `~literal` unassigned
    propagated: int  # how much of the log has been propagated
    pending: Vector[int]  # clauses to examine
    fresh: Vector[int]  # assumptions to take up
    suspects: Vector[int]  # doubtful variables that are not on the agenda
    agenda: Agenda  # clauses under 2 * number, doubtful variables under 2 * number + 1
    doubts: int  # how many labels are doubtful
    sketched: bool  # see rebuilding.py
    revisiting: bool  # whether the clause in hand came off the agenda
    dense_roots: int  # these four belong to switching.py
    dense_streak: int
    rebuilds_due: int
    run_length: int

    def __init__(self, aggressive: bool) -> None:
        Store.__init__(self)
        self.aggressive = aggressive
        self.rebuild_roots = 8  # a switch that undermines fewer labels is always repaired
        self.rebuild_slack = 32  # and so is one that changes no more labels than this
        self.sketch_after = 3  # rebuilds in a row

    # The switch

    def begin(self) -> None:
        self.log.clear()
        self.propagated = 0
        if self.epoch == INT_MAX:
            self.epoch = 0
            for var in range(self.vars.size()):
                self.vars.at(var).standing = 0
        self.epoch += 1

    def enable(self, index: int) -> None:
        group = self.groups.at(index)
        if group.state == ENABLED:
            return
        group.state = ENABLED
        self.note(~index)
        ref = group.start
        while ref < group.end:
            clause = self.arena.clause(ref)
            for i in range(clause.size):
                var = clause.lits[i] >> 1
                self.usage.at(var).active += 1
                if self.journal_start and self.usage.at(var).active == 1:
                    self.journal.push(var)
            if not clause.flags & TAUTOLOGY:
                clause.flags &= ~OFF
                if clause.size == 2 and clause.flags == 0:
                    first = self.watches.at(clause.lits[0])
                    second = self.watches.at(clause.lits[1])
                    if first.pairs < self.pair_limit and second.pairs < self.pair_limit:
                        clause.flags = PAIR
                        first.add_pair(clause.lits[1], ref)
                        second.add_pair(clause.lits[0], ref)
                self.visits_assign += 1
                if (
                    clause.size < 2
                    or self.values[clause.lits[0]] == FALSE
                    or self.values[clause.lits[1]] == FALSE
                ):
                    self.pending.push(ref)
                elif not clause.flags & (PAIR | PARKED):
                    self.watch(clause, ref)
            ref = self.arena.after(ref)

    def disable(self, index: int) -> None:
        group = self.groups.at(index)
        if group.state == DISABLED:
            return
        group.state = DISABLED
        self.note(~index)
        ref = group.start
        while ref < group.end:
            clause = self.arena.clause(ref)
            self.visits_unassign += 1
            for i in range(clause.size):
                var = clause.lits[i] >> 1
                self.usage.at(var).active -= 1
                if self.journal_start and not self.usage.at(var).active:
                    self.journal.push(var)
                if i < 2 and self.vars.at(var).reason == ref:
                    self._doubt(var)
            if clause.flags & PAIR:
                self.watches.at(clause.lits[0]).remove_pair(ref)
                self.watches.at(clause.lits[1]).remove_pair(ref)
            if clause.flags & VIOLATED:
                self.violations.discard(ref)
            clause.flags = clause.flags & ~(PAIR | VIOLATED) | OFF
            ref = self.arena.after(ref)

    def assume(self, literal: int) -> None:
        if not self.assumed[literal]:
            self.assumed[literal] = True
            self.assumption_count += 1
            self.fresh.push(literal)

    def retract(self, literal: int) -> None:
        if self.assumed[literal]:
            self.assumed[literal] = False
            self.assumption_count -= 1
            if self.values[literal] == TRUE:
                self._doubt(literal >> 1)
            else:
                self.violations.discard(~literal)

    def repair(self, budget: int) -> bool:
        """Bring the labels up to date. False means that a rebuild must finish the switch."""
        if not self.aggressive and not self._withdraw_suspects(budget):
            return False
        self.frontier = INT_MAX
        for i in range(self.suspects.size()):
            self.frontier = min(self.frontier, self.vars.at(self.suspects[i]).number)
        self.take_assumptions()
        self.drain()
        while self.suspects.size() or self.agenda.size():
            # Most doubts are settled by a flip before they would need a place on the agenda.
            while self.suspects.size():
                var = self.suspects.pop()
                if self.vars.at(var).standing == DOUBTFUL:
                    self.agenda.push(2 * self.vars.at(var).number + 1, var)
            if self.log.size() > budget or self.highest > self.number_limit:
                return False
            if self.agenda.size():
                self._take_from_agenda()
        return self.highest <= self.number_limit

    def _take_from_agenda(self) -> None:
        key = self.agenda.least_key()
        item = self.agenda.pop()
        self.frontier = key >> 1 if self.doubts else INT_MAX
        if not key & 1:
            self.visits_assign += 1
            self.revisiting = True
            self._examine(item)
            self.revisiting = False
        elif self.vars.at(item).standing != DOUBTFUL:
            return
        elif self.vars.at(item).number > self.frontier:
            self.suspects.push(item)  # it has been lifted
        else:
            self._settle(item)
        self.drain()

    def _withdraw_suspects(self, budget: int) -> bool:
        """Conservative resupport: drop all that rests on a deletion before deriving anything."""
        while self.suspects.size():
            if self.log.size() > budget:
                return False
            var = self.suspects.pop()
            literal = 2 * var + (self.values[2 * var] == FALSE)
            self.visits_unassign += self._offer_pairs(literal)
            self._unassign(literal)
        return True

    def take_assumptions(self) -> None:
        for i in range(self.fresh.size()):
            self._take_assumption(self.fresh[i])
        self.fresh.clear()

    def _take_assumption(self, literal: int) -> None:
        info = self.vars.at(literal >> 1)
        if self.values[literal] == UNKNOWN:
            self._assign(literal, ASSUMED, 1)
        elif self.values[literal] == TRUE:
            if info.standing == DOUBTFUL:
                self.doubts -= 1
                self.resupported += 1
            info.standing = self.epoch
            info.reason = ASSUMED
            info.number = 1
        elif self.doubts and trace_label(self, literal >> 1) == RESTS_ON_DOUBT:
            self._unassign(literal ^ 1)
        else:
            self.violations.add(~literal)

    # Propagation

    def drain(self) -> None:
        """Propagate and examine until only the agenda has work left."""
        examined = 0
        while True:
            while self.propagated < self.log.size():
                literal = self.log[self.propagated]
                self.propagated += 1
                if self.propagated + 12 < self.log.size():
                    self.look_ahead()
                if literal >= 0:
                    self._propagate(literal)
            if examined == self.pending.size():
                self.pending.clear()
                return
            examined += 1
            self._examine(self.pending[examined - 1])

    def look_ahead(self) -> None:
        """Fetch, each a few literals early, a watch list's header, its entries and a clause."""
        queue = self.log.data() + self.propagated
        if queue[12] | queue[7] | queue[3] >= 0:
            prefetch(self.watches.at(queue[12] ^ 1))
            prefetch(self.watches.at(queue[7] ^ 1).data())
            watchers = self.watches.at(queue[3] ^ 1)
            if watchers.size:
                prefetch(self.arena.data() + watchers.data()[watchers.size - 1].clause)

    def _propagate(self, literal: int) -> None:
        falsified = literal ^ 1
        watchers = self.watches.at(falsified)
        entries = watchers.data()  # stays valid: nothing starts to watch a false literal
        size = watchers.size
        self.visits_assign += size
        for i in range(watchers.pairs):
            other = entries[i].blocker
            value = self.values[other]
            if value == TRUE:
                continue
            ref = entries[i].clause
            if value == FALSE:
                if self.vars.at(other >> 1).standing != DOUBTFUL:
                    self._repair_conflict(ref)
                    continue
                self._unassign(other ^ 1)
            if self.values[other] == UNKNOWN:  # `literal` is new, so it is safe
                info = self.vars.at(literal >> 1)
                info.dependents = self.edges.link(info.dependents, other >> 1, ref)
                self._assign(other, ref, info.number + 1)
        watchers.size = watchers.pairs
        for i in range(watchers.pairs, size):
            ref = entries[i].clause
            clause = self.arena.clause(ref)
            slot = 1 * (clause.lits[1] == falsified)
            clause.flags &= ~(LISTED << slot)
            if not clause.flags & (OFF | PARKED):
                other = clause.lits[1 - slot]
                # A long clause is better off with a new watch, which may never be visited again.
                if self.values[other] == TRUE and clause.size <= 3:
                    self._park(clause, ref, other)
                else:
                    self._examine(ref)

    def _examine(self, ref: int) -> None:
        """Put a clause into one of the states above, or on the agenda."""
        clause = self.arena.clause(ref)
        if clause.flags & (OFF | PARKED | VIOLATED):
            return
        if clause.size == 0:
            self.blame(ref)
            return
        literal = clause.lits[0]
        if clause.size > 1:
            # A false literal that is still listed has yet to be propagated, which comes back here.
            first_open = self.values[literal] != FALSE
            if not first_open:
                if clause.flags & LISTED:
                    return
                first_open = self._replace_watch(clause, 0)
            second_open = self.values[clause.lits[1]] != FALSE
            if not second_open:
                if clause.flags & (LISTED << 1):
                    return
                second_open = self._replace_watch(clause, 1)
            if first_open and second_open:
                if not clause.flags & PAIR:
                    self.watch(clause, ref)
                return
            literal = clause.lits[0] if first_open else clause.lits[1]
        if self.values[literal] == TRUE:
            self._park(clause, ref, literal)
        elif self.values[literal] == FALSE:
            self._repair_conflict(ref)
        elif self.doubts:
            self._derive_when_safe(ref, literal)
        else:
            self._derive(clause, ref, literal)

    def _replace_watch(self, clause: Clause, slot: int) -> bool:
        """Swap a literal that is not false into the slot. The scan is circular (Gent 2013)."""
        size = clause.size
        position = clause.scan
        for _ in range(2, size):
            literal = clause.lits[position]
            following = position + 1 if position + 1 < size else 2
            if self.values[literal] != FALSE:
                clause.lits[position] = clause.lits[slot]
                clause.lits[slot] = literal
                clause.scan = following
                return True
            position = following
        return False

    def watch(self, clause: Clause, ref: int) -> None:
        if not clause.flags & LISTED:
            self.watches.at(clause.lits[0]).add(clause.lits[1], ref)
        if not clause.flags & (LISTED << 1):
            self.watches.at(clause.lits[1]).add(clause.lits[0], ref)
        clause.flags |= BOTH_LISTED

    def _park(self, clause: Clause, ref: int, literal: int) -> None:
        if not clause.flags & PAIR:
            info = self.vars.at(literal >> 1)
            clause.flags |= PARKED
            clause.link = info.parked
            info.parked = ref

    def _derive(self, clause: Clause, ref: int, literal: int) -> None:
        self._assign(literal, ref, self._link(clause, ref, literal >> 1))
        self._park(clause, ref, literal)

    def _link(self, clause: Clause, ref: int, var: int) -> int:
        """Record the edges by which a clause supports `var`; return the least number it allows."""
        number = 0
        for i in range(clause.size):
            other = clause.lits[i] >> 1
            if other != var:
                info = self.vars.at(other)
                info.dependents = self.edges.link(info.dependents, var, ref)
                number = max(number, info.number)
        return number + 1

    def _assign(self, literal: int, reason: int, number: int) -> None:
        info = self.vars.at(literal >> 1)
        if number == 1 or number > info.number:
            info.number = number
            self.highest = max(self.highest, number)
        info.reason = reason
        info.standing = self.epoch
        self.values[literal] = TRUE
        self.values[literal ^ 1] = FALSE
        self.log.push(literal)
        self.assigned += 1

    def support(self, literal: int, reason: int, number: int) -> None:
        """Give a saved label back its support, which the caller has verified."""
        if reason != ASSUMED:
            self._link(self.arena.clause(reason), reason, literal >> 1)
        self._assign(literal, reason, number)

    # Propagation before the deletions are settled

    def _certain_at(self, var: int) -> int:
        """The frontier at which the fate of a label will be known; 0 if it is safe now."""
        info = self.vars.at(var)
        if info.standing == DOUBTFUL:
            return info.number + 1
        if info.number <= self.frontier or info.standing == self.epoch:
            return 0
        return info.number

    def _derive_when_safe(self, ref: int, literal: int) -> None:
        clause = self.arena.clause(ref)
        wait = 0
        doubted = 0
        for i in range(clause.size):
            if clause.lits[i] != literal:
                wait = max(wait, self._certain_at(clause.lits[i] >> 1))
                doubted += self.vars.at(clause.lits[i] >> 1).standing == DOUBTFUL
        if wait == 0 or (not doubted and trace_clause(self, ref, literal >> 1) == SAFE):
            self._derive(clause, ref, literal)
        else:
            self.agenda.push(2 * wait, ref)

    def _repair_conflict(self, ref: int) -> None:
        """Flip the one label of a violated clause that the deletions undermine, if there is one."""
        clause = self.arena.clause(ref)
        if clause.flags & VIOLATED:
            return
        latest = 0
        second_latest = 0
        culprit = -1
        suspect = -1
        suspects = 0
        for i in range(clause.size if self.doubts else 0):
            literal = clause.lits[i]
            wait = self._certain_at(literal >> 1)
            if wait > latest:
                second_latest = latest
                latest = wait
                culprit = literal
            elif wait > second_latest:
                second_latest = wait
            if self.vars.at(literal >> 1).standing == DOUBTFUL:
                suspect = literal
                suspects += 1
        if latest == 0:
            self.blame(ref)
        elif second_latest:
            # Keep the doubtful label until the rest of the clause is certain: it may only flip.
            if (
                suspects == 1
                and suspect != culprit
                and not self.revisiting  # or two labels could lift each other for ever
                and self.highest <= self.number_limit
                and trace_clause(self, ref, suspect >> 1) != UNDECIDED
            ):
                lift(self, suspect >> 1, latest + 1)
                second_latest = latest
            self.agenda.push(2 * second_latest, ref)
        elif suspects:
            self._flip(clause, ref, culprit)
        else:
            verdict = trace_label(self, culprit >> 1)
            if verdict == RESTS_ON_DOUBT:
                self._flip(clause, ref, culprit)
            elif verdict == SAFE:
                self.blame(ref)
            else:
                self.agenda.push(2 * latest, ref)

    def _flip(self, clause: Clause, ref: int, literal: int) -> None:
        for i in range(2, clause.size):  # it must be watched; both slots are free, being false
            if clause.lits[i] == literal:
                clause.lits[i] = clause.lits[0]
                clause.lits[0] = literal
        self._unassign(literal ^ 1)
        if self.values[literal] == UNKNOWN:
            self._derive(clause, ref, literal)
        else:
            self._park(clause, ref, literal)

    # Retraction

    def _doubt(self, var: int) -> None:
        info = self.vars.at(var)
        info.reason = NONE
        info.standing = DOUBTFUL
        self.doubts += 1
        self.suspects.push(var)

    def _settle(self, var: int) -> None:
        literal = 2 * var + (self.values[2 * var] == FALSE)
        self.visits_resupport += self._offer_pairs(literal)
        if self._resupport(literal):
            self.pending.clear()
        else:
            self._unassign(literal)

    def _offer_pairs(self, literal: int) -> int:
        """Make pending the pairs that imply `literal`. Returns the number of pairs visited."""
        watchers = self.watches.at(literal)
        entries = watchers.data()
        for i in range(watchers.pairs):
            if self.values[entries[i].blocker] == FALSE:
                self.pending.push(entries[i].clause)
        return watchers.pairs

    def _resupport(self, literal: int) -> bool:
        """Find a doubtful label a support among the pending pairs and its parked clauses."""
        var = literal >> 1
        offered = 0
        parked = self.vars.at(var).parked
        while offered < self.pending.size() or parked:
            is_pair = offered < self.pending.size()
            ref = self.pending[offered] if is_pair else parked
            clause = self.arena.clause(ref)
            if is_pair:
                offered += 1
            else:
                parked = clause.link
                self.visits_resupport += 1
                if clause.flags & OFF:
                    continue
            wait = 0
            for i in range(clause.size):
                other = clause.lits[i]
                if other != literal:
                    if self.values[other] != FALSE:
                        wait = -1
                        break
                    wait = max(wait, self._certain_at(other >> 1))
            if wait == 0:
                self._adopt(var, ref, self.epoch)
                return True
            if wait > 0 and not is_pair:
                self.pending.push(ref)
                offered += 1
        # The numbers forbid what is left, so ask whether the dependency is real.
        for i in range(self.pending.size()):
            verdict = trace_clause(self, self.pending[i], var)
            if verdict != UNDECIDED:
                self._adopt(var, self.pending[i], self.epoch if verdict == SAFE else 0)
                return True
        return False

    def _adopt(self, var: int, ref: int, standing: int) -> None:
        info = self.vars.at(var)
        info.reason = ref
        info.standing = standing
        self.doubts -= 1
        self.resupported += 1
        number = self._link(self.arena.clause(ref), ref, var)
        if number > info.number:
            lift(self, var, number)
        elif number == 1:
            info.number = 1

    def _unassign(self, literal: int) -> None:
        """Drop a label, doubt its dependents and wake its clauses, except the pairs."""
        info = self.vars.at(literal >> 1)
        self.doubts -= info.standing == DOUBTFUL
        info.standing = 0
        info.reason = NONE
        self.values[literal] = UNKNOWN
        self.values[literal ^ 1] = UNKNOWN
        self.log.push(~literal)
        self.unassigned += 1
        visits = 0
        index = info.dependents
        info.dependents = 0
        while index:
            edge = self.edges.at(index)
            visits += 1
            if edge.dependent >= 0:
                if self.vars.at(edge.dependent).reason == edge.clause:
                    self._doubt(edge.dependent)
            elif self.arena.clause(edge.clause).flags & VIOLATED:
                self.arena.clause(edge.clause).flags &= ~VIOLATED
                self.violations.discard(edge.clause)
                self.pending.push(edge.clause)
            index = self.edges.unlink(index)
        while info.parked:
            clause = self.arena.clause(info.parked)
            visits += 1
            clause.flags &= ~PARKED
            self.pending.push(info.parked)
            info.parked = clause.link
        self.visits_unassign += visits
        if self.assumed[literal ^ 1]:
            self.violations.discard(~(literal ^ 1))
            self._assign(literal ^ 1, ASSUMED, 1)
