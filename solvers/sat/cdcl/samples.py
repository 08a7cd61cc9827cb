"""Simulates the clauses on a few hundred random inputs at once, a bit for each.

What a query adds is mostly true in some of these *samples*. Such a sample is then likely to be a
model, and decisions that agree with it meet no conflict. It is only ever a hint: older clauses and
assumptions are not looked at again.
"""

from __future__ import annotations

from random import Random

import cython

if not cython.compiled:
    from tms.kernel.native import ENABLED, TRUE, Clause, Pointer, Vector
    from tms.kernel.network import Network

    _WORDS = 8

_SEEDS = [Random(word).getrandbits(64) for word in range(_WORDS)]


class Samples:
    bits: Vector[int]  # `_WORDS` for each variable
    fitting: Vector[int]  # the samples that all requirements since `begin` hold in
    scratch: Vector[int]
    random: Vector[int]  # a generator for each word
    kept: int  # the sample that a model last took the place of
    word: int  # of the sample that was picked
    bit: int

    def __init__(self) -> None:
        self.fitting.try_pad(_WORDS)
        self.scratch.try_pad(_WORDS)
        for word in range(_WORDS):
            self.random.try_push(_SEEDS[word])

    def begin(self, count: int) -> None:
        """Forget the requirements, and make room for so many variables."""
        self.bits.pad(cython.cast(cython.longlong, count) * _WORDS)
        for i in range(_WORDS):
            self.fitting[i] = ~cython.cast(cython.ulonglong, 0)

    def draw(self, var: int) -> None:
        own, states = self.bits.data() + var * _WORDS, self.random.data()
        for i in range(_WORDS):
            states[i] ^= states[i] << 13  # Marsaglia's xorshift
            states[i] ^= states[i] >> 7
            states[i] ^= states[i] << 17
            own[i] = states[i]

    def derive(self, var: int, clause: Clause) -> None:
        """Flip one of a clause's variables in the samples in which the clause fails."""
        own, holds = self.bits.data() + var * _WORDS, self.scratch.data()
        self._evaluate(clause)
        for i in range(_WORDS):
            own[i] ^= ~holds[i]

    def require(self, literal: int) -> None:
        own, fitting = self.bits.data() + (literal >> 1) * _WORDS, self.fitting.data()
        sign = -cython.cast(cython.ulonglong, literal & 1)
        for i in range(_WORDS):
            fitting[i] &= own[i] ^ sign

    def require_group(self, network: Network, index: int) -> None:
        group, fitting, holds = network.groups.at(index), self.fitting.data(), self.scratch.data()
        ref = group.start if group.state == ENABLED else group.end
        while ref < group.end:
            self._evaluate(network.arena.clause(ref))
            left = 0
            for i in range(_WORDS):
                fitting[i] &= holds[i]
                left |= fitting[i]
            ref = network.arena.after(ref) if left else group.end

    def _evaluate(self, clause: Clause) -> None:
        holds = self.scratch.data()
        for i in range(_WORDS):
            holds[i] = 0
        for place in range(clause.size):
            own = self.bits.data() + (clause.lits[place] >> 1) * _WORDS
            sign = -cython.cast(cython.ulonglong, clause.lits[place] & 1)
            for i in range(_WORDS):
                holds[i] |= own[i] ^ sign

    def keep(self, guess: Pointer[int], count: int) -> None:
        """A model takes the place of a sample. What was hard to find often serves again."""
        self.kept = (self.kept + 1) % (32 * _WORDS)
        bit = cython.cast(cython.ulonglong, 1) << self.kept % 64
        for var in range(count):
            own = self.bits.data() + var * _WORDS + self.kept // 64
            own[0] = own[0] & ~bit | bit * (guess[2 * var] == TRUE)

    def pick(self) -> bool:
        """The first that fits, if any does."""
        for word in range(_WORDS):
            if self.fitting[word]:
                self.word, self.bit = word, self.fitting[word] & -self.fitting[word]
                return True
        return False

    def has(self, literal: int) -> bool:
        """In the sample that was picked."""
        return (self.bits[(literal >> 1) * _WORDS + self.word] & self.bit == 0) == literal & 1
