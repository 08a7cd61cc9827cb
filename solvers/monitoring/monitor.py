"""Watches a plant's raw telemetry, and raises alarms."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, Self

from tms import InputError, files, saving
from tms.errors import brief, did_you_mean
from tms.kernel.arguments import collection
from tms.models import Model, ReadingError
from tms.models.logs import log_rows, time_title
from tms.models.readers.documents import sound
from tms.models.readers.tables import TIME_TITLES
from tms.models.values import as_mapping, as_rows, is_frame
from tms.text import some

from ..diagnosis.batches import run_batch
from ..estimation.belief import Belief, State
from ..estimation.tracking import Tracker
from .alarms import Alarm, Event
from .driving import Driver
from .panel import Panel
from .times import Time, as_json, as_time, seconds_between, shown

_SAVED = "itms monitor"
_VERSION = 2  # of a saved one. Only the estimator within differs from version 1.


class Monitor:
    """Reads numbers as the model says, follows the modes, and reports changes in the alarms."""

    def __init__(self, model: Model) -> None:
        self._prepare(Tracker(model, likelihood="consistency"))

    def _prepare(self, tracker: Tracker) -> None:
        self.model = tracker.model
        self._tracker = tracker
        self._panel = Panel(self.model)
        self._driver = Driver(tracker, self._panel)
        self._names = dict.fromkeys([*self._panel.columns, *self.model.commands])
        self._first: Time | None = None
        self._last: Time = 0.0
        self._now = 0.0  # seconds since the first row
        self._title: Any = None  # of the column that last held the time

    @property
    def alarms(self) -> list[Alarm]:
        """Those that stand, oldest first."""
        return [case.alarm for case in self._driver.ledger.cases]

    @property
    def modes(self) -> dict[str, str]:
        """Each component's mode, with no fault that evidence does not call for."""
        return dict(self._driver.ledger.modes)

    @property
    def signals(self) -> dict[str, float | None]:
        """By observable that has thresholds, the number that is now compared with them."""
        readers = self._panel.readers.items()
        return {name: each.source.value for name, each in readers if each.gauge.thresholds}

    @property
    def exact(self) -> bool:
        """As a belief's."""
        return self._tracker.is_exact

    def marginal(self, component: str) -> dict[str, float]:
        """A component's modes with their probabilities, in which age counts too."""
        return self._tracker.marginal(component)

    def belief(self, alarm: Alarm) -> Belief:
        """A state for each of an alarm's suspects, in their order, for a `Planner`."""
        ledger, total = self._driver.ledger, sum(each.probability for each in alarm.suspects)
        named = {name for each in alarm.suspects for name in each.faults}
        others = {
            name for case in ledger.cases if case.alarm.id != alarm.id for name in case.faults
        }
        modes = ledger.modes | {name: ledger.healthy[name] for name in named - others}
        return Belief(State(modes | s.faults, s.probability / total, []) for s in alarm.suspects)

    def update(self, time: object, columns: Mapping[str, object] | None = None) -> list[Event]:
        """Take the samples and commands of one moment, given in seconds or as a date.

        A column that is left out or empty has no sample, and one that the model does not use is
        passed over. After a `ReadingError` the monitor is as it was.
        """
        moment = as_time(time)
        now = 0.0 if self._first is None else seconds_between(self._first, moment)
        if now < self._now:
            raise ReadingError(f"time runs backwards, from {shown(self._last)} to {shown(moment)}")
        row = as_mapping(columns, "column")
        samples, commands = self._panel.checked(row)
        if self._first is None:
            self._first = moment
            self._warn_of_misspellings(row)
        self._last, self._now = moment, now
        return self._driver.take(now, moment, samples, commands)

    def flush(self) -> list[Event]:
        """At the end of a log: weigh what waits for slower sensors, and clear what has gone."""
        return self._driver.flush(self._now, self._last)

    def run(self, rows: Any, *, lenient: bool = False) -> Iterator[Event]:
        """Yield the events of mappings with a "time", of a data frame, or of a whole log file.

        If `lenient`, a bad line of a file is passed over with a warning.
        """
        if isinstance(rows, str | os.PathLike):
            yield from self._run_file(rows, lenient)
            return
        if is_frame(rows) and not any(str(c).casefold() in TIME_TITLES for c in rows.columns):
            is_timed = (
                str(rows.index.name).casefold() in TIME_TITLES or rows.index.dtype.kind in "fmM"
            )
            rows = rows.rename_axis("time").reset_index() if is_timed else rows
        for row in as_rows(rows, "rows"):
            yield from self._take(as_mapping(row, "column"))

    def run_many(
        self, logs: Iterable[Any], *, executor: Executor | None = None
    ) -> list[list[Event] | Exception]:
        """The events of each log, or the error that it met, each on a copy of this monitor."""
        return run_batch(partial(_events_of, self), list(collection(logs, "logs")), executor, None)

    def save(self, path: files.Source) -> None:
        """Write the model and all that is known to one file, atomically."""
        saving.write(path, _SAVED, self.__getstate__(), _VERSION)

    @classmethod
    def load(cls, path: files.Source) -> Self:
        """Read what `save` wrote, and continue from there. No code in the file runs."""
        with saving.reading(path, _SAVED, _VERSION) as state:
            monitor = cls.__new__(cls)
            monitor.__setstate__(state)
            return monitor

    def __getstate__(self) -> dict[str, Any]:
        return {
            "estimator": self._tracker.__getstate__(),
            "panel": self._panel.dump(),
            "driver": self._driver.dump(),
            "times": None if self._first is None else [as_json(self._first), as_json(self._last)],
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        tracker = Tracker.__new__(Tracker)
        tracker.__setstate__(state["estimator"])
        self._prepare(tracker)
        self._panel.restore(state["panel"])
        self._driver.restore(state["driver"])
        if state["times"] is not None:
            self._first, self._last = map(as_time, state["times"])
            self._now = seconds_between(self._first, self._last)

    def _take(self, row: Mapping[Any, Any]) -> list[Event]:
        if self._title not in row:
            self._title = time_title(row, self._names)
        return self.update(row[self._title], row)

    def _run_file(self, source: files.Source, lenient: bool) -> Iterator[Event]:
        file, seen = files.label(source), set[str]()
        for row in log_rows(source, self._names, lenient):
            try:
                events = self._take(sound(row))
            except (InputError, ReadingError) as error:
                if error is not row and isinstance(error, InputError):  # the model is at fault
                    raise
                cause = getattr(error, "cause", str(error))
                if not lenient:
                    raise InputError(cause, file, row.line) from None
                files.warn(f"{cause} (the line is passed over)", file, row.line)
                continue
            seen.update(sound(row))
            yield from events
        if seen.isdisjoint(self._names):
            raise InputError("the log holds no sample of the model's columns", file, 1)
        if absent := [name for name in self._panel.columns if name not in seen]:
            files.warn(f"the log holds no sample of {some(absent)}", file)
        yield from self.flush()

    def _warn_of_misspellings(self, row: Mapping[Any, Any]) -> None:
        absent = [name for name in self._names if name not in row]
        for title in row:
            if title not in self._names and str(title).casefold() not in TIME_TITLES:
                hint = did_you_mean(title, absent)
                if "did you mean" in hint:
                    files.warn(f"the unknown column {brief(title)} is passed over{hint}", None)


def _events_of(monitor: Monitor, log: Any) -> list[Event]:
    own = copy.copy(monitor)
    return [*own.run(log), *own.flush()]
