"""Reads scenarios: from rows in memory, from a file at once, or from a stream as it arrives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from tms import InputError, files
from tms.errors import brief

from .model import Domain, Model, ReadingError
from .observations import (
    DOCUMENT_SUFFIXES,
    TABLE_SUFFIXES,
    Locator,
    each_or_error,
    is_table,
    records,
)
from .readers.documents import Table, line_of, parse_json_line, sound
from .readers.script import LOOKS_LIKE_SCRIPT, read_script
from .readers.tables import is_label, read_rows
from .readers.titles import clock_title
from .step import Step
from .values import as_mapping, as_rows, checked_values, spell

_TRUTH = ("modes", "faults")  # that `tms simulate` adds for people; not read
_Check = Callable[[Any, Mapping[str, Domain], str], dict[str, str]]


def _inputs(model: Model) -> dict[str, Domain]:
    return {**model.commands, **model.observables}


def _step(row: Mapping[Any, Any], model: Model, known: Mapping[str, Domain], check: _Check) -> Step:
    """From `{commands: ..., observations: ...}`, or from one flat mapping of both."""
    values: dict[str, str] = {}
    time = row.time if isinstance(row, Table) else None
    for key, node in row.items():
        keyword = "" if key in known else spell(key).lower()
        if keyword == "commands":
            given = check(node, model.commands, "command")
        elif keyword in ("observations", "readings"):
            given = check(node, model.observables, "observable")
        elif keyword in _TRUTH or is_label(keyword):
            if clock_title(keyword) and time is None and isinstance(node, str):
                time = str(node)
            continue
        else:
            given = check({key: node}, known, "command or observable")
        for name, value in given.items():
            if values.setdefault(name, value) != value:
                raise ReadingError(f"{name} is given twice, with different values")
    commands = {name: values.pop(name) for name in list(values) if name in model.commands}
    return Step(commands, values, line=line_of(row), time=time)


def as_steps(rows: Any, model: Model) -> Iterator[Step]:
    """Each is a `Step` already, or a row of a data frame, or a mapping as in a scenario file."""
    known = _inputs(model)
    for row in as_rows(rows, "steps"):
        is_step = hasattr(row, "advance") and hasattr(row, "report")
        yield row if is_step else _step(as_mapping(row, "variable"), model, known, checked_values)


def _located_steps(found: Iterable[Any], model: Model, locator: Locator) -> Iterator[Step]:
    known = _inputs(model)

    def convert(record: Any) -> Step:
        try:
            if sound(record) is not None and not isinstance(record, dict):
                raise ReadingError(f"a step must be a mapping, not {brief(record)}")
            return _step({} if record is None else record, model, known, locator.values)
        except ReadingError as error:
            raise InputError(str(error), locator.file, line_of(record)) from None

    return locator.kept(each_or_error(convert, found))


def load_scenario(source: files.Source, model: Model, *, lenient: bool = False) -> list[Step]:
    """The steps in a YAML, JSON, JSON Lines or CSV file, or in a Livingstone script.

    If `lenient`, unknown columns and bad lines are passed over with a warning.
    """
    text, file = files.read_text(source, 256 * files.MEGABYTE), files.label(source)
    suffix, locator = files.suffix(source), Locator(file, lenient)
    is_known = suffix in TABLE_SUFFIXES + DOCUMENT_SUFFIXES
    if suffix == ".scr" or (not is_known and LOOKS_LIKE_SCRIPT.match(text)):
        steps = list(locator.kept(read_script(text.split("\n"), model, file)))
    else:
        found = records(text, source, _inputs(model), "steps", lenient)
        steps = list(_located_steps(found, model, locator))
    if not steps:
        raise InputError("the file holds no step", file, 1)
    return steps


def stream_scenario(
    lines: Iterable[str], model: Model, file: str, lenient: bool = False
) -> Iterator[Step]:
    """Steps as their lines arrive. YAML and JSON that is not JSON Lines wait for the end."""
    steps = _streamed(iter(lines), model, Locator(file, lenient))
    if (first := next(steps, None)) is None:
        raise InputError("the file holds no step", file, 1)
    yield first
    yield from steps


def _streamed(lines: Iterator[str], model: Model, locator: Locator) -> Iterator[Step]:
    file, lenient = locator.file, locator.lenient
    head = []
    for line in lines:
        head.append(line)
        if line.strip() and not line.startswith("#"):
            break
    else:
        return
    lines = chain(head, lines)
    found: Iterable[Any]
    if LOOKS_LIKE_SCRIPT.match(head[-1]):
        yield from locator.kept(read_script(lines, model, file))
        return
    if head[-1].lstrip().startswith('{"') or head[-1].strip() == "{}":
        numbered = ((n, line) for n, line in enumerate(lines, 1) if line.strip()[:1] not in "#")
        found = (parse_json_line(line, file, number) for number, line in numbered)
    elif is_table(head[-1]):
        found = read_rows(lines, _inputs(model), file, lenient)
    else:
        found = records("".join(lines), file, _inputs(model), "steps", lenient)
    yield from _located_steps(found, model, locator)
