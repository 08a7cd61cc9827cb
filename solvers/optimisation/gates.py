"""Builds clauses on an engine of its own, with an atom for each conjunction (Tseitin)."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from tms import TMS

TRUE, FALSE = 1, -1


class Gates:
    """Constants are folded away. Clauses reach the engine at `commit`."""

    def __init__(self) -> None:
        self.engine = TMS()
        self._numbers = count(2)
        self._new: list[list[int]] = [[TRUE]]
        self._conjunctions: dict[frozenset[int], int] = {}

    def atom(self) -> int:
        return next(self._numbers)

    def require(self, *literals: int) -> None:
        if TRUE not in literals:
            self._new.append(list(literals))

    def all(self, literals: Iterable[int]) -> int:
        parts = frozenset(literals) - {TRUE}
        if FALSE in parts or len(parts) < 2:
            return FALSE if FALSE in parts else next(iter(parts), TRUE)
        if parts not in self._conjunctions:
            whole = self._conjunctions[parts] = self.atom()
            self._new += [[whole, *[-part for part in parts]], *[[-whole, part] for part in parts]]
        return self._conjunctions[parts]

    def any(self, literals: Iterable[int]) -> int:
        return -self.all([-literal for literal in literals])

    def commit(self) -> None:
        if self._new:
            self.engine.add(self.atom(), self._new)
            self._new = []
