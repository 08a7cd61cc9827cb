"""The parts of a native model that say how numbers are read. See docs/monitoring.md."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import attrs

from tms import UsageError
from tms.errors import brief
from tms.text import some

from ..arithmetic import Expression, names_in, parse_arithmetic, renamed
from ..model import BOOLEAN, Domain, ModelError
from ..telemetry import Gauge, Signal
from ..values import spell
from .binding import Scope
from .documents import line_of
from .shapes import Shapes, as_float

_SIGNAL_KEYS = ("description", "signal", "smooth", "baseline")
_AMOUNTS = ("hysteresis", "persist", "stuck", "silent")
_GAUGE_KEYS = (*_SIGNAL_KEYS, "values", "thresholds", "settle", *_AMOUNTS)
_COMMAND_KEYS = (*_SIGNAL_KEYS, "values", "thresholds", "hysteresis", "persist")
_KINDS = ("thresholds", "stuck", "silent")  # of a gauge on a number


class Telemetry:
    """Gathers the signals and gauges of a model and of its components, and binds their names.

    In a component, a name is the nearest signal, port or observable of that name, and otherwise a
    column of the component's own: in the pump `p1`, `flow` is the column `p1.flow`.
    """

    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes
        self._signals: dict[str, tuple[Signal, Scope]] = {}
        self._gauges: dict[str, tuple[Gauge, Scope]] = {}
        self._ports: dict[tuple[str, str], str] = {}  # by prefix and name: what it is connected to
        self._used: set[tuple[str, str]] = set()  # each a prefix, and a name in an expression there
        self.lines: dict[str, int | None] = {}

    def add_signals(self, nodes: Mapping[Any, Any], scope: Scope) -> None:
        shapes = self._shapes
        for key, node in nodes.items():
            name = shapes.name(key, "a signal")
            body = node if isinstance(node, Mapping) else {"signal": node}
            fields = shapes.fields(body, f"the signal {name}", _SIGNAL_KEYS, key)
            signal = _signal(name, fields, key, shapes)
            for used in names_in(signal.expression):
                if used in nodes and used != name and scope.prefix + used not in self._signals:
                    raise shapes.error(f"{name} uses the signal {used}, which must come first", key)
            if scope.prefix + name in self._signals:
                raise shapes.error(f"the signal {scope.prefix + name} is declared twice", key)
            self._signals[scope.prefix + name] = signal, scope
            self._note(key, signal, scope)

    def add_gauge(self, key: Any, node: Any, scope: Scope, is_command: bool) -> Domain:
        domain, gauge = _gauge(key, node, is_command, self._shapes)
        self._gauges[scope.prefix + spell(key)] = gauge, scope
        self._note(key, gauge.signal, scope)
        return domain

    def _note(self, key: object, signal: Signal | None, scope: Scope) -> None:
        self.lines.setdefault(scope.prefix + spell(key), line_of(key))
        self._used.update(
            (scope.prefix, name) for name in (signal and names_in(signal.expression)) or ()
        )

    def connect(self, scope: Scope, port: str, target: str) -> bool:
        """A port to a column or signal. False if nothing within could read a number from it."""
        self._ports[scope.prefix, port] = target
        return (scope.prefix, port) in self._used or any(
            name == port and prefix.startswith(scope.prefix) for prefix, name in self._used
        )

    def _meaning(self, scope: Scope, name: str) -> str:
        for each in scope.outwards():
            if each.prefix + name in self._signals:
                return each.prefix + name
            if each.outer and (each.prefix, name) in self._ports:
                return self._meaning(each.outer, self._ports[each.prefix, name])
            if name in each.terms and not each.terms[name].is_mode:
                return each.terms[name].name
        return scope.prefix + name

    def _bound(self, signal: Signal, scope: Scope) -> Signal:
        expression = renamed(signal.expression, partial(self._meaning, scope))
        return attrs.evolve(signal, expression=expression)

    def signals(self) -> dict[str, Signal]:
        """Each after those that it uses."""
        found = {name: self._bound(*each) for name, each in self._signals.items()}
        if not any(scope.prefix for _, scope in self._signals.values()):
            return found
        uses = {
            name: [used for used in names_in(each.expression) if used in found and used != name]
            for name, each in found.items()
        }
        try:
            return {name: found[name] for name in TopologicalSorter(uses).static_order()}
        except CycleError as error:
            circle = error.args[1]
            cause = f"signals use each other in a circle: {some(circle)}"
            raise ModelError(cause, self._shapes.file, self.lines[circle[0]]) from None

    def gauges(self, commands: Collection[str]) -> dict[str, Gauge]:
        def command(key: str, scope: Scope) -> str:
            if (term := scope.find(spell(key))) is None or term.name not in commands:
                raise self._shapes.unknown(key, commands, "command")
            return term.name

        return {
            name: attrs.evolve(
                gauge,
                signal=gauge.signal and self._bound(gauge.signal, scope),
                settle={command(key, scope): seconds for key, seconds in gauge.settle.items()},
            )
            for name, (gauge, scope) in self._gauges.items()
        }


def _signal(name: str, fields: dict[str, Any], key: object, shapes: Shapes) -> Signal:
    """Without an expression, it is the column or earlier signal of its own name."""
    expression: Expression = name
    if (text := fields.get("signal")) is not None:
        try:
            expression = parse_arithmetic(shapes.name(text, "a signal", key))
        except UsageError as error:
            raise shapes.error(str(error), text, key) from None
    if not (names := names_in(expression)):
        raise shapes.error(f"the signal of {name} names no column", text, key)
    shapes.spend(len(names), key)
    smooth, baseline = (shapes.amount(fields.get(k, 0), k, key) for k in ("smooth", "baseline"))
    return Signal(expression, smooth, baseline)


def _gauge(key: Any, node: Any, is_command: bool, shapes: Shapes) -> tuple[Domain, Gauge]:
    name = shapes.name(key, "a variable")
    if is_command:
        fields = shapes.fields(node, f"the command {name}", _COMMAND_KEYS, key)
    else:
        fields = shapes.fields(node, f"the observable {name}", _GAUGE_KEYS, key)
    kinds = [kind for kind in _KINDS if kind in fields]
    if kinds[1:]:
        raise shapes.error(f"{name} cannot have both {kinds[0]} and {kinds[1]}", key)
    for keyword in ("signal", "smooth", "baseline", "hysteresis"):
        if keyword in fields and (
            not kinds or (keyword == "hysteresis" and kinds != ["thresholds"])
        ):
            raise shapes.error(f"{name} has {keyword}, so it needs thresholds", key)
    if is_command and "persist" in fields and not kinds:
        raise shapes.error(f"{name} has persist, so it needs thresholds", key)
    domain = shapes.domain(fields.get("values", "bool" if kinds else None), key)
    hysteresis, persist, stuck, silent = (shapes.amount(fields.get(k, 0), k, key) for k in _AMOUNTS)
    thresholds: tuple[float, ...] = ()
    if kinds == ["thresholds"]:
        thresholds = _thresholds(fields["thresholds"], domain, key, shapes)
    elif kinds and (domain != BOOLEAN or not stuck + silent):
        raise shapes.error(f"{kinds[0]} takes a time above 0, and makes {name} true or false", key)
    settle = {
        command: shapes.amount(seconds, "settle", command)
        for command, seconds in shapes.mapping(fields.get("settle"), "settle", key).items()
    }
    signal = _signal(name, fields, key, shapes) if kinds else None
    return domain, Gauge(signal, thresholds, hysteresis, persist, settle, stuck, silent)


def _thresholds(node: Any, domain: Domain, key: object, shapes: Shapes) -> tuple[float, ...]:
    listed = shapes.several(node)
    for each in listed:
        if not math.isfinite(as_float(each)):
            raise shapes.error(f"the threshold {brief(each)} is not a number", each, key)
    if len(listed) != len(domain) - 1 or not listed:
        cause = f"{key} needs one threshold between each two of its {len(domain)} values"
        raise shapes.error(cause, node, key)
    thresholds = tuple(map(as_float, listed))
    if any(low >= high for low, high in pairwise(thresholds)):
        raise shapes.error(f"the thresholds of {key} must rise", node, key)
    return thresholds
