"""Remembers each answer with what it rests on, and turns answers into likelihoods.

Which of several valid reasons is found depends on what was asked before. So a reason may only ever
save work: all that the filter decides must follow from the answers alone.
"""

from __future__ import annotations

from typing import Any

import cython

from ..costs import NEVER, cost_of_count

if not cython.compiled:
    from tms.kernel.native import FALSE, REFUTED, SATISFIED, TRUE, UNSOLVED, Vector, guarded

    from .context import Context
    from .prover import Findings, Prover

_KEPT = 512  # verdicts for one literal
_GLANCE = 150  # clause visits in which most impossible values are refuted
_PATIENCE = 20_000  # clause visits, beyond a few for each clause, before the referee is asked
_NEVER = NEVER


class Verdict:
    """Whether a literal is possible, in any context that meets the conditions of a `Findings`."""

    is_possible: bool
    forbidden: Vector[int]
    needed: Vector[int]
    checked: int  # the version of the context for which `is_met` was worked out
    is_met: bool  # by the commands and readings
    stamp: int  # lets a collector of dependencies pass over a verdict that it has seen


class Verdicts:
    context: Context
    prover: Prover
    referee: Any
    known: list[list[Verdict] | None]  # by literal, most recently used first
    literals: list[list[int]]  # by term and value
    counts_values: bool  # else a reading that is possible has likelihood 1
    count_costs: Vector[int]  # by n: the cost of 1/n
    trace: list[Verdict]  # those that the answers since it was last emptied rest on
    has_guessed: bool  # time ran out, and a literal was taken to be possible

    def __init__(self, numbering: Any, referee: Any, counts_values: bool) -> None:
        self.context = Context(numbering)
        self.prover = Prover(self.context)
        self.referee = referee
        self.known = [None] * (2 * len(numbering.atoms))
        self.literals = numbering.literals
        self.counts_values = counts_values
        self.trace = []
        for count in range(1 + max(map(len, self.literals), default=0)):
            self.count_costs.try_push(cost_of_count(count))

    def is_possible(self, literal: int, horizon: int) -> bool:
        verdict = self._recall(literal, horizon)
        if verdict is None:
            verdict = self._settle(literal, horizon)
        self.trace.append(verdict)
        return verdict.is_possible

    def reading_cost(self, term: int) -> int:
        """Of a term's reading, given those before it. NEVER if it is impossible."""
        literals = self.literals[term]
        read = literals[self.context.given[term]]
        own = self._recall(read, term)
        start = len(self.trace)
        count = 1
        for literal in literals:
            if own is not None and not own.is_possible:
                break
            if literal == read:
                continue
            # The value that the state predicts has a patch as large as the plant, so a glance at
            # both comes before any long search.
            other = self._recall(literal, term)
            if other is None:
                other = self._prove(literal, term, _GLANCE)
            if own is None and (other is None or other.is_possible):
                own = self._prove(read, term, _GLANCE)
                if own is not None and not own.is_possible:
                    break
            if not self.counts_values and (other is None or other.is_possible):
                count = 2
                break
            if other is None:
                other = self._settle(literal, term)
            self.trace.append(other)
            count += other.is_possible
        if count == 1 and (own is None or own.is_possible):
            return 0  # some value must be possible, and no other is
        if own is None:
            own = self._settle(read, term)
        if not (own.is_possible and self.counts_values):
            del self.trace[start:]
        self.trace.append(own)
        if not own.is_possible:
            return _NEVER
        return self.count_costs[count] if self.counts_values else 0

    def _recall(self, literal: int, horizon: int) -> Verdict | None:
        verdicts = self.known[literal]
        if verdicts is None:
            return None
        is_current = self.context.is_current.data()
        for place in range(len(verdicts)):
            verdict = verdicts[place]
            if verdict.checked != self.context.version:
                self._check(verdict, horizon)
            if verdict.is_met:
                modes = verdict.forbidden.data()
                left = verdict.forbidden.size()
                while left and not is_current[modes[left - 1]]:
                    left -= 1
                if not left:
                    verdicts[place] = verdicts[place // 2]
                    verdicts[place // 2] = verdict
                    return verdict
        return None

    def _check(self, verdict: Verdict, horizon: int) -> None:
        verdict.checked = self.context.version
        verdict.is_met = False
        for i in range(verdict.needed.size()):
            truth = self.context.truth(verdict.needed[i] >> 1, horizon)
            if truth == FALSE or (verdict.needed[i] & 1 and truth != TRUE):
                return
        verdict.is_met = True

    def _prove(self, literal: int, horizon: int, budget: int) -> Verdict | None:
        status = guarded(self.prover.search(literal, horizon, budget))
        if status == UNSOLVED:
            return None
        findings: Findings = self.prover.nogood if status == REFUTED else self.prover.patch
        verdict = Verdict.__new__(Verdict)
        verdict.is_possible = status == SATISFIED
        verdict.forbidden.try_extend(findings.forbidden.data(), findings.forbidden.size())
        verdict.needed.try_extend(findings.needed.data(), findings.needed.size())
        return self._keep(literal, verdict)

    def _keep(self, literal: int, verdict: Verdict) -> Verdict:
        verdicts = self.known[literal]
        if verdicts is None:
            verdicts = self.known[literal] = []
        del verdicts[_KEPT - 1 :]
        verdicts.insert(len(verdicts) // 4, verdict)
        return verdict

    def _settle(self, literal: int, horizon: int) -> Verdict:
        budget = _PATIENCE + self.context.words.size()
        verdict = self._prove(literal, horizon, budget)
        if verdict is not None:
            return verdict
        ruling = self.referee.rule(self.context, literal, horizon)
        if ruling is not None and ruling.model is not None:
            for each in ruling.model:  # a search that follows a model meets no conflict
                self.prover.preferred.add(each)
            verdict = self._prove(literal, horizon, _NEVER)
            self.prover.preferred.clear()
            assert verdict is not None
            return verdict
        verdict = Verdict.__new__(Verdict)
        if ruling is None:
            self.has_guessed = verdict.is_possible = True
            return verdict
        for each in ruling.forbidden:
            verdict.forbidden.try_push(each)
        for each in ruling.needed:
            verdict.needed.try_push(each)
        return self._keep(literal, verdict)
