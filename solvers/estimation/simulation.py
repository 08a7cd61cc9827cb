"""Scenarios from any model, by running it with random commands and faults."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from random import Random

import attrs

from tms import Literal, UsageError
from tms.models import Model, Step
from tms.models.model import Fallback, require_usable
from tms.models.timing import competing
from tms.models.values import checked_values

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
    if not (0 <= command_rate <= 1 and 0 <= missing_rate <= 1):
        raise UsageError("a rate is from 0 to 1")
    yield from Simulator(model, seed=seed, fault_scale=fault_scale)._wander(
        steps, command_rate, missing_rate
    )


class Simulator:
    """A plant to try a control loop on. It fails at random only if `fault_scale` is above 0."""

    def __init__(self, model: Model, *, seed: int = 0, fault_scale: float = 0.0) -> None:
        if not fault_scale >= 0:
            raise UsageError("fault_scale cannot be negative")
        require_usable(model)
        self._model, self._rng, self._scale = model, Random(seed), fault_scale
        self._plant = plant = Plant(model)
        parts = model.components.values()
        self._guards = {id(t): plant.guard(t.guard) for part in parts for t in part.transitions}
        for conditions in model.conditions.values():
            self._guards |= {id(each): plant.guard(each) for each in conditions.values()}
        self._entered = dict.fromkeys(model.components, 0)  # the step in which each began its mode
        self._number = -1
        self._state: dict[str, str] = {}
        self._readings: dict[str, str] = {}

    def step(
        self,
        commands: Mapping[str, object] | None = None,
        faults: Mapping[str, object] | None = None,
    ) -> SimulatedStep:
        """Carry out the commands, and inject the faults, given as modes by component."""
        model = self._model
        issued = checked_values(commands, model.commands, "command")
        modes = {name: tuple(part.modes) for name, part in model.components.items()}
        injected = checked_values(faults, modes, "component")
        if self._number < 0:
            self._advance(dict, {})
        return self._read(*self._advance(issued.copy, injected), missing_rate=0.0)

    def _wander(
        self, steps: int, command_rate: float, missing_rate: float
    ) -> Iterator[SimulatedStep]:
        rng, commands = self._rng, self._model.commands
        orders = [{name: value} for name, domain in commands.items() for value in domain[1:]]

        def choose() -> dict[str, str]:
            return dict(rng.choice(orders)) if orders and rng.random() < command_rate else {}

        self._advance(choose, {})
        for _ in range(steps):
            yield self._read(*self._advance(choose, {}), missing_rate)

    def _advance(
        self, choose: Callable[[], dict[str, str]], injected: dict[str, str]
    ) -> tuple[dict[str, str], dict[str, str]]:
        """Gives the commands and the new faults. The first call draws the initial state."""
        plant, rng, state, number = self._plant, self._rng, self._state, self._number + 1
        for _ in range(_TRIES):
            commands, nominal = choose(), {}
            if number:
                waited = {name: number - step for name, step in self._entered.items()}
                guards = self._guards if _hold_start(plant, state, commands, self._readings) else {}
                nominal = _moves(plant, guards, state, waited) if guards else {}
                faults = _draw_faults(plant, guards, rng, self._scale) | injected
            else:
                faults = {
                    name: rng.choices(list(part.initial), list(part.initial.values()))[0]
                    for name, part in self._model.components.items()
                }
            if plant.solve(plant.context(state | nominal | faults)):
                break
        else:
            explanation = plant.explain(plant.context(state | nominal | faults))
            raise NoStateError(f"the model has no consistent state at step {number}", explanation)
        new = {name: mode for name, mode in faults.items() if mode != (state | nominal).get(name)}
        self._entered.update(dict.fromkeys([*nominal, *new], number))
        self._state, self._number = state | nominal | faults, number
        return commands, new

    def _read(
        self, commands: dict[str, str], new: dict[str, str], missing_rate: float
    ) -> SimulatedStep:
        values = _draw_readings(self._plant, self._rng).items()
        self._readings = {name: v for name, v in values if self._rng.random() >= missing_rate}
        faults = tuple((self._number, name, mode) for name, mode in new.items())
        return SimulatedStep(commands, dict(self._readings), dict(self._state), faults)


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
