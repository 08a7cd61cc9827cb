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
from .tables.routes import MOST_FAULTS
from .tables.rows import Rows

_LEAST_SHOWN = 1e-9


def chances(numbering: Numbering, rows: Rows, component: int) -> dict[str, float]:
    """Likeliest first."""
    weights = marginal(rows, rows.shape.components.index(component))
    first = numbering.first[component]
    ranked = sorted(
        [(-weight, i) for i, weight in enumerate(weights, first) if weight >= _LEAST_SHOWN]
    )
    return {numbering.modes[mode]: min(-weight, 1.0) for weight, mode in ranked}


def _marginals(numbering: Numbering, owner: list[Table], step: int) -> Marginals:
    aged = {table.id: table.at(step, False) for i, table in enumerate(owner) if table.id == i}
    return {
        name: chances(numbering, aged[owner[i].id], i)
        for i, name in enumerate(numbering.components)
    }


def belief_of(tracked: Filter, k: int) -> Belief:
    numbering, status = tracked.numbering, tracked.status
    best, ranked = likeliest(tracked.product, status.step, k)
    usual = dict(zip(numbering.components, [numbering.modes[mode] for mode in best], strict=True))
    weights = [math.exp(each[0] - ranked[0][0]) for each in ranked]
    total = math.fsum(weights)
    states = []
    for weight, (_, modes, faults) in zip(weights, ranked, strict=True):
        named = [(step, *numbering.named(mode)) for step, mode in faults[-MOST_FAULTS:]]
        states.append(State(usual | dict(map(numbering.named, modes)), weight / total, named))
    belief = Belief(
        states, status.step, not (status.is_rough or status.was_late), status.is_revised
    )
    if tracked.odds.sums:
        belief._source = partial(_marginals, numbering, list(tracked.product.owner), status.step)
    return belief
