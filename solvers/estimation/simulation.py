"""Scenarios from any model, by running it with random commands and faults."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from random import Random

import attrs

from tms import Literal, UsageError
from tms.models import Model, Step
from tms.models.model import Fallback, require_usable
from tms.models.timing import competing

from .belief import Fault, NoStateError
from .moves import overlap
from .plant import Plant

_TRIES = 100  # at a step that leads to a consistent state


@attrs.frozen
class SimulatedStep(Step):
    """A step together with the truth: the modes after it, and the faults that it brought."""

    modes: Mapping[str, str] = attrs.field(factory=dict)
    faults: tuple[Fault, ...] = ()


def simulate(
    model: Model,
    steps: int,
    *,
    seed: int = 0,
    fault_scale: float = 1.0,
    command_rate: float = 0.5,
    missing_rate: float = 0.0,
) -> Iterator[SimulatedStep]:
    """Yield a scenario that depends only on the model and the arguments.

    Fault probabilities are multiplied by `fault_scale`. A step has one command with probability
    `command_rate`, and each reading is left out with probability `missing_rate`.
    """
    if not (fault_scale >= 0 and 0 <= command_rate <= 1 and 0 <= missing_rate <= 1):
        raise UsageError("fault_scale cannot be negative, and a rate is from 0 to 1")
    require_usable(model)
    rng = Random(seed)
    plant = Plant(model)
    guards = {
        id(t): plant.guard(t.guard) for part in model.components.values() for t in part.transitions
    }
    guards |= {id(c): plant.guard(c) for each in model.conditions.values() for c in each.values()}
    entered = dict.fromkeys(model.components, 0)  # the step in which each began its mode
    orders = [{name: value} for name, domain in model.commands.items() for value in domain[1:]]
    state: dict[str, str] = {}
    readings: dict[str, str] = {}
    for number in range(steps + 1):
        for _ in range(_TRIES):
            commands = rng.choice(orders) if orders and rng.random() < command_rate else {}
            if number:
                waited = {name: number - step for name, step in entered.items()}
                has_context = _hold_start(plant, state, commands, readings)
                nominal = _moves(plant, guards, state, waited) if has_context else {}
                faults = _draw_faults(plant, guards if has_context else {}, rng, fault_scale)
            else:
                faults = {
                    name: rng.choices(list(part.initial), list(part.initial.values()))[0]
                    for name, part in model.components.items()
                }
                nominal = {}
            if plant.solve(plant.context(state | nominal | faults)):
                break
        else:
            explanation = plant.explain(plant.context(state | nominal | faults))
            raise NoStateError(f"the model has no consistent state at step {number}", explanation)
        new = {name: mode for name, mode in faults.items() if mode != (state | nominal).get(name)}
        entered.update(dict.fromkeys([*nominal, *new], number))
        state = state | nominal | faults
        if number:
            values = _draw_readings(plant, rng)
            readings = {
                name: value for name, value in values.items() if rng.random() >= missing_rate
            }
            brought = tuple((number, name, mode) for name, mode in new.items())
            yield SimulatedStep(dict(commands), dict(readings), dict(state), brought)


def _hold_start(
    plant: Plant, state: dict[str, str], commands: dict[str, str], readings: dict[str, str]
) -> bool:
    """Assume what guards are judged by. False if the commands are inconsistent in themselves."""
    if not plant.solve(plant.context(state, commands | readings)):
        is_possible = plant.solve(plant.context(state, commands))
        kept: dict[str, str] = {}  # the old readings that the commands do not contradict
        for name, value in readings.items() if is_possible else ():
            if plant.solver.solve(plant.theory.assignment({**kept, name: value})):
                kept[name] = value
        return bool(plant.solve(plant.context(state if is_possible else {}, commands | kept)))
    return True


def _moves(
    plant: Plant,
    guards: Mapping[int, Literal],  # by the identity of the transition
    state: dict[str, str],
    waited: dict[str, int],  # steps in that mode, with this one
) -> dict[str, str]:
    """The targets of the transitions that are taken."""
    following = {}
    for name, part in plant.model.components.items():
        taken = [
            t
            for t in part.transitions
            if t.source == state[name]
            and (not isinstance(t, Fallback) or waited[name] >= plant.model.steps(t.after))
            and plant.entails(guards[id(t)])
        ]
        for each in taken:
            if each.target != taken[0].target and not isinstance(each, Fallback):
                raise overlap(
                    name, each.source, taken[0].target, each.target, plant.model.file, each.line
                )
            following[name] = taken[0].target
    return following


def _draw_faults(
    plant: Plant, guards: Mapping[int, Literal], rng: Random, scale: float
) -> dict[str, str]:
    faults = {}
    for name, component in plant.model.components.items():
        chances = component.faults
        if conditions := plant.model.conditions.get(name):
            met = [
                m for m, each in conditions.items() if guards and plant.entails(guards[id(each)])
            ]
            possible = {m: p for m, p in chances.items() if m in met or m not in conditions}
            chances = competing(possible, met)
        draw = rng.random() * max(1, scale * math.fsum(chances.values()))
        for mode, probability in chances.items():
            if (draw := draw - scale * probability) < 0:
                faults[name] = mode
                break
    return faults


def _draw_readings(plant: Plant, rng: Random) -> dict[str, str]:
    """Each in turn, evenly among the values that fit: the likelihood that the estimator assumes."""
    values = {}
    for name, domain in plant.model.observables.items():
        literals = plant.theory.values[name]
        shuffled = rng.sample(domain, len(domain))
        forced = next((value for value in domain if plant.engine.value(literals[value])), None)
        values[name] = forced or next(v for v in shuffled if plant.solver.solve([literals[v]]))
        if not forced:
            plant.engine.assume(literals[values[name]])
    return values
