"""Records the context switches of an estimation run, so that other engines can replay them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from tms import negate
from tms.models import Step
from tms.solvers.estimation.estimator import Estimator


class Recording(NamedTuple):
    """Over numbered literals."""

    groups: dict[Hashable, list[list[int]]]
    assumed: list[int]
    switches: list[tuple[list[int], list[int]]]  # what each assumes, and what it retracts


def record_switches(estimator: Estimator, steps: Iterable[Step]) -> Recording:
    plant = estimator._plant
    numbers: dict[Any, int] = {}

    def numbered(literals: Iterable[Any]) -> list[int]:
        for literal in literals:
            if literal not in numbers:
                numbers[literal] = len(numbers) // 2 + 1
                numbers[negate(literal)] = -numbers[literal]
        return [numbers[literal] for literal in literals]

    engine = plant.engine
    groups = {name: list(map(numbered, engine.clauses(name))) for name in engine.groups}
    recording = Recording(groups, numbered(sorted(engine.assumptions, key=str)), [])
    plant.listener = lambda assume, retract: recording.switches.append(
        (numbered(assume), numbered(retract))
    )
    try:
        for _ in estimator.run(steps):
            pass
    finally:
        plant.listener = None
    return recording
