"""A long log has a row for each sample, with its tag and value. This makes it a wide one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from tms.errors import brief, did_you_mean
from tms.text import some

from ..model import ReadingError
from ..readers.delimited import Names
from ..readers.tables import is_label
from ..telemetry import LogFormat
from ..values import is_status, spell
from .clocks import Clock, LayoutError, Record
from .ordering import Row
from .times import Time, seconds_between

VALUE_TITLES = (
    "value",
    "_value",
    "val",
    "reading",
    "state",
    "wert",
    "data",
    "v",
)  # likeliest first
_QUALITIES = ("quality", "status", "statuscode")
_MOST_UNKNOWN = 10_000  # tags that are remembered for a warning


def _column(name: str, titles: Sequence[Any]) -> Any:
    known = {spell(title): title for title in titles}
    if name not in known:
        raise LayoutError(f"the log has no column {brief(name)}{did_you_mean(name, known)}")
    return known[name]


def find_pivot(
    head: Sequence[Record], titles: Sequence[Any], names: Names, given: LogFormat
) -> Pivot | None:
    """None unless a column's cells name the model's columns."""
    if given.tag:
        return Pivot(_column(given.tag, titles), names, given)
    tags = {t: None for row in head for t, c in row.items() if isinstance(c, str) and names.get(c)}
    if len(tags) > 1:
        cause = f"each of {some(map(brief, tags))} could hold the tags"
        raise LayoutError(f"{cause}: choose with the model's log: {{tag: COLUMN}}")
    return Pivot(next(iter(tags)), names, given) if tags else None


class Pivot:
    def __init__(self, tag: Any, names: Names, given: LogFormat) -> None:
        self.tag, self._names, self._given = tag, names, given
        self._value: Any = None
        self._qualities: list[Any] = []
        self.unknown: dict[str, None] = {}  # tags

    def find_value(self, titles: Sequence[Any]) -> None:
        """Among the columns that do not hold the time."""
        folded = {spell(title).casefold(): title for title in titles if title != self.tag}
        self._qualities = [folded.pop(title) for title in _QUALITIES if title in folded]
        others = [title for title in folded.values() if not is_label(title)]
        found = [folded[title] for title in VALUE_TITLES if title in folded][:1] or others
        if self._given.value:
            found = [_column(self._given.value, titles)]
        if len(found) != 1:
            cause = f"each of {some(map(brief, found))} could" if found else "no column seems to"
            raise LayoutError(
                f"{cause} hold the values: choose with the model's log: {{value: COLUMN}}"
            )
        self._value = found[0]

    def widened(self, row: Record) -> Record:
        """A sample whose quality is a status word, such as Bad, is none."""
        tag = spell(row.get(self.tag, ""))
        if not self._names.get(tag):
            if tag and len(self.unknown) < _MOST_UNKNOWN:
                self.unknown[tag] = None
            return {}
        qualities = [spell(row.get(title) or "") for title in self._qualities]
        is_bad = any(each[:1].isalpha() and is_status(each, None) for each in qualities)
        return {} if is_bad else {tag: row.get(self._value)}

    def is_sorted_by_tag(self, rows: Iterable[Record], clock: Clock) -> bool:
        """Whether time first runs backwards where a new tag begins, and no tag has come back."""
        tags: dict[str, None] = {}
        last: Time | None = None
        for row in rows:
            with suppress(ReadingError):
                moment, tag = clock.read(row), spell(row.get(self.tag))
                if tag in tags and tag != next(reversed(tags)):
                    return False
                if last is not None and seconds_between(last, moment) < 0:
                    return tag not in tags
                tags[tag], last = None, moment
        return False

    def merged(self, rows: Iterator[Row | None], is_by_tag: bool) -> Iterator[Row | None]:
        """Samples of one time make one row. Tags that come one after the other are sorted first."""
        if is_by_tag:
            listed = [row for row in rows if row]
            start = listed[0].time if listed else 0.0
            alike = [
                row for row in listed if isinstance(row.time, float) == isinstance(start, float)
            ]
            if len(alike) == len(listed):
                listed.sort(key=lambda row: seconds_between(start, row.time))
            rows = iter(listed)
        held: Row | None = None
        for row in rows:
            if row and held and row.time == held.time and held.cells.keys().isdisjoint(row.cells):
                held.cells.update(row.cells)
                continue
            if held:
                yield held
            if (held := row) is None:
                yield None
        if held:
            yield held
