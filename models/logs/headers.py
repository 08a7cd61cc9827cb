"""Finds the header of a log in CSV, below whatever the logger wrote above it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from tms import InputError
from tms.errors import did_you_mean

from ..readers.delimited import DELIMITERS, LONGEST_PREAMBLE, Header, Names, split
from ..readers.titles import clock_title

NO_SAMPLE = "the log holds no sample of the model's columns"
FIRST_TAG = 50_000  # lines of a long log, within which one must name a column of the model
_DATA = re.compile(r"[-+]?\.?\d[\d\s:./,+TZe-]*|.*\d:\d\d.*")  # a number, a date or a time


def has_data(cells: list[str], names: Names) -> bool:
    return any(_DATA.fullmatch(cell[:60]) and not names.get(cell) for cell in cells)


def likely_titles(lines: Iterable[str]) -> set[str]:
    """The words of the lines that have no data, whichever the delimiter."""
    found: set[str] = set()
    for line in lines:
        splits = [split(line, delimiter) for delimiter in DELIMITERS]
        if not any(has_data(cells, Names(())) for cells in splits):
            found.update(cell for cell in max(splits, key=len) if cell and not clock_title(cell))
    return found


def find_header(
    lines: Iterator[str | None], columns: Collection[str], file: str
) -> tuple[Header, Iterator[str | None]]:
    """The header, and the lines after it.

    A wide log's names the model's columns. In a long log the rows do, and the header is above them.
    """
    names, seen = Names(columns), list[str]()
    wide: tuple[tuple[bool, bool, int], Header] | None = None
    long: Header | None = None
    has_rows = False
    for line in lines:
        if line is None:
            if has_rows and (wide or long):
                break
            continue
        seen.append(line)
        count, delimiter, cells = names.best_split(line)
        is_data = has_data(cells, names)
        has_rows |= is_data and bool(count or wide)
        if count and is_data and len(cells) > 2 and not long:
            long = _header_above(seen, delimiter, len(cells), names)
        if count and len(seen) <= LONGEST_PREAMBLE:
            is_timed = any(clock_title(cell) and not names.get(cell) for cell in cells)
            if not wide or (not is_data, is_timed, count) > wide[0]:
                wide = (not is_data, is_timed, count), Header(len(seen), delimiter, cells)
            if is_timed and not is_data:
                long = None
                break
        if len(seen) >= (LONGEST_PREAMBLE if wide or long else FIRST_TAG):
            break
    if long and not (wide and wide[0][0] and wide[1].line >= long.line):
        return long, chain(seen[long.line :], lines)
    if wide:
        return wide[1], chain(seen[wide[1].line :], lines)
    if any(line.lstrip().startswith(("{", "[{")) for line in seen[:LONGEST_PREAMBLE]):
        raise InputError("a log in JSON has one object on each line, and nothing else", file, 1)
    number, first = next(((n, line) for n, line in enumerate(seen, 1) if line.strip()), (1, ""))
    hints = [(title, did_you_mean(title, columns)) for title in names.best_split(first)[2][:20]]
    hint = next((f": {t!r} is unknown{hint}" for t, hint in hints if "did you mean" in hint), "")
    raise InputError(NO_SAMPLE + hint, file, number)


def _header_above(seen: list[str], delimiter: str, width: int, names: Names) -> Header | None:
    """Of the lines as wide as the last, and without data, the nearest that titles the most."""
    above = enumerate(seen[:-1][:LONGEST_PREAMBLE], 1)
    found = [Header(number, delimiter, split(line, delimiter)) for number, line in above]
    found = [h for h in found if len(h.titles) == width and not has_data(h.titles, names)]

    def fitness(header: Header) -> tuple[bool, int, int]:
        return any(map(clock_title, header.titles)), sum(map(bool, header.titles)), header.line

    return max((header for header in found if any(header.titles)), key=fitness, default=None)
