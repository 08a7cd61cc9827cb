"""How true the estimator's probabilities are: against the judge, and against simulated truth."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from statistics import fmean
from typing import Any

from benchmarks.data import HAS_DATA
from benchmarks.judge.families import FAMILIES, errors, plant, trial
from benchmarks.plants import EXAMPLES, X34
from benchmarks.release import at_most, in_release
from benchmarks.report import Table
from tms.models import Model, example, from_dict, load
from tms.solvers import Estimator, NoStateError, simulate

_SIZES = [200, 50, 100, 25, 200, 12]  # of the plants, by seed
_PATIENCE = 3.0  # seconds that the first release gets for one run
_EDGES = [0.001, 0.01, 0.1, 0.3, 0.7, 0.9, 0.99]
Run = tuple[Any, list[tuple[Any, Any]]]  # a model or its source, and commands with readings


def _model(source: Any) -> Model:
    return (
        from_dict(source)
        if isinstance(source, dict)
        else example(source)
        if source in EXAMPLES
        else load(source)
    )


def _marginals(runs: list[Run], patience: float) -> list[list[Any]]:
    """After each step of each run, for as long as the time lasts and no state is missed."""
    found: list[list[Any]] = []
    for source, steps in runs:
        estimator = Estimator(_model(source))
        found.append([])
        with at_most(patience), suppress(*[NoStateError] * (patience > 0)):
            found[-1].extend(estimator.step(*step).marginals() for step in steps)
    return found


def _both(runs: list[Run], quick: bool) -> tuple[list[list[Any]], list[list[Any]]]:
    with ThreadPoolExecutor(1) as pool:
        theirs = None if quick else pool.submit(in_release, _marginals, runs, _PATIENCE)
        return _marginals(runs, 0), theirs.result() if theirs else [[] for _ in runs]


def _judged(quick: bool) -> Table:
    sides = ["Off by over 0.02, %", "Worst", "First release: marginals", "Off, %", "Worst"]
    table = Table("judge", ["Family", "Marginals", *sides])
    for family in [name for name in FAMILIES if not (quick and name == "coupled")]:
        runs, truths = [], []
        for seed, size in enumerate([20] if quick else _SIZES):
            judged = plant(family, size, seed)
            steps = list(trial(judged, 10 if quick else 120, seed))
            runs.append((judged.description(), [step[:2] for step in steps]))
            truths.append([step[2] for step in steps])
        cells: list[object] = []
        for side in _both(runs, quick):
            pairs = (
                pair for run in zip(side, truths, strict=True) for pair in zip(*run, strict=False)
            )
            found = [error for pair in pairs for error in errors(*pair)]
            share = 100 * fmean(error > 0.02 for error in found) if found else None
            cells += [len(found), share, round(float(max(found)), 4) if found else None]
        table.add(family, *cells)
    return table


def _reliability(name: str, sources: list[Any], seeds: int, steps: int, quick: bool) -> Table:
    """Of every fault mode after every step: what was believed, and how often it was so."""
    runs, truths = [], []
    for source in sources:
        model = _model(source)
        faults = [
            (part, mode) for part in model.components for mode in model.components[part].faults
        ]
        for seed in range(seeds):
            simulated = list(simulate(model, steps, seed=seed, missing_rate=0.3))
            runs.append((source, [(step.commands, step.observations) for step in simulated]))
            truths.append(
                [{each: step.modes[each[0]] == each[1] for each in faults} for step in simulated]
            )
    columns = []
    for side in _both(runs, quick):
        bins: list[list[tuple[float, bool]]] = [[] for _ in range(len(_EDGES) + 1)]
        for run in zip(side, truths, strict=True):
            for believed, truth in zip(*run, strict=False):
                for (part, mode), is_so in truth.items():
                    chance = believed[part].get(mode, 0.0)
                    bins[bisect(_EDGES, chance)].append((chance, is_so))
        columns.append(
            [
                [len(each), *map(fmean, zip(*each, strict=True))] if each else [0, None, None]
                for each in bins
            ]
        )
    sides = ["Cases", "Mean belief", "Was so"]
    table = Table(name, ["Believed", *sides, "First release: cases", *sides[1:]])
    for low, high, ours, theirs in zip([0, *_EDGES], [*_EDGES, 1], *columns, strict=True):
        table.add(f"{low} to {high}", *ours, *theirs)
    return table


def run(quick: bool) -> Iterator[Table]:
    yield _judged(quick)
    yield _reliability("reliability", EXAMPLES, *((1, 10) if quick else (12, 300)), quick)
    if HAS_DATA:
        yield _reliability("reliability-x34", [X34], *((1, 2) if quick else (30, 12)), quick)
