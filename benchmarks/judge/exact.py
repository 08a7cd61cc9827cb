"""The exact filter of docs/estimation.md, for blocks that share nothing but a supply.

A block is small enough to hold a probability for each of its states. The supply can only die. Given
the step at which it did, the blocks are independent, so the whole belief is a sum over that step
of a product over the blocks.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from random import Random
from typing import Any

import numpy as np

Modes = Mapping[str, str]
Marginals = dict[str, dict[str, float]]


@dataclass
class Block:
    """A part of a model, as text for the product and as functions for the judge.

    `worlds(modes, is_powered)` lists each way that the sensors can read, in their order. `nominal`
    gives the modes that change, from the old modes, the power, and the commands.
    """

    components: dict[str, dict[str, Any]]
    sensors: list[str]
    worlds: Callable[[Modes, bool], list[tuple[bool, ...]]]
    nominal: Callable[[Modes, bool, Modes], Modes] = lambda *_: {}
    commands: dict[str, list[str]] = field(default_factory=dict)
    variables: list[str] = field(default_factory=list)
    _known: dict[Any, Any] = field(default_factory=dict)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(part["modes"]) for part in self.components.values())

    @cached_property
    def states(self) -> list[dict[str, str]]:
        choices = (part["modes"] for part in self.components.values())
        return [dict(zip(self.components, modes, strict=True)) for modes in product(*choices)]

    @cached_property
    def kernels(self) -> list[np.ndarray]:
        """By component: from its nominal mode to its next one."""
        kernels = []
        for part in self.components.values():
            entries = np.array([part["faults"].get(mode, 0) for mode in part["modes"]])
            kernels.append((1 - entries.sum()) * np.eye(len(entries)) + entries)
        return kernels

    def successors(self, is_powered: bool, commands: Modes) -> np.ndarray:
        own = {name: commands[name] for name in self.commands if name in commands}
        key = "successors", is_powered, *own.items()
        if key not in self._known:
            places = {tuple(state.values()): i for i, state in enumerate(self.states)}
            moved = ({**s, **self.nominal(s, is_powered, own)} for s in self.states)
            self._known[key] = np.array([places[tuple(state.values())] for state in moved])
        return self._known[key]

    def likelihoods(self, is_powered: bool, readings: Mapping[str, bool]) -> np.ndarray:
        read = tuple((i, readings[name]) for i, name in enumerate(self.sensors) if name in readings)
        if is_powered not in self._known:
            kinds: dict[Any, int] = {}
            worlds = (tuple(self.worlds(state, is_powered)) for state in self.states)
            self._known[is_powered] = (
                np.array([kinds.setdefault(w, len(kinds)) for w in worlds]),
                kinds,
            )
        if (is_powered, read) not in self._known:
            kinds = self._known[is_powered][1]
            self._known[is_powered, read] = np.array([_likelihood(each, read) for each in kinds])
        return self._known[is_powered, read][self._known[is_powered][0]]

    def moved(self, belief: np.ndarray, is_powered: bool, commands: Modes) -> np.ndarray:
        """A row for each case of the supply, after the transitions and the faults."""
        targets = self.successors(is_powered, commands)
        moved = np.zeros_like(belief)
        np.add.at(moved.T, targets, belief.T)
        moved = moved.reshape(len(belief), *self.shape)
        for axis, kernel in enumerate(self.kernels, 1):
            moved = np.moveaxis(np.moveaxis(moved, axis, -1) @ kernel, -1, axis)
        return moved.reshape(belief.shape)


def _likelihood(worlds: Any, read: tuple[tuple[int, bool], ...]) -> float:
    result = 1.0
    for i, value in read:
        result /= len({world[i] for world in worlds}) or 1
        worlds = [world for world in worlds if world[i] == value]
    return result * bool(worlds)


@dataclass
class Plant:
    """`volts`, if the supply has that sensor, reads `power` without fail."""

    blocks: list[Block]
    supply_fault: float
    has_volts: bool
    unread: float  # the share of readings that are left out

    def description(self) -> dict[str, Any]:
        modes = {"ok": "power", "dead": "not power"}
        supply = {"modes": modes, "faults": {"dead": self.supply_fault}}
        blocks = self.blocks
        sensors = ["volts"] * self.has_volts + [name for b in blocks for name in b.sensors]
        return {
            "commands": {name: b.commands[name] for b in blocks for name in b.commands},
            "observables": dict.fromkeys(sensors, "bool"),
            "variables": dict.fromkeys(
                ["power", *(n for b in blocks for n in b.variables)], "bool"
            ),
            "components": {"supply": supply}
            | {n: b.components[n] for b in blocks for n in b.components},
            "constraints": ["volts <-> power"] * self.has_volts,
        }

    def run(
        self, steps: int, rng: Random, dies_at: float
    ) -> Iterator[tuple[Modes, dict[str, bool]]]:
        """Commands and readings, with faults injected at their rates, and the supply's as told."""
        states = [dict(block.states[0]) for block in self.blocks]
        for step in range(1, steps + 1):
            commands, readings = {}, {"volts": step < dies_at} if self.has_volts else {}
            for block, state in zip(self.blocks, states, strict=True):
                if block.commands and rng.random() < 0.15:
                    name = rng.choice(list(block.commands))
                    commands[name] = rng.choice(block.commands[name][1:])
                state.update(block.nominal(state, step <= dies_at, commands))
                for name, part in block.components.items():
                    weights = [1 - sum(part["faults"].values()), *part["faults"].values()]
                    [state[name]] = rng.choices([state[name], *part["faults"]], weights)
                worlds = block.worlds(state, step < dies_at)
                for i, name in enumerate(block.sensors):
                    if rng.random() >= self.unread:
                        readings[name] = rng.choice(sorted({world[i] for world in worlds}))
                        worlds = [world for world in worlds if world[i] == readings[name]]
            yield commands, readings


class ExactFilter:
    """Row 0 of each block is the case that the supply lives. Any other is one step of its death."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.cases = np.ones(1)
        self.beliefs = [np.eye(1, math.prod(block.shape)) for block in plant.blocks]

    def step(self, commands: Modes, readings: Mapping[str, bool]) -> None:
        fault, live = self.plant.supply_fault, self.cases[0]
        cases = np.array([live * (1 - fault), live * fault, *self.cases[1:]])
        if "volts" in readings:
            cases *= (np.arange(len(cases)) == 0) == readings["volts"]
        beliefs = []
        for block, belief in zip(self.plant.blocks, self.beliefs, strict=True):
            powered = block.moved(belief[:1], True, commands)
            dark = np.vstack([powered, block.moved(belief[1:], False, commands)])
            dark *= block.likelihoods(False, readings)
            belief = np.vstack([powered * block.likelihoods(True, readings), dark])
            totals = belief.sum(axis=1)
            beliefs.append(belief / np.where(totals, totals, 1)[:, None])
            cases *= totals
            cases /= cases.sum()
        if len(beliefs) == 1 and cases[1:].any():  # one block need not be independent of others
            dead = cases[1:].sum()
            beliefs = [np.vstack([beliefs[0][0], cases[1:] @ beliefs[0][1:] / dead])]
            cases = np.array([cases[0], dead])
        kept = (cases > 1e-14) | (np.arange(len(cases)) == 0)
        self.cases, self.beliefs = cases[kept], [belief[kept] for belief in beliefs]

    def marginals(self) -> Marginals:
        found = {"supply": {"ok": self.cases[0], "dead": self.cases[1:].sum()}}
        for block, belief in zip(self.plant.blocks, self.beliefs, strict=True):
            joint = (self.cases @ belief).reshape(block.shape)
            for axis, (name, part) in enumerate(block.components.items()):
                totals = np.moveaxis(joint, axis, 0).reshape(block.shape[axis], -1).sum(axis=1)
                found[name] = dict(zip(part["modes"], totals.tolist(), strict=True))
        return found
