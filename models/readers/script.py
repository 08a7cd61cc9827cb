"""Livingstone 2's `.scr` scripts as steps, or as a goal.

Readings persist, and those assigned after a `progress` belong to its step. So a step is complete
only at the next `fc` or `progress`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from tms import InputError
from tms.errors import brief, did_you_mean
from tms.files import warn

from ..model import Model, ReadingError, observable_terms
from ..step import Step
from ..values import checked_values

_VERBS = {
    "assign": "assign",
    "unassign": "unassign",
    **dict.fromkeys(["progress", "full-progress", "min-progress"], "progress"),
    **dict.fromkeys(["fc", "find-candidates", "find-fresh", "ff", "prune-search", "ps"], "fc"),
    **dict.fromkeys(["exit", "quit", "bye"], "exit"),
}
_ONLY_PRINT_OR_TUNE = """
    scenario echo help ? times oldest-time show show-state state vars variables values domain store
    stats ltms-stats search-stats tracker-stats conflict conflicts candidates classes why explain
    assumptions assumption-variables constraints clause clauses prop props db diff dump verify set
"""
_CHANGE_STATE = """
    reset restart truncate install failure propagate unpropagate enable disable run read source
    plan-steps recover
"""
_FIRST_WORD = r"scenario|(full-|min-)?progress|(un)?assign|fc|find-candidates|find-fresh"
LOOKS_LIKE_SCRIPT = re.compile(rf"\s*(//|;|({_FIRST_WORD})(\s|$))", re.IGNORECASE)
LOOKS_LIKE_RECOVERY = re.compile(r"(?im)^[ \t]*plan-steps\b")


def _pairs(words: list[str]) -> list[tuple[str, str]]:
    pairs = [word.partition("=") for word in words]
    for name, equals, value in pairs:
        if not (name and value):
            raise ReadingError(f"expected name=value, not {brief(name + equals + value)}")
    return [(name, value) for name, _, value in pairs]


def read_recovery(lines: Iterable[str], model: Model, file: str) -> tuple[dict[str, str], int]:
    """A recovery script's goal, from `assign`, and its horizon, from `plan-steps`."""
    goal: dict[str, str] = {}
    horizon, has_asked = 1, False
    for number, line in enumerate(lines, 1):
        statement = "=".join(map(str.strip, line.partition("//")[0].partition(";")[0].split("=")))
        verb, *words = statement.split() or ["scenario"]
        verb = _VERBS.get(verb.lower(), verb.lower())
        try:
            if verb == "exit":
                break
            if verb in _ONLY_PRINT_OR_TUNE.split():
                continue
            if has_asked or verb not in ("plan-steps", "assign", "fc"):
                raise ReadingError(
                    f"a recovery script has plan-steps, assign and one last fc, not {brief(verb)}"
                )
            if verb == "assign":
                goal |= checked_values(
                    dict(_pairs(words or [""])), observable_terms(model), "variable", False
                )
            elif verb == "plan-steps":
                if not re.fullmatch(r"[0-9]{1,9}", " ".join(words)):
                    raise ReadingError("plan-steps takes a whole number")
                horizon = int(words[0])
            has_asked = verb == "fc"
        except ReadingError as error:
            raise InputError(str(error), file, number) from None
    if not goal:
        raise InputError("the script assigns no goal", file, 1)
    return goal, horizon


def read_script(lines: Iterable[str], model: Model, file: str) -> Iterator[Step | InputError]:
    """A bad line comes as its error, and changes nothing."""
    observables = model.observables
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
        statement, _, rest = line.partition("//")[0].partition(";")
        if statement.strip() and set(rest.lower().split()[:1]) & _VERBS.keys():
            warn("what follows ';' is a comment, and is not carried out", file, number)
        statement = "=".join(map(str.strip, statement.split("=")))
        verb, *words = statement.split() or ["scenario"]
        verb = _VERBS.get(verb.lower(), verb.lower())
        if verb == "exit":
            break
        try:
            if verb == "assign":
                given = {
                    name: value
                    if value != "unknown" or value in observables.get(name, ())
                    else None
                    for name, value in _pairs(words or [""])
                }
                values = checked_values(given, observables, "observable")
                for name in given:
                    readings.pop(name, None)
                readings.update(values)
                unreported = True
            elif verb == "unassign":
                checked_values(dict.fromkeys(words or [""]), observables, "observable")
                for name in words:
                    readings.pop(name, None)
                unreported = True
            elif verb == "fc":
                if words:
                    warn(f"{brief(' '.join(words))} after fc is not read", file, number)
                yield step(True)
                commands, unreported = None, False
            elif verb == "progress":
                issued = checked_values(dict(_pairs(words)), model.commands, "command")
                if unreported:
                    yield step(False)
                commands, unreported = issued, True
            elif verb in _CHANGE_STATE.split():
                raise ReadingError(f"Livingstone's command {verb!r} is not supported")
            elif verb not in _ONLY_PRINT_OR_TUNE.split():
                raise ReadingError(f"unknown command {brief(verb)}{did_you_mean(verb, _VERBS)}")
        except ReadingError as error:
            yield InputError(str(error), file, number)
    if unreported:
        yield step(False)
