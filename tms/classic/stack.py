"""The engines that are not incremental: any deletion undoes every label (thesis, 3.1 and 3.2.1)."""

from __future__ import annotations

from collections import defaultdict, deque

from tms.classic.engine import ClassicEngine
from tms.classic.network import Clause


class Stack(ClassicEngine):
    """Two watched literals, the first two of a clause. Undoing a label costs no visit.

    Like any SAT solver, it stops propagating at the first violated clause.
    """

    def __init__(self) -> None:
        super().__init__()
        self._lists: dict[int, dict[Clause, None]] = defaultdict(dict)
        self._short: dict[Clause, None] = {}  # with fewer than two literals
        self._queue: deque[int] = deque()

    def _update(self, added: list[Clause], deleted: list[Clause]) -> None:
        net = self._net
        net.visit("unassign", deleted)
        net.visit("assign", added)
        if deleted:
            self._undo_all()
            for clause in deleted:
                self._short.pop(clause, None)
                for literal in clause.literals:
                    self._lists[literal].pop(clause, None)
            net.visit("assign", self._short)
            for clause in self._short:
                self._imply(clause, clause.literals[:1])
        for clause in added:
            if len(clause.literals) < 2:
                self._short[clause] = None
            else:
                self._attach(clause)
            self._imply(clause, [each for each in clause.literals if -each not in net.supports])
        while self._queue and not net.violated:
            falsified = -self._queue.popleft()
            for clause in list(self._lists[falsified]):
                if not net.violated:
                    net.visit("assign", [clause])
                    self._move(clause, falsified)

    def _imply(self, clause: Clause, rest: list[int]) -> None:
        """`rest` holds the literals that may not be false."""
        net = self._net
        if net.violated or len(rest) > 1:
            return
        if not rest or -rest[0] in net.supports:
            net.violated[clause] = None
        elif rest[0] not in net.supports:
            self._label(rest[0], clause)
            self._queue.append(rest[0])

    def _undo_all(self) -> None:
        for literal in list(self._net.supports):
            self._unlabel(literal)
        self._net.violated.clear()
        self._queue.clear()

    def _attach(self, clause: Clause) -> None:
        clause.literals.sort(key=lambda literal: -literal in self._net.supports)
        for literal in clause.literals[:2]:
            self._lists[literal][clause] = None

    def _relist(self, clause: Clause, old: int, new: int) -> None:
        del self._lists[old][clause]
        self._lists[new][clause] = None

    def _move(self, clause: Clause, falsified: int) -> None:
        literals, labels = clause.literals, self._net.supports
        slot = literals.index(falsified)
        if literals[1 - slot] in labels:
            return
        for i in range(2, len(literals)):
            if -literals[i] not in labels:
                self._relist(clause, falsified, literals[i])
                literals[slot], literals[i] = literals[i], falsified
                return
        self._imply(clause, [literals[1 - slot]])


class HeadTail(Stack):
    """Pointers to the first and last literals that are not false. Undoing must move them back."""

    def __init__(self) -> None:
        super().__init__()
        self._moved: dict[Clause, None] = {}

    def _attach(self, clause: Clause) -> None:
        # Two literals that are not false take the ends, if there are as many.
        clause.literals.sort(key=lambda literal: -literal in self._net.supports)
        clause.literals.append(clause.literals.pop(1))
        self._point_at_ends(clause)

    def _point_at_ends(self, clause: Clause) -> None:
        clause.head, clause.tail = 0, len(clause.literals) - 1
        self._lists[clause.literals[0]][clause] = self._lists[clause.literals[-1]][clause] = None

    def _undo_all(self) -> None:
        super()._undo_all()
        self._net.visit("unassign", self._moved)
        for clause in self._moved:
            for position in (clause.head, clause.tail):
                del self._lists[clause.literals[position]][clause]
            self._point_at_ends(clause)
        self._moved.clear()

    def _move(self, clause: Clause, falsified: int) -> None:
        literals, labels = clause.literals, self._net.supports
        is_head = literals[clause.head] == falsified
        start, end = (clause.head, clause.tail) if is_head else (clause.tail, clause.head)
        step = 1 if is_head else -1
        for i in range(start + step, end, step):
            if literals[i] in labels:
                return
            if -literals[i] not in labels:
                self._relist(clause, falsified, literals[i])
                clause.head, clause.tail = sorted((i, end))
                self._moved[clause] = None
                return
        self._imply(clause, [literals[end]])
