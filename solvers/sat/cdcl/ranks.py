"""Keeps the variables in force in a line along the signal flow, as groups come and go.

At first the line is *rough*: the variables as they came. Sorting reads every clause, which many
queries never repay, so it waits for the first conflicts. After that, variables that only new groups
have are sorted among themselves and go last, so a query pays for what was added. A gate that comes
after its readers is misplaced by that. So the whole is sorted again once it has grown by half, or
has changed and been searched for much longer than the sorting takes.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.flow import Flow
    from tms.kernel.native import ENABLED, Vector, Worklist, either
    from tms.kernel.network import Network

    from .samples import Samples


class Ranks:
    line: Vector[int]  # has every variable in force. An entry that is not at its rank is stale.
    of: Vector[int]  # by variable: its place in the line
    # By literal: about how many gates it takes to make it true. This is SCOAP (Goldstein).
    efforts: Vector[int]
    flow: Flow
    samples: Samples
    newest: Vector[int]  # the groups that came into force at the last update
    serials: Vector[int]  # by group: its serial, if it was in force at the last update
    sorted_words: int  # the size of the clauses when all were last sorted
    sorted_decisions: int  # the search's count then
    has_changed: bool  # since
    is_rough: bool

    def __init__(self) -> None:
        self.flow, self.samples = Flow(), Samples()
        self.is_rough = True

    def conflicts_due(self, network: Network) -> int:
        """In all, at which a rough line is sorted. Each may undo most of a first model."""
        is_waiting = self.is_rough and not network.is_in_order
        return 3 if is_waiting else 1 << 62

    def update(self, network: Network, touched: Worklist, decisions: int, conflicts: int) -> None:
        self.of.pad(network.vars.size())
        self.efforts.pad(network.values.size())
        self.serials.pad(network.groups.size())
        self.samples.begin(network.vars.size())
        self.newest.clear()
        words = network.arena.size() - network.dead_words
        has_grown = 2 * (words - self.sorted_words) > self.sorted_words
        worth = 20 if self.is_rough else 3  # of a decision, in words
        has_paid = self.has_changed and worth * (decisions - self.sorted_decisions) > words
        has_paid = (
            has_paid or conflicts >= self.conflicts_due(network)
        ) and not network.is_in_order
        is_whole = has_grown or has_paid
        if is_whole:
            self.sorted_words, self.sorted_decisions = words, decisions
            self.is_rough &= not has_paid
            self.line.clear()
        for i in range(network.groups.size() if is_whole else touched.size()):
            index = i if is_whole else touched.item(i)
            group = network.groups.at(index)
            serial = group.serial * (group.state == ENABLED)
            if not self.is_rough if is_whole else serial != self.serials[index]:
                self.flow.take(network, index)
                self.newest.push(index)
            self.serials[index] = serial
        for var in range(network.vars.size() if is_whole and self.is_rough else 0):
            self.of[var] = self.efforts[2 * var] = self.efforts[2 * var + 1] = var
            self.line.push(var)
        self.has_changed |= self.newest.size() > 0
        if is_whole:
            self.has_changed = self.is_rough
        self.flow.sort(network, False)
        for i in range(self.flow.order.size()):
            if self.flow.order[i] < 0:
                self.of[~self.flow.order[i]] = -1
        self._drop_stale(network)
        while self.flow.order.size():
            self._append(network, ~self.flow.order.pop())

    def _drop_stale(self, network: Network) -> None:
        """From the end, or from everywhere if they are many."""
        while self.line.size() and not self._is_live(network, self.line.size() - 1):
            self.line.pop()
        if self.line.size() > 2 * network.vars.size():
            kept = 0
            for place in range(self.line.size()):
                if self._is_live(network, place):
                    self.line[kept] = self.line[place]
                    self.of[self.line[kept]] = kept
                    kept += 1
            self.line.truncate(kept)

    def _is_live(self, network: Network, place: int) -> bool:
        var = self.line[place]
        return self.of[var] == place and network.usage.at(var).active > 0

    def _append(self, network: Network, var: int) -> None:
        """Its own clauses are next in the flow's order."""
        self.of[var] = self.line.size()
        self.line.push(var)
        self.samples.draw(var)
        efforts, order = self.efforts.data(), cython.address(self.flow.order)
        efforts[2 * var] = efforts[2 * var + 1] = 0
        while order.size() and order.back() > 0:
            clause = network.arena.clause(order.pop())
            own, total = 0, 1
            for i in range(clause.size):
                is_own = clause.lits[i] >> 1 == var
                own = either(is_own, clause.lits[i], own)
                total = min(total + either(is_own, 0, efforts[clause.lits[i] ^ 1]), 1 << 29)
            if not 0 < efforts[own] < total:
                efforts[own] = total
            self.samples.derive(var, clause)
