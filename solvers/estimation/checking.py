"""Finds what a model says that loads but cannot be meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import attrs

from tms import Explanation
from tms.errors import located
from tms.models import Model
from tms.models.model import Component

from .dynamics import Dynamics, Move
from .plant import Plant


@attrs.frozen
class Problem:
    """One finding of `check_model`. `str()` gives `file:line: cause`."""

    cause: str
    file: str | None
    line: int | None
    explanation: Explanation | None = None

    def __str__(self) -> str:
        return located(self.cause, self.file, self.line)


def check_model(model: Model) -> list[Problem]:
    """Probabilities above 1, modes that cannot occur, and guards that overlap or never hold."""
    return list(_problems(model))


def _problems(model: Model) -> Iterator[Problem]:
    file = model.file
    for name, part in model.components.items():
        if part.reliability < 0:
            cause = f"the fault probabilities of {name} add up to {1 - part.reliability:g}, above 1"
            yield Problem(cause, file, part.line)
        for mode in _unreachable(part):
            cause = f"nothing can enter the mode {mode} of {name}: it needs a transition, "
            yield Problem(cause + "a fault probability or an initial one", file, part.line)
    plant = Plant(model)
    moves = Dynamics(plant).moves
    if why := plant.explain(plant.idle):
        yield Problem("the constraints can never hold", file, None, why)
        return
    possible = plant.encode(plant.solve(plant.idle).model or ())
    for name, modes in plant.modes.items():
        for mode, bit in modes.items():
            if not bit & possible:
                possible |= plant.encode(plant.solve(plant.idle | bit).model or ())
            if not bit & possible:
                cause = f"the mode {mode} of {name} is never consistent"
                why = plant.explain(plant.idle | bit)
                yield Problem(cause, file, model.components[name].line, why)
    start = sum(
        plant.modes[name][mode]
        for name, part in model.components.items()
        for mode in part.initial
        if len(part.initial) == 1
    )
    if not start & ~possible and (why := plant.explain(plant.idle | start)):
        yield Problem("the initial modes are inconsistent with each other", file, None, why)
    leaving: dict[int, list[Move]] = defaultdict(list)
    for move in moves:
        if move.source & possible:
            leaving[move.source].append(move)
    for source, group in leaving.items():
        yield from _guard_problems(plant, source, group)


def _unreachable(part: Component) -> list[str]:
    targets = defaultdict(list)
    for transition in part.transitions:
        targets[transition.source].append(transition.target)
    waiting = [mode for ways in (part.initial, part.faults) for mode in ways if ways[mode]]
    reached = set()
    while waiting:
        reached.add(mode := waiting.pop())
        waiting += targets.pop(mode, ())
    return [mode for mode in part.modes if mode not in reached]


def _guard_problems(plant: Plant, source: int, moves: list[Move]) -> Iterator[Problem]:
    name, mode = plant.names[source]
    file = plant.model.file
    for move in moves:
        if not plant.solve(source, move.guard):
            cause = f"{name} can never go from {mode} to {move.transition.target}"
            cause += ": its guard cannot hold"
            yield Problem(cause, file, move.transition.line)
    for first, second in combinations(moves, 2):
        if first.target != second.target and plant.solve(source, first.guard, second.guard):
            cause = (
                f"the guards of {name} from {mode} overlap: to {first.transition.target} when "
                f"{first.transition.guard}, and to {second.transition.target} when "
                f"{second.transition.guard}"
            )
            yield Problem(cause, file, second.transition.line)
