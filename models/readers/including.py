"""Joins a native model's document with those that it includes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from tms import InputError, files
from tms.errors import brief

from ..model import ForeignLine, ModelError, file_of
from ..values import spell
from .documents import Items, Table, Text, line_of, parse_documents, sound
from .shapes import Shapes, as_float

VERSION = 1
_MOST_FILES = 100
_JOINED = ("types", "commands", "signals", "observables", "variables", "kinds", "components")
_SETTINGS = ("period", "clear_after", "log")  # of the whole model, whichever file gives them
_KEYS = ("version", "name", "description", "include", *_SETTINGS, *_JOINED, "constraints")


def whole_document(document: Any, shapes: Shapes) -> dict[str, Any]:
    """The model's own fields. Each section is a mapping, with the included entries first."""
    file = Path(shapes.file or "")
    documents = list(_with_included(document, file.parent, {file.resolve()}, shapes))
    whole = {**documents[-1], **{section: {} for section in (*_JOINED, "constraints")}}
    for setting in _SETTINGS:
        giving = [fields for fields in documents if setting in fields]
        for fields in giving:
            whole[setting] = giving[-1][setting]
            may_yield = giving[-1] is documents[-1] and not (
                setting == "period" and _has_chances(fields)
            )
            if not (may_yield or _is_same(fields[setting], whole[setting])):
                raise _disagreement(setting, fields[setting], whole[setting], shapes)
    unnamed = 0
    for fields in documents:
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


def _is_same(one: Any, other: Any) -> bool:
    return bool(one == other or as_float(one) == as_float(other))


def _has_chances(fields: dict[str, Any]) -> bool:
    """Whether a fault has a probability for one step, which another period would falsify."""
    bodies = [{"components": fields.get(section)} for section in ("kinds", "components")]
    for body in bodies:
        inner, faults = (body.get(key) for key in ("components", "faults"))
        for node in inner.values() if isinstance(inner, Mapping) else ():
            if isinstance(node, Mapping):
                bodies.append({spell(key).lower(): value for key, value in node.items()})
        for fault in faults.values() if isinstance(faults, Mapping) else ():
            if not isinstance(fault, Mapping) or "mtbf" not in map(str.lower, map(spell, fault)):
                return True
    return False


def _disagreement(setting: str, one: Any, other: Any, shapes: Shapes) -> ModelError:
    here, there = (file_of(line_of(each), shapes.file) or "the model" for each in (other, one))
    cause = f"{here} has the {setting} {brief(other)}, but {there} has {brief(one)}"
    return shapes.error(f"{cause}: a model has only one", other)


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
