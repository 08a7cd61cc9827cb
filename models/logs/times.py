"""A log's times, which are seconds or dates."""

from __future__ import annotations

import math
import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from tms.errors import brief

from ..model import ReadingError

Time = float | datetime
_LARGEST = 1e13  # seconds
MINUTES_AND_SECONDS = re.compile(r"(\d+):([0-5]\d[.,]\d+)")  # as Excel shows them
TIME_OF_DAY = re.compile(
    r"(?i)(\d+):([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d+)|:(\d\d\d))?)?\s*(?:([AP])\.?M\.?)?"
    r"\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?"
)


def as_time(given: Any) -> Time:
    """From a number or a date, also as text, or a duration. NumPy's and pandas's will do."""
    moment: Any = given
    if type(given) is not float:
        try:
            moment = _converted(given)
        except (TypeError, ValueError, OverflowError):
            moment = math.nan
    if moment != moment or (isinstance(moment, float) and abs(moment) > _LARGEST):
        raise ReadingError(f"{brief(given)} is no time: give seconds, or a date as in ISO 8601")
    if isinstance(moment, datetime) and not 1 < moment.year < 9999:
        raise ReadingError(f"{shown(moment)} is no time: the years run from 2 to 9998")
    return moment  # type: ignore[no-any-return]


def _converted(given: Any) -> Time:
    if isinstance(given, str):
        try:
            return float(given)
        except ValueError:
            seconds = seconds_of_day(given.strip())
            return datetime.fromisoformat(given.strip()) if seconds is None else seconds
    if type(given).__name__ in ("datetime64", "timedelta64"):
        given = given.astype(f"{type(given).__name__}[us]").item()
    if isinstance(given, date):
        return given if isinstance(given, datetime) else datetime.combine(given, time())
    if isinstance(given, time):
        return _converted(given.isoformat())
    return given.total_seconds() if isinstance(given, timedelta) else float(given)


def seconds_of_day(text: str) -> float | None:
    """Since midnight, or since the start for hours past 24. None if it is no such time."""
    if found := MINUTES_AND_SECONDS.fullmatch(text):
        return 60 * float(found[1]) + float(found[2].replace(",", "."))
    if not (found := TIME_OF_DAY.fullmatch(text)):
        return None
    hours = float(found[1])
    if found[6]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (found[6] in "pP")
    seconds = float(f"{found[3] or 0}.{found[4] or found[5] or 0}")
    return 3600 * hours + 60 * int(found[2]) + seconds


def seconds_between(first: Time, later: Time) -> float:
    """A date without a zone is in UTC."""
    if isinstance(first, float) and isinstance(later, float):
        return later - first
    if isinstance(first, float) or isinstance(later, float):
        raise ReadingError(f"the times mix seconds and dates: {shown(first)} and {shown(later)}")
    if first.tzinfo or later.tzinfo:
        first, later = (
            t.astimezone(UTC) if t.tzinfo else t.replace(tzinfo=UTC) for t in (first, later)
        )
    return (later - first).total_seconds()


def shifted(moment: Time, seconds: float) -> Time:
    if isinstance(moment, float):
        return round(moment + seconds, 6) if seconds else moment
    step = timedelta(seconds=round(seconds, 6))
    return (
        (moment.astimezone(UTC) + step).astimezone(moment.tzinfo)
        if moment.tzinfo
        else moment + step
    )


def shown(moment: Time) -> str:
    return f"{moment:.15g}" if isinstance(moment, float) else moment.isoformat()


def as_json(moment: Time) -> float | str:
    return moment if isinstance(moment, float) else moment.isoformat()


def backwards(last: Time, moment: Time) -> str:
    return f"time runs backwards, from {shown(last)} to {shown(moment)}"
