"""The monitor: what it names on `adapt-lite` and how soon, and what a day and a year cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from benchmarks import adapt
from benchmarks.data import DATA, HAS_DATA
from benchmarks.memory import in_new_process, megabytes
from benchmarks.report import Table, timed
from tms.models import Model, example, from_dict
from tms.solvers import Event, Monitor

_START = 35.0  # of an injected fault
_SLOW = ("drift", "stuck")  # kinds that a stretch of 90 seconds is too short for


def _events(model: Model, log: object) -> list[Event]:
    return list(Monitor(model).run(log))


def _recordings(model: Model) -> Table:
    columns = ["Labelled", "Alarms", "First suspect", "Delay, s", "Times faster than recorded"]
    table = Table("recordings", ["Recording", *columns])
    for name, (part, start) in adapt.RECORDINGS.items():
        runs = [timed(partial(_events, model, DATA / "adapt" / f"{name}.csv")) for _ in range(5)]
        raised = [event for event in runs[0][1] if event.kind == "raised"]
        speed = adapt.recording(name)[-1]["time"] / median(seconds for seconds, _ in runs)
        first = raised[0]
        table.add(name, part, len(raised), str(first.alarm.suspects[0]), first.time - start, speed)
    return table


def stretches() -> Iterator[list[adapt.Row]]:
    """Healthy ones: generated, and the two recordings that go longest without a fault."""
    yield list(adapt.generated(200, 0))
    for name in ["1127_041f", "1127_020f"] if HAS_DATA else []:
        yield [row for row in adapt.recording(name) if row["time"] < adapt.RECORDINGS[name][1]]


def trial(model: Model, rows: Iterable[adapt.Row], fault: adapt.Fault) -> tuple[bool, bool, float]:
    """Whether the one alarm names the part when it is raised, and at the end; and its delay."""
    monitor = Monitor(model)
    events = list(monitor.run(rows))
    if [event.kind for event in events if event.kind != "revised"] != ["raised"]:
        return False, False, float("inf")
    is_timely, delay = events[0].time >= _START, events[0].time - _START
    first, last = (adapt.names_the_part(a, fault.parts) for a in (events[0].alarm, *monitor.alarms))
    return is_timely and first, is_timely and last, delay


def _injections(model: Model, quick: bool) -> Table:
    results = defaultdict(list)
    for healthy in islice(stretches(), 1 if quick else None):
        for fault in islice(adapt.faults(), 2 if quick else None):
            if healthy[-1]["time"] > 150 or not fault.kind.endswith(_SLOW):
                rows = list(adapt.injected(healthy, fault, _START))
                for log in (rows, adapt.resampled(rows, 1), adapt.resampled(rows, 20)):
                    results[fault.kind].append(trial(model, log, fault))
    columns = ["Runs", "Right when raised", "Right at the end", "Median delay, s", "Longest"]
    table = Table("alarms", ["Injected fault", *columns])
    for kind, found in results.items():
        first, last, delays = zip(*found, strict=True)
        seen = [delay for delay in delays if delay < float("inf")]
        table.add(kind, len(found), sum(first), sum(last), median(seen), max(seen))
    return table


def _day(seconds: int) -> list[float]:
    monitor, rows, sizes = Monitor(example("adapt-lite")), adapt.generated(seconds, 0), []
    events = 0
    for _ in range(4):
        events += len(list(monitor.run(islice(rows, 10 * seconds // 4))))
        sizes.append(megabytes())
    return [events, sizes[0], sizes[-1]]


def _plant(kind: str) -> tuple[dict[str, Any], list[str]]:
    """Of 50 components, with the columns that it reads."""
    gauge = {"thresholds": 800, "persist": 60} | ({"smooth": 900} if kind == "smoothed" else {})
    faults, names = {"dead": {"mtbf": 1e8}}, [f"x{i}" for i in range(50)]
    parts: dict[str, Any] = {
        f"fan_{name}": {"modes": {"ok": name, "dead": f"not {name}"}, "faults": faults}
        for name in names
    }
    if kind == "timers":
        cycle = [("ok", "due", 1e6), ("due", "ok", 3600)]
        moves = [{"from": a, "to": b, "after": after} for a, b, after in cycle]
        for name in names:
            part = parts[f"fan_{name}"]
            part |= {"modes": part["modes"] | {"due": name}, "transitions": moves}
    if kind == "votes":
        names, parts = names[:5], {}
        for name in names:  # nine pumps, and a meter that can stick
            pumps = [f"{name}_{i}" for i in range(9)]
            parts |= {
                pump: {"modes": {"ok": None, "dead": None}, "faults": faults} for pump in pumps
            }
            vote = f"{name} <-> at_least(6, {', '.join(f'{pump} = ok' for pump in pumps)})"
            parts[f"{name}_meter"] = {"modes": {"ok": vote, "dead": None}, "faults": faults}
    return {"observables": dict.fromkeys(names, gauge), "components": parts}, names


def _year(kind: str, rows: int) -> list[Any]:
    """From a CSV file with dates, in which one column fails for good after three quarters."""
    (plant, names), rng, start = _plant(kind), Random(1), datetime(2025, 1, 1)
    with TemporaryDirectory() as folder:
        with open(path := Path(folder, "year.csv"), "w") as file:
            print("timestamp", *names, sep=",", file=file)
            for row in range(rows):
                cells = [f"{rng.gauss(900, 10):.1f}" for _ in names]
                cells[0] = cells[0] if 4 * row < 3 * rows else "0"
                print(start + timedelta(minutes=5 * row), *cells, sep=",", file=file)
        before, began = megabytes(), perf_counter()
        monitor = Monitor(from_dict(plant))
        events, exact = list(monitor.run(path)), monitor.exact
    return [perf_counter() - began, len(events), str(exact), megabytes() - before]


def _years(quick: bool) -> Table:
    table = Table("year", ["Plant", "Rows", "Seconds", "Events", "Exact", "MB more at the end"])
    for kind in ("fans", "smoothed", "timers", "votes"):
        for rows in [20] if quick else [10_512, 105_120] if kind == "fans" else [105_120]:
            table.add(kind, rows, *in_new_process(_year, kind, rows))
    return table


def run(quick: bool) -> Iterator[Table]:
    model = example("adapt-lite")
    if HAS_DATA:
        yield _recordings(model)
    yield _injections(model, quick)
    yield _years(quick)
    seconds = 100 if quick else 86_400
    columns = ["Events", "MB after the first quarter", "After the last"]
    table = Table("day", ["Seconds of a generated healthy log", *columns])
    table.add(seconds, *in_new_process(_day, seconds))
    yield table
