"""Generalises a model of one context into a guarantee about many.

A *patch* is a part of a model that can be written over any other model without breaking a clause,
as long as that one's context holds the patch's *required* bits and none of its *forbidden* ones.
So it shows that a literal stays possible in all such contexts: the counterpart, for satisfiable
answers, of a conflict.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import cython

if not cython.compiled:
    from tms.kernel.access import Access
    from tms.kernel.change import Change
    from tms.kernel.core import Core
    from tms.kernel.native import Marks, Pointer, Vector, guarded


def _has(mask: Pointer[int], bit: int) -> bool:
    return mask[bit >> 3] >> (bit & 7) & 1 != 0


class Witnesses:
    """Made once the engine has all its groups. The bits are those of plant.py."""

    engine: Access
    mode_bits: int
    size: int  # of a mask, in bytes
    clauses: Vector[int]  # each as size, literals
    starts: Vector[int]  # by literal: its part of `threatened`
    threatened: Vector[int]  # the clauses that hold a literal's negation
    bit: Vector[int]  # by literal: the bit that it stands for, or `~bit` for its negation
    first: Vector[int]  # by literal: the bits of its term run from `first` to before `last`
    last: Vector[int]
    context: Vector[int]
    required: Vector[int]
    forbidden: Vector[int]
    model: Marks
    held: Marks  # the patch, and the literals that its conditions guarantee
    waiting: Vector[int]

    def __init__(
        self, engine: Core, literals: Mapping[int, Any], family: Mapping[int, int], mode_bits: int
    ) -> None:
        self.engine = Access(engine)
        self.mode_bits = mode_bits
        self.size = len(literals) // 8 + 1
        codes = {bit: self.engine.code(literal, True) for bit, literal in literals.items()}
        guarded(self._index())
        for sign in (1, 0):  # a two-valued term has a bit for either sign of its atom
            for bit, code in codes.items():
                self.bit[code ^ sign] = -bit.bit_length() if sign else bit.bit_length() - 1
                self.last[code ^ sign] = family[bit].bit_length()
                self.first[code ^ sign] = family[bit].bit_length() - family[bit].bit_count()

    def _index(self) -> int:
        count = self.engine.network.values.size()
        self.clauses.extend(self.engine.network.given.data(), self.engine.network.given.size())
        self.starts.pad(count + 2)
        self.threatened.pad(self.clauses.size())
        self.bit.pad(count)
        self.first.pad(count)
        self.last.pad(count)
        self.model.pad(count)
        self.held.pad(count)
        self.required.pad(self.size)
        self.forbidden.pad(self.size)
        for filling in range(2):  # a counting sort
            position = 0
            while position < self.clauses.size():
                for i in range(position + 1, position + 1 + self.clauses[position]):
                    slot = (self.clauses[i] ^ 1) + 2 - filling
                    if filling:
                        self.threatened[self.starts[slot]] = position
                    self.starts[slot] += 1
                position += 1 + self.clauses[position]
            for literal in range(0 if filling else count):
                self.starts[literal + 2] += self.starts[literal + 1]
        return 0

    def patch(self, model: Change, literal: Any, context: Any) -> tuple[int, int]:
        """Required and forbidden bits for `literal`, from a model of it and a state's context."""
        self.model.clear()
        codes = self.engine.unpack(model)
        for i in range(codes.size()):
            if codes.data()[i] < self.bit.size():
                self.model.add(codes.data()[i])
        given = context.to_bytes(self.size, "little")
        self.context.clear()
        self.context.try_extend(given, self.size)
        code = self.engine.code(literal, False)
        if not 0 <= code < self.bit.size():
            return 0, 0  # no clause mentions it
        guarded(self._close(code))
        required: Any = self.required.data()[: self.size]  # type: ignore[index]
        forbidden: Any = self.forbidden.data()[: self.size]  # type: ignore[index]
        return int.from_bytes(required, "little"), int.from_bytes(forbidden, "little")

    def _close(self, literal: int) -> int:
        for i in range(self.size):
            self.required[i] = 0
            self.forbidden[i] = 0
        self.held.clear()
        self._take(literal)
        while self.waiting.size():
            literal = self.waiting.pop()
            for i in range(self.starts[literal], self.starts[literal + 1]):
                position = self.threatened[i]
                choice = -1
                least = 3
                for j in range(position + 1, position + 1 + self.clauses[position]):
                    other = self.clauses[j]
                    if self.held.has(other):
                        choice = -1
                        break
                    if self.model.has(other) and self._price(other) < least:
                        least = self._price(other)
                        choice = other
                if choice >= 0:
                    self._take(choice)
        return 0

    def _take(self, literal: int) -> None:
        self.held.add(literal)
        for bit in range(self.first[literal], self.last[literal]):
            if self._excludes(literal, bit):
                self.forbidden[bit >> 3] |= 1 << (bit & 7)
        bit = self._in_context(literal)
        if bit < 0:
            self.waiting.push(literal)
        elif bit >= self.mode_bits:
            self.required[bit >> 3] |= 1 << (bit & 7)

    def _price(self, literal: int) -> int:
        """Forbidding another mode costs most, since the patch then serves fewer states."""
        held = self._in_context(literal)
        if held < 0:
            return 1
        for bit in range(self.first[literal], self.last[literal] if held < self.mode_bits else 0):
            if self._excludes(literal, bit) and not _has(self.forbidden.data(), bit):
                return 2
        return 0

    def _in_context(self, literal: int) -> int:
        """The bit that the context has for the literal's term, or -1."""
        for bit in range(self.first[literal], self.last[literal]):
            if _has(self.context.data(), bit):
                return bit
        return -1

    def _excludes(self, literal: int, bit: int) -> bool:
        own = self.bit[literal]
        return bit != own if own >= 0 else bit == ~own
