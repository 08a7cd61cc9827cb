"""Finds the column that holds a log's time, and how it is spelled."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any

from tms.errors import brief, did_you_mean

from ..model import ReadingError
from ..readers.titles import ClockTitle, clock_title
from ..telemetry import TIME_UNITS, LogFormat, zone_named
from ..values import is_missing, spell
from .dates import AmbiguousDateError, DateReader, apart, readings_of
from .times import MINUTES_AND_SECONDS, Time, as_time, seconds_between, seconds_of_day

Record = Mapping[Any, Any]
NUMBER, DATE, DAYTIME, DURATION = "number", "date", "time of day", "duration"
_EPOCHS = {"ns": 1e17, "us": 1e14, "ms": 1e11}  # from which on a number is in that unit: 1973
_EXCEL_ZERO = datetime(1899, 12, 30)
_EXCEL_DAYS = range(25_569, 73_051)  # 1970 to 2100, in a column of dates
_RECENT_DAYS = range(36_526, 54_789)  # 2000 to 2050, in any other
_DIGITS = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}  # dates that look like numbers
_SAMPLED = 50  # rows, which show what a column holds
_ISO = re.compile(r"\d{4}-\d\d-\d\d|\d{8}T\d")
_PREFERRED = ("time", "timestamp", "datetime")  # among columns that tell the same time


class LayoutError(ReadingError):
    """It concerns the whole log, so it is never passed over."""


def _number(cell: Any) -> float:
    return float(cell.replace(",", ".") if isinstance(cell, str) else cell)


def kind_of(cell: Any) -> str | None:
    """What kind of time a cell could be."""
    if isinstance(cell, date) or type(cell).__name__ == "datetime64":
        return DATE
    if isinstance(cell, time | timedelta) or type(cell).__name__ == "timedelta64":
        return DAYTIME if isinstance(cell, time) else DURATION
    with suppress(TypeError, ValueError, OverflowError):
        return NUMBER if abs(_number(cell)) < 1e30 else None
    if not isinstance(cell, str) or not re.search(r"\d[-/.: ]|\dT", cell[:60]):
        return None
    if seconds_of_day(cell.strip()) is not None:
        return DAYTIME
    return DATE if _ISO.match(cell) or readings_of(apart(cell.strip())[0]) else None


def _cells(head: Sequence[Record], column: Any) -> list[Any]:
    return [cell for row in head if not is_missing(cell := row.get(column))]


class Clock:
    """Reads the time of a row from its `columns`: one, or those of the date and the time of day.

    `wraps` is the time after which it starts again from 0, if it has no date.
    """

    def __init__(self, columns: Sequence[Any], finder: ClockFinder) -> None:
        self.columns, self.name = columns, " and ".join(brief(spell(each)) for each in columns)
        given, titles = finder.given, [clock_title(spell(each)) or ClockTitle() for each in columns]
        self.zone = zone_named(given.zone) if given.zone else titles[-1].zone or titles[0].zone
        cells, title = _cells(finder.head, columns[0]), titles[0]
        self._format = given.time_format
        if not self._format and finder.kind(columns[0]) == NUMBER:
            self._format = self._number_format(cells, title, finder)
        self._counts_minutes = titles[-1].remark.startswith("mm:ss")
        self.wraps = 0.0
        if finder.kind(columns[0]) == DAYTIME and not columns[1:]:
            is_short = self._counts_minutes or MINUTES_AND_SECONDS.fullmatch(str(cells[-1]))
            self.wraps = 3600.0 if is_short else 86400.0
        patterns = finder.patterns
        if order := re.match(r"(d)d?\W?m|(m)m?\W?d", title.remark):
            patterns[:] = [p for p in patterns if not p.startswith("%m" if order[1] else "%d")]
        self._dates = DateReader(patterns, lambda: map(self._text, finder.everything()))

    def _number_format(self, cells: list[Any], title: ClockTitle, finder: ClockFinder) -> str:
        numbers = [_number(cell) for cell in cells if kind_of(cell) == NUMBER]
        middle = sorted(numbers)[len(numbers) // 2]
        if title.unit:
            return title.unit
        spelling = _DIGITS.get(len(spell(middle)), "")
        if not (spelling and all(_is_date(spell(each), spelling) for each in numbers)):
            days = _EXCEL_DAYS if title.is_date else _RECENT_DAYS
            is_fine = title.is_date or any(number % 1 for number in numbers)
            spelling = "excel" * (int(middle) in days and is_fine)
        if spelling and (title.is_date or middle > 1e11 or isinstance(finder.after, datetime)):
            return spelling
        if spelling and finder.is_file and finder.after is None:
            remedy = f"give --time-format s, or --time-format {spelling}"
            raise LayoutError(f"the column {self.name} could hold seconds or dates: {remedy}")
        if title.remark and not re.search("epoch|unix", title.remark):
            cause = f"the unit of the column {self.name} is unknown"
            raise LayoutError(f"{cause}: give it with --time-format, as in --time-format ms")
        return next((unit for unit, least in _EPOCHS.items() if middle >= least), "s")

    def _text(self, row: Record) -> str:
        return " ".join(spell(row.get(column, "")).strip() for column in self.columns)

    def read(self, row: Record) -> Time:
        cell = row.get(self.columns[0])
        if cell is None or any(row.get(column) is None for column in self.columns[1:]):
            raise ReadingError("the row has no time")
        try:
            if not self.columns[1:]:
                return as_time(self._spelled(cell))
            if self._format and "%H" in self._format:
                return as_time(self._spelled(self._text(row)))
            day, seconds = self._spelled(cell), as_time(row[self.columns[1]])
            return as_time(as_time(day) + timedelta(seconds=seconds))  # type: ignore[arg-type, operator]
        except AmbiguousDateError as error:
            cause = f"in the column {self.name}, the day and month of {error} could be either way"
            example = "%d/%m/%Y".replace("/", re.sub(r"\d", "", str(error))[:1])
            example += " %H:%M:%S" * (":" in self._text(row))
            raise LayoutError(f"{cause}: give --time-format, such as '{example}'") from None
        except ReadingError as error:
            if "ISO" not in str(error):
                raise
        except (ValueError, TypeError, OverflowError, re.error):
            pass
        remedy = f"it does not fit {self._format}" if "%" in (self._format or "") else ""
        remedy = remedy or "give seconds or a date, or its spelling with --time-format"
        raise ReadingError(f"{brief(self._text(row))} is no time: {remedy}")

    def _spelled(self, cell: Any) -> Any:
        spelling = self._format
        if spelling and "%" in spelling and not isinstance(cell, date):
            return _by_pattern(spell(cell).strip(), spelling)
        if spelling and kind_of(cell) == NUMBER:
            if spelling == "excel":
                return _EXCEL_ZERO + timedelta(seconds=round(_number(cell) * 86400, 3))
            unit = TIME_UNITS[spelling]
            return _number(cell) * unit if unit >= 1 else _number(cell) / round(1 / unit)
        if not isinstance(cell, str):
            return cell
        if _ISO.match(cell):
            with suppress(ValueError):
                return datetime.fromisoformat(cell)
        if self._counts_minutes and re.fullmatch(r"\d+:\d\d", cell):
            return f"{cell}.0"
        return self._dates.read(cell.strip()) or cell


def _is_date(text: str, pattern: str) -> bool:
    with suppress(ValueError):
        return 1970 <= datetime.strptime(text, pattern).year < 2100
    return False


def _by_pattern(text: str, pattern: str) -> Time:
    """Without a date it gives seconds. A time of day may follow a pattern that has none."""
    day, clock = apart(text)
    if (seconds := seconds_of_day(clock)) is not None and not re.search("%[HIMXTc]", pattern):
        return datetime.strptime(day, pattern) + timedelta(seconds=seconds)
    moment = datetime.strptime(text, pattern)
    if re.search("%[dmbBjyYxc]", pattern):
        return moment
    return (moment.replace(tzinfo=None) - datetime(1900, 1, 1)).total_seconds()


class ClockFinder:
    """`head` has the log's first rows, and `everything` gives as many as can be looked at.

    `after` is the time that the log goes on from, and `patterns` the spellings of dates that its
    earlier parts have left in question.
    """

    def __init__(
        self,
        head: Sequence[Record],
        everything: Callable[[], Iterable[Record]],
        given: LogFormat,
        is_file: bool,
        after: Time | None,
        patterns: list[str],
    ) -> None:
        self.head, self.everything, self.given = head, everything, given
        self.is_file, self.after, self.patterns = is_file, after, patterns

    def kind(self, column: Any) -> str | None:
        """That of most of its cells. Lines of units at the top do not count."""
        kinds = list(map(kind_of, _cells(self.head[:_SAMPLED], column)))
        while kinds and kinds[0] is None:
            del kinds[0]
        return Counter(kinds).most_common(1)[0][0] if kinds else None

    def find(self, columns: Sequence[Any], others: Sequence[Any]) -> Clock:
        """Among `columns`. The `others` are the model's, which only an option makes the clock."""
        if self.given.time:
            return Clock(self._named([*columns, *others]), self)
        titles = {column: clock_title(spell(column)) for column in columns}
        first = next((row for row in self.head if any(map(kind_of, row.values()))), {})
        likely = [c for c in columns if titles[c] or kind_of(first.get(c)) not in (None, NUMBER)]
        kinds = {column: self.kind(column) for column in likely}
        strong = [c for c in likely if (title := titles[c]) and not title.is_weak]
        days = [c for c in likely if self._is_day(c, kinds[c], titles[c])]
        hours = [c for c in likely if kinds[c] == DAYTIME]
        days, hours = ([c for c in each if c in strong] or each for each in (days, hours))
        choices = [[day, hour] for day in days for hour in hours]
        choices += [[c] for c in strong if kinds[c] and not (choices and c in days + hours)]
        if all(kinds[c] == NUMBER and spell(c).casefold() not in _PREFERRED for c in strong):
            choices += [[c] for c in likely if kinds[c] == DATE and strong and c not in days]
        for wanted in (DATE, DAYTIME, NUMBER, DURATION):
            choices = choices or [[c] for c in likely if kinds[c] == wanted]
        if not (choices := choices or [[c] for c in strong or likely][:1]):
            raise LayoutError("the row has no time: name the column that holds it with --time")
        return self._chosen(choices)

    def _named(self, columns: Sequence[Any]) -> list[Any]:
        known = {spell(c).casefold(): c for c in columns} | {spell(c): c for c in columns}
        wanted = self.given.time
        if len(wanted) == 1 and wanted[0] not in known and wanted[0].count(",") == 1:
            wanted = tuple(wanted[0].split(","))
        for name in wanted:
            if name not in known and name.casefold() not in known:
                hint = did_you_mean(name, map(spell, columns))
                raise LayoutError(f"the log has no column {brief(name)} for the time{hint}")
        return [known.get(name, known.get(name.casefold())) for name in wanted]

    def _is_day(self, column: Any, kind: str | None, title: ClockTitle | None) -> bool:
        """Whether it holds dates without a time of day."""
        if kind == NUMBER:
            return bool(title and title.is_date)
        hours = (apart(str(cell))[1][:8] for cell in _cells(self.head, column))
        return kind == DATE and not any(re.search("[1-9]", each) for each in hours)

    def _chosen(self, choices: list[list[Any]]) -> Clock:
        """One that stands still is no clock, and those that tell the same time are one."""
        if choices[1:]:
            moving = [c for c in choices if len({str([*map(row.get, c)]) for row in self.head}) > 1]
            order = {title: place for place, title in enumerate(_PREFERRED)}
            choices = sorted(moving or choices, key=lambda c: order.get(spell(c[-1]).casefold(), 9))
        best, *rivals = [Clock(columns, self) for columns in choices]
        for rival in rivals:
            if not _agree(best, rival, self.head):
                cause = f"both {best.name} and {rival.name} could hold the time"
                raise LayoutError(f"{cause}: choose with --time")
        return best


def _agree(one: Clock, other: Clock, head: Sequence[Record]) -> bool:
    """To within a second, or a hundredth of each step."""
    pairs = []
    for row in head:
        with suppress(ReadingError):
            pairs.append((one.read(row), other.read(row)))
    with suppress(ReadingError):
        steps = [
            (seconds_between(a, c), seconds_between(b, d)) for (a, b), (c, d) in pairwise(pairs)
        ]
        return all(abs(ours - theirs) <= max(1, abs(ours) / 100) for ours, theirs in steps)
    return False
