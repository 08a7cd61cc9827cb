"""Minimal cores: one by deletion, and all by MARCO (Liffiton, Previti, Malik, Marques-Silva)."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import count, filterfalse

from tms import TMS
from tms.literals import LiteralLike

from ..optimisation.oracle import Oracle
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
    """The models of the *map* are the sets of selectors that no result so far speaks of.

    One that nothing can be added to either has a model, which rules out its subsets, or shrinks to
    a new core, which rules out that core's supersets. The first kind are as many as the
    corrections, which multiply over unrelated conflicts, so after a while those are taken apart.
    """
    oracle, selectors, kept = relaxation.oracle, relaxation.selectors, relaxation.copy.cores
    known = list(filter(set(selectors).issuperset, kept))
    yield from known
    unexplored, searches = _Map(selectors), count(1)
    for core in known:
        unexplored.rule_out_supersets(core)
    while (seed := unexplored.maximal(budget)) is not None:
        oracle.engine.assume_exactly(seed)
        if (found := oracle.core(budget)) is not None:
            known.append(core := frozenset(_shrunk(relaxation, found, budget)))
            if relaxation.groups.keys() >= core:  # the number of an atom may pass to another
                kept[:] = [*kept[1 - _MOST_KEPT :], core]
            yield core
            unexplored.rule_out_supersets(core)
        elif next(searches) == patience(relaxation) and (
            parts := conflicting_parts(relaxation, sorted(set(selectors).difference(seed)), budget)
        ):
            cores = (selectors_of(part, each) for part in parts for each in _cores(part, budget))
            yield from filterfalse(set(known).__contains__, cores)
            return
        else:
            unexplored.rule_out_subsets(seed)


class _Map:
    """It has an atom for each selector, since a literal and its opposite may be in one set."""

    def __init__(self, selectors: list[int]) -> None:
        self._selectors = selectors

    @cached_property
    def _atoms(self) -> dict[int, int]:
        return {selector: atom for atom, selector in enumerate(self._selectors, 1)}

    @cached_property
    def _oracle(self) -> Oracle:
        return Oracle()

    def rule_out_supersets(self, core: Iterable[int]) -> None:
        self._oracle.add([sorted(-self._atoms[selector] for selector in core)])

    def rule_out_subsets(self, seed: list[int]) -> None:
        self._oracle.add([sorted(map(self._atoms.__getitem__, self._atoms.keys() - seed))])

    def maximal(self, budget: Budget) -> list[int] | None:
        if "_bench" not in vars(self):
            return self._selectors
        oracle, dropped = self._oracle, []
        oracle.engine.assume_exactly(list(self._atoms.values()))
        while (core := oracle.core(budget)) is not None:
            if not core:
                return None
            dropped.append(max(core))
            oracle.engine.retract(dropped[-1])
        for atom in dropped[:-1]:
            oracle.engine.assume(atom)
            if oracle.core(budget) is not None:
                oracle.engine.retract(atom)
        return [self._selectors[atom - 1] for atom in sorted(map(int, oracle.engine.assumptions))]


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
