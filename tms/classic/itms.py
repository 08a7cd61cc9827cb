"""Aggressive resupport on counters: by propagation numbers (thesis, 3.3), or by roots (3.4)."""

from __future__ import annotations

from tms.classic.counters import LtmsC
from tms.classic.network import Clause


class ItmsC(LtmsC):
    def __init__(self) -> None:
        super().__init__()
        self._flipped: set[int] = set()

    def _update(self, added: list[Clause], deleted: list[Clause]) -> None:
        self._flipped.clear()
        self._detach(deleted)  # their labels stand, as orphans, until the additions are in
        self._attach(added)
        self._propagate(self._repair if self._orphans else None)
        self._withdraw()
        self._propagate()

    def _repair(self, clause: Clause) -> None:
        label = self._culprit([-literal for literal in clause.literals])
        if label and abs(label) not in self._flipped:
            self._flipped.add(abs(label))
            self._unlabel(label)  # which orphans its dependents, so none can come to support it
            self._label(-label, clause)

    def _culprit(self, labels: list[int]) -> int | None:
        """The label to flip. None of the others may rest on it."""
        return max(labels, key=self._net.numbers.__getitem__, default=None)

    def _resupport(self, label: int) -> bool:
        net = self._net
        for clause in self._occurrences[label]:
            net.visit("resupport", [clause])
            if clause.false == len(clause.literals) - 1 and self._is_well_founded(label, clause):
                net.supports[label] = clause
                net.counts["resupported"] += 1
                return True
        return False

    def _is_well_founded(self, label: int, clause: Clause) -> bool:
        return self._net.number_from(label, clause) <= self._net.numbers[label]


class RootAntecedentItms(ItmsC):
    """Each label knows the unit clauses and assumptions that it rests on.

    What rests on a label has all its roots. The converse fails, so the test errs on the safe side.
    """

    def __init__(self) -> None:
        super().__init__()
        self._roots: dict[int, frozenset[Clause]] = {}

    def _roots_from(self, label: int, support: Clause) -> frozenset[Clause]:
        parts = [self._roots[each] for each in self._net.antecedents(label, support)]
        return frozenset().union(*parts) if parts else frozenset([support])

    def _label(self, literal: int, support: Clause) -> None:
        self._roots[literal] = self._roots_from(literal, support)
        super()._label(literal, support)

    def _is_doomed(self, label: int) -> bool:
        return not all(root.in_force for root in self._roots[label])

    def _culprit(self, labels: list[int]) -> int | None:
        doomed = list(filter(self._is_doomed, labels))
        return doomed[0] if len(doomed) == 1 else None

    def _is_well_founded(self, label: int, clause: Clause) -> bool:
        return not any(
            self._is_doomed(each) or self._roots[each] >= self._roots[label]
            for each in self._net.antecedents(label, clause)
        )

    def _resupport(self, label: int) -> bool:
        if not super()._resupport(label):
            return False
        net = self._net
        stale = [label]
        for each in stale:  # it grows meanwhile
            if not (support := net.supports[each]):
                continue
            fresh = self._roots_from(each, support), net.number_from(each)
            if fresh != (self._roots[each], net.numbers[each]):
                self._roots[each], net.numbers[each] = fresh
                net.visit("resupport", self._occurrences[-each])
                for clause in self._occurrences[-each]:
                    stale += [
                        other for other in clause.literals if net.supports.get(other) is clause
                    ]
        return True
