"""Edge-valued decision diagrams (Ciardo and Siminiceanu): a least cost for every state at once.

A function is an *edge*: a cost and the node that it leads to, in one integer. A state costs the sum
along its path, and the edge `NEVER` means that there is no way to it. Each node has an edge that
costs nothing, so equal functions are the same integer, and independent costs take one node each.
For "x costs 2, and y costs 5":

    (x) --false: 0--> (y) --false: 0--> end
        --true:  2-->     --true:  5-->

Sets and relations are those of a `DiagramStore`, over the same levels. No operation recurses.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import cython

from .store import UNKNOWN, DiagramStore, TooWideError

if not cython.compiled:
    from tms.kernel.native import INT_MAX, Vector

    from .records import Job

    _NODE_BITS, _NODES, _HALF = 24, (1 << 24) - 1, (1 << 31) - 1
    _IMAGE, _MINIMUM = 0, 1

NEVER, FREE = 0, 1  # the functions that allow no state, and all states at no cost
MOST_COST = 1 << 37  # of any path, so that an edge fits two integers of 31 bits


def cost_of(edge: int) -> int:
    """The least of any state."""
    return edge >> _NODE_BITS


class Costs:
    """`prices` has the cost of each value at some levels, where the first costs nothing.

    Each level of `primed` holds the next value of the variable on the level just above it.
    """

    store: DiagramStore
    levels: Vector[int]  # by node
    firsts: Vector[int]  # by node, in `edges`; one more ends the last
    edges: Vector[int]
    node_keys: DiagramStore  # these two serve only to number rows of integers
    job_keys: DiagramStore
    jobs: Vector[Job]
    agenda: Vector[int]
    pending: Vector[int]  # the edges of the node that is being made
    is_primed: Vector[int]  # by level
    first_prices: Vector[int]  # by level, in `prices`; 0 if it has none
    prices: Vector[int]

    def __init__(
        self,
        store: DiagramStore,
        prices: Mapping[int, Sequence[int]],
        primed: Iterable[int],
        depth: int,
    ) -> None:
        self.store, self.node_keys, self.job_keys = store, DiagramStore(), DiagramStore()
        self.levels.try_push(INT_MAX)
        self.levels.try_push(INT_MAX)
        self.firsts.try_pad(3)
        self.is_primed.try_pad(depth)
        self.first_prices.try_pad(depth)
        self.prices.try_pad(1)
        for level in primed:
            self.is_primed[level] = 1
        for level, own in prices.items():
            self.first_prices[level] = self.prices.size()
            for price in own:
                self.prices.try_push(price)

    def image(self, function: int, relation: int) -> int:
        """For each next state, the least cost and price of what the relation ties to it.

        So for a relation without primed levels, it is the least cost within that set.
        """
        found = self._image(function, relation)
        while self.agenda.size():
            number, waiting = self.agenda.back(), self.agenda.size()
            if self.jobs[number].result == UNKNOWN:
                self.store._spend()
                result = self._work(self.jobs[number])
                self.jobs.at(number).result = result
            if self.agenda.size() == waiting:
                self.agenda.pop()
        return self._image(function, relation) if found == UNKNOWN else found

    def cheapest(self, function: int, among: int) -> dict[int, int]:
        """By level, values of least cost and price within a set. Any will do at other levels."""
        store, values = self.store, {}
        while (level := min(self.levels[function & _NODES], store.level(among))) != INT_MAX:
            best, least = 0, NEVER
            for value in range(self._arity(function, among, level)):
                edge = self.image(
                    self._child(function, level, value), store.child(among, level, value)
                )
                edge = self._dearer(edge, self._price(level, value))
                if edge and (not least or edge < least):
                    best, least = value, edge
            values[level] = best
            function, among = self._child(function, level, best), store.child(among, level, best)
        return values

    def tidy(self, most: int) -> None:
        """Forget the results of operations, if there are more than so many."""
        if self.jobs.size() > most:
            self.job_keys = DiagramStore()
            self.jobs.clear()

    def _price(self, level: int, value: int) -> int:
        return self.prices[self.first_prices[level] + value] if self.first_prices[level] else 0

    def _dearer(self, edge: int, cost: int) -> int:
        return edge + cost * (_NODES + 1) if edge > 0 else edge

    def _child(self, edge: int, level: int, value: int) -> int:
        node = edge & _NODES
        if self.levels[node] != level:
            return edge
        return self._dearer(self.edges[self.firsts[node] + value], edge >> _NODE_BITS)

    def _arity(self, edge: int, diagram: int, level: int) -> int:
        node = edge & _NODES
        if self.levels[node] != level:
            return self.store.arity(diagram)
        return self.firsts[node + 1] - self.firsts[node]

    def _image(self, edge: int, relation: int) -> int:
        """This and `_minimum` give the result if it is known, and else put a job on the agenda."""
        if not edge or not relation:
            return 0
        if relation == 1:
            return edge - (edge & _NODES) + 1
        return self._dearer(self._request(_IMAGE, edge & _NODES, relation), edge >> _NODE_BITS)

    def _minimum(self, one: int, other: int) -> int:
        if not one or not other:
            return one + other
        one, other = min(one, other), max(one, other)
        if one & _NODES == other & _NODES or one & _NODES == 1:
            return one
        cost = one >> _NODE_BITS
        return self._dearer(self._request(_MINIMUM, one & _NODES, self._dearer(other, -cost)), cost)

    def _request(self, operation: int, left: int, right: int) -> int:
        key = self.job_keys
        key.pending.clear()
        key.pending.try_push(-1)
        key.pending.try_push(left)
        key.pending.try_push(right >> 31)
        key.pending.try_push(right & _HALF)
        number = key.number(operation)
        if number == self.jobs.size():
            self.jobs.try_push(Job(operation, left, right, UNKNOWN))
        if self.jobs[number].result == UNKNOWN:
            self.agenda.try_push(number)
        return self.jobs[number].result

    def _work(self, job: Job) -> int:
        """The result, unless it has to wait for other jobs."""
        store, waiting, is_image = self.store, self.agenda.size(), job.operation == _IMAGE
        below = store.level(job.right) if is_image else self.levels[job.right & _NODES]
        level = min(self.levels[job.left], below)
        if is_image:
            arity = self._arity(job.left, job.right, level)
        else:
            arity = self._arity(job.right if level == below else job.left, 0, level)
        self.pending.clear()
        for value in range(arity):
            left = self._child(job.left, level, value)
            if is_image:
                edge = self._image(left, store.child(job.right, level, value))
                self.pending.try_push(self._dearer(edge, self._price(level, value)))
            else:
                self.pending.try_push(self._minimum(left, self._child(job.right, level, value)))
        if self.agenda.size() > waiting:
            return UNKNOWN
        if not is_image or self.is_primed[level]:
            return self._made(level - is_image)
        least = 0
        for value in range(arity):
            if (least := self._minimum(least, self.pending[value])) == UNKNOWN:
                break
        return least

    def _made(self, level: int) -> int:
        """The edge to the one node with the pending edges, less the least of their costs."""
        least, is_same = 0, True
        for value in range(self.pending.size()):
            edge = self.pending[value]
            is_same &= edge == self.pending[0]
            if edge and (not least or edge < least):
                least = edge
        if is_same:
            return least
        key, cost = self.node_keys, least >> _NODE_BITS
        key.pending.clear()
        key.pending.try_push(-1)
        for value in range(self.pending.size()):
            edge = self._dearer(self.pending[value], -cost)
            self.pending[value] = edge
            key.pending.try_push(edge >> 31)
            key.pending.try_push(edge & _HALF)
        node = key.number(level) + 2
        if node == self.levels.size():
            if self.edges.size() > _NODES:
                raise TooWideError
            self.levels.try_push(level)
            self.edges.try_extend(self.pending.data(), self.pending.size())
            self.firsts.try_push(self.edges.size())
        return self._dearer(node, cost)
