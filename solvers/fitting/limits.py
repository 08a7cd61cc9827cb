"""Fills in each `learn`. The signals' predictions are of rows that were held out."""

from __future__ import annotations

import numpy as np

from tms.models.telemetry import Blank

from . import ranges
from .evaluation import Evaluation
from .ranges import Range
from .regression import rounded
from .study import DRIFTS, FEWEST_ROWS, SHORT, Study
from .table import Mask, Numbers, usual_gap
from .writing import written

_COARSE = 10  # distinct numbers, under which a median may hide the sensor's steps
_SPIKES = 0.01  # the share of rows on either side that `persist` may excuse


def learn_limits(study: Study) -> None:
    for blanks in study.blanks("thresholds"):
        study.texts[blanks[0].span] = _thresholds(study, blanks)
    for blanks in study.blanks("stuck"):
        seconds = max(_stuck(study, blank) for blank in blanks)
        study.texts[blanks[0].span] = written(rounded(seconds, seconds / 100))


def _thresholds(study: Study, blanks: list[Blank]) -> str:
    """Instances share those that are wide enough for each."""
    first, count = blanks[0], len(study.model.gauges[blanks[0].name].thresholds)
    sides: dict[int, dict[int, Range]] = {1: {}, -1: {}}
    for blank in blanks:
        for sign, value, found in _ranges(study, blank):
            rival = sides[sign].get(value, found)
            is_wider = sign * found.centre + found.reach > sign * rival.centre + rival.reach
            sides[sign][value] = found if is_wider else rival

    def doubt(place: int, cause: str) -> None:
        if first.place in (None, place):
            study.doubts.add(f"{{}}: {cause}", first.name)

    numbers = ranges.thresholds(count, sides[1], sides[-1], doubt)
    if len(numbers) < count or not np.isfinite(numbers).all():
        raise study.error(first, "the log does not show all its thresholds")
    if first.place is not None:
        return written(numbers[first.place])
    return f"[{', '.join(map(written, numbers))}]"


def _ranges(study: Study, blank: Blank) -> list[tuple[int, int, Range]]:
    """With 1, of the rows that allow the same greatest value; with -1, the same least."""
    expected, evaluation = study.expectations.of(blank.name), study.evaluation(blank)
    numbers, last = evaluation.numbers(), len(study.model.domains[blank.name]) - 1
    is_known, found, by_rows = ~np.isnan(numbers), [], {}
    sampled = study.table.sampled(evaluation.columns)
    study.require_rows(blank, int((is_known & sampled & expected.rows).sum()))
    for sign, places, free in [(1, expected.most, last), (-1, expected.least, 0)]:
        for value in range(places.min(), places.max() + 1):
            if value != free and (rows := is_known & (places == value)).sum() >= FEWEST_ROWS:
                if (key := np.packbits(rows).tobytes()) not in by_rows:
                    by_rows[key] = _range(study, blank, evaluation, numbers, rows)
                found.append((sign, value, by_rows[key]))
    return found


def _range(
    study: Study, blank: Blank, evaluation: Evaluation, numbers: Numbers, rows: Mask
) -> Range:
    table, gauge, signal = study.table, study.model.gauges[blank.name], study.signal(blank)
    healthy = numbers[rows]
    sample = healthy[:: len(healthy) // 10_000 + 1]
    is_magnitude = not signal.baseline and ranges.is_magnitude(study.model, signal.expression)
    centre = 0.0 if is_magnitude else float(np.median(sample))
    least, most = healthy.min(), healthy.max()
    if gauge.persist:
        masked = np.where(rows, numbers, np.nan)
        span = gauge.persist + min(table.period, gauge.persist) / 100  # with both its ends
        least = np.fmin.reduce(table.ranked(masked, span, 1), initial=np.quantile(sample, _SPIKES))
        most = np.fmax.reduce(
            table.ranked(masked, span, 0), initial=np.quantile(sample, 1 - _SPIKES)
        )
    grain = 0.0
    if len(np.unique(sample)) < _COARSE:
        grain = ranges.resolution(study.evaluation(blank, smooths=False).numbers()[rows])
    memory = max(evaluation.span + gauge.persist, table.period)
    samples = int((rows & table.sampled(evaluation.columns)).sum())
    windows = max(1, min(len(healthy) * table.period / memory, samples))
    if windows < ranges.FEW_WINDOWS:
        study.doubts.add(SHORT, blank.name)
    if ranges.drifts(sample) and windows >= FEWEST_ROWS:
        study.doubts.add(DRIFTS, blank.name)
    rounding = 1e-9 * (max(map(table.size, evaluation.columns)) or 1)
    found = ranges.healthy_range(float(least), float(most), centre, max(grain, rounding), windows)
    return found._replace(reach=found.reach + gauge.hysteresis)


def _stuck(study: Study, blank: Blank) -> float:
    """Three times the longest healthy hold, and a few samples."""
    evaluation = study.evaluation(blank)
    sampled = study.table.sampled(evaluation.columns)
    times, counts = study.table.times[sampled], study.expectations.of(blank.name).most[sampled] == 0
    study.require_rows(blank, int(counts.sum()))
    hold = ranges.longest_hold(times, evaluation.numbers()[sampled], counts)
    return 3 * hold + 4 * usual_gap(times)
