"""Checks of the settings that every search takes."""

from __future__ import annotations

import math
from decimal import Decimal
from numbers import Real
from typing import Any

from tms import UsageError


def as_number(value: object) -> float:
    """Any real number, NumPy's included, as a float; NaN for anything else."""
    try:
        return float(value) if isinstance(value, Real | Decimal) else math.nan
    except OverflowError:
        return math.inf if value > 0 else -math.inf  # type: ignore[operator]


def require_count(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise UsageError(f"{name} is a whole number of at least {least}, not {value!r}")
    return int(value)


def require_choice(name: str, value: str, *choices: str) -> str:
    if value not in choices:
        raise UsageError(f"{name} is {' or '.join(map(repr, choices))}, not {value!r}")
    return value
