"""Reads observations to diagnose, in any of the formats that can hold them."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from typing import Any

from tms import InputError, files

from .model import Domain, Model, ReadingError, checked_values
from .readers.documents import Table, line_of, parse_documents, sound
from .readers.dxc import read_sensors
from .readers.tables import read_rows

TABLE_SUFFIXES = (".csv", ".tsv")
DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json", ".jsonl", ".ndjson")
_DOCUMENT = re.compile(r"""\s*(#.*\s*)*+([\[{%]|---|-\s|(\S+|"[^"\n]*"):\s)""")


def is_table(text: str) -> bool:
    return not _DOCUMENT.match(text)


def records(text: str, source: files.Source, model: Model, wrapper: str) -> list[Any]:
    """The rows of a CSV file, or a document's mappings, which may stand under `wrapper`."""
    file, suffix = files.label(source), files.suffix(source)
    if suffix in TABLE_SUFFIXES or (suffix not in DOCUMENT_SUFFIXES and is_table(text)):
        return list(read_rows(io.StringIO(text, newline=""), model.domains, file))
    found = parse_documents(text, file, suffix)
    if len(found) == 1 and isinstance(found[0], Table) and wrapper not in model.domains:
        keys = {key.lower(): key for key in found[0]}
        if keys.keys() - {"name", "description"} == {wrapper}:
            found = [found[0][keys[wrapper]]]
    return found[0] if len(found) == 1 and isinstance(found[0], list) else found


def located_values(
    record: Any, domains: Mapping[str, Domain], kind: str, file: str
) -> dict[str, str]:
    """`checked_values`, with a fault reported at its own line."""
    values = {}
    record = sound(record)
    for part in [{key: record[key]} for key in record] if isinstance(record, dict) else [record]:
        try:
            values.update(checked_values(part, domains, kind))
        except ReadingError as error:
            nodes = [*part, *part.values()] if isinstance(part, dict) else []
            raise InputError(str(error), file, line_of(*nodes, record) or 1) from None
    return values


def observation_rows(source: files.Source, model: Model) -> list[dict[str, str] | InputError]:
    """Each observation in a file or, in the place of one that cannot be read, its error."""
    text, file = files.read_text(source), files.label(source)
    if files.suffix(source) == ".scn" or re.match(r"(?i)\s*sensors\s*@", text):
        found = [read_sensors(text, file)]
    elif not (found := records(text, source, model, "observations")):
        raise InputError("the file holds no observation", file, 1)
    rows: list[dict[str, str] | InputError] = []
    for record in found:
        try:
            rows.append(located_values(record, model.domains, "variable", file))
        except InputError as error:
            rows.append(error)
    return rows


def load_observations(source: files.Source, model: Model) -> list[dict[str, str]]:
    """The observations in a YAML, JSON, JSON Lines, CSV or DXC `.scn` file."""
    return list(map(sound, observation_rows(source, model)))
