"""Turns a signal into the values of one observable."""

from __future__ import annotations

import math
from bisect import bisect_right

from tms.models.model import Domain
from tms.models.telemetry import Gauge

from .signals import NEVER, SLACK, Node

_UNUSUAL = 6.0  # times its longest hold so far, for which a signal must hold to be stuck


class Reader(Node):
    """Of a column that holds the values themselves. A new one is a `candidate` until it counts."""

    SAVED = (*Node.SAVED, "candidate", "since", "agreed")

    def __init__(
        self, name: str, domain: Domain, gauge: Gauge, source: Node, noticed: dict[Reader, None]
    ) -> None:
        super().__init__(source.columns)
        self.name, self.domain, self.gauge, self.source = name, domain, gauge, source
        self.candidate: str | None = None  # what the latest sample says
        self.since = NEVER  # when that began
        self.agreed = NEVER  # the last sample that had the value, while there is a candidate
        self.has_changed = False  # until the panel has seen to that
        self._noticed = noticed  # which it joins when its value changes or is in doubt
        source.users.append(self)

    def read(self, now: float) -> str | None:
        return self.source.value  # type: ignore[no-any-return]

    def refresh(self, now: float) -> None:
        candidate = self.read(now)
        if candidate != self.candidate:
            if self.candidate == self.value:
                self.agreed = self._previous_sample(now)
            self.candidate, self.since = candidate, now
        if candidate != self.value:
            self._noticed[self] = None
            # A column without regular samples is logged only when it changes, so it holds.
            is_sampled = any(each.is_coming(now) for each in self.columns)
            lasted = (self.as_of(now) if is_sampled else now) - self.since
            if candidate is None or lasted >= self.gauge.persist - SLACK:
                self.value, self.has_changed = candidate, True
        self.stale = candidate != self.value

    def wait(self, now: float) -> None:
        """Time passes for a candidate in any row."""
        Reader.refresh(self, now)
        self.stale = True

    def _previous_sample(self, now: float) -> float:
        coming = [each for each in self.columns if each.is_coming(now)]
        times = [each.sampled - each.interval * (each.sampled == now) for each in coming]
        return min(times, default=NEVER)

    def confirmed(self, now: float) -> float:
        """The last time at which the value is known to have held."""
        as_of = self.as_of(now)
        return as_of if self.candidate == self.value else min(as_of, self.agreed)

    def is_coming(self, now: float) -> bool:
        """Whether more is about to be known."""
        return self.candidate != self.value or any(each.is_coming(now) for each in self.columns)


class ZoneReader(Reader):
    def read(self, now: float) -> str | None:
        if (number := self.source.value) is None:
            return None
        thresholds, margin = self.gauge.thresholds, self.gauge.hysteresis
        place = bisect_right(thresholds, number)
        if margin and self.candidate is not None and self.domain[place] != self.candidate:
            least, most = (bisect_right(thresholds, number + each) for each in (-margin, margin))
            place = min(max(self.domain.index(self.candidate), least), most)
        return self.domain[place]


class StuckReader(Reader):
    """Some healthy sensors hold one number for long, so it learns what is usual for this one."""

    SAVED = (*Reader.SAVED, "number", "learns_until", "held_since", "last", "longest")
    number: float | None = None  # that is being held
    learns_until = math.inf  # any hold before this time is healthy
    held_since = last = NEVER  # the first and the latest sample of the hold
    longest = 0.0  # of the healthy holds

    def refresh(self, now: float) -> None:
        gauge, number = self.gauge, self.source.value
        if self.last == NEVER and gauge.signal:
            self.learns_until = now + gauge.signal.baseline
        is_new = number != self.number or now - self.last >= gauge.stuck  # a gap shows nothing
        if (is_new or now <= self.learns_until) and self.last - self.held_since > self.longest:
            self.longest = self.longest if self.candidate == "true" else self.last - self.held_since
        if is_new:
            self.number, self.held_since = number, now
        self.last = now
        if (
            self.value != "false"
            or self.candidate != "false"
            or now - self.held_since >= gauge.stuck - SLACK
        ):
            super().refresh(now)
        self.stale = True

    def read(self, now: float) -> str | None:
        limit = max(self.gauge.stuck, _UNUSUAL * self.longest)
        return None if self.number is None else self.domain[now - self.held_since >= limit - SLACK]


class SilenceReader(Reader):
    """It is refreshed by every row, whatever its columns."""

    SAVED = (*Reader.SAVED, "start")
    start = math.inf  # of the log

    def read(self, now: float) -> str | None:
        self.start = min(self.start, now)
        last = max(self.start, min([column.sampled for column in self.columns]))
        return self.domain[now - last >= self.gauge.silent - SLACK]

    def as_of(self, now: float) -> float:
        return now

    def refresh(self, now: float) -> None:
        super().refresh(now)
        self.stale = True
