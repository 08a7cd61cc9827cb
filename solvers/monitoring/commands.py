"""Which commands a moment issues. One in a cell is an act; one read from a number is a level."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tms.models import Model

from .columns import NEVER, SLACK
from .gauges import GaugeReader

_HELD = 1.5  # periods, within which a command that is given again is only being held


class Commands:
    def __init__(self, model: Model, readers: Mapping[str, GaugeReader]) -> None:
        self._model, self._readers = model, readers
        self._given: dict[str, list[Any]] = {}  # by command: its value, when last seen and issued
        self._last_row = NEVER

    def levels(self) -> dict[str, str]:
        """Those that are not idle. They hold in every step, and through a gap in their numbers."""
        found = {name: each.settled for name, each in self._readers.items()}
        return {n: v for n, v in found.items() if v is not None and v != self._model.commands[n][0]}

    def issued(self, cells: Mapping[str, str], now: float) -> tuple[dict[str, str], list[str]]:
        """A row's commands to issue, and those that are new. A held one comes once a period."""
        commands, started, period = {}, [], self._model.period
        for name, value in cells.items():
            last, seen, issued = self._given.get(name, (None, NEVER, NEVER))
            is_held = value == last and (now - seen <= _HELD * period or seen == self._last_row)
            is_due = not is_held or now - issued >= period - SLACK
            if is_due and value != self._model.commands[name][0]:
                commands[name], issued = value, now
                started += [name] * (not is_held)
            self._given[name] = [value, now, issued]
        self._last_row = now
        return commands, started

    def dump(self) -> list[Any]:
        return [self._given, self._last_row]

    def restore(self, dumped: list[Any]) -> None:
        given, last_row = dumped
        self._given = {name: [value, float(a), float(b)] for name, (value, a, b) in given.items()}
        self._last_row = float(last_row)
