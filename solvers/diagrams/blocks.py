"""A compiled region, and the three things that a step asks of it.

Each answer is a diagram over modes and hubs alone. `readings` has a value for each of the block's
observables, with `ANY` for one that is not read. Commands and observables are numbered together, in
the model's order, and a command that is left out is idle.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import attrs

from tms.models.behaviour import Behaviour

from .elimination import Elimination
from .store import ANY, FALSE, TRUE, DiagramStore, TooWideError


class Variable(NamedTuple):
    level: int
    arity: int


class Part(NamedTuple):
    """A component. The level after that of its mode is left free."""

    name: str
    level: int
    behaviour: Behaviour


class Count(NamedTuple):
    """Which values a variable can have given the earlier ones, and so how many."""

    observable: Variable
    allowed: int
    diagram: int
    needs: frozenset[int]  # the levels of the earlier ones that `allowed` tests


def tally(store: DiagramStore, diagram: int, variable: Variable) -> int:
    """For how many values of the variable the diagram holds."""
    each = [store.given(diagram, {variable.level: value}) for value in range(variable.arity)]
    return reduce(store.plus, each, FALSE)


def _bearing(
    store: DiagramStore, diagram: int, factors: dict[int, set[int]], unread: set[int]
) -> int:
    """Where it can hold together with the factors that unread variables connect it to."""
    reached, found = unread & store.support(diagram), {diagram: None}
    while new := [each for each in factors if each not in found and reached & factors[each]]:
        found.update(dict.fromkeys(new))
        reached.update(*map(factors.__getitem__, new))
    return Elimination(store, found, reached).take_all(reached).whole()


@attrs.define(eq=False)
class Block:
    """Blocks are numbered so that all those below one follow it, up to `end`."""

    parts: list[Part]
    observables: dict[int, Variable]  # by rising number
    commands: dict[int, list[int]]  # the levels of each, since every vertex has a copy of its own
    outputs: list[Variable]
    input: Variable | None = None
    parent: int | None = None
    end: int = 0
    is_wide: bool = False  # too wide to compile, so that it has none of the following
    factors: list[int] = attrs.Factory(list)  # together, all that the block says, without its wires
    hard: list[int] = attrs.Factory(list)  # wires that are still in them, as if never read
    possible: int = TRUE  # of a head: what they say of modes and hubs while commands are idle
    guards: list[int] = attrs.Factory(list)  # of all parts: where each holds whatever is hidden
    bare_guards: list[int] = attrs.Factory(list)  # where it does by the commands alone
    counts: list[Count] = attrs.Factory(list)
    watched: list[int] = attrs.Factory(list)  # the places of the observables that guards test
    has_open_guards: bool = False  # they test a hard wire
    felt: frozenset[int] = frozenset()  # commands that the factors test

    def _by_level(self, readings: Sequence[int]) -> dict[int, int]:
        if self.is_wide:
            raise TooWideError
        read = {each.level: v for each, v in zip(self.observables.values(), readings, strict=True)}
        return dict.fromkeys(self.hard, ANY) | read

    def _issued(self, commands: Mapping[int, int]) -> dict[int, int]:
        return {at: commands.get(c, 0) for c, levels in self.commands.items() for at in levels}

    def _worlds(
        self, store: DiagramStore, commands: Mapping[int, int], values: dict[int, int]
    ) -> Elimination:
        """With the commands and readings put in, and the other observables taken out."""
        unread = {level for level, value in values.items() if value == ANY}
        known = self._issued(commands) | {at: v for at, v in values.items() if v != ANY}
        return Elimination(store, store.each_given(self.factors, known), unread).take_all(unread)

    def fitting(self, store: DiagramStore, readings: Sequence[int]) -> int:
        """The states that are consistent with the readings."""
        return self._worlds(store, {}, self._by_level(readings)).whole()

    def alternatives(self, store: DiagramStore, readings: Sequence[int]) -> list[int]:
        """For each reading: how many values fit the state and the earlier readings."""
        values = self._by_level(readings)
        read = {level: value for level, value in values.items() if value != ANY}
        unread = values.keys() - read.keys()
        ready = [
            c.diagram
            for c in self.counts
            if c.observable.level in read and unread.isdisjoint(c.needs)
        ]
        found = store.each_given(ready, read)
        earlier: dict[int, set[int]] = {}  # what is known of the unread, with the levels it tests
        for (level, arity), allowed, _, needs in self._open_counts(unread):
            allowed = store.given(allowed, {at: read[at] for at in needs - unread})
            if level in read:
                choices = _bearing(store, allowed, earlier, unread)
                found.append(tally(store, choices, Variable(level, arity)))
                allowed = store.given(allowed, {level: read[level]})
            if tested := unread & store.support(allowed):
                earlier[allowed] = tested
        return found

    def _open_counts(self, unread: set[int]) -> list[Count]:
        """Of the readings that depend on something unread, and of all that they so depend on."""
        found, needed = [], set[int]()
        for each in reversed(self.counts if unread else ()):
            level = each.observable.level
            if level in needed or (level not in unread and not unread.isdisjoint(each.needs)):
                found.append(each)
                needed |= each.needs & unread
        return found[::-1]

    def bearing(self, commands: Mapping[int, int], readings: Sequence[int]) -> tuple[int, ...]:
        """Those of the readings that `entailed` depends on."""
        watched = tuple([readings[place] for place in self.watched])
        is_plain = (
            ANY not in watched and not self.has_open_guards and self.felt.isdisjoint(commands)
        )
        return watched if is_plain else tuple(readings)

    def entailed(
        self, store: DiagramStore, commands: Mapping[int, int], readings: Sequence[int]
    ) -> list[int]:
        """By guard, the states that entail it, among those that fit the readings."""
        values = self._by_level(readings)
        read = {level: value for level, value in values.items() if value != ANY}
        issued = self._issued(commands)
        if not self.felt.isdisjoint(commands):
            refuted = store.negation(self._worlds(store, commands, values).whole())
            if store.both(refuted, self.fitting(store, readings)):
                return self._despite_conflicts(store, issued, read)
        guards = store.each_given(self.guards, issued | read)
        if not self.has_open_guards and all(readings[place] != ANY for place in self.watched):
            return guards
        return list(map(self._worlds(store, commands, values).entailing, guards))

    def _despite_conflicts(
        self, store: DiagramStore, issued: dict[int, int], read: dict[int, int]
    ) -> list[int]:
        """A reading is left out in the states where the commands and those kept contradict it.

        A state that the commands contradict by themselves entails only what they do.
        """
        levels = {*self.hard, *(each.level for each in self.observables.values())}
        worlds = Elimination(store, factors := store.each_given(self.factors, issued), levels)
        possible = worlds.take_all(levels).whole()
        for level, arity in [each for each in self.observables.values() if each.level in read]:
            shown = store.equals(level, arity, read[level])
            factors.append(store.either(shown, store.negation(worlds.allowing(shown))))
            worlds = Elimination(store, factors, levels).take_all(levels)
        guards, bare = (store.each_given(each, issued) for each in (self.guards, self.bare_guards))
        return [
            store.either(plain, store.both(possible, worlds.entailing(guard)))
            for guard, plain in zip(guards, bare, strict=True)
        ]
