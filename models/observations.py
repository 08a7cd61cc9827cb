"""Reads observations to diagnose, in any of the formats that can hold them."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, TypeVar

from tms import InputError, files

from .model import Domain, Model, ReadingError, observable_terms
from .readers.documents import Table, line_of, parse_documents, sound
from .readers.dxc import read_sensors
from .readers.tables import is_label, read_rows
from .values import checked_values, is_status

TABLE_SUFFIXES = (".csv", ".tsv")
DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json", ".jsonl", ".ndjson")
_MOST_WARNINGS = 100  # of unknown names
_T = TypeVar("_T")
_DOCUMENT = re.compile(r"""\s*(#.*\s*)*+([\[{%]|---|-\s|(\S+|"[^"\n]*"):\s)""")


def is_table(text: str) -> bool:
    return not _DOCUMENT.match(text)


def records(
    text: str, source: files.Source, names: Collection[str], wrapper: str, lenient: bool
) -> list[Any]:
    """The rows of a CSV file, or a document's mappings, which may stand under `wrapper`."""
    file, suffix = files.label(source), files.suffix(source)
    if suffix in TABLE_SUFFIXES or (suffix not in DOCUMENT_SUFFIXES and is_table(text)):
        return list(read_rows(io.StringIO(text, newline=""), names, file, lenient))
    found = parse_documents(text, file, suffix)
    if len(found) == 1 and isinstance(found[0], Table) and wrapper not in names:
        keys = {key.lower(): key for key in found[0]}
        if keys.keys() - {"name", "description"} == {wrapper}:
            found = [found[0][keys[wrapper]]]
    return found[0] if len(found) == 1 and isinstance(found[0], list) else found


class Locator:
    """Checks the records of one file, and reports a fault at its own line.

    If `lenient`, an unknown name gets one warning and is then passed over.
    """

    def __init__(self, file: str, lenient: bool) -> None:
        self.file = file
        self.lenient = lenient
        self._unknown: set[str] = set()

    def values(self, record: Any, domains: Mapping[str, Domain], kind: str) -> dict[str, str]:
        values = {}
        record = sound(record)
        for part in (
            [{key: record[key]} for key in record] if isinstance(record, dict) else [record]
        ):
            nodes = [*part, *part.values()] if isinstance(part, dict) else []
            line = line_of(*nodes, record) or 1
            if nodes and nodes[0] in domains and is_status(nodes[1], domains[nodes[0]]):
                continue
            try:
                values.update(checked_values(part, domains, kind))
            except ReadingError as error:
                if not (self.lenient and nodes and nodes[0] not in domains):
                    raise InputError(str(error), self.file, line) from None
                if nodes[0] not in self._unknown and len(self._unknown) < _MOST_WARNINGS:
                    self._unknown.add(nodes[0])
                    files.warn(f"{error} (passed over)", self.file, line)
        return values

    def kept(self, rows: Iterable[_T | InputError]) -> Iterator[_T]:
        """Raises the first error or, if `lenient`, warns of each and goes on."""
        for row in rows:
            if self.lenient and isinstance(row, InputError):
                files.warn(f"{row.cause} (the line is passed over)", self.file, row.line)
            else:
                yield sound(row)


def each_or_error(convert: Callable[[Any], _T], found: Iterable[Any]) -> Iterator[_T | InputError]:
    for record in found:
        try:
            yield convert(record)
        except InputError as error:
            yield error


def observation_rows(
    source: files.Source, model: Model, lenient: bool = False
) -> list[dict[str, str] | InputError]:
    """Each observation in a file or, in the place of one that cannot be read, its error."""
    text, file = files.read_text(source), files.label(source)
    terms, locator = observable_terms(model), Locator(file, lenient)
    if files.suffix(source) == ".scn" or re.match(r"(?i)\s*sensors\s*@", text):
        found = [read_sensors(text, file)]
    elif not (found := records(text, source, terms, "observations", lenient)):
        raise InputError("the file holds no observation", file, 1)
    return list(
        each_or_error(lambda row: locator.values(unlabelled(row, terms), terms, "variable"), found)
    )


def unlabelled(row: Any, names: Collection[str]) -> Any:
    """A mapping without its columns for people, such as `time`. Anything else stays as it is."""
    if not isinstance(row, Mapping) or all(key in names for key in row):
        return row
    return {key: value for key, value in row.items() if key in names or not is_label(key)}


def load_observations(
    source: files.Source, model: Model, *, lenient: bool = False
) -> list[dict[str, str]]:
    """The observations in a YAML, JSON, JSON Lines, CSV or DXC `.scn` file.

    If `lenient`, unknown columns and bad rows are passed over with a warning.
    """
    file = files.label(source)
    if not (rows := list(Locator(file, lenient).kept(observation_rows(source, model, lenient)))):
        raise InputError("the file holds no observation", file, 1)
    return rows
