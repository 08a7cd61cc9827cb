"""A step of a tree that is too wide to compile. The engine is switched to the likeliest states.

Each state that it refutes gives a conflict, which takes many others with it. States that were never
looked at stay as if they fitted, so the belief is exact only if there are none.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

from tms import Formula, Literal, negate
from tms.models.behaviour import guard_premises
from tms.models.model import Equals

from ..diagrams.store import FALSE, TRUE, TooWideError
from ..sat.results import InterruptedSearchError, Result
from .chain.listing import Lister, Modes
from .chain.sites import Site
from .limits import CHECKED, RUNNERS_UP
from .pieces import Piece
from .plant import Plant
from .stepping import Stepper, Turn

Values = Mapping[str, str]


def evident(formula: Formula, values: Values) -> bool | None:
    """What the values of commands and readings say of it by themselves, if anything."""
    if isinstance(atom := formula.subject, Equals):
        is_known = not atom.term.is_mode and atom.term.name in values
        return values[atom.term.name] == atom.value if is_known else None
    if formula.operator not in ("not", "and", "or"):
        return None
    parts = [evident(operand, values) for operand in formula.operands]
    if formula.operator == "not":
        return None if parts[0] is None else not parts[0]
    decisive = formula.operator == "or"
    return decisive if decisive in parts else None if None in parts else not decisive


class SuccessorSearch:
    """For one piece in one step. `effort` bounds the states that are tried."""

    def __init__(self, stepper: Stepper, plant: Plant, piece: Piece, effort: int) -> None:
        self._stepper, self._store, self._plant = stepper, stepper.store, plant
        self._piece, self._effort = piece, effort
        parts = piece.span.parts
        self._literals = [list(plant.theory.modes[part.name].values()) for part in parts]
        self.is_complete = True

    def _likeliest(self, chain: list[Site]) -> list[Modes]:
        listed = Lister(chain, self._stepper.sums).likeliest(
            CHECKED, self._store, TRUE, self._effort
        )
        return [modes for _, modes in listed[:CHECKED]]

    def _solve(self, modes: Modes, values: Values, *assume: Literal) -> Result:
        state = [literals[mode] for literals, mode in zip(self._literals, modes, strict=True)]
        self._plant.engine.assume_exactly([*state, *self._plant.context({}, values)])
        return self._store.budget.solve(self._plant.solver, assume)

    def _cube(self, modes: Modes, refuted: Result | None = None) -> int:
        """The states that share the modes which a refutation needed, or all of them."""
        needed = refuted.core.assumptions if refuted is not None and refuted.core else None
        return self._store.all(
            self._store.equals(level, len(literals), mode)
            for level, literals, mode in zip(
                self._piece.span.levels, self._literals, modes, strict=True
            )
            if needed is None or literals[mode] in needed
        )

    def moved(self, turn: Turn, commands: Values, old: Values) -> list[Site]:
        stepper, span = self._stepper, self._piece.span
        chain = stepper.chain_at(self._piece, turn.step - 1)
        if turn.pace is None:
            return chain
        formulas = [guard for part in span.parts for guard in part.behaviour.guards]
        known = [evident(guard, commands) for guard in formulas]
        guards = [TRUE if each else FALSE for each in known]
        states = (self._piece.checked or self._likeliest(chain)) if None in known else []
        self.is_complete = len(states) < CHECKED
        self._store.allow(span.work)
        for modes in states:
            for place, cube in self._entailed(modes, commands, old, formulas, known):
                guards[place] = self._store.either(guards[place], cube)
        motion = stepper.factors.motion_under(span.parts, guards, turn.pace)
        return stepper.move(chain, motion, turn.step)

    def _entailed(
        self,
        modes: Modes,
        commands: Values,
        old: Values,
        guards: list[Formula],
        known: list[bool | None],
    ) -> Iterator[tuple[int, int]]:
        """The places of the open guards that this state entails, with states that do so too."""
        if (values := guard_premises(partial(self._solve, modes), commands, old)) is None:
            return
        has_conflict = len(values) < len(commands) + len(old)
        for place, guard in enumerate(guards):
            if known[place] is None:
                failure = self._solve(modes, values, negate(self._plant.guard(guard)))
                if not failure:
                    yield place, self._cube(modes, None if has_conflict else failure)

    def weighed(self, chain: list[Site], readings: Values, counts_values: bool) -> Piece | None:
        """None if no state fits. When the time is up, it is what has been found so far."""
        stepper, span, tries = self._stepper, self._piece.span, self._effort
        fitting: dict[Modes, None] = {}
        stepper.sweep.work = 0.0
        try:
            states = self._likeliest(chain)
            while tries > 0 and (new := [each for each in states if each not in fitting]):
                for conflict in self._conflicts(new, readings, fitting):
                    others = self._store.negation(conflict)
                    if (left := stepper.sweep.multiply(chain, others, is_thorough=True)) is None:
                        return None
                    chain = left
                chain = stepper.sweep.compress(chain)
                states, tries = self._likeliest(chain), tries - len(new)
                tries = min(tries, RUNNERS_UP) if fitting else tries
            counts = self._counts(list(fitting), readings) if counts_values else []
            found = stepper.weighed(chain, stepper.factors.sorted_out(span, TRUE, counts))
            chain = found[0] if found else chain
            self.is_complete &= tries > 0 and len(states) < CHECKED
        except (InterruptedSearchError, TooWideError):
            self.is_complete = False
        return Piece(span, (), chain, checked=list(fitting) or None)

    def _conflicts(
        self, states: list[Modes], readings: Values, fitting: dict[Modes, None]
    ) -> list[int]:
        """Those that refute these states. The others are added to `fitting`."""
        store, span, conflicts = self._store, self._piece.span, list[int]()
        store.allow(span.work)
        for modes in states:
            if any(store.each_given(conflicts, dict(zip(span.levels, modes, strict=True)))):
                continue
            if result := self._solve(modes, readings):
                fitting[modes] = None
            else:
                conflicts.append(self._cube(modes, result))
        return conflicts

    def _counts(self, states: list[Modes], readings: Values) -> list[int]:
        """A state that was not looked at is taken to be like the first."""
        store, found = self._store, []
        table = [list(self._alternatives(modes, readings)) for modes in states]
        store.allow(self._piece.span.work)
        for column in zip(*table, strict=True):
            count = column[0]
            for modes, own in zip(states, column, strict=True):
                if own != column[0]:
                    cube = self._cube(modes)
                    count = store.plus(
                        store.times(count, store.negation(cube)), store.times(cube, own)
                    )
            found.append(count)
        return found

    def _alternatives(self, modes: Modes, readings: Values) -> Iterator[int]:
        engine, theory = self._plant.engine, self._plant.theory
        self._solve(modes, {})
        for name, value in readings.items():
            self._store.budget.check()
            literals = theory.values[name]
            others = [
                each for v, each in literals.items() if v != value and engine.value(each) is None
            ]
            yield 1 + sum(
                bool(self._store.budget.solve(self._plant.solver, [each])) for each in others
            )
            if not engine.value(literals[value]):
                engine.assume(literals[value])
