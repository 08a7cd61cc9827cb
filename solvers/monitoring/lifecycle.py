"""Keeps the alarms in line with the belief, and says what has changed about them.

An alarm stands for faults of the *cheapest* state: the one with the likeliest single history. Age
makes a fault probable by adding up many histories, so only evidence puts one in that state.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from tms.models.logs.times import Time
from tms.models.model import fault_modes, healthy_mode

from ..estimation.findings import Finding
from ..estimation.tracking import Tracker
from .alarms import Alarm, Event, Suspect, dump_alarm, restore_alarm
from .suspects import ranked, stand_ins

_RECURRING = 3.0  # times as long as it last did, a fault that came back must stay away
# A suspect is announced from this probability up, and no longer is once it falls below the second.
_NOTABLE, _NEGLIGIBLE = 0.1, 0.01


@attrs.define
class _Case:
    """A standing alarm, with what is needed to follow it."""

    alarm: Alarm
    faults: dict[str, str]  # in the cheapest state; empty if no state fits
    announced: list[dict[str, str]]  # the notable suspects of its last event, the leader first
    clears_at: float | None = None  # once its faults have gone


class AlarmLifecycle:
    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        parts = tracker.model.components
        self._fault_modes = {name: fault_modes(part) for name, part in parts.items()}
        self.modes = {name: part.likeliest_start for name, part in parts.items()}
        # By component: its last mode that was no fault.
        self.healthy = {name: healthy_mode(part) for name, part in parts.items()}
        self.cases: list[_Case] = []
        self._count = 0
        # By component: when its fault went, and how long the next must stay away.
        self._absences: dict[str, list[float]] = {}
        self._least, self._most = tracker.model.clear_after

    def survey(self, also: Iterable[str] = ()) -> dict[str, str]:
        """The modes of the cheapest state, in the groups that the last step touched."""
        modes: dict[str, str] = {}
        for group in self._tracker.touched(also):
            modes |= group.cheapest() or {}
        return modes

    def review(
        self,
        modes: dict[str, str],
        readings: Mapping[str, str],
        now: float,
        time: Time,
        is_commanded: bool,
    ) -> list[Event]:
        """After a step, with the modes of `survey`."""
        changed = {name for name, mode in modes.items() if mode != self.modes[name]}
        self.modes |= modes
        self.healthy |= {n: m for n, m in modes.items() if m not in self._fault_modes[n]}
        owned = {name for case in self.cases for name in case.faults}
        unowned = [n for n in sorted(modes) if self._is_faulty(n) and n not in owned]
        findings = self._findings(unowned, changed, readings)
        events = []
        for case in [case for case in self.cases if case.faults]:
            events += self._follow(case, findings, now, time, is_commanded)
        for why, faults in findings.values():
            for name in faults.keys() & self._absences.keys():
                away = now - self._absences[name][0]
                wait = min(_RECURRING * away, self._most) if away <= self._most else 0.0
                self._absences[name][1] = max(self._least, wait)
            events.append(self._raise(faults, why, time))
        return events

    def _is_faulty(self, name: str) -> bool:
        return self.modes[name] in self._fault_modes[name]

    def _findings(
        self, unowned: list[str], changed: set[str], readings: Mapping[str, str]
    ) -> dict[str | None, tuple[Finding, dict[str, str]]]:
        """By the observable that surprises: why, and the faults that are needed for it."""
        findings: dict[str | None, tuple[Finding, dict[str, str]]] = {}
        expected = self._tracker.expected() if unowned else {}
        expected = {n: m for n, m in expected.items() if m not in self._fault_modes[n]}
        for name in unowned:
            restored = {name: expected.get(name, self.healthy[name])}
            why = self._tracker.finding(self.modes, restored, readings)
            if why is None and name in changed:  # it shows only in what it did to others
                evident = {each for _, faults in findings.values() for each in faults}
                others = {
                    n: m for n, m in expected.items() if n not in evident and not self._is_faulty(n)
                }
                why = self._tracker.finding(self.modes, others | restored, readings)
            if why is not None:
                findings.setdefault(why.observable, (why, {}))[1][name] = self.modes[name]
        return findings

    def _raise(self, faults: dict[str, str], why: Finding, time: Time) -> Event:
        self._count += 1
        alarm = Alarm(self._count, time, self._suspects(faults) if faults else [], why)
        self.cases.append(_Case(alarm, faults, _notable(alarm.suspects)))
        return Event(time, "raised", alarm)

    def _follow(
        self,
        case: _Case,
        findings: dict[str | None, tuple[Finding, dict[str, str]]],
        now: float,
        time: Time,
        is_commanded: bool,
    ) -> list[Event]:
        """A finding that takes the place of the case's faults is removed from `findings`."""
        faults = {name: self.modes[name] for name in case.faults if self._is_faulty(name)}
        if not faults:
            groups = self._tracker.groups(case.faults)
            past = {name for group in groups for name in group.past()}
            was_real = not past.isdisjoint(case.faults)
            related = {name for each in case.alarm.suspects for name in each.faults}
            related.update(name for group in groups if not was_real for name in group.names)
            heirs = [key for key, (_, found) in findings.items() if related & found.keys()]
            if heirs:
                why, faults = findings.pop(heirs[0])
                case.alarm = attrs.evolve(case.alarm, explanation=why)
            elif was_real or case.clears_at is not None or past & related:
                self._start_clearing(case, now, is_commanded)
                return []
            else:
                self.cases.remove(case)
                return [Event(time, "withdrawn", case.alarm)]
        case.faults, case.clears_at = faults, None
        case.alarm = attrs.evolve(case.alarm, suspects=self._suspects(faults))
        if not _differs(case.announced, case.alarm.suspects):
            return []
        case.announced = _notable(case.alarm.suspects)
        case.alarm = attrs.evolve(case.alarm, acknowledged=False)
        return [Event(time, "revised", case.alarm)]

    def _start_clearing(self, case: _Case, now: float, is_commanded: bool) -> None:
        if case.clears_at is None:
            wait = max(self._absences.get(name, [now, self._least])[1] for name in case.faults)
            case.clears_at = now if is_commanded else now + wait
            self._absences.update({name: [now, wait] for name in case.faults if not is_commanded})

    def _clearing(self, is_read: Callable[[str], bool]) -> list[tuple[float, _Case]]:
        """An alarm is cleared only while the observable that raised it has a reading."""
        return [
            (case.clears_at, case)
            for case in self.cases
            if case.clears_at is not None
            and ((name := case.alarm.explanation.observable) is None or is_read(name))
        ]

    def next_time(self, is_read: Callable[[str], bool]) -> float:
        return min([at for at, _ in self._clearing(is_read)], default=math.inf)

    def clear(self, is_read: Callable[[str], bool], now: float, time: Time) -> list[Event]:
        return self._end([case for at, case in self._clearing(is_read) if at <= now], time)

    def _end(self, cases: list[_Case], time: Time) -> list[Event]:
        for case in cases:
            self.cases.remove(case)
        return [Event(time, "cleared", case.alarm) for case in cases]

    def acknowledge(self, number: int) -> bool:
        """False if no such alarm stands."""
        cases = [case for case in self.cases if case.alarm.id == number]
        for case in cases:
            case.alarm = attrs.evolve(case.alarm, acknowledged=True)
        return bool(cases)

    def repair(self, name: str, time: Time) -> tuple[list[Event], dict[str, str]]:
        """Clears the alarms that it alone could explain. Gives the modes that are now hoped for."""
        cases = [
            case
            for case in self.cases
            if any(
                [*faults] == [name]
                for faults in [case.faults, *(s.faults for s in case.alarm.suspects)]
            )
        ]
        self._absences.pop(name, None)
        hoped = {each: self.healthy[each] for case in cases for each in case.faults}
        hoped[name] = healthy_mode(self._tracker.model.components[name])
        return self._end(cases, time), hoped

    def note_fit(self, misfit: Mapping[str, str] | None, now: float, time: Time) -> list[Event]:
        """With the readings, if no state fits them. One alarm without suspects stands for that."""
        case = next((case for case in self.cases if not case.faults), None)
        if case is not None:
            case.clears_at = now if misfit is None else None
        why = self._tracker.finding(self.modes, {}, misfit) if case is None and misfit else None
        return [] if why is None else [self._raise({}, why, time)]

    def _suspects(self, faults: dict[str, str]) -> list[Suspect]:
        by_group = []
        for group in self._tracker.groups(faults):
            own = frozenset(each for each in faults.items() if each[0] in group.names)
            by_group.append(stand_ins(group, own, self._fault_modes))
        return ranked(by_group)

    def dump(self) -> list[Any]:
        cases = [[dump_alarm(c.alarm), c.faults, c.announced, c.clears_at] for c in self.cases]
        return [self.modes, self.healthy, cases, self._count, self._absences]

    def restore(self, dumped: list[Any]) -> None:
        modes, healthy, cases, count, absences = dumped
        parts = self._tracker.model.components
        for given in [modes, healthy, *(case[1] for case in cases)]:
            if not all(mode in parts[name].modes for name, mode in given.items()):
                raise ValueError("a mode does not fit the model")
        self.modes |= modes
        self.healthy |= healthy
        self.cases = [
            _Case(restore_alarm(alarm), dict(faults), list(announced), at and float(at))
            for alarm, faults, announced, at in cases
        ]
        self._count = int(count)
        self._absences = {name: [float(a), float(b)] for name, (a, b) in absences.items()}


def _notable(suspects: list[Suspect]) -> list[dict[str, str]]:
    return [s.faults for s in suspects if s is suspects[0] or s.probability >= _NOTABLE]


def _differs(announced: list[dict[str, str]], suspects: list[Suspect]) -> bool:
    """Whether the suspects are others than those announced, and not only a little reweighed."""
    chances = [next((s.probability for s in suspects if s.faults == f), 0.0) for f in announced]
    has_new = any(s.probability >= 2 * _NOTABLE and s.faults not in announced for s in suspects)
    return has_new or min(chances) < _NEGLIGIBLE or chances[0] < 0.8 * suspects[0].probability
