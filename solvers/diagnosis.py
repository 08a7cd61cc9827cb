"""Conflict-directed diagnosis: candidates are tested by context switches on one engine."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import count

import attrs

from tms import Explanation, TMSError
from tms.models import Model
from tms.models.model import checked_values
from tms.models.theory import Theory
from tms.solvers.solver import ISAT


@attrs.frozen
class Diagnosis:
    faults: Mapping[str, str]
    probability: float


class Diagnoser:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._theory = Theory(model)
        self._engine = self._theory.engine()
        self._solver = ISAT(self._engine)
        self._healthy = {name: modes["ok"] for name, modes in self._theory.modes.items()}
        self._engine.assume(*self._healthy.values())

    def minimum(self, observation: Mapping[str, object]) -> list[Diagnosis]:
        """All diagnoses with the fewest faults."""
        readings = checked_values(observation, self.model.domains, "variable")
        conflicts: list[frozenset[str]] = []
        with self._engine.context(assume=self._theory.assignment(readings)):
            for size in count():
                if found := list(self._extend(frozenset(), frozenset(), size, conflicts)):
                    break
                if frozenset() in conflicts:
                    raise TMSError("no diagnosis fits the observation")
        weights = [math.prod(self.model.components[c].faults["faulty"] for c in f) for f in found]
        return [
            Diagnosis(dict.fromkeys(sorted(faults), "faulty"), weight / sum(weights))
            for faults, weight in zip(found, weights, strict=True)
        ]

    def explain(self, observation: Mapping[str, object]) -> Explanation | None:
        """Why the observation rules out a healthy system."""
        readings = checked_values(observation, self.model.domains, "variable")
        with self._engine.context(assume=self._theory.assignment(readings)):
            conflict = self._engine.conflict()
        return conflict and self._theory.worded(conflict)

    def _extend(
        self, faults: frozenset[str], kept: frozenset[str], size: int, known: list[frozenset[str]]
    ) -> Iterator[frozenset[str]]:
        conflict = min((c - kept for c in known if c.isdisjoint(faults)), key=len, default=None)
        if conflict is None:
            with self._engine.context(retract=[self._healthy[name] for name in faults]):
                core = self._solver.solve().core
            if core is None:
                yield faults
                return
            terms = [self._theory.meanings[literal].term for literal in core.assumptions]
            known.append(frozenset(term.name for term in terms if term.is_mode))
            conflict = known[-1] - kept
        for name in sorted(conflict) if len(faults) < size else ():
            yield from self._extend(faults | {name}, kept, size, known)
            kept |= {name}
