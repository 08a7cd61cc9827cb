"""Chooses a draft's residuals: what predicts each column, so that conflicts single out a sensor.

If `flow` is predicted from `speed` and `speed` from `flow`, a fault of either breaks both, and the
two are *rivals*. One more residual, `flow` from `pressure`, breaks for `flow` alone. Such residuals
are called structured (Gertler and Singer 1990).
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .table import LogTable, previous

_DEPTHS = 3  # a column's present sample and the two before it may predict
_MOST_PREDICTORS = 6
_LEAST_GAIN = 0.02  # of what is still unexplained, which one more predictor must explain
_SAMPLED = 4_000_000  # cells, from which predictors are chosen
_STRONG = 0.7  # of the best sensitivity to a sensor, at which a residual is taken to show its fault
_MOST_MORE = 2  # residuals that a column gets against rivals
_MOST_LEFT = 0.5  # of the variance, in such a one. With more, the column's own level will do.


class Residual(NamedTuple):
    """Columns are places among the titles."""

    column: int
    predictors: list[tuple[int, int]]  # each a column, and how many samples back
    left: float  # the share of the variance that is not explained
    sensitivity: dict[int, float]  # by column: its deviations for one deviation of lasting offset


def choose_residuals(table: LogTable, titles: list[str]) -> list[Residual]:
    selection = _ForwardSelection(table, titles)
    found = [selection.residual(column, []) for column in range(len(titles))]
    for column in range(len(titles)):
        strong = showing(found, column)
        own, added = found[column].sensitivity, 0
        rivals = [c for c in own if c != column and all(c in each.sensitivity for each in strong)]
        while rivals and added < _MOST_MORE:
            residual = selection.residual(column, [column, rivals.pop(0)])
            if residual.left <= _MOST_LEFT:
                found.append(residual)
                rivals, added = [each for each in rivals if each in residual.sensitivity], added + 1
    return sorted(found, key=lambda each: each.column)


def showing(residuals: list[Residual], column: int) -> list[Residual]:
    """Those that an offset of this column breaks first."""
    best = max(each.sensitivity.get(column, 0) for each in residuals)
    return [each for each in residuals if each.sensitivity.get(column, -1) >= _STRONG * best]


class _ForwardSelection:
    """A candidate is `_DEPTHS * column + depth`."""

    def __init__(self, table: LogTable, titles: list[str]) -> None:
        count = max(_SAMPLED // _DEPTHS // len(titles), 2000)
        rows = np.random.default_rng(0).permutation(len(table.times))[:count]
        data = np.array(
            [
                previous(table.columns[title], table.sampled([title]), depth)[rows]
                for title in titles
                for depth in range(_DEPTHS)
            ]
        )
        data = np.nan_to_num(data - np.nanmean(data, axis=1, keepdims=True))
        data = np.nan_to_num(data / np.sqrt((data**2).sum(axis=1, keepdims=True)))
        self._correlations: Any = data @ data.T
        self._least_gain = max(_LEAST_GAIN, 2 * math.log(len(data)) / len(rows))  # beyond chance

    def residual(self, column: int, barred: list[int]) -> Residual:
        """From a few candidates, each the one that explains the most of what is left."""
        correlations, target, chosen = self._correlations, _DEPTHS * column, list[int]()
        left, directions = correlations.diagonal().copy(), np.zeros((0, len(correlations)))
        is_allowed = ~np.isin(np.arange(len(left)) // _DEPTHS, barred)
        is_allowed[target] = False
        while len(chosen) < _MOST_PREDICTORS and left[target] > 1e-9:
            shared = correlations[target] - directions[:, target] @ directions
            gains = np.where(is_allowed & (left > 1e-6), shared**2 / left.clip(1e-6), 0)
            if gains[best := int(gains.argmax())] < self._least_gain * left[target]:
                break
            chosen.append(best)
            new = (correlations[best] - directions[:, best] @ directions) / math.sqrt(left[best])
            left, directions = left - new**2, np.vstack([directions, new])
        weights = np.linalg.solve(
            correlations[np.ix_(chosen, chosen)], correlations[target, chosen]
        )
        moves, spread = {column: 1.0}, math.sqrt(max(left[target], 1e-9))
        for candidate, weight in zip(chosen, weights, strict=True):
            moves[candidate // _DEPTHS] = moves.get(candidate // _DEPTHS, 0) - weight
        sensitivity = {each: abs(move) / spread for each, move in moves.items()}
        return Residual(column, [divmod(c, _DEPTHS) for c in chosen], left[target], sensitivity)
