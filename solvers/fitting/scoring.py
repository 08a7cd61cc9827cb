"""Holds a monitor's alarms against a column of labels. A row is alarmed while any alarm stands."""

from __future__ import annotations

from typing import Any

import attrs

from tms import InputError, files
from tms.errors import brief
from tms.models import Model
from tms.models.logs.times import Time, seconds_between
from tms.models.telemetry import LogFormat, Signal

from ..monitoring.session import Session


@attrs.define
class Stretch:
    """Of faulty rows. The delay is in seconds, and None if no alarm stood in it."""

    start: Time
    end: Time
    rows: int = 0
    found: int = 0
    delay: float | None = None
    alarms: set[int] = attrs.field(factory=set)  # the ids of those that stood in it


@attrs.define
class Score:
    stretches: list[Stretch] = attrs.field(factory=list)
    healthy: int = 0  # rows
    false_alarms: int = 0  # those of them that are alarmed

    def __add__(self, other: Score) -> Score:
        rows = self.healthy + other.healthy, self.false_alarms + other.false_alarms
        return Score(self.stretches + other.stretches, *rows)

    @property
    def faulty(self) -> int:
        return sum(each.rows for each in self.stretches)

    @property
    def found(self) -> int:
        return sum(each.found for each in self.stretches)

    @property
    def f1(self) -> float | None:
        total = self.faulty + self.found + self.false_alarms
        return 2 * self.found / total if total else None


def score(
    model: Model, log: Any, labels: str, given: LogFormat, lenient: bool = False, skip: int = 0
) -> Score:
    """A label other than 0 or false marks a fault, and holds until the next.

    The first `skip` rows are monitored, but not counted.
    """
    session = Session(attrs.evolve(model, signals={"": Signal(labels), **model.signals}))
    column, result, stretch, row = session.dataflow.columns[labels], Score(), None, session.last_row
    for events in session.follow(log, lenient, given):
        if row is session.last_row:  # a stream is silent
            continue
        row, skip = session.last_row, skip - 1
        if skip >= 0:
            continue
        time, standing = row[1], {alarm.id for alarm in session.alarms}
        if not column.value:
            result.healthy += 1
            result.false_alarms += bool(standing)
            stretch = None
            continue
        if stretch is None:
            result.stretches.append(stretch := Stretch(time, time))
        else:  # one may have come and gone since the last row
            stretch.alarms.update(each.alarm.id for each in events if each.kind == "raised")
        stretch.alarms |= standing
        stretch.end = time
        stretch.rows += 1
        stretch.found += bool(standing)
        if stretch.alarms and stretch.delay is None:
            stretch.delay = seconds_between(stretch.start, time)
    if column.value is None:
        file = files.label(log) if isinstance(log, str) else None
        raise InputError(f"the log has no labels in a column {brief(labels)}", file)
    return result
