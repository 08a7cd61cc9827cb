"""The keys of a native model that hold for all of it: `period`, `clear_after` and `log`."""

from __future__ import annotations

from typing import Any

from tms import UsageError
from tms.errors import brief

from ..model import BOOLEAN
from ..telemetry import CLEAR_AFTER, LogFormat
from ..values import match_value
from .shapes import Shapes

_SHORTEST_PERIOD = 1e-12  # seconds
_LOG_KEYS = ("time", "time_format", "time-format", "zone", "tag", "value", "missing", "held")


def read_period(node: Any, owner: object, shapes: Shapes) -> float:
    if (period := shapes.amount(node, "period", owner, may_be_zero=False)) < _SHORTEST_PERIOD:
        raise shapes.error(f"period must be at least {_SHORTEST_PERIOD:g} seconds", node, owner)
    return period


def read_clear_after(node: Any, owner: object, shapes: Shapes) -> tuple[float, float]:
    times = [shapes.amount(each, "clear_after", owner) for each in shapes.several(node)]
    if len(times) > 2 or times != sorted(times):
        raise shapes.error("clear_after takes seconds, or [least, most]", node, owner)
    return (times[0], times[-1]) if times else CLEAR_AFTER


def read_log(node: Any, owner: object, shapes: Shapes) -> LogFormat:
    given: dict[str, Any] = {}
    for key, value in shapes.fields(node, "log", _LOG_KEYS, owner).items():
        if key in ("time", "missing"):
            given[key] = [shapes.name(each, key, node) for each in shapes.several(value)]
        elif key != "held":
            given[key.replace("-", "_")] = shapes.name(value, key, node)
        elif flag := match_value(value, BOOLEAN):
            given[key] = flag == "true"
        else:
            raise shapes.error(f"held is true or false, not {brief(value)}", value, node)
    try:
        return LogFormat(**given)
    except UsageError as error:
        raise shapes.error(str(error), node, owner) from None
