"""Takes the estimator's steps for a log: one each period, and one for each command or news.

A step at the end of a period is a *tick*. No other step takes time, and a sample that repeats
takes no step.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from tms.models.model import Fallback

from ..estimation.belief import NoStateError
from ..estimation.tracking import Tracker
from .alarms import Event
from .ledger import Ledger
from .pacing import Pacer
from .panel import Panel
from .signals import NEVER, SLACK
from .times import Time

_LAST_TICKS = 16  # of a gap, which are never skipped, so that what is awake settles after it
_MOST_TICKS = 1000  # of a gap, besides those for the clocks, that are taken for a restless belief
_HELD = 1.5  # periods, within which a command that is given again is only being held


class Driver:
    def __init__(self, tracker: Tracker, panel: Panel) -> None:
        self._tracker, self._panel = tracker, panel
        self._model = model = tracker.model
        self.ledger = Ledger(tracker)
        self._pacer = Pacer(panel.readers)
        self._ticks = 0
        self._misfit: dict[str, str] | None = None  # readings that no state fits, and are withheld
        self._orders: dict[str, list[Any]] = {}  # by command: its value, when last seen and issued
        moves = [move for part in model.components.values() for move in part.transitions]
        self._can_move = bool(moves)
        waits = {move.after for move in moves if isinstance(move, Fallback)}
        self._most_ticks = _MOST_TICKS + sum(map(model.steps, waits))
        self._events: list[Event] = []
        self._time: Time = 0.0  # of the row, as the log has it

    def take(
        self, now: float, time: Time, samples: dict[str, Any], orders: dict[str, str]
    ) -> list[Event]:
        """One row. `now` is in seconds since the first."""
        pacer, period = self._pacer, self._model.period
        self._events, self._time = [], time
        commands, started = self._issued(orders, now) if orders else ({}, [])
        is_tick = now >= (self._ticks + 1) * period - SLACK
        if is_tick:
            self._pass(math.ceil((now - SLACK) / period) - 1)
            is_tick = now >= (self._ticks + 1) * period - SLACK
        if started and pacer.news:
            self._step({}, pacer.release(now), now)
        changed = self._panel.take(now, samples)
        if pacer.news and any(reader.name in pacer.news for reader in changed):
            self._step({}, pacer.release(now, changed), now)
        if started:
            pacer.outdate(now, started)
        if changed or pacer.unread:
            pacer.note(changed, now)
        if pacer.is_ready(now):
            self._step(commands, pacer.release(now), now, is_tick)
        elif commands or is_tick:
            self._step(commands, pacer.current(), now, is_tick)
        if self.ledger.cases:
            self._events += self.ledger.clear([*pacer.unread, *pacer.news], now, time)
        return self._events

    def flush(self, now: float, time: Time) -> list[Event]:
        self._events, self._time = [], time
        if self._pacer.news:
            self._step({}, self._pacer.release(now), now)
        return self._events + self.ledger.clear(self._pacer.unread, math.inf, time)

    def _issued(self, orders: dict[str, str], now: float) -> tuple[dict[str, str], list[str]]:
        """The commands to issue, and those of them that are new. A held one comes once a period."""
        commands, started, period = {}, [], self._model.period
        for name, value in orders.items():
            last, seen, issued = self._orders.get(name, (None, NEVER, NEVER))
            is_held = value == last and now - seen <= _HELD * period
            if value != self._model.commands[name][0] and (
                not is_held or now - issued >= period - SLACK
            ):
                commands[name], issued = value, now
                started += [name] * (not is_held)
            self._orders[name] = [value, now, issued]
        return commands, started

    def _pass(self, last: int) -> None:
        """The ticks up to this one, between two rows."""
        period, first = self._model.period, self._ticks
        if self._pacer.news and last > first and self._pacer.is_ready((first + 1) * period):
            self._step({}, self._pacer.release((first + 1) * period), (first + 1) * period)
        while self._ticks < last:
            taken, spare = self._ticks - first, last - self._ticks - _LAST_TICKS
            if spare > 0 and taken > 1 and (self._tracker.is_resting or taken >= self._most_ticks):
                self._ticks += self._tracker.skip(spare)
            self._step({}, self._pacer.current(), (self._ticks + 1) * period, is_tick=True)

    def _step(
        self,
        commands: Mapping[str, str],
        readings: dict[str, str],
        now: float,
        is_tick: bool = False,
    ) -> None:
        pacer, ledger = self._pacer, self.ledger
        is_new = readings != pacer.given
        if not (is_new or commands or is_tick):
            return
        self._ticks += is_tick
        was_held = {} if self._misfit is not None else pacer.given
        fits = self._advance(commands, readings if is_new else was_held, was_held, is_tick)
        pacer.given = readings
        if fits and not (is_new or commands or self._can_move):
            return
        modes = ledger.survey()
        has_moved = not fits or not modes.items() <= ledger.modes.items()
        if has_moved and not is_new and readings:  # the readings are from before that move
            pacer.outdate(now)
            pacer.note([], now)
            pacer.given = readings = pacer.release(now) if pacer.is_ready(now) else {}
            fits, is_new = self._retake(readings), True
            modes |= ledger.survey()
        if not fits:  # a fault may be possible only from a mode that has just been entered
            fits = self._advance({}, readings, {}, is_tick=False)
            modes |= ledger.survey()
        if is_new:
            self._misfit = None if fits else readings
        if has_moved or is_new:
            weighed = {} if self._misfit is not None else readings
            self._events += ledger.review(modes, weighed, now, self._time, bool(commands))
            self._events += ledger.note_fit(self._misfit, now, self._time)

    def _advance(
        self, commands: Mapping[str, str], new: dict[str, str], old: dict[str, str], is_tick: bool
    ) -> bool:
        """False if no state fits, in which case the step is taken without readings."""
        withdrawn: dict[str, str | None] = dict.fromkeys(old)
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
        return [self.ledger.dump(), self._pacer.dump(), self._ticks, self._misfit, self._orders]

    def restore(self, dumped: list[Any]) -> None:
        ledger, pacer, ticks, misfit, orders = dumped
        self.ledger.restore(ledger)
        self._pacer.restore(pacer)
        self._ticks, self._misfit = int(ticks), None if misfit is None else dict(misfit)
        self._orders = {name: [value, float(a), float(b)] for name, (value, a, b) in orders.items()}
