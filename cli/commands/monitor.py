"""`tms monitor`."""

from __future__ import annotations

import json
import signal
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated

import attrs
import typer

from tms import InputError, TMSError, UsageError, files
from tms.models import Model, load
from tms.models.logs.times import as_json, shown
from tms.models.telemetry import LogFormat
from tms.solvers import Event
from tms.solvers.batches import run_batch
from tms.solvers.monitoring.monitor import log_format
from tms.solvers.monitoring.session import Session

from ..rendering.drawing import write_chart, write_page
from ..rendering.plot import new_figure
from ..rendering.recording import SignalRecording
from ..rendering.terminal import BAD_INPUT, Reporter, complain, say
from .options import HtmlFile, JsonFlag, Lenient, ModelFile, TimeColumn, TimeFormat, Zone

_REPORT_EVERY = 256  # rows
Show = Callable[[Event, str | None], None]


def monitor(
    model: ModelFile,
    logs: Annotated[list[str], typer.Argument(help="CSV, JSON Lines or Parquet; - streams.")],
    as_json: JsonFlag = False,
    explain: Annotated[bool, typer.Option("--explain", help="Say why each alarm is one.")] = False,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the signals and alarms to a file.")
    ] = None,
    html: HtmlFile = None,
    jobs: Annotated[int, typer.Option("--jobs", "-j", min=1, help="Processes for the logs.")] = 1,
    lenient: Lenient = False,
    state: Annotated[
        Path | None,
        typer.Option(help="Go on from this file if it exists, and write it at the end."),
    ] = None,
    time: TimeColumn = None,
    time_format: TimeFormat = None,
    zone: Zone = None,
) -> None:
    """Watch raw telemetry, and print a line whenever an alarm is raised, revised or ended."""
    if logs[1:] and (plot or html or state or "-" in logs):
        raise UsageError("--plot, --html, --state and - take one log")
    loaded, show = load(model), partial(_show, as_json, explain)
    given = log_format(loaded, time, time_format, zone)
    if logs[1:]:
        raise typer.Exit(_several(partial(_whole_log, loaded, lenient, given), logs, jobs, show))
    session = _resumed(loaded, state) if state else Session(loaded)
    figure, recording = (
        plot and new_figure(plot),
        SignalRecording(session) if plot or html else None,
    )
    with _deferred_signals() as received:
        try:
            with Reporter() as reporter:
                for count, events in enumerate(
                    _events(session, logs[0], lenient, given, not state)
                ):
                    for event in events:
                        show(event, None)
                    if count % _REPORT_EVERY == 0:
                        reporter.report(partial("at {}".format, shown(session.time)))
                    if received:
                        raise typer.Exit(128 + received[0])
        finally:  # what was read before a bad line or a signal is still worth keeping
            if state:
                session.save(state)
            if recording and html and recording.end is not None:
                write_page(recording, html)
            if recording and plot and recording.end is not None:
                write_chart(recording, figure, plot)


@contextmanager
def _deferred_signals() -> Iterator[list[int]]:
    """Notes Ctrl-C and SIGTERM, to stop the run between two rows. A second does not wait."""
    received: list[int] = []

    def note(number: int, _: object) -> None:
        received.append(number)
        signal.signal(number, signal.SIG_DFL)

    old = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received
    finally:
        for number, handler in old.items():
            signal.signal(number, handler)


def _resumed(model: Model, state: Path) -> Session:
    if not state.exists():
        session = Session(model)
        session.save(state)  # so that a path that cannot be written shows before the work is done
        return session
    session = Session.load(state)
    if session.model != attrs.evolve(model, name=session.model.name, log=session.model.log):
        cause = "it was saved with another model: give that one, or a new file to start afresh"
        raise InputError(cause, files.label(state))
    return session


def _events(
    session: Session, log: str, lenient: bool, given: LogFormat, is_whole: bool
) -> Iterator[list[Event]]:
    """Those of each row. A log that will go on is not flushed."""
    has_warned = False

    def checked(events: list[Event], is_inexact: bool) -> list[Event]:
        nonlocal has_warned
        if not has_warned and (is_inexact or not all(event.exact for event in events)):
            has_warned = True
            cause = f"by {shown(session.time)} the belief is inexact: its probabilities may be off"
            files.warn(cause, files.label(log))
        return events

    for events in session.follow(log, lenient, given):
        yield checked(events, session.is_known_inexact)
    if is_whole:
        yield checked(session.flush(), session.is_known_inexact)


def _whole_log(
    model: Model, lenient: bool, given: LogFormat, log: str
) -> tuple[list[Event], list[str], Exception | None]:
    """The events up to any error, the warnings, and that error."""
    events: list[Event] = []
    error = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            for some in _events(Session(model), log, lenient, given, is_whole=True):
                events += some
        except TMSError as found:
            error = found
    return events, [f"warning: {each.message}" for each in caught], error


def _several(
    job: Callable[[str], tuple[list[Event], list[str], Exception | None]],
    logs: list[str],
    jobs: int,
    show: Show,
) -> int:
    """Returns the exit code."""
    with (
        ProcessPoolExecutor(min(jobs, len(logs))) if jobs > 1 else nullcontext() as pool,
        Reporter() as reporter,
    ):
        results = run_batch(
            job, logs, pool, lambda n: reporter.report(lambda: f"{n} of {len(logs)} logs")
        )
    has_failed = False
    for log, result in zip(logs, results, strict=True):
        events, complaints, error = ([], [], result) if isinstance(result, Exception) else result
        for event in events:
            show(event, log)
        for each in [*complaints, *filter(None, [error])]:
            complain(each)
        has_failed |= error is not None
    return BAD_INPUT * has_failed


def _show(is_json: bool, explains: bool, event: Event, log: str | None) -> None:
    alarm = event.alarm
    if is_json:
        line = {
            "time": as_json(event.time),
            "event": event.kind,
            "alarm": alarm.id,
            "suspects": [attrs.asdict(each) for each in alarm.suspects],
            "readings": event.readings,
            "exact": event.exact,
        }
        extras = {"log": log, "explanation": explains and str(alarm.explanation)}
        print(json.dumps(line | {key: extra for key, extra in extras.items() if extra}))
    else:
        say(f"{log}: {event}" if log else event)
        if explains and event.kind == "raised":
            print(textwrap.indent(str(alarm.explanation).partition("\n")[2], "    "))
    sys.stdout.flush()
