"""Minimal cores, by deleting one member at a time."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable

from tms import TMS
from tms.kernel.arguments import collection
from tms.literals import LiteralLike

from .results import Core
from .solver import CDCL


def minimal_core(
    engine: TMS, assume: Iterable[LiteralLike] = (), *, background: Collection[Hashable] = ()
) -> Core | None:
    """A core from which nothing can be dropped, or None if what is in force has a model.

    The groups in `background` are always on and are no part of the core. The work is done on a
    new engine that holds only a first core, so this one is untouched.
    """
    first = CDCL(engine).solve(assume).core
    if first is None:
        return None
    fixed = set(filter(engine.is_enabled, collection(background, "background")))
    names = [name for name in engine.groups if name in first.groups or name in fixed]
    trial = TMS()
    trial.switch(add={name: engine.clauses(name) for name in names}, assume=first.assumptions)
    solver = CDCL(trial)
    groups = [name for name in names if name not in fixed]
    assumptions = sorted(first.assumptions, key=str)
    core = first
    for literal in assumptions:
        trial.retract(literal)
        if literal in core.assumptions:
            if smaller := solver.solve().core:
                core = smaller
            else:
                trial.assume(literal)
    remaining = set(groups)
    for name in groups:
        if name in remaining:
            trial.disable(name)
            if smaller := solver.solve().core:
                trial.disable(*remaining - smaller.groups)
                remaining &= smaller.groups
            else:
                trial.enable(name)
    return Core(frozenset(remaining), frozenset(trial.assumptions))
