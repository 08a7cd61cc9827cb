"""How true the estimator's probabilities are: against the judge, and against simulated truth."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from itertools import product
from statistics import fmean
from typing import Any

from benchmarks.data import HAS_DATA
from benchmarks.judge import families, redundancy
from benchmarks.judge.brute_force import BruteForce
from benchmarks.judge.families import errors
from benchmarks.judge.random_plants import RandomPlant
from benchmarks.plants import EXAMPLES, x34_script
from benchmarks.report import Table
from tms.models import example, from_dict
from tms.solvers import Estimator, simulate

_PROMISED = 0.001
_RUNS = [(200, 1000, 0), (200, 200, 1), (24, 300, 3)]  # components, steps and seed
_EDGES = [0.001, 0.01, 0.1, 0.3, 0.7, 0.9, 0.99]
_SCRIPTS = ["FS01_pv03StuckClosed", "FS10_vr01FailsOpen", "FS13_vr01StuckClosed"]


def _beliefs(described: Any, steps: list[Any], **settings: Any) -> list[Any]:
    """The marginals and `exact` after each step."""
    estimator = Estimator(from_dict(described), 1, **settings)
    beliefs = (estimator.step(*step[:2]) for step in steps)
    return [(belief.marginals(), belief.exact) for belief in beliefs]


def _scored(beliefs: list[Any], steps: list[Any]) -> list[tuple[float, bool]]:
    """For each step, the worst error and `exact`."""
    pairs = zip(beliefs, steps, strict=True)
    return [(float(max(errors(found, step[2]))), is_exact) for (found, is_exact), step in pairs]


def _trial(family: str, size: int, steps: int, seed: int) -> tuple[Any, list[Any]]:
    if family in redundancy.KINDS:
        described, run = redundancy.trial(family, size, steps, seed)
        return described, list(run)
    plant = families.plant(family, size, seed)
    return plant.description(), list(families.trial(plant, steps, seed))


def judged(quick: bool) -> Table:
    table = Table("judge", ["Family", "Steps", "Not `exact`", "Worst error"])
    for family in [*families.FAMILIES, *redundancy.KINDS]:
        scores = []
        for run in [(12, 3, 0)] if quick else _RUNS:
            described, steps = _trial(family, *run)
            scores += _scored(_beliefs(described, steps), steps)
        table.add(family, len(scores), sum(not is_exact for _, is_exact in scores), max(scores)[0])
    return table


def at_random(quick: bool) -> Table:
    columns = ["Steps", "Not `exact`", f"Off by over {_PROMISED}", "Worst error while `exact`"]
    table = Table("random-plants", ["`width`", *columns])
    scores: dict[int, list[tuple[float, bool]]] = {32: [], 4: [], 3: [], 2: []}
    for seed in range(3 if quick else 10_000):
        plant = RandomPlant(seed)
        steps = list(BruteForce(plant).run(12))
        for width in scores if steps else ():
            beliefs = _beliefs(plant.description(), steps, width=width)
            scores[width] += _scored(beliefs, steps)
    for width, found in scores.items():
        exact = [error for error, is_exact in found if is_exact]
        off = sum(error > _PROMISED for error, _ in found)
        table.add(width, len(found), len(found) - len(exact), off, max(exact))
    return table


def widened(quick: bool) -> Table:
    table = Table(
        "x34-widths", ["Script", "Likelihood", "Steps", "`exact` for", "Worst difference"]
    )
    for name, likelihood in product(_SCRIPTS[: 1 if quick else None], ["uniform", "consistency"]):
        model, steps = x34_script(name)
        steps, widths = steps[: 1 if quick else 60], (2, 8) if quick else (32, 128)
        usual, wide = (Estimator(model, 1, likelihood=likelihood, width=w) for w in widths)
        worst, exact = 0.0, 0
        for step in steps:
            ours, theirs = (e.step(step.commands, step.observations) for e in (usual, wide))
            worst = max(worst, *errors(ours.marginals(), theirs.marginals()))
            exact += ours.exact
        table.add(name.partition("_")[0], likelihood, len(steps), exact, worst)
    return table


def reliability(quick: bool) -> Table:
    """Of every fault mode after every step: what was believed, and how often it was so."""
    bins: list[list[tuple[float, bool]]] = [[] for _ in range(len(_EDGES) + 1)]
    for model in map(example, EXAMPLES):
        faults = [(name, mode) for name, part in model.components.items() for mode in part.faults]
        for seed in range(1 if quick else 12):
            estimator = Estimator(model, 1)
            for step in simulate(model, 5 if quick else 100, seed=seed, missing_rate=0.3):
                believed = estimator.step(step.commands, step.observations).marginals()
                for name, mode in faults:
                    chance = believed[name].get(mode, 0.0)
                    bins[bisect(_EDGES, chance)].append((chance, step.modes[name] == mode))
    table = Table("reliability", ["Believed", "Cases", "Mean belief", "Was so"])
    for low, high, cases in zip([0, *_EDGES], [*_EDGES, 1], bins, strict=True):
        means = map(fmean, zip(*cases, strict=True)) if cases else (None, None)
        table.add(f"{low} to {high}", len(cases), *means)
    return table


def run(quick: bool) -> Iterator[Table]:
    for measure in [judged, at_random, reliability, *[widened] * HAS_DATA]:
        yield measure(quick)
