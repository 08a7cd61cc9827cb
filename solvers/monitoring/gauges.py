"""Turns a signal into the values of one observable or command, and debounces them."""

from __future__ import annotations

import math
from bisect import bisect_right

from tms.models.model import Domain
from tms.models.telemetry import Gauge

from .columns import NEVER, SLACK, Node

_UNUSUAL = 6.0  # times its longest hold so far, for which a signal must hold to be stuck


class GaugeReader(Node):
    """Of a column that holds the values themselves. A new one is a `candidate` until it counts.

    It counts once the signal has been away from the `settled` value for `persist`, in whichever
    other values. A time without a reading neither counts nor starts that wait anew.
    """

    SAVED = (*Node.SAVED, "candidate", "settled", "since", "lasted", "agreed", "totals")

    def __init__(
        self,
        name: str,
        domain: Domain,
        gauge: Gauge,
        source: Node,
        noticed: dict[GaugeReader, None],
    ) -> None:
        super().__init__(source.columns)
        self.name, self.domain, self.gauge, self.source = name, domain, gauge, source
        self.memory = source.memory
        self.candidate: str | None = None  # what the latest sample says
        self.settled: str | None = None  # the last value that counted
        self.since = NEVER  # when the signal left that
        self.lasted = 0.0  # how long it had been away when there ceased to be a reading
        self.agreed = NEVER  # the last sample that had the value, while there is a candidate
        self.totals: dict[str, float] = {}  # by value, until one is settled: the time that it had
        self.has_changed = False  # until the dataflow has seen to that
        self._noticed = noticed  # which it joins when its value changes or is in doubt
        source.users.append(self)

    @property
    def number(self) -> float | str | None:
        """What its value is judged by."""
        return self.source.value  # type: ignore[no-any-return]

    def read(self, now: float) -> str | None:
        return self.source.value  # type: ignore[no-any-return]

    def refresh(self, now: float) -> None:
        candidate = self.read(now)
        if candidate != self.candidate:
            self._turn(candidate, now)
        if candidate != self.value:
            self._noticed[self] = None
            has_lasted = self.as_of(now) - self.since >= self.gauge.persist - SLACK
            if has_lasted or not self.gauge.persist or candidate in (None, self.settled):
                self.value, self.has_changed = candidate, True
                self.settled = candidate or self.settled
        self.stale = candidate != self.value

    def _turn(self, candidate: str | None, now: float) -> None:
        if self.candidate == self.value:
            coming = [each for each in self.columns if each.is_coming()]
            times = [each.sampled - each.interval * (each.sampled == now) for each in coming]
            self.agreed = min(times, default=NEVER)
        if self.settled is None:  # the first to count is the first to have had `persist` in all
            self.totals |= {self.candidate: now - self.since} if self.candidate else {}
            self.since = now - self.totals.get(candidate or "", 0.0)
        elif self.candidate is None:
            self.since = now - self.lasted
        elif self.candidate == self.settled:
            self.since = now
        for column in self.columns if self.candidate and candidate else ():
            if column.sampled == now:
                column.discount()
        self.candidate, self.lasted = candidate, now - self.since

    def next_time(self) -> float:
        is_waiting = self.candidate != self.value and not self._is_sampled()
        return self.since + self.gauge.persist if is_waiting else math.inf

    def _is_sampled(self) -> bool:
        return any(each.is_coming() for each in self.columns)

    def as_of(self, now: float) -> float:
        """The time up to which each of its columns is known."""
        return min([each.sampled for each in self.columns if each.is_coming()], default=now)

    def confirmed(self, now: float) -> float:
        """The last time at which the value is known to have held."""
        as_of = self.as_of(now)
        return as_of if self.candidate == self.value else min(as_of, self.agreed)

    def is_coming(self) -> bool:
        """Whether more is about to be known."""
        return self.candidate != self.value or self._is_sampled()

    def is_read_since(self, start: float, trusts_held: bool) -> bool:
        """Whether its value is known for that time or later, once that time has come."""
        awaited = [each.sampled for each in self.columns if each.may_come()]
        held = start if trusts_held else max([each.sampled for each in self.columns])
        known = min(awaited, default=held)
        return (known if self.candidate == self.value else min(known, self.agreed)) >= start - SLACK


class ZoneReader(GaugeReader):
    def read(self, now: float) -> str | None:
        if (number := self.source.value) is None:
            return None
        thresholds, margin = self.gauge.thresholds, self.gauge.hysteresis
        place = bisect_right(thresholds, number)
        if margin and self.candidate is not None and self.domain[place] != self.candidate:
            least, most = (bisect_right(thresholds, number + each) for each in (-margin, margin))
            place = min(max(self.domain.index(self.candidate), least), most)
        return self.domain[place]


class StuckReader(GaugeReader):
    """Some healthy sensors hold one number for long, so it learns what is usual for this one.

    Only samples show a hold: a column that is not written may as well be silent.
    """

    SAVED = (*GaugeReader.SAVED, "held", "learns_until", "held_since", "last", "longest")
    held: float | None = None  # the number
    learns_until = math.inf  # any hold before this time is healthy
    held_since = last = NEVER  # the first and the latest sample of the hold
    longest = 0.0  # of the healthy holds

    def refresh(self, now: float) -> None:
        gauge, number, columns = self.gauge, self.source.value, self.columns
        if columns[0].sampled == now or any(column.sampled == now for column in columns):
            if self.last == NEVER and gauge.signal:
                self.learns_until = now + gauge.signal.baseline
            is_new = number != self.held or now - self.last >= gauge.stuck
            hold = self.last - self.held_since
            if (is_new or now <= self.learns_until) and hold > self.longest:
                self.longest = self.longest if self.candidate == "true" else hold
            if is_new:
                self.held, self.held_since = number, now
            self.last = now
        if (
            not self.value == self.candidate == "false"
            or now - self.held_since >= gauge.stuck - SLACK
        ):
            super().refresh(now)
        self.stale = True

    def read(self, now: float) -> str | None:
        limit = max(self.gauge.stuck, _UNUSUAL * self.longest)
        return (
            None if self.held is None else self.domain[self.last - self.held_since >= limit - SLACK]
        )


class SilenceReader(GaugeReader):
    SAVED = (*GaugeReader.SAVED, "start", "silence")
    has_timer = True
    start = math.inf  # of the log
    silence = 0.0  # seconds, as of when it was last read

    @property
    def number(self) -> float:
        return round(self.silence, 6)

    def _last(self) -> float:
        return max(self.start, min([column.sampled for column in self.columns]))

    def read(self, now: float) -> str | None:
        self.start = min(self.start, now)
        self.silence = now - self._last()
        return self.domain[self.silence >= self.gauge.silent - SLACK]

    def refresh(self, now: float) -> None:
        super().refresh(now)
        self.stale = True

    def next_time(self) -> float:
        falls_silent = self._last() + self.gauge.silent if self.candidate == "false" else math.inf
        return min(falls_silent, super().next_time())

    def _is_sampled(self) -> bool:
        return False

    def as_of(self, now: float) -> float:
        return now

    def is_read_since(self, start: float, trusts_held: bool) -> bool:
        return bool(self.candidate == self.value)
