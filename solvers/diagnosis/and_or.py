"""A set of diagnoses as an AND/OR graph, which is counted and weighed without being listed.

With two dark lamps on one wire, the minimum diagnoses might be

    either   all of:  one of (bulb 1, switch 1),  one of (bulb 2, switch 2)
             all of:  one of (plug, wire),        one of (fuse)

which is 2 * 2 + 2 * 1 = 6 of them. The alternatives of an `either` share no diagnosis, and the
factors of an `all of` no component. A node is a place in one table, after its children.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from heapq import nsmallest
from itertools import chain, product
from random import Random
from typing import Any

ONE_OF, ALL_OF, EITHER = "one_of", "all_of", "either"
Candidate = tuple[int, ...]  # its fault options, in order
Node = tuple[str, tuple[int, ...]]  # a kind, with options for ONE_OF and else children


def log_sum(logs: Sequence[float]) -> float:
    top = max(logs, default=-math.inf)
    return top + math.log(math.fsum([math.exp(each - top) for each in logs])) if logs else top


class NodeBuilder:
    """Equal nodes are one node. A *term* is a set of nodes, and stands for their product."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._places: dict[Node, int] = {}

    def _node(self, kind: str, parts: Iterable[int]) -> int:
        node = kind, tuple(sorted(parts))
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]

    def one_of(self, options: Iterable[int]) -> int:
        return self._node(ONE_OF, options)

    def either(self, terms: Sequence[frozenset[int]]) -> frozenset[int]:
        """The sum as a term, with what all have in common taken out."""
        if not terms:
            return frozenset([self._node(EITHER, ())])
        if len(terms) == 1:
            return terms[0]
        common = frozenset.intersection(*terms)
        merged = self._merged([term - common for term in terms])
        if len(merged) == 1:
            return common | merged[0]
        shared = frozenset.intersection(*merged)
        products = [self._node(ALL_OF, term - shared) for term in merged]
        return common | shared | {self._node(EITHER, products)}

    def _merged(self, terms: list[frozenset[int]]) -> list[frozenset[int]]:
        """Terms that differ in one ONE_OF become one: `a * c + b * c` is `(a + b) * c`."""
        kept: dict[frozenset[int], None] = {}
        lacking: dict[frozenset[int], int] = {}  # a kept term without one factor, and that factor
        while terms:
            term = terms.pop()
            rests = {term - {node}: node for node in sorted(term) if self.nodes[node][0] == ONE_OF}
            for rest, node in rests.items():
                if rest in lacking and (twin := rest | {lacking[rest]}) in kept:
                    del kept[twin]
                    options = self.nodes[node][1] + self.nodes[lacking[rest]][1]
                    terms.append(rest | {self.one_of(options)})
                    break
            else:
                kept[term] = None
                lacking.update(rests)
        return list(kept)

    def graph(self, term: frozenset[int], log_odds: Sequence[float]) -> AndOrGraph:
        """Only the nodes that the term reaches are kept."""
        reached = {root := self._node(ALL_OF, term)}
        for place in range(root, -1, -1):
            if place in reached and self.nodes[place][0] != ONE_OF:
                reached.update(self.nodes[place][1])
        places = {old: new for new, old in enumerate(sorted(reached))}
        nodes = [
            (kind, parts if kind == ONE_OF else tuple(map(places.__getitem__, parts)))
            for kind, parts in map(self.nodes.__getitem__, places)
        ]
        options = [option for kind, parts in nodes if kind == ONE_OF for option in parts]
        return AndOrGraph(nodes, {option: log_odds[option] for option in options})


class AndOrGraph:
    """The last node is the root. A member's weight is the product of its options' odds."""

    def __init__(self, nodes: list[Node], log_odds: Mapping[int, float]) -> None:
        self.nodes = nodes
        self.log_odds = log_odds
        self.counts: list[int] = []  # by node
        for kind, parts in nodes:
            counts = [len(parts)] if kind == ONE_OF else map(self.counts.__getitem__, parts)
            self.counts.append(math.prod(counts) if kind == ALL_OF else sum(counts))

    @cached_property
    def log_weights(self) -> list[float]:
        """By node."""
        found: list[float] = []
        for kind, parts in self.nodes:
            logs = [(self.log_odds if kind == ONE_OF else found)[part] for part in parts]
            found.append(math.fsum(logs) if kind == ALL_OF else log_sum(logs))
        return found

    def _chances(self, node: int) -> list[float]:
        """That each part is used, given that the node is."""
        kind, parts = self.nodes[node]
        if kind == ALL_OF:
            return [1.0] * len(parts)
        logs, total = self.log_odds if kind == ONE_OF else self.log_weights, self.log_weights[node]
        return [math.exp(logs[part] - total) for part in parts]

    def shares(self) -> dict[int, float]:
        """By option: the share of the weight that the members with it have."""
        used = [0.0] * (len(self.nodes) - 1) + [1.0]
        shares = dict.fromkeys(sorted(self.log_odds), 0.0)
        for node, (kind, parts) in reversed(list(enumerate(self.nodes))):
            into: Any = shares if kind == ONE_OF else used
            for part, chance in zip(parts, self._chances(node), strict=True):
                into[part] += used[node] * chance
        return shares

    def likeliest(self, k: int, tie_order: Iterable[int]) -> list[Candidate]:
        """The `k` heaviest members. Among equals, those with early options come first."""
        options = list(tie_order)
        places = {option: place for place, option in enumerate(options)}
        best: list[list[tuple[int, tuple[int, ...]]]] = []  # by node: costs and places, in order
        for kind, parts in self.nodes:
            if kind == ONE_OF:
                found = [(round(-1e9 * self.log_odds[each]), (places[each],)) for each in parts]
                best.append(nsmallest(k, found))
            elif kind == EITHER:
                best.append(nsmallest(k, chain.from_iterable(best[part] for part in parts)))
            else:
                best.append([(0, ())])
                for part in parts:  # the pair of the i-th and the j-th has i * j - 1 ahead of it
                    pairs = (
                        (cost + more, tuple(sorted(members + others)))
                        for i, (cost, members) in enumerate(best[-1], 1)
                        for more, others in best[part][: k // i]
                    )
                    best[-1] = nsmallest(k, pairs)
        return [tuple(sorted(options[place] for place in members)) for _, members in best[-1]]

    def options_under(self, root: int) -> list[int]:
        options, seen, pending = set[int](), {root}, [root]
        while pending:
            kind, parts = self.nodes[pending.pop()]
            if kind == ONE_OF:
                options.update(parts)
            else:
                pending += set(parts) - seen
                seen.update(parts)
        return sorted(options)

    # Members are in the order of their alternatives, and within one product as an odometer's.

    def _until_sum(self, pending: list[int], factors: list[tuple[int, ...]]) -> int | None:
        """Open nodes up to the next EITHER, and return it."""
        while pending:
            kind, parts = self.nodes[node := pending.pop()]
            if kind == EITHER:
                return node
            if kind == ONE_OF:
                factors.append(parts)
            else:
                pending += reversed(parts)
        return None

    def members(self) -> Iterator[Candidate]:
        branches: list[tuple[list[int], list[tuple[int, ...]]]] = [([len(self.nodes) - 1], [])]
        while branches:
            pending, factors = branches.pop()
            if (node := self._until_sum(pending, factors)) is None:
                yield from map(tuple, map(sorted, product(*factors)))
            else:
                alternatives = reversed(self.nodes[node][1])
                branches += [([*pending, each], factors.copy()) for each in alternatives]

    def member(self, rank: int) -> Candidate:
        pending, size = [len(self.nodes) - 1], self.counts[-1]
        factors: list[tuple[int, ...]] = []
        while (node := self._until_sum(pending, factors)) is not None:
            rest = size // self.counts[node]
            for alternative in self.nodes[node][1]:
                if rank < (size := rest * self.counts[alternative]):
                    break
                rank -= size
            pending.append(alternative)
        chosen = []
        for options in reversed(factors):
            rank, digit = divmod(rank, len(options))
            chosen.append(options[digit])
        return tuple(sorted(chosen))

    def rank(self, candidate: Collection[int]) -> int | None:
        """None if it is no member. All members have one size, so one within it is itself."""
        wanted, fits = set(candidate), list[bool]()
        for kind, parts in self.nodes:
            inside = map(wanted.__contains__ if kind == ONE_OF else fits.__getitem__, parts)
            fits.append(all(inside) if kind == ALL_OF else any(inside))
        if not fits[-1]:
            return None
        pending, size, rank = [len(self.nodes) - 1], self.counts[-1], 0
        factors: list[tuple[int, ...]] = []
        while (node := self._until_sum(pending, factors)) is not None:
            rest = size // self.counts[node]
            for alternative in self.nodes[node][1]:
                size = rest * self.counts[alternative]
                if fits[alternative]:
                    break
                rank += size
            pending.append(alternative)
        for options in factors:
            size //= len(options)
            rank += size * next(i for i, option in enumerate(options) if option in wanted)
        return rank if len(factors) == len(wanted) else None

    def sample(self, size: int) -> Counter[Candidate]:
        """Members drawn by weight, the same ones each time."""
        rng, drawn = Random(0), Counter[Candidate]()
        for _ in range(size):
            pending, chosen = [len(self.nodes) - 1], list[int]()
            while pending:
                kind, parts = self.nodes[node := pending.pop()]
                picked = parts if kind == ALL_OF else rng.choices(parts, self._chances(node))
                (chosen if kind == ONE_OF else pending).extend(picked)
            drawn[tuple(sorted(chosen))] += 1
        return drawn
