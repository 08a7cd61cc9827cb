"""CSV with a column per variable, as spreadsheets save it."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

from tms import InputError
from tms.errors import brief, did_you_mean
from tms.files import warn

from .documents import Table, Text

_DELIMITERS = ",;\t|"
# Columns for people, which are not read. So is one whose title starts with `#`.
TIME_TITLES = ("time", "timestamp", "datetime", "t", "date")  # the first that a row has is its time
LABELS = (
    *TIME_TITLES,
    "step",
    "row",
    "id",
    "index",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # a cell's content, and no comment
_LONGEST_TITLE = 30  # lines above the header


def read_rows(
    lines: Iterable[str], names: Collection[str], file: str, lenient: bool = False
) -> Iterator[Table | InputError]:
    """Each row's cells that are not empty, by column. Rows with no text at all are passed over.

    A row of the wrong length comes as its error. Lines are consumed only as rows are asked for, so
    they can come from a pipe. An unknown column is an error or, if `lenient`, a warning.
    """
    lines = iter(lines)
    folded = {name.casefold(): name for name in names}
    spelled = {**folded, **{name: name for name in names}}
    first = None
    for offset, line in enumerate(islice(lines, _LONGEST_TITLE)):
        try:
            splits = {mark: next(csv.reader([line], delimiter=mark), []) for mark in _DELIMITERS}
        except csv.Error as error:
            raise InputError(f"not CSV: {error}", file, offset + 1) from None
        known = {
            mark: sum(cell.strip(' "').casefold() in folded for cell in cells)
            for mark, cells in splits.items()
        }
        delimiter = max(known, key=known.__getitem__)
        if known[delimiter]:
            return _rows(chain([line], lines), delimiter, spelled, offset, file, lenient)
        if line.strip():
            first = first or (max(splits.values(), key=len)[0], offset + 1)
    hint = did_you_mean(first[0], names) if first else ""
    raise InputError(
        f"no header names any of the model's variables{hint}", file, first and first[1]
    )


def is_label(title: object) -> bool:
    """Whether a column that names no variable is for people. pandas titles one that has none."""
    text = str(title).casefold()
    return text in LABELS or text.startswith(("#", "unnamed: "))


def _columns(
    titles: list[str], spelled: dict[str, str], file: str, line: int, lenient: bool
) -> list[str | None]:
    columns = [spelled.get(title) or spelled.get(title.casefold()) for title in titles]
    for title, column in zip(titles, columns, strict=True):
        if title and column is None and not is_label(title):
            cause = f"unknown column {brief(title)}"
            hint = did_you_mean(title, dict.fromkeys(spelled.values()))
            if not lenient:
                remedy = " (--lenient passes over it, as does a title that starts with #)"
                raise InputError(cause + hint + remedy, file, line)
            warn(f"the {cause} is passed over{hint}", file, line)
    for column, count in Counter(filter(None, columns)).items():
        if count > 1:
            raise InputError(f"the column {column!r} is repeated", file, line)
    return columns


def _rows(
    lines: Iterable[str],
    delimiter: str,
    spelled: dict[str, str],
    offset: int,
    file: str,
    lenient: bool,
) -> Iterator[Table | InputError]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        titles = [cell.strip() for cell in next(reader)]
        columns = _columns(titles, spelled, file, offset + 1, lenient)
        needed = 1 + max(i for i, title in enumerate(titles) if title)
        untitled = {i for i in range(1, needed) if not titles[i]}  # the first is often an index
        header = [title.casefold() for title in titles]
        times = [header.index(each) for each in TIME_TITLES if each in header]
        times = [i for i in times if columns[i] is None]
        is_first = True
        previous = reader.line_num
        for cells in reader:
            line, first_line = offset + reader.line_num, offset + previous + 1
            previous = reader.line_num
            cells = [cell.strip() for cell in cells]
            if not any(cells) or (
                cells[0][:1] == "#" and not _SPREADSHEET_ERROR.fullmatch(cells[0])
            ):
                continue
            if cells[0].casefold() == header[0] and [cell.casefold() for cell in cells] == header:
                continue  # the header again, from joined files
            if len(cells) < needed or any(cells[needed:]):
                cause = f"the header has {needed} columns, but this row has {len(cells)}"
                yield InputError(cause, file, line)
                continue
            if line > first_line and _swallows_rows(cells, delimiter, needed):
                cause = f"a quoted cell runs on to line {line}, over what look like rows"
                warn(cause, file, first_line)
            for i in [i for i in untitled if cells[i]]:
                untitled.remove(i)
                warn(f"column {i + 1} has no title, so it is not read", file, line)
            row = Table(line)
            row.time = cells[times[0]] or None if times else None
            for column, cell in zip(columns, cells, strict=False):
                if column and cell:
                    row[column] = Text(cell, line)
            if is_first and not row and not any(map(str.isdigit, "".join(cells))):
                cause = "this row holds no value, so it is taken for units and skipped"
                warn(cause, file, line)
                continue
            is_first = False
            yield row
    except csv.Error as error:
        raise InputError(f"not CSV: {error}", file, offset + reader.line_num) from None


def _swallows_rows(cells: list[str], delimiter: str, columns: int) -> bool:
    """A stray quote in a note takes the following lines into that note."""
    further = [line for cell in cells if "\n" in cell for line in cell.split("\n")[1:]]
    return any(line.count(delimiter) >= max(1, columns - 1) for line in further)
