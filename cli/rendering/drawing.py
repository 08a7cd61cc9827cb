"""A monitor's recording as a page or as a chart."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from tms import files
from tms.explanations import page
from tms.models.logs.times import shown
from tms.solvers import Event
from tms.text import printable

from .recording import MOST_ALARMS, SignalRecording, View

_MOST_ROWS = 40  # of the chart
_UNFOLDED = 3  # alarms
_MARGIN = 1.01  # of the axis, so that what happens in the last row shows


def _timeline(title: str, view: View) -> page.Section:
    return page.timeline(title, view.rows, _MARGIN * view.length or 1.0, view.ticks, view.traces)


def _suspects(event: Event) -> str:
    return ", ".join(map(str, event.alarm.suspects[:4])) or "nothing in the model explains it"


def _has_ended(event: Event) -> bool:
    return event.kind in ("cleared", "withdrawn")


def _status(event: Event) -> str:
    status = f"{event.kind} at {shown(event.time)}" if _has_ended(event) else "stands"
    return status + ", acknowledged" * event.alarm.acknowledged + ", inexact" * (not event.exact)


def _alarm(recording: SignalRecording, event: Event, is_open: bool) -> page.Section:
    alarm, view = event.alarm, recording.close_up(event)
    lines = [f"Suspects: {_suspects(event)}", f"Raised at {shown(alarm.since)}; {_status(event)}"]
    parts = [_timeline("The signals behind it", view)] if view else []
    title = f"Alarm {alarm.id}: {alarm.explanation.summary}"
    return page.group(title, lines, [*parts, page.graph(alarm.explanation, "Why")], is_open)


def write_page(recording: SignalRecording, path: Path) -> None:
    """The alarms that stand come first, and of each kind the latest."""
    latest = sorted(recording.latest(), key=lambda event: (_has_ended(event), -event.alarm.id))
    alarms = [
        (e.alarm.id, e.alarm.explanation.summary, _suspects(e), shown(e.alarm.since), _status(e))
        for e in latest
    ]
    events = [(shown(e.time), e.alarm.id, e.kind, _suspects(e)) for e in recording.events]
    columns = ["Alarm", "Symptom", "Suspects", "Raised", "Status"] * bool(alarms)
    sections = [
        page.table("Alarms" if alarms else "No alarm", columns, alarms),
        *(_alarm(recording, e, n < _UNFOLDED) for n, e in enumerate(latest[:MOST_ALARMS])),
        _timeline("The whole log", recording.whole()),
        *[page.table("Events", ["Time", "Alarm", "Event", "Suspects"], events)] * bool(events),
    ]
    files.write_atomically(path, [page.render(recording.model.name, sections)])


def write_chart(recording: SignalRecording, figure: Any, path: Path) -> None:
    view = recording.whole()
    traces, rows = view.traces, dict(list(view.rows.items())[-_MOST_ROWS:])
    heights = [0.65] * len(traces) + [0.3 * max(1, len(rows))]
    figure.set_size_inches(11, 1 + sum(heights))
    grid = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)
    *charts, bands = grid[:, 0]
    for axes, trace in zip(charts, traces, strict=True):
        times, numbers = zip(*trace.points, strict=True)
        axes.plot(times, numbers, linewidth=0.7, drawstyle="steps-post")
        for threshold in trace.thresholds:
            axes.axhline(threshold, color="firebrick", linestyle="--", linewidth=0.7)
        axes.set_ylabel(
            printable(trace.name), rotation=0, ha="right", va="center", parse_math=False
        )
    end = _MARGIN * view.length or 1.0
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
    bands.set_xticks(*zip(*view.ticks, strict=True))
    bands.set(xlim=(0, end), ylim=(max(1, len(rows)) - 0.5, -0.5), xlabel="time")
    figure.suptitle(printable(recording.model.name), parse_math=False)
    figure.savefig(path)
