"""A monitor's recording as a page or as a chart."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from tms import files
from tms.explanations import page
from tms.solvers.monitoring.times import shown
from tms.text import printable

from .recording import Recording

_MOST_GRAPHS = 50
_MOST_EVENTS = 1000
_MOST_ROWS = 40  # of the chart
_MARGIN = 1.01  # of the axis, so that what happens in the last row shows


def write_page(recording: Recording, path: Path) -> None:
    events = recording.events[-_MOST_EVENTS:]
    listed = [
        (shown(e.time), e.alarm.id, e.kind, ", ".join(map(str, e.alarm.suspects[:4])))
        for e in events
    ]
    alarms = list({event.alarm.id: event.alarm for event in events}.values())[-_MOST_GRAPHS:]
    end, title = _MARGIN * recording.end or 1.0, "Signals, commands and alarms"
    sections = [
        page.timeline(title, recording.rows(), end, recording.ticks(), recording.traces()),
        page.table(
            "Events" if events else "No alarm", ["Time", "Alarm", "Event", "Suspects"], listed
        ),
        *(page.graph(a.explanation, f"Alarm {a.id}: {a.explanation.summary}") for a in alarms),
    ]
    files.write_atomically(path, [page.render(recording.model.name, sections)])


def write_chart(recording: Recording, figure: Any, path: Path) -> None:
    traces, rows = recording.traces(), dict(list(recording.rows().items())[-_MOST_ROWS:])
    heights = [0.65] * len(traces) + [0.3 * max(1, len(rows))]
    figure.set_size_inches(11, 1 + sum(heights))
    grid = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
    *charts, bands = grid[:, 0]
    for axes, trace in zip(charts, traces, strict=True):
        times, numbers = zip(*trace.points, strict=True)
        axes.plot(times, numbers, linewidth=0.7)
        for threshold in trace.thresholds:
            axes.axhline(threshold, color="firebrick", linestyle="--", linewidth=0.7)
        axes.set_ylabel(
            printable(trace.name), rotation=0, ha="right", va="center", parse_math=False
        )
    end = _MARGIN * recording.end or 1.0
    for place, runs in enumerate(rows.values()):
        stops = [run[0] for run in runs[1:]] + [end]
        for (start, text, is_fault), stop in zip(runs, stops, strict=True):
            if text:
                colour = "lightcoral" if is_fault else "lightsteelblue"
                bands.barh(place, max(stop - start, end / 500), left=start, color=colour)
            if text and (is_fault or stop - start > end / 20):
                label = bands.text(start, place, f" {printable(text)}", va="center", fontsize=8)
                label.set(parse_math=False, clip_on=True)
    bands.set_yticks(range(len(rows)), list(map(printable, rows)), parse_math=False)
    bands.set_xticks(*zip(*recording.ticks(), strict=True))
    bands.set(xlim=(0, end), ylim=(max(1, len(rows)) - 0.5, -0.5), xlabel="time")
    figure.suptitle(printable(recording.model.name), parse_math=False)
    figure.savefig(path)
