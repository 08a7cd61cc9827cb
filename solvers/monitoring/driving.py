"""The one clock. It goes from *moment* to moment: to the next row, or to the first timer before it.

Each part says when its next timer is due: the panel (`persist`, `smooth`, `baseline`, `lag`,
`silent`), the pacer (`settle`), the follower (`after`) and the ledger (clearing).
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
from .following import Follower
from .gauges import GaugeReader
from .ledger import Ledger
from .pacing import Pacer
from .panel import Panel

_MOST_WAKES = 4000  # between two rows. A cycle of timers is then followed in one leap, unwatched.


class Driver:
    """`dated` gives a time as the log would have it."""

    def __init__(self, tracker: Tracker, dated: Callable[[float], Time]) -> None:
        self._tracker, self._dated, self._period = tracker, dated, tracker.model.period
        self._slack = min(SLACK, self._period / 1000)
        self.panel, self.ledger = Panel(tracker.model), Ledger(tracker)
        self._pacer = Pacer(self.panel.readers, self.panel.horizon, tracker.circuits())
        self._commands = Commands(tracker.model, self.panel.levels)
        self.follower = Follower(tracker, self._pacer, self.ledger)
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
        self.panel.expect(end, coming or ())
        follower, events, wakes = self.follower, list[Event](), 0
        while True:
            waking = follower.wake * self._period
            timers = [self.panel.next_time(), self._pacer.next_time(self.now), waking]
            timers += [self.ledger.next_time(self._pacer.is_read)] if self.ledger.cases else []
            if (now := max(min(timers), self.now)) >= end - SLACK:
                return events
            events += self._moment(now, {}, {}, [])
            if now >= waking:
                wakes += 1
                last = self._ticks_before(end) if wakes > _MOST_WAKES else 0
                follower.wake = max(follower.wake, follower.ticks + 1, last)

    def situation(self, observables: Iterable[str]) -> tuple[dict[str, str], frozenset[str]]:
        """The readings and commands that count now, and which of these observables would not."""
        values = self._pacer.current() | self.follower.levels
        readers = [*self.panel.readers.values(), *self.panel.levels.values()]
        is_unsure = self._pacer.news or any(each.candidate != each.value for each in readers)
        return values, frozenset(n for n in observables if is_unsure or n in self._pacer.unread)

    def flush(self) -> list[Event]:
        events = self._weigh_news() + self.ledger.clear(self._pacer.is_read, math.inf, self._time)
        return self._told(events)

    def repair(self, component: str) -> list[Event]:
        pacer, events = self._pacer, self._weigh_news()
        self.follower.catch_up()
        cleared, hoped = self.ledger.repair(component, self._time)
        readings = {name: each.value for name, each in self.panel.readers.items() if each.value}
        while (why := self._tracker.finding(self.ledger.modes, hoped, readings)) and why.observable:
            del readings[why.observable]
            pacer.distrust(why.observable, self.now)
        pacer.outdate(self.now, [component], are_acts=True)
        self._tracker.renew(component)
        return self._told(
            events + cleared + self.follower.step(pacer.current(), self.now, self._time, False, {})
        )

    @property
    def _time(self) -> Time:
        return self._dated(self.now)

    def _ticks_before(self, now: float) -> int:
        return math.ceil((now - max(self._slack, 4 * math.ulp(now))) / self._period) - 1

    def _weigh_news(self, overtaken: list[GaugeReader] | None = None) -> list[Event]:
        if not self._pacer.news:
            return []
        readings = self._pacer.release(self.now, overtaken or ())
        return self.follower.step(readings, self.now, self._time)

    def _moment(
        self, now: float, samples: dict[str, Any], commands: dict[str, str], started: list[str]
    ) -> list[Event]:
        pacer, follower, events = self._pacer, self.follower, []
        self.now = now
        follower.owe(max(self._ticks_before(now) - follower.ticks, 0))
        is_tick = now >= (follower.ticks + 1) * self._period - self._slack
        changed, levels = self.panel.take(now, samples), None
        if changed and self.panel.levels:
            changed = [reader for reader in changed if reader.name not in self.panel.levels]
            levels = self._commands.levels()
            started = [*started, *dict(levels.items() ^ follower.levels.items())]
        if pacer.news and (started or any(reader.name in pacer.news for reader in changed)):
            events += self._weigh_news(changed)
        if started:
            pacer.outdate(now, started, are_acts=True)
        if changed or pacer.unread:
            pacer.note(changed, now)
        is_ready, done = pacer.is_ready(now), commands if commands or started else None
        if is_ready or done is not None or (is_tick and follower.is_waking):
            readings = pacer.release(now) if is_ready else pacer.current()
            events += follower.step(readings, now, self._time, is_tick, done, levels)
        else:
            follower.owe(is_tick)
        if self.ledger.cases:
            events += self.ledger.clear(pacer.is_read, now + SLACK, self._time)
        return self._told(events) if events or self.watcher else events

    def _told(self, events: list[Event]) -> list[Event]:
        """With the numbers behind them."""
        told, is_exact = [], not events or self._tracker.is_exact
        for event in events:
            readings = self.panel.numbers(self._tracker.cited(event.alarm.explanation))
            told.append(attrs.evolve(event, readings=readings, exact=is_exact))
        if self.watcher:
            self.watcher(self.now, told)
        return told

    def dump(self) -> dict[str, Any]:
        return {
            "now": [self.now, self.panel.horizon.time],
            "panel": self.panel.dump(),
            "commands": self._commands.dump(),
            "pacer": self._pacer.dump(),
            "follower": self.follower.dump(),
            "ledger": self.ledger.dump(),
        }

    def restore(self, dumped: dict[str, Any], has_begun: bool) -> None:
        self.now, self.panel.horizon.time = map(float, dumped["now"])
        self.panel.restore(dumped["panel"], has_begun)
        self._commands.restore(dumped["commands"])
        self._pacer.restore(dumped["pacer"])
        self.follower.restore(dumped["follower"])
        self.ledger.restore(dumped["ledger"])
