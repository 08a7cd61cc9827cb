"""Statistics of the numbers that a signal takes while the plant is healthy."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tms.models import Model
from tms.models.arithmetic import Expression

from .regression import BLOCKS, rounded
from .table import Mask, Numbers

FEW_WINDOWS = 30  # independent ones, under which a log is too short for a limit
_DEVIATIONS = 6.0  # see `healthy_range`
_FARTHER = 4.0  # times as far out as the last: a guess at a threshold that health never nears


class Range(NamedTuple):
    """Of a signal in the rows that allow the same values. Its limits lie `reach` from `centre`."""

    least: float
    most: float
    centre: float
    reach: float


def healthy_range(least: float, most: float, centre: float, grain: float, windows: float) -> Range:
    """The greatest of n normal numbers lies near sqrt(2 ln n) deviations. That is scaled up to six.

    So the limit is twice as far out as the worst of 90 independent `windows`. Under `FEW_WINDOWS`
    it widens further, since slow changes have had no time to show.
    """
    margin = _DEVIATIONS / math.sqrt(2 * math.log(max(windows, FEW_WINDOWS)))
    margin *= math.sqrt(max(1, FEW_WINDOWS / windows))
    return Range(least, most, centre, margin * max(most - centre, centre - least, grain))


def is_magnitude(model: Model, expression: Expression) -> bool:
    """Whether it is a distance from 0, as `abs(error)` is. Its range then has 0 for its centre."""
    seen = set()
    while isinstance(expression, str) and expression in model.signals and expression not in seen:
        if model.signals[expression].baseline:
            return False
        seen.add(expression)
        expression = model.signals[expression].expression
    if isinstance(expression, tuple) and expression[0] in ("min", "max", "median"):
        return all(isinstance(each, tuple) and each[0] == "abs" for each in expression[1:])
    return isinstance(expression, tuple) and expression[0] == "abs"


def thresholds(
    count: int,
    below: dict[int, Range],
    above: dict[int, Range],
    doubt: Callable[[int, str], None],
) -> list[float]:
    """`below` is by the greatest value that rows allow, and `above` by the least.

    With the values still, slow and fast, idle rows are below both thresholds, and running rows are
    above. So the first is the upper limit of the former, and the second the latter's lower one.
    """

    def neighbours(place: int) -> tuple[Range | None, Range | None]:
        lower = max([value for value in below if value <= place], default=-1)
        upper = min([value for value in above if value > place], default=-1)
        return below.get(lower), above.get(upper)

    found: list[float] = []
    for (low, high), group in groupby(range(count), neighbours):
        places = list(group)
        if low and high:
            if low.most >= high.least:
                doubt(places[0], "its healthy numbers overlap where they should differ")
            found += _between(low, high, len(places))
        elif side := low or high:
            reaches = [side.reach * _FARTHER**step for step in range(min(len(places), 100))]
            outwards = [rounded(side.centre + r * (1 if low else -1), r / 100) for r in reaches]
            found += outwards if low else outwards[::-1]
            for place in places[1:] if low else places[:-1]:
                doubt(place, "no healthy row is near some thresholds, so they are guesses")
    return found


def _between(low: Range, high: Range, count: int) -> list[float]:
    start, stop = low.centre + low.reach, high.centre - high.reach
    if start < stop and count > 1:
        places = np.linspace(start, stop, count)
    else:
        choices = [(start, stop), (low.most, high.least), (low.centre, high.centre)]
        start, stop = next((each for each in choices if each[0] < each[1]), choices[-1])
        places = np.linspace(start, stop, count + 2)[1:-1]
    return [rounded(each, abs(stop - start) / 100 / count) for each in places]


def resolution(numbers: Numbers) -> float:
    """The least step between two of them that is more than rounding."""
    steps = np.diff(np.unique(numbers[~np.isnan(numbers)]))
    return float(steps[steps > 1e-6 * steps.sum()].min(initial=steps.sum()))


def longest_hold(times: Numbers, numbers: Numbers, counts: Mask) -> float:
    """From the first to the last of the equal samples in a row, among those that count."""
    is_new = np.diff(np.where(counts, numbers, np.nan), prepend=np.nan) != 0
    return float((times - times[is_new][np.cumsum(is_new) - 1]).max(initial=0))


def block_means(numbers: Numbers) -> Numbers:
    """The mean of each fifth, in units of the spread within one."""
    blocks = np.array_split(numbers, BLOCKS)
    spread = float(np.mean([each.std() for each in blocks])) or float(numbers.std()) / 100 or 1.0
    return np.array([each.mean() / spread for each in blocks])


def drifts(numbers: Numbers) -> bool:
    """Whether they end far from where they began."""
    means = block_means(numbers)
    return bool(abs(means[-1] - means[0]) > 2)
