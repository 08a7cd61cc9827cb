"""Numbers that are derived from a log's columns."""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from .columns import NEVER, SHORT_GAP, SLACK, Column, Node

_REFRESHES = 8  # of a median in the time that it spans, at most: more would show nothing new
_FILLS = 16  # samples that the clock takes of a held number in that time


class Derived(Node):
    """It has no value until it can."""

    def __init__(self, *inputs: Node) -> None:
        super().__init__(list(dict.fromkeys(each for node in inputs for each in node.columns)))
        self.inputs, self.source = inputs, inputs[0]
        self.memory = max(node.memory for node in inputs)
        for node in inputs:
            node.users.append(self)

    def _is_sampled(self) -> bool:
        return any(map(Column.may_come, self.columns))


class Arithmetic(Derived):
    def __init__(self, evaluate: Callable[[Sequence[Any]], float], inputs: list[Node]) -> None:
        super().__init__(*inputs)
        self._evaluate = evaluate

    def refresh(self, now: float) -> None:
        self.stale = False
        try:
            number = float(self._evaluate([node.value for node in self.inputs]))
        except (ArithmeticError, ValueError, TypeError):
            number = math.nan
        self.publish(number if math.isfinite(number) else None)


class Median(Derived):
    """Of the samples in a window. The clock takes those of a number that is held."""

    SAVED = (*Node.SAVED, "window", "due", "start", "number")
    has_timer = True

    def __init__(self, source: Node, span: float) -> None:
        super().__init__(source)
        self.span = span
        self.memory += span
        self.window: deque[tuple[float, float]] = deque()  # times and numbers
        self._sorted: list[float] = []  # those numbers
        self.due = NEVER  # when the median is next worked out
        self.start = NEVER  # of its first number
        self.number: float | None = None  # the latest

    def rebuild(self) -> None:
        self._sorted = sorted(number for _, number in self.window)

    def _spacing(self) -> float:
        """Of the window's samples: the beat that its columns have, or last had."""
        beats = [each.interval for each in self.columns if each.has_beat()]
        return max(min(beats, default=self.span / _FILLS), 10 * SLACK)

    def next_time(self) -> float:
        number, ordered = self.number, self._sorted
        if number is None or self._is_sampled():
            return math.inf
        is_settled = self.value == number and ordered[:1] == ordered[-1:] == [number]
        return math.inf if is_settled else self.window[-1][0] + self._spacing()

    def refresh(self, now: float) -> None:
        self.stale, held = True, self.number
        number = self.number = self.source.value
        if number is None:
            self.publish(None)
            return
        if held is not None and not self._fill(now, held):
            return
        self._slide(now, number)
        if now >= self.due:
            self.publish(self._median(now))

    def _fill(self, now: float, held: float) -> bool:
        """With the samples that the clock spared itself. False if it is too soon for one more."""
        gap, column = now - self.window[-1][0], self.columns[0]
        if gap <= 2 * column.interval and column.is_coming():
            return True
        spacing = self._spacing()
        if gap > 2 * spacing + SLACK:
            for back in range(int(min(gap - spacing / 2, self.span) / spacing), 0, -1):
                self._slide(now - back * spacing, held)
        return gap >= spacing - SLACK or self._is_sampled()

    def _slide(self, now: float, number: float) -> None:
        window, ordered, oldest = self.window, self._sorted, now - self.span + SLACK
        while window and window[0][0] < oldest:
            del ordered[bisect_left(ordered, window.popleft()[1])]
        window.append((now, number))
        insort(ordered, number)

    def _median(self, now: float) -> float | None:
        ordered, self.due = self._sorted, now + self.span / _REFRESHES
        if self.start == NEVER:
            self.start = now
        if now - self.start < self.span / 2:
            return None
        low, high = ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2]
        return low if low == high else low / 2 + high / 2


class Baseline(Derived):
    """Less its mean over a time at the start, where each number counts for as long as it holds."""

    SAVED = (*Node.SAVED, "end", "total", "weight", "last", "number", "level")
    has_timer = True

    def __init__(self, source: Node, span: float, is_smoothed: bool) -> None:
        super().__init__(source)
        self.span, self._is_smoothed = span, is_smoothed
        self.end = math.inf  # of that time
        self.total = self.weight = 0.0
        self.last = NEVER
        self.number: float | None = None  # that has held since then
        self.level: float | None = None

    def next_time(self) -> float:
        is_waiting = self.level is None and self.number is not None and not self._is_sampled()
        return max(self.end, self.last + 10 * SLACK) if is_waiting else math.inf

    def refresh(self, now: float) -> None:
        number = self.source.value
        if self.level is None:
            self._learn(now, number)
        self.stale = self.level is None
        self.publish(None if number is None or self.level is None else number - self.level)

    def _learn(self, now: float, number: float | None) -> None:
        if self.number is not None:
            self.weight += now - self.last
            self.total += self.number * (now - self.last)
        if number is not None and self.end == math.inf:  # its own median's first samples count
            median = self.source if self._is_smoothed else None
            start = median.start if isinstance(median, Median) else now
            self.end = start + self.span
        if self.weight and now >= self.end - SLACK:
            self.level = self.total / self.weight
        self.last, self.number = now, number


class Lag(Derived):
    SAVED = (*Node.SAVED, "window")
    has_timer = True

    def __init__(self, source: Node, seconds: float) -> None:
        super().__init__(source)
        self._seconds = seconds
        self.memory += seconds
        self.window: deque[tuple[float, float | None]] = deque()  # changes, with when they are due

    def next_time(self) -> float:
        return self.window[0][0] if self.window else math.inf

    def refresh(self, now: float) -> None:
        self.stale, window = False, self.window
        if self.source.value != (window[-1][1] if window else self.value):
            window.append((now + self._seconds, self.source.value))
        while window and window[0][0] <= now + SLACK:
            self.publish(window.popleft()[1])


class Previous(Derived):
    """The sample that came so many before the latest. Unlike a lag, it needs no steady beat."""

    SAVED = (*Node.SAVED, "window")

    def __init__(self, source: Node, count: int) -> None:
        super().__init__(source)
        self._count = count
        self.window: deque[tuple[float, float | None]] = deque()  # from that one on

    def refresh(self, now: float) -> None:
        self.stale, window = True, self.window
        if any(column.sampled == now for column in self.columns):
            window.append((now, self.source.value))
            if len(window) > self._count:
                self.publish(window.popleft()[1])


class Rate(Derived):
    """The change a second between the last two samples. It is 0 once the next is overdue."""

    SAVED = (*Node.SAVED, "window")
    has_timer = True

    def __init__(self, source: Node) -> None:
        super().__init__(source)
        self.window: deque[tuple[float, float | None]] = deque()  # those two

    def next_time(self) -> float:
        if not self.value or self._is_sampled():
            return math.inf
        (before, _), (last, _) = self.window
        is_overdue = self.columns[0].horizon.time - last > max(2 * (last - before), SHORT_GAP)
        return last + max(last - before, 10 * SLACK) if is_overdue else math.inf

    def refresh(self, now: float) -> None:
        self.stale, window = True, self.window
        if window and now - window[-1][0] <= SLACK:
            window.pop()
        window.append((now, self.source.value))
        if len(window) > 2:
            window.popleft()
        (before, old), (_, new) = window[0], window[-1]
        rate = (
            math.nan
            if old is None or new is None or before == now
            else (new - old) / (now - before)
        )
        self.publish(rate if math.isfinite(rate) else None)
