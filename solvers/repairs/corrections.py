"""What to retract: the minimal sets without which the rest has a model."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from heapq import heappop, heappush
from itertools import chain, filterfalse, islice
from numbers import Integral
from typing import Any

import attrs

from tms import TMS, Literal, UsageError

from ..arguments import as_number, require_choice
from ..optimisation.oll import OLL
from ..sat.budget import Budget
from .parts import conflicting_parts, patience, selectors_of
from .relaxation import Relaxation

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
    order: str = "cheapest",
    timeout: float | None = None,
) -> Iterator[Correction]:
    """Each minimal correction of what is in force at this call, lazily and cheapest first.

    The groups in `background` are in none. `weights` maps groups to positive numbers, and all else
    weighs 1. With `order="any"` they come faster, and in no order. After `timeout` seconds of
    search, reading on raises `InterruptedSearchError`.
    """
    require_choice("order", order, "cheapest", "any")
    budget = Budget(timeout)
    if weights is not None and not isinstance(weights, Mapping):
        raise UsageError("weights maps the names of groups to numbers")
    relaxation = Relaxation(engine, background, budget)
    checked = {name: _weight(engine, name, weight) for name, weight in (weights or {}).items()}
    by_selector = {each: checked.get(name, 1) for each, name in relaxation.groups.items()}
    by_selector |= dict.fromkeys(relaxation.assumptions, 1)
    if order == "any":
        sets = _in_any_order(relaxation, budget)
    else:
        sets = _cheapest(relaxation, _whole(by_selector), budget)
    found = (Correction(*relaxation.named(s), sum(map(by_selector.__getitem__, s))) for s in sets)
    return relaxation.results(found, budget)


def _weight(engine: TMS, name: Hashable, weight: Any) -> float:
    engine.is_enabled(name)  # which refuses an unknown name
    number = int(weight) if isinstance(weight, Integral) else as_number(weight)
    if not 0 < number < math.inf:
        raise UsageError(f"the weight of {name!r} must be a positive number, not {weight!r}")
    return number


def _whole(weights: dict[int, float]) -> dict[int, int]:
    """In just the same proportions."""
    exact = {weight: Fraction(weight) for weight in set(weights.values())}
    scale = math.lcm(*(fraction.denominator for fraction in exact.values()))
    whole = {weight: int(fraction * scale) for weight, fraction in exact.items()}
    return {selector: whole[weight] for selector, weight in weights.items()}


def _cheapest(
    relaxation: Relaxation, weights: dict[int, int], budget: Budget
) -> Iterator[frozenset[int]]:
    """A cheapest model fails a minimal set. Ruling that out rules out its supersets too."""
    oracle, failures = relaxation.oracle, [-selector for selector in weights]
    optimum, found = OLL(oracle, weights), _Found()
    searches, most = 0, patience(relaxation)
    while optimum.solve(budget):
        searches += 1
        first = frozenset([-literal for literal in oracle.holding(failures)])
        if searches == most and (parts := conflicting_parts(relaxation, sorted(first), budget)):
            known = {each for sets in found.by_member.values() for each in sets}
            yield from filterfalse(known.__contains__, _combined(parts, weights, budget))
            return
        batch = []
        for failed in chain(
            [first], _neighbours(relaxation, first, weights) if searches > _FEW else ()
        ):
            if not found.has_one_within(failed, failed - first):
                budget.check()
                yield failed
                batch.append(sorted(failed))
                found.add(failed)
        oracle.add(batch)


def _combined(
    parts: list[Relaxation], weights: dict[int, int], budget: Budget
) -> Iterator[frozenset[int]]:
    """One correction of each part, the cheapest sums first.

    A choice has a rank in each part. It follows from just one other: that with its last raised
    rank one lower.
    """

    def listing(part: Relaxation) -> Iterator[tuple[int, frozenset[int]]]:
        own = {each: weights[whole] for each in part.groups for whole in selectors_of(part, [each])}
        for failed in _cheapest(part, own, budget):
            yield sum(map(own.__getitem__, failed)), selectors_of(part, failed)

    listings = list(map(listing, parts))
    listed = [[next(each)] for each in listings]
    # What a choice costs more than the first, the ranks that it follows from, and the part raised.
    agenda: list[tuple[int, tuple[int, ...], int]] = [(0, (-1, *[0] * (len(parts) - 1)), 0)]
    while agenda:
        cost, before, raised = heappop(agenda)
        ranks = (*before[:raised], before[raised] + 1, *before[raised + 1 :])
        yield frozenset().union(*(own[rank][1] for own, rank in zip(listed, ranks, strict=True)))
        for place in range(raised, len(parts)):
            budget.check()
            own, rank = listed[place], ranks[place]
            own += islice(listings[place], rank + 1 == len(own))
            if rank + 1 < len(own):
                heappush(agenda, (cost + own[rank + 1][0] - own[rank][0], ranks, place))


def _in_any_order(relaxation: Relaxation, budget: Budget) -> Iterator[frozenset[int]]:
    """From any model, ask for one that keeps what it satisfies and more, until there is none.

    This is CLD (Marques-Silva, Heras, Janota, Previti and Belov). The clause that asks for more
    stays, and the last such rules the correction out.
    """
    oracle, everything = relaxation.oracle, frozenset(relaxation.selectors)
    oracle.engine.assume_exactly(list(relaxation.assumptions))  # so that rotation knows their atoms
    rotation, alike, found = relaxation.rotation, dict.fromkeys(everything, 1), _Found()
    oracle.engine.assume_exactly([])

    def minimal(failed: frozenset[int], dropped: frozenset[int]) -> frozenset[int]:
        """All but `dropped` are assumed before, and all but the result afterwards."""
        while True:
            oracle.add([sorted(failed)], assume=dropped - failed, retract=failed - dropped)
            if oracle.core(budget) is not None:
                found.add(failed)
                return failed
            dropped, failed = failed, frozenset(rotation.failing(failed))

    while oracle.core(budget) is None:
        yield (last := minimal(frozenset(rotation.failing(everything)), everything))
        for failed in reversed(list(_neighbours(relaxation, last, alike))):
            if not found.has_one_within(failed, failed):
                yield (last := minimal(failed, last))
        oracle.engine.switch(retract=everything - last)


class _Found:
    def __init__(self) -> None:
        self.by_member: dict[int, list[frozenset[int]]] = defaultdict(list)

    def add(self, failed: frozenset[int]) -> None:
        for member in failed:
            self.by_member[member].append(failed)

    def has_one_within(self, failed: frozenset[int], members: Iterable[int]) -> bool:
        """Of those that have any of the members."""
        return any(any(map(failed.issuperset, self.by_member[member])) for member in members)


def _neighbours(
    relaxation: Relaxation, failed: frozenset[int], weights: dict[int, int]
) -> Iterator[frozenset[int]]:
    """The sets of the same cost that rotation finds. They may hold a smaller correction."""
    rotation = relaxation.rotation
    rotation.count(failed, False)
    for member in sorted(failed):
        rotation.count([member], True)
        for other in rotation.stand_ins(member):
            if weights[other] == weights[member]:
                yield failed - {member} | {other}
        rotation.count([member], False)
    rotation.count(failed, True)
