"""Best-first search over named choices: the public form of astar.py."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from typing import TypeVar

from tms import UsageError

from .astar import BestFirst, Space, bits_of, cost_of

_K = TypeVar("_K", bound=Hashable)
_V = TypeVar("_V", bound=Hashable)


def best_first(
    choices: Mapping[_K, Mapping[_V, float]],
    test: Callable[[dict[_K, _V]], Collection[_K] | None],
) -> Iterator[tuple[dict[_K, _V], float]]:
    """The assignments that pass `test`, lazily, by falling product of their options' weights.

    `test` returns None to accept an assignment. To reject it, it returns a conflict: some choices
    whose values are enough to fail, such as those in an engine's `conflict().assumptions`.
    """
    if not all(0 <= weight < math.inf for each in choices.values() for weight in each.values()):
        raise UsageError("a weight must be a finite number that is not negative")
    named = [(key, value) for key in choices for value in choices[key] if choices[key][value]]
    bits = {option: 1 << i for i, option in enumerate(named)}
    options: dict[_K, list[tuple[int, int]]] = {key: [] for key in choices}
    for (key, value), bit in bits.items():
        options[key].append(((cost_of(choices[key][value]) << len(named)) + bit, bit))
    if not all(options.values()):
        return

    def decode(assignment: int) -> dict[_K, _V]:
        return dict(named[bit.bit_length() - 1] for bit in bits_of(assignment))

    def failing(assignment: int) -> int | None:
        values = decode(assignment)
        conflict = test(dict(values))
        return None if conflict is None else sum({bits[key, values[key]] for key in conflict})

    by_choice = {key: sum(bit for _, bit in each) for key, each in options.items()}
    alternatives = {bit: by_choice[key] for (key, _), bit in bits.items()}
    search = BestFirst(Space(options.values()), alternatives, failing)
    while search.agenda:
        if (found := search.advance()) is not None:
            values = decode(found)
            yield values, math.prod(choices[key][value] for key, value in values.items())
