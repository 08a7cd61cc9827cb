"""Is a literal possible? A search that starts at the literal, and stays as near to it as it can.

The context is taken to be consistent. So it is enough to find a *patch*: values that satisfy every
clause which they touch. Written over any model of the context, it gives one with the literal. If
there is no patch, the clauses that stood in the way are a *nogood*. Either way the answer holds in
every context that avoids the `forbidden` modes and meets the `needed` readings.

The engine could answer too, but assuming "the supply is dead" relabels the whole plant, and the
question whether one lamp can then be lit concerns five clauses.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import FALSE, REFUTED, SATISFIED, TRUE, UNKNOWN, UNSOLVED, Marks, Vector

    from .context import Context

_GIVEN = 0  # in place of a reason: the literal in question
_DECIDED = -1
# A literal with more clauses than this, or any in a patch that has grown this large, is first
# tested for being entailed. Every model then has it, so its clauses need not be visited.
_HUB = 8
_LARGE_PATCH = 400
_ENTAILMENT_BUDGET = 100


class Findings:
    """What an answer rests on."""

    forbidden: Vector[int]  # modes
    needed: Vector[int]  # twice a literal, plus 1 if it must be true rather than just not false
    has_mode: Marks
    has_need: Marks

    def __init__(self, modes: int, atoms: int) -> None:
        self.has_mode.pad(modes)
        self.has_need.pad(4 * atoms)

    def clear(self) -> None:
        self.forbidden.clear()
        self.needed.clear()
        self.has_mode.clear()
        self.has_need.clear()

    def forbid(self, mode: int) -> None:
        if self.has_mode.add(mode):
            self.forbidden.push(mode)

    def need(self, entry: int) -> None:
        if self.has_need.add(entry):
            self.needed.push(entry)


class Prover:
    context: Context
    helper: Prover  # tests entailment; None in the helper itself
    nogood: Findings  # of all the conflicts so far
    patch: Findings
    horizon: int
    budget: int  # clause visits left
    values: Vector[int]  # by literal
    reasons: Vector[int]  # by atom: a clause, _GIVEN, _DECIDED, or below that a place in `flips`
    is_entailed: Vector[int]  # by atom that has a value
    trail: Vector[int]
    pending: Vector[int]  # a stack of literals, each with the place of its next clause
    open: Vector[int]  # clauses that were touched, and left with a choice
    closed: int  # how many of them are known to be satisfied
    decisions: Vector[int]  # for each: the size of `trail`, that of `open`, and `closed`
    flips: Vector[int]  # for each flipped decision: how many others refuted it, and their atoms
    work: Vector[int]
    seen: Marks
    preferred: Marks  # literals of a model that is known, which decisions follow

    def __init__(self, context: Context, has_helper: bool = True) -> None:
        self.context = context
        if has_helper:
            self.helper = Prover(context, False)
        modes, atoms = self.context.owner.size(), self.context.term.size()
        self.nogood, self.patch = Findings(modes, atoms), Findings(modes, atoms)
        self.values.try_pad(2 * atoms)
        self.reasons.try_pad(atoms)
        self.is_entailed.try_pad(atoms)
        self.seen.pad(atoms)
        self.preferred.pad(2 * atoms)

    def search(self, literal: int, horizon: int, budget: int) -> int:
        """SATISFIED with a `patch`, REFUTED with a `nogood`, or UNSOLVED if the budget ran out."""
        self.horizon = horizon
        self.budget = budget
        self.nogood.clear()
        self.patch.clear()
        self.pending.clear()
        self.open.clear()
        self.decisions.clear()
        self.flips.clear()
        self.closed = 0
        self._undo(0)
        self._assign(literal, _GIVEN)
        while self.budget > 0:
            conflict = self._propagate()
            if not (conflict or self.pending.size()):
                if self.closed == self.open.size():
                    self._describe_patch()
                    return SATISFIED
                conflict = self._close_next()
            if conflict and not self._backjump(conflict):
                return REFUTED
        return UNSOLVED

    def _truth(self, literal: int) -> int:
        return self.values[literal] or self.context.truth(literal, self.horizon)

    def _assign(self, literal: int, reason: int) -> None:
        self.values[literal] = TRUE
        self.values[literal ^ 1] = FALSE
        self.reasons[literal >> 1] = reason
        self.is_entailed[literal >> 1] = False
        self.trail.push(literal)
        start = self.context.starts[literal]
        is_costly = (
            self.context.starts[literal + 1] - start > _HUB or self.trail.size() > _LARGE_PATCH
        )
        if is_costly and reason != _GIVEN and self.helper is not None and self._entailed(literal):
            self.is_entailed[literal >> 1] = True
        else:
            self.pending.push(literal)
            self.pending.push(start)

    def _entailed(self, literal: int) -> bool:
        if self.helper.search(literal ^ 1, self.horizon, _ENTAILMENT_BUDGET) != REFUTED:
            return False
        for i in range(self.helper.nogood.forbidden.size()):
            self.patch.forbid(self.helper.nogood.forbidden[i])
        for i in range(self.helper.nogood.needed.size()):
            self.patch.need(self.helper.nogood.needed[i])
        return True

    def _undo(self, size: int) -> None:
        while self.trail.size() > size:
            literal = self.trail.pop()
            self.values[literal] = UNKNOWN
            self.values[literal ^ 1] = UNKNOWN

    def _met_condition(self, clause: int) -> int:
        """A condition of the clause that the current modes meet, or -1."""
        for i in range(clause + 2, clause + 2 + self.context.words[clause]):
            condition = self.context.words[i]
            mode = self.context.mode_of[self.context.subject[condition]]
            if self.context.truths[self.context.offset[condition] + mode]:
                return condition
        return -1

    def _choice(self, clause: int) -> int:
        """-1 if the clause is satisfied. Otherwise its open literals, which are left in `work`."""
        self.budget -= 1
        if self._met_condition(clause) >= 0:
            return -1
        self.work.clear()
        start = clause + 2 + self.context.words[clause]
        for i in range(start, start + self.context.words[clause + 1]):
            truth = self._truth(self.context.words[i])
            if truth == TRUE:
                return -1
            if truth == UNKNOWN:
                self.work.push(self.context.words[i])
        return self.work.size()

    def _propagate(self) -> int:
        """Depth first, following the clause nearest a source. Returns a violated clause."""
        while self.pending.size() and self.budget > 0:
            top = self.pending.size() - 1
            place = self.pending[top]
            if place == self.context.starts[self.pending[top - 1] + 1]:
                self.pending.truncate(top - 1)
                continue
            self.pending[top] = place + 1
            clause = self.context.threatened[place]
            choices = self._choice(clause)
            if choices == 0:
                return clause
            if choices == 1:
                self._assign(self.work[0], clause)
            elif choices > 1:
                self.open.push(clause)
        return 0

    def _close_next(self) -> int:
        """Satisfy an open clause, by the literal that touches the fewest others.

        Returns the clause if it is violated, as it can be by a literal whose clauses were skipped.
        """
        choices = self._choice(self.open[self.closed])
        if choices < 0:
            self.closed += 1
            return 0
        if not choices:
            return self.open[self.closed]
        best = self.work[0]
        for i in range(1, self.work.size()):
            if self._price(self.work[i]) < self._price(best):
                best = self.work[i]
        self.decisions.push(self.trail.size())
        self.decisions.push(self.open.size())
        self.decisions.push(self.closed)
        self._assign(best, _DECIDED)
        return 0

    def _price(self, literal: int) -> int:
        if self.preferred.has(literal):
            return -1
        return self.context.starts[literal + 1] - self.context.starts[literal]

    def _backjump(self, conflict: int) -> bool:
        """Flip the latest decision that the conflict rests on. False if it rests on none."""
        self.seen.clear()
        self.work.clear()
        self._blame(conflict)
        flip = self.flips.size()
        self.flips.push(0)
        while self.work.size():
            atom = self.work.pop()
            reason = self.reasons[atom]
            if reason > _GIVEN:
                self._blame(reason)
            elif reason == _DECIDED:
                self.flips.push(atom)
            elif reason < _DECIDED:
                start = _DECIDED - 1 - reason
                for i in range(start + 1, start + 1 + self.flips[start]):
                    self._see(self.flips[i])
        while self.decisions.size():
            self.closed = self.decisions.pop()
            self.open.truncate(self.decisions.pop())
            size = self.decisions.pop()
            literal = self.trail[size]
            if self.seen.has(literal >> 1):
                for i in range(flip + 1, self.flips.size()):
                    if self.flips[i] == literal >> 1:
                        self.flips[i] = self.flips.back()
                self.flips.pop()
                self.flips[flip] = self.flips.size() - flip - 1
                self.pending.clear()
                self._undo(size)
                self._assign(literal ^ 1, _DECIDED - 1 - flip)
                return True
        return False

    def _see(self, atom: int) -> None:
        if self.seen.add(atom):
            self.work.push(atom)

    def _blame(self, clause: int) -> None:
        self.budget -= 1
        start = clause + 2 + self.context.words[clause]
        for i in range(clause + 2, start):
            self._forbid_where(self.nogood, self.context.words[i], True)
        for i in range(start, start + self.context.words[clause + 1]):
            literal = self.context.words[i]
            if self.values[literal] != UNKNOWN:
                self._see(literal >> 1)
            else:
                self.nogood.need(2 * (literal ^ 1) + 1)

    def _forbid_where(self, findings: Findings, condition: int, truth: bool) -> None:
        component = self.context.subject[condition]
        for mode in range(self.context.first[component], self.context.first[component + 1]):
            if self.context.holds(condition, mode) == truth:
                findings.forbid(mode)

    def _describe_patch(self) -> None:
        for i in range(self.trail.size()):
            literal = self.trail[i]
            if self.is_entailed[literal >> 1]:
                continue
            if self.context.term[literal >> 1] < self.horizon:
                self.patch.need(2 * literal)
            for place in range(self.context.starts[literal], self.context.starts[literal + 1]):
                self._justify(self.context.threatened[place])

    def _justify(self, clause: int) -> None:
        """By the patch itself if it can, else by a reading, else by a mode."""
        given = -1
        start = clause + 2 + self.context.words[clause]
        for i in range(start, start + self.context.words[clause + 1]):
            literal = self.context.words[i]
            if self._truth(literal) == TRUE:
                if self.values[literal] == TRUE or self.context.is_question[literal >> 1]:
                    return
                given = literal
        if given >= 0:
            self.patch.need(2 * given + 1)
        else:
            self._forbid_where(self.patch, self._met_condition(clause), False)
