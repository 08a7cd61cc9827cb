"""Scenarios from any model, by running it with random commands and faults."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from random import Random

import attrs

from tms import Literal, UsageError
from tms.models import Model, Step
from tms.models.model import require_usable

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
    orders = [{name: value} for name, domain in model.commands.items() for value in domain[1:]]
    state: dict[str, str] = {}
    readings: dict[str, str] = {}
    for number in range(steps + 1):
        for _ in range(_TRIES):
            commands = rng.choice(orders) if orders and rng.random() < command_rate else {}
            if number:
                faults = _draw_faults(model, rng, fault_scale)
                nominal = _nominal(plant, guards, state, commands, readings)
            else:
                faults = {
                    name: rng.choices(list(part.initial), list(part.initial.values()))[0]
                    for name, part in model.components.items()
                }
                nominal = {}
            if plant.solve(plant.context(nominal | faults)):
                break
        else:
            explanation = plant.explain(plant.context(nominal | faults))
            raise NoStateError(f"the model has no consistent state at step {number}", explanation)
        state = nominal | faults
        if number:
            values = _draw_readings(plant, rng)
            readings = {
                name: value for name, value in values.items() if rng.random() >= missing_rate
            }
            new = tuple(
                (number, name, mode) for name, mode in faults.items() if mode != nominal[name]
            )
            yield SimulatedStep(dict(commands), dict(readings), dict(state), new)


def _nominal(
    plant: Plant,
    guards: Mapping[int, Literal],  # by the identity of the transition
    state: dict[str, str],
    commands: dict[str, str],
    readings: dict[str, str],
) -> dict[str, str]:
    """The next state if nothing fails."""
    if not plant.solve(plant.context(state, commands | readings)):
        is_possible = plant.solve(plant.context(state, commands))
        kept: dict[str, str] = {}  # the old readings that the commands do not contradict
        for name, value in readings.items() if is_possible else ():
            if plant.solver.solve(plant.theory.assignment({**kept, name: value})):
                kept[name] = value
        if not plant.solve(plant.context(state if is_possible else {}, commands | kept)):
            return state
    following = dict(state)
    for name, part in plant.model.components.items():
        taken = [
            t for t in part.transitions if t.source == state[name] and plant.entails(guards[id(t)])
        ]
        for each in taken:
            if each.target != taken[0].target:
                raise overlap(
                    name, each.source, taken[0].target, each.target, plant.model.file, each.line
                )
            following[name] = each.target
    return following


def _draw_faults(model: Model, rng: Random, scale: float) -> dict[str, str]:
    faults = {}
    for name, component in model.components.items():
        draw = rng.random() * max(1, scale * (1 - component.reliability))
        for mode, probability in component.faults.items():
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
