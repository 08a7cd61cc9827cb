"""What to measure next: the variable whose value says most about which diagnosis is right."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable

import attrs

from ..sat.solver import Solver
from .results import Diagnosis
from .system import System, hold


@attrs.frozen
class Probe:
    """A variable to measure, the expected `gain` in bits, and the chance of each outcome."""

    variable: str
    gain: float
    outcomes: dict[str, float]


def _possible_values(system: System, solver: Solver, names: Iterable[str]) -> dict[str, list[str]]:
    engine = solver.engine
    possible = {}
    witnessed = engine.labels()  # and what has been true in some model
    for name in names:
        literals = system.theory.values[name]
        for literal in literals.values():
            if literal not in witnessed and engine.value(literal) is None:
                witnessed |= solver.solve([literal]).model or set()
        possible[name] = [value for value, literal in literals.items() if literal in witnessed]
    return possible


def best_probe(
    system: System,
    solver: Solver,
    readings: dict[str, str],
    diagnoses: Iterable[Diagnosis],
    among: Collection[str],
) -> Probe | None:
    """Under one diagnosis, the values that it leaves possible count as equally likely."""
    theory = system.theory
    outcomes: dict[str, dict[str, float]] = {name: defaultdict(float) for name in among}
    noise = dict.fromkeys(among, 0.0)  # the entropy that is left once the diagnosis is known
    for diagnosis in diagnoses:
        faults = {name: theory.modes[name][mode] for name, mode in diagnosis.faults.items()}
        hold(solver.engine, {*(system.healthy | faults).values(), *system.literals(readings)})
        for name, values in _possible_values(system, solver, among).items():
            noise[name] += diagnosis.probability * math.log2(len(values))
            for value in values:
                outcomes[name][value] += diagnosis.probability / len(values)
    gains = {
        name: -sum(p * math.log2(p) for p in outcomes[name].values() if p) - noise[name]
        for name in among
    }
    name = max(gains, key=lambda each: round(gains[each], 12), default="")
    return Probe(name, gains[name], dict(outcomes[name])) if gains.get(name, 0) > 1e-9 else None
