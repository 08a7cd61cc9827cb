"""Any model as JSON values and back, so that a saved estimator can hold its own."""

from __future__ import annotations

from typing import Any

from tms import Formula

from .model import Component, Domain, Equals, Model, Same, Term, Transition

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
        else:
            entry = (formula.operator, *map(place, formula.operands))
        return table.setdefault(entry, len(table))

    components = {
        name: {
            "modes": {mode: place(formula) for mode, formula in part.modes.items()},
            "initial": dict(part.initial),
            "faults": dict(part.faults),
            "transitions": [[t.source, t.target, place(t.guard)] for t in part.transitions],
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


def restore_model(dumped: dict[str, Any]) -> Model:
    """A name that refers to nothing is found when the model is compiled."""
    formulas: list[Formula] = []
    for operator, *rest in dumped["formulas"]:
        if operator == "equals":
            formulas.append(Formula("atom", (), Equals(Term(*rest[:2]), rest[2])))
        elif operator == "same":
            formulas.append(Formula("atom", (), Same(Term(*rest[:2]), Term(*rest[2:]))))
        elif _ARITIES[operator] in (None, len(rest)):
            formulas.append(Formula(operator, tuple(formulas[i] for i in rest)))
        else:
            raise ValueError(f"{operator} cannot have {len(rest)} operands")
    components = {
        name: Component(
            {mode: formulas[part["modes"][mode]] for mode in _domain(part["modes"])},
            _probabilities(part["initial"], part["modes"]),
            _probabilities(part["faults"], part["modes"]),
            tuple(Transition(a, b, formulas[guard]) for a, b, guard in part["transitions"]),
        )
        for name, part in dumped["components"].items()
    }
    commands, observables, variables = (
        {name: _domain(values) for name, values in dumped[section].items()} for section in _SECTIONS
    )
    constraints = {name: formulas[i] for name, i in dumped["constraints"].items()}
    return Model(
        str(dumped["name"]),
        commands,
        observables,
        variables,
        components,
        constraints,
        bool(dumped["ranked"]),
        dict(dumped["initial_readings"]),
    )
