"""The public face of `solvers/fitting/`, which needs the monitor and so cannot live here."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from tms import files
from tms.kernel.arguments import collection

from .model import Model


def fit(
    rows: Any,
    model: Model | files.Source | None = None,
    *,
    ignore: Iterable[str] = (),
    lenient: bool = False,
    time: str | Iterable[str] | None = None,
    time_format: str | None = None,
    zone: str | None = None,
) -> Model:
    """Fill in a model's `predict_from` and `learn` from a healthy log, or draft a whole model.

    `rows` and the options are as for `Monitor.run`, and a draft leaves out the columns to `ignore`.
    The result's `text` is its model file. Doubts about the log come as `InputWarning`.
    """
    room, left_out = (
        import_module("tms.solvers.fitting.fitting"),
        list(collection(ignore, "ignore")),
    )
    fitted: Model = room.fit_log(rows, model, left_out, lenient, (time, time_format, zone)).model
    return fitted
