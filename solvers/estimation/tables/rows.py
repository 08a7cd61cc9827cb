"""The joint probabilities of a few components. Every operation makes new rows.

A row has a *weight*, its probability, and the *cost* and *route* of the likeliest single way in.
The *anchor* is the row that the rest of the plant is weighed against, and is never dropped.

A large table drops rows by ratio, not by mass. A row's *scale* is the least that any of its modes
is worth: a fault its rate, and another mode its probability. So the one row in which a latch failed
to move stays however rare it is, while two unrelated rare faults together go.
"""

from __future__ import annotations

from typing import Any

import cython

from ..costs import GREATEST, NEVER, UNIT, weight_of
from .shapes import SMALL

if not cython.compiled:
    from math import exp

    from tms.kernel.native import Vector, bucket_of

    from .routes import Route, extended, faults_of, joined, route_of
    from .shapes import Shape

MOST_ROWS = 4096  # that a table is planned for; one that cannot be split keeps three times as many
_NEGLIGIBLE = 1e-5  # a row's weight over its scale
_MOST_ROWS = MOST_ROWS
_SCANNED = 8  # rows; more get a hash table
_UNIT, _NEVER, _GREATEST, _LEAST_WEIGHT = UNIT, NEVER, GREATEST, weight_of(GREATEST)
_LEAST_FLOW = 1e-280  # below any weight, and above underflow


def two_best(weights: Any, size: int) -> tuple[int, float]:
    """The place of the greatest, and the next greatest over it."""
    first, second = 0, 0.0
    for place in range(1, size):
        second = max(second, min(weights[place], weights[first]))
        if weights[place] > weights[first]:
            first = place
    return first, second / weights[first]


@cython.no_gc
@cython.cclass
class Rows:
    shape: Shape
    anchor: int
    keys: Vector[int]
    weights: Vector[float]
    costs: Vector[int]
    routes: list[Route | None]
    buckets: Vector[int]  # open addressing; an entry is a row's place plus 1
    bucket_bits: int

    def __init__(self, shape: Shape, anchor: int) -> None:
        self.shape = shape
        self.anchor = anchor
        self.routes = []

    def __len__(self) -> int:
        return self.keys.size()

    def key_list(self) -> list[int]:
        return [self.keys[i] for i in range(self.keys.size())]

    def row(self, place: int) -> tuple[int, float, int, Route | None]:
        return self.keys[place], self.weights[place], self.costs[place], self.routes[place]

    def weight(self, key: int) -> float:
        place = self.find(key)
        return self.weights[place] if place >= 0 else 0.0

    def find(self, key: int) -> int:
        """A row's place, or -1."""
        if not self.bucket_bits:
            for place in range(self.keys.size()):
                if self.keys[place] == key:
                    return place
            return -1
        return self.buckets[self._bucket(key)] - 1

    def _bucket(self, key: int) -> int:
        bucket = bucket_of(key ^ key >> 7 ^ key >> 17, self.bucket_bits)
        while self.buckets[bucket] and self.keys[self.buckets[bucket] - 1] != key:
            bucket = (bucket + 1) & (self.buckets.size() - 1)
        return bucket

    def append(self, key: int, weight: float, cost: int, route: Route | None) -> int:
        """Add a row that is not there yet, and return its place."""
        self.keys.try_push(key)
        self.weights.try_push(weight)
        self.costs.try_push(cost)
        self.routes.append(route)
        size = self.keys.size()
        if size > _SCANNED and 2 * size > self.buckets.size():
            self.bucket_bits = self.bucket_bits + 2 if self.bucket_bits else 6
            self.buckets.clear()
            self.buckets.try_pad(1 << self.bucket_bits)
            for place in range(size):
                self.buckets[self._bucket(self.keys[place])] = place + 1
        elif self.bucket_bits:
            self.buckets[self._bucket(key)] = size
        return size - 1

    def add(self, key: int, weight: float, cost: int, route: Route | None) -> int:
        """Add one more way into a row."""
        place = self.find(key)
        if place < 0:
            return self.append(key, weight, cost, route)
        self._gain(place, weight)
        if cost < self.costs[place]:
            self.costs[place] = cost
            self.routes[place] = route
        return place

    def _gain(self, place: int, weight: float) -> None:
        old = self.weights[place]
        self.weights[place] = old + weight if self.shape.odds.sums else max(old, weight)

    def heaviest(self) -> int:
        """The place of the likeliest row."""
        best = 0
        for place in range(self.keys.size()):
            if self.weights[place] > self.weights[best]:
                best = place
        return best

    def leaders(self) -> tuple[int, Route | None, float]:
        """The likeliest row's key and route, and the weight of the second over its own."""
        first, ratio = two_best(self.weights.data(), self.weights.size())
        return self.keys[first], self.routes[first], ratio

    def ranked(self) -> list[int]:
        """All places, likeliest first."""
        return [i for _, i in sorted([(-self.weights[i], i) for i in range(self.keys.size())])]

    def anchored(self, anchor: int) -> Rows:
        rows = Rows(self.shape, anchor)
        for i in range(self.keys.size()):
            rows.append(self.keys[i], self.weights[i], self.costs[i], self.routes[i])
        return rows

    def normalise(self) -> Rows:
        """In place, for whoever has just made the rows."""
        total = 0.0
        least = _NEVER
        for i in range(self.keys.size()):
            total += self.weights[i]
            least = min(least, self.costs[i])
        for i in range(self.keys.size()):
            self.weights[i] = max(self.weights[i] / total, _LEAST_WEIGHT)
            self.costs[i] = min(self.costs[i] - least, _GREATEST)
        return self

    def tally(self, totals: Vector[float]) -> int:
        """Each mode's probability, by slot."""
        totals.clear()
        totals.try_pad(self.shape.slots)
        for i in range(self.keys.size()):
            for column in range(self.shape.firsts.size()):
                totals.data()[self._slot(i, column)] += self.weights[i]
        return 0

    def _slot(self, place: int, column: int) -> int:
        return self.shape.bases[column] + self.shape.place(self.keys[place], column)

    def champions(self, places: Vector[int]) -> int:
        """By slot: the place of the likeliest row that has the mode, plus 1."""
        places.clear()
        places.try_pad(self.shape.slots)
        for i in range(self.keys.size()):
            for column in range(self.shape.firsts.size()):
                best = places.data() + self._slot(i, column)
                if not best[0] or self.weights[i] > self.weights[best[0] - 1]:
                    best[0] = i + 1
        return 0

    def _scales(self, scales: Vector[float]) -> int:
        worth: Vector[float]
        self.tally(cython.address(worth))
        for column in range(self.shape.firsts.size()):
            for slot in range(self.shape.bases[column], self.shape.bases[column + 1]):
                mode = self.shape.firsts[column] + slot - self.shape.bases[column]
                worth[slot] = self.shape.odds.entry[mode] or worth[slot]
        for i in range(self.keys.size()):
            scale = 1.0
            for column in range(self.shape.firsts.size()):
                scale = min(scale, worth[self._slot(i, column)])
            scales.try_push(scale)
        return 0

    def _negligible(self) -> float:
        """Below an anchor that the readings have just made likely, far less is."""
        if self.shape.is_whole or self.shape.states <= SMALL:
            return 0.0
        return _NEGLIGIBLE * self.weight(self.anchor) / self.weights[self.heaviest()]

    def moved(self, targets: list[int]) -> Rows:
        """After the nominal transitions, which take each row to its target."""
        rows = Rows(self.shape, targets[self.find(self.anchor)])
        for i in range(self.keys.size()):
            rows.add(targets[i], self.weights[i], self.costs[i], self.routes[i])
        return rows

    def after_faults(self, step: int, is_thorough: bool = False) -> Rows:
        """With the faults of one step. Unless `is_thorough`, no negligible row is made."""
        rows = self.anchored(self.anchor)
        scales: Vector[float]
        negligible = 0.0 if is_thorough else self._negligible()
        if negligible:
            self._scales(cython.address(scales))
        for column in range(self.shape.firsts.size()):
            rows._fail(column, step, negligible, cython.address(scales))
            is_doomed = not self.shape.odds.reliability[self.shape.components[column]]
            if is_doomed or rows.keys.size() > 8 * _MOST_ROWS:
                rows = rows.trimmed(4 * _MOST_ROWS, negligible)
                scales.clear()
                rows._scales(cython.address(scales))
        return rows

    def _fail(self, column: int, step: int, negligible: float, scales: Vector[float]) -> int:
        """In place: one component's faults. Of two ways that tie, the later fault is taken."""
        odds = self.shape.odds
        size = self.keys.size()
        weights: Vector[float]
        costs: Vector[int]
        weights.try_extend(self.weights.data(), size)
        costs.try_extend(self.costs.data(), size)
        routes = self.routes.copy()
        heaviest = self.heaviest()
        reliability = odds.reliability[self.shape.components[column]]
        for i in range(size):
            self.weights[i] *= reliability
            self.costs[i] = self.costs[i] if reliability else _NEVER
        for place in range(self.shape.bases[column + 1] - self.shape.bases[column]):
            mode = self.shape.firsts[column] + place
            for i in range(size if odds.entry[mode] else 0):
                key = self.shape.replaced(self.keys[i], column, place)
                weight = max(weights[i] * odds.entry[mode], _LEAST_FLOW)
                cost = costs[i] + odds.entry_cost[mode]
                target = self.find(key)
                if target < 0:
                    if negligible:
                        scale = min(scales.data()[i], odds.entry[mode])
                        if weight < negligible * scale and i != heaviest and reliability:
                            self._gain(i, weight)
                            continue
                        scales.try_push(scale)
                    target = self.append(key, 0.0, _NEVER, None)
                self._gain(target, weight)
                if cost < self.costs[target] or (cost == self.costs[target] and target != i):
                    self.costs[target] = cost
                    self.routes[target] = extended(routes[i], step, mode)
        return 0

    def weighed(self, penalties: list[int]) -> Rows:
        """After the readings, which cost each row its penalty."""
        least = min(penalties)
        rows = Rows(self.shape, self.anchor)
        for i in range(self.keys.size()):
            penalty = penalties[i]
            if penalty != _NEVER:
                penalty = min(penalty - least, _GREATEST)
                weight = self.weights[i] * exp(-penalty / _UNIT) if penalty else self.weights[i]
                rows.append(self.keys[i], weight, self.costs[i] + penalty, self.routes[i])
        return rows.normalise()

    def pruned(self) -> tuple[Rows, float]:
        """Without what is negligible or too much, and the probability that this loses."""
        negligible = self._negligible()
        if not negligible:
            return self, 0.0
        rows = self.trimmed(3 * _MOST_ROWS, negligible)
        kept = 0.0
        for i in range(rows.keys.size()):
            kept += rows.weights[i]
        return rows.normalise(), 1 - kept

    def trimmed(self, most: int, negligible: float) -> Rows:
        """At most about so many rows. The anchor, and the likeliest row of each mode, stay."""
        scores: Vector[float]
        ranked: Vector[float]
        champions: Vector[int]
        self._scales(cython.address(scores))
        for i in range(self.keys.size()):
            scores[i] = self.weights[i] / scores[i] if self.weights[i] else -1.0
        if self.keys.size() > most:
            ranked.try_extend(scores.data(), scores.size())
            ranked.sort()
            negligible = max(negligible, ranked[ranked.size() - most - 1])
        self.champions(cython.address(champions))
        for slot in range(champions.size()):
            if champions[slot]:
                scores[champions[slot] - 1] = _NEVER
        anchor = self.anchor if self.weight(self.anchor) else self.keys[self.heaviest()]
        rows = Rows(self.shape, anchor)
        for i in range(self.keys.size()):
            if self.weights[i] and (scores[i] > negligible or self.keys[i] == anchor):
                rows.append(self.keys[i], self.weights[i], self.costs[i], self.routes[i])
        return rows

    def times(self, other: Rows, is_whole: bool = False) -> Rows:
        """One table for two that were independent."""
        shape = Shape(self.shape.odds, self.shape.components + other.shape.components, is_whole)
        anchor = self.shape.carry(self.anchor, shape) | other.shape.carry(other.anchor, shape)
        own: Vector[float]
        theirs: Vector[float]
        keys: Vector[int]
        self._scales(cython.address(own))
        other._scales(cython.address(theirs))
        for j in range(other.keys.size()):
            keys.try_push(other.shape.carry(other.keys[j], shape))
        negligible = _NEGLIGIBLE * self.weight(self.anchor) * other.weight(other.anchor)
        if is_whole or shape.states <= SMALL:
            negligible = 0.0
        while True:
            rows = Rows(shape, anchor)
            limit = 4 * _MOST_ROWS + self.keys.size() + other.keys.size()
            for i in range(self.keys.size()):
                key = self.shape.carry(self.keys[i], shape)
                for j in range(other.keys.size() if rows.keys.size() <= limit else 0):
                    weight = max(self.weights[i] * other.weights[j], _LEAST_WEIGHT)
                    is_alone = self.keys[i] == self.anchor or other.keys[j] == other.anchor
                    if is_alone or weight >= negligible * min(own[i], theirs[j]):
                        route = joined(self.routes[i], other.routes[j])
                        rows.append(key | keys[j], weight, self.costs[i] + other.costs[j], route)
            if rows.keys.size() <= limit:
                return rows
            negligible = max(10 * negligible, _NEGLIGIBLE**3)

    def onto(self, components: Any, owner: list[int]) -> Rows:
        """The table of some of the components. `owner` gives each mode's component."""
        shape = Shape(self.shape.odds, components)
        rows = Rows(shape, self.shape.carry(self.anchor, shape))
        for i in range(self.keys.size()):
            rows.add(
                self.shape.carry(self.keys[i], shape),
                self.weights[i],
                self.costs[i],
                self.routes[i],
            )
        for i in range(rows.keys.size()):
            faults = faults_of(rows.routes[i])
            rows.routes[i] = route_of([each for each in faults if owner[each[1]] in components])
        return rows.normalise()
