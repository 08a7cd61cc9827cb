"""What matters about a table: its telling rows, and which of its components belong together."""

from __future__ import annotations

from typing import NamedTuple

import cython

if not cython.compiled:
    from math import floor, ldexp, log2

    from tms.kernel.native import Vector

    from .rows import Rows

# A row this likely, against the anchor, is *significant*. Two rare rows of different tables are
# taken to be independent, but what a significant one does to any other is looked for.
SIGNIFICANT = 2.0**-6
_SIGNIFICANT = SIGNIFICANT
_LEADERS = 4  # likeliest rows that are probes even if they are the best of no mode
_FAINTEST = 2.0**-64


class Probe(NamedTuple):
    """A row that stands for its table when ties are sought."""

    weight: float  # against the anchor's, rounded so that slow drift seldom changes it
    modes: tuple[int, ...]  # its difference from the anchor
    table: tuple[int, ...]  # the components


def _rounded(weight: float) -> float:
    """Down to a power of 2 or, if it is rare, of 16 below SIGNIFICANT."""
    exponent = int(floor(log2(max(weight, _FAINTEST) / _SIGNIFICANT)))  # noqa: RUF046
    return ldexp(_SIGNIFICANT, exponent if exponent >= 0 else exponent - (exponent + 1 & 3))


def probes(rows: Rows) -> tuple[Probe, ...]:
    """The likeliest row of each mode, and the likeliest few of all."""
    if rows.keys.size() == 1:
        return ()
    champions: Vector[int]
    rows.champions(cython.address(champions))
    unit = rows.weight(rows.anchor)
    places = {champions[slot] - 1 for slot in range(champions.size()) if champions[slot]}
    if rows.shape.firsts.size() > 1:
        heavy = [i for i in range(rows.keys.size()) if rows.weights[i] >= _SIGNIFICANT * unit]
        places.update([i for _, i in sorted([(-rows.weights[i], i) for i in heavy])[:_LEADERS]])
    found = []
    for place in places:
        if rows.keys[place] != rows.anchor:
            modes = rows.shape.difference(rows.keys[place], rows.anchor)
            weight = _rounded(rows.weights[place] / unit)
            found.append(tuple.__new__(Probe, (weight, modes, rows.shape.components)))
    found.sort()
    return tuple(found)


def marginal(rows: Rows, column: int) -> list[float]:
    """A component's probabilities, in the order of its modes."""
    totals = [0.0] * (rows.shape.bases[column + 1] - rows.shape.bases[column])
    for i in range(rows.keys.size()):
        totals[rows.shape.place(rows.keys[i], column)] += rows.weights[i]
    return totals


def links(rows: Rows) -> list[tuple[float, float, int, int]]:
    """For each two components that depend on each other: by what ratio, by what mass, and they.

    The ratio is the most by which learning a mode of one would change a probability of the other.
    A fault counts as no rarer than its rate, since it could always have happened just now.
    """
    shape = rows.shape
    columns, slots = shape.firsts.size(), shape.slots
    single: Vector[float]
    joint: Vector[float]  # of two modes that are not the anchor's, which determine the rest
    odd: Vector[int]
    rows.tally(cython.address(single))
    joint.try_pad(cython.cast(cython.longlong, slots) * slots)
    for i in range(rows.keys.size()):
        odd.clear()
        for column in range(columns):
            if shape.place(rows.keys[i] ^ rows.anchor, column):
                slot = shape.bases[column] + shape.place(rows.keys[i], column)
                for earlier in range(odd.size()):
                    joint[odd[earlier] * slots + slot] += rows.weights[i]
                odd.try_push(slot)
    found = []
    for left in range(columns):
        for right in range(left + 1, columns):
            ratio = mass = 0.0
            for a in range(shape.bases[left], shape.bases[left + 1]):
                for b in range(shape.bases[right], shape.bases[right + 1]):
                    if (
                        single[a]
                        and single[b]
                        and _is_odd(rows, left, a)
                        and _is_odd(rows, right, b)
                    ):
                        change = abs(joint[a * slots + b] - single[a] * single[b])
                        worth = min(
                            single[a] + _rate(rows, left, a), single[b] + _rate(rows, right, b)
                        )
                        ratio = max(ratio, change / worth)
                        mass = max(mass, change)
            if ratio:
                found.append((ratio, mass, shape.components[left], shape.components[right]))
    return found


def _is_odd(rows: Rows, column: int, slot: int) -> bool:
    return slot - rows.shape.bases[column] != rows.shape.place(rows.anchor, column)


def _rate(rows: Rows, column: int, slot: int) -> float:
    return rows.shape.odds.entry[rows.shape.firsts[column] + slot - rows.shape.bases[column]]
