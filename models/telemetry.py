"""How the columns of a log become readings, as a model declares it. Times are seconds."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import attrs

from tms.errors import UsageError, brief

from .arithmetic import Expression

CLEAR_AFTER = (10.0, 3600.0)  # seconds, at least and at most
PREDICTION = "predict"  # in a sketch, `x` with `predict_from: [a]` is ("-", "x", (PREDICTION, "a"))
_OFFSET = re.compile(r"(?i)(?:UTC|GMT)? ?([+-])([01]?\d)(?::?([0-5]\d))?")


@attrs.frozen
class Signal:
    """A number over time. A name in the expression is an earlier signal, or else a column."""

    expression: Expression
    smooth: float = 0.0  # the median over this long
    baseline: float = 0.0  # the mean over this long at the start is subtracted


@attrs.frozen
class Gauge:
    """How an observable or command is read. Without a `signal`, its column holds its values."""

    signal: Signal | None = None
    thresholds: tuple[float, ...] = ()  # from each on, the next value holds
    hysteresis: float = 0.0
    persist: float = 0.0
    settle: Mapping[str, float] = attrs.field(factory=dict)  # by command
    stuck: float = 0.0  # if given: true once the signal has kept one number for this long
    silent: float = 0.0  # if given: true once the signal has had no sample for this long


@attrs.frozen
class Blank:
    """A `predict_from` or a `learn` that `fit` is to fill in. A threshold to learn is NaN."""

    name: str
    is_gauge: bool  # or else it is a signal's
    key: str  # "predict_from", "thresholds" or "stuck"
    line: int | None = attrs.field(eq=False)
    span: tuple[int, int] = attrs.field(eq=False)  # in the text, if that was read as YAML
    place: int | None = None  # of one threshold among others
    terms: tuple[str, ...] = ()  # the predictors, as they would stand in a product


# What `time_format` can name, besides a pattern of `strptime` and "excel", each with its seconds.
TIME_UNITS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}


@attrs.frozen
class LogFormat:
    """What a log's content may leave open. The defaults leave it all to the content."""

    time: tuple[str, ...] = attrs.field(default=(), converter=tuple)  # a column, or date and time
    time_format: str | None = None
    zone: str | None = None
    tag: str | None = None  # the two columns of a long log
    value: str | None = None
    missing: tuple[str, ...] = attrs.field(default=(), converter=tuple)  # cells that are no sample
    held: bool | None = None  # whether it is a log of changes

    def __attrs_post_init__(self) -> None:
        if len(self.time) > 2:
            raise UsageError("time takes one column, or those of the date and the time of day")
        if self.time_format not in (None, "excel", *TIME_UNITS) and "%" not in self.time_format:  # type: ignore[operator]
            choices = ", ".join([*TIME_UNITS, "excel"])
            cause = f"a pattern such as %d/%m/%Y %H:%M, or one of {choices}"
            raise UsageError(f"the time format is {cause}; not {brief(self.time_format)}")
        if self.zone is not None and zone_named(self.zone) is None:
            cause = "give a name such as Europe/Berlin, or an offset such as +01:00"
            raise UsageError(f"there is no zone {brief(self.zone)}: {cause}")


def zone_named(name: str) -> tzinfo | None:
    if offset := _OFFSET.fullmatch(name.strip()):
        sign, hours, minutes = offset.groups("0")
        return timezone(timedelta(hours=int(sign + hours), minutes=int(sign + minutes)))
    if name.strip().upper() in ("UTC", "GMT", "Z"):
        return UTC
    try:
        return ZoneInfo(name.strip())
    except (LookupError, ValueError, OSError):
        return None
