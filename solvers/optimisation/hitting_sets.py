"""Minimal hitting sets of sets that arrive one by one: the *map* of MARCO.

To list the minimal cores of some members, leave out a hitting set of the cores that are known. What
is left either has a new core, or has a model. Then the hitting set is a correction, and is blocked.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from typing import Generic, TypeVar

from ..sat.budget import Budget
from .oracle import Oracle

_T = TypeVar("_T", bound=Hashable)


class MinimalHittingSets(Generic[_T]):
    """Each member has an atom, which is true if it is not in the hitting set."""

    def __init__(self, members: list[_T]) -> None:
        self._members = members

    @cached_property
    def _atoms(self) -> dict[_T, int]:
        return {member: atom for atom, member in enumerate(self._members, 1)}

    @cached_property
    def _oracle(self) -> Oracle:
        return Oracle()

    def hit(self, members: Iterable[_T]) -> None:
        """Every later answer has one of these."""
        self._oracle.add([sorted(-self._atoms[member] for member in members)])

    def block(self, members: Collection[_T]) -> None:
        """No later answer has all of these."""
        self._oracle.add([sorted(map(self._atoms.__getitem__, members))])

    def find(self, budget: Budget) -> set[_T] | None:
        """None if there is none left."""
        budget.check()
        if "_oracle" not in vars(self):  # a search for one core needs no more
            return set()
        oracle, taken = self._oracle, []
        oracle.engine.assume_exactly(list(self._atoms.values()))
        while (core := oracle.core(budget)) is not None:
            if not core:
                return None
            taken.append(max(core))
            oracle.engine.retract(taken[-1])
        for atom in taken[:-1]:
            oracle.engine.assume(atom)
            if oracle.core(budget) is None:
                taken.remove(atom)
            else:
                oracle.engine.retract(atom)
        return {self._members[atom - 1] for atom in taken}
