"""The belief over time: it takes steps, and can take the last one back."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import takewhile

import attrs

from tms.models import Model

from ..diagrams.blocks import Part
from ..diagrams.logic import logic_of
from ..diagrams.store import ANY, TRUE, TooWideError
from ..sat.budget import UNLIMITED, Budget
from ..sat.results import InterruptedSearchError
from .chain.listing import Lister
from .chain.sites import Site, doubt_of, site_of
from .factors import Factors, Pace, Readings
from .limits import BEST, CERTAIN
from .pieces import Piece, Pieces
from .plant import Plant
from .resting import laid_down
from .searching import SuccessorSearch, evident
from .spans import Span
from .stepping import Stepper, Turn


class UnfitError(Exception):
    """No state fits. The arguments are the step, the state that was expected, and the readings."""


@attrs.frozen
class Status:
    """All that is true of one step as a whole."""

    step: int = -1  # the start is step 0
    commands: dict[int, int] = attrs.Factory(dict)
    pace: Pace = Pace.HOLD
    is_rough: bool = False  # for good: a marginal may be further off than promised
    is_pruned: bool = False  # for good: a possible state may have been lost


@attrs.frozen
class Difference:
    """What to put in place to get to another moment."""

    status: Status
    pieces: dict[int, Piece]  # by their first blocks
    readings: dict[int, int]  # by term


class Filter:
    def __init__(
        self,
        model: Model,
        sums: bool,
        counts_values: bool,
        width: int,
        effort: int,
        plant: Callable[[], Plant],
    ) -> None:
        self.model, self.sums, self.effort = model, sums, effort
        self._counts_values, self._plant = counts_values, plant
        self.logic = logic = logic_of(model, counts_values)
        self.factors = Factors(logic)
        self.store, self.stepper = (
            self.factors.store,
            Stepper(self.factors, sums, width if sums else -(-width // BEST)),
        )
        self._spans: dict[tuple[int, int], Span] = {}
        self.trees = [self.span(n, b.end) for n, b in enumerate(logic.blocks) if b.parent is None]
        start = [Piece(span, (), list(map(self.initial, span.parts))) for span in self.trees]
        self.pieces = Pieces(logic.blocks, start)
        self.status = Status()
        self.readings: dict[int, int] = {}  # by term, those in force
        self.last = Difference(self.status, {}, {})  # leads to before the current step
        self._is_pruned = False  # by the step that is being taken

    def span(self, first: int, end: int) -> Span:
        if (first, end) not in self._spans:
            self._spans[first, end] = Span(self.logic.blocks, first, end)
        return self._spans[first, end]

    def initial(self, part: Part) -> Site:
        initial = self.model.components[part.name].initial
        chances = {
            (m, 0): p for m, mode in enumerate(part.behaviour.modes) if (p := initial.get(mode))
        }
        total, most = sum(chances.values()), max(chances.values())
        scale = total if self.sums else most
        row = [(n, 0, 0, p / scale, math.log(most / p), 0) for n, p in enumerate(chances.values())]
        return site_of(part.level, chances, [()], [row])

    def advance(
        self,
        commands: dict[int, int],
        pace: Pace,
        changes: dict[int, int],
        budget: Budget = UNLIMITED,
    ) -> None:
        """One step, all or nothing. A change to `ANY` withdraws a reading."""
        self.factors.tidy()
        old, last = self.status, self.last
        undo = self.last = Difference(old, {}, {})
        try:
            self.store.budget, self.stepper.is_rough, self._is_pruned = budget, False, False
            self.status = attrs.evolve(old, step=old.step + 1, commands=commands, pace=pace)
            self._change(changes, undo)
            self._step()
            if self._is_pruned or self.stepper.is_rough:
                is_pruned = old.is_pruned or self._is_pruned
                self.status = attrs.evolve(self.status, is_rough=True, is_pruned=is_pruned)
        except BaseException:
            self.pieces = Pieces(self.logic.blocks, self.before())
            self._change(undo.readings, Difference(old, {}, {}))
            self.status, self.last = old, last
            raise
        finally:
            self.store.budget = UNLIMITED

    def redo(self, readings: dict[int, int]) -> None:
        """Take the current step again, with these for all of its readings."""
        status, current = self.status, self.swap(self.last)
        try:
            self.advance(status.commands, status.pace, self.changes_to(readings))
        except BaseException:
            self.swap(current)
            raise

    def changes_to(self, readings: dict[int, int]) -> dict[int, int]:
        changes = dict(readings.items() - self.readings.items())
        changes.update(dict.fromkeys(self.readings.keys() - readings.keys(), ANY))
        return changes

    def swap(self, difference: Difference) -> Difference:
        """Go to another moment, and return the way back."""
        back = Difference(self.status, self.touched(difference), {})
        self.status = difference.status
        self.pieces.install([difference.pieces[first] for first in sorted(difference.pieces)])
        self._change(difference.readings, back)
        return back

    def touched(self, difference: Difference | None = None) -> dict[int, Piece]:
        """The present pieces that the last step, or this difference, has put in place of others."""
        owner, replaced = self.pieces.owner, (difference or self.last).pieces.values()
        found = [owner[block] for old in replaced for block in range(old.span.first, old.span.end)]
        return {piece.span.first: piece for piece in found}

    def before(self, first: int = 0, end: int | None = None) -> list[Piece]:
        """The pieces of these blocks before the current step."""
        return self.pieces.within(first, end, self.last.pieces)

    def _change(self, changes: Mapping[int, int], undo: Difference) -> None:
        for term, value in changes.items():
            if (old := self.readings.get(term, ANY)) != value:
                undo.readings[term] = old
                if value == ANY:
                    del self.readings[term]
                else:
                    self.readings[term] = value

    def read(self, span: Span) -> Readings:
        return tuple([self.readings.get(term, ANY) for term in span.observables])

    def named(self, values: Mapping[int, int]) -> dict[str, str]:
        """Commands or readings, in the model's order."""
        terms, domains = self.logic.terms, self.model.domains
        return {terms[t]: domains[terms[t]][v] for t, v in sorted(values.items()) if v != ANY}

    def turn(self, span: Span) -> Turn:
        status, new, undone = self.status, self.read(span), self.last.readings
        old = tuple(map(undone.get, span.observables, new)) if undone else new
        commands = {t: v for t, v in status.commands.items() if t in span.commands}
        pace = status.pace if status.step or self.model.ranked else None
        return Turn(status.step, commands, pace, old, new)

    def _put(self, pieces: list[Piece]) -> None:
        """Notes the pieces that stood there before this step."""
        for old in self.before(pieces[0].span.first, pieces[-1].span.end):
            self.last.pieces[old.span.first] = old
        self.pieces.install(pieces)

    def _step(self) -> None:
        pieces, status = self.pieces, self.status
        terms = [*self.last.readings, *status.commands]
        stirred = {pieces.owner[b].span.first for t in terms for b in self.logic.blocks_of[t]}
        due = [first for _, first in takewhile(lambda each: each[0] <= status.step, pieces.due)]
        timed = pieces.timed if status.pace != Pace.TICK else ()
        stuck: set[int] = set()  # subtrees to join, for a piece that cannot take the step alone
        for first in sorted({*stirred, *pieces.awake, *due, *timed}):
            old = pieces.owner[first]
            try:
                piece = self._stepped(old, stuck)
                # One that is stirred in step after step is not worth laying down in between.
                if first not in stirred or (old.rest and old.rest.since < status.step - 1):
                    piece = self.rested(piece, status.step)
            except InterruptedSearchError:
                piece, self._is_pruned = self._guessed(old), True
            self._put([piece])
        try:
            while stuck or pieces.at_risk:
                stuck.discard(first := max([*stuck, *pieces.at_risk[-1:]]))
                self._put([self._stepped(self._joined(first), stuck)])
        except InterruptedSearchError:
            self._is_pruned = True
        with suppress(InterruptedSearchError):
            for piece in self.touched().values():
                if len(parts := self.split(piece)) > 1:
                    self._put(parts)

    def _stepped(self, piece: Piece, stuck: set[int]) -> Piece:
        self.store.budget.check()
        if (span := piece.span).is_tree:
            return self._whole(piece)
        with suppress(TooWideError):
            if (found := self.stepper.stepped(piece, self.turn(span))) is not None:
                return found
        parent = self.logic.blocks[span.first].parent
        stuck.add(span.first if span.is_head or parent is None else parent)
        return self._guessed(piece)

    def _whole(self, piece: Piece) -> Piece:
        """A step of a whole tree."""
        turn = self.turn(piece.span)
        found = self._by_any_means(piece, turn)
        if found is None and self.status.is_pruned:
            blurred = self.stepper.blurred(self._guessed(piece))
            found = self._by_any_means(blurred, turn._replace(pace=None))
        if found is None:
            self.store.budget = UNLIMITED
            raise UnfitError(turn.step, self.expected([piece]), self.named(self.readings))
        return found

    def _by_any_means(self, piece: Piece, turn: Turn) -> Piece | None:
        with suppress(TooWideError):
            return self.stepper.stepped(piece, turn)
        search = SuccessorSearch(self.stepper, self._plant(), piece, self.effort)
        old, new = (self._shown(piece.span, readings) for readings in (turn.old, turn.new))
        try:
            prior = search.moved(turn, self._commanded(piece.span), old)
        except TooWideError:
            prior, search.is_complete = self._guessed(piece).chain, False
        found = search.weighed(prior, new, self._counts_values)
        self._is_pruned |= not search.is_complete
        return found

    def _shown(self, span: Span, readings: Readings) -> dict[str, str]:
        return self.named(dict(zip(span.observables, readings, strict=True)))

    def _commanded(self, span: Span) -> dict[str, str]:
        return self.named({term: self.status.commands.get(term, 0) for term in span.commands})

    def _guessed(self, piece: Piece) -> Piece:
        span, turn = piece.span, self.turn(piece.span)
        values = self._commanded(span) | self._shown(span, turn.old)
        holds = {id(g): evident(g, values) for part in span.parts for g in part.behaviour.guards}
        budget, self.store.budget = self.store.budget, UNLIMITED
        guessed = self.stepper.guessed(piece, turn, holds)
        self.store.budget = budget
        return guessed

    def expected(self, pieces: Iterable[Piece]) -> dict[str, str]:
        """Of pieces from before the current step: their likeliest modes, but for its readings."""
        modes: dict[str, str] = {}
        for piece in pieces:
            try:
                prior = self.stepper.moved(piece, self.turn(piece.span))
            except TooWideError:
                prior = self._guessed(piece).chain
            ranked = Lister(prior, self.sums).likeliest(1, self.store, TRUE, self.effort)
            modes |= piece.span.named(ranked[0][1])
        return modes

    def fitting(self, piece: Piece, always: bool = False) -> int:
        """The states that fit the readings, if merges can have let others into the piece."""
        if always or (piece.is_weighed and not piece.rest and doubt_of(piece.chain, self.sums)):
            self.store.allow(piece.span.work)
            with suppress(TooWideError):
                evidence = self.factors.evidence(piece.span, self.read(piece.span))
                return evidence[piece.span.cases.index(piece.case)].fits
        return TRUE

    def _joined(self, first: int) -> Piece:
        """A subtree as it was before this step."""
        span = self.span(first, self.logic.blocks[first].end)
        parts, step = self.before(first, span.end), self.status.step - 1
        chain = [site for piece in parts for site in self.stepper.chain_at(piece, step)]
        is_weighed = all(piece.is_weighed for piece in parts)
        return Piece(span, parts[0].case[: len(span.above)], chain, is_weighed=is_weighed)

    def split(self, piece: Piece) -> list[Piece]:
        """As far as hubs are sure, and what lies between them is independent."""
        span, sweep, first = piece.span, self.stepper.sweep, piece.span.first
        if span.end - first == 1 or piece.rest or piece.checked or not piece.is_weighed:
            return [piece]
        head, top = self.span(first, first + 1), span.blocks[0]
        self.store.allow(span.work)
        cases = [case for case in head.cases if case[: len(piece.case)] == piece.case]
        where = {case: head.over_modes(self.store, top.possible, case) for case in cases}
        likely = [c for c in cases if sweep.chance(piece.chain, where[c]) > math.log(CERTAIN)]
        if len(likely) != 1:
            return [piece]
        self.stepper.tune(span, piece.chain)
        chain = sweep.compress(self.stepper.within(piece.chain, where[likely[0]]), is_eager=True)
        values = dict(zip(head.hubs, likely[0], strict=True))
        parts, start = [], 0
        for each in [head, *self._below(first)]:
            sites = chain[start : (start := start + len(each.parts))]
            if sites and sites[-1].rights > 1:
                return [piece]
            parts.append(Piece(each, tuple([values[hub] for hub in each.hubs]), sites))
        return [smaller for part in parts for smaller in self.split(part)]

    def _below(self, head: int) -> Iterator[Span]:
        blocks, first = self.logic.blocks, head + 1
        while first < blocks[head].end:
            yield self.span(first, first := blocks[first].end)

    def rested(self, piece: Piece, step: int) -> Piece:
        if piece.is_weighed and piece.span.is_small and not piece.checked:
            self.store.allow(piece.span.work)
            with suppress(TooWideError, InterruptedSearchError):
                return laid_down(self.factors, piece, self.read(piece.span), step, self.sums)
        return piece
