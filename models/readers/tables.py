"""CSV with a column per variable, as spreadsheets save it: scenarios and observations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from tms import InputError
from tms.errors import brief, did_you_mean
from tms.files import warn
from tms.text import some

from .delimited import LONGEST_PREAMBLE, Header, Names, rows_under
from .documents import Table, Text
from .titles import clock_title

# Columns for people, which are not read. So are times, and one whose title starts with `#`.
_LABELS = (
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
_MOST_HINTS = 20  # of misspelt titles


def read_rows(
    lines: Iterable[str], names: Collection[str], file: str, lenient: bool = False
) -> Iterator[Table | InputError]:
    """Each row's cells that are not empty, by column, or its error.

    An unknown column is an error or, if `lenient`, a warning.
    """
    lines, known, first = iter(lines), Names(names), None
    for number, line in enumerate(islice(lines, LONGEST_PREAMBLE), 1):
        count, delimiter, titles = known.best_split(line)
        if count:
            return _rows(Header(number, delimiter, titles), lines, names, file, lenient)
        first = first or (line.strip() and (titles[0], number)) or None
    hint = did_you_mean(first[0], names) if first else ""
    cause = f"no header names any of the model's variables{hint}"
    raise InputError(cause, file, first and first[1])


def is_label(title: object) -> bool:
    """Whether a column that names no variable is for people. pandas titles one that has none."""
    text = str(title).casefold()
    return text in _LABELS or text.startswith(("#", "unnamed: ")) or bool(clock_title(str(title)))


def require_distinct(columns: Iterable[str | None], file: str | None, line: int | None) -> None:
    for column, count in Counter(filter(None, columns)).items():
        if count > 1:
            raise InputError(f"the column {column!r} is repeated", file, line)


def warn_of_misspellings(
    unknown: list[str], absent: list[str], file: str | None, line: int | None
) -> list[str]:
    """Of the titles that are nearly an absent column's. Returns the others."""
    others = dict.fromkeys(unknown)
    if len(unknown) <= _MOST_HINTS:
        pairs = [(title, did_you_mean(title, absent)) for title in others]
    else:  # each absent one looks for its nearest, which is far less work
        hints = [(name, did_you_mean(name, others)) for name in absent[:_MOST_HINTS]]
        pairs = [(t, did_you_mean(t, [n])) for n, hint in hints for t in others if repr(t) in hint]
    for title, hint in pairs:
        if "did you mean" in hint and title in others:
            warn(f"the unknown column {brief(title)} is passed over{hint}", file, line)
            del others[title]
    return list(others)


def warn_of_unknown(
    unknown: list[str], absent: list[str], file: str | None, line: int | None
) -> None:
    """One line counts them, but a likely misspelling gets its own."""
    others = warn_of_misspellings(unknown, absent, file, line)
    if len(others) == 1:
        warn(f"the unknown column {brief(others[0])} is passed over", file, line)
    elif others:
        listed = some(map(brief, others))
        warn(f"{len(others):,} unknown columns are passed over: {listed}", file, line)


def _columns(header: Header, names: Collection[str], file: str, lenient: bool) -> list[str | None]:
    columns = list(map(Names(names).get, header.titles))
    pairs = zip(header.titles, columns, strict=True)
    unknown = [title for title, column in pairs if title and not (column or is_label(title))]
    if unknown and not lenient:
        cause = f"unknown column {brief(unknown[0])}{did_you_mean(unknown[0], names)}"
        remedy = " (--lenient passes over it, as does a title that starts with #)"
        raise InputError(cause + remedy, file, header.line)
    present = set(columns)
    warn_of_unknown(unknown, [name for name in names if name not in present], file, header.line)
    require_distinct(columns, file, header.line)
    return columns


def _rows(
    header: Header, lines: Iterable[str], names: Collection[str], file: str, lenient: bool
) -> Iterator[Table | InputError]:
    titles, columns = header.titles, _columns(header, names, file, lenient)
    untitled = {i for i in range(1, len(titles)) if not titles[i]}  # the first is often an index
    clocks = {i: clock_title(title) for i, title in enumerate(titles) if not columns[i]}
    times = [i for i, clock in clocks.items() if clock and not clock.is_weak][:2]
    times = times or [i for i, clock in clocks.items() if clock][:1]
    is_first = True
    for found in rows_under(header, lines, file):
        if not isinstance(found, tuple):
            yield from filter(None, [found])
            continue
        line, cells = found
        for i in [i for i in untitled if i < len(cells) and cells[i]]:
            untitled.remove(i)
            warn(f"column {i + 1} has no title, so it is not read", file, line)
        row = Table(line)
        row.time = " ".join(cells[i] for i in times).strip() or None
        for column, cell in zip(columns, cells, strict=False):
            if column and cell:
                row[column] = Text(cell, line)
        if is_first and not row and not any(map(str.isdigit, "".join(cells))):
            warn("this row holds no value, so it is taken for units and skipped", file, line)
            continue
        is_first = False
        yield row
