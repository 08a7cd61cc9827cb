"""Counts true literals in unary, and only as far as is asked (Martins et al. 2014)."""

from __future__ import annotations

from collections.abc import Iterator


class Totalizer:
    """A tree over the literals. Place `i` of a node is true if more than `i` below it are."""

    def __init__(self, literals: list[int]) -> None:
        self.size = len(literals)
        level = [([literal], 1) for literal in literals]
        # Children come first. Neighbours share a node, since they tend to stand in for each other.
        self._nodes: list[tuple[list[int], int, list[int], list[int]]] = []
        while len(level) > 1:
            above: list[tuple[list[int], int]] = []
            for (left, m), (right, n) in zip(level[::2], level[1::2], strict=False):
                above.append(([], m + n))
                self._nodes.append((*above[-1], left, right))
            level = above + level[2 * len(above) :]
        self._root = level[0][0]

    def more_than(self, most: int, fresh: Iterator[int], clauses: list[list[int]]) -> int:
        """The literal that is true if more than `most` are. What it needs joins `clauses`."""
        for total, size, left, right in self._nodes if most >= len(self._root) else ():
            for place in range(len(total), min(size, most + 1)):
                total.append(atom := next(fresh))
                if place < len(left):
                    clauses.append([-left[place], atom])
                if place < len(right):
                    clauses.append([-right[place], atom])
                for i in range(max(0, place - len(right)), min(place, len(left))):
                    clauses.append([-left[i], -right[place - 1 - i], atom])
        return self._root[most]
