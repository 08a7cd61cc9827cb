"""The result of a switch: its raw log, turned into sets only if somebody reads them."""

from __future__ import annotations

from typing import Any

import cython

from tms.literals import Literal

if not cython.compiled:
    from tms.kernel.atoms import AtomLegend
    from tms.kernel.native import Vector


class Change:
    """What one context switch did to the labels. It stays right after later switches."""

    _events: Vector[int]
    _legend: AtomLegend
    _consistent: bool
    _assigned: frozenset[Literal] | None
    _unassigned: frozenset[Literal] | None

    @property
    def consistent(self) -> bool:
        """Whether the engine was consistent after the switch."""
        return self._consistent

    @property
    def assigned(self) -> frozenset[Literal]:
        """The literals that are true after the switch and were not before."""
        self._decode()
        return self._assigned or frozenset()

    @property
    def unassigned(self) -> frozenset[Literal]:
        """The literals that were true before the switch and are not after."""
        self._decode()
        return self._unassigned or frozenset()

    def _decode(self) -> int:
        if self._assigned is None:
            gained: set[int] = set()
            lost: set[int] = set()
            for i in range(self._events.size()):
                event = self._events[i]
                code = event if event >= 0 else ~event
                into, opposite = (gained, lost) if event >= 0 else (lost, gained)
                if code in opposite:
                    opposite.remove(code)
                elif not self._legend.hides(code):
                    into.add(code)
            self._unassigned = frozenset([self._legend.literal(code) for code in lost])
            self._assigned = frozenset([self._legend.literal(code) for code in gained])
        return 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Change, (), (self.consistent, self.assigned, self.unassigned)

    def __setstate__(self, state: tuple[bool, frozenset[Literal], frozenset[Literal]]) -> None:
        self._consistent, self._assigned, self._unassigned = state

    def __repr__(self) -> str:
        return (
            f"Change(consistent={self.consistent}, assigned={set(self.assigned)}, "
            f"unassigned={set(self.unassigned)})"
        )
