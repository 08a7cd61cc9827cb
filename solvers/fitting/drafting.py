"""Drafts a sketch from a log alone, to be filled in like any other. docs/fitting.md explains it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import attrs
import numpy as np

from tms import InputError
from tms.models.telemetry import LogFormat

from . import ranges
from .selection import choose_residuals, showing
from .study import CONSTANT, DRIFTS, FEWEST_ROWS, Doubts
from .table import LogTable, usual_gap
from .writing import quoted, written

_ERROR_WINDOW, _LEVEL_WINDOW = 7, 5  # samples in a median; one of over 8 would skip rows
_SAMPLES_A_STEP = 10  # A step for each would double the monitor's time while an alarm stands.
_WAITS = 5, 30  # samples before an alarm is cleared, and at most if it keeps coming back
_MOST_WANDER = 1.5  # of `ranges.block_means`, in a column whose level is watched
_LONGEST_HOLD = 0.05  # as a share of the log, in a column that can be stuck
_FEWEST_SAMPLES = _ERROR_WINDOW + 3 * FEWEST_ROWS
_KEYWORDS = ("and", "or", "not", "in", "true", "false", "null")

_HEAD = """\
# Drafted by `tms fit` from a healthy log. It is an ordinary model: edit it as you like.
# For each column, `_error` is what other numbers fail to predict, and `_off` says that this is
# large. `_level` is the column's own range, and `_flat` says that it has stopped moving.
version: 1
"""
_PARTS = """
# The probabilities only rank the suspects: one sensor, a change of the process, two sensors.
# A `biased` sensor shows where it is most felt, and a `suspect` one need not. Faults can end.
components:
  process:
    modes: {usual: , changed: }
    faults: {changed: 2e-7, usual: &ends {probability: 0.9}}
"""


class _DraftColumn(NamedTuple):
    title: str
    stem: str  # of the names that are made for it
    period: float
    has_level: bool
    can_stick: bool

    def term(self, depth: int = 0) -> str:
        name = _name(self.title)
        return [name, f"previous({name})", f"previous({name}, {depth})"][min(depth, 2)]

    @property
    def is_ok(self) -> str:
        return f"{_name(self.title + '_sensor')} = ok"


class _Relation(NamedTuple):
    column: _DraftColumn
    stem: str  # the column's, with a number from its second relation on
    predictors: list[tuple[_DraftColumn, int]]  # each with how many samples back


def _name(title: str) -> str:
    """As a signal or a formula would have it."""
    if re.fullmatch(r"[A-Za-z_]\w*", title) and title.lower() not in _KEYWORDS:
        return title
    return f'"{title}"' if "'" in title else f"'{title}'"


def _scalar(text: str) -> str:
    is_plain = re.fullmatch(r"[A-Za-z_][\w =()!>-]*", text) and text.lower() != "null"
    return text if is_plain else quoted(text)


class ModelDraft:
    def __init__(self, table: LogTable, doubts: Doubts, file: str | None) -> None:
        self._table, self._doubts = table, doubts
        self._columns: list[_DraftColumn] = []
        self._stems: set[str] = set()
        for title in table.columns:
            self._take(title)
        if not self._columns:
            cause = f"no column has {_FEWEST_SAMPLES} numbers that are not all the same"
            raise InputError(f"the log is too short or constant: {cause}", file)
        self._relations: dict[_DraftColumn, list[_Relation]] = {each: [] for each in self._columns}
        self._showing: dict[
            _DraftColumn, list[str]
        ] = {}  # the observables that its offset breaks first
        self._relate()

    def _relate(self) -> None:
        residuals, stems = choose_residuals(self._table, [each.title for each in self._columns]), {}
        for residual in residuals:
            own = self._relations[column := self._columns[residual.column]]
            stem = self._stem(f"{column.stem}_{len(own) + 1}") if own else column.stem
            predictors = [(self._columns[place], depth) for place, depth in residual.predictors]
            own.append(_Relation(column, stem, predictors))
            stems[id(residual)] = stem
        self._showing = {
            column: [f"{stems[id(each)]}_off" for each in showing(residuals, place)]
            for place, column in enumerate(self._columns)
        }

    def _take(self, title: str) -> None:
        sampled = self._table.sampled([title])
        times, numbers = self._table.times[sampled], self._table.columns[title][sampled]
        if len(numbers) < _FEWEST_SAMPLES:
            self._doubts.add("the log has too few samples of {}, which the draft leaves out", title)
        elif numbers.min() == numbers.max():
            self._doubts.add(CONSTANT + ", which the draft leaves out", title)
        elif "'" in title and '"' in title:
            self._doubts.add("no signal can name {}, which has both kinds of quotes", title)
        else:
            if ranges.drifts(numbers):
                self._doubts.add(DRIFTS, title)
            has_level = bool(np.ptp(ranges.block_means(numbers)) <= _MOST_WANDER)
            hold = ranges.longest_hold(times, numbers, sampled[sampled])
            can_stick = bool(hold <= _LONGEST_HOLD * np.ptp(times))
            period = float(f"{usual_gap(times):.3g}")
            self._columns.append(
                _DraftColumn(title, self._stem(title), period, has_level, can_stick)
            )

    def _stem(self, title: str) -> str:
        """Its names are no column's, and no other stem's."""
        stem = re.sub(r"^(?=\d|$)", "_", re.sub(r"\W+", "_", title, flags=re.ASCII).strip("_"))
        ends = ("error", "off", "level", "flat")
        while stem in self._stems or any(f"{stem}_{end}" in self._table.columns for end in ends):
            stem += "_"
        self._stems.add(stem)
        return stem

    def text(self, log: LogFormat) -> str:
        return "\n".join(self._lines(log)) + "\n"

    def _lines(self, log: LogFormat) -> Iterator[str]:
        period = min(column.period for column in self._columns)
        yield f"{_HEAD}period: {written(_SAMPLES_A_STEP * period)}"
        yield f"clear_after: [{', '.join(written(each * period) for each in _WAITS)}]"
        given = {key: value for key, value in attrs.asdict(log).items() if value}
        yield from [f"log: {quoted(given)}"] * bool(given)
        yield "\nsignals:"
        for column, stem, predictors in chain.from_iterable(self._relations.values()):
            terms = ", ".join(_scalar(other.term(depth)) for other, depth in predictors)
            yield f"  {stem}_error:\n    signal: {_scalar(column.term())}"
            yield f"    predict_from: [{terms}]"
        for heading, lines in [
            ("\nobservables:", self._observables),
            (_PARTS.rstrip(), self._sensor),
            ("\nconstraints:", self._constraints),
        ]:
            yield heading
            yield from chain.from_iterable(map(lines, self._columns))

    def _observables(self, column: _DraftColumn) -> Iterator[str]:
        error, level = (written(each * column.period) for each in (_ERROR_WINDOW, _LEVEL_WINDOW))
        for _, stem, _ in self._relations[column]:
            yield f"  {stem}_off: {{signal: abs({stem}_error), smooth: {error}, thresholds: learn}}"
        stem, own = column.stem, f"signal: {_scalar(column.term())}"
        if column.has_level:
            zones = "values: [low, ok, high], thresholds: learn"
            yield f"  {stem}_level: {{{own}, smooth: {level}, {zones}}}"
        if column.can_stick:
            yield f"  {stem}_flat: {{{own}, stuck: learn}}"

    def _signs(self, column: _DraftColumn) -> list[str]:
        """What shows this sensor's fault and no other's."""
        signs = [f"{column.stem}_level != ok"] * column.has_level
        return signs + [f"{column.stem}_flat"] * column.can_stick

    def _sensor(self, column: _DraftColumn) -> Iterator[str]:
        signs = " or ".join(self._showing[column] + self._signs(column))
        yield f"  {_scalar(column.title + '_sensor')}:"
        yield f"    modes: {{ok: , biased: {signs}, suspect: }}"
        yield "    faults: {biased: 1e-6, suspect: 3e-7, ok: *ends}"

    def _constraints(self, column: _DraftColumn) -> Iterator[str]:
        for _, stem, predictors in self._relations[column]:
            used = dict.fromkeys([column, *(other for other, _ in predictors)])
            trusted = " and ".join(each.is_ok for each in used)
            rule = f"process = usual and {trusted} -> not {stem}_off"
            yield f"  {stem} is predicted: {_scalar(rule)}"
        if signs := self._signs(column):
            signed = f"({' or '.join(signs)})" if signs[1:] else signs[0]
            rule = f"process = usual and {column.is_ok} -> not {signed}"
            yield f"  {column.stem} is as usual: {_scalar(rule)}"
