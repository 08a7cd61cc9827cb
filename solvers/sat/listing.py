"""Lists models lazily, by splitting what is left at each model's decisions.

The *path* is a list of literals that says which region is searched next. A model found there
extends it by the literals that had to be decided. Flipping the last of those that is still
*untried* gives the next region. For `a -> b`, the model `~a, ~b` gives the path `~a, ~b`; the
regions are then `~a, b` and `a`, and in the last `b` is implied and never flipped.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from tms import Engine, Literal, negate
from tms.literals import is_negative
from tms.protocol import uncounted

from .cdcl.listing import Listing
from .results import Result

Model = frozenset[Literal]
_LARGEST_BATCH = 1024  # batches start at one model and double, so that the first does not wait


def atom_of(literal: Literal) -> Literal:
    return negate(literal) if is_negative(literal) else literal


def in_batches(
    search: Listing, path: list[Literal], atoms: list[Literal] | None, check: Callable[[], None]
) -> Iterator[Model]:
    """By CDCL. `check` raises if the listing must end."""
    untried: list[int] = []
    size, is_last = 1, False
    while not is_last:
        check()
        models, is_last = search.more_models(path, untried, atoms, size, check)
        yield from models
        size = min(2 * size, _LARGEST_BATCH)


def by_switches(
    engine: Engine,
    solve: Callable[[list[Literal]], Result],
    path: list[Literal],
    atoms: list[Literal] | None,
    check: Callable[[], None],
) -> Iterator[Model]:
    """By any solver, on any engine."""
    shown = None if atoms is None else {*atoms, *map(negate, atoms)}
    untried: list[int] = []
    while True:
        if (model := solve(path).model) is not None:
            model = model if shown is None else model & shown
            decisions = _decisions(engine, path, model, check)
            untried += range(len(path), len(path) + len(decisions))
            path += decisions
            yield model
        if not untried:
            return
        place = untried.pop()
        path[place:] = [negate(path[place])]


def _decisions(
    engine: Engine, path: list[Literal], model: Model, check: Callable[[], None]
) -> list[Literal]:
    """The literals of a model that the path and the earlier ones do not propagate to."""
    placed = [literal for literal in dict.fromkeys(path) if not engine.value(literal)]
    decisions = []
    with uncounted(engine):
        try:
            engine.switch(assume=placed)
            for literal in sorted(model - engine.labels(), key=str):
                check()
                if not engine.value(literal):
                    decisions.append(literal)
                    engine.switch(assume=[literal])
        finally:
            assumed = engine.assumptions
            engine.switch(retract=[each for each in [*placed, *decisions][::-1] if each in assumed])
    return decisions


def with_free_atoms(models: Iterator[Model], atoms: list[Literal]) -> Iterator[Model]:
    """An atom that nothing in force mentions is in no model, and can take either value."""
    free: list[Any] | None = None
    for model in models:
        if free is None:
            free = [(x, negate(x)) for x in atoms if x not in model and negate(x) not in model]
        yield from map(model.union, product(*free)) if free else [model]
