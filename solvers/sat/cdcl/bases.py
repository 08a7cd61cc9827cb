"""A lemma's *basis*: the groups that it was derived from. It is in force exactly while they are.

A basis is an offset into one pool. A union that adds nothing to its largest part is that part,
so most lemmas share theirs.

The owner of a private engine can promise that some groups will leave only together. One of them,
the *anchor*, then stands for all, which keeps bases short.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import ENABLED, VACANT, Marks, Vector, Worklist
    from tms.kernel.network import Network


class Bases:
    pool: Vector[int]  # each basis as: size, note, state, groups...
    spare: Vector[int]  # the old pool, during a sweep
    serials: Vector[int]  # by group, as of the last `refresh`
    states: Vector[int]  # likewise; VACANT also if another group has taken the index since
    cited: Vector[int]  # by group: whether a basis holds it
    anchors: Vector[int]  # by group: the one that stands for it
    anchor: int  # for new groups, plus 1; with 0 each stands for itself
    members: Vector[int]  # of the union in progress
    included: Marks
    largest: int  # of its parts
    tick: int  # a basis notes the last union that took it in, or in a sweep `-new offset`

    def refresh(self, network: Network, touched: Worklist) -> bool:
        """Catch up with the engine. True means that some basis changed, and a sweep is due."""
        self.pool.pad(1)
        self.serials.pad(network.groups.size())
        self.states.pad(network.groups.size())
        self.cited.pad(network.groups.size())
        self.included.pad(network.groups.size())
        self.anchors.pad(network.groups.size())
        changed = False
        for i in range(touched.size()):
            index = touched.item(i)
            group = network.groups.at(index)
            state = group.state
            if group.serial != self.serials[index]:
                self.anchors[index] = self.anchor - 1 if self.anchor else index
            if self.cited[index]:
                if group.serial != self.serials[index]:
                    state = VACANT
                if state != self.states[index]:
                    changed = True
            self.serials[index] = group.serial
            self.states[index] = state
        return changed

    def begin(self) -> None:
        self.members.clear()
        self.included.clear()
        self.largest = 0
        self.tick += 1

    def include_group(self, group: int) -> None:
        if self.included.add(self.anchors[group]):
            self.members.push(self.anchors[group])

    def include_basis(self, basis: int) -> None:
        if self.pool[basis + 1] != self.tick:
            self.pool[basis + 1] = self.tick
            if not self.largest or self.size(basis) > self.size(self.largest):
                self.largest = basis
            for i in range(self.size(basis)):
                self.include_group(self.member(basis, i))

    def finish(self) -> int:
        """The union of all that was included since `begin`."""
        if self.largest and self.size(self.largest) == self.members.size():
            return self.largest
        basis = self.pool.size()
        self.pool.push(self.members.size())
        self.pool.push(0)
        self.pool.push(ENABLED)
        for i in range(self.members.size()):
            self.pool.push(self.members[i])
            self.cited[self.members[i]] = True
        return basis

    def size(self, basis: int) -> int:
        return self.pool[basis]

    def member(self, basis: int, i: int) -> int:
        return self.pool[basis + 3 + i]

    def state(self, basis: int) -> int:
        """ENABLED if all its groups are, otherwise DISABLED."""
        return self.pool[basis + 2]

    def begin_sweep(self) -> None:
        """Forget every basis that is not passed to `keep` next."""
        self.spare.swap(self.pool)
        self.pool.clear()
        self.pool.pad(1)
        self.tick = 0
        for index in range(self.cited.size()):
            self.cited[index] = False

    def keep(self, basis: int) -> int:
        """Its new offset, or 0 if one of its groups has been removed."""
        if self.spare[basis + 1] >= 0 and self.spare[basis + 2] != VACANT:
            state = ENABLED
            stop = basis + 3 + self.spare[basis]
            for i in range(basis + 3, stop):
                state = min(state, self.states[self.spare[i]])
            self.spare[basis + 1] = 0
            self.spare[basis + 2] = state
            if state != VACANT:
                moved = self.pool.size()
                self.pool.extend(self.spare.data() + basis, stop - basis)
                self.spare[basis + 1] = -moved
                for i in range(basis + 3, stop):
                    self.cited[self.spare[i]] = True
        return -self.spare[basis + 1]
