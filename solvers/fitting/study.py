"""A sketch beside its healthy log: what predictions.py and limits.py both work from.

A blank in a kind, or behind a YAML anchor, stands for several with one span. They get one set of
numbers, from the rows of them all.
"""

from __future__ import annotations

from collections import defaultdict

from tms import files
from tms.models import Model, ModelError
from tms.models.telemetry import Blank, Signal
from tms.text import some

from .evaluation import Evaluation
from .expectations import Expectations
from .regression import BLOCKS, Regression
from .table import LogTable

FEWEST_ROWS = 2 * BLOCKS
SHORT = "the log is too short for {}: expect false alarms, or limits that are too wide"
DRIFTS = "the log drifts in {}: limits may not hold later, so fit on a longer one"
CONSTANT = "the log is constant in {}"


class Doubts:
    """Gathers them, so that each kind gets one warning."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, message: str, name: str) -> None:
        self._names[message][name] = None

    def warn(self, file: str | None) -> None:
        for message, names in self._names.items():
            files.warn(message.format(some(names)), file)


class Study:
    def __init__(
        self, model: Model, table: LogTable, expectations: Expectations, doubts: Doubts
    ) -> None:
        self.model, self.table, self.expectations, self.doubts = model, table, expectations, doubts
        self.fits: dict[int, Regression] = {}  # by the `id` of a signal
        self.texts: dict[tuple[int, int], str] = {}  # by span: what takes its place

    def blanks(self, key: str) -> list[list[Blank]]:
        """Those with one span together."""
        shared = defaultdict(list)
        for blank in self.model.blanks:
            if blank.key == key:
                shared[blank.span].append(blank)
        return list(shared.values())

    def gauged(self, name: str) -> Signal:
        return self.model.gauges[name].signal or Signal(name)

    def signal(self, blank: Blank) -> Signal:
        return self.gauged(blank.name) if blank.is_gauge else self.model.signals[blank.name]

    def evaluation(self, blank: Blank, smooths: bool = True) -> Evaluation:
        return Evaluation(self.model, self.table, self.fits, self.signal(blank), smooths)

    def error(self, blank: Blank, cause: str) -> ModelError:
        return ModelError(f"cannot fit {blank.name}: {cause}", self.model.file, blank.line)

    def require_rows(self, blank: Blank, count: int, fewest: int = FEWEST_ROWS) -> None:
        if count < fewest:
            cause = f"it needs {fewest} rows in which it has numbers and is meant to hold"
            raise self.error(blank, f"{cause}, and the log is too short, with {count}")
