"""Scenarios from any model, by running it with random commands and faults."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from random import Random

import attrs

from tms import UsageError
from tms.models import Model, Step
from tms.models.behaviour import Behaviour, Local, guard_premises
from tms.models.model import require_usable
from tms.models.values import checked_values

from ..estimation.belief import Fault, NoStateError
from ..estimation.plant import Plant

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
        self._behaviours = [Behaviour(model, name) for name in model.components]
        self._guards = {each: list(map(plant.guard, each.guards)) for each in self._behaviours}
        self._number = -1
        self._state: dict[Behaviour, Local] = {}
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
        plant, number = self._plant, self._number + 1
        for _ in range(_TRIES):
            commands = choose()
            state, faults = self._following(commands, injected) if number else (self._start(), {})
            if plant.solve(plant.context(_named(state))):
                break
        else:
            explanation = plant.explain(plant.context(_named(state)))
            raise NoStateError(f"the model has no consistent state at step {number}", explanation)
        self._state, self._number = state, number
        return commands, faults

    def _start(self) -> dict[Behaviour, Local]:
        state = {}
        for each in self._behaviours:
            initial = self._model.components[each.name].initial
            [mode] = self._rng.choices(list(initial), list(initial.values()))
            state[each] = each.modes.index(mode), 0
        return state

    def _following(
        self, commands: dict[str, str], injected: dict[str, str]
    ) -> tuple[dict[Behaviour, Local], dict[str, str]]:
        """The next state, and the faults that make it other than the nominal one."""
        plant, state, faults = self._plant, {}, {}
        can_move = _hold_start(plant, _named(self._state), commands, self._readings)
        for each, local in self._state.items():
            asked = [*(move.guard for move in each.due(local)), *each.conditions.values()]
            entailed = [g for g in asked if can_move and plant.entails(self._guards[each][g])]
            if error := each.overlap(local[0], entailed):
                raise error
            state[each] = nominal = each.nominal(local, entailed)
            fault = self._draw(each.faults(entailed))
            fault = each.modes.index(injected[each.name]) if each.name in injected else fault
            if fault is not None:
                state[each] = each.failed(local, fault)
                faults.update({each.name: each.modes[fault]} if fault != nominal[0] else {})
        return state, faults

    def _draw(self, chances: dict[int, float]) -> int | None:
        draw = self._rng.random() * max(1, self._scale * math.fsum(chances.values()))
        for mode, probability in chances.items():
            if (draw := draw - self._scale * probability) < 0:
                return mode
        return None

    def _read(
        self, commands: dict[str, str], new: dict[str, str], missing_rate: float
    ) -> SimulatedStep:
        values = _draw_readings(self._plant, self._rng).items()
        self._readings = {name: v for name, v in values if self._rng.random() >= missing_rate}
        faults = tuple((self._number, name, mode) for name, mode in new.items())
        return SimulatedStep(commands, dict(self._readings), _named(self._state), faults)


def _named(state: dict[Behaviour, Local]) -> dict[str, str]:
    return {each.name: each.modes[mode] for each, (mode, _) in state.items()}


def _hold_start(
    plant: Plant, state: dict[str, str], commands: dict[str, str], readings: dict[str, str]
) -> bool:
    """Assume what guards are judged by. False if the commands are inconsistent in themselves."""
    values = guard_premises(lambda v: plant.solve(plant.context(state, v)), commands, readings)
    context = plant.context({}, commands) if values is None else plant.context(state, values)
    return bool(plant.solve(context))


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
