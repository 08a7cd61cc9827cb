"""One step of one piece."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from tms.models.behaviour import Behaviour, Local

from ..diagrams.store import TRUE
from .chain.sites import Site, doubt_of, trie_of
from .chain.sweep import Change, Rule, Rules, Sweep
from .factors import Evidence, Factors, Motion, Pace, Readings, changes, guards_in
from .limits import BLUR, FAINT, FEW, LEAST_SHOWN, NEGLIGIBLE, SAFE, SHARE, SPARSE, WHOLE
from .pieces import Piece, weight_of
from .spans import Span


class Turn(NamedTuple):
    """What a step is given."""

    step: int
    commands: Mapping[int, int]
    pace: Pace | None  # None for a start at which nothing can have failed
    old: Readings
    new: Readings


def _blur(modes: int, state: Local, _: int) -> list[Change]:
    others = [
        ((mode, 0), BLUR, -math.log(BLUR), False) for mode in range(modes) if mode != state[0]
    ]
    return [(state, 1.0, 0.0, False), *others]


def _guess(
    behaviour: Behaviour, holds: tuple[bool | None, ...], pace: Pace, state: Local, _: int
) -> list[Change]:
    guards = guards_in(behaviour, state[0], pace)
    sure = frozenset(guard for guard in guards if holds[guard])
    cases = [sure, *(sure | {guard} for guard in guards if holds[guard] is None)]
    return [
        (to, chance / len(cases), cost, is_fault)
        for entailed in cases
        for to, chance, cost, is_fault in changes(behaviour, state, entailed, pace)
    ]


class Stepper:
    """`is_rough` is set when merges may have misplaced more than is `SAFE`."""

    def __init__(self, factors: Factors, sums: bool, width: int) -> None:
        self.factors, self.store, self.sums = factors, factors.store, sums
        self.sweep = Sweep(factors.store, sums, width)
        self.is_rough = False

    def times(
        self, chain: list[Site], diagram: int, rules: Rules = (), step: int = 0
    ) -> list[Site]:
        """The chain as it is, if the product would be empty."""
        return self.sweep.multiply(chain, diagram, rules, step) or chain

    def within(self, chain: list[Site], diagram: int = TRUE) -> list[Site]:
        """The same, with every merge that is due."""
        return self.sweep.multiply(chain, diagram, is_thorough=True) or chain

    def tune(self, span: Span, chain: Sequence[Site] = ()) -> None:
        """There is no point in keeping differences far below what a chain has already lost."""
        sweep, doubt = self.sweep, min(doubt_of(list(chain), self.sums), 1.0)
        sweep.negligible = max(NEGLIGIBLE, doubt / (SHARE * sweep.width * (len(chain) or 1)))
        sweep.few = FEW if sweep.negligible == NEGLIGIBLE else 2
        # Routes alone can double the hidden states at each fault, and would crowd out others.
        sweep.merger.keeps_routes = not doubt and all(site.rights < FEW for site in chain)
        sweep.work = 0.0 if doubt > SAFE else SPARSE * sweep.width**3
        sweep.is_whole = span.log_states <= math.log(WHOLE * sweep.width**3)

    def chain_at(self, piece: Piece, step: int) -> list[Site]:
        """The sweep is left tuned for it."""
        chain = piece.chain
        if piece.rest is not None and piece.rest.since != step:
            self.tune(piece.span)
            chain = self.within(trie_of(piece.span.levels, piece.rest.paths_at(step)))
        self.tune(piece.span, chain)
        return chain

    def moved(self, piece: Piece, turn: Turn) -> list[Site]:
        """The prior: after transitions and faults, and before the new readings."""
        span, chain = piece.span, self.chain_at(piece, turn.step - 1)
        self.store.allow(span.work)
        if not piece.is_weighed:
            evidence = self.factors.evidence(span, turn.old)[span.cases.index(piece.case)]
            chain = self.within(chain, evidence.fits)
        if turn.pace is None:
            return chain
        motion = self.factors.motion(span, piece.case, turn.commands, turn.pace, turn.old)
        return self.move(chain, motion, turn.step)

    def move(self, chain: list[Site], motion: Motion, step: int) -> list[Site]:
        for part, mode, entailed, where in motion.overlaps:
            is_likely = self.sweep.chance(chain, where) >= math.log(LEAST_SHOWN)
            if is_likely and (error := part.behaviour.overlap(mode, entailed)):
                raise error
        return self.times(chain, motion.relation, motion.rules, step)

    def stepped(self, piece: Piece, turn: Turn) -> Piece | None:
        """None if no state fits, in the case that it assumes."""
        span, prior = piece.span, self.moved(piece, turn)
        self.store.allow(span.work)
        evidence, own = self.factors.evidence(span, turn.new), span.cases.index(piece.case)
        if (found := self.weighed(prior, evidence[own])) is None:
            return None
        # Leaving counts out of the other cases can only overrate them, which is safe.
        weights = [
            found[1] if case == own else self.sweep.chance(prior, e.fits, e.rules) - e.log_divisor
            for case, e in enumerate(evidence)
        ]
        return Piece(span, piece.case, found[0], list(map(weight_of, weights)))

    def weighed(self, prior: list[Site], evidence: Evidence) -> tuple[list[Site], float] | None:
        """The posterior, and the logarithm of the readings' probability."""
        sweep, fits, doubt = self.sweep, evidence.fits, doubt_of(prior, self.sums)
        if 0 < doubt < FAINT and sweep.chance(prior, self.store.negation(fits)) < math.log(doubt):
            fits = TRUE  # it would only sort out what merges have misplaced, at the price of more
        if (chain := sweep.multiply(prior, fits, evidence.rules, is_thorough=True)) is None:
            return None
        weight = sweep.weight
        for count in evidence.counts:
            chain = self.times(chain, count)
            weight += sweep.weight
        chain = sweep.compress(chain)
        self.is_rough |= doubt_of(chain, self.sums) > SAFE
        # What was misplaced may belong just where the readings point, however surprising that is.
        if doubt and math.log(doubt / SAFE) > weight:
            self.is_rough |= math.log(doubt / SAFE) > sweep.chance(prior, fits)
        return chain, weight - evidence.log_divisor

    def guessed(self, piece: Piece, turn: Turn, holds: Mapping[int, bool | None]) -> Piece:
        """Without any diagram. `holds` is by a guard's identity; None lets it go either way."""
        chain = self.chain_at(piece, turn.step - 1)
        if turn.pace is not None:
            rules: list[Rule | None] = []
            for part in piece.span.parts:
                known = tuple([holds[id(guard)] for guard in part.behaviour.guards])
                key = "guess", self.factors.kinds[part.level], known, turn.pace
                work = partial(_guess, part.behaviour, known, turn.pace)
                rules.append(self.factors.remembered(key, Rule, work, 1))
            chain = self.times(chain, TRUE, rules, turn.step)
        return Piece(piece.span, piece.case, chain, is_weighed=False)

    def blurred(self, piece: Piece) -> Piece:
        """With some chance for every state."""
        sizes = [len(part.behaviour.modes) for part in piece.span.parts]
        rules = [Rule(partial(_blur, size), 1) for size in sizes]
        return Piece(piece.span, piece.case, self.times(piece.chain, TRUE, rules))
