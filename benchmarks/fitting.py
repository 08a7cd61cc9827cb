"""Drafted and fitted models, scored through the monitor; and the cost of a large fit."""

from __future__ import annotations

import os
import re
import subprocess
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import pandas as pd

from benchmarks import adapt, cooling
from benchmarks.data import DATA, HAS_DATA
from benchmarks.report import Table
from tms import InputWarning
from tms.models import Model, example_files, fit
from tms.solvers import Monitor
from tms.solvers.fitting.scoring import Score, score

_HARDLY_SHOW = (3, 9, 15)  # of the Tennessee Eastman faults
_TEP_START, _SKAB_START = 160, 400  # rows before a fault; rows to fit on
_SKAB_LABELS = ["anomaly", "changepoint"]


def _scored(model: Model, rows: pd.DataFrame, skip: int = 0) -> Score:
    return score(model, rows, "anomaly", model.log, skip=skip)


def tennessee(faults: list[int] | None = None) -> tuple[Score, Score]:
    """Of the faults, by default all that show, and of the healthy run."""
    model, total = fit(DATA / "tep" / "d00.csv.gz"), Score()
    runs = {int(path.name[1:3]): path for path in sorted((DATA / "tep").glob("*_te.csv.gz"))}
    for fault in faults or sorted(runs.keys() - {0, *_HARDLY_SHOW}):
        rows = pd.read_csv(runs[fault])
        total += _scored(model, rows.assign(anomaly=rows.index >= _TEP_START))
    return total, _scored(model, pd.read_csv(runs[0]).assign(anomaly=0))


def _skab_run(rows: pd.DataFrame, start: int) -> Score:
    model = fit(rows[:start].drop(columns=_SKAB_LABELS, errors="ignore"))
    return _scored(model, rows, start)


def skab() -> Score:
    runs = sorted((DATA / "skab").glob("*-[0-9]*.csv"))
    return sum((_skab_run(pd.read_csv(path, sep=";"), _SKAB_START) for path in runs), Score())


def _detection() -> Table:
    columns = ["Faulty rows found, %", "False alarms, %", "F1", "Alarms for a fault, median"]
    table = Table("fitted detection", ["Logs", *columns])

    def add(name: str, faulty: Score | None, healthy: Score) -> None:
        found = faulty and 100 * faulty.found / faulty.faulty
        alarms = faulty and float(median(len(each.alarms) for each in faulty.stretches))
        table.add(
            name, found, 100 * healthy.false_alarms / healthy.healthy, faulty and faulty.f1, alarms
        )

    add("Tennessee Eastman", *tennessee())
    add("SKAB", *[skab()] * 2)
    rows = pd.read_csv(DATA / "skab" / "anomaly-free.csv", sep=";").assign(anomaly=0)
    for start in (_SKAB_START, 2000, len(rows) // 2):
        add(f"SKAB's healthy run, fitted on {start:,} rows", None, _skab_run(rows, start))
    return table


def blamed(model: Model, rows: list[cooling.Row], column: str, kind: str) -> list[list[bool]]:
    """For each alarm after an injected fault: whether its sensor led at first, and in the end."""
    start, leaders = len(rows) // 4, {}
    for event in Monitor(model).run(cooling.injected(rows, column, kind, start)):
        if event.kind in ("raised", "revised") and event.time >= rows[start]["time"]:
            is_right = [*event.alarm.suspects[0].faults] == [f"{column}_sensor"]
            leaders.setdefault(event.alarm.id, []).append(is_right)
    return [[each[0], each[-1]] for each in leaders.values()]


def _plants(quick: bool) -> Iterator[tuple[str, list[cooling.Row], list[cooling.Row]]]:
    yield "cooling loop", list(cooling.generated(600, 1)), list(cooling.generated(160, 3))
    if HAS_DATA and not quick:
        rows = pd.read_csv(DATA / "skab" / "anomaly-free.csv", sep=";").drop(columns="datetime")
        listed = rows.assign(time=rows.index).to_dict("records")
        yield "SKAB", listed[:4702], listed[4702:5102]
        healthy, later = (pd.read_csv(DATA / "tep" / f"{n}.csv.gz") for n in ("d00", "d00_te"))
        yield "Tennessee Eastman", healthy.to_dict("records"), later[:200].to_dict("records")


def _isolation(quick: bool) -> Table:
    columns = ["Faults", "Found", "Alarms", "First suspect when raised, %", "In the end, %"]
    table = Table("fitted isolation", ["Healthy run", "Injected", *columns])
    for name, healthy, later in _plants(quick):
        model, names = fit(healthy), [each for each in healthy[0] if each != "time"]
        for kind in cooling.KINDS:
            runs = [blamed(model, later, column, kind) for column in names[: 1 if quick else None]]
            alarms = [alarm for run in runs for alarm in run]
            shares = 100 * np.mean(alarms, axis=0)
            table.add(name, kind, len(runs), sum(map(bool, runs)), len(alarms), *shares.tolist())
    return table


def adapt_sketch(folder: Path) -> Path:
    """The example with `learn` for each limit on noise. Dead or live, say, is no such limit."""
    text = example_files()["adapt-lite"][0].read_text()
    text = re.sub(r"(_off:(?:.|\n    )*?thresholds: )\[.*?\]", r"\1learn", text)
    text = text.replace("-0.036, 0.036]", "learn, learn]").replace("-0.1, 0.1]", "learn, learn]")
    (path := folder / "sketch.yaml").write_text(text)
    return path


def adapt_alarms(sketch: Path, name: str) -> tuple[bool, int]:
    """Whether the first alarm names the labelled part in the end, and how many others there are."""
    (part, start), rows = adapt.RECORDINGS[name], adapt.recording(name)
    model = fit([row for row in rows if row["time"] < start], sketch)
    alarms = {event.alarm.id: event.alarm for event in Monitor(model).run(rows)}
    right = [a for a in alarms.values() if a.since >= start and adapt.names_the_part(a, (part,))]
    return bool(right), len(alarms) - len(right)


def _adapt(folder: Path) -> Table:
    table = Table(
        "fitted adapt", ["Recording", "Healthy start, s", "Names the part", "Other alarms"]
    )
    for name, (_, start) in adapt.RECORDINGS.items():
        is_named, others = adapt_alarms(adapt_sketch(folder), name)
        table.add(name, start, "yes" if is_named else "no", others)
    return table


def _size(folder: Path, rows: int, columns: int) -> Table:
    rng, log = np.random.default_rng(0), folder / "large.csv"
    mixture = rng.normal(size=(10, columns)) * (rng.random((10, columns)) < 0.3)
    with open(log, "w") as file:
        print("time", *(f"x{i}" for i in range(columns)), sep=",", file=file)
        for start in range(0, rows, batch := min(rows, 10_000)):
            numbers = (
                50 + rng.normal(size=(batch, 10)) @ mixture + rng.normal(0, 0.1, (batch, columns))
            )
            table = np.column_stack([np.arange(start, start + batch), numbers])
            np.savetxt(file, table, ["%d"] + ["%.3f"] * columns, ",")
    command = [sys.executable, "-m", "tms.cli", "fit", log, "-o", folder / "large.yaml"]
    start = perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, command)
    result = Table("fitted size", ["Rows", "Columns", "Seconds", "Peak memory, MB"])
    result.add(rows, columns, perf_counter() - start, usage.ru_maxrss / 1024)
    return result


def run(quick: bool) -> Iterator[Table]:
    with (
        TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=InputWarning),
    ):
        yield _size(Path(folder), *((500, 5) if quick else (1_000_000, 50)))
        if HAS_DATA and not quick:
            yield _detection()
            yield _adapt(Path(folder))
        yield _isolation(quick)
