"""MaxSAT that has a good model at any time.

The search by cores proves the optimum, but has no model before the end. So it takes turns with a
local search over groups, which puts a failing one in force, and gives up lighter ones for it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from random import Random
from time import monotonic
from typing import NamedTuple

from tms import TMS, Literal

from ..optimisation.oll import OLL
from ..sat.budget import Budget
from ..sat.copying import Copier
from ..sat.results import InterruptedSearchError, Result
from ..sat.solver import CDCL
from .relaxation import Relaxation

_FIRST_TURN = 0.05  # seconds. A turn doubles, but the local search's only after it has gained.
_LONGEST_TURN = 2.0
_CONFLICTS = 1000  # for one try of the local search


class Solution(NamedTuple):
    cost: int
    model: frozenset[Literal]  # an atom that it leaves out is false
    is_optimal: bool


def solutions(engine: TMS, weights: Mapping[Hashable, int], budget: Budget) -> Iterator[Solution]:
    """Ever cheaper ones, and then the optimum; none if the groups without a weight have no model.

    The atoms are numbers. The engine is switched on the way.
    """
    local = _LocalSearch(engine, weights, budget)
    if local.best is None:
        return
    yield local.best
    with engine.context(enable=list(local.failing)):
        exact = _Exact(engine, weights, budget)
    turn = own_turn = _FIRST_TURN
    while (found := exact.optimum(_within(budget, turn))) is None:
        before = local.best
        yield from local.improvements(_within(budget, own_turn))
        turn = min(2 * turn, _LONGEST_TURN)
        own_turn = min(own_turn * (1 if local.best is before else 2), _LONGEST_TURN)
    yield found


def _within(budget: Budget, seconds: float) -> Budget:
    return Budget(seconds if (left := budget.left()) is None else min(seconds, left))


class _Exact:
    def __init__(self, engine: TMS, weights: Mapping[Hashable, int], budget: Budget) -> None:
        atoms = set()
        for name in budget.over(engine.groups):
            atoms.update([abs(int(each)) for clause in engine.clauses(name) for each in clause])
        self._atoms = dict(zip(Copier(engine).numbers(atoms), atoms, strict=True))
        relaxation = Relaxation(
            engine, [name for name in engine.groups if name not in weights], budget
        )
        if not relaxation.is_whole:
            raise budget.stopped()
        self._weights = {each: weights[name] for each, name in relaxation.groups.items()}
        self._optimum = OLL(relaxation.oracle, self._weights)

    def optimum(self, turn: Budget) -> Solution | None:
        """None if the turn ends first. The next goes on from there."""
        try:
            self._optimum.solve(turn)
        except InterruptedSearchError:
            return None
        holding = self._optimum.oracle.holding
        cost = sum(self._weights[-each] for each in holding([-each for each in self._weights]))
        return Solution(cost, frozenset(self._atoms[each] for each in holding(self._atoms)), True)


class _LocalSearch:
    """The groups that are `failing` are out of force, and the rest has a model."""

    def __init__(self, engine: TMS, weights: Mapping[Hashable, int], budget: Budget) -> None:
        self._engine, self._weights, self._solver = engine, weights, CDCL(engine)
        self._rng = Random(0)
        self.failing = deque(sorted(weights, key=lambda name: -weights[name]))
        engine.switch(disable=list(weights))
        self.best = self._priced(first) if (first := budget.solve(self._solver)) else None

    def _priced(self, result: Result) -> Solution:
        """Groups that the model happens to satisfy come into force."""
        model, clauses = result.model or frozenset(), self._engine.clauses
        holding = {
            name
            for name in self.failing
            if all(any(_holds(int(each), model) for each in clause) for clause in clauses(name))
        }
        self.failing = deque(name for name in self.failing if name not in holding)
        self._engine.switch(enable=[name for name in self._weights if name in holding])
        return Solution(sum(map(self._weights.__getitem__, self.failing)), model, False)

    def improvements(self, turn: Budget) -> Iterator[Solution]:
        """Pricing reads every failing clause, so it is given a fifth of the time at most."""
        latest, due, is_over = None, 0.0, False
        while not is_over:
            is_over = not self.failing or turn.is_spent()
            latest = (not is_over and self._traded(turn)) or latest
            if latest and (is_over or monotonic() >= due):
                start, found, latest = monotonic(), self._priced(latest), None
                due = 5 * monotonic() - 4 * start
                if self.best is None or found.cost < self.best.cost:
                    self.best = found
                    yield found

    def _traded(self, turn: Budget) -> Result | None:
        """A model with the next failing group, without others that weigh as much at most."""
        engine, weights = self._engine, self._weights
        engine.enable(wanted := self.failing.popleft())
        given_up, room = list[Hashable](), weights[wanted]
        with suppress(InterruptedSearchError):
            while not (result := self._solver.solve(timeout=turn.left(), conflicts=_CONFLICTS)):
                groups = result.core.groups - {wanted} if result.core else ()
                if not (light := [name for name in groups if weights.get(name, room + 1) <= room]):
                    break
                given_up.append(name := min(light, key=lambda n: weights[n] * self._rng.random()))
                room -= weights[name]
                engine.disable(name)
            else:
                self.failing += given_up
                return result
        engine.switch(disable=[wanted], enable=given_up)
        self.failing.append(wanted)
        return None


def _holds(literal: int, model: frozenset[Literal]) -> bool:
    return literal in model if literal > 0 else -literal not in model
