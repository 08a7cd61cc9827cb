"""Lays a small piece down, so that steps which do not touch it cost nothing."""

from __future__ import annotations

import math
from itertools import product
from typing import Any

from tms.models.behaviour import Local

from ..diagrams.store import TRUE, DiagramStore
from .chain.ageing import Edge, Powers, Rest
from .chain.listing import paths_of
from .factors import Evidence, Factors, Motion, Pace, Readings
from .limits import CACHED, SMALL
from .pieces import Piece, weight_of
from .spans import Case, Span

Joint = tuple[Local, ...]  # by site


class QuietStep:
    """A tick without commands or news, between joint states. Pieces that are alike share one."""

    def __init__(
        self,
        store: DiagramStore,
        span: Span,
        motion: Motion,
        evidence: list[Evidence],
        own: int,
        sums: bool,
    ) -> None:
        self._store, self._span, self._sums = store, span, sums
        self._motion, self._evidence, self._own = motion, evidence, own
        self._likelihoods: dict[Joint, list[float]] = {}  # by case
        self._rows: dict[Joint, tuple[dict[Joint, Edge], list[float], bool] | None] = {}
        self._powers: dict[frozenset[Joint], Powers | None] = {}

    def powers(self, start: frozenset[Joint]) -> Powers | None:
        """Over the states that these can lead to. None if those are too many, or guards overlap."""
        if len(self._rows) + len(self._powers) > CACHED:  # a long timer never stops making states
            self._likelihoods, self._rows, self._powers = {}, {}, {}
        if start not in self._powers:
            reached, waiting = set(start), list(start)
            while waiting and len(reached) <= SMALL and (row := self._row(waiting[-1])):
                waiting[-1:] = row[0].keys() - reached
                reached.update(row[0])
            if waiting:
                self._powers[start] = None
            else:
                is_closed = len(reached) == len(start)
                found = (
                    self._matrix(sorted(start)) if is_closed else self.powers(frozenset(reached))
                )
                self._powers[start] = found
        return self._powers[start]

    def _matrix(self, states: list[Joint]) -> Powers:
        rows = [row for state in states if (row := self._row(state))]
        edges = [[row[0].get(to, (0.0, math.inf, ())) for to in states] for row in rows]
        cases = [*range(len(self._evidence)), self._own] if self._span.hubs else [self._own]
        gauges = [[row[1][case] for row in rows] for case in cases]
        stable = [row[2] for row in rows]
        return Powers(states, stable, bool(self._span.timed), edges, gauges, self._sums)

    def _modes(self, state: Joint) -> dict[int, int]:
        return {level: mode for level, (mode, _) in zip(self._span.levels, state, strict=True)}

    def _likelihood(self, state: Joint) -> list[float]:
        if state not in self._likelihoods:
            found = self._likelihoods[state] = []
            for fits, rules, counts, log_divisor in self._evidence:
                fit, *divisors = self._store.each_given([fits, *counts], self._modes(state))
                shares = [
                    c[1] for r, s in zip(rules, state, strict=False) if r for c in r.changes(s, 0)
                ]
                found.append(
                    fit and math.prod(shares) / math.prod(divisors) * math.exp(-log_divisor)
                )
        return self._likelihoods[state]

    def _row(self, state: Joint) -> tuple[dict[Joint, Edge], list[float], bool] | None:
        """Its edges, its total weight under each case, and whether only a fault can end it."""
        if state not in self._rows:
            relation, _, overlaps, _ = self._motion
            asked = [relation, *(each.where for each in overlaps)]
            chosen, *overlapping = self._store.each_given(asked, self._modes(state))
            self._rows[state] = (
                self._edges(state, chosen) if chosen and not any(overlapping) else None
            )
        return self._rows[state]

    def _edges(self, state: Joint, chosen: int) -> tuple[dict[Joint, Edge], list[float], bool]:
        store, outcomes = self._store, {}
        while chosen != TRUE:
            level, children = store.level(chosen), store.children_of(chosen)
            outcomes[level - 1] = children.index(chosen := max(children))
        options = [
            list(rule.changes(local, outcomes.get(level, 0)))
            for rule, local, level in zip(self._motion.rules, state, self._span.levels, strict=True)
            if rule
        ]
        merged: list[dict[Local, Any]] = []  # by site: one change for each next state
        for changes in options:
            merged.append({})
            for to, chance, cost, is_fault in changes:
                before, *rest = merged[-1].get(to, (0.0, math.inf, False))
                total = before + chance if self._sums else max(before, chance)
                merged[-1][to] = total, *min(tuple(rest), (cost, is_fault))
        edges, totals = {}, [0.0] * len(self._evidence)
        for target in product(*merged):
            picks = [each[to] for each, to in zip(merged, target, strict=True)]
            chance, likelihoods = math.prod([pick[0] for pick in picks]), self._likelihood(target)
            totals = [old + chance * each for old, each in zip(totals, likelihoods, strict=True)]
            if likelihood := likelihoods[self._own]:
                cost = sum([pick[1] for pick in picks]) - math.log(likelihood)
                faults = tuple([(site, target[site][0]) for site, p in enumerate(picks) if p[2]])
                edges[target] = chance * likelihood, cost, faults
        stays = all(
            c[0][0] == local and not c[0][3] for c, local in zip(options, state, strict=True)
        )
        return edges, totals, stays and state in edges


def _quiet_step(
    factors: Factors, span: Span, case: Case, readings: Readings, sums: bool
) -> QuietStep:
    motion, own = factors.motion(span, case, {}, Pace.TICK, readings), span.cases.index(case)
    evidence = factors.evidence(span, readings)
    diagrams = [motion.relation, *(each.where for each in motion.overlaps)]
    diagrams += [diagram for each in evidence for diagram in (each.fits, *each.counts)]
    base = span.levels[0] if span.levels else 0
    likeness = (
        factors.store.shape(diagrams, base),
        tuple([level - base for level in span.levels]),
        tuple([(*each.rules, len(each.counts), each.log_divisor) for each in evidence]),
        (*motion.rules, own),
    )
    return factors.remembered(likeness, QuietStep, factors.store, span, motion, evidence, own, sums)


def laid_down(factors: Factors, piece: Piece, readings: Readings, step: int, sums: bool) -> Piece:
    """The piece as it is, unless it is small, and its likeliest and cheapest states stay."""
    span, chain = piece.span, piece.chain
    if math.prod([len(site.states) for site in chain]) > SMALL:
        return piece
    key = "quiet", span, piece.case, readings
    quiet = factors.remembered(key, _quiet_step, factors, span, piece.case, readings, sums)
    paths = paths_of(chain, sums)
    if (powers := quiet.powers(frozenset(paths))) is None:
        return piece
    rest = Rest(powers, step, [paths.get(state) for state in powers.states])
    if not rest.is_steady():
        return piece
    odds, horizon = rest.forecast()
    weights = [weight_of(math.log(each) if each else -math.inf) for each in odds]
    if piece.weights:  # those of the step that it has just taken count too
        own = piece.weights[span.cases.index(piece.case)]
        weights = list(map(max, weights, [each - own for each in piece.weights]))
    return Piece(span, piece.case, chain, weights, rest, horizon and step + horizon + 1)
