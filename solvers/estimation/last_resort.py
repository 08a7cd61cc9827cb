"""Decides, by a complete search, whether any state fits readings that repair has given up on."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic

from tms import Literal, all_of, any_of, negate
from tms.models import Model

from .costs import cost_of
from .plant import Plant
from .product import Product, Table
from .tables.dependence import marginal, probes
from .tables.routes import extended
from .tables.rows import Rows

_DROPPED = 1e-9  # the probability given to a mode that is possible, but that no row has


def fitting_state(
    model: Model,
    product: Product,
    reach: list[int],
    readings: dict[str, str],
    deadline: float | None,
) -> list[int] | bool:
    """A mode for each component, near the anchor. False if there is none, True if time ran out.

    A whole table holds all that is possible, and any other component can be in any mode that it can
    reach. The engine is a new one, so that the state does not depend on what was asked before.
    """
    numbering, plant = product.numbering, Plant(model)
    literals: list[Literal] = [x for modes in plant.theory.modes.values() for x in modes.values()]
    unreachable = [
        [negate(literals[mode])]
        for mode, component in enumerate(numbering.owner)
        if not reach[component] >> mode - numbering.first[component] & 1
    ]
    wholes = [
        any_of(
            *(
                all_of(*(literals[mode] for mode in rows.shape.modes(key)))
                for key in rows.key_list()
            )
        )
        for table in product.awake.values()
        if (rows := table.rows).shape.is_whole
    ]
    plant.engine.add(("possible",), [*unreachable, *wholes])
    plant.hold(plant.context({}, readings))
    anchor = [product.evidence.context.mode(i) for i in range(len(numbering.components))]
    kept = dict.fromkeys(literals[mode] for mode in anchor)
    given_up: list[Literal] = []
    state = None
    while state is None or given_up:
        tried: list[Literal] = [given_up.pop()] if state is not None else []
        timeout = None if deadline is None else max(0.0, deadline - monotonic())
        result = plant.solver.solve([*kept, *tried], timeout=timeout)
        if result.model is not None:
            state = result.model
            kept.update(dict.fromkeys(tried))
        elif result.core is None or timeout == 0:
            break
        elif state is None:
            if not (blamed := [each for each in kept if each in result.core.assumptions]):
                return False
            given_up += blamed
            kept = dict.fromkeys(each for each in kept if each not in result.core.assumptions)
    return state is None or [mode for mode, literal in enumerate(literals) if literal in state]


def adopt(state: list[int], product: Product, prior: Callable[[Table], Rows], step: int) -> bool:
    """Make the state the anchor. Returns whether its tables all had their rows of it."""
    had_all = True
    for table in product.tables():
        shape = table.rows.shape
        key = shape.key([state[component] for component in shape.components])
        if key == table.rows.anchor:
            continue
        rows = prior(table).anchored(key)
        if not rows.weight(key):
            had_all = False
            likeliest, weight, cost, route = rows.row(rows.heaviest())
            for column, mode in enumerate(shape.modes(key)):
                if mode not in shape.modes(likeliest):
                    chances = marginal(rows, column)
                    chance = (
                        chances[mode - product.numbering.first[shape.components[column]]]
                        or _DROPPED
                    )
                    weight, cost = max(weight * chance, _DROPPED**20), cost + cost_of(chance)
                    route = extended(route, step, mode) if product.numbering.entry[mode] else route
            rows.append(key, weight, cost, route)
        product.install(Table(rows, probes(rows), table.after))
    return had_all
