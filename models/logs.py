"""Reads a log of telemetry, CSV or JSON Lines, a row at a time."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import nullcontext
from itertools import chain, islice
from typing import Any

from tms import InputError, files
from tms.errors import brief

from .model import ReadingError
from .readers.documents import Table, parse_json_line
from .readers.tables import TIME_TITLES, read_rows


def time_title(row: Mapping[Any, Any], names: Collection[str]) -> Any:
    """The column that holds the time, which is none of the model's `names`."""
    titles = {str(title).casefold(): title for title in row if title not in names}
    if (found := next((titles[each] for each in TIME_TITLES if each in titles), None)) is None:
        raise ReadingError("the row has no time")
    return found


def log_rows(
    source: files.Source, names: Collection[str], lenient: bool
) -> Iterator[Table | InputError]:
    """Each row or, in the place of one that cannot be read, its error. `-` is standard input."""
    file = files.label(source)
    try:
        opened = nullcontext(sys.stdin.buffer) if source == "-" else open(source, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InputError(str(getattr(error, "strerror", None) or error), file) from None
    with opened as stream:
        lines, head = files.stream_lines(stream, file, lenient), []
        for line in lines:
            head.append(line)
            if line.strip() and not line.startswith("#"):
                break
        if head and head[-1].lstrip().startswith("{"):
            yield from _json_rows(chain(head, lines), file)
        elif head:
            rows = read_rows(chain(head, lines), [*TIME_TITLES, *names], file, lenient=True)
            for first in islice(rows, 1):
                if isinstance(first, Table) and not any(map(str.isdigit, "".join(first.values()))):
                    files.warn("this row has no digit, so it is taken for units", file, first.line)
                else:
                    yield first
            yield from rows


def _json_rows(lines: Iterable[str], file: str) -> Iterator[Table | InputError]:
    for number, line in enumerate(lines, 1):
        if line.strip()[:1] not in "#":
            row = parse_json_line(line, file, number)
            is_sound = isinstance(row, Table | InputError)
            yield (
                row
                if is_sound
                else InputError(f"a row must be a mapping, not {brief(row)}", file, number)
            )
