"""LTMS-C: counters of true and false literals, conservative resupport (thesis, 3.1.1, 3.2.2)."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable

from tms.classic.engine import ClassicEngine
from tms.classic.network import Clause


class LtmsC(ClassicEngine):
    """Assigning or unassigning an atom visits every clause that holds it, with either sign."""

    def __init__(self) -> None:
        super().__init__()
        self._occurrences: dict[int, dict[Clause, None]] = defaultdict(dict)
        self._pending: deque[Clause] = deque()  # unit or violated when last counted
        self._orphans: deque[int] = deque()  # labels that have lost their support

    def _update(self, added: list[Clause], deleted: list[Clause]) -> None:
        self._detach(deleted)
        self._withdraw()
        self._attach(added)
        self._propagate()

    def _attach(self, clauses: list[Clause]) -> None:
        labels = self._net.supports
        self._net.visit("assign", clauses)
        for clause in clauses:
            clause.true = clause.false = 0
            for literal in clause.literals:
                self._occurrences[literal][clause] = None
                clause.true += literal in labels
                clause.false += -literal in labels
            self._note(clause)

    def _detach(self, clauses: list[Clause]) -> None:
        self._net.visit("unassign", clauses)
        for clause in clauses:
            self._net.violated.pop(clause, None)
            self._orphan(clause)
            for literal in clause.literals:
                del self._occurrences[literal][clause]

    def _note(self, clause: Clause) -> None:
        if clause.false == len(clause.literals):
            self._net.violated[clause] = None
        else:
            self._net.violated.pop(clause, None)
        if not clause.true and clause.false >= len(clause.literals) - 1:
            self._pending.append(clause)

    def _count(self, literal: int, step: int) -> None:
        self._net.visit(
            "assign" if step > 0 else "unassign",
            [*self._occurrences[literal], *self._occurrences[-literal]],
        )
        for clause in self._occurrences[literal]:
            clause.true += step
            self._note(clause)
        for clause in self._occurrences[-literal]:
            clause.false += step
            self._note(clause)
            if step < 0:
                self._orphan(clause)

    def _label(self, literal: int, support: Clause) -> None:
        super()._label(literal, support)
        self._count(literal, 1)

    def _unlabel(self, literal: int) -> None:
        super()._unlabel(literal)
        self._count(literal, -1)

    def _orphan(self, clause: Clause) -> None:
        for literal in clause.literals:
            if self._net.supports.get(literal) is clause:
                self._net.supports[literal] = None
                self._orphans.append(literal)

    def _propagate(self, repair: Callable[[Clause], None] | None = None) -> None:
        while self._pending:
            clause = self._pending.popleft()
            if clause.in_force and not clause.true:
                rest = [each for each in clause.literals if -each not in self._net.supports]
                if len(rest) == 1:
                    self._label(rest[0], clause)
                elif not rest and repair:
                    repair(clause)

    def _withdraw(self) -> None:
        while self._orphans:
            label = self._orphans.popleft()
            if self._net.supports.get(label, True) is None and not self._resupport(label):
                self._unlabel(label)

    def _resupport(self, label: int) -> bool:
        return False
