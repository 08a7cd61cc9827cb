"""What a step of estimation costs, beside the first release, as the plant grows and over time."""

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
from benchmarks.memory import in_new_process, megabytes
from benchmarks.plants import EXAMPLES, X34, X37
from benchmarks.release import at_most, in_release
from benchmarks.report import DOCS, Table, agree, summary, timed
from tms import InputError
from tms.models import example, load, load_scenario
from tms.solvers import Estimator, simulate

_PATIENCE = 60.0  # seconds that the first release gets for one script
_LONG_SCRIPT = "FS13_vr01StuckClosed.scr"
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


def _steps(count: int, steps: int) -> tuple[float, dict[str, str]]:
    estimator, lit, _, _ = _started(count)
    times = [timed(partial(estimator.step, c, lit))[0] for _, c, _ in islice(_switches(lit), steps)]
    return median(times), estimator.belief[0].modes


def _update(estimator: Estimator, i: int, commands: Any, readings: Any) -> float:
    start = perf_counter()
    estimator.update(commands, readings)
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
    columns += ["`step`, ms", "First release's `step`, ms", "Over our `step`", "Over our `update`"]
    table = Table("feeders", ["Components", *columns])
    for count in [25] if quick else [25, 250, 2500]:
        figures = in_new_process(_updates, count, 20 if quick else 1000)
        ours, state = in_new_process(_steps, count, 40)
        peer: list[Any] = [None] * 3
        if not quick and count <= 250:
            theirs, their_state = in_release(_steps, count, 40)
            agree(state, their_state, f"{count} feeders")
            peer = [1e3 * theirs, theirs / ours, 1e6 * theirs / figures[0]]
        table.add(4 * count, *figures, 1e3 * ours, *peer)
    return table


def _scripts(
    path: Path, scripts: list[Path], settings: Any, patience: float
) -> tuple[float, int, list[Any]]:
    """Seconds, with the making of each estimator; steps; and the faults believed in at each end."""
    model, seconds, steps, ends = load(path), 0.0, 0, []
    for script in scripts:
        with suppress(InputError):  # written for another model
            listed, start, end = load_scenario(script, model), perf_counter(), None
            with at_most(patience):
                estimator = Estimator(model, **settings)
                list(estimator.run(listed))
                end = sorted(fault[1:] for fault in estimator.belief[0].faults)
            seconds, steps = seconds + perf_counter() - start, steps + len(listed)
            ends.append(end)
    return seconds, steps, ends


def _example(name: str, steps: int) -> tuple[float, int, list[Any]]:
    model = example(name)
    listed, estimator = list(simulate(model, steps, seed=1)), Estimator(model)
    seconds, beliefs = timed(lambda: list(estimator.run(listed)))
    return seconds, steps, [beliefs[-1][0].modes]


def _runs(quick: bool) -> Table:
    columns = ["Steps", "Ours, s", "First release, s", "Ratio", "Spread", "Same best at the end"]
    table = Table("estimation", ["Run", *columns])
    jobs = {name: (_example, name, 8 if quick else 2000) for name in EXAMPLES}
    if HAS_DATA:
        x34 = sorted(X34.with_name("scenarios").glob("*.scr"))[: 1 if quick else None]
        short = [script for script in x34 if script.name != _LONG_SCRIPT]
        jobs["X-34 scripts but one"] = _scripts, X34, short, {}, _PATIENCE
    if HAS_DATA and not quick:
        long = [script for script in x34 if script not in short]
        jobs["X-34, the longest script"] = _scripts, X34, long, {}, _PATIENCE
        jobs["X-37 scripts"] = _scripts, X37, sorted(X37.parent.glob("*.scr")), {}, _PATIENCE
        jobs["X-34 scripts, ranked as Livingstone does"] = (
            _scripts,
            X34,
            x34,
            _LIVINGSTONE,
            _PATIENCE,
        )
    for name, job in jobs.items():
        if quick:
            ours, steps, _ = in_new_process(*job)
            table.add(name, steps, ours, None, None, "", None)
            continue
        times, their_ends = [], []
        while len(times) < 3 and None not in their_ends:
            ours, steps, ends = in_new_process(*job)
            theirs, _, their_ends = in_release(*job)
            times.append((ours, theirs))
        same = sum(a == b for a, b in zip(ends, their_ends, strict=True))
        verdict = "cut off" if None in their_ends else f"{same} of {len(ends)}"
        table.add(name, steps, *summary(times).cells(1), verdict)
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
    steps = 400 if quick else 1_000_000
    columns = ["First quarter, µs each", "Last quarter", "MB after the first", "After the last"]
    table = Table("endless", ["Updates at 1,000 components", *columns])
    table.add(steps, *in_new_process(_endless, 250, steps))
    yield table
