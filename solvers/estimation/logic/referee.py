"""Puts a question that is too hard for the local search to the engine and its solver."""

from __future__ import annotations

from functools import cached_property
from time import monotonic
from typing import Any, NamedTuple

from tms import TMS

from ...sat.internal import make_solver
from ...sat.solver import Solver
from .numbering import QUESTION, Numbering


class Ruling(NamedTuple):
    """The literals of a model, or else a nogood as in prover.py."""

    model: list[int] | None
    forbidden: list[int]
    needed: list[int]


class Referee:
    """The engine's atoms are the modes, from 1, and then the atoms of the numbering."""

    def __init__(self, numbering: Numbering, solver: str, resupport: str) -> None:
        self.deadline: float | None = None
        self._numbering = numbering
        self._settings = solver, resupport
        self._offset = len(numbering.modes) + 1

    def _number(self, literal: int) -> int:
        return (self._offset + (literal >> 1)) * (-1 if literal & 1 else 1)

    def _literal(self, number: Any) -> int:
        return 2 * (abs(int(number)) - self._offset) + (int(number) < 0)

    @cached_property
    def _solver(self) -> Solver:
        numbering = self._numbering
        meeting = [
            [mode + 1 for i, mode in enumerate(numbering.modes_of(component)) if mask >> i & 1]
            for component, mask in numbering.conditions
        ]
        engine = TMS(self._settings[1])
        clauses = (
            [*map(self._number, literals), *(mode for each in conditions for mode in meeting[each])]
            for conditions, literals in numbering.clauses
        )
        engine.add("model", clauses)
        return make_solver(self._settings[0], engine)

    def rule(self, context: Any, literal: int, horizon: int) -> Ruling | None:
        """None if time ran out."""
        timeout = None if self.deadline is None else self.deadline - monotonic()
        if timeout is not None and timeout <= 0:
            return None
        numbering, engine = self._numbering, self._solver.engine
        wanted = {-mode - 1 for mode, i in enumerate(numbering.owner) if context.mode(i) != mode}
        for term in range(horizon):
            if context.value(term) >= 0:
                wanted.add(self._number(numbering.literals[term][context.value(term)]))
        assumed = engine.assumptions
        engine.switch(assume=wanted - assumed, retract=assumed - wanted)
        result = self._solver.solve([self._number(literal)], timeout=timeout)
        if result.model is not None:
            found = [self._literal(x) for x in result.model if abs(int(x)) >= self._offset]
            return Ruling([x for x in found if numbering.atoms[x >> 1][0] != QUESTION], [], [])
        if result.core is None:
            return None
        core = [int(number) for number in result.core.assumptions & wanted]
        needed = [2 * self._literal(x) + 1 for x in core if abs(x) >= self._offset]
        return Ruling(None, [-x - 1 for x in core if abs(x) < self._offset], needed)
