"""DL-ITMS, which the thesis's last chapter sketches: decision levels in place of numbers.

Every unit clause or assumption opens a level, and the labels stand on one stack in level order. A
deletion takes the stack down to the lowest level that it touches. Those labels are then put back
one by one, this switch's own both first and last: each stays if its support, or another clause,
has all its antecedents back already. The rest are unassigned. Nothing can rest on what is put back
after it.
"""

from __future__ import annotations

from tms.classic.itms import ItmsC
from tms.classic.network import Clause


class DecisionLevelItms(ItmsC):
    """The stack is the order of the dictionary of supports."""

    def __init__(self) -> None:
        super().__init__()
        self._off_stack: set[int] = set()

    def _update(self, added: list[Clause], deleted: list[Clause]) -> None:
        supports = self._net.supports
        self._detach(deleted)
        old = len(supports)
        self._attach(added)
        self._propagate()
        if self._orphans:
            stack = list(supports)
            level = min(i for i, label in enumerate(stack) if supports[label] is None)
            while level and self._net.numbers[stack[level]] > 1:
                level -= 1
            self._put_back(stack[old:] + stack[level:old] + stack[old:])
            self._propagate()

    def _put_back(self, labels: list[int]) -> None:
        net = self._net
        self._off_stack = set(labels)
        for label in labels:
            if label in self._off_stack:
                support = net.supports[label]
                net.visit("resupport", [support] if support else [])
                if (support and self._is_well_founded(label, support)) or self._resupport(label):
                    self._off_stack.remove(label)
                    net.supports[label] = net.supports.pop(label)
                    net.numbers[label] = net.number_from(label)
        for label in labels:
            if label in self._off_stack and label in net.supports:
                self._unlabel(label)
        self._orphans.clear()

    def _is_well_founded(self, label: int, clause: Clause) -> bool:
        return self._off_stack.isdisjoint(self._net.antecedents(label, clause))
