"""Counts true formulas with a cardinality network (Asín, Nieuwenhuis, Oliveras and
Rodríguez-Carbonell): Batcher's merge sort, cut off after the places that matter.

Sorting two truth values gives `a or b` and `a and b`. Place `i` of a sorted list is true if more
than `i` of its inputs are. Unit propagation on the network finds all that a bound implies.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs

from tms.errors import LimitError
from tms.formulas.formula import Formula

Name = Callable[[Formula], Formula]  # gives an atom that is equivalent to a formula
LARGEST = 1_000_000  # `size`


@attrs.frozen
class Cardinality:
    """At least `least` of the literals hold. The kernel takes this among a group's clauses."""

    least: int
    literals: tuple[Any, ...]


def size(k: int, operands: int) -> int:
    """About the gates of `more_than`."""
    return operands * max(min(k + 1, operands - k), 0).bit_length() ** 2


def more_than(k: int, operands: list[Formula], name: Name) -> Formula:
    """`0 <= k < len(operands)`."""
    if 2 * k > len(operands):
        return ~more_than(len(operands) - k - 1, [~each for each in operands], name)
    if size(k, len(operands)) > LARGEST:
        raise LimitError(f"counting to {k + 1:,} among {len(operands):,} operands is too large")
    return _sorted(list(map(name, operands)), k + 1, name)[k]


def _sorted(inputs: list[Formula], places: int, name: Name) -> list[Formula]:
    if len(inputs) == 1:
        return inputs
    half = len(inputs) // 2
    left, right = _sorted(inputs[:half], places, name), _sorted(inputs[half:], places, name)
    return _merged(left, right, places, name)


def _merged(left: list[Formula], right: list[Formula], places: int, name: Name) -> list[Formula]:
    left, right = left[:places], right[:places]
    if not left or not right:
        return left + right
    if len(left) == len(right) == 1:
        merged = []
    else:  # the two halves interleave, and then only neighbours can be out of order
        evens = _merged(left[::2], right[::2], places // 2 + 1, name)
        odds = _merged(left[1::2], right[1::2], places // 2, name)
        merged, left, right = evens[:1], odds, evens[1:]
    for pair in zip(left, right, strict=False):
        merged += [name(Formula(kind, pair)) for kind in ("or", "and")[: places - len(merged)]]
    return (merged + left[len(right) :] + right[len(left) :])[:places]
