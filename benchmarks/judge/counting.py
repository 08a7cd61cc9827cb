"""The exact filter for groups of like parts that die for good, and one machine that watches them.

Nothing tells the parts of a group apart, so it is enough to know how many are dead.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from random import Random
from typing import Any

import numpy as np

from benchmarks.judge.exact import Marginals

Readings = Mapping[str, Any]


@dataclass
class Group:
    """By state: how many parts the plant sees `dead`, and the `share` of its parts that are."""

    names: list[str]
    start: np.ndarray
    step: np.ndarray
    dead: np.ndarray
    share: np.ndarray


def _binomial(count: int, chance: float) -> list[float]:
    return [math.comb(count, k) * chance**k * (1 - chance) ** (count - k) for k in range(count + 1)]


def counted(names: list[str], rate: float, start: float = 0.0) -> Group:
    n, dead = len(names), np.arange(len(names) + 1)
    step = np.array([[0] * k + _binomial(n - k, rate) for k in dead.tolist()])
    return Group(names, np.array(_binomial(n, start)), step, dead, dead / n)


def in_series(names: list[str], rate: float, start: float = 0.0) -> Group:
    """One break is as good as many. The states: none, some but not the first part, the first."""

    def row(chance: float) -> list[float]:
        none = (1 - chance) ** len(names)
        return [none, max(1 - chance - none, 0), chance]

    step = np.array([row(rate), [0, 1 - rate, rate], [0, 0, 1]])
    return Group(names, np.array(row(start)), step, np.array([0, 1, 1]), np.array([0, 0, 1]))


@dataclass
class CountedPlant:
    """`shows` gives the readings, from the machine's mode and each group's dead, all as arrays.

    The machine goes from its first mode to its second when `trips`. A third mode is its fault.
    """

    described: dict[str, Any]
    groups: list[Group]
    shows: Callable[..., Readings]
    modes: tuple[str, str] = ("ok", "dead")
    machine: str | None = None
    trips: Callable[..., Any] = lambda *_: False
    belief: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        body = self.described["components"].get(self.machine, {"modes": ["none"]})
        self._modes, self._fault = list(body["modes"]), sum(body.get("faults", {}).values())
        starts = [np.eye(len(self._modes))[0], *(group.start for group in self.groups)]
        self.belief = reduce(np.multiply.outer, starts)
        self._axes = np.ix_(np.arange(len(self._modes)), *(group.dead for group in self.groups))

    def _moved(self, belief: np.ndarray) -> np.ndarray:
        moved = belief.copy()
        if self.machine:
            tripping = (belief * self.trips(*self._axes[1:]))[0]
            moved[0] -= tripping
            moved[1] += tripping
            moved *= 1 - self._fault
            moved[-1] += self._fault * belief.sum(axis=0)
        for axis, group in enumerate(self.groups, 1):
            moved = np.moveaxis(np.moveaxis(moved, axis, -1) @ group.step, -1, axis)
        return moved

    def step(self, readings: Readings) -> Marginals:
        belief, shown = self._moved(self.belief), self.shows(*self._axes)
        for name, value in readings.items():
            belief *= shown[name] == value
        self.belief = belief = belief / belief.sum()
        totals = [
            np.moveaxis(belief, i, 0).reshape(n, -1).sum(1) for i, n in enumerate(belief.shape)
        ]
        found = (
            {self.machine: dict(zip(self._modes, totals[0], strict=True))} if self.machine else {}
        )
        for group, total in zip(self.groups, totals[1:], strict=True):
            dead = float(total @ group.share)
            found |= {name: {self.modes[0]: 1 - dead, self.modes[1]: dead} for name in group.names}
        return found

    def run(self, steps: int, rng: Random) -> Iterator[Readings]:
        """With faults injected at their rates. A third of the readings are left out."""
        shape, shown, truth = self.belief.shape, self.shows(*self._axes), self.belief
        for _ in range(steps):
            [state] = rng.choices(range(truth.size), self._moved(truth).ravel().tolist())
            truth = np.eye(1, truth.size, state).reshape(shape)
            values = {
                name: np.broadcast_to(each, shape).flat[state] for name, each in shown.items()
            }
            yield {name: value.item() for name, value in values.items() if rng.random() < 2 / 3}
