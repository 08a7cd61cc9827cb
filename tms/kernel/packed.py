"""Numbered clauses in one flat array, so that a large file never becomes a million lists."""

from __future__ import annotations

from collections.abc import Iterator

import cython

if not cython.compiled:
    from tms.kernel.native import Vector


class PackedClauses:
    """A read-only collection of clauses that an engine loads without unpacking."""

    words: Vector[int]  # each clause as its size and then its literals
    count: int

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[list[int]]:
        position = 0
        while position < self.words.size():
            stop = position + 1 + self.words[position]
            yield [self.words[i] for i in range(position + 1, stop)]
            position = stop

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)

    def __repr__(self) -> str:
        return f"<{self.count} clauses>"
