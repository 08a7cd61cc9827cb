"""Records context switches between the states of an estimation run, and replays them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from tms import InvariantError, Stats, negate
from tms.classic import ENGINES
from tms.models import Model, Step

from ..estimation.estimator import Estimator
from ..estimation.plant import Plant
from ..sat.solver import ISAT
from .simulator import simulate

_MOST_CONFLICTS = 20  # in one search, since ISAT can thrash


class SwitchRecording(NamedTuple):
    """Over numbered literals."""

    groups: dict[Hashable, list[list[int]]]
    assumed: list[int]
    switches: list[tuple[list[int], list[int]]]  # what each assumes, and what it retracts


def record_switches(estimator: Estimator, steps: Iterable[Step]) -> SwitchRecording:
    """Those that put each step's candidates on an engine: the old belief's states, and the new."""
    plant = Plant(estimator.model)
    numbers: dict[Any, int] = {}

    def numbered(literals: Iterable[Any]) -> list[int]:
        for literal in literals:
            if literal not in numbers:
                numbers[literal] = len(numbers) // 2 + 1
                numbers[negate(literal)] = -numbers[literal]
        return [numbers[literal] for literal in literals]

    engine = plant.engine
    groups = {name: list(map(numbered, engine.clauses(name))) for name in engine.groups}
    held = dict.fromkeys(numbered(plant.context(estimator.belief[0].modes)))
    recording = SwitchRecording(groups, list(held), [])
    for step in steps:
        candidates = list(estimator.belief)
        list(estimator.run([step]))
        for state in [*candidates, *estimator.belief]:
            wanted = dict.fromkeys(numbered(plant.context(state.modes, step.observations)))
            if wanted != held:
                assume = [literal for literal in wanted if literal not in held]
                recording.switches.append((assume, [each for each in held if each not in wanted]))
            held = wanted
    return recording


def record_simulation(model: Model, steps: int, seed: int = 0) -> SwitchRecording:
    """Of a simulated run, with faults scaled to about one in twenty steps at most."""
    expected = sum(1 - part.reliability for part in model.components.values())
    scenario = simulate(model, steps, seed=seed, fault_scale=0.05 / max(expected, 0.05))
    return record_switches(Estimator(model, 5, routes="best", likelihood="consistency"), scenario)


def compare_engines(recording: SwitchRecording, search: bool) -> dict[str, Stats]:
    """Each engine's counters for the switches, without the loading.

    With `search`, ISAT runs after each switch. All engines must agree with the default one.
    """
    expected: list[object] = []
    totals = {}
    for name, make in reversed(ENGINES.items()):
        engine = make()
        engine.switch(add=recording.groups, assume=recording.assumed)
        solver, loaded = ISAT(engine), engine.stats
        for number, (assume, retract) in enumerate(recording.switches):
            engine.switch(assume=assume, retract=retract)
            answer = solver.solve(conflicts=_MOST_CONFLICTS).satisfiable if search else None
            outcome = answer, hash(frozenset(engine.labels())) if engine.consistent else None
            expected += [outcome] * (number == len(expected))
            if outcome != expected[number]:
                raise InvariantError(f"{name} disagrees with TMS() after switch {number + 1}")
        totals[name] = engine.stats - loaded
    return {name: totals[name] for name in ENGINES}
