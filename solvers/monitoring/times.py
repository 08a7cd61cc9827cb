"""A log's times, which are seconds or dates, as seconds since its first row."""

from __future__ import annotations

import math
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from tms.errors import brief
from tms.models import ReadingError

Time = float | datetime
_LARGEST = 1e13  # seconds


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
    return moment  # type: ignore[no-any-return]


def _converted(given: Any) -> Time:
    if isinstance(given, str):
        try:
            return float(given)
        except ValueError:
            return _date_in(given.strip())
    if type(given).__name__ in ("datetime64", "timedelta64"):
        given = given.astype(f"{type(given).__name__}[us]").item()
    if isinstance(given, date):
        return given if isinstance(given, datetime) else datetime.combine(given, time())
    return given.total_seconds() if isinstance(given, timedelta) else float(given)


def _date_in(text: str) -> Time:
    """A time of day alone is seconds since midnight."""
    if text[2:3] != ":":
        return datetime.fromisoformat(text)
    return (datetime.combine(date.min, time.fromisoformat(text)) - datetime.min).total_seconds()


def seconds_between(first: Time, later: Time) -> float:
    """A date without a zone is in UTC."""
    if isinstance(first, float) and isinstance(later, float):
        return later - first
    if isinstance(first, float) or isinstance(later, float):
        raise ReadingError(f"the times mix seconds and dates: {shown(first)} and {shown(later)}")
    start, end = (t.astimezone(UTC) if t.tzinfo else t.replace(tzinfo=UTC) for t in (first, later))
    return (end - start).total_seconds()


def shown(moment: Time) -> str:
    return f"{moment:.15g}" if isinstance(moment, float) else moment.isoformat()


def as_json(moment: Time) -> float | str:
    return moment if isinstance(moment, float) else moment.isoformat()
