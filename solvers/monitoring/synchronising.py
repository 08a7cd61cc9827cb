"""Decides which readings a step may weigh, so that the sample rates do not matter.

Readings from different moments must not be compared: a slow sensor that still shows the old value
would get the blame. So a changed value is *news*, which waits until the other sensors have been
read since. And after a command or a change of mode, a reading is *unread* until its next sample or,
if its column holds, until it has had time to settle.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from .columns import NEVER, SHORT_GAP, SLACK, Horizon
from .gauges import GaugeReader

_PATIENCE = 5.0  # seconds that news waits for other sensors. Those still behind are left unread.
# Seconds for a sample after a command, in a log too young to show its beat: of a column that was
# sampled in the command's row, and of any other that has no `settle`.
_SAME_ROW, _OTHER_ROW = 3600.0, 60.0


class Synchroniser:
    """`circuits` is as `Tracker.circuits` gives it."""

    def __init__(
        self, readers: Mapping[str, GaugeReader], horizon: Horizon, circuits: Mapping[str, set[int]]
    ) -> None:
        self._readers, self._horizon, self._circuits = readers, horizon, circuits
        self._values: dict[str, str | None] = dict.fromkeys(readers)  # as of the last moment
        self.given: dict[str, str] = {}  # to the estimator, the latest change last
        self.unread: dict[str, float] = {}  # by observable: from when a sample counts
        # Of those: how long only a new sample will do, if its columns may have a beat and if not.
        self._graces: dict[str, tuple[float, float]] = {}
        self.news: dict[str, None] = {}
        self._first = self._latest = NEVER  # the times of the news

    def note(self, changed: Iterable[GaugeReader], now: float) -> None:
        """After each moment."""
        names = []
        for reader in changed:
            self._values[reader.name] = reader.value
            names += [reader.name] * (reader.name not in self.unread)
        for name, start in list(self.unread.items()):
            if now >= start - SLACK and self._is_read_again(name, start):
                del self.unread[name]
                self._graces.pop(name, None)
                names.append(name)
        if names:
            self._first = self._first if self.news else now
            self.news.update(dict.fromkeys(names))
            if any(self._values[name] != self.given.get(name) for name in names):
                self._latest = now

    def _is_read_again(self, name: str, start: float) -> bool:
        reader, (if_steady, if_not) = self._readers[name], self._graces.get(name, (0.0, 0.0))
        grace = if_steady if any(column.is_steady for column in reader.columns) else if_not
        return reader.is_read_since(start, not grace or self._horizon.time > start + grace)

    def next_time(self, now: float) -> float:
        """Of its first timer."""
        times = [at for name, at in self.unread.items() if self._is_read_again(name, at)]
        if self.news:
            times.append(now if self.is_ready(now) else self._first + _PATIENCE)
        return min(times, default=math.inf)

    def is_read(self, name: str) -> bool:
        """Whether the estimator has its present value."""
        return name in self.given and name not in self.unread and name not in self.news

    def _related(self, causes: Iterable[str]) -> Callable[[str], bool]:
        """Tells whether the model ties an observable to any of these."""
        touched = set[int]().union(*[self._circuits[cause] for cause in causes])
        return lambda name: not touched.isdisjoint(self._circuits[name])

    def outdate(self, now: float, causes: Collection[str], are_acts: bool) -> None:
        """After commands, repairs or changes of mode, earlier samples no longer count.

        Nor do those before a command has settled. A plant may take a moment to answer an act.
        """
        is_related = self._related(causes)
        for name, reader in self._readers.items():
            waits = [reader.gauge.settle[each] for each in causes if each in reader.gauge.settle]
            if not (is_related(name) or waits):
                continue
            self.unread[name] = max(self.unread.get(name, NEVER), now + max(waits, default=0.0))
            if are_acts and not reader.columns[0].is_held:
                graces = (SHORT_GAP, 0.0) if waits else (_OTHER_ROW, SHORT_GAP)
                if all(column.sampled == now for column in reader.columns):
                    graces = _SAME_ROW, graces[1]
                self._graces[name] = max(self._graces.get(name, graces), graces)

    def distrust(self, name: str, now: float) -> None:
        """Its value is out of date however long it holds, as is all that its signal recalls."""
        start = now + self._readers[name].memory + 10 * SLACK
        self.unread[name] = max(self.unread.get(name, NEVER), start)
        self._graces[name] = math.inf, math.inf

    def is_ready(self, now: float) -> bool:
        """Whether there is news that need wait no longer."""
        return bool(self.news) and (now >= self._first + _PATIENCE - SLACK or not self._behind(now))

    def _behind(self, now: float) -> list[str]:
        """Those not known as of the news. A doubt about a value matters only if it is related."""
        is_related, latest = self._related(self.news), self._latest - SLACK
        return [
            name
            for name, reader in self._readers.items()
            if self.unread.get(name, NEVER) <= now + SLACK
            and (reader.confirmed(now) if is_related(name) else reader.as_of(now)) < latest
            and reader.is_coming()
            and (reader.value is not None or reader.candidate is not None)
        ]

    def release(self, now: float, overtaken: Iterable[GaugeReader] = ()) -> dict[str, str]:
        """The readings with the news. `overtaken` readers have changed since, unnoted so far."""
        behind = self._behind(now) + [reader.name for reader in overtaken]
        for name in behind if self.news else ():
            if name not in self.news and name not in self.unread:
                self.unread[name] = self._latest
        readings = self.current()
        for name in self.news:
            value = None if name in self.unread else self._values[name]
            if readings.get(name) != value:
                readings.pop(name, None)
                readings.update({} if value is None else {name: value})
        self.news = {}
        return readings

    def current(self) -> dict[str, str]:
        """The readings without the news."""
        return {name: value for name, value in self.given.items() if name not in self.unread}

    def dump(self) -> list[Any]:
        times = [self._first, self._latest]
        return [self._values, self.given, self.unread, list(self.news), *times, self._graces]

    def restore(self, dumped: list[Any]) -> None:
        values, given, unread, news, first, latest, graces = dumped
        self._values = {name: values[name] for name in self._readers}
        self.given, self.news = dict(given), dict.fromkeys(news)
        self.unread = {name: float(start) for name, start in unread.items()}
        self._graces = {name: (float(a), float(b)) for name, (a, b) in graces.items()}
        self._first, self._latest = float(first), float(latest)
        if not {*given, *unread, *news} <= self._readers.keys():
            raise ValueError("an observable does not fit the model")
