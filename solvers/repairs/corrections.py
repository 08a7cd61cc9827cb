"""What to retract: the minimal sets without which the rest has a model, cheapest first."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

import attrs

from tms import TMS, Literal, UsageError

from ..arguments import as_number
from ..sat.budget import Budget
from ..sat.optimum import Optimum
from .mirror import Reflection

_FEW = 2  # results, for which rotation does not repay its setting up


@attrs.frozen
class Correction:
    """Groups and assumptions without which the rest has a model. `cost` sums their weights."""

    groups: frozenset[Hashable]
    assumptions: frozenset[Literal]
    cost: float


def corrections(
    engine: TMS,
    *,
    background: Collection[Hashable] = (),
    weights: Mapping[Any, float] | None = None,
    timeout: float | None = None,
) -> Iterator[Correction]:
    """Each minimal correction of what is in force at this call, lazily and cheapest first.

    The groups in `background` are in none. `weights` maps groups to positive numbers, and all else
    weighs 1. After `timeout` seconds of search, reading on raises `InterruptedSearchError`.
    """
    budget = Budget(timeout)
    if weights is not None and not isinstance(weights, Mapping):
        raise UsageError("weights maps the names of groups to numbers")
    reflection = Reflection(engine, background)
    checked = {name: _weight(engine, name, weight) for name, weight in (weights or {}).items()}
    by_selector = {each: checked.get(name, 1) for each, name in reflection.groups.items()}
    by_selector |= dict.fromkeys(reflection.assumptions, 1)
    return reflection.results(_cheapest(reflection, by_selector, budget), budget)


def _weight(engine: TMS, name: Hashable, weight: Any) -> float:
    engine.is_enabled(name)  # which refuses an unknown name
    number = int(weight) if isinstance(weight, Integral) else as_number(weight)
    if not 0 < number < math.inf:
        raise UsageError(f"the weight of {name!r} must be a positive number, not {weight!r}")
    return number


def _cheapest(
    reflection: Reflection, weights: dict[int, float], budget: Budget
) -> Iterator[Correction]:
    """A cheapest model fails a minimal set. Ruling that out rules out its supersets too."""
    exact = {weight: Fraction(weight) for weight in set(weights.values())}
    scale = math.lcm(*(fraction.denominator for fraction in exact.values()))
    whole = {weight: int(fraction * scale) for weight, fraction in exact.items()}
    bench, failures = reflection.bench, [-selector for selector in weights]
    optimum = Optimum(bench, {selector: whole[weight] for selector, weight in weights.items()})
    found: dict[int, list[frozenset[int]]] = defaultdict(list)  # by member
    searches = 0
    while optimum.solve(budget):
        searches += 1
        first = frozenset([-literal for literal in bench.holding(failures)])
        batch = []
        for failed in _with_neighbours(reflection, first, weights) if searches > _FEW else [first]:
            if failed is first or not any(map(failed.issuperset, found[min(failed - first)])):
                budget.left()
                yield Correction(*reflection.named(failed), sum(map(weights.__getitem__, failed)))
                batch.append(sorted(failed))
                for member in failed:
                    found[member].append(failed)
        bench.add(batch)


def _with_neighbours(
    reflection: Reflection, failed: frozenset[int], weights: dict[int, float]
) -> Iterator[frozenset[int]]:
    """Also the sets of the same cost that rotation finds. They may hold a smaller correction."""
    yield failed
    rotation = reflection.rotation
    rotation.count(failed, False)
    for member in sorted(failed):
        rotation.count([member], True)
        for other in rotation.stand_ins(member):
            if weights[other] == weights[member]:
                yield failed - {member} | {other}
        rotation.count([member], False)
    rotation.count(failed, True)
