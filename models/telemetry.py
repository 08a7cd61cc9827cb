"""How the columns of a log become readings, as a model declares it. Times are seconds."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from .arithmetic import Expression


@attrs.frozen
class Signal:
    """A number over time. A name in the expression is an earlier signal, or else a column."""

    expression: Expression
    smooth: float = 0.0  # the median over this long
    baseline: float = 0.0  # the mean over this long at the start is subtracted


@attrs.frozen
class Gauge:
    """How one observable is read. Without a `signal`, its column holds the values themselves."""

    signal: Signal | None = None
    thresholds: tuple[float, ...] = ()  # from each on, the next value holds
    hysteresis: float = 0.0
    persist: float = 0.0
    settle: Mapping[str, float] = attrs.field(factory=dict)  # by command
    stuck: float = 0.0  # if given: true once the signal has kept one number for this long
    silent: float = 0.0  # if given: true once the signal has had no sample for this long
