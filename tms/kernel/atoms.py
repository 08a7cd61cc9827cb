"""Maps users' literals to the kernel's dense codes and back."""

from __future__ import annotations

from typing import Any

import cython

from tms.errors import LimitError
from tms.literals import Auxiliary, Literal, is_negative, negate, normalise

if not cython.compiled:
    from tms.kernel.native import (
        HIDDEN,
        INT64_MIN,
        MOST_ATOMS,
        NAMED,
        Pointer,
        PyLong_AsLongLongAndOverflow,
        Vector,
        bucket_of,
    )


class AtomLegend:
    """Code to literal. An entry never changes once made, so old results can keep using it."""

    numbers: Vector[int]  # by variable: its number, NAMED, HIDDEN, or 0 if vacant
    names: dict[int, Any]  # by code, for the NAMED and HIDDEN

    def literal(self, code: int) -> Any:
        number = self.numbers[code >> 1]
        if number > 0:
            return -number if code & 1 else number
        return self.names[code]

    def hides(self, code: int) -> bool:
        return self.numbers[code >> 1] == HIDDEN


class Atoms:
    legend: AtomLegend
    codes: dict[Literal | Auxiliary, int]  # both signs of names, and of numbers beyond 63 bits
    heads: Vector[int]  # a chained hash table of the numbered atoms; entries are variable + 1
    chain: Vector[int]
    vacant: Vector[int]
    bits: int
    count: int

    def __init__(self) -> None:
        self.legend = AtomLegend()
        self.legend.names = {}
        self.codes = {}
        self._rehash()

    def code(self, literal: Any, create: bool) -> int:
        """The literal's code, or -1 if it has none and is not to get one."""
        if type(literal) is int:
            overflow = 0
            number = PyLong_AsLongLongAndOverflow(literal, cython.address(overflow))
            if not overflow and number != 0 and number != INT64_MIN:
                return self.numbered(number, create)
        elif type(literal) is str:
            known = self.codes.get(literal)
            if known is not None:
                return known
        plain = normalise(literal)
        if plain is not literal:
            return self.code(plain, create)
        return self._named(literal, create)

    def numbered(self, number: int, create: bool) -> int:
        negated = number < 0
        if negated:
            number = -number
        bucket = bucket_of(number, self.bits)
        entry = self.heads[bucket]
        while entry:
            if self.legend.numbers[entry - 1] == number:
                return 2 * (entry - 1) + negated
            entry = self.chain[entry - 1]
        if not create:
            return -1
        var = self._allocate(number)
        self.chain[var] = self.heads[bucket]
        self.heads[bucket] = var + 1
        if self.count > self.heads.size():
            self._rehash()
        return 2 * var + negated

    def _named(self, literal: Any, create: bool) -> int:
        if literal in self.codes:
            return self.codes[literal]
        if not create:
            return -1
        opposite = negate(literal)
        code = 2 * self._allocate(HIDDEN if isinstance(literal, Auxiliary) else NAMED)
        if is_negative(literal):
            code += 1
        self.codes[literal] = code
        self.codes[opposite] = code ^ 1
        self.legend.names[code] = literal
        self.legend.names[code ^ 1] = opposite
        return code

    def _allocate(self, number: int) -> int:
        if self.vacant.size():
            var = self.vacant.pop()
        else:
            var = self.legend.numbers.size()
            if var >= MOST_ATOMS:
                raise LimitError(f"an engine holds at most {var} atoms")
            self.chain.try_pad(var + 1)
            self.legend.numbers.try_pad(var + 1)
        self.legend.numbers[var] = number
        self.count += 1
        return var

    def _rehash(self) -> int:
        bits = 4
        while 1 << bits <= self.count:
            bits += 1
        self.heads.try_pad(1 << bits)
        self.heads.truncate(1 << bits)
        self.bits = bits
        for bucket in range(self.heads.size()):
            self.heads[bucket] = 0
        for var in range(self.legend.numbers.size()):
            if self.legend.numbers[var] > 0:
                bucket = bucket_of(self.legend.numbers[var], bits)
                self.chain[var] = self.heads[bucket]
                self.heads[bucket] = var + 1
        return 0

    def release(self, unused: Pointer[int], size: int) -> int:
        """Free these variables for reuse, in a new legend."""
        legend = AtomLegend()
        legend.numbers.try_extend(self.legend.numbers.data(), self.legend.numbers.size())
        legend.names = self.legend.names.copy()
        self.legend = legend
        self.vacant.clear()
        for i in range(size - 1, -1, -1):
            var = unused[i]
            if legend.numbers[var] < 0:
                del self.codes[legend.names.pop(2 * var)]
                del self.codes[legend.names.pop(2 * var + 1)]
            legend.numbers[var] = 0
            self.vacant.try_push(var)
        self.count = legend.numbers.size() - size
        return self._rehash()
