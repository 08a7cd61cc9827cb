"""The six counters."""

from __future__ import annotations

import attrs


@attrs.frozen
class Stats:
    """Running totals of all work done, at the moment they were read. Subtract two for a span."""

    assigned: int = 0
    unassigned: int = 0
    resupported: int = 0
    visits_assign: int = 0
    visits_unassign: int = 0
    visits_resupport: int = 0

    @property
    def visits(self) -> int:
        """All three kinds of clause visit together."""
        return self.visits_assign + self.visits_unassign + self.visits_resupport

    def __sub__(self, earlier: Stats) -> Stats:
        pairs = zip(attrs.astuple(self), attrs.astuple(earlier), strict=True)
        return Stats(*(now - then for now, then in pairs))
