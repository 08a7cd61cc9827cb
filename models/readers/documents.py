"""YAML and JSON as plain containers that remember their lines.

Every scalar but null stays text, so `on`, `no` and `007` are ordinary names. The tree is built
from a flat stream of events, which is where the limits on nesting and aliases are kept.
"""

from __future__ import annotations

import json
import re
from typing import Any, Self, TypeVar

from tms import InputError
from tms.errors import brief

DEEPEST = 100
MOST_NODES = 5_000_000
MOST_ALIASED_NODES = 500_000
LONGEST_YAML = 8_000_000  # characters; the parser is pure Python
_STANDARD_TAG = "tag:yaml.org,2002:"
_SCALAR_TAGS = ("str", "int", "float", "bool", "null", "merge")
_COLLECTION_TAGS = ("map", "seq")
_T = TypeVar("_T")
_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}\n]|[^\s,:\[\]{}"]+')


class Text(str):
    line: int
    span = 0, 0  # in the text of YAML, from its anchor or tag on

    def __new__(cls, text: str, line: int) -> Self:
        self = super().__new__(cls, text)
        self.line = line
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


class _MergeKey(Text):
    """YAML's `<<`, unless it is quoted."""


class Items(list[Any]):
    span = 0, 0  # of its last item in the text of YAML, or of the closing bracket

    def __init__(self, line: int) -> None:
        self.line = line


class Table(dict[Any, Any]):
    time: str | None = None  # of a CSV row, from a column that is no variable

    def __init__(self, line: int) -> None:
        self.line = line


def line_of(*nodes: object) -> int | None:
    """The line of the first node that has one."""
    return next((node.line for node in nodes if isinstance(node, Text | Items | Table)), None)


def span_of(node: object) -> tuple[int, int]:
    return node.span if isinstance(node, Text | Items) else (0, 0)


def sound(record: _T | InputError) -> _T:
    """A file of independent lines has an error in the place of a bad one. This raises it."""
    if isinstance(record, InputError):
        raise record
    return record


class _TreeBuilder:
    def __init__(self, file: str) -> None:
        self.file = file
        self.documents: list[Any] = []
        self.nodes = 0
        self._open: list[tuple[Items, bool]] = []  # content so far, and whether it is a mapping

    def begin(self, is_mapping: bool, line: int) -> None:
        if len(self._open) >= DEEPEST:
            raise InputError(f"nesting is limited to {DEEPEST} levels", self.file, line)
        self._open.append((Items(line), is_mapping))

    def add(self, node: Any, line: int, size: int = 1) -> Any:
        self.nodes += size
        if self.nodes > MOST_NODES:
            raise InputError(f"a file is limited to {MOST_NODES:,} values", self.file, line)
        (self._open[-1][0] if self._open else self.documents).append(node)
        return node

    def end(self) -> Any:
        items, is_mapping = self._open.pop()
        return self.add(self._table(items) if is_mapping else items, items.line)

    def _table(self, items: Items) -> Table:
        table = Table(items.line)
        for key, value in zip(items[::2], items[1::2], strict=True):
            if not isinstance(key, Text):
                raise InputError("a key must be a name", self.file, line_of(key, value, items))
            if key in table:
                raise InputError(f"the key {brief(key)} is repeated", self.file, key.line)
            table[key] = value
        for key in [key for key in table if isinstance(key, _MergeKey)]:
            merged = table.pop(key)
            for other in merged if isinstance(merged, Items) else [merged]:  # the first one wins
                if not isinstance(other, Table):
                    raise InputError("<< takes a mapping, or a list of them", self.file, key.line)
                table.update({name: value for name, value in other.items() if name not in table})
        return table


def parse_json(text: str, file: str, line: int = 1) -> Any:
    try:
        json.loads(text, parse_int=str)
    except json.JSONDecodeError as error:
        hint = ": is the file cut off?" if error.pos >= len(text.rstrip()) else ""
        raise InputError(f"not JSON: {error.msg}{hint}", file, line + error.lineno - 1) from None
    except RecursionError:
        raise InputError(f"nesting is limited to {DEEPEST} levels", file, line) from None
    builder = _TreeBuilder(file)
    for match in _JSON_TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in ("[", "{"):
            builder.begin(token == "{", line)
        elif token in ("]", "}"):
            builder.end()
        elif token[0] == '"':
            builder.add(Text(json.loads(token) if "\\" in token else token[1:-1], line), line)
        else:
            builder.add(None if token == "null" else Text(token, line), line)
    return builder.documents[0]


def parse_yaml(text: str, file: str) -> list[Any]:
    """The documents of a YAML stream that are not empty."""
    from ruamel.yaml import YAML, events
    from ruamel.yaml.error import YAMLError

    if len(text) > LONGEST_YAML:
        raise InputError(f"YAML is limited to {LONGEST_YAML:,} characters: use JSON", file)
    builder = _TreeBuilder(file)
    anchors: dict[str, tuple[Any, int]] = {}  # the node, and its size with aliases expanded
    starts: list[tuple[str | None, int]] = []
    aliased = 0
    try:
        for event in YAML(typ="base", pure=True).parse(with_plain_spaces(text)):
            line = event.start_mark.line + 1
            if isinstance(event, events.AliasEvent):
                if event.anchor not in anchors:
                    raise InputError(f"the alias *{event.anchor} is not defined yet", file, line)
                node, size = anchors[event.anchor]
                if (aliased := aliased + size) > MOST_ALIASED_NODES:
                    cause = f"aliases may expand to at most {MOST_ALIASED_NODES:,} values"
                    raise InputError(cause, file, line)
                builder.add(node, line, size)
            elif isinstance(event, events.ScalarEvent):
                node = builder.add(_scalar(event, file), line)
                anchors[event.anchor] = node, 1 + len(event.value) // 10
            elif isinstance(event, events.CollectionStartEvent):
                _check_tag(event, _COLLECTION_TAGS, file)
                starts.append((event.anchor, builder.nodes))
                builder.begin(isinstance(event, events.MappingStartEvent), line)
            elif isinstance(event, events.CollectionEndEvent):
                anchor, before = starts.pop()
                anchors[anchor or ""] = (node := builder.end()), builder.nodes - before
                if isinstance(node, Items):
                    start, stop = event.start_mark.index, event.end_mark.index
                    node.span = (start, stop) if start < stop else span_of(node[-1])
    except InputError:
        raise
    except (YAMLError, ValueError, AssertionError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        cause = getattr(error, "problem", None) or getattr(error, "reason", None) or str(error)
        raise InputError(f"not YAML: {cause}", file, line) from None
    return [document for document in builder.documents if document is not None]


def _check_tag(event: Any, honoured: tuple[str, ...], file: str) -> str | None:
    """The node's tag, if it has one. YAML takes the `!warm` of a formula for a tag."""
    if event.tag is None:
        return None
    tag = str(event.tag)
    if tag.startswith(_STANDARD_TAG) and tag.removeprefix(_STANDARD_TAG) in honoured:
        return tag.removeprefix(_STANDARD_TAG)
    cause = f"the YAML tag {brief(tag.replace(_STANDARD_TAG, '!!'))} is not supported"
    hint = ": to negate a formula, write 'not'" * tag.startswith("!")
    raise InputError(cause + hint, file, event.start_mark.line + 1)


def _scalar(event: Any, file: str) -> Text | None:
    line, tag = event.start_mark.line + 1, _check_tag(event, _SCALAR_TAGS, file)
    is_plain = not event.style and tag is None
    if is_plain and event.anchor and not event.value:
        raise InputError(f"&{event.anchor} is a YAML anchor, with no value", file, line)
    if tag == "null" or (is_plain and event.value in ("", "~", "null", "Null", "NULL")):
        return None
    is_merge = tag == "merge" or (is_plain and event.value == "<<")
    text = (_MergeKey if is_merge else Text)(event.value, line)
    text.span = event.start_mark.index, event.end_mark.index
    return text


def with_plain_spaces(text: str) -> str:
    """Tabs as spaces, unless the file indents with both, where their width would be a guess.

    Text pasted from a web page has no-break spaces, which YAML would take for part of a name.
    """
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    if re.search(r"(?m)^ *\t[ \t]*[^\s#]", text) and re.search(r"(?m)^ +[^\s#]", text):
        return text
    return text.replace("\t", "    ")


def parse_json_line(line: str, file: str, number: int) -> Any:
    """The value, or the error in its place."""
    try:
        return parse_json(line, file, number)
    except InputError as error:
        return error


def parse_documents(text: str, file: str, suffix: str) -> list[Any]:
    """The values in a YAML, JSON or JSON Lines file. The suffix only settles the doubtful."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        return []
    is_json_lines = len(lines) > 1 and all(
        line.lstrip().startswith("{") and line.rstrip().endswith("}") for _, line in lines[:2]
    )
    if is_json_lines or (suffix in (".jsonl", ".ndjson") and lines[0][1].rstrip().endswith("}")):
        return [parse_json_line(line, file, number) for number, line in lines]
    if suffix in (".json", ".jsonl", ".ndjson"):
        return [parse_json(text, file)]
    if lines[0][1].lstrip().startswith(("{", "[")):
        try:
            return [parse_json(text, file)]
        except InputError:
            pass  # YAML's flow style
    return parse_yaml(text, file)
