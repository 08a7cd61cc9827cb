"""Finds which columns of a log hold numbers, where no model names them."""

from __future__ import annotations

import os
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import closing
from itertools import chain, islice
from typing import Any

from tms import InputError, UsageError
from tms.errors import brief, did_you_mean

from ..readers.tables import is_label
from ..readers.titles import clock_title
from ..telemetry import LogFormat
from ..values import as_rows, is_frame, is_missing, spell
from .cells import CellReader, decimal_mark
from .clocks import Record
from .headers import FIRST_TAG
from .pivoting import VALUE_TITLES
from .sources import Source, source_of

MOST_COLUMNS = 1000
_HEAD = 1000  # rows that show what a column holds


def numeric_columns(
    log: Any, given: LogFormat, ignore: Collection[str], lenient: bool
) -> tuple[Any, list[str]]:
    """The log, which can still be read from its start, and the titles or tags."""
    early = log
    if not (isinstance(log, str | os.PathLike | list | tuple) or is_frame(log)):
        rows = iter(as_rows(log, "rows"))
        early = list(islice(rows, _HEAD))
        log = chain(early, rows)
    source = source_of(early, None, lenient)
    with closing(source.items()) as items, warnings.catch_warnings(action="ignore"):
        records = (item[1] for item in items if isinstance(item, tuple))
        head = list(islice(records, _HEAD))
        if not source.is_lasting:
            raise UsageError("a draft needs its log in a file, since that is read twice")
        titles = list(source.titles or dict.fromkeys(chain.from_iterable(head)))
        cells = _by_tag(head, records, titles, source) or {
            spell(title): [row.get(title) for row in head] for title in titles
        }
    for name in ignore:
        if name not in cells:
            cause = f"the log has no column {brief(name)} to ignore{did_you_mean(name, cells)}"
            raise InputError(cause, source.file)
    clocks = {each.casefold() for name in given.time for each in [name, *name.split(",")]}
    # `T` is a temperature if something else tells the time.
    is_timed = clocks or any((each := clock_title(t)) and not each.is_weak for t in cells)
    names = [
        title
        for title in cells
        if title not in ignore
        and title.casefold() not in clocks
        and (not is_label(title) or (is_timed and (each := clock_title(title)) and each.is_weak))
        and _are_numbers(cells[title], source)
    ]
    if not names or len(names) > MOST_COLUMNS:
        cause = f"a draft needs 1 to {MOST_COLUMNS:,} columns of numbers, not {len(names):,}"
        raise InputError(cause, source.file)
    return log, names


def _are_numbers(cells: list[Any], source: Source) -> bool:
    """Most of those that hold anything. A column that is empty so far may yet be one."""
    reader = CellReader({"number": None}, ())
    reader.has_commas = source.has_commas
    reader.name("number", "number", decimal_mark(cells))
    found = [reader.read({"number": cell}) for cell in cells]
    return sum(len(samples) - len(errors) for samples, errors in found) >= 0


def _by_tag(
    head: list[Record], rest: Iterable[Record], titles: list[Any], source: Source
) -> dict[str, list[Any]]:
    """The values of a long log: one whose only numbers are titled so, beside a column of names."""
    columns = {t: [row.get(t) for row in head] for t in titles if not clock_title(spell(t))}
    values = [title for title in columns if spell(title).casefold() in VALUE_TITLES]
    names = [title for title, cells in columns.items() if not _are_numbers(cells, source)]
    found = defaultdict(list)
    if len(values) == 1 and names and len(titles) <= 6 and values[0] not in names:
        tag = max(
            names, key=lambda title: (not is_label(title), len(set(map(str, columns[title]))))
        )
        for row in chain(head, islice(rest, FIRST_TAG)):
            if not is_missing(row.get(tag)):
                found[spell(row[tag])].append(row.get(values[0]))
    return found
