"""The exact filter of docs/estimation.md for a random plant, over all its states and worlds."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache, reduce
from typing import Any

import numpy as np

from benchmarks.judge.exact import Marginals
from benchmarks.judge.random_plants import ORDERS, Part, RandomPlant, Tree


class BruteForce:
    """An array has a row for each joint state, and a column for each setting of the wires."""

    def __init__(self, plant: RandomPlant) -> None:
        self._plant = plant
        self._states = {name: part.states() for name, part in plant.parts.items()}
        sizes = list(map(len, self._states.values()))
        self._places = dict(
            zip(plant.parts, np.indices(sizes).reshape(len(sizes), -1), strict=True)
        )
        bits = np.indices([2] * len(plant.wires)).reshape(len(plant.wires), 1, -1)
        self._values = {
            w: np.array(["false", "true"])[b] for w, b in zip(plant.wires, bits, strict=True)
        }
        for name, states in self._states.items():
            self._values[name] = np.array([mode for mode, _ in states])[self._places[name], None]
        self._shape = np.prod(sizes), bits.shape[-1]
        self._holds, self._worlds = cache(self._evaluated), cache(self._consistent)
        starts = [
            np.array([part.initial.get(mode, 0) * (age == 0) for mode, age in part.states()])
            for part in plant.parts.values()
        ]
        self.belief = reduce(np.multiply.outer, starts).ravel() * self._worlds("none").any(1)
        self._readings: Mapping[str, str] = {}

    def _evaluated(self, tree: Tree, order: str) -> np.ndarray:
        operator, *rest = tree
        if operator in ("order", *self._values):
            return np.broadcast_to(self._values.get(operator, order) == rest[0], self._shape)
        parts = [self._holds(each, order) for each in rest if isinstance(each, tuple)]
        count = sum(parts, np.zeros(self._shape, int))
        if operator == "<->":
            return count != 1
        return count >= (len(rest) if operator == "and" else 1 if operator == "or" else rest[0])

    def _consistent(self, order: str) -> np.ndarray:
        rules = [self._holds(each, order) for each in self._plant.constraints]
        for name, part in self._plant.parts.items():
            rules += [
                (self._values[name] != m) | self._holds(f, order) for m, f in part.modes.items()
            ]
        return reduce(np.logical_and, rules)

    def _changes(self, name: str, part: Part, entailed: Any) -> np.ndarray:
        """By joint state, the chance of each next state of one part."""
        states, place = self._states[name], self._places[name]
        modes = self._values[name][:, 0]
        ages = np.array([age for _, age in states])[place]
        older = [states.index((m, a + 1) if (m, a + 1) in states else (m, a)) for m, a in states]
        nominal = staying = np.array(older)[place]
        for source, target, guard, after in sorted(part.moves, key=lambda move: move[3] > 0)[::-1]:
            is_taken = (modes == source) & (ages + 1 >= after) & entailed(guard)
            nominal = np.where(is_taken, states.index((target, 0)), nominal)
        first = {mode: part.faults[mode] * entailed(when) for mode, when in part.conditions.items()}
        left = 1 - sum(first.values())
        chances = {mode: first.get(mode, rate * left) for mode, rate in part.faults.items()}
        found, rows = np.zeros((len(place), len(states))), np.arange(len(place))
        found[rows, nominal] = 1 - sum(chances.values())
        for mode, chance in chances.items():
            found[rows, np.where(modes == mode, staying, states.index((mode, 0)))] += chance
        return found

    def _moved(self, belief: np.ndarray, order: str) -> np.ndarray:
        worlds = self._worlds(order)
        for name, value in self._readings.items():
            kept = worlds & (self._values[name] == value)
            worlds = np.where(kept.any(1, keepdims=True), kept, worlds)

        def entailed(guard: Tree) -> np.ndarray:
            return (self._holds(guard, order) | ~worlds).all(1)

        live = np.flatnonzero(belief)
        joint = belief[live, None]
        for name, part in self._plant.parts.items():
            changes = self._changes(name, part, entailed)[live]
            joint = (joint[:, :, None] * changes[:, None, :]).reshape(len(live), -1)
        return joint.sum(0)

    def _likelihood(self, readings: Mapping[str, str]) -> np.ndarray:
        worlds, counts = self._worlds("none"), 1
        for name, value in readings.items():
            shown = self._values[name] == value
            counts = counts * (1 + (worlds & ~shown).any(1))
            worlds = worlds & shown
        return worlds.any(1) / counts

    def run(self, steps: int) -> Iterator[tuple[dict[str, str], dict[str, str], Marginals]]:
        """Commands, readings and exact marginals. The truth is redrawn, so surprises abound."""
        rng, sensors = self._plant.rng, self._plant.sensors
        unread, boldness = rng.choice([0, 0.3, 0.7]), rng.choice([1, 0.5, 0.1])
        for _ in range(steps if self.belief.any() else 0):
            order = rng.choice([*ORDERS, "none", "none"])
            if self.belief[~self._worlds(order).any(1)].any():
                order = "none"  # the rules do not say what a state does that cannot take a command
            prior = self._moved(self.belief, order)
            weights = (prior * self._worlds("none").any(1)) ** (
                boldness if rng.random() < 0.4 else 1
            )
            if not weights.any():
                return
            [state] = rng.choices(range(len(prior)), weights.tolist())
            world = rng.choice(np.flatnonzero(self._worlds("none")[state]).tolist())
            shown = {n: str(self._values[n][0, world]) for n in sensors if rng.random() >= unread}
            is_same = rng.random() < 0.4 and (prior * self._likelihood(self._readings)).any()
            self._readings = dict(self._readings) if is_same else shown
            belief = prior * self._likelihood(self._readings)
            self.belief = belief / belief.sum()
            yield {"order": order}, dict(self._readings), self._marginals()

    def _marginals(self) -> Marginals:
        return {
            name: {m: float(self.belief[self._values[name][:, 0] == m].sum()) for m in part.modes}
            for name, part in self._plant.parts.items()
        }
