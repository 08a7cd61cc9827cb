"""Which values a healthy plant allows an observable at each row, by the model's own logic.

With `running: flow = ok` and `idle:` nothing, `flow` must be ok only in the rows in which the pump
runs and the reading has settled. To know those rows, a monitor follows the log without the
readings that are still to be learned.
"""

from __future__ import annotations

from array import array
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from tms.models import Model
from tms.models.columns import columns_of
from tms.models.logs.ordering import Row
from tms.models.logs.times import Time
from tms.models.model import Domain, healthy_mode
from tms.models.telemetry import PREDICTION, Gauge, Signal
from tms.models.theory import Theory

from ..monitoring.session import Session
from ..sat.solver import CDCL
from .evaluation import sources
from .table import Mask

_PULSE = ""  # a column that every row has, and no log can
_USUAL = ("ok", "normal", "nominal", "usual", "good", "healthy")


class Expected(NamedTuple):
    """By row, the places of the least and the greatest value that is allowed."""

    least: NDArray[np.int16]
    most: NDArray[np.int16]
    rows: Mask  # those in which that rules out some value


def usual_place(domain: Domain) -> int:
    """A value such as `ok`, or else the middle one, which of two is the first."""
    named = (place for place, value in enumerate(domain) if value.lower() in _USUAL)
    return next(named, (len(domain) - 1) // 2)


def has_prediction(signal: Signal) -> bool:
    last = signal.expression[-1] if isinstance(signal.expression, tuple) else None
    return isinstance(last, tuple) and last[0] == PREDICTION


class Expectations:
    """Give `watch` each row, and then ask `of` each of the `unknown` observables."""

    def __init__(self, model: Model, rows: int = 0) -> None:
        """Where every row is alike, as in a draft, their number will do for watching them."""
        self._model, self._theory = model, Theory(model)
        self._solver = CDCL(self._theory.engine())
        blank = {each.name for each in model.blanks if each.is_gauge}
        self.unknown = [
            n for n, g in model.gauges.items() if n in blank or self._predicts(g.signal)
        ]
        self.first_alarm: Time | None = None
        self._situations: dict[object, int] = {}
        self._allowed: list[dict[str, tuple[int, int]]] = []  # by situation
        self._rows = array("q", [0]) * rows  # their situations
        self._last: tuple[object, int] = None, 0
        self._session: Session | None = None
        if model.commands or len(self.unknown) < len(model.observables) or self._can_move():
            self._session = Session(self._without_unknown())
            self._columns = columns_of(self._session.model)
        else:
            modes = {name: healthy_mode(part) for name, part in model.components.items()}
            self._allowed.append(self._solve(modes, {}, frozenset()))

    def _can_move(self) -> bool:
        return any(part.transitions for part in self._model.components.values())

    def _predicts(self, signal: Signal | None) -> bool:
        if signal is None:
            return False
        return any(map(has_prediction, [signal, *sources(self._model, signal)[0].values()]))

    def _without_unknown(self) -> Model:
        """Those are sampled in each row, so that they settle, but never have a reading."""
        model, blind = self._model, Signal(("/", _PULSE, 0.0))
        gauges = {
            name: Gauge(blind, (0.0,), settle=gauge.settle) if name in self.unknown else gauge
            for name, gauge in model.gauges.items()
        }
        needed = {name for g in gauges.values() if g.signal for name in sources(model, g.signal)[0]}
        signals = {name: each for name, each in model.signals.items() if name in needed}
        return attrs.evolve(model, signals=signals, gauges=gauges, blanks=())

    def watch(self, now: float, row: Row) -> None:
        if (session := self._session) is None:
            self._rows.append(0)
            return
        cells = {name: row.cells[name] for name in self._columns if name in row.cells}
        session.take(now, row.time, cells | {_PULSE: 0.0} if _PULSE in self._columns else cells)
        is_alarmed = bool(session.alarms)
        if is_alarmed and self.first_alarm is None:
            self.first_alarm = row.time
        values, unread = session.situation(self.unknown)
        unread = frozenset(self.unknown) if is_alarmed else unread
        if (situation := (session.modes, values, unread)) != self._last[0]:
            key = frozenset(situation[0].items()), frozenset(situation[1].items()), unread
            if key not in self._situations:
                self._situations[key] = len(self._allowed)
                self._allowed.append(self._solve(*situation))
            self._last = situation, self._situations[key]
        self._rows.append(self._last[1])

    def _solve(
        self, modes: dict[str, str], values: dict[str, str], unread: frozenset[str]
    ) -> dict[str, tuple[int, int]]:
        """Without those that are unread, and none if no state fits."""
        theory, allowed = self._theory, dict[str, tuple[int, int]]()
        given = theory.context(modes, values)
        for name in set(self.unknown) - unread:
            literals = enumerate(theory.values[name].values())
            places = [i for i, each in literals if self._solver.solve([*given, each]).satisfiable]
            allowed |= {name: (places[0], places[-1])} if places else {}
        return allowed

    def of(self, name: str) -> Expected:
        """One that health never decides is taken to have its usual value whenever it is read."""
        free = 0, len(self._model.domains[name]) - 1
        ranges = [each.get(name, free) for each in self._allowed]
        if set(ranges) <= {free}:
            usual = (usual_place(self._model.domains[name]),) * 2
            ranges = [usual if name in each else free for each in self._allowed]
        least, most = (
            each.take(self._rows) for each in np.array(ranges, np.int16).reshape(-1, 2).T
        )
        return Expected(least, most, (least > 0) | (most < free[1]))
