"""Numbers over time: the columns of a log, and the signals derived from them.

Each is a *node*. A node is worked out again only when it is `stale`, which its inputs make it.
"""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections import deque
from typing import Any

from tms.models.arithmetic import evaluator, names_in
from tms.models.telemetry import Signal

NEVER = -math.inf
SLACK = 1e-6  # seconds, by which rounding may make a time fall short
_REFRESHES = 8  # of a median in the time that it spans, at most: more would show nothing new
_SHORT_GAP = 5.0  # seconds
_OVERDUE = 2.0  # intervals without a sample, after which a column is taken to hold its value


class Node:
    SAVED: tuple[str, ...] = ("value", "stale")

    def __init__(self, columns: list[Column]) -> None:
        self.columns = columns  # all that it rests on
        self.users: list[Node] = []
        self.value: Any = None  # while there is none
        self.stale = False

    def refresh(self, now: float) -> None:
        """Called while it is stale, for each row that has one of its columns."""
        self.stale = False

    def publish(self, value: object) -> None:
        if value != self.value:
            self.value = value
            for user in self.users:
                user.stale = True

    def as_of(self, now: float) -> float:
        """The time since which each column has had a sample, leaving out those that only hold."""
        coming = [column.sampled for column in self.columns if column.is_coming(now)]
        return min(coming) if coming else max([column.sampled for column in self.columns])


class Column(Node):
    SAVED = (*Node.SAVED, "sampled", "gap", "interval")

    def __init__(self, name: str) -> None:
        super().__init__([self])
        self.name = name
        self.sampled = NEVER
        self.gap = math.inf  # between its last two samples
        self.interval = math.inf  # that gap, if it is short or like the one before

    def take(self, now: float, value: object) -> None:
        if now > self.sampled:
            gap = now - self.sampled
            is_regular = gap <= _SHORT_GAP or self.gap / _OVERDUE <= gap <= self.gap * _OVERDUE
            self.sampled, self.gap, self.interval = now, gap, gap if is_regular else math.inf
        self.publish(value)

    def is_coming(self, now: float) -> bool:
        """Whether samples arrive regularly, so that the next is worth waiting for."""
        return now - self.sampled <= _OVERDUE * self.interval < math.inf


class Derived(Node):
    """The expression, then smoothed, then less its baseline. It has no value until it can."""

    SAVED = (*Node.SAVED, "window", "due", "start", "total", "count", "level")

    def __init__(self, signal: Signal, inputs: list[Node]) -> None:
        super().__init__(list(dict.fromkeys(each for node in inputs for each in node.columns)))
        self.inputs = inputs
        self._smooth, self._baseline = signal.smooth, signal.baseline
        places = {name: i for i, name in enumerate(names_in(signal.expression))}
        self._evaluate = evaluator(signal.expression, places)
        self._is_alias = isinstance(signal.expression, str)
        self.window: deque[tuple[float, float]] = deque()  # times and numbers
        self._sorted: list[float] = []  # those numbers
        self.due = NEVER  # when the median is next worked out
        self.start = NEVER  # of its first number
        self.total, self.count = 0.0, 0  # while the baseline is learnt
        self.level: float | None = None if signal.baseline else 0.0
        for node in inputs:
            node.users.append(self)

    def refresh(self, now: float) -> None:
        number = self.inputs[0].value if self._is_alias else self._number()
        if number is not None and self._smooth:
            self._slide(now, number)
            if now < self.due:
                self.stale = True
                return
            number = self._median(now)
        if number is not None and self.level is None:
            self._learn(now, number)
        self.stale = self._smooth > 0 or self.level is None
        self.publish(None if number is None or self.level is None else number - self.level)

    def _number(self) -> float | None:
        numbers = [node.value for node in self.inputs]
        try:
            number = math.nan if None in numbers else self._evaluate(numbers)
        except (ArithmeticError, ValueError):
            return None
        return number if math.isfinite(number) else None

    def _slide(self, now: float, number: float) -> None:
        window, ordered, oldest = self.window, self._sorted, now - self._smooth + SLACK
        if len(ordered) != len(window):  # it was loaded
            ordered[:] = sorted(each for _, each in window)
        while window and window[0][0] < oldest:
            del ordered[bisect_left(ordered, window.popleft()[1])]
        window.append((now, number))
        insort(ordered, number)

    def _median(self, now: float) -> float | None:
        ordered, self.due = self._sorted, now + self._smooth / _REFRESHES
        if self.start == NEVER:
            self.start = now
        if now - self.start < self._smooth / 2:
            return None
        return ordered[len(ordered) // 2] / 2 + ordered[(len(ordered) - 1) // 2] / 2

    def _learn(self, now: float, number: float) -> None:
        if self.start == NEVER:
            self.start = now
        if self.count and now - self.start >= self._baseline - SLACK:
            self.level = self.total / self.count
        self.total, self.count = self.total + number, self.count + 1
