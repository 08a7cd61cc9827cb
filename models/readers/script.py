"""Livingstone 2's `.scr` scripts as steps.

Readings persist, and those assigned after a `progress` belong to its step. So a step is complete
only at the next `fc` or `progress`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from tms import InputError
from tms.errors import brief, did_you_mean

from ..model import Model, ReadingError, checked_values
from ..step import Step

_VERBS = ("progress", "assign", "unassign", "fc")
_WITHOUT_EFFECT = (
    "scenario",
    "times",
    "stats",
    "show",
    "show-state",
    "state",
    "vars",
    "store",
    "conflict",
    "conflicts",
    "candidates",
    "classes",
    "why",
    "echo",
)
LOOKS_LIKE_SCRIPT = re.compile(r"\s*(//|;|(scenario|progress|assign|unassign|fc)(\s|$))", re.I)


def _pairs(words: list[str]) -> list[tuple[str, str]]:
    pairs = [word.partition("=") for word in words]
    for name, equals, value in pairs:
        if not (name and value):
            raise ReadingError(f"expected name=value, not {brief(name + equals + value)}")
    return [(name, value) for name, _, value in pairs]


def read_script(lines: Iterable[str], model: Model, file: str) -> Iterator[Step]:
    readings = dict(model.initial_readings)
    commands: dict[str, str] | None = None  # of a `progress` that has not been passed on
    unreported = bool(readings)
    number = 0

    def step(report: bool) -> Step:
        advance = commands is not None
        return Step(
            commands or {},
            dict(readings),
            advance=advance,
            hold=advance and not commands,
            report=report,
            line=number,
        )

    for number, line in enumerate(lines, 1):
        statement = "=".join(map(str.strip, re.split("//|;", line, maxsplit=1)[0].split("=")))
        verb, *words = statement.split() or ["scenario"]
        verb = verb.lower()
        try:
            if verb == "assign":
                for name, value in _pairs(words or [""]):
                    readings.pop(name, None)
                    missing = value == "unknown" and value not in model.observables.get(name, ())
                    given = {name: None if missing else value}
                    readings.update(checked_values(given, model.observables, "observable"))
                unreported = True
            elif verb == "unassign":
                checked_values(dict.fromkeys(words or [""]), model.observables, "observable")
                for name in words:
                    readings.pop(name, None)
                unreported = True
            elif verb == "fc":
                yield step(True)
                commands, unreported = None, False
            elif verb == "progress":
                issued = checked_values(dict(_pairs(words)), model.commands, "command")
                if unreported:
                    yield step(False)
                commands, unreported = issued, True
            elif verb not in _WITHOUT_EFFECT:
                raise ReadingError(f"unknown command {brief(verb)}{did_you_mean(verb, _VERBS)}")
        except ReadingError as error:
            raise InputError(str(error), file, number) from None
    if unreported:
        yield step(False)
