"""`tms fit` and `tms score`."""

from __future__ import annotations

import json
import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from tms import files
from tms.models import load
from tms.models.logs.times import as_json, shown
from tms.solvers.fitting import scoring
from tms.solvers.monitoring.monitor import log_format
from tms.text import printable

from ..rendering.terminal import Reporter, say
from .options import JsonFlag, Lenient, ModelFile, TimeColumn, TimeFormat, Zone


def fit(
    log: Annotated[str, typer.Argument(help="A log of the plant while it is healthy.")],
    model: Annotated[
        str | None, typer.Option(help="A sketch to fill in. Without one, a model is drafted.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the model here, not to stdout.")
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(help="Leave a column out of a draft. May be repeated.")
    ] = None,
    lenient: Lenient = False,
    time: TimeColumn = None,
    time_format: TimeFormat = None,
    zone: Zone = None,
) -> None:
    """Learn a model's numbers from a healthy log, and print how well each signal is predicted."""
    from tms.solvers.fitting.fitting import fit_log  # so that only this command loads numpy

    with Reporter() as reporter:

        def progress(rows: int) -> None:
            reporter.report(partial("{:,} rows".format, rows))

        fitted = fit_log(log, model, ignore or (), lenient, (time, time_format, zone), progress)
    if output:
        files.write_atomically(output, [fitted.model.text or ""])
    else:
        print(fitted.model.text, end="")
    lines = [
        f"{name}: {max(explained, 0):.1%} predicted, with an error of {error:.3g} on {rows:,} rows"
        for name, rows, explained, error in fitted.qualities
    ]
    for name in fitted.learned if model else ():
        gauge = fitted.model.gauges[name]
        numbers = ", ".join(f"{each:g}" for each in gauge.thresholds or [gauge.stuck])
        lines.append(f"{name}: {'thresholds' if gauge.thresholds else 'stuck'} {numbers}")
    for line in lines:
        print(printable(line), file=sys.stdout if output else sys.stderr)


def score(
    model: ModelFile,
    logs: Annotated[list[str], typer.Argument(help="Labelled logs, which are counted together.")],
    labels: Annotated[str, typer.Option(help="The column that is not 0 or false in faulty rows.")],
    skip: Annotated[int, typer.Option(min=0, help="Do not count each log's first rows.")] = 0,
    is_json: JsonFlag = False,
    lenient: Lenient = False,
    time: TimeColumn = None,
    time_format: TimeFormat = None,
    zone: Zone = None,
) -> None:
    """Compare the monitor's alarms with a column of labels."""
    loaded = load(model)
    given = log_format(loaded, time, time_format, zone)
    scores = [scoring.score(loaded, log, labels, given, lenient, skip) for log in logs]
    total = sum(scores, scoring.Score())
    stretches = [(log, s) for log, each in zip(logs, scores, strict=True) for s in each.stretches]
    if is_json:
        counts = {
            key: getattr(total, key) for key in ("faulty", "found", "healthy", "false_alarms", "f1")
        }
        print(json.dumps(counts | {"stretches": [_as_json(*each) for each in stretches]}))
        return
    say(f"found: {_share(total.found, total.faulty)} faulty rows")
    say(f"false alarms: {_share(total.false_alarms, total.healthy)} healthy rows")
    say(f"F1: {'none' if total.f1 is None else format(total.f1, '.2f')}")
    for log, each in stretches:
        alarms = f"{len(each.alarms)} alarm{'s' * (len(each.alarms) != 1)}"
        verdict = "missed" if each.delay is None else f"found after {each.delay:g} s"
        say(
            f"{log}: " * bool(logs[1:])
            + f"{shown(each.start)} to {shown(each.end)}: {verdict}, {alarms}"
        )


def _share(part: int, whole: int) -> str:
    return f"{part / whole:.1%}, {part:,} of {whole:,}" if whole else "there are no"


def _as_json(log: str, stretch: scoring.Stretch) -> dict[str, Any]:
    times = {"start": as_json(stretch.start), "end": as_json(stretch.end)}
    return {"log": log, **attrs.asdict(stretch), **times, "alarms": len(stretch.alarms)}
