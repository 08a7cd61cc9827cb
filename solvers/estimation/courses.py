"""One component's course through many ticks, while the others are taken to keep their modes."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import NamedTuple

from tms.models.behaviour import Behaviour, Local

from ..diagrams.store import TooWideError
from .chain.ageing import Edge, Powers, Rest
from .chain.sweep import Change, Rule
from .factors import Factors, Motion, Pace, Table, changes, guards_in
from .limits import LEAST, SMALL
from .spans import Span


class Setting(NamedTuple):
    """What the readings, and the hubs that are assumed, settle of one component."""

    kind: int
    table: Table
    refuted: frozenset[int]  # modes
    entailed: tuple[frozenset[int] | None, ...]  # by mode; None if that depends on other modes


class _Course(NamedTuple):
    """What can become of one component from one state, while the others keep their modes."""

    powers: Powers  # its states are a local state and (whether it ages, whether it is the start)
    heals: bool


def has_long_timers(behaviour: Behaviour) -> bool:
    """Whether its ages are too many for a matrix."""
    return sum(behaviour.waits) > SMALL


def _course(
    behaviour: Behaviour, setting: Setting, start: Local, entailed: frozenset[int]
) -> _Course:
    """A long timer is no part of the matrix: its state stays, and has its age raised afterwards."""
    is_long, heals = has_long_timers(behaviour), False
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


def staying(behaviour: Behaviour, setting: Setting, state: Local, outcome: int) -> list[Change]:
    """Nothing, if a transition would leave the mode within a lump."""
    (mode, age), table = state, setting.table
    lasted = age + 1 if has_long_timers(behaviour) else math.inf
    entailed = table[mode][outcome] if outcome < len(table[mode]) else frozenset()
    moves = [move for move in behaviour.moves[mode] if move.wait <= lasted]
    targets = {move.target for move in moves if move.guard in entailed}
    return [] if targets - setting.refuted - {mode} else [(state, 1.0, 0.0, False)]


def settings_of(factors: Factors, span: Span, motion: Motion, fits: int) -> list[Setting]:
    store, found = factors.store, []
    possible = store.both(fits, motion.relation)
    for part, table in zip(span.parts, motion.tables, strict=True):
        refuted, entailed, level = set(), [], part.level
        for mode, outcomes in enumerate(table):
            where = store.given(possible, {level: mode})
            live = [each for n, each in enumerate(outcomes) if store.given(where, {level + 1: n})]
            refuted |= set() if where else {mode}
            entailed.append(None if live[1:] else [*live, frozenset()][0])
        kind = factors.kinds[level]
        found.append(Setting(kind, table, frozenset(refuted), tuple(entailed)))
    return found


class Courses:
    """Makes the rules of lumps, and notes what it has met in them."""

    def __init__(self) -> None:
        self._courses: dict[Hashable, _Course] = {}
        self.heals = False
        self.blur = 0.0  # the greatest share of a timer that a lump took, in which that started

    def rule(
        self, behaviour: Behaviour, setting: Setting, states: tuple[Local, ...], ticks: int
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
        setting: Setting,
        start: Local,
        entailed: frozenset[int],
        ticks: int,
    ) -> tuple[float, list[Change]]:
        """With the logarithm of a factor that has been taken out."""
        if (key := (setting, start, entailed)) not in self._courses:
            self._courses[key] = _course(behaviour, *key)
        powers, heals = self._courses[key]
        self.heals |= heals
        rest = Rest(powers, 0, [((), [()], 1.0, 0.0, 0.0), *[None] * (len(powers.states) - 1)])
        row: list[Change] = []
        for ((mode, age), (ages, is_start)), routes, chance, cost, _ in rest.paths_at(ticks):
            wait = behaviour.waits[mode]
            if ages:
                age = min(age + (ticks if is_start else ticks // 2), wait - 1)
                self.blur = max(self.blur, ticks / wait * (not is_start))
            row.append(((mode, age), chance, cost, bool(routes[0])))
        return rest.scale, row
