"""The cheapest models, by core-guided bounds (OLL: Morgado, Dodaro and Marques-Silva).

Each *soft* literal costs its weight if it is false. All are assumed. If some form a core, one of
them must fail, so that is paid for, and they are traded for the single soft literal that no second
one fails. For `a, b, c` with the clauses `~a or ~b` and `~b or ~c`:

    assumed                    core     cost
    a, b, c                    a, b     1
    one of a, b at most; c     none     1, with b false

Once there is no core, the models under the assumptions are exactly the cheapest. Clauses may be
added at any time, such as one that rules out the last answer.
"""

from __future__ import annotations

from collections.abc import Mapping

from ..sat.budget import Budget
from .oracle import Oracle
from .totalizer import Totalizer


class OLL:
    def __init__(self, oracle: Oracle, weights: Mapping[int, int]) -> None:
        """The weights are positive, and literals that are akin should stand together."""
        self.oracle = oracle
        self._weights = weights
        self.is_refuted = False
        self.cores = 0
        self.soft: dict[int, int] = {}  # those that are assumed, with the weights left
        self._has_answered = False  # since the last core
        self._layer = oracle.layer
        self._is_uniform = len(set(weights.values())) <= 1
        self._begin()

    def _begin(self) -> None:
        self._waiting = dict(self._weights)  # the light ones, which would cut weights into slivers
        self._places = {literal: place for place, literal in enumerate(self._weights)}
        self._bounds: dict[int, tuple[Totalizer, int]] = {}  # by literal: at most so many fail
        if not self._is_uniform:
            self._layer = self.oracle.new_layer()
        self._admit(max(self._weights.values(), default=0) // 2)

    def _admit(self, floor: int) -> None:
        self._floor = floor
        weights, before = self.soft | self._waiting, self.soft
        self.soft = {literal: weight for literal, weight in weights.items() if weight > floor}
        self._waiting = {literal: weight for literal, weight in weights.items() if weight <= floor}
        self.oracle.engine.switch(
            assume=[literal for literal in self.soft if literal not in before],
            retract=[literal for literal in self._waiting if literal in before],
        )

    def solve(self, budget: Budget) -> bool:
        """Leaves a cheapest model on the oracle. False means that there is no model."""
        while not self.is_refuted:
            if self.step(budget):
                held = set(self.oracle.holding(self._waiting))
                failed = [
                    weight for literal, weight in self._waiting.items() if literal not in held
                ]
                if not failed:
                    self._has_answered = True
                    return True
                self._admit(max(failed) // 2)
        return False

    def step(self, budget: Budget) -> bool:
        """True if there is a model, which is a cheapest if all weights are equal."""
        core = self.oracle.core(budget)
        if core is None:
            return True
        if soft := [literal for literal in core if literal in self.soft]:
            if self._has_answered and not self._is_uniform:  # slivers pile up from one to the next
                self.oracle.drop(self._layer, retract=list(self.soft))
                self.soft = {}
                self._begin()
            else:
                self._relax(sorted(soft, key=self._places.__getitem__))
            self._has_answered = False
        else:
            self.is_refuted = True
        return False

    def _relax(self, core: list[int]) -> None:
        weight = min(map(self.soft.__getitem__, core))
        self.cores += 1
        failures = [-literal for literal in core]
        clauses, changes = [failures], dict.fromkeys(core, -weight)
        bounds = [self._bounds[literal] for literal in core if literal in self._bounds]
        for totalizer, most in [(Totalizer(failures), 0), *bounds]:
            if most + 1 < totalizer.size:
                bound = -totalizer.more_than(most + 1, self.oracle.fresh, clauses)
                changes[bound] = changes.get(bound, 0) + weight
                self._bounds[bound] = totalizer, most + 1
                self._places.setdefault(bound, len(self._places))
        before = changes.keys() & self.soft.keys()
        for literal, change in changes.items():
            if left := change + self.soft.pop(literal, 0) + self._waiting.pop(literal, 0):
                (self.soft if left > self._floor else self._waiting)[literal] = left
        self.oracle.add(
            clauses,
            self._layer,
            retract=[
                literal for literal in changes if literal in before and literal not in self.soft
            ],
            assume=[
                literal for literal in changes if literal in self.soft and literal not in before
            ],
        )
