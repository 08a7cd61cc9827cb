"""Least squares with blocked cross-validation."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np

from .table import Mask, Numbers

BLOCKS = 5  # Neighbouring rows are alike, so rows are held out in stretches.
_MOST_ROWS = 100_000  # which are drawn at random; more would hardly move a factor
_BATCH = 10_000  # rows
_RIDGE = 1e-8  # keeps predictors that repeat each other solvable


class Regression:
    """`terms` are the target and then its predictors. It learns from `rows`, which are finite.

    Each holds so many `instances`, which take turns.
    """

    def __init__(self, terms: list[Numbers], rows: Mask, instances: int) -> None:
        places = np.flatnonzero(rows)
        if len(places) > _MOST_ROWS:
            places = places[
                np.sort(np.random.default_rng(0).choice(len(places), _MOST_ROWS, False))
            ]
        self._means, spreads = np.array([_mean_and_spread(each[places]) for each in terms]).T
        if not np.isfinite(spreads).all():
            raise OverflowError
        self._spread = float(spreads[0])
        self._scales = np.where(spreads > 1e-12 * abs(self._means), spreads, np.inf)
        blocks = np.array_split(places, BLOCKS)
        self._cuts = [0, *(block[0] // instances for block in blocks[1:]), len(rows) // instances]
        moments = [self._moments(terms, block) for block in blocks]
        self.line = self._solved(sum(moments))  # the constant, and then each factor
        self._held_out_lines = [self._solved(sum(moments) - m) for m in moments]

    def _moments(self, terms: list[Numbers], block: Any) -> Any:
        """The sums of the products of each two of: 1, and the standardised terms."""
        total = np.zeros((len(terms) + 1,) * 2)
        for rows in np.array_split(block, len(block) // _BATCH + 1):
            data = (np.array([each[rows] for each in terms]).T - self._means) / self._scales
            data = np.column_stack([np.ones(len(rows)), data])
            total += data.T @ data
        return total

    def _solved(self, moments: Any) -> list[float]:
        """Rounded so that no term moves the prediction by a hundredth of its error."""
        means = moments[0, 1:] / moments[0, 0]
        gram = moments[1:, 1:] / moments[0, 0] - np.outer(means, means)
        weights = np.linalg.solve(gram[1:, 1:] + _RIDGE * np.eye(len(gram) - 1), gram[0, 1:])
        grain = self._spread * math.sqrt(max(gram[0, 0] - weights @ gram[0, 1:], 1e-10)) / 100
        scales = self._scales[1:]
        factors = [*map(rounded, weights * self._spread / scales, grain / scales)]
        centres = self._means + means * np.where(np.isinf(self._scales), 0, self._scales)
        return [rounded(centres[0] - centres[1:] @ factors, grain), *factors]

    def held_out(self, predictors: list[Numbers]) -> Numbers:
        """Each block as predicted from the others."""
        blocks = [
            sum(
                (f * each[start:stop] for f, each in zip(factors, predictors, strict=True)),
                np.full(stop - start, constant),
            )
            for (constant, *factors), (start, stop) in zip(
                self._held_out_lines, pairwise(self._cuts), strict=True
            )
        ]
        return np.concatenate(blocks)


def _mean_and_spread(numbers: Numbers) -> tuple[float, float]:
    return float(numbers.mean()), float(numbers.std())


def rounded(number: float, grain: float) -> float:
    """To the coarsest decimal place that is within the grain."""
    if not 0 < grain < math.inf:
        return float(number)
    return round(float(number), -math.floor(math.log10(grain))) + 0.0
