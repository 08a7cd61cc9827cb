"""CSV with a column per variable, as spreadsheets save it."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

from tms import InputError
from tms.errors import brief, did_you_mean
from tms.files import warn

from .documents import Table, Text

_DELIMITERS = ",;\t|"
# Columns for people, which are not read. So is one whose title starts with `#`.
LABELS = (
    "step",
    "time",
    "timestamp",
    "date",
    "t",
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
    lines: Iterable[str], names: Collection[str], file: str
) -> Iterator[Table | InputError]:
    """Each row's cells that are not empty, by column. Rows with no text at all are passed over.

    A row of the wrong length comes as its error. Lines are consumed only as rows are asked for, so
    they can come from a pipe.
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
            return _rows(chain([line], lines), delimiter, spelled, offset, file)
        if line.strip():
            first = first or (max(splits.values(), key=len)[0], offset + 1)
    hint = did_you_mean(first[0], names) if first else ""
    raise InputError(
        f"no header names any of the model's variables{hint}", file, first and first[1]
    )


def _rows(
    lines: Iterable[str], delimiter: str, spelled: dict[str, str], offset: int, file: str
) -> Iterator[Table | InputError]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        titles = [cell.strip() for cell in next(reader)]
        columns = [spelled.get(title) or spelled.get(title.casefold()) for title in titles]
        for title, column in zip(titles, columns, strict=True):
            if column is None and title[:1] not in "#" and title.casefold() not in LABELS:
                hint = did_you_mean(title, dict.fromkeys(spelled.values()))
                hint += " (a title that starts with # is not read)"
                raise InputError(f"unknown column {brief(title)}{hint}", file, offset + 1)
        named = [column for column in columns if column]
        if len(set(named)) < len(named):
            twice = next(column for column in named if named.count(column) > 1)
            raise InputError(f"the column {twice!r} is repeated", file, offset + 1)
        needed = 1 + max(i for i, title in enumerate(titles) if title)
        is_first = True
        for cells in reader:
            line = offset + reader.line_num
            cells = [cell.strip() for cell in cells]
            if not any(cells) or (
                cells[0][:1] == "#" and not _SPREADSHEET_ERROR.fullmatch(cells[0])
            ):
                continue
            if [cell.casefold() for cell in cells] == [title.casefold() for title in titles]:
                continue  # the header again, from joined files
            if len(cells) < needed or any(cells[needed:]):
                cause = f"the header has {needed} columns, but this row has {len(cells)}"
                yield InputError(cause, file, line)
                continue
            row = Table(line)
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
