"""A whole log in memory: an array for each column, with NaN where a row has no sample."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tms import LimitError
from tms.models.logs.ordering import Row
from tms.models.logs.times import seconds_between

Numbers = NDArray[np.float64]  # by row
Mask = NDArray[np.bool_]
MOST_CELLS = 200_000_000
_BATCH = 1 << 20  # cells
_MOST_WINDOWS, _MOST_IN_A_WINDOW = 150_000, 63


class LogTable:
    """`times` are seconds since the first row. `watcher` is given each, with its row."""

    def __init__(
        self, rows: Iterable[Row | None], names: list[str], watcher: Callable[[float, Row], None]
    ) -> None:
        times, batch, columns = array("d"), array("d"), [array("d") for _ in names]
        first, repeated = None, 0.0
        for row in filter(None, rows):
            first, repeated = row.time if first is None else first, repeated + row.repeated
            times.append(seconds_between(first, row.time) + repeated)
            watcher(times[-1], row)
            batch.fromlist(list(map(row.cells.get, names, repeat(math.nan))))
            if len(batch) >= _BATCH:
                _deal(batch, columns)
                if len(times) * len(names) > MOST_CELLS:
                    raise LimitError(f"a log to fit on is limited to {MOST_CELLS:,} cells")
        _deal(batch, columns)
        self.times: Numbers = np.array(times)
        self.columns = {name: np.asarray(each) for name, each in zip(names, columns, strict=True)}
        self._full = {name for name, each in self.columns.items() if not np.isnan(each).any()}
        self.period = usual_gap(self.times)
        self._windows: dict[float, tuple[Any, Any]] = {}

    def sampled(self, names: Iterable[str]) -> Mask:
        """The rows with a sample of any of these columns."""
        rows = np.zeros(len(self.times), bool)
        for name in names:
            if name in self._full:
                return ~np.zeros_like(rows)
            rows |= ~np.isnan(self.columns[name])
        return rows

    def size(self, name: str) -> float:
        """About how large the column's numbers are."""
        return float(np.fmax.reduce(abs(self.columns[name][:10_000]), initial=0))

    def held(self, name: str) -> Numbers:
        """Its latest sample."""
        return previous(self.columns[name], self.sampled([name]), 0)

    def before(self, numbers: Numbers, seconds: float) -> Numbers:
        return _at(numbers, np.searchsorted(self.times, self.times - seconds + 1e-6, "right") - 1)

    def ranked(self, numbers: Numbers, span: float, share: float) -> Numbers:
        """Over the last `span` seconds, the least with a share of 0, or the median with 0.5.

        As in the monitor, it is worked out at most eight times in a span, and held in between.
        """
        if span not in self._windows:
            step = max(span / 8, self.period * len(self.times) / _MOST_WINDOWS)
            is_due = np.diff(self.times // step, prepend=-1) > 0
            size = max(1, math.ceil(span / self.period - 1e-3))
            spacing = self.period * max(1, size / _MOST_IN_A_WINDOW)
            ages = (np.arange(min(size, _MOST_IN_A_WINDOW)) - 0.5).clip(0) * spacing
            rows = np.searchsorted(self.times, self.times[is_due, None] - ages, "right") - 1
            self._windows = dict(list(self._windows.items())[-3:])
            self._windows[span] = rows, np.cumsum(is_due) - 1
        rows, latest = self._windows[span]
        ordered, place = np.sort(_at(numbers, rows)), share * (rows.shape[1] - 1)
        found = (ordered[:, math.floor(place)] + ordered[:, math.ceil(place)]) / 2
        return _at(np.where(np.isnan(ordered[:, -1]), np.nan, found), latest)


def _deal(batch: array[float], columns: list[array[float]]) -> None:
    """Move whole rows to the ends of their columns."""
    for place, column in enumerate(columns):
        column.extend(batch[place :: len(columns)])
    del batch[:]


def _at(numbers: Numbers, rows: NDArray[np.intp]) -> Numbers:
    """The row -1 is before the first."""
    found: Numbers = np.append(numbers, np.nan)[rows]
    return found


def previous(numbers: Numbers, sampled: Mask, count: int) -> Numbers:
    """At each row, the sample that came `count` before the latest."""
    if sampled.all():
        return np.append(np.full(count, np.nan), numbers)[: len(numbers)] if count else numbers
    return _at(numbers[sampled], (np.cumsum(sampled) - 1 - count).clip(-1))


def usual_gap(times: Numbers) -> float:
    gaps = np.diff(times)
    return float(np.median(gaps[gaps > 0])) if gaps.any() else 1.0
