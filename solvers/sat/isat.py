"""ISAT's search (thesis, section 5.1): chronological backtracking by context switches.

A decision is an assumption, true before false, on the first variable without a label. Undoing
decisions and flipping one is a single switch, under whichever strategy the engine has. The core
is the union of what every conflict rested on, without the decisions.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        ASSUMED,
        EXHAUSTED,
        FALSE,
        REFUTED,
        SATISFIED,
        TRUE,
        UNKNOWN,
        UNSOLVED,
        Marks,
        Vector,
    )
    from tms.kernel.switching import commit

    from .search import Search


class Backtracking(Search):
    placed: Vector[int]  # the call's assumptions that the engine did not already hold
    branch: Vector[int]  # the decisions in force
    decided: Marks  # variables that have been decisions
    cursor: int  # all variables below it have labels

    def start(self) -> int:
        self.decided.pad(self.network.vars.size())
        self.decided.clear()
        self.cursor = 0
        if not self.network.violations.size():
            self.network.begin()
            for i in range(self.assumptions.size()):
                literal = self.assumptions[i]
                if self.network.values[literal] != TRUE:
                    self.placed.push(literal)
                    self.network.assume(literal)
            commit(self.network, False)
        return UNSOLVED

    def advance(self) -> int:
        work = 0
        while work < 300_000:
            if self.network.violations.size():
                self._blame_violation()
                work += self.network.stack.size()
                level = self.branch.size()
                while level and self.branch[level - 1] & 1:
                    level -= 1
                if not level:
                    return REFUTED
                if self.conflicts >= self.conflict_limit:
                    return EXHAUSTED
                self.conflicts += 1
                self._backtrack()
            elif not self._decide():
                self.keep_model()
                return SATISFIED
            work += 8 + self.network.log.size()
        return UNSOLVED

    def finish(self) -> int:
        if not self.branch.size() + self.placed.size():
            return 0
        self.network.begin()
        while self.branch.size():
            self.network.retract(self.branch.pop())
        while self.placed.size():
            self.network.retract(self.placed.pop())
        return commit(self.network, False)

    def _decide(self) -> bool:
        while self.cursor < self.network.vars.size():
            literal = 2 * self.cursor
            if (
                self.network.values[literal] == UNKNOWN
                and self.network.usage.at(self.cursor).active
            ):
                self.decisions += 1
                self.decided.add(self.cursor)
                self.branch.push(literal)
                self.network.begin()
                self.network.assume(literal)
                commit(self.network, False)
                return True
            self.cursor += 1
        return False

    def _backtrack(self) -> None:
        self.network.begin()
        while self.branch.back() & 1:
            self.network.retract(self.branch.pop())
        literal = self.branch.pop()
        self.network.retract(literal)
        self.branch.push(literal ^ 1)
        self.network.assume(literal ^ 1)
        self.cursor = literal >> 1
        commit(self.network, False)

    def _blame_violation(self) -> None:
        self.network.marks.clear()
        self.network.stack.clear()
        violation = self.network.violations.any()
        if violation > 0:
            self._blame_clause(violation)
        else:
            if not self.decided.has(~violation >> 1):
                self.blame_assumption(~violation)
            self.network.marks.add(~violation >> 1)
            self.network.stack.push(~violation >> 1)
        head = 0
        while head < self.network.stack.size():
            var = self.network.stack[head]
            head += 1
            if self.network.vars.at(var).reason != ASSUMED:
                self._blame_clause(self.network.vars.at(var).reason)
            elif not self.decided.has(var):
                self.blame_assumption(2 * var + (self.network.values[2 * var] == FALSE))

    def _blame_clause(self, ref: int) -> None:
        clause = self.network.arena.clause(ref)
        self.blame_group(clause.group)
        for i in range(clause.size):
            if self.network.marks.add(clause.lits[i] >> 1):
                self.network.stack.push(clause.lits[i] >> 1)
