"""What a step multiplies a chain by: first a motion, and then the evidence."""

from __future__ import annotations

import enum
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from tms.models.behaviour import Behaviour, Local

from ..diagrams.blocks import Block, Part
from ..diagrams.limits import MOST_WORK
from ..diagrams.logic import Logic
from ..diagrams.store import FALSE, TRUE, TooWideError
from .chain.sweep import Change, Rule
from .limits import CACHED, DELAY, MOST_COUNT, MOST_OUTCOMES, SLACK
from .spans import Case, Span

_T = TypeVar("_T")
Readings = tuple[int, ...]  # for the observables of a span
Table = tuple[tuple[frozenset[int], ...], ...]  # by mode and outcome: the guards that are entailed


class Pace(enum.IntEnum):
    TICK = 0
    PAUSE = 1  # clocks stand still
    HOLD = 2  # and no transition is taken


class Overlap(NamedTuple):
    part: Part
    mode: int
    entailed: frozenset[int]
    where: int


class Motion(NamedTuple):
    """`relation` ties each component's outcome to the modes, and its rule takes it from there."""

    relation: int
    rules: list[Rule | None]
    overlaps: list[Overlap]
    tables: list[Table]  # that the rules follow


class Evidence(NamedTuple):
    """A state that `fits` counts 1/n for each n of `rules`, `counts` and `divisor`."""

    fits: int
    rules: list[Rule | None]  # for what depends on one component's mode
    counts: list[int]
    log_divisor: float


def guards_in(behaviour: Behaviour, mode: int, pace: Pace) -> list[int]:
    """Those that bear on a step which starts in this mode."""
    moves = behaviour.moves[mode] if pace != Pace.HOLD else []
    return [*(move.guard for move in moves), *behaviour.conditions.values()]


def changes(
    behaviour: Behaviour, state: Local, entailed: frozenset[int], pace: Pace
) -> list[Change]:
    """A cost is relative to the nominal outcome, so that age alone makes no fault cheaper."""
    outcomes = behaviour.outcomes(state, entailed, pace == Pace.TICK)
    usual = 1.0 if outcomes[0].is_fault else outcomes[0].chance
    delay = DELAY * (state[0] in behaviour.failures)
    return [(to, p, math.log(usual / p) + delay, is_fault) for to, p, is_fault in outcomes]


def _move(behaviour: Behaviour, table: Table, pace: Pace, state: Local, n: int) -> list[Change]:
    outcomes = table[state[0]]
    return changes(behaviour, state, outcomes[n], pace) if n < len(outcomes) else []


def _divide(counts: tuple[int, ...], state: Local, _: int) -> list[Change]:
    return [(state, 1 / counts[state[0]], math.log(counts[state[0]]), False)]


class Factors:
    """Everything is remembered until `tidy` finds too much. No answer depends on that."""

    def __init__(self, logic: Logic) -> None:
        self.store = logic.store.copy()
        self._compiled = len(self.store)
        self._room = CACHED + 16 * len(logic.blocks)
        self._known: dict[Hashable, Any] = {}
        kinds: dict[Hashable, int] = {}
        self.kinds = {
            part.level: kinds.setdefault(part.behaviour.kind, len(kinds))
            for block in logic.blocks
            for part in block.parts
        }

    def remembered(self, key: Hashable, work: Callable[..., _T], *arguments: Any) -> _T:
        if (found := self._known.get(key, self)) is self:
            found = self._known[key] = work(*arguments)
        return found  # type: ignore[no-any-return]

    def tidy(self) -> None:
        """Between steps, when nobody holds a diagram."""
        clutter = len(self.store) - self._compiled + self.store.clutter()
        if len(self._known) > self._room or clutter > 2 * MOST_WORK + 4 * self._compiled:
            self._known.clear()
            self.store.release(self._compiled, [])

    def motion(
        self, span: Span, case: Case, commands: Mapping[int, int], pace: Pace, old: Readings
    ) -> Motion:
        key = "motion", span, case, tuple(commands.items()), pace, old
        return self.remembered(key, self._motion, span, case, commands, pace, old)

    def _motion(
        self, span: Span, case: Case, commands: Mapping[int, int], pace: Pace, old: Readings
    ) -> Motion:
        motions = []
        for number, block, readings in span.by_block(old):
            own = {term: value for term, value in commands.items() if term in block.commands}
            key = "guards", number, tuple(own.items()), pace, block.bearing(own, readings)
            motions.append(self.remembered(key, self._block_motion, block, own, pace, readings))
        relation, rules, overlaps, tables = self._together(motions)
        over_modes = partial(span.over_modes, self.store, case=case)
        overlaps = [each._replace(where=over_modes(each.where)) for each in overlaps]
        return Motion(over_modes(relation), rules, overlaps, tables)

    def _block_motion(
        self, block: Block, commands: Mapping[int, int], pace: Pace, readings: Readings
    ) -> Motion:
        return self.motion_under(block.parts, block.entailed(self.store, commands, readings), pace)

    def motion_under(self, parts: Iterable[Part], guards: list[int], pace: Pace) -> Motion:
        """`guards` has the states that entail each guard of the parts."""
        motions, start = [], 0
        for part in parts:
            own = tuple(guards[start : (start := start + len(part.behaviour.guards))])
            motions.append(
                self.remembered((part.level, own, pace), self._part_motion, part, own, pace)
            )
        return self._together(motions)

    def _together(self, motions: list[Motion]) -> Motion:
        return Motion(
            self.store.all([each.relation for each in motions if each.relation != TRUE]),
            [rule for each in motions for rule in each.rules],
            [overlap for each in motions for overlap in each.overlaps],
            [table for each in motions for table in each.tables],
        )

    def _part_motion(self, part: Part, guards: Sequence[int], pace: Pace) -> Motion:
        store, behaviour = self.store, part.behaviour
        modes = range(len(behaviour.modes))
        outcomes = [self._outcomes(part, mode, guards, pace) for mode in modes]
        most, relation, overlaps = max(map(len, outcomes)), FALSE, []
        for mode in modes:
            here = store.equals(part.level, len(modes), mode)
            for number, (entailed, where) in enumerate(outcomes[mode].items()):
                where = store.both(here, where)
                if behaviour.overlap(mode, entailed):
                    overlaps.append(Overlap(part, mode, entailed, where))
                chosen = store.both(where, store.equals(part.level + 1, most, number))
                relation = store.either(relation, chosen)
        table = tuple(map(tuple, outcomes))
        key = "rule", self.kinds[part.level], table, pace
        rule = self.remembered(key, Rule, partial(_move, behaviour, table, pace), most)
        return Motion(relation, [rule], overlaps, [table])

    def _outcomes(
        self, part: Part, mode: int, guards: Sequence[int], pace: Pace
    ) -> dict[frozenset[int], int]:
        """The sets of guards that can be entailed in a mode, each with the states that do so."""
        store, found = self.store, {frozenset[int](): TRUE}
        for guard in guards_in(part.behaviour, mode, pace):
            if holds := store.given(guards[guard], {part.level: mode}):
                sides = [(frozenset[int](), store.negation(holds)), (frozenset([guard]), holds)]
                found = {
                    entailed | more: narrowed
                    for entailed, where in found.items()
                    for more, side in sides
                    if (narrowed := store.both(where, side))
                }
            if len(found) > MOST_OUTCOMES:
                raise TooWideError
        return found

    def evidence(self, span: Span, readings: Readings) -> list[Evidence]:
        """For each case of the span."""
        return self.remembered(("evidence", span, readings), self._evidence, span, readings)

    def _evidence(self, span: Span, readings: Readings) -> list[Evidence]:
        store = self.store
        answers = [
            self.remembered(("block", number, own), self._block_evidence, block, own)
            for number, block, own in span.by_block(readings)
        ]
        whole, found = store.all([fits for fits, _ in answers]), []
        for case in span.cases:
            fits = span.over_modes(store, whole, case)
            counts = [
                span.over_modes(store, each, case)
                for _, own in answers
                for each in own * bool(fits)
            ]
            found.append(self.sorted_out(span, fits, counts))
        return found

    def _block_evidence(self, block: Block, readings: Readings) -> tuple[int, list[int]]:
        store = self.store
        fits = block.fitting(store, readings)
        return fits, [
            store.restrict(each, fits) if store.size(each) > 1 else each
            for each in block.alternatives(store, readings)
        ]

    def sorted_out(self, span: Span, fits: int, counts: list[int]) -> Evidence:
        """Only a count that depends on several components needs a pass of its own."""
        store, log_divisor, others = self.store, 0.0, []
        by_level: dict[int, list[int]] = {}
        for count in counts:
            if store.is_constant(count):
                log_divisor += math.log(count or 1)
            elif store.size(count) > 1:
                others.append(count)
            else:
                own = store.children_of(count)
                before = by_level.get(store.level(count), [1] * len(own))
                by_level[store.level(count)] = [
                    a * (b or 1) for a, b in zip(before, own, strict=True)
                ]
        rules: list[Rule | None] = [None for _ in span.levels if by_level]
        for place, level in enumerate(span.levels if by_level else ()):
            if divisors := tuple(by_level.get(level, ())):
                rules[place] = self.remembered(
                    ("1/n", divisors), Rule, partial(_divide, divisors), 1
                )
        return Evidence(fits, rules, self._gathered(others), log_divisor)

    def _gathered(self, counts: list[int]) -> list[int]:
        """Multiplied together while that makes them no larger, since each costs a pass."""
        store, found = self.store, list[int]()
        for count in sorted(counts, key=store.level):
            for place in reversed(range(len(found))):
                if store.greatest(found[place]) * store.greatest(count) <= MOST_COUNT:
                    both = store.times(found[place], count)
                    if store.size(both) <= SLACK + store.size(found[place]) + store.size(count):
                        found[place] = both
                        break
            else:
                found.append(count)
        return found
