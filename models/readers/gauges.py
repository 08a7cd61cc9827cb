"""The parts of a native model that say how numbers are read. See docs/monitoring.md."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Any

from tms import UsageError
from tms.errors import brief

from ..arithmetic import Expression, names_in, parse_arithmetic
from ..model import BOOLEAN, Domain
from ..telemetry import Gauge, Signal
from .shapes import Shapes, as_float

_SIGNAL_KEYS = ("description", "signal", "smooth", "baseline")
_AMOUNTS = ("hysteresis", "persist", "stuck", "silent")
_GAUGE_KEYS = (*_SIGNAL_KEYS, "values", "thresholds", "settle", *_AMOUNTS)
_KINDS = ("thresholds", "stuck", "silent")  # of a gauge on a number


def read_signals(nodes: Mapping[Any, Any], shapes: Shapes) -> dict[str, Signal]:
    signals: dict[str, Signal] = {}
    for key, node in nodes.items():
        name = shapes.name(key, "a signal")
        body = node if isinstance(node, Mapping) else {"signal": node}
        signal = _signal(
            name, shapes.fields(body, f"the signal {name}", _SIGNAL_KEYS, key), key, shapes
        )
        for used in names_in(signal.expression):
            if used in nodes and used != name and used not in signals:
                raise shapes.error(f"{name} uses the signal {used}, which must come first", key)
        signals[name] = signal
    return signals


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


def read_gauge(
    key: Any, node: Any, commands: Collection[str], shapes: Shapes
) -> tuple[Domain, Gauge]:
    name = shapes.name(key, "a variable")
    fields = shapes.fields(node, f"the observable {name}", _GAUGE_KEYS, key)
    kinds = [kind for kind in _KINDS if kind in fields]
    if kinds[1:]:
        raise shapes.error(f"{name} cannot have both {kinds[0]} and {kinds[1]}", key)
    for keyword in ("signal", "smooth", "baseline", "hysteresis"):
        if keyword in fields and (
            not kinds or (keyword == "hysteresis" and kinds != ["thresholds"])
        ):
            raise shapes.error(f"{name} has {keyword}, so it needs thresholds", key)
    domain = shapes.domain(fields.get("values", "bool" if kinds else None), key)
    hysteresis, persist, stuck, silent = (shapes.amount(fields.get(k, 0), k, key) for k in _AMOUNTS)
    thresholds: tuple[float, ...] = ()
    if kinds == ["thresholds"]:
        thresholds = _thresholds(fields["thresholds"], domain, key, shapes)
    elif kinds and (domain != BOOLEAN or not stuck + silent):
        raise shapes.error(f"{kinds[0]} takes a time above 0, and makes {name} true or false", key)
    settle = {
        shapes.choice(command, commands, "command"): shapes.amount(seconds, "settle", command)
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
