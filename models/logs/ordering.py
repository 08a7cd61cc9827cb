"""Keeps a log's times in order: through midnight, through a change of the clocks, and past a row
whose time is odd."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from datetime import datetime, timezone
from time import monotonic
from typing import Any, NamedTuple

from tms.files import warn

from ..model import ReadingError
from .clocks import Clock
from .times import Time, backwards, seconds_between, shown

_HOUR, _DAY = 3600.0, 86400.0
_MOST_PATIENCE = 600.0  # seconds for which a stream's next row is awaited, to judge a jump
_SUSPECT = 10  # times the gap before it, from which a gap is checked against the rows that follow


class Row(NamedTuple):
    line: int | None
    time: Time
    cells: dict[Any, Any]
    repeated: float = 0.0  # seconds by which the clocks were put back before this row


def _may_change(moment: Time) -> bool:
    """Whether it is a local time in which clocks are changed somewhere."""
    if isinstance(moment, float) or moment.tzinfo:
        return False
    return moment.month in (3, 4, 9, 10, 11) and moment.weekday() == 6 and moment.hour <= 4


def _is_repeat(last: Time, moment: Time) -> bool:
    """Whether it goes from late in such an hour to early in the same."""
    is_back = _may_change(moment) and -_HOUR < seconds_between(last, moment) <= -_HOUR / 2
    return is_back and last.hour == moment.hour  # type: ignore[union-attr]


class Sequencer:
    """`refuse` is given the cause and the line of a row that is lost. It may raise."""

    def __init__(
        self,
        clock: Clock,
        after: Time | None,
        file: str | None,
        refuse: Callable[[str, int | None], None],
    ) -> None:
        self._clock, self._last, self._file, self._refuse = clock, after, file, refuse
        self._gap = 0.0  # the last that was not 0
        self._arrival = monotonic()  # of the last row
        self._waiting: deque[Row] = deque()  # rows that were looked at early

    def _placed(self, moment: Time, last: Time | None) -> Time:
        """In the day, or in the pass through a repeated hour, that follows from the last."""
        wraps, zone = self._clock.wraps, self._clock.zone
        if isinstance(moment, float):
            if wraps and isinstance(last, float) and moment < wraps:
                moment += last // wraps * wraps
                moment += wraps * (moment < last - wraps / 2)
        elif zone and not moment.tzinfo:
            for fold in (0, 1):
                offset = zone.utcoffset(moment.replace(fold=fold, tzinfo=None))
                moment = moment.replace(tzinfo=timezone(offset))  # type: ignore[arg-type]
                if not isinstance(last, datetime) or seconds_between(last, moment) >= 0:
                    break
        return moment

    def ordered(
        self, rows: Iterator[Row | None], looks: bool, is_lenient: bool
    ) -> Iterator[Row | None]:
        """If it `looks` ahead, a row that jumps is held until the next two show what it is."""
        waiting = self._waiting
        while (row := waiting.popleft() if waiting else next(rows, False)) is not False:
            if not isinstance(row, Row):
                yield None
                continue
            last = self._last
            moment = self._placed(row.time, last)
            try:
                gap = 0.0 if last is None else seconds_between(last, moment)
            except ReadingError as error:
                self._refuse(str(error), row.line)
                continue
            if looks and (is_lenient if last is None else gap > _SUSPECT * self._gap):
                yield from self._look_ahead(rows, gap)
                if (later := self._return_from(moment)) is not None:
                    if is_lenient:
                        self._refuse(f"time jumps to {shown(moment)}, and then back", row.line)
                    else:
                        self._refuse(backwards(moment, later), waiting[0].line)
                    continue
            repeated = 0.0
            if last is not None and gap < 0:
                if not (repeated := self._repeated(last, moment, gap, row.line)):
                    continue
            elif abs(gap - self._gap - _HOUR) < 1 < self._gap + 1 and _may_change(moment):
                cause = f"an hour is missing before {shown(moment)}"
                warn(f"{cause}: if the clocks were put forward, give --zone", self._file, row.line)
            self._last, self._gap = moment, gap + repeated or self._gap
            self._arrival = monotonic()
            yield Row(row.line, moment, row.cells, repeated)

    def _look_ahead(self, rows: Iterator[Row | None], gap: float) -> Iterator[None]:
        """A pause in a live stream ends the look, unless the wall clock belies a gap of days."""
        began = monotonic()
        is_belied = gap > max(_DAY, 2 * (began - self._arrival))
        patience = min(2 * self._gap + 1, _MOST_PATIENCE) * is_belied
        while len(self._waiting) < 2 and (row := next(rows, False)) is not False:
            if isinstance(row, Row):
                self._waiting.append(row)
            elif monotonic() - began < patience and not self._waiting:
                yield None
            else:
                return

    def _return_from(self, moment: Time) -> Time | None:
        """The next time, if those that follow go on from before this one."""
        last = self._last
        later = [self._placed(row.time, moment if last is None else last) for row in self._waiting]
        if not later or any(isinstance(each, float) != isinstance(moment, float) for each in later):
            return None
        if any(seconds_between(moment, each) >= 0 for each in later) or _is_repeat(
            moment, later[0]
        ):
            return None
        if last is None:
            return later[0] if later[1:] else None
        return later[0] if seconds_between(last, later[0]) >= 0 else None

    def _repeated(self, last: Time, moment: Time, gap: float, line: int | None) -> float:
        """Of a time that runs backwards: the seconds that are repeated, or 0 if it is refused."""
        if _is_repeat(last, moment):
            cause = f"the hour from {shown(moment)} is repeated, as when the clocks are put back"
            warn(f"{cause}; --zone would confirm it", self._file, line)
            return _HOUR
        cause = backwards(last, moment)
        if isinstance(moment, datetime) and not moment.tzinfo and gap >= -_HOUR:
            cause += f": if the column {self._clock.name} holds local times, give their --zone"
        self._refuse(cause, line)
        return 0.0
