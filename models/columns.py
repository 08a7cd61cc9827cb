"""The columns that a model reads from a log."""

from __future__ import annotations

from collections.abc import Iterator

from .arithmetic import names_in
from .model import Domain, Model, ModelError


def _numbers(model: Model) -> Iterator[tuple[str, str]]:
    """Each column that a signal or gauge reads as a number, with the name of that reader."""
    earlier: set[str] = set()
    for name, signal in model.signals.items():
        yield from ((used, name) for used in names_in(signal.expression) if used not in earlier)
        earlier.add(name)
    for name, gauge in model.gauges.items():
        used = names_in(gauge.signal.expression) if gauge.signal else []
        yield from ((column, name) for column in used if column not in earlier)


def _named(model: Model) -> dict[str, Domain]:
    gauged = {name for name, gauge in model.gauges.items() if gauge.signal}
    inputs = {**model.observables, **model.commands}
    return {name: domain for name, domain in inputs.items() if name not in gauged}


def columns_of(model: Model) -> dict[str, Domain | None]:
    """Each with the values that it holds, or with None if it holds numbers."""
    return {column: None for column, _ in _numbers(model)} | _named(model)


def column_errors(model: Model) -> list[ModelError]:
    named = _named(model)
    return [
        ModelError(
            f"{column} holds named values, so no signal can use it", model.file, model.lines.get(by)
        )
        for column, by in _numbers(model)
        if column in named
    ]


def blank_errors(model: Model) -> list[ModelError]:
    """One, if the model is a sketch."""
    command = f"tms fit HEALTHY_LOG --model {model.file or 'MODEL'} -o FITTED_MODEL"
    return [
        ModelError(
            f"{blank.name} still says {'learn' if blank.key != 'predict_from' else blank.key}: "
            f"fill it in with `{command}`",
            model.file,
            blank.line,
        )
        for blank in sorted(model.blanks, key=lambda blank: blank.line or 0)[:1]
    ]
