"""Compiles one region to a block: lines it up, gives its variables levels, and eliminates wires."""

from __future__ import annotations

from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain, starmap

from tms import Formula
from tms.models.behaviour import Behaviour
from tms.models.model import Term

from .blocks import Block, Count, Part, Variable, tally
from .elimination import Elimination
from .formulas import Translator
from .layout import Region
from .limits import EAGERNESS, EASY, MOST_WORK, WORK_EACH
from .ordering import line_up
from .store import ANY, FALSE, TRUE, DiagramStore, TooWideError
from .wiring import Vertex, Wiring, conjuncts_of, terms_in


class Compiler:
    """`above` has the level of the hub that the region takes in. The others come from `fresh`."""

    def __init__(
        self,
        store: DiagramStore,
        wiring: Wiring,
        region: Region,
        above: Mapping[Term, int],
        fresh: Iterator[int],
        numbers: Mapping[str, int],
    ) -> None:
        self._store, self._wiring, self._fresh, self._numbers = store, wiring, fresh, numbers
        self.levels = dict(above)
        self.block = Block([], {}, {}, [])
        self._work = MOST_WORK + WORK_EACH * len(region.vertices)
        line = line_up(region.vertices)
        # A wire stands with its narrowest user: each input of a vote beside its driver.
        self._homes: dict[Vertex, list[Term]] = defaultdict(list)
        placed = set(above)
        for vertex in sorted(line, key=lambda vertex: len(vertex.wires)):
            self._homes[vertex] = [w for w in vertex.wires if not w.is_mode and w not in placed]
            placed.update(vertex.wires)
        self._behaviours: dict[Vertex, Part] = {}
        self._line = {vertex: self._declare(vertex) for vertex in line}
        self.block.observables = dict(sorted(self.block.observables.items()))
        self.block.outputs = [self.variable(hub) for hub in region.outputs]
        hubs = {*above, *region.outputs}
        self._hidden = {at for w, at in self.levels.items() if not w.is_mode and w not in hubs}
        self._observed = {each.level for each in self.block.observables.values()}
        self._commanded = {level for levels in self.block.commands.values() for level in levels}

    def variable(self, term: Term) -> Variable:
        return Variable(self.levels[term], len(self._wiring.model.domain(term)))

    def _declare(self, vertex: Vertex) -> Translator:
        wiring, block, part = self._wiring, self.block, None
        formulas: list[Formula] = vertex.constraints
        if (name := vertex.component) is not None:
            behaviour = Behaviour(wiring.model, name)
            formulas = [*wiring.model.components[name].modes.values(), *behaviour.guards]
        named = dict.fromkeys([*map(wiring.leader, terms_in(formulas)), *vertex.wires])
        commands = {term: next(self._fresh) for term in named if wiring.is_command(term)}
        for term, level in commands.items():
            block.commands.setdefault(self._numbers[term.name], []).append(level)
        if name is not None:
            part = self._behaviours[vertex] = Part(name, next(self._fresh), behaviour)
            self.levels[Term(name, True)] = part.level
            block.parts.append(part)
            next(self._fresh)
        for wire in self._homes[vertex]:
            self.levels[wire] = next(self._fresh)
            for reader in wiring.observables.get(wire, ()):
                arity = len(wiring.model.observables[reader])
                block.observables[self._numbers[reader]] = Variable(next(self._fresh), arity)
        return Translator(
            self._store, wiring.model, partial(self._has, ChainMap(commands, self.levels))
        )

    def _has(self, levels: Mapping[Term, int], term: Term, place: int) -> int:
        wiring = self._wiring
        if (term := wiring.leader(term)) in wiring.fixed:
            return TRUE if wiring.fixed[term] == place else FALSE
        return self._store.equals(levels[term], len(wiring.model.domain(term)), place)

    def compile(self, counts_values: bool) -> None:
        """Leaves only the block's own diagrams in the store."""
        store, block, base = self._store, self.block, len(self._store)
        try:
            store.allow(self._work)
            rules = [rule for vertex in self._line for rule in self._rules(vertex)]
            wires = self._without_easy_wires(rules)
            block.factors, block.hard = (
                list(wires.factors),
                sorted(self._hidden - wires.buckets.keys()),
            )
            if block.hard:  # it is wide if they are still too hard with readings, whichever
                store.allow(self._work)
                block.fitting(store, [0] * len(block.observables))
            store.allow(self._work)
            self._add_guards(wires)
            if counts_values or block.outputs:
                self._add_counts(counts_values)
        except TooWideError:
            store.release(base, [])
            block.is_wide = True
            return
        counts = [diagram for each in block.counts for diagram in (each.allowed, each.diagram)]
        own = [block.possible, *block.factors, *block.guards, *block.bare_guards, *counts]
        new = dict(zip(own, store.release(base, own), strict=True))
        block.possible = new[block.possible]
        for diagrams in block.factors, block.guards, block.bare_guards:
            diagrams[:] = map(new.__getitem__, diagrams)
        block.counts = [
            c._replace(allowed=new[c.allowed], diagram=new[c.diagram]) for c in block.counts
        ]

    def _without_easy_wires(self, rules: list[int]) -> Elimination:
        wires = Elimination(self._store, rules, self._hidden | self._observed)
        self._store.allow(EAGERNESS * self._work)
        for level in wires.in_turn(self._hidden):
            with suppress(TooWideError):
                wires.take(level, EASY)
        return wires

    def _rules(self, vertex: Vertex) -> Iterator[int]:
        """What the vertex asks of its wires, by conjunct, and that observables show them."""
        store, translator, wiring = self._store, self._line[vertex], self._wiring
        yield from map(translator.of, vertex.constraints)
        if (name := vertex.component) is not None:
            for place, formula in enumerate(wiring.model.components[name].modes.values()):
                elsewhere = store.negation(translator.has(Term(name, True), place))
                yield from (
                    store.either(elsewhere, translator.of(f)) for f in conjuncts_of(formula)
                )
        for wire in self._homes[vertex]:
            for reader in wiring.observables.get(wire, ()):
                level, arity = self.block.observables[self._numbers[reader]]
                pairs = [
                    (translator.has(wire, p), store.equals(level, arity, p)) for p in range(arity)
                ]
                yield store.any(starmap(store.both, pairs))

    def _add_guards(self, wires: Elimination) -> None:
        store, block = self._store, self.block
        for vertex, part in self._behaviours.items():
            for guard in map(self._line[vertex].of, part.behaviour.guards):
                block.guards.append(wires.entailing(guard))
                free = dict.fromkeys(store.support(guard) - self._commanded, ANY)
                block.bare_guards.append(store.negation(store.given(store.negation(guard), free)))
        tested, felt = (
            set().union(*map(store.support, each)) for each in (block.guards, block.factors)
        )
        observables = enumerate(block.observables.values())
        block.watched = [place for place, each in observables if each.level in tested]
        block.has_open_guards = not tested.isdisjoint(block.hard)
        block.felt = frozenset(
            c for c, levels in block.commands.items() if felt.intersection(levels)
        )

    def _add_counts(self, counts_values: bool) -> None:
        """From the last observable to the first, so that each bucket knows only of earlier ones."""
        store, block, idle = self._store, self.block, dict.fromkeys(self._commanded, 0)
        free = self._observed | {*block.hard}
        observed = Elimination(store, store.each_given(block.factors, idle), free)
        hard = (Variable(level, 0) for level in observed.in_turn(block.hard))
        for each in chain(reversed(block.observables.values()), hard):
            observed.take(each.level)
            allowed = observed.bucket(each.level)
            needs = frozenset(free & store.support(allowed) - {each.level})
            block.counts += [
                Count(each, allowed, tally(store, allowed, each), needs)
            ] * counts_values
        block.counts.reverse()
        block.possible = observed.whole() if block.outputs else TRUE

    def determines_outputs(self) -> bool:
        """Whether a state and the hub above leave each hub one value, whatever is commanded."""
        store, block, base = self._store, self.block, len(self._store)
        if block.is_wide or not block.outputs:
            return not block.is_wide
        store.allow(self._work)
        free = self._observed | self._commanded | {*block.hard}
        try:
            possible = Elimination(store, block.factors, free).take_all(free).whole()
            for hub in block.outputs:
                others = {each.level: ANY for each in block.outputs if each != hub}
                if store.greatest(tally(store, store.given(possible, others), hub)) > 1:
                    return False
        except TooWideError:
            return False
        finally:
            store.release(base, [])
        return True
