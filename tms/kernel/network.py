"""Propagation and retraction: LTMS-WL and ITMS-WL.

**Supports.** A label that is not *doubtful* is an assumption, or has a clause in force whose
other literals are false and carry lower propagation numbers.

**Short clauses.** A clause of two or three literals is INLINED: each of its literals has an entry
with the others. Entries never move, and one pass over a literal's entries finds its dependents, its
other supports and what it implies. Between switches no such clause is unit. Within one, it is left
alone while it has a doubtful label, whose settling looks at it again.

**Watches.** A literal has a bounded number of entries. Any other clause in force is, between
switches, in one of these states, and as a support it has an edge from each antecedent. Stale edges
are told by the dependent's `reason` and dropped when met.

- Both slots LISTED: each is in its literal's watch list, and neither is false.
- PARKED on a true literal in one of its slots. Its false watches are in no list.
- VIOLATED, with an edge from each of its labels. An inlined clause can be so too.

So a lost label has to wake only its own parked clauses, and with its entries these are its only
candidates for resupport. A clause that is OFF keeps its flags and is dropped from a list when met,
so disabling never searches one.

**Counts** (cardinality.py). Between switches a tight count has fired and left no literal open, even
if it is violated. The loss of any label in it brings it up again, through `counts.members`.

**Order.** Aggressive resupport settles doubtful labels by rising number. A label is *safe* if it
is not doubtful and is either no higher than the `frontier` or was shown safe in this switch. New
labels are derived from safe ones only; other clauses wait on the agenda. Hence a new label is
final: no variable is assigned twice in a switch, and a loop cannot keep itself alive.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.flow import Flow
    from tms.kernel.native import (
        ASSUMED,
        AWAITED,
        BOTH_LISTED,
        COUNTED,
        DOUBTFUL,
        FALSE,
        INLINED,
        INT_MAX,
        LISTED,
        MOST_INLINED,
        NONE,
        OFF,
        PARKED,
        PASSIVE,
        RESTS_ON_DOUBT,
        SAFE,
        TRUE,
        UNKNOWN,
        VIOLATED,
        WRITTEN,
        Agenda,
        Clause,
        Inlined,
        Var,
        Vector,
        either,
        prefetch,
    )
    from tms.kernel.ordering import avoids, is_safe_support, lift, trace_label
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
    # What a pass over a literal's entries has picked out. It writes each, and counts only those
    # that it keeps, because a branch on a label would be mispredicted half of the time.
    picked: Vector[int]  # places among the entries, from `_survey`
    strained: Vector[int]  # the same from the other passes, during which one may be made
    resting: Vector[int]  # dependents
    resting_count: int
    doubts: int  # how many labels are doubtful
    sketched: bool  # see rebuilding.py
    revisiting: bool  # whether the clause in hand came off the agenda
    dense_roots: int  # these five belong to switching.py
    dense_streak: int
    rebuilds_due: int
    run_length: int
    levelled: int  # how many labels there were when all were last numbered afresh
    flow: Flow
    is_in_order: bool  # its owner knows that the variables came along the signal flow

    def __init__(self, aggressive: bool) -> None:
        Store.__init__(self)
        self.aggressive = aggressive
        self.flow = Flow()
        self.strained.try_pad(MOST_INLINED + 1)
        self.picked.try_pad(MOST_INLINED + 1)
        self.resting.try_pad(MOST_INLINED + 1)
        self.rebuild_roots = 8  # a switch that undermines fewer labels is always repaired
        self.rebuild_slack = 32  # and so is one that changes no more labels than this
        self.level_slack = 64  # labels that are never numbered afresh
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
                self.doubt(literal >> 1, NONE)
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
        self._schedule_suspects()
        while self.agenda.size():
            if self.log.size() > budget or self.highest > self.number_limit:
                return False
            key = self.agenda.least_key()
            self.frontier = key >> 1
            place = self.agenda.take()
            while place:
                self._take_up(self.agenda.item(place), key & 1)
                place = self.agenda.after(place)
        return self.highest <= self.number_limit

    def _take_up(self, item: int, is_variable: int) -> None:
        if not is_variable:
            self.visits_assign += 1
            self.revisiting = True
            self._examine(item)
            self.revisiting = False
        elif self.vars.at(item).standing != DOUBTFUL:
            return
        elif self.vars.at(item).number > self.frontier:  # it has been lifted
            self.agenda.push(2 * self.vars.at(item).number + 1, item)
        else:
            self._settle(item)
        if self.propagated < self.log.size() or self.pending.size():
            self.drain()
        self._schedule_suspects()

    def _schedule_suspects(self) -> None:
        """Many doubts are settled by a flip before they would need a place on the agenda."""
        for i in range(self.suspects.size()):
            info = self.vars.at(self.suspects[i])
            if info.standing == DOUBTFUL:
                self.agenda.push(2 * info.number + 1, self.suspects[i])
        self.suspects.clear()

    def _withdraw_suspects(self, budget: int) -> bool:
        """Conservative resupport: drop all that rests on a deletion before deriving anything."""
        while self.suspects.size():
            if self.log.size() > budget:
                return False
            var = self.suspects.pop()
            literal = 2 * var + (self.values[2 * var] == FALSE)
            entries = self.inlined.of(self.vars.at(var), literal)
            size = self.inlined.count_of(self.vars.at(var), literal)
            self.visits_unassign += size
            for i in range(size):
                if self._implies(entries[i], literal):
                    self.pending.push(entries[i].clause)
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
        elif info.standing == DOUBTFUL:
            self._reverse(literal, ASSUMED, 1)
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
        """Fetch, each a few literals early, a variable and its entries."""
        queue = self.log.data() + self.propagated
        if queue[12] | queue[6] >= 0:
            prefetch(self.vars.at(queue[12] >> 1))
            prefetch(self.inlined.of(self.vars.at(queue[6] >> 1), queue[6] ^ 1))

    def _propagate(self, literal: int) -> None:
        """`literal` is new, so it is safe."""
        falsified = literal ^ 1
        values, picked = self.values.data(), self.strained.data()
        info = self.vars.at(literal >> 1)
        prefetch(self.watches.data() + falsified * info.is_linked)
        entries = self.inlined.of(info, falsified)
        size = self.inlined.count_of(info, falsified)
        self.visits_assign += size
        count = 0
        for i in range(size):
            picked[count] = i
            count += values[entries[i].first] + values[entries[i].second] < 0
        for i in range(count):
            self._follow(entries[picked[i]], info)
        if info.is_linked:
            self._visit_watchers(falsified)
            if falsified < self.counts.watches.size():
                self._visit_counts(falsified)

    def _follow(self, entry: Inlined, info: Var) -> None:
        """The entry's own literal, of the variable `info`, has just become false."""
        total = self.values[entry.first] + self.values[entry.second]
        if total == 2 * FALSE:
            self._follow_conflict(entry, info)
        elif total == FALSE:
            other = either(self.values[entry.second] == FALSE, entry.second, entry.first)
            rest = self.vars.at(other >> 1)
            if not self.doubts or self._is_safe(rest):
                number = max(info.number, rest.number) + 1
                self._assign(entry.first ^ entry.second ^ other, entry.clause, number)
            elif rest.standing == DOUBTFUL:
                rest.reason = AWAITED
            else:
                self.pending.push(entry.clause)

    def _follow_conflict(self, entry: Inlined, info: Var) -> None:
        """The common cases of `_repair_conflict`, without a look at the clause itself."""
        is_first = self.vars.at(entry.first >> 1).standing == DOUBTFUL
        literal = either(is_first, entry.first, entry.second)
        suspect = self.vars.at(literal >> 1)
        rest = self.vars.at((entry.first ^ entry.second ^ literal) >> 1)
        if suspect.standing != DOUBTFUL:
            self.pending.push(entry.clause)
        elif self._is_safe(rest):
            self._reverse(literal, entry.clause, max(info.number, rest.number) + 1)
        elif rest.number <= suspect.number:
            suspect.reason = AWAITED
        else:
            self.pending.push(entry.clause)

    def _visit_watchers(self, falsified: int) -> None:
        watchers = self.watches.at(falsified)
        entries = watchers.data()  # stays valid: nothing starts to watch a false literal
        size = watchers.size
        self.visits_assign += size
        if size:
            watchers.size = 0
        for i in range(1, size):
            prefetch(self.arena.data() + entries[i].clause)
        for i in range(size):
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
        if clause.flags & (OFF | PARKED | VIOLATED | PASSIVE):
            if clause.order == COUNTED:
                self._examine_count(ref)
            return
        if clause.size == 0:
            self.blame(ref)
            return
        literal = clause.lits[0]
        if clause.flags & INLINED:
            open_count = 0
            for i in range(clause.size):
                if self.values[clause.lits[i]] != FALSE:
                    literal = clause.lits[i]
                    open_count += 1
            if open_count > 1:
                return
        elif clause.size > 1:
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
        position = clause.lits[size] if size > 3 else 2
        for _ in range(2, size):
            literal = clause.lits[position]
            following = position + 1 if position + 1 < size else 2
            if self.values[literal] != FALSE:
                clause.lits[position] = clause.lits[slot]
                clause.lits[slot] = literal
                if size > 3:
                    clause.lits[size] = following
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
        if not clause.flags & INLINED:
            links = self.links.at(literal >> 1)
            clause.flags |= PARKED
            links.parked = self.berths.link(links.parked, 0, ref)

    def _derive(self, clause: Clause, ref: int, literal: int) -> None:
        self._assign(literal, ref, self._link(clause, ref, literal >> 1))
        self._park(clause, ref, literal)

    def _link(self, clause: Clause, ref: int, var: int) -> int:
        """Record the edges by which a clause supports `var`; return the least number it allows."""
        number = 0
        for i in range(clause.size):
            other = clause.lits[i] >> 1
            if other != var:
                number = max(number, self.vars.at(other).number)
                if not clause.flags & INLINED:
                    links = self.links.at(other)
                    links.dependents = self.edges.link(links.dependents, var, ref)
        return number + 1

    def _assign(self, literal: int, reason: int, number: int) -> None:
        info = self.vars.at(literal >> 1)
        info.number = max(number, info.number) if number > 1 else 1
        self.highest = max(self.highest, number)
        info.reason = reason
        info.standing = self.epoch
        self.values[literal] = TRUE
        self.values[literal ^ 1] = FALSE
        self.log.push(literal)
        self.assigned += 1

    def support(self, literal: int, reason: int, number: int) -> None:
        """Give a saved label back its support, which the caller has verified."""
        if reason != ASSUMED and self.arena.clause(reason).order != WRITTEN:
            clause = self.arena.clause(reason)
            for i in range(clause.size):
                self.vars.at(clause.lits[i] >> 1).is_linked = True
            self._link(clause, reason, literal >> 1)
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
        # Below the number that the label last had, waiting cannot make it late for anything.
        is_pressing = not doubted and wait >= self.vars.at(literal >> 1).number
        if wait == 0 or (is_pressing and is_safe_support(self, ref, literal >> 1)):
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
                and avoids(self, ref, suspect >> 1)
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

    def doubt(self, var: int, mark: int) -> None:
        """The `mark` is AWAITED or NONE."""
        info = self.vars.at(var)
        info.reason = mark
        info.standing = DOUBTFUL
        self.doubts += 1
        self.suspects.push(var)
        prefetch(self.inlined.data() + info.start)

    def _settle(self, var: int) -> None:
        """Flip a doubtful label, or give it another support, or else drop it."""
        info = self.vars.at(var)
        literal = 2 * var + (self.values[2 * var] == FALSE)
        opposed = self.inlined.of(info, literal ^ 1)
        is_awaited = info.reason == AWAITED
        waiting = self._survey(literal) if is_awaited else 0
        for i in range(waiting):
            if self._turn(literal, opposed[self.picked[i]]):
                return
        offered = self._resupport_inline(literal)
        is_kept = offered < 0
        if not is_kept:
            if not is_awaited:
                self._survey(literal)
            has_loops = self._offer(literal, offered)
            is_kept = (self.pending.size() > 0 or info.is_linked) and self._resupport(literal)
            if not is_kept:
                self._drop(literal, AWAITED if has_loops else NONE)
                self.propagated += 1
        if is_kept:
            self.pending.clear()
        for i in range(waiting):
            entry = opposed[self.picked[i]]
            if is_kept or self._implies(entry, literal ^ 1):
                self.pending.push(entry.clause)

    def _turn(self, literal: int, entry: Inlined) -> bool:
        """Flip a surveyed label, if the entry supports its opposite."""
        number = self._allowed_number(entry, literal ^ 1)
        if number:
            self._drop(literal, NONE)
            if self.values[literal] == UNKNOWN:
                self._assign(literal ^ 1, entry.clause, number)
            self.propagated = self.log.size()
            self._propagate(literal ^ 1)
        return number > 0

    def _survey(self, literal: int) -> int:
        """List a label's inlined dependents, and pick the entries that it leaves unit or false."""
        values, vars = self.values.data(), self.vars.data()
        picked, resting = self.picked.data(), self.resting.data()
        entries = self.inlined.of(self.vars.at(literal >> 1), literal ^ 1)
        size = self.inlined.count_of(self.vars.at(literal >> 1), literal ^ 1)
        self.visits_unassign += size
        count = 0
        dependents = 0
        for i in range(size):
            first, second, ref = entries[i].first, entries[i].second, entries[i].clause
            first_value, second_value = values[first], values[second]
            picked[count] = i
            count += first_value + second_value < 0
            supported = either(second_value == FALSE, first, second) >> 1
            resting[dependents] = supported
            dependents += vars[supported].reason == ref
        self.resting_count = dependents
        return count

    def _implies(self, entry: Inlined, own: int) -> bool:
        return self.values[entry.first] == FALSE and (
            entry.second == own or self.values[entry.second] == FALSE
        )

    def _allowed_number(self, entry: Inlined, own: int) -> int:
        """The least number with which the entry supports its `own` literal safely, or 0."""
        second = entry.first if entry.second == own else entry.second
        first_info, second_info = self.vars.at(entry.first >> 1), self.vars.at(second >> 1)
        is_sound = self.values[entry.first] + self.values[second] == 2 * FALSE
        is_sound &= self._is_safe(first_info) & self._is_safe(second_info)
        return (max(first_info.number, second_info.number) + 1) * is_sound

    def _is_safe(self, info: Var) -> bool:
        is_low = (info.number <= self.frontier) & (info.standing != DOUBTFUL)
        return is_low | (info.standing == self.epoch)

    def _resupport_inline(self, literal: int) -> int:
        """Adopt a safe entry and return -1, or else return how many unsafe ones are picked."""
        info = self.vars.at(literal >> 1)
        entries = self.inlined.of(info, literal)
        size = self.inlined.count_of(info, literal)
        self.visits_resupport += size
        count = 0
        for i in range(size):
            entry = entries[i]
            if self._implies(entry, literal):
                number = self._allowed_number(entry, literal)
                if number:
                    self._adopt(literal >> 1, entry.clause, number)
                    return -1
                self.strained[count] = i
                count += 1
        return count

    def _offer(self, literal: int, count: int) -> bool:
        """Make the picked entries pending, unless they use a dependent. Say if any does."""
        entries = self.inlined.of(self.vars.at(literal >> 1), literal)
        has_loops = False
        for i in range(count):
            entry = entries[self.strained[i]]
            is_loop = False
            for j in range(self.resting_count):
                is_loop |= (self.resting[j] == entry.first >> 1) | (
                    self.resting[j] == entry.second >> 1
                )
            if not is_loop:
                self.pending.push(entry.clause)
            has_loops |= is_loop
        return has_loops

    def _resupport(self, literal: int) -> bool:
        """Find a doubtful label a support among its parked clauses and the pending ones."""
        var = literal >> 1
        parked = self.links.at(var).parked
        while parked:
            ref = self.berths.at(parked).clause
            parked = self.berths.at(parked).next
            clause = self.arena.clause(ref)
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
                self._adopt(var, ref, self._link(clause, ref, var))
                return True
            if wait > 0:
                self.pending.push(ref)
        if var < self.counts.members.size():
            self._offer_counts(literal)
        # The numbers forbid what is left, so ask whether the dependency is real.
        for i in range(self.pending.size()):
            ref = self.pending[i]
            if is_safe_support(self, ref, var):
                self._adopt(var, ref, self._link(self.arena.clause(ref), ref, var))
                return True
        return False

    def _adopt(self, var: int, ref: int, number: int) -> None:
        info = self.vars.at(var)
        info.reason = ref
        info.standing = self.epoch
        self.doubts -= 1
        self.resupported += 1
        if number > info.number:
            lift(self, var, number)
        elif number == 1:
            info.number = 1

    def _reverse(self, literal: int, reason: int, number: int) -> None:
        """`_unassign` and `_assign` in one, for a doubtful label and an inlined reason or none."""
        values, vars, resting = self.values.data(), self.vars.data(), self.resting.data()
        info = self.vars.at(literal >> 1)
        entries = self.inlined.of(info, literal)
        size = self.inlined.count_of(info, literal)
        count = 0
        for i in range(size):
            second = entries[i].second
            supported = either(values[second] == FALSE, entries[i].first, second) >> 1
            resting[count] = supported
            count += vars[supported].reason == entries[i].clause
        for i in range(count):
            self.doubt(resting[i], NONE)
        self.visits_unassign += size
        self.doubts -= 1
        self.unassigned += 1
        self.log.push(~(literal ^ 1))
        if info.is_linked:
            self._unlink(literal >> 1)
        if self.assumed[literal]:
            self.violations.discard(~literal)
            reason, number = ASSUMED, 1
        self._assign(literal, reason, number)

    def _unassign(self, literal: int) -> None:
        self.vars.at(literal >> 1).reason = NONE
        self._survey(literal)
        self._drop(literal, NONE)

    def _drop(self, literal: int, mark: int) -> None:
        """Drop a label that has just been surveyed, doubt its dependents and wake its clauses."""
        info = self.vars.at(literal >> 1)
        self.doubts -= info.standing == DOUBTFUL
        info.standing = 0
        info.reason = NONE
        self.values[literal] = UNKNOWN
        self.values[literal ^ 1] = UNKNOWN
        self.log.push(~literal)
        self.unassigned += 1
        for i in range(self.resting_count):
            self.doubt(self.resting[i], mark)
        if info.is_linked:
            self._unlink(literal >> 1)
        if self.assumed[literal ^ 1]:
            self.violations.discard(~(literal ^ 1))
            self._assign(literal ^ 1, ASSUMED, 1)

    def _unlink(self, var: int) -> None:
        links = self.links.at(var)
        visits = 0
        while links.dependents:
            edge = self.edges.at(links.dependents)
            visits += 1
            if edge.dependent >= 0:
                if self.vars.at(edge.dependent).reason == edge.clause:
                    self.doubt(edge.dependent, NONE)
            elif self.arena.clause(edge.clause).flags & VIOLATED:
                self.arena.clause(edge.clause).flags &= ~VIOLATED
                self.violations.discard(edge.clause)
                self.pending.push(edge.clause)
            links.dependents = self.edges.unlink(links.dependents)
        while links.parked:
            berth = self.berths.at(links.parked)
            visits += 1
            self.arena.clause(berth.clause).flags &= ~PARKED
            self.pending.push(berth.clause)
            berth.clause = NONE
            links.parked = self.berths.unlink(links.parked)
        self.visits_unassign += visits
        if var < self.counts.members.size():
            self._wake_counts(var)

    # Counts

    def queue_count(self, ref: int) -> None:
        count = self.arena.count(ref)
        if not count.is_pending:
            count.is_pending = True
            self.pending.push(ref)

    def _visit_counts(self, falsified: int) -> None:
        self.visits_assign += self.counts.watches.at(falsified).size
        tight = self.counts.move_watches(falsified)
        for i in range(tight.size):
            self.queue_count(tight.data()[i].clause)

    def _wake_counts(self, var: int) -> None:
        members = self.counts.members.at(var)
        self.visits_unassign += members.size
        for i in range(members.size):
            ref = members.data()[i].clause
            if self.arena.count(ref).is_tight:
                if self.counts.has_fired_on(ref, var):
                    self.unfire(ref)
                self.queue_count(ref)

    def unfire(self, ref: int) -> None:
        """Doubt the labels that rest on a count's shared clause, which is then free again."""
        self.arena.count(ref).has_fired = False
        self.counts.chosen.clear()
        self.counts.list_implied(ref, self.vars.data(), cython.address(self.counts.chosen))
        for i in range(self.counts.chosen.size()):
            self.doubt(self.counts.chosen[i], NONE)

    def _offer_counts(self, literal: int) -> None:
        """Make pending the clauses by which counts would support a doubtful label."""
        members = self.counts.members.at(literal >> 1)
        for i in range(members.size):
            ref, place = members.data()[i].clause, members.data()[i].blocker
            if self.arena.count(ref).has_fired and self.arena.given(ref)[place] == literal:
                self.pending.push(self.counts.reason(ref, place))

    def _examine_count(self, ref: int) -> None:
        """Only safe labels make it fire or violate it. For the others it waits on the agenda."""
        count = self.arena.count(ref)
        count.is_pending = False
        if count.due <= self.frontier:
            count.due = 0
        count.is_tight = self.counts.is_tight(ref)
        if not count.is_tight:
            return
        wait = self._choose_safe(self.arena.clause(ref))
        is_blamed = self.arena.clause(ref + count.blamed).flags & VIOLATED
        if self.counts.chosen.size() > count.most_false and not is_blamed:
            count.blamed = self.counts.violation(ref) - ref
            self.blame(ref + count.blamed)
        if self.counts.chosen.size() >= count.most_false and not count.has_fired:
            self.counts.fire(ref)
            count.has_fired = True
        if count.has_fired:
            self._imply_the_rest(ref)
        if wait not in (INT_MAX, count.due):
            count.due = wait
            self.agenda.push(2 * wait, ref)

    def _choose_safe(self, clause: Clause) -> int:
        """Choose the false literals that are safe. Returns when the next is certain, or INT_MAX."""
        self.counts.chosen.clear()
        earliest = INT_MAX
        for place in range(clause.size):
            if self.values[clause.lits[place]] == FALSE:
                wait = self._certain_at(clause.lits[place] >> 1) if self.doubts else 0
                if wait:
                    earliest = min(earliest, wait)
                else:
                    self.counts.chosen.push(place)
        return earliest

    def _imply_the_rest(self, ref: int) -> None:
        clause, shared = self.arena.clause(ref), self.arena.clause(self.arena.shared(ref))
        for i in range(shared.size if self.doubts else 0):
            if self._certain_at(shared.lits[i] >> 1):
                return
        number = self._link(shared, NONE, -1)
        for place in range(clause.size):
            literal = clause.lits[place]
            value, info = self.values[literal], self.vars.at(literal >> 1)
            # A doubt that clauses wait for is left to `_settle`, which tells them.
            is_doubted = value == TRUE and info.standing == DOUBTFUL and info.reason != AWAITED
            if value == UNKNOWN or is_doubted:
                reason = self.counts.reason(ref, place)
                if self.arena.count(ref).is_pairwise:
                    links = self.links.at(shared.lits[0] >> 1)
                    links.dependents = self.edges.link(links.dependents, literal >> 1, reason)
                if is_doubted:
                    self._adopt(literal >> 1, reason, number)
                else:
                    self._assign(literal, reason, number)
