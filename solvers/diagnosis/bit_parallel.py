"""Bit-parallel fault simulation: a netlist under many faults at once.

A signal is a row of bits. Bit `i`, its *lane*, is the value if suspect `i` is inverted as well,
and the last lane is for no further fault. Gates and suspects come in one order, in which all that
an output needs stands before the rest. So a sweep can end at the output where its last lane fails.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cython

if not cython.compiled:
    from tms.kernel.native import FALSE, TRUE, UNKNOWN, Marks, Vector


class FaultSimulator:
    """Signals are numbered: first the inputs, and then each gate's output."""

    input_count: int
    sources: Vector[int]  # the gates' inputs, end to end, each as 2 * signal + whether inverted
    starts: Vector[int]
    is_xor: Vector[int]  # by gate; the others are AND
    inverts: Vector[int]
    lane_of: Vector[int]  # or -1
    suspects: Vector[int]  # by lane: its gate
    width: int  # words in a row
    rows: Vector[int]
    readings: Vector[int]  # by gate: what was read at its output
    broken: Marks
    right: Vector[int]  # the lanes in which all outputs so far are as read
    has_passed: bool  # whether any is left after all outputs
    plain_reach: int  # how many outputs the last lane has put right
    first_wrong: int  # and the gate at which it failed

    def __init__(
        self, input_count: int, gates: Iterable[tuple[bool, bool, list[int], bool]]
    ) -> None:
        """A gate is whether it is XOR, whether it inverts, its sources, and whether a suspect."""
        self.input_count = input_count
        self.starts.try_push(0)
        for is_xor, inverts, sources, is_suspect in gates:
            self.lane_of.try_push(self.suspects.size() if is_suspect else -1)
            if is_suspect:
                self.suspects.try_push(self.is_xor.size())
            self.is_xor.try_push(is_xor)
            self.inverts.try_push(inverts)
            for source in sources:
                self.sources.try_push(source)
            self.starts.try_push(self.sources.size())
        self.width = self.suspects.size() // 64 + 1
        self.right.try_pad(self.width)
        self.readings.try_pad(self.is_xor.size())
        self.broken.pad(self.is_xor.size())

    def read(self, inputs: Sequence[bool], outputs: Iterable[tuple[int, bool]]) -> None:
        self.rows.try_pad((self.input_count + self.is_xor.size()) * self.width)
        for signal in range(self.input_count):
            is_true = inputs[signal]
            for word in range(self.width):
                self.rows[signal * self.width + word] = _filled(is_true)
        for gate, is_true in outputs:
            self.readings[gate] = TRUE if is_true else FALSE

    def best_addition(self, broken: Iterable[int]) -> tuple[int, int, int]:
        """How many outputs these gates put right; how many with one more; and that one, or -1."""
        self.broken.clear()
        for gate in broken:
            self.broken.add(gate)
        reach = self._sweep(0, 0)
        return self.plain_reach, reach, self._last_right() if reach > self.plain_reach else -1

    def pair(self) -> tuple[int, int] | None:
        """Two gates that put all outputs right, given that fewer do not.

        The earlier must come before the first wrong output. What stands before it in turn is as
        the first sweep left it, since the later lanes have no fault there.
        """
        self.broken.clear()
        self._sweep(0, 0)
        last = self.first_wrong
        for lane in range(self.suspects.size() - 1, -1, -1):
            gate = self.suspects[lane]
            if gate <= last:
                self.broken.clear()
                self.broken.add(gate)
                self._sweep(gate, lane + 1)
                if self.has_passed:
                    return gate, self._last_right()
        return None

    def _last_right(self) -> int:
        lane = self.suspects.size() - 1
        while not self.right[lane >> 6] >> (lane & 63) & 1:
            lane -= 1
        return self.suspects[lane]

    def _sweep(self, first_gate: int, first_lane: int) -> int:
        """How many outputs some lane puts right. `right` is left as it was after the last."""
        first_word = first_lane >> 6
        for word in range(self.width):
            self.right[word] = _filled(word >= first_word)
        self.right[first_word] <<= first_lane & 63
        reach = 0
        self.plain_reach = 0
        self.first_wrong = -1
        self.has_passed = False
        for gate in range(first_gate, self.is_xor.size()):
            self._evaluate(gate, first_word)
            if self.readings[gate] == UNKNOWN:
                continue
            row = self.rows.data() + (self.input_count + gate) * self.width
            wrong = _filled(self.readings[gate] == FALSE)
            left = _filled(False)
            for word in range(first_word, self.width):
                left |= self.right[word] & (row[word] ^ wrong)
            if self.first_wrong < 0 and not (row[self.width - 1] ^ wrong) >> 63:
                self.first_wrong = gate
            if not left:
                return reach
            for word in range(first_word, self.width):
                self.right[word] &= row[word] ^ wrong
            reach += 1
            self.plain_reach += self.first_wrong < 0
        self.has_passed = True
        return reach

    def _evaluate(self, gate: int, first_word: int) -> None:
        width = self.width
        row = self.rows.data() + (self.input_count + gate) * width
        is_xor = self.is_xor[gate]
        for word in range(first_word, width):
            row[word] = _filled(not is_xor)
        for i in range(self.starts[gate], self.starts[gate + 1]):
            source = self.rows.data() + (self.sources[i] >> 1) * width
            mask = _filled(self.sources[i] & 1)
            for word in range(first_word, width):
                row[word] = (
                    row[word] ^ source[word] if is_xor else row[word] & (source[word] ^ mask)
                )
        if self.inverts[gate] != self.broken.has(gate):
            for word in range(first_word, width):
                row[word] = ~row[word]
        lane = self.lane_of[gate]
        if lane >> 6 >= first_word:
            row[lane >> 6] ^= (_filled(True) >> 63) << (lane & 63)


def _filled(is_true: int) -> int:
    return -cython.cast(cython.ulonglong, is_true != 0)  # type: ignore[no-any-return]
