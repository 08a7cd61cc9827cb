"""`tms monitor`."""

from __future__ import annotations

import json
import sys
import textwrap
import warnings
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated

import attrs
import typer

from tms import TMSError, UsageError
from tms.models import Model, load
from tms.solvers import Event, Monitor
from tms.solvers.diagnosis.batches import run_batch
from tms.solvers.monitoring.times import as_json, as_time

from .drawing import write_chart, write_page
from .options import HtmlFile, JsonFlag, Lenient, ModelFile
from .plot import new_figure
from .recording import Recording
from .terminal import BAD_INPUT, Reporter, complain, say

_REPORT_EVERY = 256  # rows


class _Watched(Monitor):
    """Reports its progress, and keeps a recording if there is one."""

    def __init__(self, model: Model, reporter: Reporter, recording: Recording | None) -> None:
        super().__init__(model)
        self._reporter, self._recording, self._rows = reporter, recording, 0

    def update(self, time: object, columns: Mapping[str, object] | None = None) -> list[Event]:
        events = super().update(time, columns)
        self._rows += 1
        if self._rows % _REPORT_EVERY == 0:
            self._reporter.report(lambda: f"{self._rows:,} rows")
        if self._recording:
            self._recording.add(as_time(time), columns or {}, self)
        return events


def monitor(
    model: ModelFile,
    logs: Annotated[list[str], typer.Argument(help="CSV or JSON Lines, with a time; - streams.")],
    as_json: JsonFlag = False,
    explain: Annotated[bool, typer.Option("--explain", help="Say why each alarm is one.")] = False,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the signals and alarms to a file.")
    ] = None,
    html: HtmlFile = None,
    jobs: Annotated[int, typer.Option("--jobs", "-j", min=1, help="Processes for the logs.")] = 1,
    lenient: Lenient = False,
) -> None:
    """Watch raw telemetry, and print a line whenever an alarm is raised, revised or ended."""
    if logs[1:] and (plot or html or "-" in logs):
        raise UsageError("--plot, --html and - take one log")
    loaded, show = load(model), partial(_show, as_json, explain)
    if logs[1:]:
        job, has_failed = partial(_whole_log, loaded, lenient), False
        with (
            ProcessPoolExecutor(min(jobs, len(logs))) if jobs > 1 else nullcontext() as pool,
            Reporter() as reporter,
        ):
            results = run_batch(
                job, logs, pool, lambda n: reporter.report(lambda: f"{n} of {len(logs)} logs")
            )
        for log, result in zip(logs, results, strict=True):
            events, complaints, error = (
                ([], [], result) if isinstance(result, Exception) else result
            )
            for event in events:
                show(event, log)
            for each in [*complaints, *filter(None, [error])]:
                complain(each)
            has_failed |= error is not None
        raise typer.Exit(BAD_INPUT * has_failed)
    figure, recording = plot and new_figure(plot), Recording(loaded) if plot or html else None
    try:
        with Reporter() as reporter:
            for event in _Watched(loaded, reporter, recording).run(logs[0], lenient=lenient):
                show(event, None)
                if recording:
                    recording.events.append(event)
    finally:  # what was read before a bad line or an interrupt is still worth seeing
        if recording and html and recording.has_rows:
            write_page(recording, html)
        if recording and plot and recording.has_rows:
            write_chart(recording, figure, plot)


def _whole_log(
    model: Model, lenient: bool, log: str
) -> tuple[list[Event], list[str], Exception | None]:
    """The events up to any error, the warnings, and that error."""
    events: list[Event] = []
    error = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            events.extend(Monitor(model).run(log, lenient=lenient))
        except TMSError as found:
            error = found
    return events, [f"warning: {each.message}" for each in caught], error


def _show(is_json: bool, explains: bool, event: Event, log: str | None) -> None:
    alarm = event.alarm
    if is_json:
        suspects = [attrs.asdict(each) for each in alarm.suspects]
        line = {
            "time": as_json(event.time),
            "event": event.kind,
            "alarm": alarm.id,
            "suspects": suspects,
        }
        extras = {"log": log, "explanation": explains and str(alarm.explanation)}
        print(json.dumps(line | {key: extra for key, extra in extras.items() if extra}))
    else:
        say(f"{log}: {event}" if log else event)
        if explains and event.kind == "raised":
            print(textwrap.indent(str(alarm.explanation).partition("\n")[2], "    "))
    sys.stdout.flush()
