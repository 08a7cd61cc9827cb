"""Joins a native model's document with those that it includes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from tms import InputError, files
from tms.errors import brief

from ..model import ForeignLine
from ..values import spell
from .documents import Items, Table, Text, parse_documents, sound
from .shapes import Shapes

VERSION = 1
_MOST_FILES = 100
_JOINED = ("types", "commands", "signals", "observables", "variables", "kinds", "components")
_KEYS = ("version", "name", "description", "include", "period", *_JOINED, "constraints")


def whole_document(document: Any, shapes: Shapes) -> dict[str, Any]:
    """The model's own fields. Each section is a mapping, with the included entries first."""
    file = Path(shapes.file or "")
    documents = list(_with_included(document, file.parent, {file.resolve()}, shapes))
    whole = {**documents[-1], **{section: {} for section in (*_JOINED, "constraints")}}
    unnamed = 0
    for fields in documents:
        if "period" in fields:
            whole["period"] = fields["period"]
        if not isinstance(fields.get("constraints"), Mapping):
            listed = enumerate(shapes.several(fields.get("constraints")), unnamed + 1)
            fields["constraints"] = {f"constraint {i}": node for i, node in listed}
            unnamed += len(fields["constraints"])
        for section in (*_JOINED, "constraints"):
            for key, node in shapes.mapping(fields.get(section), section).items():
                if key in whole[section]:
                    raise shapes.error(f"the name {brief(key)} is declared twice", key)
                whole[section][key] = node
    return whole


def _with_included(
    document: Any, folder: Path, seen: set[Path], shapes: Shapes
) -> Iterator[dict[str, Any]]:
    """A file comes once, however many include it."""
    for key, value in shapes.mapping(document, "a model").items():
        if spell(key).lower() == "version" and spell(value) != str(VERSION):
            cause = f"this itms reads format version {VERSION}, not {brief(value)}"
            raise shapes.error(cause, value, key)
    fields = shapes.fields(document, "a model", _KEYS, None)
    for node in shapes.several(fields.get("include")):
        path = folder / shapes.name(node, "a file to include", document)
        try:
            is_file = path.is_file()
        except (OSError, ValueError):
            is_file = False
        if not is_file:
            raise shapes.error(f"there is no file {brief(str(path))} to include", node)
        if path.resolve() not in seen:
            seen.add(path.resolve())
            if len(seen) > _MOST_FILES:
                raise shapes.error(f"a model is limited to {_MOST_FILES} files", node)
            yield from _with_included(_read(path), path.parent, seen, shapes)
    yield fields


def _read(path: Path) -> Any:
    """Every line in the document remembers this file, for messages."""
    file = files.label(path)
    documents = parse_documents(files.read_text(path), file, files.suffix(path))
    if len(documents) != 1:
        raise InputError("expected one document", file, 1)
    waiting = [sound(documents[0])]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Text | Items | Table) and not isinstance(node.line, ForeignLine):
            node.line = ForeignLine(node.line)
            node.line.file = file
            waiting += node if not isinstance(node, Text) else ()
            waiting += node.values() if isinstance(node, Table) else ()
    return documents[0]
