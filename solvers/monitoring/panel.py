"""All of a model's columns, signals and readers, which take a log row by row."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

import attrs

from tms.errors import brief
from tms.models import Model, ModelError, ReadingError
from tms.models.arithmetic import names_in
from tms.models.telemetry import Gauge, Signal
from tms.models.values import checked_value, is_missing, spell

from .gauges import Reader, SilenceReader, StuckReader, ZoneReader
from .signals import Column, Derived, Node

_MOST_PLANS = 256  # sets of columns that are remembered


class Panel:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.columns: dict[str, Column] = {}
        self._numeric: set[str] = set()  # columns; the others hold an observable's values
        self._signals: dict[str, Node] = {}
        self._nodes: list[Node] = []  # inputs first, without the columns
        self._noticed: dict[Reader, None] = {}  # those in doubt, and those that have changed
        self._plans: dict[
            tuple[str, ...], list[Node]
        ] = {}  # by a row's columns: what rests on them
        for name, signal in model.signals.items():
            self._signals[name] = self._derived(signal)
        self.readers = {name: self._reader(name) for name in model.observables}
        for name in self._numeric:
            if name in model.commands or (
                not model.gauges.get(name, Gauge()).signal and name in model.observables
            ):
                raise ModelError(f"{name} holds named values, so no signal can use it", model.file)

    def _column(self, name: str) -> Column:
        return self.columns.setdefault(name, Column(name))

    def _derived(self, signal: Signal) -> Node:
        names = names_in(signal.expression)
        self._numeric.update(name for name in names if name not in self._signals)
        inputs = [self._signals.get(name) or self._column(name) for name in names]
        if signal == Signal(names[0]):
            return inputs[0]
        self._nodes.append(Derived(signal, inputs))
        return self._nodes[-1]

    def _reader(self, name: str) -> Reader:
        gauge = self._model.gauges.get(name, Gauge())
        kind: type[Reader]
        source: Node
        if gauge.signal is None:
            kind, source = Reader, self._column(name)
        elif gauge.thresholds:
            kind, source = ZoneReader, self._derived(gauge.signal)
        else:
            kind = StuckReader if gauge.stuck else SilenceReader
            source = self._derived(attrs.evolve(gauge.signal, baseline=0.0))
        reader = kind(name, self._model.observables[name], gauge, source, self._noticed)
        reader.stale = True
        self._nodes.append(reader)
        return reader

    def checked(self, row: Mapping[Any, Any]) -> tuple[dict[str, Any], dict[str, str]]:
        """A row's samples and commands, without cells that are empty or not the model's."""
        samples: dict[str, Any] = {}
        commands: dict[str, str] = {}
        for name, cell in row.items():
            if name in self._numeric:
                try:
                    number = float(cell)
                except (TypeError, ValueError, OverflowError):
                    number = math.nan
                if number - number == 0:
                    samples[name] = number
                elif not is_missing(cell):
                    raise ReadingError(f"{name} takes a finite number, not {brief(cell)}")
            elif (
                name := name if type(name) is str else "".join(spell(name))
            ) in self.columns or name in self._model.commands:
                value = checked_value(name, cell, self._model.domains[name])
                if value is not None:
                    (samples if name in self.columns else commands)[name] = value
        return samples, commands

    def take(self, now: float, samples: dict[str, Any]) -> list[Reader]:
        """Returns the readers whose values have changed."""
        columns = self.columns
        for name, sample in samples.items():
            columns[name].take(now, sample)
        if (plan := self._plans.get(key := tuple(samples))) is None:
            plan = self._plan(key)
        for node in plan:
            if node.stale:
                node.refresh(now)
        return self._changed(now) if self._noticed else []

    def _changed(self, now: float) -> list[Reader]:
        changed = []
        for reader in list(self._noticed):
            reader.wait(now)
            if reader.has_changed:
                reader.has_changed = False
                changed.append(reader)
            if reader.candidate == reader.value:
                del self._noticed[reader]
        return sorted(changed, key=lambda reader: reader.name)

    def _plan(self, names: tuple[str, ...]) -> list[Node]:
        if len(self._plans) == _MOST_PLANS:
            self._plans.clear()
        given = {self.columns[name] for name in names}
        self._plans[names] = [
            node
            for node in self._nodes
            if isinstance(node, SilenceReader) or not given.isdisjoint(node.columns)
        ]
        return self._plans[names]

    def dump(self) -> list[list[Any]]:
        nodes = [*self.columns.values(), *self._nodes]
        fields = [[getattr(node, name) for name in node.SAVED] for node in nodes]
        return [[list(each) if isinstance(each, deque) else each for each in row] for row in fields]

    def restore(self, dumped: list[list[Any]]) -> None:
        for node, fields in zip([*self.columns.values(), *self._nodes], dumped, strict=True):
            for name, field in zip(node.SAVED, fields, strict=True):
                if name == "window":
                    field = deque((float(time), float(number)) for time, number in field)
                elif getattr(node, name) is not None:
                    field = type(getattr(node, name))(field)
                elif field is not None and not isinstance(node, Reader) and name != "value":
                    field = float(field)
                setattr(node, name, field)
            self._require_sound(node)
        self._noticed.update({r: None for r in self.readers.values() if r.candidate != r.value})

    def _require_sound(self, node: Node) -> None:
        if isinstance(node, Reader):
            is_sound = {node.value, node.candidate} <= {None, *node.domain}
        elif isinstance(node, Column) and node.name not in self._numeric:
            is_sound = node.value in (None, *self._model.observables[node.name])
        else:
            is_sound = node.value is None or isinstance(node.value, float)
        if not is_sound:
            raise ValueError("a value does not fit the model")
