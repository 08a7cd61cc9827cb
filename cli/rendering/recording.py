"""What a monitor saw and said over one log, kept small enough to draw."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from tms.explanations.page import Run, SignalTrace
from tms.models.logs.times import shown
from tms.models.model import fault_modes
from tms.solvers import Event
from tms.solvers.monitoring.columns import Node
from tms.solvers.monitoring.gauges import GaugeReader
from tms.solvers.monitoring.session import Session

MOST_ALARMS = 50  # the latest, that keep their moments
_MOST_EVENTS = 1000
_MOST_POINTS = 2000  # of a trace
_MOST_RUNS = 2000  # of a row; later changes are not drawn
_MOST_TRACES, _CLOSE_TRACES = 24, 8  # of the whole log, and of one alarm
_BEFORE, _AFTER = 300, 100  # moments that are kept around the raising of an alarm
_REACH = 4  # times a signal's own range, within which its thresholds are drawn
_CLOCK_STRIDES = (1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 10_800, 21_600, 86_400, 604_800)
Point = tuple[float, float]
Moment = tuple[float, list[Any]]  # its time, and the value of each node


class View(NamedTuple):
    """A stretch of the log, with times from its start."""

    traces: list[SignalTrace]
    rows: dict[str, list[Run]]
    length: float
    ticks: list[tuple[float, str]]


class _Envelope:
    """The least, the greatest and the last number of each stretch, so that no spike is lost."""

    def __init__(self) -> None:
        self._width = 0.001  # seconds
        self._kept: dict[float, tuple[Point, Point, Point]] = {}

    def add(self, time: float, number: float) -> None:
        point = time, number
        low, high, _ = self._kept.get(key := time // self._width, (point, point, point))
        low, high = point if number < low[1] else low, point if number > high[1] else high
        self._kept[key] = low, high, point
        if 3 * len(self._kept) > _MOST_POINTS:
            points, self._kept = self.points(), {}
            self._width = max(2 * self._width, 6 * (time - points[0][0]) / _MOST_POINTS)
            for each in points:
                self.add(*each)

    def points(self) -> list[Point]:
        return sorted({point for kept in self._kept.values() for point in kept})


def _limits(node: Node) -> tuple[float, ...]:
    gauge = node.gauge if isinstance(node, GaugeReader) else None
    return () if gauge is None else (gauge.silent,) if gauge.silent else gauge.thresholds


def _trace(title: str, points: list[Point], thresholds: Sequence[float]) -> SignalTrace:
    """If all thresholds are so far as to flatten the signal, the nearest is named instead."""
    low, high = min(number for _, number in points), max(number for _, number in points)
    reach = _REACH * (high - low) or math.inf
    near = [each for each in thresholds if low - reach <= each <= high + reach]
    if thresholds and not near:
        title += f" (threshold {min(thresholds, key=lambda each: abs(each - low)):g})"
    return SignalTrace(title, points, near)


def _runs(changes: Iterable[tuple[float, str]]) -> list[Run]:
    runs: list[Run] = [(0.0, "", False)]
    for time, text in changes:
        runs += [(time, text, False)] * (text != runs[-1][1])
    return runs


class SignalRecording:
    """Times are seconds since the first row."""

    def __init__(self, session: Session) -> None:
        self.model, self._session, dataflow = session.model, session, session.dataflow
        self.events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self.end: float | None = None
        self._named: dict[Node, str] = {node: name for name, node in dataflow.signals.items()}
        self._named |= {node: name for name, node in dataflow.readers.items()}
        self._named |= {node: name for name, node in dataflow.columns.items()}
        self._places = {node: place for place, node in enumerate(self._named)}
        self._envelopes = [_Envelope() for _ in self._named]
        self._recent: deque[Moment] = deque(maxlen=_BEFORE)
        self._around: dict[int, tuple[float, int, list[Moment]]] = {}  # by alarm, with its room
        self._spans: dict[int, list[float]] = {}  # by alarm: the times of its events
        self._rows: dict[str, list[Run]] = {}
        self._faulty = {name: fault_modes(part) for name, part in self.model.components.items()}
        self._start = 0.0  # which is later in a log that goes on from a saved monitor
        session.watch(self._add)

    def _add(self, now: float, events: list[Event]) -> None:
        self._start, self.end = now if self.end is None else self._start, now
        values = [
            each.number if isinstance(each, GaugeReader) else each.value for each in self._named
        ]
        for envelope, value in zip(self._envelopes, values, strict=True):
            if isinstance(value, float):
                envelope.add(now, value)
        self._recent.append((now, values))
        for _, room, moments in self._around.values():
            moments += [(now, values)] * (len(moments) < room)
        for event in events:
            self._note_event(now, event)
        levels = {name: each.value for name, each in self._session.dataflow.levels.items()}
        acts = {**self._session.acts, **levels}
        for name, domain in self.model.commands.items():
            value = acts.get(name) or domain[0]
            self._note(f"{name} (command)", now, "" if value == domain[0] else value)
        for name, mode in self._session.modes.items():
            if mode not in self._faulty[name]:
                self._note(name, now, mode)

    def _note_event(self, now: float, event: Event) -> None:
        self.events.append(event)
        number = event.alarm.id
        self._spans.setdefault(number, [now, now])[1] = now
        self._around.setdefault(number, (now, len(self._recent) + _AFTER, list(self._recent)))
        for kept, most in (self._around, MOST_ALARMS), (self._spans, _MOST_EVENTS):
            if len(kept) > most:
                del kept[next(iter(kept))]

    def _note(self, name: str, now: float, text: str) -> None:
        runs = self._rows.setdefault(name, [(0.0, "" if now > self._start else text, False)])
        if runs[-1][1] != text and len(runs) < _MOST_RUNS:
            runs.append((now - self._start, text, False))

    def latest(self) -> list[Event]:
        """The last event of each alarm, and one to stand for each that is older than the log."""
        found = {event.alarm.id: event for event in self.events}
        for alarm in self._session.alarms:
            found.setdefault(alarm.id, Event(alarm.since, "raised", alarm))
        return [found[number] for number in sorted(found)]

    def _ticks(self, start: float, length: float) -> list[tuple[float, str]]:
        """At round times of the log's own clock."""
        first, unit = self._session.dated(start), 10.0 ** math.floor(math.log10(length or 1) - 1)
        strides = [unit * each for each in (1, 2, 5, 10, 20)]
        if not isinstance(first, float):
            strides = [*_CLOCK_STRIDES, length / 6]
            first = 3600 * first.hour + 60 * first.minute + first.second + first.microsecond / 1e6
        stride = next(each for each in strides if length <= 8 * each)
        offset = -first % stride
        places = [offset + i * stride for i in range(int((length - offset) // stride) + 1)]
        times = [self._session.dated(start + at) for at in places]
        texts = [shown(t) if isinstance(t, float) else f"{t:%m-%d %H:%M:%S}" for t in times]
        return [(0.0, "")] * (offset > 0) + list(zip(places, texts, strict=True))

    def _behind(self, event: Event) -> list[Node]:
        """The observables of its finding, and what the first of them is worked out from."""
        cited, dataflow = self._session.cited(event), self._session.dataflow
        nodes = [*(dataflow.readers[name] for name in cited), *dataflow.sources(cited[:1])]
        drawn = {
            node.source for node in nodes if isinstance(node, GaugeReader) and not node.gauge.silent
        }
        return [node for node in nodes if node in self._places and node not in drawn]

    def _title(self, node: Node) -> str:
        name = self._named[node]
        if isinstance(node, GaugeReader):
            return f"{name} (seconds of silence)" if node.gauge.silent else name
        return f"{name} (as logged)" if name in self._session.dataflow.readers else name

    def close_up(self, event: Event) -> View | None:
        """The signals that an alarm's finding rests on, around the time that it was raised."""
        if event.alarm.id not in self._around:
            return None
        raised, _, moments = self._around[event.alarm.id]
        start, traces, rows = moments[0][0], [], {}
        for node in self._behind(event)[:_CLOSE_TRACES]:
            values = [(time - start, each[self._places[node]]) for time, each in moments]
            if points := [point for point in values if isinstance(point[1], float)]:
                traces.append(_trace(self._title(node), points, _limits(node)))
            else:
                rows[self._title(node)] = _runs((time, text or "") for time, text in values)
        length = moments[-1][0] - start
        rows["alarm"] = [run for run in self._alarm_runs(event, raised, start) if run[0] <= length]
        return View(traces, rows, length, self._ticks(start, length))

    def _alarm_runs(self, event: Event, raised: float, start: float) -> list[Run]:
        """As it is now understood."""
        alarm, is_real = event.alarm, event.kind != "withdrawn"
        text = str(alarm.suspects[0]) if alarm.suspects else "unexplained"
        runs = [(0.0, "", False), (raised - start, text if is_real else "withdrawn", is_real)]
        if event.kind in ("cleared", "withdrawn"):
            runs.append((self._spans[alarm.id][1] - start, "", False))
        return runs

    def whole(self) -> View:
        """The symptoms, then other gauges and columns; commands and modes; and the alarms."""
        start, dataflow, latest = self._start, self._session.dataflow, self.latest()
        symptoms = [event.alarm.explanation.observable for event in reversed(latest)]
        readers = [dataflow.readers[name] for name in [*filter(None, symptoms), *dataflow.readers]]
        readers = [each for each in readers if _limits(each)]
        raw = {each.source for each in readers}
        traces: list[SignalTrace] = []
        for node in dict.fromkeys(
            [*readers, *(c for c in dataflow.columns.values() if c not in raw)]
        ):
            points = [(t - start, n) for t, n in self._envelopes[self._places[node]].points()]
            if points and len(traces) < _MOST_TRACES:
                traces.append(_trace(self._title(node), points, _limits(node)))
        rows = {name: runs for name, runs in self._rows.items() if runs[1:]}
        for event in latest:
            raised = self._spans.get(event.alarm.id, [start])[0]
            rows[f"alarm {event.alarm.id}"] = self._alarm_runs(event, raised, start)
        length = (self.end or 0.0) - start
        return View(traces, rows, length, self._ticks(start, length))
