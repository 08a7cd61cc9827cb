"""The one clock. It goes from *moment* to moment: to the next row, or to the first timer before it.

Each part says when its next timer is due: the dataflow (`persist`, `smooth`, `baseline`, `lag`,
`silent`), the synchroniser (`settle`), the ticker (`after`) and the lifecycle (clearing).
A row comes before the timers of its own time. Times here are seconds since the first row.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from tms.models.logs.times import Time

from ..estimation.tracking import Tracker
from .alarms import Event
from .columns import SLACK
from .commands import Commands
from .dataflow import Dataflow
from .gauges import GaugeReader
from .lifecycle import AlarmLifecycle
from .synchronising import Synchroniser
from .ticking import Ticker

_MOST_WAKES = 4000  # between two rows. A cycle of timers is then followed in one leap, unwatched.


class Scheduler:
    """`dated` gives a time as the log would have it."""

    def __init__(self, tracker: Tracker, dated: Callable[[float], Time]) -> None:
        self._tracker, self._dated, self._period = tracker, dated, tracker.model.period
        self._slack = min(SLACK, self._period / 1000)
        self.dataflow, self.lifecycle = Dataflow(tracker.model), AlarmLifecycle(tracker)
        self._synchroniser = Synchroniser(
            self.dataflow.readers, self.dataflow.horizon, tracker.circuits()
        )
        self._commands = Commands(tracker.model, self.dataflow.levels)
        self.ticker = Ticker(tracker, self._synchroniser, self.lifecycle)
        self.now = 0.0  # of the last moment
        self.cells: Mapping[str, str] = {}  # the commands of the last row
        self.watcher: Callable[[float, list[Event]], None] | None = None  # is told of each

    def take(self, now: float, samples: dict[str, Any], cells: Mapping[str, str]) -> list[Event]:
        """One row, with the cells that are commands. It is late if a stall has moved the clock."""
        now = max(now, self.now)
        events = self.run_until(now, samples)
        self.cells = cells
        return events + self._moment(now, samples, *self._commands.issued(cells, now))

    def run_until(self, end: float, coming: Mapping[str, Any] | None = None) -> list[Event]:
        """The timers before a time, up to which there are no samples but those `coming` then."""
        self.dataflow.expect(end, coming or ())
        ticker, events, wakes = self.ticker, list[Event](), 0
        while True:
            waking = ticker.wake * self._period
            timers = [self.dataflow.next_time(), self._synchroniser.next_time(self.now), waking]
            timers += (
                [self.lifecycle.next_time(self._synchroniser.is_read)]
                if self.lifecycle.cases
                else []
            )
            if (now := max(min(timers), self.now)) >= end - SLACK:
                return events
            events += self._moment(now, {}, {}, [])
            if now >= waking:
                wakes += 1
                last = self._ticks_before(end) if wakes > _MOST_WAKES else 0
                ticker.wake = max(ticker.wake, ticker.ticks + 1, last)

    def situation(self, observables: Iterable[str]) -> tuple[dict[str, str], frozenset[str]]:
        """The readings and commands that count now, and which of these observables would not."""
        values = self._synchroniser.current() | self.ticker.levels
        readers = [*self.dataflow.readers.values(), *self.dataflow.levels.values()]
        is_unsure = self._synchroniser.news or any(each.candidate != each.value for each in readers)
        return values, frozenset(
            n for n in observables if is_unsure or n in self._synchroniser.unread
        )

    def flush(self) -> list[Event]:
        events = self._weigh_news() + self.lifecycle.clear(
            self._synchroniser.is_read, math.inf, self._time
        )
        return self._told(events)

    def repair(self, component: str) -> list[Event]:
        synchroniser, events = self._synchroniser, self._weigh_news()
        self.ticker.catch_up()
        cleared, hoped = self.lifecycle.repair(component, self._time)
        readings = {name: each.value for name, each in self.dataflow.readers.items() if each.value}
        while (
            why := self._tracker.finding(self.lifecycle.modes, hoped, readings)
        ) and why.observable:
            del readings[why.observable]
            synchroniser.distrust(why.observable, self.now)
        synchroniser.outdate(self.now, [component], are_acts=True)
        self._tracker.renew(component)
        return self._told(
            events
            + cleared
            + self.ticker.step(synchroniser.current(), self.now, self._time, False, {})
        )

    @property
    def _time(self) -> Time:
        return self._dated(self.now)

    def _ticks_before(self, now: float) -> int:
        return math.ceil((now - max(self._slack, 4 * math.ulp(now))) / self._period) - 1

    def _weigh_news(self, overtaken: list[GaugeReader] | None = None) -> list[Event]:
        if not self._synchroniser.news:
            return []
        readings = self._synchroniser.release(self.now, overtaken or ())
        return self.ticker.step(readings, self.now, self._time)

    def _moment(
        self, now: float, samples: dict[str, Any], commands: dict[str, str], started: list[str]
    ) -> list[Event]:
        synchroniser, ticker, events = self._synchroniser, self.ticker, []
        self.now = now
        ticker.owe(max(self._ticks_before(now) - ticker.ticks, 0))
        is_tick = now >= (ticker.ticks + 1) * self._period - self._slack
        changed, levels = self.dataflow.take(now, samples), None
        if changed and self.dataflow.levels:
            changed = [reader for reader in changed if reader.name not in self.dataflow.levels]
            levels = self._commands.levels()
            started = [*started, *dict(levels.items() ^ ticker.levels.items())]
        if synchroniser.news and (
            started or any(reader.name in synchroniser.news for reader in changed)
        ):
            events += self._weigh_news(changed)
        if started:
            synchroniser.outdate(now, started, are_acts=True)
        if changed or synchroniser.unread:
            synchroniser.note(changed, now)
        is_ready, done = synchroniser.is_ready(now), commands if commands or started else None
        if is_ready or done is not None or (is_tick and ticker.is_waking):
            readings = synchroniser.release(now) if is_ready else synchroniser.current()
            events += ticker.step(readings, now, self._time, is_tick, done, levels)
        else:
            ticker.owe(is_tick)
        if self.lifecycle.cases:
            events += self.lifecycle.clear(synchroniser.is_read, now + SLACK, self._time)
        return self._told(events) if events or self.watcher else events

    def _told(self, events: list[Event]) -> list[Event]:
        """With the numbers behind them."""
        told, is_exact = [], not events or self._tracker.is_exact
        for event in events:
            readings = self.dataflow.numbers(self._tracker.cited(event.alarm.explanation))
            told.append(attrs.evolve(event, readings=readings, exact=is_exact))
        if self.watcher:
            self.watcher(self.now, told)
        return told

    def dump(self) -> dict[str, Any]:
        return {
            # The keys are those of the saved format.
            "now": [self.now, self.dataflow.horizon.time],
            "panel": self.dataflow.dump(),
            "commands": self._commands.dump(),
            "pacer": self._synchroniser.dump(),
            "follower": self.ticker.dump(),
            "ledger": self.lifecycle.dump(),
        }

    def restore(self, dumped: dict[str, Any], has_begun: bool) -> None:
        self.now, self.dataflow.horizon.time = map(float, dumped["now"])
        self.dataflow.restore(dumped["panel"], has_begun)
        self._commands.restore(dumped["commands"])
        self._synchroniser.restore(dumped["pacer"])
        self.ticker.restore(dumped["follower"])
        self.lifecycle.restore(dumped["ledger"])
