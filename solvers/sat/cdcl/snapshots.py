"""Models that cost only their difference from the one before, until somebody reads them.

An *edition* is a log: the literals of one whole model, and then each change, which is a literal or
`~literal` for an atom that has left. A snapshot is a length of that log. When the log has grown to
a few models' worth, a new edition begins, so an old result holds on to little.
"""

from __future__ import annotations

from typing import Any

import cython

from tms.kernel.change import Change

if not cython.compiled:
    from tms.kernel.atoms import AtomLegend
    from tms.kernel.native import TRUE, Vector, guarded

    from .model_repair import ModelRepairer


class Edition:
    legend: AtomLegend
    events: Vector[int]
    latest: Vector[int]  # by variable: its literal in the last model plus 1, or 0

    def __init__(self, legend: AtomLegend) -> None:
        self.legend = legend

    def is_spent(self, legend: AtomLegend) -> bool:
        return legend is not self.legend or self.events.size() > 3 * self.latest.size()

    def publish(self, repairer: ModelRepairer, assumptions: Vector[int]) -> Snapshot:
        """The repairer's guess, over the atoms that are in force or in these assumptions."""
        guarded(self._update(repairer, assumptions))
        snapshot = Snapshot.__new__(Snapshot)
        snapshot.edition = self
        snapshot.count = self.events.size()
        return snapshot

    def _update(self, repairer: ModelRepairer, assumptions: Vector[int]) -> int:
        for var in range(self.latest.size(), repairer.network.vars.size()):
            repairer.stale.add(var)
        self.latest.pad(repairer.network.vars.size())
        for i in range(repairer.stale.size()):
            var = repairer.stale.item(i)
            if repairer.network.usage.at(var).active or repairer.network.values[2 * var]:
                self._show(var, 2 * var + (repairer.guess[2 * var] != TRUE) + 1)
            else:
                self._show(var, 0)
        repairer.stale.clear()
        for i in range(assumptions.size()):
            literal = assumptions.data()[i]
            self._show(literal >> 1, literal + 1)
            repairer.stale.add(literal >> 1)
        return 0

    def _show(self, var: int, entry: int) -> None:
        if self.latest[var] != entry:
            self.latest[var] = entry
            self.events.push(entry - 1 if entry else ~(2 * var))


class Snapshot:
    """It reads and pickles as a `Change` that assigns the model."""

    edition: Edition
    count: int
    literals: frozenset[Any] | None

    @property
    def assigned(self) -> frozenset[Any]:
        if self.literals is None:
            self.literals = self._decode()
        return self.literals

    def _decode(self) -> frozenset[Any]:
        entries: Vector[int]
        entries.try_pad(self.edition.latest.size())
        for i in range(self.count):
            event = self.edition.events[i]
            entries[max(event, ~event) >> 1] = max(event + 1, 0)
        legend = self.edition.legend
        return frozenset(
            [
                legend.literal(entries[i] - 1)
                for i in range(entries.size())
                if entries[i] and not legend.hides(2 * i)
            ]
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Change, (), (True, self.assigned, frozenset())
