"""Dates in the many spellings of logs. The dates themselves show which number is the day."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import lru_cache

from ..telemetry import zone_named
from .times import TIME_OF_DAY, seconds_of_day

_YEAR_FIRST = ("%y/%m/%d", "%y-%m-%d")  # so rare that only evidence chooses them
PATTERNS = (
    *(f"%Y{mark}%m{mark}%d" for mark in "-/."),
    *(f"%d{mark}%m{mark}{year}" for mark in "/-." for year in ("%Y", "%y")),
    *(f"%m{mark}%d{mark}{year}" for mark in "/-" for year in ("%Y", "%y")),
    *(f"%d{mark}%b{mark}{year}" for mark in "-/ " for year in ("%Y", "%y")),
    *("%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y-%b-%d", "%a %d %b %Y", "%a %b %d %Y"),
    *_YEAR_FIRST,
)
_WITH_TIME = re.compile(r"(.{6,30}?)(?:,? +|[T_:-])(\d\d?:\d\d.{0,30})")


class AmbiguousDateError(Exception):
    """The argument is the date as it is written."""


def apart(text: str) -> tuple[str, str]:
    """The date and the time of day, which may be empty."""
    found = _WITH_TIME.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


@lru_cache(256)
def readings_of(day: str) -> dict[str, datetime]:
    """By pattern, what it could mean."""
    found = {}
    for pattern in PATTERNS if 6 <= len(day) <= 30 else ():
        try:
            found[pattern] = datetime.strptime(day.replace(",", ""), pattern)
        except ValueError:
            continue
    return found


class DateReader:
    """`patterns` are those still in question, and are narrowed in place.

    `texts` gives the log's dates from its start. It is called only if one is in doubt.
    """

    def __init__(self, patterns: list[str], texts: Callable[[], Iterable[str]]) -> None:
        self._patterns, self._texts = patterns, texts
        self._has_looked = False

    def read(self, text: str) -> datetime | None:
        day, clock = apart(text)
        if len(meanings := self._meanings(day)) > 1 and not self._has_looked:
            self._has_looked = True
            self._look_through()
            meanings = self._meanings(day)
        if len(meanings) > 1:
            raise AmbiguousDateError(day)
        if not meanings or (seconds := seconds_of_day(clock or "0:00")) is None or seconds > 86400:
            return None
        self._keep(readings_of(day))
        zone = (found := TIME_OF_DAY.fullmatch(clock)) and found[7] and zone_named(found[7])
        return meanings.pop().replace(tzinfo=zone or None) + timedelta(seconds=seconds)

    def _meanings(self, day: str) -> set[datetime]:
        found = {p: date for p, date in readings_of(day).items() if p in self._patterns}
        return {date for p, date in found.items() if p not in _YEAR_FIRST} or set(found.values())

    def _keep(self, fitting: Iterable[str]) -> None:
        """Unless none would be left, as for a bad cell. Those of another shape stay."""
        if kept := [pattern for pattern in fitting if pattern in self._patterns]:
            shapes = set(map(_shape, kept))
            self._patterns[:] = [p for p in self._patterns if p in kept or _shape(p) not in shapes]

    def _look_through(self) -> None:
        """A day past 12 settles it, and so does a log that goes on through midnight."""
        last_day, last_clock = "", ""
        for day, clock in map(apart, self._texts()):
            if day != last_day and (now := readings_of(day)):
                self._keep(now)
                before = readings_of(last_day)
                if (seconds_of_day(clock) or 0) < (seconds_of_day(last_clock) or 0):
                    self._keep(p for p in now if p in before and (now[p] - before[p]).days == 1)
                if sum(pattern in self._patterns for pattern in now) == 1:
                    return
                last_day = day
            last_clock = clock


@lru_cache(64)
def _shape(pattern: str) -> str:
    """Patterns that differ only in the order of their numbers are rivals."""
    return re.sub("%[dmyY]", "0", pattern)
