"""A model's signals over a whole table at once. monitoring/signals.py says what each means.

The monitor's own nodes take a row at a time, which is too slow for a million rows.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from tms.models import Model
from tms.models.arithmetic import OVER_TIME, RELATIONS, Expression, names_in
from tms.models.telemetry import PREDICTION, Signal

from .regression import Regression
from .table import LogTable, Mask, Numbers, previous

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "**": np.power,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "min": lambda *parts: reduce(np.minimum, parts),
    "max": lambda *parts: reduce(np.maximum, parts),
    "median": lambda *parts: np.median(parts, axis=0),
}
_CONDITIONS: dict[str, Callable[..., Any]] = {
    **RELATIONS,
    "and": np.logical_and,
    "or": np.logical_or,
}


def sources(model: Model, signal: Signal) -> tuple[dict[str, Signal], set[str]]:
    """The named signals that it rests on, inputs first, and the columns."""
    wanted, found = set(names_in(signal.expression)), []
    names = list(model.signals)
    own = next((i for i, name in enumerate(names) if model.signals[name] is signal), None)
    for name in reversed(names[:own]):
        if name in wanted:
            found.append(name)
            wanted = wanted - {name} | set(names_in(model.signals[name].expression))
    return {name: model.signals[name] for name in reversed(found)}, wanted


class Evaluation:
    """Of one signal. A prediction comes from a fit that has not seen the row, by `id(signal)`.

    Unless it `smooths`, medians over time are left out.
    """

    def __init__(
        self,
        model: Model,
        table: LogTable,
        fits: dict[int, Regression],
        signal: Signal,
        smooths: bool = True,
    ) -> None:
        self._table, self._fits, self._signal, self._smooths = table, fits, signal, smooths
        named, self.columns = sources(model, signal)
        self.span = max(each.smooth for each in [signal, *named.values()])
        self._known = {name: table.held(name) for name in self.columns}
        self._sampled = {name: table.sampled([name]) for name in self.columns}
        for name, inner in named.items():
            self._known[name], self._sampled[name] = self._of(inner), self._rows(inner.expression)

    def numbers(self) -> Numbers:
        return self._of(self._signal)

    def terms(self) -> list[Numbers]:
        """Of a signal with `predict_from`: what is predicted, and then each predictor."""
        _, target, (_, *predictors) = self._signal.expression  # type: ignore[misc, str-unpack]
        return [self._value(each, self._signal) for each in [target, *predictors]]

    def _of(self, signal: Signal) -> Numbers:
        numbers, times = self._value(signal.expression, signal), self._table.times
        if signal.smooth and self._smooths:
            numbers = self._table.ranked(numbers, signal.smooth, 0.5)
        if signal.baseline and (is_known := ~np.isnan(numbers)).any():
            end = times[is_known][0] + signal.baseline
            numbers = numbers - numbers[is_known & (times < end)].mean()
        return numbers

    def _rows(self, expression: Expression) -> Mask:
        return reduce(np.logical_or, map(self._sampled.__getitem__, names_in(expression)))

    def _value(self, expression: Expression, owner: Signal) -> Numbers:
        if isinstance(expression, str):
            return self._known[expression]
        if isinstance(expression, float):
            return np.full(len(self._table.times), expression)
        operation, *operands = expression
        if operation in OVER_TIME:
            return self._over_time(expression, self._value(operands[0], owner))
        parts = [self._value(each, owner) for each in operands]
        if operation == PREDICTION:
            return self._fits[id(owner)].held_out(parts)
        if operation == "if":
            return np.where(np.isnan(parts[0]), np.nan, np.where(parts[0], parts[1], parts[2]))
        if operation in _CONDITIONS:
            return np.where(np.isnan(parts[0] + parts[1]), np.nan, _CONDITIONS[operation](*parts))
        numbers = _OPERATIONS[operation](*parts)
        return np.where(np.isinf(numbers), np.nan, numbers)

    def _over_time(self, expression: tuple[Any, ...], numbers: Numbers) -> Numbers:
        operation, inner, *amount = expression
        if operation == "previous":
            return previous(numbers, self._rows(inner), int(amount[0]) if amount else 1)
        if amount:
            old = self._table.before(numbers, amount[0])
            return old if operation == "lag" else (numbers - old) / float(amount[0])
        rows, times = self._rows(inner), self._table.times
        gaps = previous(times, rows, 0) - previous(times, rows, 1)
        return (numbers - previous(numbers, rows, 1)) / np.where(gaps > 0, gaps, np.nan)
