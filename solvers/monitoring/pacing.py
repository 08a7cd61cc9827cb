"""Decides which readings a step may weigh, so that the sample rates do not matter.

Readings from different moments must not be compared: a slow sensor that still shows the old value
would get the blame. So a changed value is *news*, which waits until the other sensors have been
read since. And after a command or a change of mode, a reading is *unread* until its next sample.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from .gauges import Reader
from .signals import NEVER, SLACK

_PATIENCE = (
    5.0  # seconds that news waits for other sensors. Those still behind are then left unread.
)


class Pacer:
    def __init__(self, readers: Mapping[str, Reader]) -> None:
        self._readers = readers
        self._values: dict[str, str | None] = dict.fromkeys(readers)  # as of the last row
        self.given: dict[str, str] = {}  # to the estimator, the latest change last
        self.unread: dict[str, float] = {}  # by observable: from when a sample counts
        self.news: dict[str, None] = {}
        self._first = self._latest = NEVER  # the times of the news

    def note(self, changed: Iterable[Reader], now: float) -> None:
        """After each row."""
        names = []
        for reader in changed:
            self._values[reader.name] = reader.value
            names += [reader.name] * (reader.name not in self.unread)
        for name, start in list(self.unread.items()):
            if now >= start - SLACK and self._readers[name].confirmed(now) >= start - SLACK:
                del self.unread[name]
                names.append(name)
        if names:
            self._first = self._first if self.news else now
            self.news.update(dict.fromkeys(names))
            if any(self._values[name] != self.given.get(name) for name in names):
                self._latest = now

    def outdate(self, now: float, commands: Iterable[str] = ()) -> None:
        """Earlier samples no longer count, nor do those before these commands have settled."""
        for name, reader in self._readers.items():
            wait = max([reader.gauge.settle.get(command, 0.0) for command in commands], default=0.0)
            self.unread[name] = max(self.unread.get(name, NEVER), now + wait)

    def is_ready(self, now: float) -> bool:
        """Whether there is news that need wait no longer."""
        return bool(self.news) and (now >= self._first + _PATIENCE or not self._behind(now))

    def _behind(self, now: float) -> list[str]:
        return [
            name
            for name, reader in self._readers.items()
            if self.unread.get(name, NEVER) <= now + SLACK
            and reader.confirmed(now) < self._latest - SLACK
            and reader.is_coming(now)
            and (reader.value is not None or reader.candidate is not None)
        ]

    def release(self, now: float, overtaken: Iterable[Reader] = ()) -> dict[str, str]:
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
        return [self._values, self.given, self.unread, list(self.news), self._first, self._latest]

    def restore(self, dumped: list[Any]) -> None:
        values, given, unread, news, first, latest = dumped
        self._values = {name: values[name] for name in self._readers}
        self.given, self.news = dict(given), dict.fromkeys(news)
        self.unread = {name: float(start) for name, start in unread.items()}
        self._first, self._latest = float(first), float(latest)
        if not {*given, *unread, *news} <= self._readers.keys():
            raise ValueError("an observable does not fit the model")
