"""The CDCL loop: propagation, decisions, restarts.

It moves the watches of the engine's clauses as any solver does. That keeps the engine's invariant
(kernel/network.py), because a literal that is not false here is not false there either.
"""

from __future__ import annotations

from collections.abc import Hashable
from random import Random
from typing import Any

import cython

if not cython.compiled:
    from math import ldexp, sqrt

    from tms.kernel.core import EngineCore
    from tms.kernel.journal import read_journal
    from tms.kernel.native import (
        ADAPTIVE,
        ASSUMED,
        COUNTED,
        EXHAUSTED,
        FALSE,
        LISTED,
        NESTED,
        NONE,
        OFF,
        PARKED,
        REFUTED,
        SATISFIED,
        SLICE,
        TRUE,
        UNKNOWN,
        UNSOLVED,
        Vector,
        WatchTable,
        Worklist,
        either,
        guarded,
        prefetch,
    )

    from .analysis import learn, refute
    from .bases import Bases
    from .lemmas import reduce, sweep
    from .model_repair import ModelRepairer
    from .refutation import Refutation
    from .snapshots import Edition
    from .state import SolverState
    from .trace import Trace


class Learning(SolverState):
    propagated: int  # how much of the trail
    phases: Vector[int]  # by variable: the value that it last had, or UNKNOWN
    leanings: Vector[float]  # by variable: Jeroslow-Wang, positive minus negative
    newest_seen: int  # the serial of the newest group in `leanings`
    journal_position: int
    touched_vars: Worklist  # while catching up
    touched_groups: Worklist
    # Most calls end after a few conflicts, and the heap would cost more than all the rest. So until
    # `ranking_due`, decisions repair the last model or, without one, go along the flow. After it,
    # a search that repairs ranks only the variables that it has met, and repairs what they leave.
    # The heap is better at refuting, and repair alone at large circuits, so from one conflict to
    # the next they take turns, and get equal numbers of decisions.
    repairer: ModelRepairer
    edition: Edition | None
    has_model: bool
    repairing: bool
    guided: bool  # by a sample, until the first conflict
    followed: int  # how much of the trail the repairer has seen
    ranking: bool
    ranking_due: int
    sorting_due: int  # see ranks.py
    heap_has_turn: bool
    lead: int  # the heap's, in decisions
    expects_refutations: bool  # if so, every turn is the heap's
    # And where calls have so many conflicts that the heap costs little beside them, it decides from
    # the start. That retraces the last refutation, whose lemmas then spare most of the next.
    usual_conflicts: float  # of a call, as a moving average
    conflicts_before: int  # the last call, or the last model that was kept as a sample
    cursor: int
    random: int
    ticks: int  # work done in this slice
    schedule: int
    restarts: int
    restart_due: int
    inner: float  # PicoSAT's two intervals
    outer: float
    fast_glue: float  # moving averages
    slow_glue: float
    reductions: int
    reduction_due: int

    def __init__(self, engine: EngineCore, restarts: str, seed: int, tracing: bool) -> None:
        SolverState.__init__(self, engine)
        self.bases = Bases()
        self.trace = Trace()
        self.repairer = ModelRepairer(self.network)
        self.tracing = tracing
        self.lemmas.try_pad(2)  # so that minus a reference is neither NONE nor ASSUMED
        self.schedule = ("none", "nested", "adaptive").index(restarts)
        self.random = Random(seed).getrandbits(64) | 1
        self.increment = 1.0
        self.reduction_interval = 300

    def outcome(self, status: int) -> Any:
        if status == SATISFIED:
            if self.edition is None or self.edition.is_spent(self.engine.legend()):
                self.edition = Edition(self.engine.legend())
            return self.edition.publish(self.repairer, cython.address(self.assumptions))
        found = SolverState.outcome(self, status)
        return (*found, Refutation(self)) if self.tracing and status == REFUTED else found

    def count_lemmas(self) -> int:
        self.engine.require_idle()
        guarded(self.catch_up())
        return self.lemmas_in_force

    def trust_order(self) -> None:
        self.network.is_in_order = True

    def anchor(self, group: Hashable | None) -> None:
        """Let this group stand for those that are added from now on: see bases.py."""
        self.engine.require_idle()
        guarded(self.catch_up())
        self.bases.anchor = 0 if group is None else self.engine.group_indices()[group] + 1

    def catch_up(self) -> int:
        count = self.network.vars.size()
        self.assignments.pad(count)
        self.lemma_watches.pad(2 * count)
        self.seen.pad(count)
        self.roots.pad(count)
        self.phases.pad(count)
        self.leanings.pad(count)
        self.order.pad(count)
        self.met.pad(count)
        self.grounded.pad(count)
        self.grounded.clear()
        self.levels_seen.pad(count + self.assumptions.size() + 1)
        self.waking.pad(2 * count)
        vars, groups = cython.address(self.touched_vars), cython.address(self.touched_groups)
        self.journal_position = read_journal(self.network, self.journal_position, vars, groups)
        if (
            self.bases.refresh(self.network, groups)
            or self.bases.pool.size() // 4 > self.lemmas.size() + count + 1024
            or self.bases.tick > 1 << 30
            or (self.tracing and self.trace.is_due())
        ):
            sweep(self)
            self.bases.refresh(self.network, groups)
        for i in range(vars.size() if self.lemmas_in_force else 0):
            literal = 2 * vars.item(i) + (self.network.values[2 * vars.item(i)] == TRUE)
            if self.lemma_watches.at(literal).size:
                self.waking.add(literal)
        self.repairer.notice(vars)
        self._update_ranks()
        for i in range(vars.size()):
            if self.network.vars.at(vars.item(i)).reason == ASSUMED:
                literal = 2 * vars.item(i) + (self.network.values[2 * vars.item(i)] == FALSE)
                self.repairer.ranks.samples.require(literal)
        if self.has_model:
            self.repairer.take_in(groups)
        self._seed_phases()
        vars.clear()
        groups.clear()
        return 0

    def start(self) -> int:
        self.catch_up()
        if self.network.violations.size():
            violation = self.network.violations.any()
            refute(self, max(violation, NONE), ~violation)
            return REFUTED
        self._wake_lemmas()
        self.propagated = self.cursor = self.followed = 0
        if self.has_model:
            self.repairer.follow_labels()
        self.refocus()
        self.usual_conflicts += (self.conflicts - self.conflicts_before - self.usual_conflicts) / 8
        self.conflicts_before = self.conflicts
        is_hard = self.expects_refutations and 100 * self.usual_conflicts > self.network.vars.size()
        self.repairing = self.has_model and not is_hard and not self.network.counts.unwritten
        if is_hard:
            self._rank()
        self.guided = self.repairing and not self.repairer.ranks.is_rough and self._pick_sample()
        self.inner = self.outer = 100.0
        self.restart_due = self.conflicts + 100
        self.reduction_due = self.reduction_due or 3 * self.reduction_interval
        for i in range(self.units.size()):
            literal = self.lemmas.clause(self.units[i]).lits[0]
            if self.network.values[literal] == FALSE:
                refute(self, -self.units[i], 0)
                return REFUTED
            if self.network.values[literal] == UNKNOWN:
                self._assign(literal, -self.units[i])
        return UNSOLVED

    def refocus(self) -> None:
        """Begin without the heap."""
        self.ranking = self.heap_has_turn = self.guided = False
        self.lead = 0
        self.order.clear()
        self.met.clear()
        self.ranking_due = self.conflicts + 10

    def _update_ranks(self) -> None:
        groups = cython.address(self.touched_groups)
        self.repairer.ranks.update(self.network, groups, self.decisions, self.conflicts)
        self.sorting_due = self.repairer.ranks.conflicts_due(self.network)

    def _pick_sample(self) -> bool:
        newest = cython.address(self.repairer.ranks.newest)
        for i in range(newest.size()):
            self.repairer.ranks.samples.require_group(self.network, newest.data()[i])
        for i in range(self.assumptions.size()):
            self.repairer.ranks.samples.require(self.assumptions[i])
        return self.repairer.ranks.samples.pick()

    def _rank(self) -> None:
        self.ranking = True
        for var in range(0 if self.repairing else self.network.vars.size()):
            if self._is_open(var):
                self.order.insert(var)

    def _wake_lemmas(self) -> None:
        """Put on the trail the labels that lemmas have to hear of, since the engine tells none."""
        for i in range(self.waking.size()):
            literal = self.waking.item(i)
            if self.network.values[literal] == FALSE and self.lemma_watches.at(literal).size:
                self.trail.push(literal ^ 1)
        self.inherited = self.trail.size()
        self.waking.clear()
        for i in range(self.inherited):
            self.waking.add(self.trail[i] ^ 1)

    def _seed_phases(self) -> None:
        for index in range(self.touched_groups.size()):
            group = self.network.groups.at(self.touched_groups.item(index))
            ref = group.start if group.serial > self.newest_seen else group.end
            while ref < group.end:
                clause = self.network.arena.clause(ref)
                weight = ldexp(1.0, -clause.size)
                if clause.order == COUNTED and not self.network.arena.count(ref).is_pairwise:
                    # Its conflicts give long lemmas, so it goes before any clause.
                    weight = 1000.0 * self.network.counts.watched(ref) / clause.size
                for i in range(clause.size):
                    literal = clause.lits[i]
                    self.leanings[literal >> 1] += -weight if literal & 1 else weight
                ref = self.network.arena.after(ref)
        self.newest_seen = self.network.serial

    def advance(self) -> int:
        self.ticks = 0
        while self.ticks < SLICE:
            conflict = self._propagate()
            if conflict:
                if not self.levels.size():
                    refute(self, conflict, 0)
                    return REFUTED
                if self.conflicts >= self.conflict_limit:
                    return EXHAUSTED
                self.conflicts += 1
                ref = learn(self, conflict)
                second = self.learnt[1] if self.learnt.size() > 1 else -1
                self._backtrack(self.assignments.at(second >> 1).level if second >= 0 else 0)
                self._assign(self.learnt[0], -ref)
                self._after_conflict()
            elif self.levels.size() < self.assumptions.size():
                literal = self.assumptions[self.levels.size()]
                if self.network.values[literal] == FALSE:
                    refute(self, NONE, literal)
                    return REFUTED
                self.levels.push(self.trail.size())
                if self.network.values[literal] == UNKNOWN:
                    self._assign(literal, NONE)
            elif self.conflicts >= self.sorting_due:
                self._backtrack(self.assumptions.size())
                self._update_ranks()
                self.refocus()
                self.cursor = 0
            elif self.conflicts >= self.restart_due:
                self._restart()
            else:
                literal = self._decision()
                if literal < 0:
                    return self._succeed()
                self.decisions += 1
                self.levels.push(self.trail.size())
                self._assign(literal, NONE)
        return UNSOLVED

    def _decision(self) -> int:
        """The literal to decide, or -1 if there is a model."""
        if not self.repairing:
            return self._with_phase(self._choose())
        self.lead += 1 if self.heap_has_turn else -1
        literal = self._with_phase(self._choose()) if self.heap_has_turn else -1
        return self._repair() if literal < 0 else literal

    def _repair(self) -> int:
        """Of a loose clause's literals, the easiest of the sample's, or of the most contested."""
        self.repairer.follow(self.trail.data(), self.followed, self.trail.size())
        self.followed = self.trail.size()
        ref = self.repairer.choose(self.trail.size() - 1)
        choice = -1
        best = -1.0
        efforts = self.repairer.ranks.efforts.data()
        for i in range(self.network.arena.clause(ref).size if ref else 0):
            literal = self.network.arena.clause(ref).lits[i]
            if self.network.values[literal] == UNKNOWN:
                score = self.order.score(literal >> 1) if self.met.has(literal >> 1) else 0.0
                if self.guided:
                    score = self.repairer.ranks.samples.has(literal)
                if score > best or (score == best and efforts[literal] < efforts[choice]):
                    choice, best = literal, score
        return choice

    def _with_phase(self, var: int) -> int:
        if var < 0:
            return -1
        positive = self.phases[var] == TRUE if self.phases[var] else self.leanings[var] > 0
        return 2 * var + (not positive)

    def _succeed(self) -> int:
        if self.repairing:
            # A pass over 3,000 variables takes about as long as a conflict.
            if self.conflicts - self.conflicts_before > 4 + self.network.vars.size() // 3000:
                self.repairer.ranks.samples.keep(
                    self.repairer.guess.data(), self.network.vars.size()
                )
                self.conflicts_before = self.conflicts
            self.repairer.accept()
            return SATISFIED
        self.keep_model()
        self.has_model = True
        self.repairer.adopt(self.model.data(), self.model.size())
        return SATISFIED

    def finish(self) -> int:
        self.refocus()
        self.repairer.retreat(-1)
        self.levels.clear()
        self.levels.push(min(self.inherited, self.trail.size()))
        self._backtrack(0)
        self.trail.clear()
        return 0

    def undo(self, level: int) -> None:
        """This and `redo` serve the subclasses, which cannot call the inlined methods."""
        self._backtrack(level)

    def redo(self, literal: int) -> None:
        """Decide a literal of a model that agrees with the trail. No conflict can follow."""
        self.levels.push(self.trail.size())
        self._assign(literal, NONE)
        self._propagate()

    def _assign(self, literal: int, reason: int) -> None:
        self.network.values[literal] = TRUE
        self.network.values[literal ^ 1] = FALSE
        assignment = self.assignments.at(literal >> 1)
        assignment.level = self.levels.size()
        assignment.reason = reason
        self.trail.push(literal)
        prefetch(self.network.inlined.of(self.network.vars.at(literal >> 1), literal ^ 1))

    def _backtrack(self, level: int) -> None:
        if level >= self.levels.size():
            return
        values = self.network.values.data()
        size = self.levels[level]
        for i in range(size, self.trail.size()):
            literal = self.trail[i]
            self.phases[literal >> 1] = FALSE if literal & 1 else TRUE
            self.assignments.at(literal >> 1).level = 0
            values[literal] = UNKNOWN
            values[literal ^ 1] = UNKNOWN
            if self.ranking and (not self.repairing or self.met.has(literal >> 1)):
                self.order.insert(literal >> 1)
        self.cursor = 0
        self.trail.truncate(size)
        self.levels.truncate(level)
        self.propagated = size
        self.followed = min(self.followed, size)

    def _propagate(self) -> int:
        """Returns the reason that is violated, or NONE."""
        while self.propagated < self.trail.size():
            falsified = self.trail[self.propagated] ^ 1
            self.propagated += 1
            conflict = self._visit_inlined(falsified)
            if not conflict and self.network.vars.at(falsified >> 1).is_linked:
                conflict = self._visit(cython.address(self.network.watches), falsified, 1)
                if not conflict and falsified < self.network.counts.watches.size():
                    conflict = self._visit_counts(falsified)
            if not conflict and self.lemma_watches.at(falsified).size:
                conflict = self._visit(cython.address(self.lemma_watches), falsified, -1)
            if conflict:
                return conflict
        return NONE

    def _visit_inlined(self, falsified: int) -> int:
        values = self.network.values.data()
        info = self.network.vars.at(falsified >> 1)
        entries = self.network.inlined.of(info, falsified)
        size = self.network.inlined.count_of(info, falsified)
        self.ticks += 4 + size
        for i in range(size):
            first, second = entries[i].first, entries[i].second
            total = values[first] + values[second]
            if total < 0:
                if total != FALSE:
                    return entries[i].clause
                self._assign(either(values[second] == FALSE, first, second), entries[i].clause)
        return NONE

    def _visit(self, table: WatchTable, falsified: int, sign: int) -> int:
        """The engine's watched clauses have the `sign` 1, and lemmas -1."""
        values = self.network.values.data()
        watchers = table.at(falsified)
        entries = watchers.data()
        size = watchers.size
        self.ticks += 2 + size
        for i in range(watchers.pairs):
            value = values[entries[i].blocker]
            if value == FALSE:
                return sign * entries[i].clause
            if value == UNKNOWN:
                self._assign(entries[i].blocker, sign * entries[i].clause)
        conflict = 0
        kept = watchers.pairs
        i = kept
        while i < size:
            entry = entries[i]
            i += 1
            entries[kept] = entry
            kept += 1
            if values[entry.blocker] == TRUE:
                continue
            clause = (
                self.network.arena.clause(entry.clause)
                if sign > 0
                else self.lemmas.plain(entry.clause)
            )
            lits = clause.lits + 0
            slot = lits[1] == falsified
            if clause.flags & (OFF | PARKED):
                clause.flags &= ~(LISTED << slot)
                kept -= 1
                continue
            other = lits[0] ^ lits[1] ^ falsified
            if values[other] == TRUE:
                entries[kept - 1].blocker = other
                continue
            length = clause.size
            scan = lits + (length if sign > 0 else -1)  # where each kind keeps it
            position = resumed = scan[0] if length > 3 else 2
            while position < length and values[lits[position]] == FALSE:
                position += 1
            if position >= length:
                position = 2
                length = resumed
                while position < length and values[lits[position]] == FALSE:
                    position += 1
            if position < length:
                if clause.size > 3:
                    scan[0] = position
                lits[slot] = lits[position]
                lits[position] = falsified
                table.at(lits[slot]).add(other, entry.clause)
                kept -= 1
            elif values[other] == UNKNOWN:
                self._assign(other, sign * entry.clause)
            else:
                conflict = sign * entry.clause
                break
        while i < size:
            entries[kept] = entries[i]
            kept += 1
            i += 1
        watchers.size = kept
        return conflict

    def _visit_counts(self, falsified: int) -> int:
        tight = self.network.counts.move_watches(falsified)
        for i in range(tight.size):
            conflict = self._fire(tight.data()[i].clause, tight.data()[i].blocker)
            if conflict:
                return conflict
        return NONE

    def _fire(self, ref: int, source: int) -> int:
        """A count's watch at `source` is false, and so are all that it does not watch.

        A literal that is open shows that nothing rests on its last firing any more.
        """
        clause, values = self.network.arena.clause(ref), self.network.values.data()
        chosen, watched = (
            cython.address(self.network.counts.chosen),
            self.network.counts.watched(ref),
        )
        self.ticks += clause.size
        chosen.clear()
        chosen.push(source)
        for place in range(watched, clause.size):
            chosen.push(place)
        is_open = False
        for place in range(watched):
            is_open |= values[clause.lits[place]] == UNKNOWN
            if values[clause.lits[place]] == FALSE and place != source:
                chosen.push(place)
                return self.network.counts.violation(ref)
        if is_open:
            self.network.counts.fire(ref)
            for place in range(watched):
                if values[clause.lits[place]] == UNKNOWN:
                    self._assign(clause.lits[place], self.network.counts.reason(ref, place))
        return NONE

    def _after_conflict(self) -> None:
        self.guided = False
        self.ticks += 10 * self.cited.size()
        self.increment /= 0.95
        if self.increment > 1e100:
            self.order.scale(1e-100)
            self.increment *= 1e-100
        self.fast_glue += (self.glue - self.fast_glue) / min(self.conflicts, 32)
        self.slow_glue += (self.glue - self.slow_glue) / min(self.conflicts, 10_000)
        if self.conflicts >= self.ranking_due and not self.ranking:
            self._rank()
        self.heap_has_turn = self.ranking and (self.lead <= 0 or self.expects_refutations)
        if self.conflicts >= self.reduction_due:
            reduce(self)
            self.reductions += 1
            growth = min(sqrt(self.reductions), 100.0)
            self.reduction_due = self.conflicts + cython.cast(
                cython.longlong, self.reduction_interval * growth
            )

    def _restart(self) -> None:
        if self.schedule == NESTED:
            if self.inner >= self.outer:
                self.outer *= 1.1
                self.inner = 100.0
            else:
                self.inner *= 1.1
            self.restart_due = self.conflicts + cython.cast(cython.longlong, self.inner)
        elif self.schedule == ADAPTIVE and self.fast_glue > 1.1 * self.slow_glue:
            self.restart_due = self.conflicts + 20
        else:
            self.restart_due = self.conflicts + 1
            return
        self.restarts += 1
        # Keep the decisions that would only be made again (van der Tak, Ramos and Heule 2011).
        level = self.assumptions.size()
        while self.order.size() and not self._is_open(self.order.top()):
            self.order.pop()
        rival = self.order.score(self.order.top()) if self.order.size() else 0.0
        while level < self.levels.size():
            if self.order.score(self.trail[self.levels[level]] >> 1) <= rival:
                break
            level += 1
        self._backtrack(level)

    def _is_open(self, var: int) -> bool:
        return self.network.values[2 * var] == UNKNOWN and self.network.usage.at(var).active > 0

    def _choose(self) -> int:
        """The variable to decide, or -1 if all have values."""
        if not self.ranking:
            line = cython.address(self.repairer.ranks.line)
            while self.cursor < line.size() and not self._is_open(line.data()[self.cursor]):
                self.cursor += 1
            return line.data()[self.cursor] if self.cursor < line.size() else -1
        self.random ^= self.random << 13  # Marsaglia's xorshift
        self.random ^= self.random >> 7
        self.random ^= self.random << 17
        if self.random >> 54 == 0 and not self.repairing:  # one decision in 1,024
            var = (self.random >> 16) % self.network.vars.size()
            if self._is_open(var):
                return var
        while self.order.size():
            var = self.order.top()
            self.order.pop()
            if self._is_open(var):
                return var
        return -1
