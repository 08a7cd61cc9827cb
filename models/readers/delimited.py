"""Lines of CSV as cells. Lines are consumed only as rows are asked for, so they can be a pipe's.

Among the lines and the rows, None stands for a moment in which a live stream had nothing.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from tms import InputError
from tms.files import warn

from ..values import SPREADSHEET_ERROR

DELIMITERS = ",;\t|"
LONGEST_PREAMBLE = 100  # lines above the header
_LONGEST_CELL = 100  # lines
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")


class Header(NamedTuple):
    line: int
    delimiter: str
    titles: list[str]


class Names:
    """Finds the name that a title means, forgiving letter case and a unit in brackets."""

    def __init__(self, names: Collection[str]) -> None:
        self._known = {name.casefold(): name for name in names} | {name: name for name in names}

    def get(self, title: str) -> str | None:
        known = self._known
        if found := known.get(title) or known.get(title.casefold()):
            return found
        bare = _UNIT.sub("", title[-200:]) if title.endswith((")", "]")) else ""
        return known.get(bare) or known.get(bare.casefold())

    def best_split(self, line: str) -> tuple[int, str, list[str]]:
        """How many cells are names, with the delimiter that gives the most, and those cells."""
        splits = [(mark, split(line, mark)) for mark in DELIMITERS if mark in line or mark == ","]
        counted = [(sum(map(bool, map(self.get, cells))), mark, cells) for mark, cells in splits]
        return max(counted, key=lambda each: (each[0], len(each[2])))


def split(text: str, delimiter: str) -> list[str]:
    """A quote that is left open ends with the text."""
    if '"' in text:
        try:
            return _quoted(text, delimiter, is_strict=False)
        except csv.Error:  # a cell that is too long for it
            pass
    if len(words := text.split(None, 1)) == 1 and not delimiter.isspace():  # no cell has a space
        return words[0].split(delimiter)
    return [cell.strip() for cell in text.split(delimiter)]


def _quoted(text: str, delimiter: str, is_strict: bool) -> list[str]:
    spaced = delimiter != "\t"
    reader = csv.reader([text], delimiter=delimiter, skipinitialspace=spaced, strict=is_strict)
    return [cell.strip() for cell in next(reader)]


def _is_open(text: str, delimiter: str) -> bool:
    """Whether it ends within quotes, where one more delimiter would make no cell more."""
    text = text.rstrip("\n")
    return len(split(text + delimiter, delimiter)) == len(split(text, delimiter))


def _is_closed(text: str, delimiter: str) -> bool:
    try:
        return bool(_quoted(text, delimiter, is_strict=True))
    except csv.Error:
        return False


def _joined(
    lines: Iterable[str | None], header: Header, file: str
) -> Iterator[tuple[int, str] | None]:
    """Each row's text and last line. A quoted cell runs on, but not over what looks like a row."""
    number, delimiter = header.line, header.delimiter
    waiting: list[str] = []  # lines within a quote

    def given_up(end: int) -> Iterator[tuple[int, str]]:
        warn("a quote is never closed, so its cell ends with the line", file, end - len(waiting))
        yield from enumerate(waiting, end - len(waiting))
        waiting.clear()

    for line in lines:
        number += line is not None
        if waiting:
            is_row = line is None or len(split(line, delimiter)) == len(header.titles)
            if line and '"' in line and _is_closed(text := "".join(waiting) + line, delimiter):
                if is_row:
                    cause = f"a quoted cell runs on to line {number}, over what looks like a row"
                    warn(cause, file, number - len(waiting))
                yield number, text
                waiting.clear()
                continue
            if line and not is_row and len(waiting) < _LONGEST_CELL:
                waiting.append(line)
                continue
            yield from given_up(number + (line is None))
        if line and '"' in line and line[0] != "#" and _is_open(line, delimiter):
            waiting.append(line)
        else:
            yield None if line is None else (number, line)
    if waiting:
        yield from given_up(number + 1)


def rows_under(
    header: Header, lines: Iterable[str | None], file: str
) -> Iterator[tuple[int, list[str]] | InputError | None]:
    """The line and cells of each row that has text. One of the wrong length comes as its error."""
    folded = [title.casefold() for title in header.titles]
    needed = 1 + max(place for place, title in enumerate(folded) if title)
    for found in _joined(lines, header, file):
        if found is None:
            yield None
            continue
        line, cells = found[0], split(found[1], header.delimiter)
        first = cells[0]
        if not any(cells) or (first[:1] == "#" and not SPREADSHEET_ERROR.fullmatch(first)):
            continue
        if first.casefold() == folded[0] and [cell.casefold() for cell in cells] == folded:
            continue  # the header again, from joined files
        if len(cells) < needed or any(cells[needed:]):
            cause = f"the header has {needed} columns, but this row has {len(cells)}"
            yield InputError(cause, file, line)
        else:
            yield line, cells
