"""Small plants of no particular kind.

A formula is a tree: `(name, value)` for an atom, or an operator with its operands, of which a vote
has its bound first. Wires and sensors are Boolean.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from random import Random
from typing import Any

Tree = tuple[Any, ...]
ALWAYS: Tree = ("and",)
ORDERS = ["none", "go", "stop"]
_MOST_STATES = 400


def text(tree: Tree) -> str:
    operator, *rest = tree
    if operator == "not":
        return f"not ({text(rest[0])})"
    if operator == "at_least":
        return f"at_least({rest[0]}, {', '.join(map(text, rest[1:]))})"
    if operator in ("and", "or", "<->"):
        return f" {operator} ".join(f"({text(each)})" for each in rest) or "true"
    return f"{operator} = {rest[0]}"


@dataclass
class Part:
    modes: dict[str, Tree]
    initial: dict[str, float]
    faults: dict[str, float] = field(default_factory=dict)
    conditions: dict[str, Tree] = field(default_factory=dict)
    moves: list[tuple[str, str, Tree, int]] = field(default_factory=list)  # with `after`, or 0

    def states(self) -> list[tuple[str, int]]:
        """Each mode with each age that matters."""
        longest = {
            m: max([1, *(move[3] for move in self.moves if move[0] == m)]) for m in self.modes
        }
        return [(mode, age) for mode in self.modes for age in range(longest[mode])]


class RandomPlant:
    def __init__(self, seed: int) -> None:
        self.rng = rng = Random(seed)
        self.wires = [f"w{i}" for i in range(rng.randint(3, 8))]
        self._sources = rng.choice([1, 2, 8, 8])  # wires that feed most others: few make a bus
        self._reach = rng.choice([0, 0.1, 0.4])  # how often a formula names a mode or a later wire
        self.parts: dict[str, Part] = {}
        self.constraints: list[Tree] = []
        for wire in self.wires:
            part = self._part(wire)
            size = math.prod(len(each.states()) for each in [*self.parts.values(), part])
            if size <= _MOST_STATES and (rng.random() < 0.9 or not self.parts):
                self.parts[f"p{wire[1:]}"] = part
            elif rng.random() < 0.7:
                self.constraints.append(("<->", (wire, "true"), self._formula(wire)))
        self.sensors = [wire for wire in self.wires[1:] if rng.random() < 0.5] or self.wires[-1:]
        rng.shuffle(self.sensors)
        self.parts = dict(rng.sample(list(self.parts.items()), len(self.parts)))

    def _atom(self, wire: str) -> Tree:
        rng, earlier = self.rng, self.wires[: self.wires.index(wire)]
        if self.parts and rng.random() < self._reach:
            name = rng.choice(list(self.parts))
            return name, rng.choice(list(self.parts[name].modes))
        if rng.random() < self._reach / 2:
            return rng.choice([("order", "go"), (rng.choice(self.wires), "true")])
        if not earlier:
            return ALWAYS
        return rng.choice(earlier[: self._sources]), "true" if rng.random() < 0.8 else "false"

    def _formula(self, wire: str) -> Tree:
        kind = self.rng.choice(["atom", "atom", "and", "or", "<->", "at_least"])
        if kind == "at_least":
            return kind, 2, *[self._atom(wire) for _ in range(self.rng.randint(3, 4))]
        return self._atom(wire) if kind == "atom" else (kind, self._atom(wire), self._atom(wire))

    def _part(self, wire: str) -> Part:
        rng, high, low = self.rng, (wire, "true"), (wire, "false")
        modes = {"ok": ("<->", high, self._formula(wire))}
        if rng.random() < 0.35:
            modes["other"] = rng.choice([low, high, ("<->", high, self._formula(wire))])
        faults = ["bad", "worse"][: rng.choice([1, 1, 1, 2] if len(modes) == 1 else [0, 1])]
        modes |= {mode: rng.choice([low, low, high, ALWAYS]) for mode in faults}
        part = Part(modes, {"ok": 1.0})
        if rng.random() < 0.25:
            share = rng.choice([0.5, 0.1, 0.001])
            part.initial = {"ok": 1 - share, rng.choice(list(modes)[1:]): share}
        for mode in faults:
            part.faults[mode] = 0.3 * 10 ** -(rng.uniform(0, 6.5) * rng.choice([0.2, 1]))
            if rng.random() < 0.2:
                own = f"p{wire[1:]}", "ok"
                part.conditions[mode] = rng.choice([own, self._formula(wire)])
        for source in modes:
            targets = [mode for mode in modes if mode not in faults]
            if rng.random() < (0.3 if source in faults else 0.8 * (len(targets) > 1)):
                order, sensed = ("order", rng.choice(ORDERS[1:])), self._formula(wire)
                guard = rng.choice([order, sensed, ("and", order, sensed), ALWAYS])
                part.moves.append((source, rng.choice(targets), guard, 0))
            if rng.random() < 0.1 * len(targets):
                guard = rng.choice([ALWAYS, self._formula(wire)])
                part.moves.append((source, rng.choice(targets), guard, rng.randint(1, 3)))
        return part

    def description(self) -> dict[str, Any]:
        def body(part: Part) -> dict[str, Any]:
            faults: dict[str, Any] = dict(part.faults)
            for mode, condition in part.conditions.items():
                faults[mode] = {"probability": faults[mode], "when": text(condition)}
            moves = [
                {"from": a, "to": b, "when": text(guard)} | ({"after": after} if after else {})
                for a, b, guard, after in part.moves
            ]
            modes = {mode: text(tree) for mode, tree in part.modes.items()}
            return {"modes": modes, "initial": part.initial, "faults": faults, "transitions": moves}

        return {
            "commands": {"order": ORDERS},
            "observables": dict.fromkeys(self.sensors, "bool"),
            "variables": {wire: "bool" for wire in self.wires if wire not in self.sensors},
            "components": {name: body(part) for name, part in self.parts.items()},
            "constraints": list(map(text, self.constraints)),
        }
