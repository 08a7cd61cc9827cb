"""The parts of a native model that say how numbers are read. See docs/monitoring.md."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping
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
from ..telemetry import PREDICTION, Blank, Gauge, Signal
from ..values import spell
from .binding import Scope
from .documents import line_of, span_of
from .shapes import Shapes, as_float

_COMMON_KEYS = ("description", "signal", "smooth", "baseline")
_SIGNAL_KEYS = (*_COMMON_KEYS, "minus", "predict_from")
_AMOUNTS = ("hysteresis", "persist", "stuck", "silent")
_GAUGE_KEYS = (*_SIGNAL_KEYS, "values", "thresholds", "settle", *_AMOUNTS)
_COMMAND_KEYS = (*_COMMON_KEYS, "values", "thresholds", "hysteresis", "persist")
_FACTOR = re.compile(
    r"""([\w.]|'[^']*'|"[^"]*")+(\(([^()'"]|'[^']*'|"[^"]*")*\))?"""
)  # needs no brackets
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
        self.blanks: list[Blank] = []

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
            self.blanks += _blanks(scope.prefix + name, body, False)

    def add_gauge(self, key: Any, node: Any, scope: Scope, is_command: bool) -> Domain:
        domain, gauge = _gauge(key, node, is_command, self._shapes)
        self._gauges[scope.prefix + spell(key)] = gauge, scope
        self._note(key, gauge.signal, scope)
        for blank in _blanks(scope.prefix + spell(key), node, True):
            if is_command:
                raise self._shapes.error(f"{key} is a command, whose limits no log can teach", key)
            self.blanks.append(blank)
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


def _is_blank(node: Any) -> bool:
    return isinstance(node, str) and node.lower() == "learn"


def _blanks(name: str, body: Mapping[Any, Any], is_gauge: bool) -> Iterator[Blank]:
    for key, node in body.items():
        keyword, is_list = spell(key).lower(), isinstance(node, list | tuple)
        blank = Blank(name, is_gauge, keyword, line_of(key), span_of(node))
        if keyword == "predict_from":
            texts = [spell(each).strip() for each in (node if is_list else [node])]
            terms = tuple(text if _FACTOR.fullmatch(text) else f"({text})" for text in texts)
            yield attrs.evolve(blank, span=(span_of(key)[0], blank.span[1]), terms=terms)
        elif keyword in ("thresholds", "stuck"):
            for place, each in enumerate(node) if is_list else [(None, node)]:
                if _is_blank(each):
                    yield attrs.evolve(blank, span=span_of(each), place=place)


def _arithmetic(text: Any, key: object, shapes: Shapes) -> Expression:
    try:
        return parse_arithmetic(shapes.name(text, "a signal", key))
    except UsageError as error:
        raise shapes.error(str(error), text, key) from None


def _signal(name: str, fields: dict[str, Any], key: object, shapes: Shapes) -> Signal:
    """Without an expression, it is the column or earlier signal of its own name."""
    expression: Expression = name
    if (text := fields.get("signal")) is not None:
        expression = _arithmetic(text, key, shapes)
    if "minus" in fields and "predict_from" in fields:
        raise shapes.error(f"{name} cannot have both minus and predict_from", key)
    if "minus" in fields:
        expression = "-", expression, _arithmetic(fields["minus"], key, shapes)
    if "predict_from" in fields:
        listed = shapes.several(fields["predict_from"])
        predictors = [_arithmetic(each, key, shapes) for each in listed]
        if fields["predict_from"] is None or expression in predictors:
            raise shapes.error(f"{name} needs a list of other signals to predict from", key)
        expression = "-", expression, (PREDICTION, *predictors)
    try:
        names = names_in(expression)
    except UsageError as error:
        raise shapes.error(str(error), text, key) from None
    if not names:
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
    for keyword in ("signal", "minus", "predict_from", "smooth", "baseline", "hysteresis"):
        if keyword in fields and (
            not kinds or (keyword == "hysteresis" and kinds != ["thresholds"])
        ):
            raise shapes.error(f"{name} has {keyword}, so it needs thresholds", key)
    if is_command and "persist" in fields and not kinds:
        raise shapes.error(f"{name} has persist, so it needs thresholds", key)
    domain = shapes.domain(fields.get("values", "bool" if kinds else None), key)
    if _is_blank(fields.get("stuck")):
        fields["stuck"] = 1  # until it is fitted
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
    listed = [node] * (len(domain) - 1) if _is_blank(node) else shapes.several(node)
    for each in listed:
        if not (math.isfinite(as_float(each)) or _is_blank(each)):
            raise shapes.error(f"the threshold {brief(each)} is not a number", each, key)
    if len(listed) != len(domain) - 1 or not listed:
        cause = f"{key} needs one threshold between each two of its {len(domain)} values"
        raise shapes.error(cause, node, key)
    thresholds = tuple(map(as_float, listed))
    if any(low >= high for low, high in pairwise(filter(math.isfinite, thresholds))):
        raise shapes.error(f"the thresholds of {key} must rise", node, key)
    return thresholds
