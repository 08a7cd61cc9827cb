"""Minimal cores: one by deletion, and all by MARCO (Liffiton, Previti, Malik, Marques-Silva)."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from itertools import count, filterfalse

from tms import TMS
from tms.literals import LiteralLike

from ..optimisation.hitting_sets import MinimalHittingSets
from ..sat.budget import Budget
from ..sat.results import Core
from ..sat.solver import plain_literals
from .parts import conflicting_parts, patience, selectors_of
from .relaxation import Relaxation

_MOST_KEPT = 1000  # cores that a copy remembers
_FEW = 8  # members, for which rotation does not repay its setting up


def minimal_core(
    engine: TMS,
    assume: Iterable[LiteralLike] = (),
    *,
    background: Collection[Hashable] = (),
    timeout: float | None = None,
) -> Core | None:
    """A core from which nothing can be dropped, or None if what is in force has a model.

    The groups in `background` are always on and are no part of the core. Raises
    `InterruptedSearchError` after `timeout` seconds.
    """
    budget = Budget(timeout)
    extra = plain_literals(assume, "assume")
    relaxation = Relaxation(engine, background, budget, extra, narrow=True)
    return next(relaxation.results(map(relaxation.core, _cores(relaxation, budget)), budget), None)


def minimal_cores(
    engine: TMS, *, background: Collection[Hashable] = (), timeout: float | None = None
) -> Iterator[Core]:
    """Each minimal core of what is in force at this call, lazily.

    After `timeout` seconds of search, reading on raises `InterruptedSearchError`.
    """
    budget = Budget(timeout)
    relaxation = Relaxation(engine, background, budget)
    return relaxation.results(map(relaxation.core, _cores(relaxation, budget)), budget)


def _cores(relaxation: Relaxation, budget: Budget) -> Iterator[frozenset[int]]:
    """optimisation/hitting_sets.py gives the method.

    It meets every correction on the way. Those multiply over unrelated conflicts, so after a while
    the conflicts are taken apart.
    """
    oracle, selectors, kept = relaxation.oracle, relaxation.selectors, relaxation.copy.cores
    known = list(filter(set(selectors).issuperset, kept))
    yield from known
    hitting_sets, searches = MinimalHittingSets(selectors), count(1)
    for core in known:
        hitting_sets.hit(core)
    while (left_out := hitting_sets.find(budget)) is not None:
        oracle.engine.assume_exactly(filterfalse(left_out.__contains__, selectors))
        if (found := oracle.core(budget)) is not None:
            known.append(core := frozenset(_shrunk(relaxation, found, budget)))
            if relaxation.groups.keys() >= core:  # the number of an atom may pass to another
                kept[:] = [*kept[1 - _MOST_KEPT :], core]
            yield core
            hitting_sets.hit(core)
        elif next(searches) == patience(relaxation) and (
            parts := conflicting_parts(relaxation, sorted(left_out), budget)
        ):
            cores = (selectors_of(part, each) for part in parts for each in _cores(part, budget))
            yield from filterfalse(set(known).__contains__, cores)
            return
        else:
            hitting_sets.block(left_out)


def _shrunk(relaxation: Relaxation, core: list[int], budget: Budget) -> list[int]:
    """Try to do without each member in turn. A refutation that uses fewer drops the rest too.

    What is settled becomes a clause for the time being, so that lemmas need not name it.
    """
    oracle, needed = relaxation.oracle, list[int]()
    oracle.engine.assume_exactly(core)
    layer = oracle.new_layer()
    untried = dict.fromkeys(sorted(core, key=lambda selector: selector & 1))  # assumptions last
    while untried:
        selector, _ = untried.popitem()
        oracle.engine.retract(selector)
        if (smaller := oracle.core(budget)) is None:
            settled = []
            if len(untried) > _FEW:
                relaxation.rotation.count_only([selector, *needed, *untried])
                settled = list(
                    filter(untried.__contains__, relaxation.rotation.stand_ins(selector))
                )
            needed += [selector, *settled]
            facts = [selector, *settled]
        else:
            settled = list(filterfalse(set(smaller).__contains__, untried))
            facts = [-each for each in [selector, *settled] if each in relaxation.groups]
        for each in settled:
            del untried[each]
        oracle.add([[fact] for fact in facts], layer, retract=settled)
    oracle.drop(layer)
    return needed
