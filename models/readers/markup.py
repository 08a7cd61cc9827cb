"""XML as a tree with line numbers. Entities are refused, and nothing outside the file is read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.parsers import expat

import attrs

from tms import InputError, files

DEEPEST = 200
MOST_ELEMENTS = 1_000_000
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


@attrs.define(eq=False, repr=False)
class Element:
    """Tags and attribute names are in lower case and without their prefix."""

    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list[Element] = attrs.Factory(list)
    text: str = ""

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.line)

    def all(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self, tag: str) -> Iterator[Element]:
        waiting = [self]
        while waiting:
            element = waiting.pop()
            if element.tag == tag:
                yield element
            waiting += reversed(element.children)

    def field(self, tag: str) -> str:
        """The text of a child that must be there."""
        for child in self.children:
            if child.tag == tag and child.text.strip():
                return child.text.strip()
        raise self.error(f"<{self.tag}> lacks <{tag}>")

    def attribute(self, name: str) -> str:
        if not self.attributes.get(name, "").strip():
            raise self.error(f"<{self.tag}> lacks the attribute {name!r}")
        return self.attributes[name].strip()


def decode_markup(data: bytes, file: str) -> str:
    declared = _DECLARED.match(data[:200])
    return files.decode(data, file, declared[1].decode() if declared else None)


def parse_markup(text: str, file: str) -> Element:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.specified_attributes = True  # a default in the DTD would be copied to every element
    content = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(content))
    document = Element("", {}, file, 1)
    path = [document]
    count = 0

    def refuse(cause: str) -> InputError:
        return InputError(cause, file, parser.CurrentLineNumber + skipped)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if len(path) > DEEPEST or count > MOST_ELEMENTS:
            raise refuse(f"XML is limited to {DEEPEST} levels and {MOST_ELEMENTS:,} elements")
        named = {name.rpartition(":")[2].lower(): value for name, value in attributes.items()}
        element = Element(
            tag.rpartition(":")[2].lower(), named, file, parser.CurrentLineNumber + skipped
        )
        path[-1].children.append(element)
        path.append(element)

    def characters(data: str) -> None:
        if not path[-1].children:
            path[-1].text += data

    def entity(name: str, *_: object) -> None:
        raise refuse(f"XML entities are not supported, and the file has {name!r}")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(content.encode(errors="replace"), True)
    except expat.ExpatError as error:
        hint = ": is the file cut off?" if len(path) > 1 and error.code in (3, 5) else ""
        cause = f"not well-formed XML: {expat.ErrorString(error.code)}{hint}"
        raise InputError(cause, file, error.lineno + skipped) from None
    return document.children[0]
