"""Turns independent tables of whole rows, as earlier releases kept them, into pieces."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from tms.models.behaviour import Local

from ..chain.sites import Path, Site, site_of, trie_of
from ..filter import Difference, Filter, Status
from ..limits import LEAST, MOST_FAULTS
from ..pieces import Piece


class SavedRow(NamedTuple):
    states: Mapping[str, Local]  # by component
    faults: Sequence[tuple[int, str, int]]  # each a step, a component and a mode
    chance: float
    cost: float


def _woven(one: list[Site], other: list[Site]) -> list[Site]:
    """The product of two chains whose sites interleave. A hidden state is a pair of theirs."""
    chain = []
    across = [1, 1]  # the width of each at this place
    sites = [(site, side) for side, each in enumerate([one, other]) for site in each]
    for site, side in sorted(sites, key=lambda each: each[0].level):
        own, rows = site.rows(), []
        for pair in [(a, b) for a in range(across[0]) for b in range(across[1])]:
            scale, offset = (1, pair[0] * site.rights) if side else (across[1], pair[1])
            rows.append([(s, right * scale + offset, *rest) for s, right, *rest in own[pair[side]]])
        chain.append(site_of(site.level, site.states, site.routes, rows))
        across[side] = site.rights
    return chain


def _chain(
    tracked: Filter, names: list[str], levels: list[int], rows: list[SavedRow]
) -> list[Site]:
    def path(row: SavedRow) -> Path:
        routes = [
            tuple((s, m) for s, n, m in row.faults if n == name)[-MOST_FAULTS:] for name in names
        ]
        return [row.states[name] for name in names], routes, max(row.chance, LEAST), row.cost, 0.0

    return tracked.stepper.within(trie_of(levels, list(map(path, rows))))


def adopt(
    tracked: Filter, status: Status, tables: Iterable[list[SavedRow]], readings: dict[int, int]
) -> Difference:
    """Puts these in place of the filter's belief, and returns the way back."""
    back = tracked.swap(Difference(status, {}, tracked.changes_to(readings)))
    trees, stepper = tracked.trees, tracked.stepper
    homes = {part.name: (span, part.level) for span in trees for part in span.parts}
    chains = defaultdict(list)
    for rows in tables:
        by_tree = defaultdict(list)
        for name in sorted(rows[0].states, key=lambda name: homes[name][1]):
            by_tree[homes[name][0]].append(name)
        for span, names in by_tree.items():
            stepper.tune(span)
            chains[span].append(_chain(tracked, names, [homes[name][1] for name in names], rows))
    pieces = []
    for span in trees:
        stepper.tune(span)
        done: list[Site] = []
        latest: list[Site] = []
        for chain in sorted(chains[span], key=lambda chain: chain[0].level):
            if latest and latest[-1].level > chain[0].level:
                latest = stepper.within(_woven(latest, chain))
            else:
                done += latest
                latest = chain
        piece = Piece(span, (), stepper.sweep.compress(done + latest))
        if [site.level for site in piece.chain] != span.levels:
            raise ValueError("the set of tables does not fit the model")
        fitting = stepper.within(piece.chain, tracked.fitting(piece, always=True))
        pieces += tracked.split(Piece(span, (), fitting))
    replaced = tracked.swap(Difference(status, {piece.span.first: piece for piece in pieces}, {}))
    return Difference(back.status, replaced.pieces, back.readings)
