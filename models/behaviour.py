"""What one component does in a step, given which of its guards are entailed.

The estimator, the simulator, the planner and the model check all go by these rules.

A *local state* is a mode, by its place, and the ticks spent in it. With
`{from: cold, to: warm, after: 3}` a pump goes through (cold, 0), (cold, 1) and (cold, 2), and the
third tick takes it to (warm, 0). The age stops where no timer can tell the difference.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Hashable, Mapping
from typing import NamedTuple

from .model import Fallback, Model, ModelError, fault_modes

Local = tuple[int, int]  # a mode and its age


class Move(NamedTuple):
    guard: int  # its place among the guards, which is that of its transition
    target: int
    wait: int  # the ticks that its mode must last, with this one; 0 without a timer
    yields: bool  # to the moves before it


class LocalOutcome(NamedTuple):
    state: Local
    chance: float
    is_fault: bool


def guard_premises(
    fits: Callable[[dict[str, str]], object], commands: Mapping[str, str], old: Mapping[str, str]
) -> dict[str, str] | None:
    """What guards are judged by: the commands, and each old reading that is not contradicted.

    `fits` says whether some values are consistent with the state. None if the commands are not.
    """
    if fits(values := {**commands, **old}):
        return values
    if not fits(values := dict(commands)):
        return None
    for name, value in old.items():
        if fits({**values, name: value}):
            values[name] = value
    return values


class Behaviour:
    """`guards` are those of the transitions, and then the conditions of the faults."""

    def __init__(self, model: Model, name: str) -> None:
        self.name, self._file = name, model.file
        part, conditions = model.components[name], model.conditions.get(name, {})
        self.modes, self._lines = tuple(part.modes), [each.line for each in part.transitions]
        places = {mode: place for place, mode in enumerate(self.modes)}
        self.guards = [*(each.guard for each in part.transitions), *conditions.values()]
        self.moves: list[list[Move]] = [[] for _ in self.modes]  # by source, in order of priority
        for guard, each in enumerate(part.transitions):
            after = each.after if isinstance(each, Fallback) else 0
            wait = model.steps(after) if after else 0
            move = Move(guard, places[each.target], wait, isinstance(each, Fallback))
            self.moves[places[each.source]].append(move)
        for moves in self.moves:
            moves.sort(key=lambda move: move.yields)
        # By mode: its longest timer.
        self.waits = [max([move.wait for move in moves], default=0) for moves in self.moves]
        self.rates = {places[mode]: chance for mode, chance in part.faults.items()}
        first = len(part.transitions)
        self.conditions = {places[mode]: guard for guard, mode in enumerate(conditions, first)}
        self.failures = frozenset(map(places.__getitem__, fault_modes(part)))

    @property
    def kind(self) -> Hashable:
        """Equal for components that do the same under the same guards."""
        moves = tuple(map(tuple, self.moves))
        return moves, tuple(self.rates.items()), tuple(self.conditions.items()), self.failures

    def ages(self, mode: int) -> range:
        """A mode entered between two ticks starts at -1, so that it is never left early."""
        return range(-1, self.waits[mode]) if self.waits[mode] else range(1)

    def due(self, state: Local, is_tick: bool = True) -> list[Move]:
        """The moves that need only their guards. The first whose guard is entailed is taken."""
        mode, age = state
        lasted = age + 1 if is_tick else 0
        return [move for move in self.moves[mode] if move.wait <= lasted]

    def nominal(self, state: Local, entailed: Container[int], is_tick: bool = True) -> Local:
        """The next state if no fault happens. A move to the same mode restarts the count."""
        for move in self.due(state, is_tick):
            if move.guard in entailed:
                return self._entered(move.target, is_tick)
        return self._aged(state, is_tick)

    def failed(self, state: Local, fault: int, is_tick: bool = True) -> Local:
        """The next state after a fault. One into the present mode restarts nothing."""
        return self._aged(state, is_tick) if fault == state[0] else self._entered(fault, is_tick)

    def faults(self, entailed: Container[int]) -> dict[int, float]:
        """By mode. Conditional faults come first, and the others share what those leave."""
        armed = [mode for mode, guard in self.conditions.items() if guard in entailed]
        left = 1 - math.fsum(self.rates[mode] for mode in armed)
        return {
            mode: rate if mode in armed else rate * left
            for mode, rate in self.rates.items()
            if mode in armed or mode not in self.conditions
        }

    def outcomes(
        self, state: Local, entailed: Container[int], is_tick: bool = True
    ) -> list[LocalOutcome]:
        """Those that can happen, the nominal one first. Two may end in the same state."""
        faults = self.faults(entailed)
        rest = 1 - math.fsum(faults.values())
        found = [
            LocalOutcome(self.nominal(state, entailed, is_tick), rest * (rest >= 1e-12), False)
        ]
        found += [LocalOutcome(self.failed(state, m, is_tick), p, True) for m, p in faults.items()]
        return [each for each in found if each.chance > 0]

    def overlap(self, mode: int, entailed: Container[int]) -> ModelError | None:
        """The error, if two moves that do not yield are enabled, and lead to different modes."""
        moves = [move for move in self.moves[mode] if not move.yields and move.guard in entailed]
        other = next((move for move in moves if move.target != moves[0].target), None)
        if other is None:
            return None
        source, one, two = (self.modes[each] for each in (mode, moves[0].target, other.target))
        cause = f"{self.name} can go from {source} both to {one} and to {two}: the guards overlap"
        return ModelError(cause, self._file, self._lines[other.guard])

    def _entered(self, mode: int, is_tick: bool) -> Local:
        return mode, 0 if is_tick else self.ages(mode)[0]

    def _aged(self, state: Local, is_tick: bool) -> Local:
        mode, age = state
        return mode, min(age + is_tick, self.ages(mode)[-1])
