"""Reads scenarios, from a file at once or from a stream as it arrives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from tms import InputError, files
from tms.errors import brief

from .model import Model, spell
from .observations import (
    DOCUMENT_SUFFIXES,
    TABLE_SUFFIXES,
    is_table,
    located_values,
    records,
)
from .readers.documents import line_of, parse_json, sound
from .readers.script import LOOKS_LIKE_SCRIPT, read_script
from .readers.tables import LABELS, read_rows
from .step import Step

_ANNOTATIONS = (*LABELS, "modes", "faults")  # for people; not read


def _step(record: Any, model: Model, file: str) -> Step:
    """From `{commands: ..., observations: ...}`, or from one flat mapping of both."""
    if sound(record) is not None and not isinstance(record, dict):
        raise InputError(f"a step must be a mapping, not {brief(record)}", file, line_of(record))
    known = {**model.commands, **model.observables}
    values = {}
    for key, node in (record or {}).items():
        keyword = "" if key in known else spell(key).lower()
        if keyword == "commands":
            values.update(located_values(node or {}, model.commands, "command", file))
        elif keyword in ("observations", "readings"):
            values.update(located_values(node or {}, model.observables, "observable", file))
        elif keyword not in _ANNOTATIONS:
            values.update(located_values({key: node}, known, "command or observable", file))
    commands = {name: values.pop(name) for name in model.commands if name in values}
    return Step(commands, values, line=line_of(record))


def load_scenario(source: files.Source, model: Model) -> list[Step]:
    """The steps in a YAML, JSON, JSON Lines or CSV file, or in a Livingstone script."""
    text, file = files.read_text(source, 256 * files.MEGABYTE), files.label(source)
    suffix = files.suffix(source)
    is_known = suffix in TABLE_SUFFIXES + DOCUMENT_SUFFIXES
    if suffix == ".scr" or (not is_known and LOOKS_LIKE_SCRIPT.match(text)):
        steps = list(read_script(text.split("\n"), model, file))
    else:
        steps = [_step(record, model, file) for record in records(text, source, model, "steps")]
    if not steps:
        raise InputError("the file holds no step", file, 1)
    return steps


def stream_scenario(lines: Iterable[str], model: Model, file: str) -> Iterator[Step]:
    """Steps as their lines arrive. YAML and JSON that is not JSON Lines wait for the end."""
    lines = iter(lines)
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
        yield from read_script(lines, model, file)
        return
    if head[-1].lstrip().startswith('{"') or head[-1].strip() == "{}":
        numbered = enumerate(lines, 1)
        found = (parse_json(line, file, n) for n, line in numbered if line.strip()[:1] not in "#")
    elif is_table(head[-1]):
        found = read_rows(lines, model.domains, file)
    else:
        found = records("".join(lines), file, model, "steps")
    for record in found:
        yield _step(record, model, file)
