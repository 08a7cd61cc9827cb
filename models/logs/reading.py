"""Finds a log's layout from its first rows, and then gives each moment's time and samples."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from itertools import chain, islice, pairwise
from typing import Any

from tms import InputError, files
from tms.text import some

from ..columns import columns_of
from ..model import Model, ReadingError
from ..readers.delimited import Names
from ..readers.tables import is_label, require_distinct, warn_of_misspellings, warn_of_unknown
from ..telemetry import LogFormat
from ..values import spell
from .cells import CellReader, decimal_mark
from .clocks import NUMBER, Clock, ClockFinder, LayoutError, Record, kind_of
from .headers import FIRST_TAG, NO_SAMPLE
from .ordering import Row, Sequencer
from .pivoting import Pivot, find_pivot
from .sources import Item, source_of
from .times import Time, seconds_between

_HEAD = 200  # rows that show the layout
_MOST_WARNINGS = 100  # of lines and cells that are passed over


class Log:
    """`after` is the time that it goes on from. `patterns` is as for `DateReader`."""

    def __init__(
        self,
        log: Any,
        model: Model,
        given: LogFormat,
        lenient: bool,
        after: Time | None,
        patterns: list[str],
    ) -> None:
        self._model, self._columns = model, columns_of(model)
        self._given, self._lenient, self._after, self._patterns = given, lenient, after, patterns
        self._source = source_of(log, self._columns, lenient)
        self.file = self._source.file
        self._names = Names(self._columns)
        self._cells = CellReader(self._columns, given.missing, self._names.get)
        self._head: list[Record] = []
        self._pivot: Pivot | None = None
        self._seen: set[str] = set()  # columns that have had a sample
        self._passed = 0
        self._is_foreign = False  # its first rows have columns, but none of the model's
        self._failure: Exception | None = None

    def rows(self) -> Iterator[Row | None]:
        """Their cells are samples. None stands for a moment in which a live stream had no row."""
        source = self._source
        with closing(source.items()) as items:
            first: list[Item] = []
            yield from self._read_head(items, first)
            try:
                clock = self._find_layout()
            except LayoutError as error:
                raise self._error(str(error), source.line or self._first_line(first)) from None
            if clock:
                yield from self._ordered(chain(first, items), clock)
            for item in first if clock is None else ():
                if isinstance(item, InputError):
                    self.refuse(item.cause, item.line)
        self._close()

    def _ordered(self, items: Iterable[Item], clock: Clock) -> Iterator[Row | None]:
        source, rows = self._source, self._until_failure(self._timed(items, clock))
        if pivot := self._pivot:
            is_by_tag = source.is_lasting and pivot.is_sorted_by_tag(self._everything(), clock)
            rows = pivot.merged(rows, is_by_tag)
        if self._is_newest_first(clock):
            rows = reversed(list(rows))
        looks = source.is_lasting or source.file is not None or self._lenient
        sequencer = Sequencer(clock, self._after, self.file, self.refuse)
        return sequencer.ordered(rows, looks, self._lenient)

    def _until_failure(self, rows: Iterator[Row | None]) -> Iterator[Row | None]:
        """An error waits for the rows before it, which may be held while others are looked at."""
        try:
            yield from rows
        except (InputError, ReadingError) as error:
            self._failure = error

    def refuse(self, cause: str, line: int | None, lost: str = "line") -> None:
        """Raise the error or, if lenient, warn of it."""
        if not self._lenient:
            raise self._error(cause, line)
        self._passed += 1
        if self._passed <= _MOST_WARNINGS:
            files.warn(f"{cause} (the {lost} is passed over)", self.file, line)

    def _error(self, cause: str, line: int | None) -> Exception:
        return InputError(cause, self.file, line) if self.file else ReadingError(cause)

    def _first_line(self, items: list[Item]) -> int | None:
        return next((item[0] for item in items if isinstance(item, tuple)), None)

    def _read_head(self, items: Iterator[Item], taken: list[Item]) -> Iterator[None]:
        """Rows that come from an iterator may be slow to, so the first must do."""
        source, has_time, is_known = self._source, False, False
        for item in items:
            if item is None:
                if has_time and is_known:
                    return
                yield None
                continue
            taken.append(item)
            if isinstance(item, tuple):
                self._head.append(row := item[1])
                has_time = has_time or any(map(kind_of, row.values()))
                is_known = is_known or any(map(self._is_name, chain(row, row.values())))
            if not (source.is_lasting or source.file) or len(taken) >= (
                _HEAD if is_known else FIRST_TAG
            ):
                return

    def _is_name(self, cell: Any) -> bool:
        return isinstance(cell, str) and self._names.get(cell) is not None

    def _everything(self) -> Iterator[Record]:
        if not self._source.is_lasting:
            yield from self._head
            return
        with closing(self._source.items()) as items, suppress(InputError):
            while True:
                with warnings.catch_warnings(action="ignore"):  # they are given when it is read
                    batch = list(islice(items, _HEAD))
                if not batch:
                    return
                yield from (item[1] for item in batch if isinstance(item, tuple))

    def _find_layout(self) -> Clock | None:
        """None for a log without rows."""
        source, head = self._source, self._head
        titles = source.titles or list(dict.fromkeys(chain.from_iterable(head)))
        named = self._named(titles)
        unknown = [title for title in titles if title not in named]
        if not named or self._given.tag:
            self._pivot = find_pivot(head, titles, self._names, self._given)
        if not (named or self._pivot):
            # Mappings may be a few heartbeats, and an iterator's later ones may have more columns.
            self._is_foreign = self._after is None and not all(map(is_label, unknown))
            if source.titles is not None or (self._is_foreign and source.is_lasting):
                raise InputError(NO_SAMPLE, self.file, source.line)
        if not head:
            return None
        clock = self._find_clock(head, titles)
        self._cells.has_commas = source.has_commas
        self._find_marks(named)
        if self._pivot:
            self._pivot.find_value([title for title in titles if title not in clock.columns])
            return clock
        unknown = [spell(t) for t in unknown if t not in clock.columns and not is_label(t)]
        if self.file or self._after is None:
            absent = [name for name in self._columns if name not in named.values()]
            report = warn_of_unknown if source.line else warn_of_misspellings
            report(unknown, absent, self.file, source.line)
        return clock

    def _named(self, titles: Iterable[Any]) -> dict[Any, str]:
        """By title, the model's columns. One that is spelled exactly goes before any other."""
        found = {title: self._names.get(spell(title)) for title in titles}
        exact = {name for title, name in found.items() if spell(title) == name}
        for title, name in found.items():
            if name in exact and spell(title) != name and not self._source.line:
                self._cells.name(title, None)
                found[title] = None
        require_distinct(found.values(), self.file, self._source.line)
        return {title: name for title, name in found.items() if name}

    def _find_clock(self, head: list[Record], titles: Iterable[Any]) -> Clock:
        taken = [
            t for t in titles if self._names.get(spell(t)) or (self._pivot and t == self._pivot.tag)
        ]
        finder = ClockFinder(
            head, self._everything, self._given, bool(self.file), self._after, self._patterns
        )
        return finder.find([title for title in titles if title not in taken], taken)

    def _find_marks(self, named: Mapping[Any, str]) -> None:
        """A column's own cells show its decimal mark, or else those of the others do."""
        columns = [*named] if not self._pivot else [*self._head[0]]
        cells = {title: [row.get(title) for row in self._head[:_HEAD]] for title in columns}
        self._cells.mark = decimal_mark(chain.from_iterable(cells.values()))
        for title, name in named.items():
            self._cells.name(title, name, decimal_mark(cells[title]) if title in cells else None)

    def _is_newest_first(self, clock: Clock) -> bool:
        """Of a table: whether time falls more than once in its first rows, and never rises."""
        times, source = [], self._source
        for row in self._head if source.is_lasting and source.titles else ():
            with suppress(ReadingError):
                times.append(clock.read(row))
        with suppress(ReadingError):
            steps = [step for pair in pairwise(times) if (step := seconds_between(*pair))]
            return len(steps) > 1 and max(steps) < 0
        return False

    def _timed(self, items: Iterable[Item], clock: Clock) -> Iterator[Row | None]:
        has_begun, is_table = False, self._source.titles is not None
        for item in items:
            if not isinstance(item, tuple):
                if item is None:
                    yield None
                else:
                    self.refuse(item.cause, item.line)
                continue
            line, row = item
            try:
                if not is_table and clock.columns[0] not in row:
                    with suppress(LayoutError):
                        clock = self._find_clock([row], row)
                time = clock.read(row)
            except LayoutError as error:
                raise self._error(str(error), line) from None
            except ReadingError as error:
                if has_begun or not self._pass_preamble(line, row, clock):
                    self.refuse(str(error), line)
                continue
            has_begun = True
            samples, causes = self._cells.read(self._pivot.widened(row) if self._pivot else row)
            for cause in causes:
                self.refuse(cause, line, "cell")
            self._seen.update(samples)
            yield Row(line, time, samples)

    def _pass_preamble(self, line: int | None, row: Record, clock: Clock) -> bool:
        """Whether a line under the header holds units or the like, and no attempt at a time."""
        time = "".join(spell(row.get(column, "")) for column in clock.columns)
        if not self._source.line or re.match(r"\d", time):
            return False
        if any(kind_of(cell) == NUMBER for title, cell in row.items() if self._is_name(title)):
            files.warn("this line comes before the first time, so it is not read", self.file, line)
        return True

    def _close(self) -> None:
        if self._failure:
            raise self._failure
        if self._passed > _MOST_WARNINGS:
            files.warn(f"{self._passed:,} lines or cells were passed over in all", self.file)
        if not self._seen and self._after is None and (self.file or self._is_foreign):
            raise InputError(NO_SAMPLE, self.file, 1 if self.file else None)
        if not self.file:
            return
        absent = [n for n in self._columns if n not in self._seen and n not in self._model.commands]
        if self._pivot:
            warn_of_unknown(list(self._pivot.unknown), absent, self.file, None)
        if absent and self._after is None:
            files.warn(f"the log holds no sample of {some(absent)}", self.file)
