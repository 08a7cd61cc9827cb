"""Takes the estimator's steps: one for each command or news, and a *tick* as each period ends.

Only ticks take time. One in which nothing can happen is *owed*, and all that are owed are taken
together when the belief is next needed.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from tms.models.logs.times import Time

from ..estimation.belief import NoStateError
from ..estimation.tracking import Tracker
from .alarms import Event
from .lifecycle import AlarmLifecycle
from .synchronising import Synchroniser


class Ticker:
    def __init__(
        self, tracker: Tracker, synchroniser: Synchroniser, lifecycle: AlarmLifecycle
    ) -> None:
        self._tracker, self._synchroniser, self._lifecycle = tracker, synchroniser, lifecycle
        self._can_move = any(part.transitions for part in tracker.model.components.values())
        self.ticks = 0  # that have passed
        self._owed = 0
        self._aged: set[str] = set()  # components whose modes ticks may have changed unseen
        self._stirred = 0  # the ticks that had passed at the last news, command or change of mode
        self.wake: float = 1 if self._can_move else math.inf  # the next tick that cannot be owed
        self.levels: dict[str, str] = {}  # commands that hold in every step
        self._misfit: dict[str, str] | None = None  # readings that no state fits, and are withheld

    @property
    def is_waking(self) -> bool:
        """Whether the next tick cannot be owed."""
        return self.ticks + 1 >= self.wake

    def owe(self, ticks: int) -> None:
        self.ticks, self._owed = self.ticks + ticks, self._owed + ticks

    def catch_up(self) -> None:
        if self._owed:
            self._aged |= self._tracker.age(self._owed, self.levels)
            self._owed = 0

    def step(
        self,
        readings: dict[str, str],
        now: float,
        time: Time,
        is_tick: bool = False,
        commands: Mapping[str, str] | None = None,
        levels: dict[str, str] | None = None,
    ) -> list[Event]:
        """`commands` is None unless the plant was acted on, and `levels` unless they are new."""
        synchroniser, lifecycle = self._synchroniser, self._lifecycle
        is_new, is_commanded = readings != synchroniser.given, commands is not None
        if not (is_new or is_commanded or (is_tick and self.is_waking)):
            self.owe(is_tick)
            return []
        self.catch_up()
        self.levels = self.levels if levels is None else levels
        self.ticks += is_tick
        was_held = {} if self._misfit is not None else synchroniser.given
        fits = self._advance(commands or {}, readings if is_new else was_held, was_held, is_tick)
        synchroniser.given = readings
        modes, self._aged = lifecycle.survey(sorted(self._aged)), set()
        moved = [name for name, mode in modes.items() if mode != lifecycle.modes[name]]
        has_moved = not fits or bool(moved)
        if has_moved and not is_new and readings:  # the readings are from before that move
            synchroniser.outdate(now, moved if fits else readings, are_acts=False)
            synchroniser.note([], now)
            synchroniser.given = readings = (
                synchroniser.release(now) if synchroniser.is_ready(now) else synchroniser.current()
            )
            fits, is_new = self._retake(readings), True
            modes |= lifecycle.survey()
        if not fits:  # a fault may be possible only from a mode that has just been entered
            fits = self._advance({}, readings, {}, is_tick=False)
            modes |= lifecycle.survey()
        if is_new:
            self._misfit = None if fits else readings
        events = []
        if has_moved or is_new:
            weighed = {} if self._misfit is not None else readings
            events += lifecycle.review(modes, weighed, now, time, is_commanded)
            events += lifecycle.note_fit(self._misfit, now, time)
        self._set_wake(has_moved or is_new or is_commanded)
        return events

    def _set_wake(self, is_stirred: bool) -> None:
        if is_stirred:
            self._stirred, self.wake = self.ticks, self.ticks + 1 if self._can_move else math.inf
            return
        quiet = self.ticks - self._stirred
        # A fault that heals must recur to fit, so that a lasting one may overtake it at any time.
        recheck = 3 * quiet if self._lifecycle.cases else math.inf
        self.wake = self.ticks + min(self._tracker.next_timer(quiet), recheck)

    def _advance(
        self, commands: Mapping[str, str], new: dict[str, str], old: dict[str, str], is_tick: bool
    ) -> bool:
        """False if no state fits, in which case the step is taken without readings."""
        withdrawn: dict[str, str | None] = dict.fromkeys(old)
        commands = {**self.levels, **commands}
        try:
            self._tracker.advance(commands, {} if new is old else withdrawn | new, is_tick)
        except NoStateError:
            self._tracker.advance(commands, withdrawn, is_tick)
            return False
        return True

    def _retake(self, readings: dict[str, str]) -> bool:
        try:
            self._tracker.retake(readings)
        except NoStateError:
            self._tracker.retake({})
            return False
        return True

    def dump(self) -> list[Any]:
        counts = self.ticks, self._owed, self._stirred
        return [*counts, self.wake, self.levels, self._misfit, sorted(self._aged)]

    def restore(self, dumped: list[Any]) -> None:
        *counts, wake, levels, misfit, aged = dumped
        self._aged = self._tracker.model.components.keys() & aged
        self.ticks, self._owed, self._stirred = map(int, counts)
        self.wake = math.inf if float(wake) == math.inf else int(wake)
        self.levels, self._misfit = dict(levels), None if misfit is None else dict(misfit)
        if not 0 <= min(self._owed, self._stirred) <= max(self._owed, self._stirred) <= self.ticks:
            raise ValueError("a count of ticks is out of range")
