"""Takes a piece that is too large to rest through many quiet ticks, at far less than a step each.

A *lump* lets each component age alone, by a power of its own small matrix, and weighs the readings
once, at its end. That is exact for a vote, where a state that has stopped fitting never fits again.
It is not where one fault can mask another: a lump lets the lamp fail unseen *before* its sensor
does. So a lump is taken twice, the second time with one more of its ticks as an ordinary step. The
difference, times its length, measures its error, and sets the length of the next.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

from tms.models.behaviour import Behaviour, Local

from ..diagrams.store import TooWideError
from .chain.ageing import Edge, Powers, Rest
from .chain.sites import marginals
from .chain.sweep import Change, Rule
from .factors import Pace, Table, changes, guards_in
from .limits import FAINT, LEAP_WORK, LEAST, LUMP_ERROR, ROUGH_LUMPS, SAFE, SHORTEST_LUMP, SMALL
from .pieces import Piece
from .stepping import Stepper, Turn

_SETTLING = 2  # ordinary ticks at the end of a lump, in which guards answer to its faults
_UNCHECKED = 4  # lumps that follow a checked one, at its length


class _Setting(NamedTuple):
    """What the readings, and the hubs that are assumed, settle of one component."""

    kind: int
    table: Table
    refuted: frozenset[int]  # modes
    entailed: tuple[frozenset[int] | None, ...]  # by mode; None if that depends on other modes


class _Course(NamedTuple):
    """What can become of one component from one state, while the others keep their modes."""

    powers: Powers  # its states are a local state and (whether it ages, whether it is the start)
    heals: bool


def _course(
    behaviour: Behaviour, setting: _Setting, start: Local, entailed: frozenset[int]
) -> _Course:
    """A long timer is no part of the matrix: its state stays, and has its age raised afterwards."""
    is_long, heals = sum(behaviour.waits) > SMALL, False
    nodes, ageing, rows = [(start, True)], set[int](), list[dict[int, Edge]]()
    for place, (state, _) in enumerate(nodes):
        if len(nodes) > 2 * SMALL:
            raise TooWideError
        mode, age = state
        if (own := setting.entailed[mode]) is None:
            own = entailed.intersection(guards_in(behaviour, mode, Pace.TICK))
        rows.append({})
        for to, chance, cost, is_fault in changes(behaviour, state, own, Pace.TICK):
            if to[0] in setting.refuted:
                continue
            heals |= mode in behaviour.failures and to[0] != mode and not is_fault
            if is_long and to == (mode, age + 1):
                ageing.add(target := place)
            else:
                nodes += [(to, False)] * ((to, False) not in nodes)
                target = nodes.index((to, False))
            before, least, faults = rows[-1].get(target, (0.0, math.inf, ()))
            least, faults = min((least, faults), (cost, ((0, to[0]),) * is_fault))
            rows[-1][target] = before + chance, least, faults
    rows.append({len(nodes): (1.0, 0.0, ())})  # a state that costs nothing, to measure costs from
    labels: list[tuple[Local, ...]] = [
        (state, (place in ageing, is_start)) for place, (state, is_start) in enumerate(nodes)
    ]
    edges = [[row.get(to, (0.0, math.inf, ())) for to in range(len(rows))] for row in rows]
    return _Course(Powers([*labels, labels[0]], [], False, edges, [[]], True), heals)


def _staying(behaviour: Behaviour, setting: _Setting, state: Local, outcome: int) -> list[Change]:
    """Nothing, if a transition would leave the mode within a lump."""
    (mode, age), table = state, setting.table
    lasted = age + 1 if sum(behaviour.waits) > SMALL else math.inf
    entailed = table[mode][outcome] if outcome < len(table[mode]) else frozenset()
    moves = [move for move in behaviour.moves[mode] if move.wait <= lasted]
    targets = {move.target for move in moves if move.guard in entailed}
    return [] if targets - setting.refuted - {mode} else [(state, 1.0, 0.0, False)]


def _difference(one: Piece, other: Piece, forecast: Piece) -> float:
    """The greatest between marginals. It is relative, since a reading can magnify a small one.

    One that is still growing is measured against half of what it is forecast to become.
    """
    chances = zip(*[marginals(each.chain) for each in (one, other, forecast)], strict=True)
    return max(
        abs(ours.get(mode, 0) - theirs.get(mode, 0))
        / max(ours.get(mode, 0), later.get(mode, 0) / 2, FAINT)
        for ours, theirs, later in chances
        for mode in ours | theirs
    )


class Leap:
    """For one piece, from the step before `turn` on. `is_rough` is set if it was not exact."""

    def __init__(self, stepper: Stepper, piece: Piece, turn: Turn, is_rough: bool) -> None:
        self._stepper, self._span, self._turn, self.is_rough = stepper, piece.span, turn, is_rough
        factors, store, span = stepper.factors, stepper.store, piece.span
        store.allow(span.work)
        self._motion = factors.motion(span, piece.case, turn.commands, Pace.TICK, turn.new)
        self._evidence = factors.evidence(span, turn.new)[span.cases.index(piece.case)]
        key = "settings", span, self._motion.relation, self._evidence.fits, *self._motion.tables
        self._settings: list[_Setting] = factors.remembered(key, self._find_settings)
        self._courses: dict[Hashable, _Course] = {}
        # The error from masking fades as the piece ages. That from guards or healing adds up.
        self._adds_up = any(None in each.entailed for each in self._settings)
        self._is_alone = len(span.parts) == 1 and not self._adds_up  # so its matrix is exact
        self._blur = 0.0  # of the last lump: its share of a timer that started within it
        self._work = 0

    def _find_settings(self) -> list[_Setting]:
        store, fits, found = self._stepper.store, self._evidence.fits, []
        possible = store.both(fits, self._motion.relation)
        for part, table in zip(self._span.parts, self._motion.tables, strict=True):
            refuted, entailed, level = set(), [], part.level
            for mode, outcomes in enumerate(table):
                where = store.given(possible, {level: mode})
                live = [
                    each for n, each in enumerate(outcomes) if store.given(where, {level + 1: n})
                ]
                refuted |= set() if where else {mode}
                entailed.append(None if live[1:] else [*live, frozenset()][0])
            kind = self._stepper.factors.kinds[level]
            found.append(_Setting(kind, table, frozenset(refuted), tuple(entailed)))
        return found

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
            if excess > 0.4:
                length = int(taken * 0.8 / excess)
            else:
                length = max(length, 2 * taken)
            if excess <= 1:
                piece, step = found, step + taken
                unchecked = _UNCHECKED * (excess > 0.4 and not self._adds_up)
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
            Rule(partial(_staying, part.behaviour, setting), max(map(len, setting.table)))
            for part, setting in zip(self._span.parts, self._settings, strict=True)
        ]
        return self._stepper.sweep.chance(piece.chain, self._motion.relation, rules) < -SAFE

    def _error(self, piece: Piece, found: Piece, forecast: Piece, step: int, ticks: int) -> float:
        """Of the lump that led from one to the other."""
        if self._is_alone:
            return self._blur
        finer = self._lumped(piece, step, ticks, _SETTLING + 1)
        return self._blur + ticks * _difference(found, finer, forecast)

    def _longest(self, piece: Piece, longest: int) -> int:
        """A lump ends before a long timer does, and before most of a component has failed."""
        if not self._is_alone:
            longest = int(min(longest, 4 / max(*self._rates(), LEAST)))
        for (_, _, behaviour), site in zip(self._span.parts, piece.chain, strict=True):
            for mode, age in site.states if sum(behaviour.waits) > SMALL else ():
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
        self._blur, known = 0.0, dict[Hashable, Rule]()
        rules: list[Rule | None] = []
        for part, setting, site in zip(self._span.parts, self._settings, piece.chain, strict=True):
            if (key := (setting, site.states)) not in known:
                known[key] = self._rule(part.behaviour, setting, site.states, lumped)
            rules.append(known[key])
        stepper.tune(self._span, piece.chain)
        prior = stepper.times(piece.chain, self._motion.relation, rules, step + lumped)
        found = stepper.weighed(prior, self._evidence)
        self.is_rough |= found is None
        piece = Piece(self._span, piece.case, found[0]) if found else piece
        return self._ticked(piece, step + lumped, settling)

    def _rule(
        self, behaviour: Behaviour, setting: _Setting, states: tuple[Local, ...], ticks: int
    ) -> Rule:
        rows = {
            (state, outcome): self._row(behaviour, setting, state, entailed, ticks)
            for state in states
            for outcome, entailed in enumerate(setting.table[state[0]])
        }
        most = max(scale for scale, _ in rows.values())

        def scaled(state: Local, outcome: int) -> list[Change]:
            scale, row = rows.get((state, outcome), (most, []))
            factor = math.exp(scale - most) if row else 0.0
            return [(to, max(p * factor, LEAST), cost, is_fault) for to, p, cost, is_fault in row]

        return Rule(scaled, max(map(len, setting.table)))

    def _row(
        self,
        behaviour: Behaviour,
        setting: _Setting,
        start: Local,
        entailed: frozenset[int],
        ticks: int,
    ) -> tuple[float, list[Change]]:
        """With the logarithm of a factor that has been taken out."""
        if (key := (setting, start, entailed)) not in self._courses:
            self._courses[key] = _course(behaviour, *key)
        powers, heals = self._courses[key]
        self._adds_up |= heals
        rest = Rest(powers, 0, [((), [()], 1.0, 0.0, 0.0), *[None] * (len(powers.states) - 1)])
        row: list[Change] = []
        for ((mode, age), (ages, is_start)), routes, chance, cost, _ in rest.paths_at(ticks):
            wait = behaviour.waits[mode]
            if ages:
                age = min(age + (ticks if is_start else ticks // 2), wait - 1)
                self._blur = max(self._blur, ticks / wait * (not is_start))
            row.append(((mode, age), chance, cost, bool(routes[0])))
        return rest.scale, row
