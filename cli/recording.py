"""What a monitor saw and said over one log, kept small enough to draw."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta

from tms.explanations.page import Run, Trace
from tms.models import Model
from tms.models.arithmetic import names_in
from tms.models.model import fault_modes
from tms.models.readers.shapes import as_float
from tms.models.values import match_value
from tms.solvers import Event, Monitor
from tms.solvers.monitoring.times import Time, seconds_between, shown

_MOST_POINTS = 2000  # of a trace
_MOST_RUNS = 2000  # of a row; later changes are not drawn
_MOST_TRACES = 24
_REACH = 4  # times a signal's own range, within which its thresholds are drawn
Point = tuple[float, float]


class _Envelope:
    """The least and the greatest number of each stretch of time, so that no spike is lost."""

    def __init__(self) -> None:
        self._width = 0.001  # seconds
        self._extremes: dict[float, tuple[Point, Point]] = {}

    def add(self, time: float, number: float) -> None:
        point = time, number
        low, high = self._extremes.get(key := time // self._width, (point, point))
        self._extremes[key] = point if number < low[1] else low, point if number > high[1] else high
        if 2 * len(self._extremes) > _MOST_POINTS:
            points, self._extremes = self.points(), {}
            self._width = 4 * max(self._width / 2, (time - points[0][0]) / _MOST_POINTS)
            for each in points:
                self.add(*each)

    def points(self) -> list[Point]:
        return sorted({point for pair in self._extremes.values() for point in pair})


def _trace(title: str, points: list[Point], thresholds: tuple[float, ...]) -> Trace:
    """A threshold so far away that drawing it would flatten the signal is named instead."""
    low, high = min(number for _, number in points), max(number for _, number in points)
    reach = _REACH * (high - low) or math.inf
    near = [each for each in thresholds if low - reach <= each <= high + reach]
    if thresholds and not near:
        title += f" (threshold {min(thresholds, key=lambda each: abs(each - low)):g})"
    return Trace(title, points, near)


class Recording:
    """Times are seconds since the first row."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.events: list[Event] = []
        self.end = 0.0
        self._first: Time | None = None
        self._envelopes: dict[str, _Envelope] = defaultdict(_Envelope)  # by observable or column
        self._rows: dict[str, list[Run]] = {}
        self._faulty = {name: fault_modes(part) for name, part in model.components.items()}

    @property
    def has_rows(self) -> bool:
        return self._first is not None

    def add(self, time: Time, row: Mapping[str, object], monitor: Monitor) -> None:
        self._first = time if self._first is None else self._first
        now = self.end = self.seconds(time)
        for name, cell in row.items():
            if name in self.model.commands:
                value = match_value(cell, domain := self.model.commands[name])
                self._note(f"{name} (command)", now, "" if value == domain[0] else value or "")
            elif math.isfinite(number := as_float(cell)):
                self._envelopes[name].add(now, number)
        for name, signal in monitor.signals.items():
            if signal is not None:
                self._envelopes[f" {name}"].add(now, signal)
        for name in self.model.commands.keys() - row.keys():
            self._note(f"{name} (command)", now, "")
        for name, mode in monitor.modes.items():
            if mode not in self._faulty[name]:
                self._note(name, now, mode)

    def _note(self, name: str, now: float, text: str) -> None:
        runs = self._rows.setdefault(name, [(0.0, "" if now else text, False)])
        if runs[-1][1] != text and len(runs) < _MOST_RUNS:
            runs.append((now, text, False))

    def seconds(self, time: Time) -> float:
        return 0.0 if self._first is None else seconds_between(self._first, time)

    def ticks(self) -> list[tuple[float, str]]:
        """At round numbers of seconds, with the log's own times."""
        unit = 10.0 ** math.floor(math.log10(max(self.end, 0.01) / 10))
        stride = next(unit * each for each in (1, 2, 5, 10, 20) if self.end <= 8 * unit * each)
        first, places = self._first or 0.0, [i * stride for i in range(int(self.end / stride) + 1)]
        if isinstance(first, float):
            return [(at, shown(first + at)) for at in places]
        return [(at, f"{first + timedelta(seconds=at):%m-%d %H:%M:%S}") for at in places]

    def traces(self) -> list[Trace]:
        """The raw columns, then the signals that alarms cite, each with its thresholds."""
        model, traces = self.model, {}
        gauges = {name: gauge for name, gauge in model.gauges.items() if gauge.signal}
        signals = [*model.signals.values(), *(g.signal for g in gauges.values() if g.signal)]
        for column in sorted({name for each in signals for name in names_in(each.expression)}):
            gauge = gauges.get(column)
            is_raw = (
                gauge
                and gauge.signal
                and gauge.signal.expression == column
                and not gauge.signal.baseline
            )
            traces[column] = column, gauge.thresholds if gauge and is_raw else None
        cited = [event.alarm.explanation.observable for event in self.events]
        for name in [name for name in gauges if name in cited or len(gauges) <= _MOST_TRACES // 2]:
            if traces.get(name, ("", None))[1] is None:
                traces[f" {name}"] = f"{name} (derived)", gauges[name].thresholds
        drawn = [
            _trace(title, self._envelopes[key].points(), thresholds or ())
            for key, (title, thresholds) in traces.items()
            if key in self._envelopes
        ]
        return drawn[-_MOST_TRACES:]

    def rows(self) -> dict[str, list[Run]]:
        """The commands and healthy modes that change, then each alarm as it is now understood."""
        rows = {name: runs for name, runs in self._rows.items() if runs[1:]}
        for event in self.events:
            alarm, is_real = event.alarm, event.kind != "withdrawn"
            text = str(alarm.suspects[0]) if alarm.suspects else "unexplained"
            runs = [
                (0.0, "", False),
                (self.seconds(alarm.since), text if is_real else "withdrawn", is_real),
            ]
            has_ended = event.kind in ("cleared", "withdrawn")
            rows[f"alarm {alarm.id}"] = runs + [(self.seconds(event.time), "", False)] * has_ended
        return rows
