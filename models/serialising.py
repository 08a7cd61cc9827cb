"""Any model as JSON values and back, so that a saved estimator can hold its own."""

from __future__ import annotations

import math
from typing import Any

import attrs

from tms import Formula, at_most

from .arithmetic import Expression
from .model import Component, Domain, Equals, Fallback, Model, Same, Term, Transition
from .telemetry import CLEAR_AFTER, Gauge, LogFormat, Signal

_SECTIONS = ("commands", "observables", "variables")
_ARITIES = {"not": 1, "iff": 2, "and": None, "or": None, "at_most_one": None}


def dump_model(model: Model) -> dict[str, Any]:
    """Formulas go into one flat table, operands first, and are referred to by place."""
    table: dict[tuple[Any, ...], int] = {}

    def place(formula: Formula) -> int:
        subject = formula.subject
        entry: tuple[Any, ...]
        if isinstance(subject, Equals):
            entry = ("equals", *subject.term, subject.value)
        elif isinstance(subject, Same):
            entry = ("same", *subject.left, *subject.right)
        elif formula.operator == "at_most":
            entry = ("at_most", subject, *map(place, formula.operands))
        else:
            entry = (formula.operator, *map(place, formula.operands))
        return table.setdefault(entry, len(table))

    components = {
        name: {
            "modes": {mode: place(formula) for mode, formula in part.modes.items()},
            "initial": dict(part.initial),
            "faults": dict(part.faults),
            "transitions": [
                [
                    t.source,
                    t.target,
                    place(t.guard),
                    *([t.after] if isinstance(t, Fallback) else []),
                ]
                for t in part.transitions
            ],
        }
        for name, part in model.components.items()
    }
    return {
        "name": model.name,
        **{section: dict(getattr(model, section)) for section in _SECTIONS},
        "components": components,
        "constraints": {name: place(formula) for name, formula in model.constraints.items()},
        "ranked": model.ranked,
        "initial_readings": dict(model.initial_readings),
        "period": model.period,
        "conditions": {
            name: {fault: place(condition) for fault, condition in conditions.items()}
            for name, conditions in model.conditions.items()
        },
        "signals": {name: attrs.astuple(signal) for name, signal in model.signals.items()},
        "gauges": {name: attrs.astuple(gauge) for name, gauge in model.gauges.items()},
        "log": attrs.asdict(model.log),
        "clear_after": model.clear_after,
        "formulas": list(table),
    }


def _domain(values: Any) -> Domain:
    if not 0 < len(set(values)) == len(values) or not all(type(each) is str for each in values):
        raise ValueError("a domain must be distinct names")
    return tuple(values)


def _probabilities(given: dict[str, Any], modes: dict[str, Any]) -> dict[str, float]:
    if not all(mode in modes and 0 <= probability <= 1 for mode, probability in given.items()):
        raise ValueError("a probability is out of range or is for no mode")
    return given


def _amount(number: float) -> float:
    if not 0 <= number < math.inf:
        raise ValueError("a time is out of range")
    return float(number)


def _expression(dumped: Any) -> Expression:
    return tuple(map(_expression, dumped)) if isinstance(dumped, list | tuple) else dumped


def _signal(expression: Any, *times: float) -> Signal:
    return Signal(_expression(expression), *map(_amount, times))


def _gauge(domain: Domain, signal: Any, thresholds: Any, *rest: Any) -> Gauge:
    hysteresis, persist, settle, stuck, silent = rest
    if signal and len(domain) != (len(thresholds) or 1) + 1:
        raise ValueError("the thresholds do not fit the values")
    return Gauge(
        _signal(*signal) if signal else None,
        tuple(map(float, thresholds)),
        _amount(hysteresis),
        _amount(persist),
        {command: _amount(seconds) for command, seconds in settle.items()},
        _amount(stuck),
        _amount(silent),
    )


def restore_model(dumped: dict[str, Any]) -> Model:
    """A name that refers to nothing is found when the model is compiled."""
    formulas: list[Formula] = []
    for operator, *rest in dumped["formulas"]:
        if operator == "equals":
            formulas.append(Formula("atom", (), Equals(Term(*rest[:2]), rest[2])))
        elif operator == "same":
            formulas.append(Formula("atom", (), Same(Term(*rest[:2]), Term(*rest[2:]))))
        elif operator == "at_most":
            formulas.append(at_most(rest[0], *(formulas[i] for i in rest[1:])))
        elif _ARITIES[operator] in (None, len(rest)):
            formulas.append(Formula(operator, tuple(formulas[i] for i in rest)))
        else:
            raise ValueError(f"{operator} cannot have {len(rest)} operands")
    components = {
        name: Component(
            {mode: formulas[part["modes"][mode]] for mode in _domain(part["modes"])},
            _probabilities(part["initial"], part["modes"]),
            _probabilities(part["faults"], part["modes"]),
            tuple(
                Fallback(a, b, formulas[guard], None, _amount(*after))
                if after
                else Transition(a, b, formulas[guard])
                for a, b, guard, *after in part["transitions"]
            ),
        )
        for name, part in dumped["components"].items()
    }
    commands, observables, variables = (
        {name: _domain(values) for name, values in dumped[section].items()} for section in _SECTIONS
    )
    constraints = {name: formulas[i] for name, i in dumped["constraints"].items()}
    least, most = map(_amount, dumped.get("clear_after", CLEAR_AFTER))
    return Model(
        str(dumped["name"]),
        commands,
        observables,
        variables,
        components,
        constraints,
        bool(dumped["ranked"]),
        dict(dumped["initial_readings"]),
        period=_amount(dumped.get("period", 1)),
        conditions={
            name: {fault: formulas[i] for fault, i in conditions.items()}
            for name, conditions in dumped.get("conditions", {}).items()
        },
        signals={name: _signal(*each) for name, each in dumped.get("signals", {}).items()},
        gauges={
            name: _gauge(observables.get(name) or commands[name], *each)
            for name, each in dumped.get("gauges", {}).items()
        },
        log=LogFormat(**dumped.get("log", {})),
        clear_after=(least, most),
    )
