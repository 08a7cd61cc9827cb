"""A small piece that nothing touches goes through the same linear step again and again.

So it is left as it was, and aged when it is next read, by the powers of that step's matrix. That
is exact, and the result depends only on the age.
"""

from __future__ import annotations

from collections.abc import Iterable
from operator import itemgetter
from typing import Any

import cython

from tms.models.behaviour import Local

from ..limits import FURTHEST, LEAST, LOOSE, MOST_FAULTS, TIE
from .listing import Modes
from .sites import Path

if not cython.compiled:
    from math import exp, log
    from math import inf as INFINITY

    from tms.kernel.native import Vector

    from .records import combined

Edge = tuple[float, float, tuple[tuple[int, int], ...]]  # chance, cost, and faults by site and mode


class Powers:
    """One quiet step between joint states, and at each *level* the square of the one before.

    `gauges` has a weight by state for each of some ratios' numerators, and then their denominator.
    """

    states: list[tuple[Local, ...]]
    rows: dict[Modes, list[int]]  # the places of those that differ only in ages
    stable: list[bool]  # by state: whether it stays unless a fault happens
    moves: bool  # some state does not, or some component has a timer
    sums: bool
    size: int
    chances: Vector[float]  # by level, source and target
    scales: Vector[float]  # by level and source: the logarithm of the row's common factor
    costs: Vector[float]
    middles: Vector[int]  # the state halfway along the best route, or -1 if that has no fault
    faults: list[tuple[tuple[int, int], ...]]  # by source and target
    cases: int
    gauges: Vector[float]

    def __init__(
        self,
        states: list[tuple[Local, ...]],
        stable: list[bool],
        is_timed: bool,
        edges: list[list[Edge]],
        gauges: list[list[float]],
        sums: bool,
    ) -> None:
        self.states, self.stable, self.sums, self.size = states, stable, sums, len(states)
        self.moves, self.faults, self.cases = is_timed or not all(stable), [], len(gauges) - 1
        rows: dict[Modes, list[int]] = {}
        for number, state in enumerate(states):
            rows.setdefault(tuple([local[0] for local in state]), []).append(number)
        self.rows = rows
        for row in edges:
            self.scales.try_push(0.0)
            for chance, cost, faults in row:
                self.chances.try_push(chance)
                self.costs.try_push(cost)
                self.middles.try_push(0 if faults else -1)
                self.faults.append(faults)
        for gauge in gauges:
            for weight in gauge:
                self.gauges.try_push(weight)

    def advance(self, level: int, source: Any, target: Any) -> float:
        """Weights after that many steps, with a greatest of 1, and the logarithm taken out."""
        size, scale, most = self.size, -INFINITY, 0.0
        scales = self.scales.data() + level * size
        for row in range(size):
            target[row] = 0.0
            if source[row]:
                scale = max(scale, scales[row])
        for row in range(size if scale > -INFINITY else 0):
            if source[row] and scales[row] > -INFINITY:
                weight = source[row] * exp(scales[row] - scale)
                chances = self.chances.data() + (level * size + row) * size
                for column in range(size):
                    flow = max(weight * chances[column], LEAST) if chances[column] else 0.0
                    target[column] = (
                        target[column] + flow if self.sums else max(target[column], flow)
                    )
        for row in range(size):
            most = max(most, target[row])
        for row in range(size if most else 0):
            target[row] /= most
        return scale + log(most) if most else -INFINITY

    def relax(self, level: int, source: Any, target: Any, origins: Any) -> None:
        """The same for costs, with where each best route came from."""
        size = self.size
        costs = self.costs.data() + level * size * size
        for column in range(size):
            target[column], origins[column] = INFINITY, 0
        for row in range(size):
            for column in range(size if source[row] < INFINITY else 0):
                if source[row] + costs[row * size + column] < target[column] - TIE:
                    target[column], origins[column] = source[row] + costs[row * size + column], row

    def reach(self, level: int) -> int:
        """Square the matrix until it has this level."""
        origins: Vector[int]
        size = self.size
        origins.try_pad(size)
        while self.scales.size() <= level * size:
            below = self.scales.size() // size - 1
            self.chances.try_pad((below + 2) * size * size)
            self.costs.try_pad((below + 2) * size * size)
            self.middles.try_pad((below + 2) * size * size)
            self.scales.try_pad((below + 2) * size)
            for row in range(size):
                old, new = (below * size + row) * size, ((below + 1) * size + row) * size
                scale = self.advance(below, self.chances.data() + old, self.chances.data() + new)
                self.scales[(below + 1) * size + row] = scale + self.scales[below * size + row]
                self.relax(below, self.costs.data() + old, self.costs.data() + new, origins.data())
                for column in range(size):
                    middle = origins[column]
                    halves = self.middle(below, row, middle), self.middle(below, middle, column)
                    self.middles[new + column] = middle if max(halves[0], halves[1]) >= 0 else -1
            first, least = (below + 1) * size * size, INFINITY
            for place in range(first, self.costs.size()):
                least = min(least, self.costs[place])
            for place in range(first, self.costs.size()):
                self.costs[place] -= least
        return 0

    def middle(self, level: int, source: int, target: int) -> int:
        return self.middles[(level * self.size + source) * self.size + target]

    def unfold(self, level: int, source: int, target: int, end: int, found: list[Any]) -> int:
        """Add the faults of a best route that ends with this step, the latest first."""
        middle = self.middle(level, source, target)
        if middle < 0 or len(found) >= MOST_FAULTS:
            return 0
        if level:
            self.unfold(level - 1, middle, target, end, found)
            half = cython.cast(cython.longlong, 1) << (level - 1)
            return self.unfold(level - 1, source, middle, end - half, found)
        for site, mode in self.faults[source * self.size + target]:
            found.append((site, (end, mode)))
        return 0


class Rest:
    """A piece as it was after step `since`, with a path or None for each state of the powers."""

    powers: Powers
    since: int
    chances: Vector[float]
    doubts: Vector[float]  # not as shares
    costs: Vector[float]
    routes: list[Any]
    has_doubt: bool
    weights: Vector[float]  # after the step `weighed`, less the logarithm `scale`
    weighed: int
    scale: float

    def __init__(self, powers: Powers, since: int, paths: list[Path | None]) -> None:
        self.powers, self.since, self.routes = powers, since, []
        for path in paths:
            _, routes, chance, cost, doubt = path or ((), (), 0.0, INFINITY, 0.0)
            self.routes.append(routes)
            self.chances.try_push(chance)
            self.costs.try_push(cost)
            self.doubts.try_push(chance * doubt)
            self.has_doubt |= doubt > 0

    def _aged(self, weights: Vector[float], age: int) -> float:
        following: Vector[float]
        following.try_pad(weights.size())
        level, scale = 0, 0.0
        while age >> level:
            if age >> level & 1:
                self.powers.reach(level)
                scale += self.powers.advance(level, weights.data(), following.data())
                weights.swap(following)
            level += 1
        return scale

    def is_steady(self) -> bool:
        """Whether its likeliest and its cheapest state stay, unless a fault happens."""
        likeliest = cheapest = 0
        for row in range(self.powers.size):
            likeliest = row if self.chances[row] > self.chances[likeliest] else likeliest
            cheapest = row if self.costs[row] < self.costs[cheapest] else cheapest
        return self.powers.stable[likeliest] and self.powers.stable[cheapest]

    def _weigh(self, step: int) -> int:
        """Sets `weights` to those after the step."""
        if step != self.weighed or not self.weights.size():
            self.weights.clear()
            self.weights.try_extend(self.chances.data(), self.chances.size())
            self.scale = self._aged(cython.address(self.weights), step - self.since)
            self.weighed = step
        return 0

    def marginals(self, step: int) -> list[dict[int, float]]:
        self._weigh(step)
        found: list[dict[int, float]] = [{} for _ in self.powers.states[0]]
        total = 0.0
        for row in range(self.powers.size):
            total += self.weights[row]
        for row in range(self.powers.size):
            for chances, local in zip(found, self.powers.states[row]):  # noqa: B905 - compiled
                chances[local[0]] = chances.get(local[0], 0.0) + self.weights[row] / total
        return found

    def likeliest(self, step: int, k: int) -> list[tuple[float, Modes]]:
        """Up to `k` states, best first, with the logarithms of their weights."""
        totals: Vector[float]
        self._weigh(step)
        for rows in self.powers.rows.values():
            total = 0.0
            for row in rows:
                total = combined(self.powers.sums, total, self.weights[row])
            totals.try_push(total)
        found: list[tuple[float, Modes]] = []
        listed = list(self.powers.rows)
        while len(found) < k:
            best = 0
            for row in range(totals.size()):
                best = row if totals[row] > totals[best] * (1 + TIE) else best
            if not totals[best]:
                break
            found.append((log(totals[best]), listed[best]))
            totals[best] = 0.0
        return found

    def path(self, step: int, modes: Modes) -> Path:
        """The cheapest path that ends in these modes."""
        return min(self.paths_at(step, self.powers.rows[modes]), key=itemgetter(3))

    def doubt(self, step: int) -> float:
        if not self.has_doubt:
            return 0.0
        paths = self.paths_at(step)
        return sum([path[2] * path[4] for path in paths]) / sum([path[2] for path in paths])

    def paths_at(self, step: int, rows: Iterable[int] | None = None) -> list[Path]:
        """Of those states, or of all, that are possible after the step."""
        doubts: Vector[float]
        costs: Vector[float]
        following: Vector[float]
        origins: Vector[int]  # by level in use and state
        levels: Vector[int]
        size, age = self.powers.size, step - self.since
        self._weigh(step)
        doubts.try_extend(self.doubts.data(), size)
        costs.try_extend(self.costs.data(), size)
        following.try_pad(size)
        scale = self._aged(cython.address(doubts), age) - self.scale if self.has_doubt else 0.0
        for level in range(62):
            if age >> level & 1:
                self.powers.reach(level)
                origins.try_pad((levels.size() + 1) * size)
                latest = origins.data() + levels.size() * size
                self.powers.relax(level, costs.data(), following.data(), latest)
                costs.swap(following)
                levels.try_push(level)
        paths: list[Path] = []
        for state in range(size) if rows is None else rows:
            if costs[state] == INFINITY:
                continue
            found: list[Any] = []
            row, end = state, step
            for place in range(levels.size() - 1, -1, -1):
                source = origins[place * size + row]
                self.powers.unfold(levels[place], source, row, end, found)
                row, end = source, end - (cython.cast(cython.longlong, 1) << levels[place])
            routes = list(self.routes[row])
            for site, fault in reversed(found):
                routes[site] = (*routes[site][1 - MOST_FAULTS :], fault)
            chance = max(self.weights[state], LEAST)
            doubt = min(doubts[state] * exp(scale) / chance, 1.0) if doubts[state] else 0.0
            paths.append((self.powers.states[state], routes, chance, costs[state], doubt))
        return paths

    def forecast(self) -> tuple[list[float], int | None]:
        """The greatest that each ratio of the gauges gets, and for how many steps that holds.

        It looks at ages that double, until a ratio has grown fourfold and is above `LOOSE`.
        """
        weights: Vector[float]
        ratios: Vector[float]
        limits: Vector[float]
        odds: Vector[float]
        powers = self.powers
        weights.try_extend(self.chances.data(), powers.size)
        ratios.try_pad(powers.cases + 1)
        odds.try_pad(powers.cases)
        horizon = None
        for level in range(-1, FURTHEST if powers.cases else -1):
            if level >= 0:
                powers.reach(level)
                powers.advance(level, self.chances.data(), weights.data())
            for case in range(powers.cases + 1):
                ratios[case] = 0.0
                for row in range(powers.size):
                    ratios[case] += weights[row] * powers.gauges[case * powers.size + row]
            for case in range(powers.cases):
                ratios[case] /= max(ratios[powers.cases], LEAST)
                if level < 0:
                    limits.try_push(max(4 * ratios[case], LOOSE))
                if ratios[case] > limits[case]:
                    horizon = (1 << level) // 2 + 1
            if horizon is not None:
                break
            for case in range(powers.cases):
                odds[case] = max(odds[case], ratios[case])
        return [odds[case] for case in range(powers.cases)], horizon
