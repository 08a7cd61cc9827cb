"""Fills in each `predict_from`, from the rows in which the model says that it holds."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tms.models.telemetry import Blank

from .evaluation import sources
from .expectations import has_prediction, usual_place
from .regression import Regression
from .study import FEWEST_ROWS, SHORT, Study
from .table import Mask, Numbers
from .writing import quoted, weighted_sum

_ROWS_A_TERM = 20  # under which a log is too short


class Quality(NamedTuple):
    """Of a prediction, on rows that were held out."""

    name: str
    rows: int
    explained: float  # the share of the variance
    error: float  # the root of the mean square


def fit_predictions(study: Study) -> list[Quality]:
    """One that uses another's result comes after it."""
    users = defaultdict(list)  # by `id`: the observables on a signal
    for name in study.expectations.unknown:
        inner, _ = sources(study.model, study.gauged(name))
        for signal in [study.gauged(name), *inner.values()]:
            users[id(signal)].append(name)

    def is_ready(blank: Blank) -> bool:
        inner = sources(study.model, study.signal(blank))[0].values()
        return all(id(each) in study.fits for each in inner if has_prediction(each))

    qualities, waiting = [], study.blanks("predict_from")
    while waiting:
        blanks = next((each for each in waiting if all(map(is_ready, each))), None)
        if blanks is None:
            raise study.error(waiting[0][0], "its predictors need this very prediction")
        waiting.remove(blanks)
        holding = [_holding(study, users[id(study.signal(blank))]) for blank in blanks]
        qualities += _fit(study, blanks, holding)
    return qualities


def _holding(study: Study, observables: list[str]) -> Mask:
    """The rows in which one of them must have its usual value, or failing that any one value."""
    usual = decided = np.full(len(study.table.times), not observables)
    for name in observables:
        least, most, rows = study.expectations.of(name)
        place = usual_place(study.model.domains[name])
        usual, decided = usual | (rows & (least <= place) & (place <= most)), decided | rows
    return usual if usual.any() else decided


def _fit(study: Study, blanks: list[Blank], holding: list[Mask]) -> list[Quality]:
    first = blanks[0]
    old = (study.model.text or "")[first.span[0] : first.span[1]]
    if not old or re.match(r"[^:]*:\s*&", old):
        raise study.error(first, "write its list of predictors out, with no anchor or alias")
    own = [study.evaluation(blank).terms() for blank in blanks]
    terms = [_in_turn(each) for each in zip(*own, strict=True)]
    rows = np.stack(holding, 1).ravel() & ~np.isnan(sum(terms))
    study.require_rows(first, int(rows.sum()), FEWEST_ROWS + 2 * len(terms))
    try:
        fit = Regression(terms, rows, len(blanks))
    except OverflowError:
        raise study.error(first, "its numbers are too large") from None
    if rows.sum() < _ROWS_A_TERM * len(terms):
        study.doubts.add(SHORT, first.name)
    key = '"minus"' if old.startswith('"') else "minus"  # as JSON needs it
    study.texts[first.span] = f"{key}: {quoted(weighted_sum(fit.line, first.terms))}"
    qualities = []
    for place, (blank, (target, *predictors)) in enumerate(zip(blanks, own, strict=True)):
        study.fits[id(study.signal(blank))] = fit
        if (used := rows[place :: len(blanks)]).any():
            square = float(np.mean((target - fit.held_out(predictors))[used] ** 2))
            explained = 1 - square / (float(target[used].var()) or math.inf)
            qualities.append(Quality(blank.name, int(used.sum()), explained, math.sqrt(square)))
    return qualities


def _in_turn(instances: tuple[Numbers, ...]) -> Numbers:
    """Row by row, so that a block is one stretch of time in each."""
    return np.stack(instances, 1).ravel() if instances[1:] else instances[0]
