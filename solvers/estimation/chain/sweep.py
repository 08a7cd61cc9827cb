"""Multiplies a chain by a decision diagram, which is all that a step does.

The product's hidden states are *rows*: a node of the diagram with an old hidden state. A pass
forwards finds the rows that can be reached, with their masses. A pass backwards works out each
row's future, and merges the rows whose futures are alike.

A state that leads the diagram to FALSE is dropped, and one that leads it to n counts 1/n. On the
level after a component's mode, a diagram may test the *outcome* of that component's guards. A
`Rule` says what becomes of the component under each outcome.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import cython

from tms.models.behaviour import Local

from ...diagrams.store import TRUE, TooWideError
from ..limits import FEW, LEAST, MOST_ROWS, NEGLIGIBLE, SMALL

if not cython.compiled:
    from math import inf as INFINITY
    from math import log
    from math import log as wide_log

    from tms.kernel.native import Vector

    from ...diagrams.store import DiagramStore
    from .merging import Merger
    from .records import Arc, Effect, Entry, Layer, Member, Row, combined, possible
    from .sites import Site, mirrored, rebased

Change = tuple[Local, float, float, bool]  # a next state, its chance, its cost, and if by a fault


class Rule:
    """`changes` gives what can become of a local state under each of so many outcomes."""

    def __init__(self, changes: Callable[[Local, int], Iterable[Change]], outcomes: int) -> None:
        self.changes, self.outcomes = changes, outcomes
        self._transfers: dict[tuple[Local, ...], Transfer] = {}

    def on(self, states: tuple[Local, ...]) -> Transfer:
        if states not in self._transfers:
            if len(self._transfers) * len(states) > SMALL * SMALL:
                self._transfers.clear()
            self._transfers[states] = Transfer(self, states)
        return self._transfers[states]


class Transfer:
    """A rule as a table, for the states of one site."""

    states: tuple[Local, ...]  # afterwards
    outcomes: int
    span: int  # more than any effect's `fault`
    starts: Vector[int]  # by old state and outcome
    effects: Vector[Effect]

    def __init__(self, rule: Rule, states: tuple[Local, ...]) -> None:
        self.outcomes, self.span = rule.outcomes, 1
        table = [list(rule.changes(s, outcome)) for s in states for outcome in range(self.outcomes)]
        self.states = tuple(sorted({change[0] for changes in table for change in changes}))
        places = {state: place for place, state in enumerate(self.states)}
        self.starts.try_push(0)
        for changes in table:
            for state, chance, cost, is_fault in changes:
                fault = state[0] + 1 if is_fault else 0
                self.effects.try_push(Effect(places[state], fault, chance, cost))
                self.span = max(self.span, self.effects.back().fault + 1)
            self.starts.try_push(self.effects.size())


Rules = Sequence[Rule | None]  # by site, or none at all


def _transfers(chain: list[Site], rules: Rules) -> list[Transfer | None]:
    transfers: list[Transfer | None] = [None] * len(chain)
    for place, rule in enumerate(rules):
        transfers[place] = rule.on(chain[place].states) if rule else None
    return transfers


class Sweep:
    store: DiagramStore
    merger: Merger
    sums: bool
    width: int  # groups that a place can always have
    work: float  # and it can have more, up to this many comparisons of entries
    is_whole: bool  # the chain has so few states that no merge need ever be forced
    is_bloated: bool  # so one was left out, or a place has far more groups than ways to go on
    few: int  # groups that are kept apart for any difference at all
    negligible: float  # what a merge beyond those may misplace, without need
    weight: float  # the logarithm of what the last product summed to, before it was normalised
    layers: Vector[Layer]  # one before each site, and one at the end
    nodes: Vector[int]
    rows: Vector[Row]  # by layer, node and hidden state
    arc_starts: Vector[int]  # by layer, node and local state
    arcs: Vector[Arc]
    effects: Vector[Effect]
    constants: Vector[int]  # by value: its place among the nodes of the newest layer, plus 1
    live: Vector[int]  # the rows that are being merged

    def __init__(self, store: DiagramStore, sums: bool, width: int) -> None:
        self.store, self.merger, self.sums, self.width = store, Merger(sums), sums, width
        self.few, self.negligible, self.work = FEW, NEGLIGIBLE, 0.0

    def chance(self, chain: list[Site], diagram: int, rules: Rules = ()) -> float:
        """The `weight` that the product would have."""
        is_possible = self._forwards(chain, diagram, _transfers(chain, rules))
        return self.weight if is_possible else -INFINITY

    def multiply(
        self,
        chain: list[Site],
        diagram: int,
        rules: Rules = (),
        step: int = 0,
        is_thorough: bool = False,
    ) -> list[Site] | None:
        """None if no state is left. Unless thorough, it merges only where the diagram splits."""
        transfers = _transfers(chain, rules)
        if not self._forwards(chain, diagram, transfers):
            return None
        return self._rebuilt(chain, transfers, step, self.few, is_thorough)

    def compress(self, chain: list[Site], is_eager: bool = False) -> list[Site]:
        """Merge hidden states whose pasts are alike. If eager, not even a few stay for nothing."""
        if max([site.rights for site in chain], default=1) == 1:
            return chain
        turned, transfers = mirrored(chain, self.sums), _transfers(chain, ())
        self._forwards(turned, TRUE, transfers)
        return mirrored(
            self._rebuilt(turned, transfers, 0, 0 if is_eager else self.few, True), self.sums
        )

    def _forwards(self, chain: list[Site], diagram: int, transfers: list[Transfer | None]) -> bool:
        self.layers.clear()
        self.nodes.clear()
        self.rows.clear()
        self.arc_starts.clear()
        self.arcs.clear()
        self.effects.clear()
        self.weight = 0.0
        self.layers.try_push(Layer(0, 1, 0, 1, 0))
        self.nodes.try_push(diagram)
        self.rows.try_push(Row(1, 0, 0, 0, 0, -1))
        for place in range(len(chain)):
            self.store.budget.check()
            site = chain[place]
            self._open(site, transfers[place])
            if not self._flow(site):
                return False
        if diagram:
            self._close()
        return diagram != 0

    def _open(self, site: Site, transfer: Transfer | None) -> int:
        """The arcs from the newest layer, and the layer that they lead to."""
        store, layer, level = self.store, self.layers.back(), site.level
        self.layers.try_push(Layer(self.nodes.size(), 0, self.rows.size(), site.rights, 0))
        store.begin()
        self.constants.clear()
        for node in range(layer.nodes):
            is_live = False
            for left in range(layer.width):
                is_live |= self.rows[layer.first_row + node * layer.width + left].cost < INFINITY
            for state in range(len(site.states)):
                self.arc_starts.try_push(self.arcs.size())
                child = store.child(self.nodes[layer.first_node + node], level, site.modes[state])
                if not is_live:
                    continue
                if store.level(child) != level + 1:
                    self._arc(child, transfer, state, 0)
                    continue
                for outcome in range(store.arity(child)):
                    self._arc(store.child(child, level + 1, outcome), transfer, state, outcome)
        self.arc_starts.try_push(self.arcs.size())
        self.layers.at(self.layers.size() - 1).first_arc = self.arc_starts.size()
        return 0

    def _arc(self, child: int, transfer: Transfer | None, state: int, outcome: int) -> int:
        if not child:
            return 0
        layer, is_constant = self.layers.at(self.layers.size() - 1), self.store.is_constant(child)
        if is_constant:
            self.constants.try_pad(child + 1)
        number = self.constants[child] - 1 if is_constant else self.store.image(child)
        if number < 0:
            number = layer.nodes
            layer.nodes += 1
            self.nodes.try_push(child)
            if is_constant:
                self.constants[child] = number + 1
            else:
                self.store.set_image(child, number)
        arc = Arc(number, self.effects.size(), 0, 0, INFINITY)
        if transfer is None:
            self.effects.try_push(Effect(state, 0, 1, 0))
        else:
            first = transfer.starts[state * transfer.outcomes + outcome]
            count = transfer.starts[state * transfer.outcomes + outcome + 1] - first
            self.effects.try_extend(transfer.effects.data() + first, count)
        arc.end = self.effects.size()
        for place in range(arc.first, arc.end):
            arc.chance = combined(self.sums, arc.chance, self.effects[place].chance)
            arc.cost = min(arc.cost, self.effects[place].cost)
        self.arcs.try_push(arc)
        return 0

    def _flow(self, site: Site) -> bool:
        """Carry the masses to the newest layer. False if none arrives."""
        layer, ahead = self.layers[self.layers.size() - 2], self.layers.back()
        if ahead.nodes > (MOST_ROWS - self.rows.size()) // ahead.width:
            raise TooWideError
        for _ in range(ahead.nodes * ahead.width):
            self.rows.try_push(Row(0, 0, INFINITY, INFINITY, 0, -1))
        for node in range(layer.nodes):
            starts = self.arc_starts.data() + layer.first_arc + node * len(site.states)
            for left in range(layer.width):
                row = self.rows.at(layer.first_row + node * layer.width + left)
                if row.cost == INFINITY:
                    continue
                for place in range(site.starts[left], site.starts[left + 1]):
                    entry = site.entries.at(place)
                    for number in range(starts[entry.state], starts[entry.state + 1]):
                        arc = self.arcs.at(number)
                        to = self.rows.at(ahead.first_row + arc.node * ahead.width + entry.right)
                        to.mass = combined(self.sums, to.mass, row.mass * entry.chance * arc.chance)
                        to.cost = min(to.cost, row.cost + entry.cost + arc.cost)
        total = 0.0
        for place in range(ahead.first_row, self.rows.size()):
            if self.rows[place].cost < INFINITY:
                total = combined(self.sums, total, possible(self.rows[place].mass))
        if not total:
            return False
        for place in range(ahead.first_row, self.rows.size()):
            self.rows.at(place).mass = possible(self.rows[place].mass / total)
        self.weight += wide_log(total)
        return True

    def _close(self) -> int:
        """At the end of the line, every node is a constant."""
        layer, total = self.layers.back(), 0.0
        for node in range(layer.nodes):
            row, count = self.rows.at(layer.first_row + node), self.nodes[layer.first_node + node]
            if row.cost < INFINITY:
                row.likelihood, row.onward, row.group = 1.0 / count, log(count), 0
                total = combined(self.sums, total, row.mass * row.likelihood)
        self.weight += wide_log(total)
        return 0

    def _rebuilt(
        self,
        chain: list[Site],
        transfers: list[Transfer | None],
        step: int,
        few: int,
        is_thorough: bool,
    ) -> list[Site]:
        result, rights, self.is_bloated = list(chain), 1, False
        for place in range(len(chain) - 1, -1, -1):
            self.store.budget.check()
            site = self._backwards(
                place, chain[place], transfers[place], step, few, is_thorough, rights
            )
            result[place], rights = site, site.width()
            ways = len(site.states) * site.rights
            self.is_bloated |= self.is_whole and rights > self.width and rights > 2 * ways
        if self.is_bloated:
            turned = rebased(mirrored(rebased(result, self.sums), self.sums), self.sums)
            return mirrored(turned, self.sums)
        return result

    def _backwards(
        self,
        place: int,
        site: Site,
        transfer: Transfer | None,
        step: int,
        few: int,
        is_thorough: bool,
        rights: int,
    ) -> Site:
        """The new site. The rows of the layer after it have their groups."""
        layer, merger = self.layers[place], self.merger
        states, span = (site.states, 1) if transfer is None else (transfer.states, transfer.span)
        draft = built = merger.draft
        draft.reset(len(states), rights)
        self.live.clear()
        total = most = 0.0
        for number in range(layer.nodes * layer.width):
            row = self.rows.at(layer.first_row + number)
            if row.cost < INFINITY:
                self._draft_row(place, site, number // layer.width, number % layer.width, span)
                row.likelihood = draft.end_row()
            if row.likelihood:
                row.onward, row.group = draft.least, self.live.size()
                self.live.try_push(layer.first_row + number)
                total = combined(self.sums, total, possible(row.mass * row.likelihood))
                most = max(most, row.likelihood)
        merger.members.clear()
        for number in range(self.live.size()):
            row = self.rows.at(self.live[number])
            mass = max(row.mass * row.likelihood / total, LEAST)
            merger.members.try_push(Member(mass, row.cost + row.onward, 0, 0, 0))
            row.likelihood /= most
        if self.live.size() > 1 and (is_thorough or layer.nodes > 1):
            groups = max(self.width, min(self.work / draft.entries.size(), self.live.size()))
            if not merger.cluster(len(states), int(groups), few, self.negligible) and self.is_whole:
                self.is_bloated = True
                return built.finish(site.level, states, site.routes, span, step)
            merger.merge(len(states))
            built = merger.merged
            for number in range(self.live.size()):
                row = self.rows.at(self.live[number])
                row.group, row.doubt = merger.members[number].group, merger.doubt(number)
        return built.finish(site.level, states, site.routes, span, step)

    def _draft_row(self, place: int, site: Site, node: int, left: int, span: int) -> int:
        draft, ahead = self.merger.draft, self.layers[place + 1]
        starts = self.arc_starts.data() + self.layers[place].first_arc + node * len(site.states)
        for old in range(site.starts[left], site.starts[left + 1]):
            entry = site.entries.at(old)
            for number in range(starts[entry.state], starts[entry.state + 1]):
                arc = self.arcs.at(number)
                to = self.rows.at(ahead.first_row + arc.node * ahead.width + entry.right)
                for each in range(arc.first, arc.end if to.group >= 0 else 0):
                    effect = self.effects.at(each)
                    route, cost = entry.route * span + effect.fault, entry.cost + effect.cost
                    doubt = entry.doubt + to.doubt
                    new = Entry(effect.state, to.group, route, 0, cost + to.onward, doubt)
                    draft.add(new, to.likelihood * entry.chance * effect.chance)
        return 0
