"""A filter as JSON values and back. What is read back is checked, since the file can be forged.

Only the belief is stored, and the way back to before the last step. All else follows from it.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import attrs

from ..diagrams.blocks import Part
from ..diagrams.store import ANY
from .chain.sites import Route, Site, site_of
from .factors import Pace
from .filter import Difference, Filter, Status
from .limits import LEAST, MOST_FAULTS
from .pieces import Piece

LAST_STEP = 1 << 60


def dump(tracked: Filter) -> dict[str, Any]:
    def piece_of(piece: Piece) -> dict[str, Any]:
        sites = zip(piece.span.parts, piece.chain, strict=True)
        return {
            "blocks": [piece.span.first, piece.span.end],
            "hubs": piece.case,
            "sites": [[part.name, site.states, site.routes, site.rows()] for part, site in sites],
            "rest": piece.rest and [piece.rest.since, piece.weights],
            "weighed": piece.is_weighed,
            "checked": piece.checked,
        }

    def moment(status: Status, pieces: list[Piece], readings: dict[int, int]) -> dict[str, Any]:
        return {
            "step": status.step,
            "commands": list(status.commands.items()),
            "flags": [int(status.pace), status.is_rough, status.is_pruned],
            "pieces": list(map(piece_of, pieces)),
            "readings": sorted(readings.items()),
        }

    last = tracked.last
    return {
        "now": moment(tracked.status, tracked.pieces.within(), tracked.readings),
        "before": moment(last.status, [last.pieces[n] for n in sorted(last.pieces)], last.readings),
    }


def require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(f"{what} does not fit the model")


def integer(value: Any, least: int, limit: int, what: str) -> int:
    require(type(value) is int and least <= value < limit, what)
    return int(value)


def values(tracked: Filter, pairs: Any, are_commands: bool, least: int = 0) -> dict[int, int]:
    terms, count = tracked.logic.terms, len(tracked.model.commands)
    found = {}
    for term, value in pairs:
        integer(term, *((0, count) if are_commands else (count, len(terms))), "a variable")
        found[term] = integer(value, least, len(tracked.model.domains[terms[term]]), "a value")
    return found


def _route(part: Part, faults: Any) -> Route:
    modes = len(part.behaviour.modes)
    return tuple(
        (integer(step, 0, LAST_STEP, "a step"), integer(mode, 0, modes, "a mode"))
        for step, mode in faults[-MOST_FAULTS:]
    )


def _site(part: Part, dumped: Any, width: int) -> Site:
    name, listed, routes, rows = dumped
    require(name == part.name and len(rows) == width and all(rows), "a table")
    states = [(integer(mode, 0, len(part.behaviour.modes), "a mode"), age) for mode, age in listed]
    require(all(type(age) is int and age in part.behaviour.ages(m) for m, age in states), "an age")
    require(all(one < other for one, other in pairwise(states)), "a table")
    entries = [entry for row in rows for entry in row]
    for state, right, route, chance, cost, doubt in entries:
        for number, limit in (state, len(states)), (right, len(entries)), (route, len(routes)):
            integer(number, 0, limit, "an entry")
        require(LEAST <= chance <= 1 and math.isfinite(cost) and 0 <= doubt < math.inf, "an entry")
    site = site_of(part.level, states, [_route(part, faults) for faults in routes], rows)
    require(len({entry[1] for entry in entries}) == site.rights, "a table")
    return site


def _piece(tracked: Filter, dumped: dict[str, Any], step: int) -> Piece:
    """The filter must have the readings of that moment."""
    blocks, (first, end) = tracked.logic.blocks, dumped["blocks"]
    integer(first, 0, len(blocks), "a piece")
    require(type(end) is int and end in (first + 1, blocks[first].end), "a piece")
    span, chain, width = tracked.span(first, end), [], 1
    for part, site in zip(span.parts, dumped["sites"], strict=True):
        chain.append(_site(part, site, width))
        width = chain[-1].rights
    require(width == 1, "a table")
    checked = [
        tuple(
            integer(m, 0, len(p.behaviour.modes), "a mode")
            for p, m in zip(span.parts, modes, strict=True)
        )
        for modes in dumped["checked"] or ()
    ]
    case = span.cases[span.cases.index(tuple(dumped["hubs"]))]
    piece = Piece(span, case, chain, is_weighed=bool(dumped["weighed"]), checked=checked or None)
    if dumped["rest"] is None:
        return piece
    since, weights = dumped["rest"]
    piece = tracked.rested(piece, integer(since, 0, step + 1, "a step"))
    require(piece.rest and len(weights) == len(piece.weights or ()), "a resting piece")
    return attrs.evolve(piece, weights=[integer(w, -1 << 70, 1 << 70, "a weight") for w in weights])


def _moment(tracked: Filter, dumped: dict[str, Any]) -> Difference:
    pace, is_rough, is_pruned = dumped["flags"]
    step, commands = integer(dumped["step"], -1, LAST_STEP, "a step"), dumped["commands"]
    status = Status(
        step, values(tracked, commands, True), Pace(pace), bool(is_rough), bool(is_pruned)
    )
    readings = values(tracked, dumped["readings"], False, ANY)
    back = tracked.swap(Difference(status, {}, readings))
    pieces = [_piece(tracked, each, step) for each in dumped["pieces"]]
    require(all(a.span.end <= b.span.first for a, b in pairwise(pieces)), "the set of pieces")
    tracked.swap(back)
    return Difference(status, {piece.span.first: piece for piece in pieces}, readings)


def _covered(pieces: dict[int, Piece]) -> list[int]:
    return [block for first, piece in pieces.items() for block in range(first, piece.span.end)]


def restore(dumped: dict[str, Any], tracked: Filter) -> None:
    """Into a filter that has taken no step."""
    now = _moment(tracked, dumped["now"])
    require(len(_covered(now.pieces)) == len(tracked.logic.blocks), "the set of pieces")
    tracked.swap(now)
    tracked.last = before = _moment(tracked, dumped["before"])
    require(before.status.step == now.status.step - 1, "a step")
    require(_covered(before.pieces) == _covered(tracked.touched()), "the set of pieces")
