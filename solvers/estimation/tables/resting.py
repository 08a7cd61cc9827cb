"""A table that nothing touches goes through the same linear step again and again.

So it is left as it was, and aged when it is next read: by the powers of that step for its weights,
and for its routes step by step until their costs stop changing. The result depends only on the
age, never on what was read before.
"""

from __future__ import annotations

from typing import Any

import cython

from ..costs import GREATEST, NEVER, UNIT, weight_of

if not cython.compiled:
    from math import exp

    from tms.kernel.native import Vector

    from .routes import Route, extended
    from .rows import Rows, two_best
    from .shapes import Shape

_UNIT, _NEVER, _GREATEST, _LEAST_WEIGHT = UNIT, NEVER, GREATEST, weight_of(GREATEST)
_LONGEST_WALK = 1000  # steps back along a route; only a cycle of faults is longer


class Operator:
    """One quiet step, between the rows that can occur. Tables of one kind share it."""

    shape: Shape  # of any of them
    size: int
    keys: Vector[int]
    targets: Vector[int]  # by row: its key after the nominal transitions
    costs: Vector[int]  # by row and next row: of the likeliest way
    powers: Vector[float]  # the step's matrix, its square, the square of that, and so on

    def __init__(
        self, shape: Shape, keys: list[int], targets: list[int], penalties: list[int]
    ) -> None:
        self.shape = shape
        self.size = len(keys)
        least = min(penalties)
        for key, target in zip(keys, targets, strict=True):
            self.keys.try_push(key)
            self.targets.try_push(target)
        for source in range(self.size):
            for row in range(self.size):
                self._add_edge(
                    self.targets[source], self.keys[row], min(penalties[row] - least, _GREATEST)
                )

    def _add_edge(self, target: int, key: int, cost: int) -> int:
        odds = self.shape.odds
        weight = exp(-cost / _UNIT)
        for column in range(self.shape.firsts.size()):
            mode = self.shape.firsts[column] + self.shape.place(key, column)
            stays = (
                0.0
                if self.shape.place(key ^ target, column)
                else odds.reliability[self.shape.components[column]]
            )
            weight *= stays + odds.entry[mode]
            cost = min(
                cost + (odds.entry_cost[mode] if odds.entry[mode] > stays or not stays else 0),
                _NEVER,
            )
        self.powers.try_push(weight)
        self.costs.try_push(cost)
        return 0

    def apply(self, weights: Vector[float], steps: int) -> int:
        """Up to a common factor."""
        size = self.size
        following: Vector[float]
        level = 0
        while steps:
            if self.powers.size() == level * size * size:
                self._square(level - 1)
            if steps & 1:
                following.clear()
                following.try_pad(size)
                _add_product(
                    following.data(), weights.data(), self.powers.data() + level * size * size, size
                )
                _rescale(following.data(), size)
                weights.swap(following)
            steps >>= 1
            level += 1
        return 0

    def _square(self, level: int) -> int:
        size = self.size
        self.powers.try_pad((level + 2) * size * size)
        matrix = self.powers.data() + level * size * size
        for row in range(size):
            _add_product(matrix + (size + row) * size, matrix + row * size, matrix, size)
        _rescale(matrix + size * size, size * size)
        return 0

    def entering(
        self, route: Route | None, source: int, row: int, step: int, shape: Shape
    ) -> Route | None:
        """A route with the faults of one edge, under the modes of a table of this shape."""
        for column in range(shape.firsts.size()):
            mode = shape.firsts[column] + shape.place(self.keys[row], column)
            is_changed = shape.place(self.keys[row] ^ self.targets[source], column)
            if (
                is_changed
                or shape.odds.entry[mode] > shape.odds.reliability[shape.components[column]]
            ):
                route = extended(route, step, mode)
        return route


def _add_product(total: Any, vector: Any, matrix: Any, size: int) -> None:
    for row in range(size):
        if vector[row]:
            for column in range(size):
                total[column] += vector[row] * matrix[row * size + column]


def _rescale(values: Any, size: int) -> None:
    """To a greatest of 1. What is tiny becomes 0, since subnormal numbers are slow."""
    greatest = 0.0
    for i in range(size):
        greatest = max(greatest, values[i])
    for i in range(size if greatest else 0):
        values[i] = values[i] / greatest if values[i] > greatest * 1e-150 else 0.0


@cython.no_gc
@cython.cclass
class Rest:
    """`start` are the rows after step `since`. They come first in the operator."""

    start: Rows
    since: int
    operator: Operator
    # How far the routes have been worked out.
    age: int
    costs: Vector[int]
    routes: list[Route | None]
    sources: Vector[int]  # by row: where its best route came from in the last of those steps
    is_steady: bool  # every later step repeats that one

    def __init__(self, start: Rows, since: int, operator: Operator) -> None:
        self.start = start
        self.since = since
        self.operator = operator
        self._rewind()

    def _rewind(self) -> int:
        self.age = 0
        self.is_steady = False
        self.costs.clear()
        self.costs.try_extend(self.start.costs.data(), self.start.costs.size())
        while self.costs.size() < self.operator.size:
            self.costs.try_push(_NEVER)
        self.routes = self.start.routes + [None] * (self.operator.size - self.start.keys.size())
        return 0

    def _advance(self) -> int:
        size = self.operator.size
        edges = self.operator.costs.data()
        costs: Vector[int]
        self.sources.clear()
        least = _NEVER
        for row in range(size):
            best = row
            for source in range(size):  # of two ways that tie, that from the likelier row is taken
                gain = (
                    self.costs[best]
                    + edges[best * size + row]
                    - self.costs[source]
                    - edges[source * size + row]
                )
                if gain > 0 or (gain == 0 and self.costs[source] < self.costs[best]):
                    best = source
            self.sources.try_push(best)
            costs.try_push(self.costs[best] + edges[best * size + row])
            least = min(least, costs.back())
        self.is_steady = True
        for row in range(size):
            costs[row] = min(costs[row] - least, _GREATEST) if costs[row] < _NEVER else _NEVER
            self.is_steady = self.is_steady and costs[row] == self.costs[row]
        if not self.is_steady:
            self.age += 1
            self.routes = [
                self._following(self.routes[self.sources[row]], row, self.age)
                for row in range(size)
            ]
            self.costs.swap(costs)
        return 0

    def _following(self, route: Route | None, row: int, age: int) -> Route | None:
        return self.operator.entering(
            route, self.sources[row], row, self.since + age, self.start.shape
        )

    def _route(self, row: int, age: int) -> Route | None:
        """Walk back through the steady steps, to a row that stays or to where they began."""
        path: Vector[int]
        while age - path.size() > self.age and path.size() < _LONGEST_WALK:
            if self.sources[row] == row and self.operator.targets[row] == self.operator.keys[row]:
                break
            path.try_push(row)
            row = self.sources[row]
        route = self.routes[row]
        while path.size():
            row = path.pop()
            route = self._following(route, row, age - path.size())
        return route

    def _weights(self, age: int, weights: Vector[float]) -> int:
        """By row, up to a common factor. One that cannot be reached yet has 0."""
        if age < self.age:
            self._rewind()
        while self.age < age and not self.is_steady:
            self._advance()
        weights.try_extend(self.start.weights.data(), self.start.weights.size())
        weights.try_pad(self.operator.size)
        sums = self.start.shape.odds.sums
        if sums:
            self.operator.apply(weights, age)
        values = weights.data()
        for row in range(self.operator.size):
            if self.costs[row] == _NEVER:
                values[row] = 0.0
            else:
                values[row] = (
                    max(values[row], _LEAST_WEIGHT) if sums else exp(-self.costs[row] / _UNIT)
                )
        return 0

    def at(self, step: int, with_routes: bool = True) -> Rows:
        age = step - self.since
        if not age:
            return self.start
        weights: Vector[float]
        self._weights(age, cython.address(weights))
        rows = Rows(self.start.shape, self.start.anchor)
        for row in range(self.operator.size):
            if weights[row]:
                route = self._route(row, age) if with_routes else None
                rows.append(self.operator.keys[row], weights[row], self.costs[row], route)
        return rows.normalise()

    def leaders(self, step: int) -> tuple[int, Route | None, float]:
        """What `Rows.leaders` would give, without making the rows."""
        age = step - self.since
        if not age:
            return self.start.leaders()
        weights: Vector[float]
        self._weights(age, cython.address(weights))
        first, ratio = two_best(weights.data(), weights.size())
        return self.operator.keys[first], self._route(first, age), ratio
