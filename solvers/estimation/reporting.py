"""The filter's belief, in the model's names."""

from __future__ import annotations

import math
from functools import partial
from heapq import nlargest
from operator import itemgetter

from ..diagrams.blocks import Part
from ..diagrams.store import TRUE
from .belief import Belief, Fault, Joint, Marginals, State
from .chain.listing import Lister, Modes, traced
from .chain.sites import Path, marginals, trie_of
from .filter import Filter
from .limits import LEAST_SHOWN, MOST_FAULTS, SAFE
from .pieces import Piece

Ranked = list[tuple[float, Modes]]  # with the logarithms of their weights, best first


def _named(part: Part, chances: dict[int, float]) -> dict[str, float]:
    """Likeliest first."""
    ranked = sorted(chances.items(), key=itemgetter(1), reverse=True)
    return {part.behaviour.modes[mode]: min(p, 1.0) for mode, p in ranked if p >= LEAST_SHOWN}


def _chances(piece: Piece, step: int) -> list[dict[int, float]]:
    return marginals(piece.chain) if piece.rest is None else piece.rest.marginals(step)


def marginal(tracked: Filter, component: str) -> dict[str, float]:
    piece = tracked.pieces.owner[tracked.logic.block_of[component]]
    place = piece.span.places[component]
    return _named(piece.span.parts[place], _chances(piece, tracked.status.step)[place])


def _marginals(names: list[str], pieces: list[Piece], step: int) -> Marginals:
    found = {
        part.name: _named(part, chances)
        for piece in pieces
        for part, chances in zip(piece.span.parts, _chances(piece, step), strict=True)
    }
    return {name: found[name] for name in names}


def _joint(pieces: list[Piece], step: int, readings: dict[str, str]) -> Joint:
    chains = []
    for piece in pieces:
        sites = piece.chain
        if piece.rest is not None:
            paths = piece.rest.paths_at(step)
            total = math.fsum(path[2] for path in paths)
            sites = trie_of(piece.span.levels, [(*p[:2], p[2] / total, *p[3:]) for p in paths])
        chains.append(
            [
                (part.name, [[(site.states[e[0]], e[1], e[3]) for e in row] for row in site.rows()])
                for part, site in zip(piece.span.parts, sites, strict=True)
            ]
        )
    return chains, readings


def _likeliest(tracked: Filter, piece: Piece, step: int, k: int, among: int = TRUE) -> Ranked:
    if piece.rest is not None:
        return piece.rest.likeliest(step, k)
    if piece.checked:
        paths = [(traced(piece.chain, tracked.sums, modes), modes) for modes in piece.checked]
        found = [(math.log(path[2]), modes) for path, modes in paths if path]
        if found:
            return nlargest(k, found, key=itemgetter(0))
    lister = Lister(piece.chain, tracked.sums)
    found = lister.likeliest(k, tracked.store, among, tracked.effort)
    found = found or lister.likeliest(k, tracked.store, TRUE, tracked.effort)
    if len(found) > 1:
        order = tracked.logic.order
        in_order = itemgetter(
            *map(piece.span.places.get, sorted(piece.span.places, key=order.__getitem__))
        )
        found.sort(key=lambda each: (round(each[0], 9), in_order(each[1])), reverse=True)
    return found[:k]


def _path(tracked: Filter, piece: Piece, step: int, modes: Modes) -> Path:
    path = piece.rest.path(step, modes) if piece.rest else traced(piece.chain, tracked.sums, modes)
    assert path is not None
    return path


def faults_on(piece: Piece, path: Path) -> list[Fault]:
    return [
        (step, part.name, part.behaviour.modes[mode])
        for part, route in zip(piece.span.parts, path[1], strict=True)
        for step, mode in route
    ]


def _combined(lists: dict[int, Ranked], k: int) -> list[tuple[float, dict[int, Modes]]]:
    """The best ways to pick from each list, each with the picks that are not the first."""
    best: list[tuple[float, dict[int, Modes]]] = [(0.0, {})]
    for place, ranked in lists.items():
        more = [
            (weight + other - ranked[0][0], {**picks, place: modes})
            for count, (weight, picks) in enumerate(best, 1)
            for other, modes in ranked[1 : k // count]
        ]
        best = sorted(best + more, key=lambda each: -round(each[0], 10))[:k]
    return best


class _Report:
    """By piece, the likeliest state. Any other state differs from that in a few pieces."""

    def __init__(self, tracked: Filter, k: int) -> None:
        self._tracked, self._step = tracked, tracked.status.step
        self._order = tracked.logic.order
        self.pieces = pieces = tracked.pieces.within()
        ranked = [self._ranked(piece, k if len(pieces) <= k else 2) for piece in pieces]
        gaps = [(each[1][0] - each[0][0], -n) for n, each in enumerate(ranked) if len(each) > 1]
        close = sorted(-n for _, n in nlargest(k - 1, gaps))
        lists = {n: ranked[n] if len(pieces) <= k else self._ranked(pieces[n], k) for n in close}
        self.picks = _combined(lists, k)
        self._modes = dict.fromkeys(self._order, "")
        self._ages: dict[str, int] = {}
        self._details: dict[
            tuple[int, Modes], tuple[dict[str, str], dict[str, int], list[Fault]]
        ] = {}
        self.faults: dict[int, list[Fault]] = {}  # by piece
        for number, each in enumerate(ranked):
            modes, ages, faults = self._detail(number, each[0][1])
            self._modes.update(modes)
            self._ages.update(ages)
            if faults:
                self.faults[number] = faults

    def _ranked(self, piece: Piece, k: int) -> Ranked:
        return _likeliest(self._tracked, piece, self._step, k, self._tracked.fitting(piece))

    def _detail(
        self, number: int, modes: Modes
    ) -> tuple[dict[str, str], dict[str, int], list[Fault]]:
        if (number, modes) not in self._details:
            piece = self.pieces[number]
            path, span = _path(self._tracked, piece, self._step, modes), piece.span
            ages = {span.parts[place].name: path[0][place][1] for place in span.timed}
            self._details[number, modes] = (
                span.named(modes),
                ages,
                faults_on(piece, path) if any(path[1]) else [],
            )
        return self._details[number, modes]

    def state(self, picks: dict[int, Modes], probability: float) -> tuple[State, dict[str, int]]:
        modes, ages, by_piece = dict(self._modes), dict(self._ages), dict(self.faults)
        for number, picked in picks.items():
            own_modes, own_ages, by_piece[number] = self._detail(number, picked)
            modes.update(own_modes)
            ages.update(own_ages)
        faults = [fault for each in by_piece.values() for fault in each]
        faults.sort(key=lambda fault: (fault[0], self._order[fault[1]]))
        return State(modes, probability, faults[-MOST_FAULTS:]), ages


def _is_revised(tracked: Filter, best: State) -> bool:
    """Whether the readings have turned a piece to a state with a past fault that it lacked."""
    step = tracked.status.step
    past = {fault for fault in best.faults if fault[0] < step}
    for piece in tracked.last.pieces.values() if past else ():
        own = {fault for fault in past if fault[1] in piece.span.places}
        if not tracked.pieces.owner[piece.span.first].is_weighed:
            continue
        if own:
            [(_, modes)] = _likeliest(tracked, piece, step - 1, 1)
            own.difference_update(faults_on(piece, _path(tracked, piece, step - 1, modes)))
        if own and not tracked.expected([piece]).items() <= best.modes.items():
            return True
    return False


def is_exact(tracked: Filter) -> bool:
    """A resting piece's readings go on weighing what was misplaced before it lay down."""
    status = tracked.status
    rests = [piece.rest for piece in tracked.pieces.within() if piece.rest]
    return not status.is_rough and all(rest.doubt(status.step) <= SAFE for rest in rests)


def belief_of(tracked: Filter, k: int) -> Belief:
    report, step = _Report(tracked, k), tracked.status.step
    total = math.fsum(math.exp(weight) for weight, _ in report.picks)
    listed = [report.state(picks, math.exp(weight) / total) for weight, picks in report.picks]
    states = [state for state, _ in listed]
    belief = Belief(states, step, is_exact(tracked), _is_revised(tracked, states[0]))
    belief.clocks = [ages for _, ages in listed]
    if tracked.sums:
        belief._source = partial(_marginals, list(tracked.model.components), report.pieces, step)
        belief._joint = partial(_joint, report.pieces, step, tracked.named(tracked.readings))
    return belief
