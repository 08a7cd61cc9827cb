"""What a step of estimation costs, as the plant grows and over time."""

from __future__ import annotations

import runpy
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks.data import HAS_DATA
from benchmarks.gates import gate_plant, readings
from benchmarks.memory import in_new_process, megabytes
from benchmarks.plants import EXAMPLES, X34, X37
from benchmarks.report import DOCS, Table, timed
from tms import InputError
from tms.models import example, load, load_scenario
from tms.solvers import Estimator, simulate

_LIVINGSTONE = {"routes": "best", "likelihood": "consistency"}


def _feeders(count: int) -> Any:
    return runpy.run_path(str(DOCS / "feeders.py"))["feeders"](count)


def _switches(lit: dict[str, bool]) -> Iterator[tuple[int, dict[str, str], dict[str, bool]]]:
    """One relay a step, at random: its number, the command, and the reading that changes."""
    rng = Random(1)
    while True:
        i = rng.randrange(len(lit))
        lit[f"lit{i}"] ^= True
        yield i, {f"cmd{i}": "close" if lit[f"lit{i}"] else "open"}, {f"lit{i}": lit[f"lit{i}"]}


def _started(count: int) -> tuple[Estimator, dict[str, bool], float, float]:
    """With every lamp read, and the seconds and megabytes that it took."""
    model, lit = _feeders(count), {f"lit{i}": True for i in range(count)}
    memory, start = megabytes(), perf_counter()
    estimator = Estimator(model)
    estimator.step({}, lit)
    return estimator, lit, perf_counter() - start, megabytes() - memory


def _steps(count: int, steps: int) -> float:
    estimator, lit, _, _ = _started(count)
    times = [timed(partial(estimator.step, c, lit))[0] for _, c, _ in islice(_switches(lit), steps)]
    return median(times)


def _update(estimator: Estimator, i: int, commands: Any, changes: Any) -> float:
    start = perf_counter()
    estimator.update(commands, changes)
    estimator.marginal(f"relay{i}")
    return perf_counter() - start


def _updates(count: int, steps: int) -> list[float]:
    estimator, lit, seconds, memory = _started(count)
    quiet = [_update(estimator, *each) for each in islice(_switches(lit), steps)]
    faulty = []
    for name in [name for name in lit if lit[name]][:8]:
        faulty.append(_update(estimator, 0, {}, {name: False}))
        faulty += [_update(estimator, 0, {}, {}) for _ in range(10)]
    return [1e6 * median(quiet), 1e3 * max(faulty), seconds, memory]


def _sizes(quick: bool) -> Table:
    columns = ["`update` and `marginal`, µs", "Worst with faults, ms", "Building, s", "MB"]
    table = Table("feeders", ["Components", *columns, "`step`, ms"])
    for count in [25] if quick else [25, 250, 2500]:
        step = in_new_process(_steps, count, 40)
        table.add(4 * count, *in_new_process(_updates, count, 20 if quick else 1000), 1e3 * step)
    return table


def _scripts(path: Path, scripts: list[Path], settings: Any) -> tuple[float, int]:
    """Seconds, with the making of each estimator, and steps."""
    model, seconds, steps = load(path), 0.0, 0
    for script in scripts:
        with suppress(InputError):  # written for another model
            listed, start = load_scenario(script, model), perf_counter()
            estimator = Estimator(model, **settings)
            list(estimator.run(listed))
            seconds, steps = seconds + perf_counter() - start, steps + len(listed)
    return seconds, steps


def _example(name: str, steps: int) -> tuple[float, int]:
    model = example(name)
    listed, estimator = list(simulate(model, steps, seed=1)), Estimator(model)
    return timed(lambda: list(estimator.run(listed)))[0], steps


def _runs(quick: bool) -> Table:
    table = Table("estimation", ["Run", "Steps", "A step, ms"])
    jobs: list[tuple[Any, ...]] = [(n, _example, n, 8 if quick else 500) for n in EXAMPLES]
    if HAS_DATA:
        x34 = sorted(X34.with_name("scenarios").glob("*.scr"))[: 1 if quick else None]
        jobs.append(("X-34, as Livingstone ranks", _scripts, X34, x34, _LIVINGSTONE))
    if HAS_DATA and not quick:
        jobs.append(("X-34", _scripts, X34, x34, {}))
        jobs.append(("X-37", _scripts, X37, sorted(X37.parent.glob("*.scr")), {}))
    for name, *job in jobs:
        seconds, steps = in_new_process(*job)
        table.add(name, steps, 1e3 * seconds / steps)
    return table


def _netlists(quick: bool) -> Table:
    columns = ["Longest step with `timeout=0.02`, s", "Without: median step, s", "Faults listed"]
    table = Table("netlists", ["Circuit", *columns])
    for circuit in ["c432"] if quick else ["c432", "c880"]:
        model, rng = gate_plant(circuit), Random(1)
        step = partial(Estimator(model).step, {}, timeout=0.02)
        hurried = [timed(partial(step, readings(model, rng, {})))[0] for _ in range(30)]
        times, listed, trials = [], 0, 1 if quick else 10
        for name in rng.sample(list(model.components), trials):
            fault, estimator = {name: rng.choice(["low", "high"])}, Estimator(model)
            for _ in range(1 if quick else 4):
                times.append(timed(partial(estimator.step, {}, readings(model, rng, fault)))[0])
            listed += any(fault.items() <= state.modes.items() for state in estimator.belief)
        table.add(circuit, max(hurried), median(times), f"{listed} of {trials}")
    return table


def _endless(count: int, steps: int) -> list[float]:
    estimator, lit, _, _ = _started(count)
    switches, figures = _switches(lit), []
    for _ in range(4):
        seconds = sum(_update(estimator, *each) for each in islice(switches, steps // 4))
        figures.append((4e6 * seconds / steps, megabytes()))
    return [figures[0][0], figures[-1][0], figures[0][1], figures[-1][1]]


def run(quick: bool) -> Iterator[Table]:
    yield _sizes(quick)
    yield _runs(quick)
    if HAS_DATA:
        yield _netlists(quick)
    steps = 400 if quick else 1_000_000
    columns = ["First quarter, µs each", "Last quarter", "MB after the first", "After the last"]
    table = Table("endless", ["Updates at 1,000 components", *columns])
    table.add(steps, *in_new_process(_endless, 250, steps))
    yield table
