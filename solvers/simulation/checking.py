"""Finds what a model says that loads but cannot be meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import attrs

from tms import Explanation, negate
from tms.errors import located
from tms.models import Model
from tms.models.behaviour import Behaviour
from tms.models.columns import blank_errors, column_errors
from tms.models.model import Component, file_of

from ..estimation.plant import Plant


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
    return [attrs.evolve(each, file=file_of(each.line, each.file)) for each in _problems(model)]


def _problems(model: Model) -> Iterator[Problem]:
    file = model.file
    for error in blank_errors(model) + column_errors(model):
        yield Problem(error.cause, error.file, error.line)
    for name, part in model.components.items():
        if part.reliability < 0:
            cause = f"the fault probabilities of {name} add up to {1 - part.reliability:g}, above 1"
            yield Problem(cause, file, part.line)
        for mode in _unreachable(part):
            cause = f"nothing can enter the mode {mode} of {name}: it needs a transition, "
            yield Problem(cause + "a fault probability or an initial one", file, part.line)
    plant = Plant(model)
    if why := plant.explain(plant.context({})):
        yield Problem("the constraints can never hold", file, None, why)
        return
    possible: set[tuple[str, str]] = set()
    for name, part in model.components.items():
        for mode, literal in plant.theory.modes[name].items():
            if (name, mode) not in possible and (found := plant.solver.solve([literal]).model):
                possible.update(plant.modes(found).items())
            if (name, mode) not in possible:
                why = plant.explain(plant.context({name: mode}))
                yield Problem(
                    f"the mode {mode} of {name} is never consistent", file, part.line, why
                )
                plant.engine.assume_exactly(plant.context({}))
    parts = model.components.items()
    if all(any((name, mode) in possible for mode in part.initial) for name, part in parts):
        literals = plant.theory.modes
        start = [negate(literals[n][m]) for n, p in parts for m in p.modes if not p.initial.get(m)]
        sure = {name: part.likeliest_start for name, part in parts if len(part.initial) == 1}
        if why := plant.explain(plant.context(sure)) or plant.explain(plant.context({}) + start):
            yield Problem("the initial modes are inconsistent with each other", file, None, why)
    for name, part in model.components.items():
        behaviour = Behaviour(model, name)
        for mode in dict.fromkeys(each.source for each in part.transitions):
            if (name, mode) in possible:
                yield from _guard_problems(plant, behaviour, mode)
        for fault, condition in model.conditions.get(name, {}).items():
            if not plant.solve([], plant.guard(condition)):
                cause = f"the fault {fault} of {name} can never happen: its condition cannot hold"
                yield Problem(cause, file, part.line)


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


def _guard_problems(plant: Plant, behaviour: Behaviour, mode: str) -> Iterator[Problem]:
    name, place = behaviour.name, behaviour.modes.index(mode)
    file, source = plant.model.file, plant.theory.modes[name][mode]
    moves, declared = behaviour.moves[place], plant.model.components[name].transitions
    guards = {move: plant.guard(behaviour.guards[move.guard]) for move in moves}
    never = f"{name} can never go from {mode} to"
    for move in moves:
        if not plant.solve([source], guards[move]):
            own = declared[move.guard]
            yield Problem(f"{never} {own.target}: its guard cannot hold", file, own.line)
    for first, second in combinations(moves, 2):
        one, other, later = guards[first], guards[second], declared[second.guard]
        is_behind = second.yields and second.wait >= first.wait and first.target != place
        if is_behind and not plant.solve([source], other, negate(one)):
            yield Problem(f"{never} {later.target}: it has left by then", file, later.line)
        is_error = behaviour.overlap(place, [first.guard, second.guard]) is not None
        if is_error and plant.solve([source], one, other):
            earlier = declared[first.guard]
            cause = (
                f"the guards of {name} from {mode} overlap: to {earlier.target} when "
                f"{earlier.guard}, and to {later.target} when {later.guard}"
            )
            yield Problem(cause, file, later.line)
