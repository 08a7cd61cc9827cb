"""The estimator as a monitor drives it: in steps that take no time, and piece by piece."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import starmap

from ..diagrams.store import TRUE
from .belief import State
from .chain.listing import cheapest, traced
from .chain.sites import site_of
from .estimator import Estimator
from .factors import Pace
from .filter import Difference, Filter
from .findings import Finding, finding
from .idling import idle
from .limits import LEAST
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
    def is_exact(self) -> bool:
        return is_exact(self._filter)

    @property
    def is_rough(self) -> bool:
        """Whether a step has found it not exact. Unlike `is_exact`, this looks at no piece."""
        return self._filter.status.is_rough

    def age(self, ticks: int, commands: Mapping[str, str]) -> set[str]:
        """As so many ticks with these commands and no news, at far less than their cost.

        Returns the components of the pieces that were awake. The others only age.
        """
        pieces = self._filter.pieces
        names = {name for block in pieces.awake for name in pieces.owner[block].span.places}
        self._take(idle, self._filter, self._commands(commands, False)[0], ticks)
        return names

    def next_timer(self, quiet: int) -> float:
        """After `quiet` ticks that left the cheapest state's modes alone: those until one may not.

        A timer shorter than that has had its turn, and a piece rests only with none running.
        """
        soonest = math.inf
        for piece in self._filter.last.pieces.values():  # in which a timer that is due has run out
            path = traced(piece.chain, True, cheapest(piece.chain)) if piece.span.timed else None
            for part, (mode, age) in zip(piece.span.parts, path[0] if path else (), strict=False):
                for move in part.behaviour.moves[mode]:
                    if move.wait >= quiet and move.wait > age + 1:
                        soonest = min(soonest, move.wait - age - 1)
        return soonest

    def renew(self, component: str) -> None:
        """It starts anew, and the others stay as they are believed to be. A step must follow."""
        tracked, step = self._filter, self._filter.status.step
        block = tracked.logic.block_of[component]
        span = next(tree for tree in tracked.trees if tree.first <= block < tree.end)
        pieces = tracked.pieces.within(span.first, span.end)
        chain = [site for piece in pieces for site in tracked.stepper.chain_at(piece, step)]
        place = span.places[component]
        old, new = chain[place], tracked.initial(span.parts[place])
        rows = [
            [
                (state, right, 0, max(chance * share, LEAST), cost + more, doubt)
                for _, right, _, chance, cost, doubt in row
                for state, _, _, share, more, _ in new.rows()[0]
            ]
            for row in old.rows()
        ]
        chain[place] = site_of(old.level, new.states, [()], rows)
        tracked.stepper.tune(span, chain)
        piece = Piece(span, (), tracked.stepper.within(chain))
        tracked.swap(Difference(tracked.status, {span.first: piece}, {}))

    def circuits(self) -> dict[str, set[int]]:
        """By component, command and observable: the parts of the plant that it bears on.

        Nothing in the model ties one such part to another.
        """
        logic = self._filter.logic
        roots = [tree.first for tree in self._filter.trees for _ in range(tree.first, tree.end)]
        found = {name: {roots[block]} for name, block in logic.block_of.items()}
        for term, name in enumerate(logic.terms):
            found.setdefault(name, set()).update(roots[block] for block in logic.blocks_of[term])
        return found

    def groups(self, components: Iterable[str]) -> list[Group]:
        return self._groups([], components)

    def touched(self, components: Iterable[str] = ()) -> list[Group]:
        """Those that the last step did more than age, and those of these components."""
        return self._groups(self._filter.touched().values(), components)

    def _groups(self, pieces: Iterable[Piece], components: Iterable[str]) -> list[Group]:
        tracked = self._filter
        owners = [tracked.pieces.owner[tracked.logic.block_of[name]] for name in components]
        return [Group(tracked, piece) for piece in dict.fromkeys([*pieces, *owners])]

    def expected(self) -> dict[str, str]:
        """The likeliest modes before this step's readings, of the components that it concerned."""
        return self._filter.expected(self._filter.last.pieces.values())

    def surprise(self, readings: Mapping[str, str], before: State) -> Finding | None:
        """As `why_not()`, or else why the faults are needed that the state `before` lacked.

        The readings are the current ones, with the latest changes last.
        """
        best = self.belief[0]
        why = self.finding(best.modes, self.expected(), readings)
        new = {fault[1:] for fault in best.faults} - {fault[1:] for fault in before.faults}
        if why is None and new:
            return self.finding(best.modes, {name: before.modes[name] for name, _ in new}, readings)
        return why

    def finding(
        self, believed: Mapping[str, str], instead: Mapping[str, str], readings: Mapping[str, str]
    ) -> Finding | None:
        """Why the modes that are believed do not fit the readings, with some others instead."""
        return finding(self._plant, believed, instead, readings)

    def cited(self, why: Finding) -> list[str]:
        """The observables that it rests on, the symptom first."""
        meanings = self._plant.theory.meanings
        read = [meanings[each].term.name for each, role in why.roles.items() if role == "reading"]
        return sorted(read, key=lambda name: (name != why.observable, name))
