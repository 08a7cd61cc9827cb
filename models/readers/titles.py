"""What a column's title says of the times in it, as in `Time (ms)` or `timestamp_utc`."""

from __future__ import annotations

import re
from datetime import tzinfo
from functools import lru_cache
from typing import NamedTuple

from ..telemetry import zone_named

_CORE = re.compile(
    r"time|(time|date)?stamp|datetime|date|ts|epoch|elapsed|(uhr)?zeit(stempel)?|datum"
)
_FILLERS = frozenset(["local", "unix", "posix", "in", "of", "day", "and", "sample", "iso"])
_UNITS = {
    "ns": "ns|nanos(econds?)?",
    "us": "[u\N{GREEK SMALL LETTER MU}]s|usecs?|micros(econds?)?",
    "ms": "ms|msecs?|millis(econds?)?",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days",
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W_][^\W_A-Z]*")
_BRACKETS = re.compile(r"([^(\[]*)(?:[(\[](.*)[)\]])?")


class ClockTitle(NamedTuple):
    is_weak: bool = False  # such as `T`, which is as likely a temperature
    is_date: bool = False
    unit: str | None = None
    zone: tzinfo | None = None
    remark: str = ""  # what else stands in brackets, in lower case


def _unit(word: str) -> str | None:
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, word)), None)


@lru_cache(1024)
def clock_title(title: str) -> ClockTitle | None:
    """None unless all its words speak of the clock. So `response_time` is no such title."""
    if len(title) > 80 or not (parts := _BRACKETS.fullmatch(title.strip())):
        return None
    remark = (parts[2] or "").strip()
    words = [word.casefold() for word in _WORD.findall(parts[1])]
    unit = next(filter(None, map(_unit, [remark.casefold(), *words])), None)
    others = [word for word in words if not (word in _FILLERS or word == "t" or _unit(word))]
    core = [word for word in others if _CORE.fullmatch(word)]
    zones = [zone_named(word.upper()) for word in others if word not in core] if core else []
    is_weak = not core and (words[:1] == ["t"] or words in (["seconds"], ["millis"]))
    if not all(zones) or not (core or (is_weak and not others and (unit or not remark))):
        return None
    zone = zone_named(remark) if remark and not unit else None
    is_date = any(word.startswith("dat") for word in core)
    rest = "" if unit or zone else remark.casefold()
    return ClockTitle(is_weak and not unit, is_date, unit, zone or next(iter(zones), None), rest)
