"""Takes a piece that is too large to rest through many quiet ticks, at far less than a step each.

A *lump* lets each component age alone, by a power of its own small matrix, and weighs the readings
once, at its end. That is exact for a vote, where a state that has stopped fitting never fits again.
It is not where one fault can mask another: a lump lets the lamp fail unseen *before* its sensor
does. So a lump is taken twice, the second time with one more of its ticks as an ordinary step. The
difference, times its length, measures its error, and sets the length of the next.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import partial

from .chain.sites import marginals
from .chain.sweep import Rule
from .courses import Courses, Setting, has_long_timers, settings_of, staying
from .factors import Pace
from .limits import FAINT, LEAP_WORK, LEAST, LUMP_ERROR, ROUGH_LUMPS, SAFE, SHORTEST_LUMP, SMALL
from .pieces import Piece
from .stepping import Stepper, Turn

_SETTLING = 2  # ordinary ticks at the end of a lump, in which guards answer to its faults
_AIM = 0.8  # of the error that a lump may have
_UNCHECKED = 4  # lumps that follow a checked one, at its length


def _difference(one: Piece, other: Piece, forecast: Piece) -> float:
    """The greatest between marginals. It is relative, since a reading can magnify a small one.

    One that is still growing is measured against half of what it is forecast to become.
    """
    chances = zip(*[marginals(each.chain) for each in (one, other, forecast)], strict=True)
    differences: Iterator[float] = (
        abs(ours.get(mode, 0) - theirs.get(mode, 0))
        / max(ours.get(mode, 0), later.get(mode, 0) / 2, FAINT)
        for ours, theirs, later in chances
        for mode in ours | theirs
    )
    return max(differences)


class Leap:
    """For one piece, from the step before `turn` on. `is_rough` is set if it was not exact."""

    def __init__(self, stepper: Stepper, piece: Piece, turn: Turn, is_rough: bool) -> None:
        self._stepper, self._span, self._turn, self.is_rough = stepper, piece.span, turn, is_rough
        factors, store, span = stepper.factors, stepper.store, piece.span
        store.allow(span.work)
        self._motion = factors.motion(span, piece.case, turn.commands, Pace.TICK, turn.new)
        self._evidence = factors.evidence(span, turn.new)[span.cases.index(piece.case)]
        key = "settings", span, self._motion.relation, self._evidence.fits, *self._motion.tables
        self._settings: list[Setting] = factors.remembered(
            key, settings_of, factors, span, self._motion, self._evidence.fits
        )
        self._courses = Courses()
        self._is_coupled = any(None in each.entailed for each in self._settings)
        self._is_alone = len(span.parts) <= 1 and not self._is_coupled  # so its matrix is exact
        self._work = 0

    @property
    def _adds_up(self) -> bool:
        """The error from masking fades as the piece ages. That from guards or healing does not."""
        return self._is_coupled or self._courses.heals

    def aged(self, piece: Piece, ticks: int) -> Piece:
        first = step = self._turn.step - 1
        piece = Piece(piece.span, piece.case, self._stepper.chain_at(piece, step))
        # Lumps start short of the time to the first fault, and at most double: no stage is missed.
        rate = 0.0 if self._is_alone else sum(self._rates())
        length = reach = int(min(ticks, 0.5 / max(rate, LEAST)))
        end, unchecked, forecast = first + ticks, 0, None
        while step < end:
            self.is_rough |= self._work > LEAP_WORK or self._stepper.is_rough
            least = ticks // ROUGH_LUMPS * self.is_rough
            taken = min(max(self._longest(piece, length), least), end - step)
            if taken >= SHORTEST_LUMP and self._is_restless(piece):
                taken = length = 0
            if taken < SHORTEST_LUMP:  # where lumps fail, they are tried ever less often
                taken = max(taken, 1) if length >= SHORTEST_LUMP else 1 + (step - first) // 4
                taken, length = min(taken, SMALL, end - step), max(length, SHORTEST_LUMP)
                piece, step, unchecked = self._ticked(piece, step, taken), step + taken, 0
                continue
            found = self._lumped(piece, step, taken, _SETTLING)
            if self.is_rough or unchecked:
                piece, step, unchecked = found, step + taken, max(unchecked - 1, 0)
                continue
            forecast = found if forecast is None or self._adds_up else forecast
            share = taken / (end if self._adds_up else max(step + taken - first, reach))
            excess = self._error(piece, found, forecast, step, taken) / (share * LUMP_ERROR)
            is_tight = excess > _AIM / 2
            length = int(taken * _AIM / excess) if is_tight else max(length, 2 * taken)
            if excess <= 1:
                piece, step = found, step + taken
                unchecked = _UNCHECKED * (is_tight and not self._adds_up)
        return piece

    def _rates(self) -> list[float]:
        """By component: of the faults that the readings allow."""
        return [
            sum(p for mode, p in part.behaviour.rates.items() if mode not in setting.refuted)
            for part, setting in zip(self._span.parts, self._settings, strict=True)
        ]

    def _is_restless(self, piece: Piece) -> bool:
        """Whether modes change without a fault. A lump cannot follow what that does to others."""
        if self.is_rough or self._is_alone:
            return False
        rules = [
            Rule(partial(staying, part.behaviour, setting), max(map(len, setting.table)))
            for part, setting in zip(self._span.parts, self._settings, strict=True)
        ]
        return self._stepper.sweep.chance(piece.chain, self._motion.relation, rules) < -SAFE

    def _error(self, piece: Piece, found: Piece, forecast: Piece, step: int, ticks: int) -> float:
        """Of the lump that led from one to the other."""
        if self._is_alone:
            return self._courses.blur
        finer = self._lumped(piece, step, ticks, _SETTLING + 1)
        return self._courses.blur + ticks * _difference(found, finer, forecast)

    def _longest(self, piece: Piece, longest: int) -> int:
        """A lump ends before a long timer does, and before most of a component has failed."""
        if not self._is_alone:
            longest = int(min(longest, 4 / max(*self._rates(), LEAST)))
        for (_, _, behaviour), site in zip(self._span.parts, piece.chain, strict=True):
            for mode, age in site.states if has_long_timers(behaviour) else ():
                left = [move.wait - 1 - age for move in behaviour.moves[mode]]
                longest = min([longest, *(each for each in left if each > 0)])
        return longest

    def _ticked(self, piece: Piece, step: int, ticks: int) -> Piece:
        for number in range(step + 1, step + ticks + 1):
            found = self._stepper.stepped(piece, self._turn._replace(step=number))
            self.is_rough |= found is None
            piece = found or piece
            self._work += SMALL + sum([len(site.states) * site.rights for site in piece.chain])
        return piece

    def _lumped(self, piece: Piece, step: int, ticks: int, settling: int) -> Piece:
        stepper, lumped = self._stepper, ticks - settling
        self._courses.blur, known = 0.0, dict[Hashable, Rule]()
        rules: list[Rule | None] = []
        for part, setting, site in zip(self._span.parts, self._settings, piece.chain, strict=True):
            if (key := (setting, site.states)) not in known:
                known[key] = self._courses.rule(part.behaviour, setting, site.states, lumped)
            rules.append(known[key])
        stepper.tune(self._span, piece.chain)
        prior = stepper.times(piece.chain, self._motion.relation, rules, step + lumped)
        found = stepper.weighed(prior, self._evidence)
        self.is_rough |= found is None
        piece = Piece(self._span, piece.case, found[0]) if found else piece
        return self._ticked(piece, step + lumped, settling)
