"""`fit`: reads the log once, drafts a sketch if there is none, and fills it in."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from tms import InputError, UsageError, files
from tms.models import Model, ModelError, load
from tms.models.columns import column_errors, columns_of
from tms.models.logs.dates import PATTERNS
from tms.models.logs.discovery import numeric_columns
from tms.models.logs.ordering import Row
from tms.models.logs.reading import Log
from tms.models.logs.times import shown
from tms.models.model import file_of, require_usable
from tms.models.readers.native import read_yaml
from tms.models.telemetry import LogFormat, Signal

from ..monitoring.monitor import log_format
from .drafting import ModelDraft
from .expectations import Expectations
from .limits import learn_limits
from .predictions import Quality, fit_predictions
from .study import CONSTANT, FEWEST_ROWS, Doubts, Study
from .table import LogTable
from .writing import replaced

Progress = Callable[[int], None]  # is given the rows read so far
_NOTHING = Model("plant", {}, {}, {}, {})


class Fitted(NamedTuple):
    model: Model
    qualities: list[Quality]
    learned: list[str]  # the observables that said `learn`


def fit_log(
    rows: Any,
    model: Model | files.Source | None,
    ignore: Collection[str],
    lenient: bool,
    clock: tuple[Any, str | None, str | None],
    progress: Progress = lambda _: None,
) -> Fitted:
    """`clock` has the `time`, `time_format` and `zone` of `Monitor.run`."""
    with np.errstate(all="ignore"):
        if model is None:
            given = log_format(_NOTHING, *clock)
            return _drafted(rows, ignore, lenient, given, progress)
        if ignore:
            raise UsageError(
                "columns are ignored only in a draft: a model names those that it reads"
            )
        sketch = _sketch(load(model) if isinstance(model, str | os.PathLike) else model)
        return _filled(rows, sketch, lenient, log_format(sketch, *clock), progress)


def _sketch(model: Model) -> Model:
    """Read again as YAML, whose parser tells where each blank stands."""
    require_usable(model)
    for error in column_errors(model):
        raise error
    if not model.blanks:
        raise ModelError("there is nothing to fit: it has no predict_from and no learn", model.file)
    for blank in model.blanks:
        if model.text is None or file_of(blank.line, model.file) != model.file:
            cause = f"{blank.name} can be fitted only in the text of the model's own file"
            raise ModelError(cause, model.file, blank.line)
    return read_yaml(model.text or "", model.name, model.file)


def _table(
    log: Log, model: Model, watch: Callable[[float, Row], None], progress: Progress
) -> LogTable:
    count = 0

    def watcher(now: float, row: Row) -> None:
        nonlocal count
        watch(now, row)
        if (count := count + 1) % 4096 == 0:
            progress(count)

    numeric = [name for name, values in columns_of(model).items() if not values]
    table = LogTable(log.rows(), numeric, watcher)
    if count < FEWEST_ROWS:
        raise InputError(f"the log is too short: it has {count} rows, not {FEWEST_ROWS}", log.file)
    return table


def _filled(
    rows: Any, sketch: Model, lenient: bool, given: LogFormat, progress: Progress
) -> Fitted:
    log = Log(rows, sketch, given, lenient, None, list(PATTERNS))
    expectations = Expectations(sketch)
    table = _table(log, sketch, expectations.watch, progress)
    doubts = Doubts()
    if expectations.first_alarm is not None:
        cause = f"by the model, the plant is not healthy at {shown(expectations.first_alarm)}"
        files.warn(f"{cause}: rows with an alarm are left out", log.file)
    for name, numbers in table.columns.items():
        if np.fmin.reduce(numbers, initial=np.inf) == np.fmax.reduce(numbers, initial=-np.inf):
            doubts.add(CONSTANT + ": it predicts nothing, and any change will pass a limit", name)
    return _result(Study(sketch, table, expectations, doubts), log.file)


def _drafted(
    rows: Any, ignore: Collection[str], lenient: bool, given: LogFormat, progress: Progress
) -> Fitted:
    rows, titles = numeric_columns(rows, given, ignore, lenient)
    reader = attrs.evolve(_NOTHING, signals={title: Signal(title) for title in titles})
    log = Log(rows, reader, given, lenient, None, list(PATTERNS))
    table = _table(log, reader, lambda *_: None, progress)
    draft = ModelDraft(table, doubts := Doubts(), log.file)
    name = Path(log.file or "").name.partition(".")[0] or "plant"
    sketch = read_yaml(draft.text(given), name, None)
    return _result(Study(sketch, table, Expectations(sketch, len(table.times)), doubts), log.file)


def _result(study: Study, file: str | None) -> Fitted:
    sketch, qualities = study.model, fit_predictions(study)
    learn_limits(study)
    study.doubts.warn(file)
    try:
        model = read_yaml(replaced(sketch.text or "", study.texts), sketch.name, sketch.file)
    except ModelError as error:
        cause = f"with the numbers from the log, {error.cause}"
        raise ModelError(cause, sketch.file, error.line) from None
    learned = {blank.name: None for blank in sketch.blanks if blank.key != "predict_from"}
    return Fitted(model, qualities, list(learned))
