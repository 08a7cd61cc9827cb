"""The ways in which one step can go, by what was read before it.

A guard that the state leaves open may be entailed once a reading is added to the premises. With
`{from: starting, to: tripped, when: hot}` and a sensor `hot` that nothing sets, the guard is
entailed if true is read, and not if false or nothing is.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .cones import Cone, Guard, Values
from .structure import Question, Readings, named_by


class GuardOutcome(NamedTuple):
    entailed: list[Guard]
    chance: float
    readings: Readings  # that bring it about


class TooNarrowError(Exception):
    """The cone lacks these observables, whose readings may matter."""


def linked_sensors(
    part: Cone, questions: Iterable[Question], one: Values, other: Values
) -> list[int]:
    """Those whose readings can bear on the questions, under either set of labels."""
    structure = part.structure
    named = [v for each in questions for v in named_by(each) if v >= structure.first_free]
    loose, _ = part.reach(named, one, other)
    below = set(filter(structure.is_observable, structure.downstream(loose))) if loose else loose
    if not below <= part.variables:
        raise TooNarrowError(*below)
    return sorted(filter(structure.is_observable, loose))


class UncertainStep:
    """The state must be consistent with the commands."""

    def __init__(self, part: Cone, state: Values, commands: Values) -> None:
        self._part, self._state, self._values = part, state, {**state, **commands}
        self._sure: list[Guard] = []
        self._open: dict[frozenset[Question], list[Guard]] = {}  # by what they still lack
        for guard in part.due(state, commands):
            lacking = []
            for question in part.structure.guards(guard[0])[guard[1]]:
                if not part.entails(question, self._values):
                    lacking.append(question)
                    if not part.is_open(question, self._values):
                        break
            else:
                group = self._open.setdefault(frozenset(lacking), []) if lacking else self._sure
                group.append(guard)
        self.sensors: list[int] = []  # whose readings may decide a guard
        if self._open:
            questions = [question for lacking in self._open for question in lacking]
            labels = part.labels(state), part.labels(self._values)
            self.sensors = linked_sensors(part, questions, *labels)

    def outcomes(self, known: Values | None, weighs: bool) -> list[GuardOutcome]:
        """Unless the readings are `known`, any may come, or be missing.

        If it `weighs`, the chances are the simulator's: each sensor in turn reads any value that
        fits, with equal chance. Otherwise they mean nothing.
        """
        if not self.sensors:
            return [GuardOutcome(self._sure, 1.0, ())]
        found: dict[frozenset[frozenset[Question]], GuardOutcome] = {}
        # The sensors dealt with, what they read, what the commands leave of that, and its chance.
        cases: list[tuple[int, Values, Values, float]] = [(0, {}, {}, 1.0)]
        while cases:
            done, read, kept, chance = cases.pop()
            met, undecided = self._judged(kept)
            is_last = done == len(self.sensors) or not undecided
            if is_last or (known is None and not weighs):
                guards = self._sure + [guard for lacking in met for guard in self._open[lacking]]
                old = found.get(met, GuardOutcome(guards, 0.0, tuple(kept.items())))
                found[met] = old._replace(chance=old.chance + chance)
            seen = sum(met <= each <= met | undecided for each in found)
            if is_last or (not weighs and seen == 2 ** len(undecided)):
                continue
            options = list(self._options(self.sensors[done], read, kept, known, weighs))
            cases += [(done + 1, *option, chance / len(options)) for option in options]
        return list(found.values())

    def _judged(
        self, kept: Values
    ) -> tuple[frozenset[frozenset[Question]], frozenset[frozenset[Question]]]:
        """Of what the open guards lack: what the readings entail, and what more of them might."""

        def can_be(holds: bool, question: Question) -> bool:
            return self._part.can_be(holds, question, self._values, kept)

        met = frozenset(each for each in self._open if not any(can_be(False, q) for q in each))
        left = self._open.keys() - met
        return met, frozenset(each for each in left if all(can_be(True, q) for q in each))

    def _options(
        self, sensor: int, read: Values, kept: Values, known: Values | None, weighs: bool
    ) -> Iterator[tuple[Values, Values]]:
        part, values = self._part, range(len(self._part.structure.values[sensor]))
        fitting = [
            value
            for value in values
            if (known is None or known.get(sensor) == value)
            and part.fits(self._state, {**read, sensor: value})
        ]
        if not fitting or (known is None and not weighs):
            yield read, kept
        for value in fitting:
            is_kept = part.fits(self._values, {**kept, sensor: value})
            yield {**read, sensor: value}, {**kept, sensor: value} if is_kept else kept
