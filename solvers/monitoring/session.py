"""A monitor as the command line runs it: one that can be stopped between rows, and looked into."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from tms import files
from tms.models.logs.times import Time
from tms.models.telemetry import LogFormat

from .alarms import Event
from .dataflow import Dataflow
from .monitor import Monitor


class Session(Monitor):
    def follow(self, log: files.Source, lenient: bool, given: LogFormat) -> Iterator[list[Event]]:
        """The events of each row, and of each moment of silence. It is whole between any two."""
        return self._follow(self._log(log, lenient, given))

    def take(self, now: float, time: Time, samples: dict[str, Any]) -> None:
        """A row that has been read already, with its seconds since the first."""
        self._take(now, time, samples)

    def situation(self, observables: Iterable[str]) -> tuple[dict[str, str], frozenset[str]]:
        return self._scheduler.situation(observables)

    @property
    def last_row(self) -> tuple[float, Time]:
        """Its seconds and its time, as a new object for each row."""
        return self._rows[-1]

    @property
    def dataflow(self) -> Dataflow:
        return self._scheduler.dataflow

    @property
    def is_known_inexact(self) -> bool:
        """As of the last step, at no cost."""
        return self._tracker.is_rough

    @property
    def acts(self) -> Mapping[str, str]:
        """The commands in the cells of the last row."""
        return self._scheduler.cells

    @property
    def time(self) -> Time:
        return self._dated(self._scheduler.now)

    def dated(self, now: float) -> Time:
        return self._dated(now)

    def cited(self, event: Event) -> list[str]:
        return self._tracker.cited(event.alarm.explanation)

    def watch(self, watcher: Callable[[float, list[Event]], None]) -> None:
        """It is called after each moment, with its seconds since the first row and its events."""
        self._scheduler.watcher = watcher
