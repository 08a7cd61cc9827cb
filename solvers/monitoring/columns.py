"""A log's columns over time, and the *nodes* that signals and gauges are made of.

A node is worked out again only when its inputs have made it `stale`, or its timer is due.

A column is *sampled* while its samples come on a steady beat. Then nothing is known between two of
them, and timers wait for the next. Any other column *holds* its value, as in a log of changes.
"""

from __future__ import annotations

import math
from typing import Any

NEVER = -math.inf
SLACK = 1e-6  # seconds, by which rounding may make a time fall short
SHORT_GAP = 5.0  # seconds. A first gap no longer than this is a beat until another says otherwise.
_JITTER, _SHARE = 0.5, 0.1  # seconds, or of the interval, by which a gap may be off the beat
_ENOUGH, _MOST = 3, 8  # votes. A gap on the beat adds one, and any other takes one away.


class Horizon:
    """No sample is left to come before `time`. For timers between two rows, it is the second's."""

    time = NEVER


class Node:
    SAVED: tuple[str, ...] = ("value", "stale")
    has_timer = False  # at all times; others join those that are timed as they need to
    memory = 0.0  # seconds for which a sample bears on its value

    def __init__(self, columns: list[Column]) -> None:
        self.columns = columns  # all that it rests on
        self.users: list[Node] = []
        self.value: Any = None  # while there is none
        self.stale = False

    def refresh(self, now: float) -> None:
        """Called while it is stale, for each row that has one of its columns, and by its timer."""
        self.stale = False

    def next_time(self) -> float:
        """When it must be refreshed though no row comes. Doing so must put that off."""
        return math.inf

    def rebuild(self) -> None:
        """Work out what follows from the saved fields, once those are restored."""

    def publish(self, value: object) -> None:
        if value != self.value:
            self.value = value
            for user in self.users:
                user.stale = True


class Column(Node):
    """`is_held` is what the model says of the log, if anything."""

    SAVED = (*Node.SAVED, "sampled", "interval", "votes", "is_steady")

    def __init__(self, name: str, horizon: Horizon, is_held: bool | None) -> None:
        super().__init__([self])
        self.name, self.horizon, self.is_held = name, horizon, is_held
        self.sampled = NEVER
        self.interval = math.inf  # of its beat
        self.votes = 0  # for that beat
        self._before = 0  # the votes before the latest sample
        self.is_steady = not is_held  # no gap has been off it

    def expect(self, now: float) -> None:
        """A sample will be taken at this time, after the timers before it."""
        gap, self._before = now - self.sampled, self.votes
        if gap == self.interval < math.inf:
            self.votes += self.votes < _MOST
        elif not SLACK < gap < math.inf or self.is_held:
            return
        elif self.is_held is False or self.interval == math.inf:
            is_beat = gap <= SHORT_GAP or self.is_held is False
            self.interval, self.votes = gap, _ENOUGH if is_beat else 1
        elif abs(gap - self.interval) <= max(_JITTER, _SHARE * self.interval):
            self.interval, self.votes = gap, min(self.votes + 1, _MOST)
        elif self.votes > 1:
            self.votes, self.is_steady = self.votes - 1, False
        else:
            self.interval, self.votes, self.is_steady = gap, 0, False

    def discount(self) -> None:
        """The latest sample has changed a reading, so a log of changes would have had it too."""
        if self.votes > self._before and self.is_held is None:
            self.votes = self._before = self.votes - 1

    def take(self, now: float, value: object) -> None:
        self.sampled = now
        if value != self.value:
            self.publish(value)
        elif self.is_steady and self._before < self.votes < _ENOUGH:
            self.votes += 1  # a log of changes would not have had it

    def has_beat(self) -> bool:
        return self.votes >= _ENOUGH - self.is_steady

    def is_coming(self) -> bool:
        """Whether the next sample is worth waiting for. One that is missed does not end that."""
        if self.votes < _ENOUGH:
            return False
        return (
            self.horizon.time - self.sampled <= self.interval + max(self.interval, _JITTER) + SLACK
        )

    def may_come(self) -> bool:
        """The same, with the benefit of the doubt at the start of a log."""
        if self.votes >= _ENOUGH or not self.is_steady:
            return self.is_coming()
        since = self.horizon.time - self.sampled
        return since <= (
            2 * self.interval if self.votes > 1 else SHORT_GAP * (self.interval == math.inf)
        )
