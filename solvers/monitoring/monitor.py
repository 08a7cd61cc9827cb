"""Watches a plant's raw telemetry, and raises alarms."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from time import monotonic
from typing import Any, Self

import attrs

from tms import UsageError, files, saving
from tms.errors import brief
from tms.kernel.arguments import collection
from tms.models import Model, ModelError, ReadingError
from tms.models.columns import blank_errors, column_errors, columns_of
from tms.models.logs.cells import CellReader
from tms.models.logs.dates import PATTERNS
from tms.models.logs.reading import Log
from tms.models.logs.times import Time, as_json, as_time, backwards, seconds_between, shifted, shown
from tms.models.model import require_usable
from tms.models.readers.tables import is_label, warn_of_misspellings
from tms.models.telemetry import LogFormat
from tms.models.values import as_mapping, checked_name, spell

from ..batches import run_batch
from ..estimation.belief import Belief, NoStateError, State
from ..estimation.tracking import Tracker
from ..simulation.checking import check_model
from .alarms import Alarm, Event
from .migration import migrated
from .scheduling import Scheduler

_SAVED = "itms monitor"
_VERSION = 3  # of a saved one
_MOST_TICKS = 2**53  # so that a time tells its tick
_LATENCY = 0.5  # seconds by which a row of a live stream may be later than the last one was


class NoStartError(ModelError, NoStateError):
    """The model fits no state before anything has been read."""


class Monitor:
    """Reads numbers as the model says, follows the modes, and reports changes in the alarms."""

    def __init__(self, model: Model) -> None:
        require_usable(model)
        for error in blank_errors(model) + column_errors(model):
            raise error
        try:
            self._prepare(Tracker(model, likelihood="consistency"))
        except NoStateError:
            for problem in [each for each in check_model(model) if each.explanation][:1]:
                refusal = NoStartError(problem.cause, problem.file, problem.line)
                refusal.explanation = problem.explanation
                raise refusal from None
            raise

    def _prepare(self, tracker: Tracker) -> None:
        self.model = tracker.model
        self._tracker, self._scheduler = tracker, Scheduler(tracker, self._dated)
        self._columns = columns_of(self.model)
        self._cells = CellReader(self._columns, self.model.log.missing)
        self._acts = [name for name in self.model.commands if self._columns.get(name)]
        self._first: Time | None = None
        self._repeated = 0.0  # seconds by which the log's clock has been put back since
        self._rows: list[tuple[float, Time]] = [(0.0, 0.0)]  # the last two, in seconds and as given
        self._patterns = list(PATTERNS)  # of dates, which the logs so far have left in question

    @property
    def alarms(self) -> list[Alarm]:
        """Those that stand, oldest first."""
        return [case.alarm for case in self._scheduler.lifecycle.cases]

    @property
    def modes(self) -> dict[str, str]:
        """Each component's mode, with no fault that evidence does not call for."""
        return dict(self._scheduler.lifecycle.modes)

    @property
    def signals(self) -> dict[str, float | None]:
        """By observable or command that has thresholds, the number that is compared with them."""
        readers = (self._scheduler.dataflow.readers | self._scheduler.dataflow.levels).items()
        return {name: each.source.value for name, each in readers if each.gauge.thresholds}

    @property
    def exact(self) -> bool:
        """As a belief's."""
        self._scheduler.ticker.catch_up()
        return self._tracker.is_exact

    def marginal(self, component: str) -> dict[str, float]:
        """A component's modes with their probabilities, in which age counts too."""
        self._scheduler.ticker.catch_up()
        return self._tracker.marginal(component)

    def belief(self, alarm: Alarm) -> Belief:
        """A state for each of an alarm's suspects, in their order, for a `Planner`."""
        lifecycle, total = (
            self._scheduler.lifecycle,
            sum(each.probability for each in alarm.suspects),
        )
        named = {name for each in alarm.suspects for name in each.faults}
        others = {
            name for case in lifecycle.cases if case.alarm.id != alarm.id for name in case.faults
        }
        modes = lifecycle.modes | {name: lifecycle.healthy[name] for name in named - others}
        return Belief(State(modes | s.faults, s.probability / total, []) for s in alarm.suspects)

    def acknowledge(self, alarm: Alarm | int) -> None:
        """It stands, with `acknowledged` true, until it is cleared or revised. Its id will do."""
        number = alarm.id if isinstance(alarm, Alarm) else alarm
        if type(number) is not int or not self._scheduler.lifecycle.acknowledge(number):
            raise UsageError(f"no alarm {brief(number)} stands")

    def repair(self, component: str) -> list[Event]:
        """It was repaired or replaced, and starts anew. The alarms that it explains are cleared."""
        return self._scheduler.repair(checked_name(component, self.model.components, "component"))

    def update(self, time: object, columns: Mapping[str, object] | None = None) -> list[Event]:
        """Take the samples and commands of one moment, given in seconds or as a date.

        A column that is left out or empty has no sample, and one that the model does not use is
        passed over. With none at all, only time passes. After a `ReadingError` the monitor is as
        it was.
        """
        moment, row = as_time(time), as_mapping(columns, "column")
        now = self._seconds(moment)
        samples, causes = self._cells.read(row)
        if causes:
            raise ReadingError(causes[0])
        if self._first is None:
            unknown = [t for t in map(spell, row) if t not in self._columns and not is_label(t)]
            warn_of_misspellings(unknown, [n for n in self._columns if n not in row], None, None)
        return self._take(now, moment, samples)

    def flush(self) -> list[Event]:
        """At the end of a log: weigh what waits for slower sensors, and clear what has gone."""
        return self._scheduler.flush()

    def run(
        self,
        rows: Any,
        *,
        lenient: bool = False,
        time: str | Iterable[str] | None = None,
        time_format: str | None = None,
        zone: str | None = None,
    ) -> Iterator[Event]:
        """Yield the events of mappings, of a data frame, or of a whole log file, which is flushed.

        If `lenient`, a bad row or cell is passed over with a warning. `time`, `time_format` and
        `zone` settle what the content cannot, and go before those of the model's `log`.
        """
        log = self._log(rows, lenient, log_format(self.model, time, time_format, zone))
        for events in self._follow(log):
            yield from events
        if log.file:
            yield from self.flush()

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
        times = None if self._first is None else [as_json(self._first), as_json(self._rows[-1][1])]
        return {
            "estimator": self._tracker.__getstate__(),
            "driver": _as_strict_json(self._scheduler.dump()),
            "times": times,
            "log": [self._repeated, list(self._patterns)],
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        tracker = Tracker.__new__(Tracker)
        tracker.__setstate__(state["estimator"])
        self._prepare(tracker)
        repeated, patterns = state.get("log", (0.0, PATTERNS))
        self._repeated, self._patterns = float(repeated), [p for p in PATTERNS if p in patterns]
        if state["times"] is not None:
            self._first, last = map(as_time, state["times"])
            self._rows = [(self._seconds(last), last)]
        scheduler, now = self._scheduler, self._rows[-1][0]
        dumped = migrated(state, scheduler.dataflow, now) if "panel" in state else state["driver"]
        scheduler.restore(dumped, self._first is not None)

    def _seconds(self, moment: Time, repeated: float = 0.0) -> float:
        """Since the first row."""
        if self._first is None:
            return 0.0
        now = seconds_between(self._first, moment) + self._repeated + repeated
        if now < self._rows[-1][0]:
            raise ReadingError(backwards(self._rows[-1][1], moment))
        if now > _MOST_TICKS * self.model.period:
            raise ReadingError(f"{shown(moment)} is over 2^53 periods after the first row")
        return now

    def _dated(self, now: float) -> Time:
        seconds, time = self._rows[-1] if now >= self._rows[-1][0] else self._rows[0]
        return time if now == seconds else shifted(time, now - seconds)

    def _take(self, now: float, moment: Time, samples: dict[str, Any]) -> list[Event]:
        self._first = moment if self._first is None else self._first
        self._rows = [self._rows[-1], (now, moment)]
        commands = {name: samples.pop(name) for name in self._acts if name in samples}
        return self._scheduler.take(now, samples, commands)

    def _log(self, rows: Any, lenient: bool, given: LogFormat) -> Log:
        after = None if self._first is None else self._rows[-1][1]
        return Log(rows, self.model, given, lenient, after, self._patterns)

    def _follow(self, log: Log) -> Iterator[list[Event]]:
        """The events of each row, and of each look at the wall clock while a stream is silent."""
        arrival = None
        for row in log.rows():
            if row is None:
                silence = 0.0 if arrival is None else monotonic() - arrival - _LATENCY
                yield self._scheduler.run_until(self._rows[-1][0] + silence) if silence > 0 else []
                continue
            try:
                now = self._seconds(row.time, row.repeated)
            except ReadingError as error:
                log.refuse(str(error), row.line)
                continue
            self._repeated += row.repeated
            yield self._take(now, row.time, row.cells)
            arrival = monotonic()


def log_format(
    model: Model, time: str | Iterable[str] | None, time_format: str | None, zone: str | None
) -> LogFormat:
    """The model's, with whichever of these are given."""
    given: dict[str, Any] = {"time_format": time_format, "zone": zone}
    if not all(each is None or isinstance(each, str) for each in given.values()):
        raise UsageError("time_format and zone are given as text")
    if time is not None:
        given["time"] = list(map(spell, time if isinstance(time, list | tuple) else [time]))
    return attrs.evolve(model.log, **{key: each for key, each in given.items() if each})


def _as_strict_json(dumped: Any) -> Any:
    """With infinite times as text, which `float` reads back."""
    if isinstance(dumped, dict):
        return {key: _as_strict_json(each) for key, each in dumped.items()}
    if isinstance(dumped, list | tuple):
        return list(map(_as_strict_json, dumped))
    return str(dumped) if isinstance(dumped, float) and not math.isfinite(dumped) else dumped


def _events_of(monitor: Monitor, log: Any) -> list[Event]:
    own = copy.copy(monitor)
    return [*own.run(log), *own.flush()]
