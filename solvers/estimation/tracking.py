"""The estimator as a monitor drives it: in steps that take no time, and piece by piece."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import starmap

import attrs

from ..diagrams.store import TRUE
from .belief import State
from .chain.listing import cheapest, traced
from .estimator import Estimator
from .factors import Pace
from .filter import Filter
from .findings import Finding, finding
from .pieces import Piece
from .reporting import faults_on, is_exact

Modes = Collection[tuple[str, str]]  # components with their modes


class Group:
    """Components whose doubts are kept together, as of the current step.

    Its questions are about the states that have all the modes of `having`, and of each of `lacking`
    not all.
    """

    def __init__(self, tracked: Filter, piece: Piece) -> None:
        self._piece, self._stepper = piece, tracked.stepper
        self._chain = tracked.stepper.chain_at(piece, tracked.status.step)
        self.names = piece.span.places.keys()

    def _diagram(self, having: Modes, lacking: Iterable[Modes]) -> int:
        store, span = self._stepper.store, self._piece.span

        def has(name: str, mode: str) -> int:
            _, level, behaviour = span.parts[span.places[name]]
            return store.equals(level, len(behaviour.modes), behaviour.modes.index(mode))

        store.allow(span.work)
        absent = [store.negation(store.all(starmap(has, modes))) for modes in lacking]
        return store.all([*starmap(has, having), *absent])

    def probability(self, having: Modes, lacking: Iterable[Modes]) -> float:
        return math.exp(self._stepper.sweep.chance(self._chain, self._diagram(having, lacking)))

    def cheapest(self, having: Modes = (), lacking: Iterable[Modes] = ()) -> dict[str, str] | None:
        """The state with the likeliest single way in, which age alone never changes."""
        diagram = self._diagram(having, lacking)
        self._stepper.tune(self._piece.span, self._chain)
        chain = (
            self._chain if diagram == TRUE else self._stepper.sweep.multiply(self._chain, diagram)
        )
        return None if chain is None else self._piece.span.named(cheapest(chain))

    def past(self) -> set[str]:
        """The components that failed on the way into the cheapest state."""
        path = traced(self._chain, True, cheapest(self._chain))
        return {name for _, name, _ in (faults_on(self._piece, path) if path else ())}


class Tracker(Estimator):
    def advance(
        self, commands: Mapping[str, str], changes: Mapping[str, str | None], is_tick: bool
    ) -> None:
        """As `update`, but clocks stand still unless it is a tick."""
        issued, pace = self._commands(commands, False)[0], Pace.TICK if is_tick else Pace.PAUSE
        self._take(self._filter.advance, issued, pace, self._reading_names.numbered(dict(changes)))

    def retake(self, readings: Mapping[str, str]) -> None:
        """As `observe`, without working out the belief."""
        self._take(self._filter.redo, self._readings(dict(readings)))

    @property
    def is_resting(self) -> bool:
        """Whether the last step left nothing to do but to age."""
        return not (self._filter.pieces.awake or self._filter.pieces.at_risk)

    @property
    def is_exact(self) -> bool:
        return is_exact(self._filter)

    def skip(self, steps: int) -> int:
        """Resting pieces age by up to so many steps at no cost. An ordinary step must follow.

        Any other piece misses them, so that the belief is no longer exact. Returns how many it was.
        """
        status, due = self._filter.status, self._filter.pieces.due
        if self.is_resting and due:
            steps = min(steps, due[0][0] - status.step - 1)
        is_rough = status.is_rough or not self.is_resting
        self._filter.status = attrs.evolve(status, step=status.step + steps, is_rough=is_rough)
        return steps

    def groups(self, components: Iterable[str]) -> list[Group]:
        tracked = self._filter
        pieces = [tracked.pieces.owner[tracked.logic.block_of[name]] for name in components]
        return [Group(tracked, piece) for piece in dict.fromkeys(pieces)]

    def touched(self) -> list[Group]:
        """Those that the last step did more than age."""
        return [Group(self._filter, piece) for piece in self._filter.touched().values()]

    def expected(self) -> dict[str, str]:
        """The likeliest modes before this step's readings, of the components that it concerned."""
        return self._filter.expected(self._filter.last.pieces.values())

    def surprise(self, readings: Mapping[str, str], before: State) -> Finding | None:
        """As `why_not()`, or else why the faults are needed that the state `before` lacked.

        The readings are the current ones, with the latest changes last.
        """
        best = self.belief[0]
        why = self.finding(best.modes | self.expected(), readings)
        new = {fault[1:] for fault in best.faults} - {fault[1:] for fault in before.faults}
        if why is None and new:
            return self.finding(
                best.modes | {name: before.modes[name] for name, _ in new}, readings
            )
        return why

    def finding(self, modes: Mapping[str, str], readings: Mapping[str, str]) -> Finding | None:
        return finding(self._plant, modes, readings)
