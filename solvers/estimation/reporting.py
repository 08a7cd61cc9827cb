"""The filter's belief, in the model's names."""

from __future__ import annotations

import math
from functools import partial

from .belief import Belief, Marginals, State
from .filter import Filter
from .logic.numbering import Numbering
from .product import Table
from .ranking import likeliest
from .tables.dependence import marginal
from .tables.routes import MOST_FAULTS, Entry
from .tables.rows import Rows

_LEAST_SHOWN = 1e-9
_VARIANTS = 8  # states that are ranked for each one wanted, if some differ only in helpers


def chances(numbering: Numbering, rows: Rows, component: int) -> dict[str, float]:
    """Likeliest first."""
    weights = marginal(rows, rows.shape.components.index(component))
    first = numbering.first[component]
    ranked = sorted(
        [(-weight, i) for i, weight in enumerate(weights, first) if weight >= _LEAST_SHOWN]
    )
    return {numbering.modes[mode]: min(-weight, 1.0) for weight, mode in ranked}


def _marginals(numbering: Numbering, owner: list[Table], step: int, count: int) -> Marginals:
    aged = {table.id: table.at(step, False) for i, table in enumerate(owner) if table.id == i}
    return {
        name: chances(numbering, aged[owner[i].id], i)
        for i, name in enumerate(numbering.components[:count])
    }


def belief_of(tracked: Filter, k: int, count: int) -> Belief:
    """Of the first `count` components. The others are helpers."""
    numbering, status = tracked.numbering, tracked.status
    limit, has_helpers = numbering.first[count], count < len(numbering.components)
    best, ranked = likeliest(tracked.product, status.step, k * _VARIANTS if has_helpers else k)
    usual = dict(
        zip(numbering.components[:count], map(numbering.modes.__getitem__, best), strict=False)
    )
    # By their modes where those are not the usual ones: the weight, and the first one's faults.
    found: dict[frozenset[int], tuple[float, list[Entry]]] = {}
    clocks: dict[frozenset[int], list[int]] = {}
    for logarithm, modes, faults in ranked:
        key = frozenset([m for m in modes if m < limit and m != best[numbering.owner[m]]])
        clocks.setdefault(key, [*best[count:], *[m for m in modes if m >= limit]])
        weight, (earlier, route) = math.exp(logarithm - ranked[0][0]), found.get(key, (0.0, faults))
        found[key] = earlier + weight if tracked.odds.sums else earlier or weight, route
    listed = sorted(found.items(), key=lambda item: -item[1][0])[:k]
    total = math.fsum(weight for _, (weight, _) in listed)
    states = []
    for key, (weight, faults) in listed:
        named = [(step, *numbering.named(m)) for step, m in faults[-MOST_FAULTS:] if m < limit]
        states.append(State(usual | dict(map(numbering.named, key)), weight / total, named))
    belief = Belief(
        states, status.step, not (status.is_rough or status.was_late), status.is_revised
    )
    if has_helpers:
        belief.clocks = [dict(map(numbering.named, clocks[key])) for key, _ in listed]
    if tracked.odds.sums:
        owner = list(tracked.product.owner)
        belief._source = partial(_marginals, numbering, owner, status.step, count)
    return belief
