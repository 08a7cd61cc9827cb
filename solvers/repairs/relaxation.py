"""A copy of an engine on an oracle, on which its groups can be tried in and out of force.

Each group's clauses hold only where its *selector* is true, so trying a set of groups is a switch
of assumptions, and a lemma names the selectors that it needs. An assumption of the engine is its
own selector. The copy is kept from one query to the next, and copies only what is new.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import count, islice
from typing import Any, TypeVar
from weakref import WeakKeyDictionary, ref

from tms import TMS, Literal, UsageError, negate
from tms.kernel.arguments import collection

from ..optimisation.oracle import Oracle
from ..sat.budget import Budget
from ..sat.copying import Copier
from ..sat.results import Core, InterruptedSearchError
from ..sat.solver import CDCL
from .rotation import Rotation

_T = TypeVar("_T")
_SLACK = 50_000  # words out of force that are never worth a new copy
_BATCH = 10_000  # groups that are copied between two looks at the clock


class GuardedCopy:
    def __init__(self) -> None:
        self.oracle = Oracle()
        self.base = self.oracle.layer
        self.selectors: dict[int, int] = {}  # by serial
        self.copied: set[int] = set()  # the serials of groups that are here without a selector
        self.background: set[int] = set()  # those of them that are enabled
        self.cores: list[frozenset[int]] = []  # minimal ones, under this background

    def take_groups(
        self, copier: Copier, serials: dict[Hashable, int], budget: Budget
    ) -> list[int]:
        """Returns their selectors."""
        new = (name for name, serial in serials.items() if serial not in self.selectors)
        while guards := dict(zip(islice(new, _BATCH), self.oracle.fresh, strict=False)):
            self.selectors.update(
                zip(map(serials.__getitem__, guards), guards.values(), strict=True)
            )
            self.oracle.add(copier.clauses(guards), self.base)
            if len(guards) == _BATCH:
                budget.check()
        return list(map(self.selectors.__getitem__, serials.values()))

    def take_background(self, copier: Copier, serials: dict[Hashable, int]) -> None:
        wanted = set(serials.values())
        if wanted == self.background:
            return
        new = {name: serial for name, serial in serials.items() if serial not in self.copied}
        self.oracle.add_apart(
            {str(serial): copier.clauses({name: 0}) for name, serial in new.items()},
            enable=map(str, sorted(wanted - self.background)),
            disable=map(str, sorted(self.background - wanted)),
        )
        self.copied |= wanted
        self.background = wanted
        self.cores.clear()


_IDLE: WeakKeyDictionary[TMS, GuardedCopy] = WeakKeyDictionary()


class Relaxation:
    """What was in force at one moment. It has the copy to itself until its results end."""

    def __init__(
        self,
        engine: TMS,
        background: Collection[Hashable],
        budget: Budget,
        extra: Iterable[Literal] = (),
        narrow: bool = False,
    ) -> None:
        """If `narrow` and the labels conflict, only the groups behind that conflict are copied."""
        if not isinstance(engine, TMS):
            raise UsageError(f"expected a tms.TMS, not {type(engine).__name__}")
        fixed = list(filter(engine.is_enabled, collection(background, "background")))
        first = CDCL(engine).solve().core if narrow and not engine.consistent else None
        copier = Copier(engine)
        groups = copier.serials(first.groups if first else None)
        if first:
            groups = dict(sorted(groups.items(), key=lambda group: group[1]))
        for name in fixed:
            groups.pop(name, None)
        copy = _IDLE.pop(engine, None)
        if not copy or Copier(copy.oracle.engine).words() > 4 * copier.words() + _SLACK:
            copy = GuardedCopy()
        copy.take_background(copier, copier.serials(fixed))
        self._engine, self._budget = ref(engine), budget
        self.copy = copy
        self.oracle = copy.oracle
        self.groups: dict[int, Hashable] = {}
        self.is_whole = False  # if the time runs out first, `results` says so
        with suppress(InterruptedSearchError):
            self.groups = dict(zip(copy.take_groups(copier, groups, budget), groups, strict=True))
            self.is_whole = True
        assumed = {*first.assumptions} if first else {*engine.assumptions, *extra}
        self.assumptions = self._numbered(copier, assumed)
        self.selectors = [*self.groups, *self.assumptions]

    def _numbered(self, copier: Copier, given: set[Literal]) -> dict[int, Literal]:
        literals = sorted(given, key=str)
        numbers: dict[Literal, int] = {}
        unknown = count(2**40 + 1, 2)  # for atoms that the engine has not met
        for literal, number in zip(literals, copier.numbers(literals), strict=True):
            numbers[literal] = number or -numbers.get(negate(literal), 0) or next(unknown)
        return {number: literal for literal, number in numbers.items()}

    @cached_property
    def rotation(self) -> Rotation:
        """All selectors count in it at first."""
        groups = [*self.copy.base, *map(str, self.copy.background)]
        return Rotation(self.oracle.search, self._budget.over(groups), self.selectors)

    def named(self, selectors: Collection[int]) -> tuple[frozenset[Any], frozenset[Any]]:
        """As groups and assumptions."""
        groups, assumptions = (
            frozenset([names[each] for each in selectors if each in names])
            for names in (self.groups, self.assumptions)
        )
        return groups, assumptions

    def core(self, selectors: Collection[int]) -> Core:
        return Core(*self.named(selectors))

    def results(self, search: Iterator[_T], budget: Budget) -> Iterator[_T]:
        """The clock stops while the reader has control."""
        budget.pause()
        return self._results(search, budget)

    def _results(self, search: Iterator[_T], budget: Budget) -> Iterator[_T]:
        self.oracle.layer = self.oracle.new_layer()
        try:
            budget.resume()
            if not self.is_whole:
                raise budget.stopped()
            for result in search:
                budget.pause()
                yield result
                budget.resume()
        except (GeneratorExit, InterruptedSearchError):
            self._give_back()
            raise
        self._give_back()

    def _give_back(self) -> None:
        """Not after other errors, such as Ctrl-C, which may come between any two steps."""
        if (engine := self._engine()) is not None:
            self.oracle.drop_all_but(self.copy.base)
            _IDLE[engine] = self.copy
