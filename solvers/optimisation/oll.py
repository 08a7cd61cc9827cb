"""The cheapest models, by core-guided bounds (OLL: Morgado, Dodaro and Marques-Silva).

Each *wish* is a literal that costs its weight if it is false. All wishes are assumed. If some
clash, one of them must fail, so that is paid for, and they are traded for the single wish that no
second one fails. For `a, b, c` with the clauses `~a or ~b` and `~b or ~c`:

    assumed                    clash    cost
    a, b, c                    a, b     1
    one of a, b at most; c     none     1, with b false

Once nothing clashes, the models under the assumptions are exactly the cheapest. Clauses may be
added at any time, such as one that rules out the last answer.
"""

from __future__ import annotations

from collections.abc import Mapping

from ..sat.budget import Budget
from .oracle import Oracle
from .totalizer import Totalizer


class OLL:
    def __init__(self, oracle: Oracle, weights: Mapping[int, int]) -> None:
        """The weights are positive, and wishes that are akin should stand together."""
        self.oracle = oracle
        self._weights = weights
        self.is_refuted = False
        self.clashes = 0
        self.wishes: dict[int, int] = {}  # those that are assumed, with the weights left
        self._has_answered = False  # since the last clash
        self._layer = oracle.layer
        self._is_uniform = len(set(weights.values())) <= 1
        self._begin()

    def _begin(self) -> None:
        self._waiting = dict(self._weights)  # the light ones, which would cut weights into slivers
        self._places = {literal: place for place, literal in enumerate(self._weights)}
        self._bounds: dict[int, tuple[Totalizer, int]] = {}  # by wish: at most so many fail
        if not self._is_uniform:
            self._layer = self.oracle.new_layer()
        self._admit(max(self._weights.values(), default=0) // 2)

    def _admit(self, floor: int) -> None:
        self._floor = floor
        weights, before = self.wishes | self._waiting, self.wishes
        self.wishes = {wish: weight for wish, weight in weights.items() if weight > floor}
        self._waiting = {wish: weight for wish, weight in weights.items() if weight <= floor}
        self.oracle.engine.switch(
            assume=[wish for wish in self.wishes if wish not in before],
            retract=[wish for wish in self._waiting if wish in before],
        )

    def solve(self, budget: Budget) -> bool:
        """Leaves a cheapest model on the oracle. False means that there is no model."""
        while not self.is_refuted:
            if self.step(budget):
                held = set(self.oracle.holding(self._waiting))
                failed = [weight for wish, weight in self._waiting.items() if wish not in held]
                if not failed:
                    self._has_answered = True
                    return True
                self._admit(max(failed) // 2)
        return False

    def step(self, budget: Budget) -> bool:
        """True if there is a model, which is a cheapest if all weights are equal."""
        clash = self.oracle.core(budget)
        if clash is None:
            return True
        if wishes := [literal for literal in clash if literal in self.wishes]:
            if self._has_answered and not self._is_uniform:  # slivers pile up from one to the next
                self.oracle.drop(self._layer, retract=list(self.wishes))
                self.wishes = {}
                self._begin()
            else:
                self._relax(sorted(wishes, key=self._places.__getitem__))
            self._has_answered = False
        else:
            self.is_refuted = True
        return False

    def _relax(self, clash: list[int]) -> None:
        weight = min(map(self.wishes.__getitem__, clash))
        self.clashes += 1
        failures = [-literal for literal in clash]
        clauses, changes = [failures], dict.fromkeys(clash, -weight)
        bounds = [self._bounds[literal] for literal in clash if literal in self._bounds]
        for totalizer, most in [(Totalizer(failures), 0), *bounds]:
            if most + 1 < totalizer.size:
                wish = -totalizer.more_than(most + 1, self.oracle.fresh, clauses)
                changes[wish] = changes.get(wish, 0) + weight
                self._bounds[wish] = totalizer, most + 1
                self._places.setdefault(wish, len(self._places))
        before = changes.keys() & self.wishes.keys()
        for wish, change in changes.items():
            if left := change + self.wishes.pop(wish, 0) + self._waiting.pop(wish, 0):
                (self.wishes if left > self._floor else self._waiting)[wish] = left
        self.oracle.add(
            clauses,
            self._layer,
            retract=[wish for wish in changes if wish in before and wish not in self.wishes],
            assume=[wish for wish in changes if wish in self.wishes and wish not in before],
        )
