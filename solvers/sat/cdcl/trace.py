"""PicoSAT's proof trace in memory (Biere 2008, section 4).

A node is a clause with the nodes that it follows from, numbered from 1 in order of creation. Its
literals and antecedents are sorted, and stored as differences in seven-bit groups: about a byte
an antecedent. The order of resolution is lost, and found again when a proof is written or checked.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import IntMap, Pointer, Vector, guarded


class Trace:
    data: Vector[int]  # each node as: key, literals, antecedents
    offsets: Vector[int]  # by node
    old_data: Vector[int]
    old_offsets: Vector[int]
    renumbered: Vector[int]  # in a sweep: first whether a node is kept, then its new number
    literals: Vector[int]  # of the node being written or read
    antecedents: Vector[int]
    originals: IntMap  # an engine clause's key to its node; a derived node's key is 0
    renamed: dict[int, int]  # by node: the key that `node` gives in place of that
    position: int  # of the reader
    size_after_sweep: int

    def __init__(self) -> None:
        self.renamed = {}
        self.offsets.try_pad(1)

    def __len__(self) -> int:
        return self.offsets.size() - 1

    def node(self, number: int) -> tuple[int, list[int], list[int]]:
        """A node's key, literals and antecedents."""
        if not 0 < number < self.offsets.size():
            raise IndexError(number)
        key = self._read(self.data.data(), self.offsets[number])
        return (
            self.renamed.get(number, key),
            [self.literals[i] for i in range(self.literals.size())],
            [self.antecedents[i] for i in range(self.antecedents.size())],
        )

    def original(self, key: int, literals: Pointer[int], size: int) -> int:
        """The node of an engine clause or, with key 0, of an assumption."""
        number = self.originals.get(key)
        if not number:
            self.literals.clear()
            self.literals.extend(literals, size)
            self.antecedents.clear()
            number = self.record(key)
        return number

    def instance(self, key: int, literals: Pointer[int], size: int, implied: int) -> int:
        """A node for one of the clauses that a count stands for, which all have its key."""
        self.literals.clear()
        self.literals.extend(literals, size)
        self.literals.push(implied)
        self.antecedents.clear()
        return self.record(key)

    def record(self, key: int) -> int:
        """Make a node of `literals` and `antecedents`."""
        number = self.offsets.size()
        self.offsets.push(self.data.size())
        self._put(key)
        self.literals.sort()
        self._put_sorted(self.literals.data(), self.literals.size())
        self.antecedents.sort()
        self._put_sorted(self.antecedents.data(), self.antecedents.size())
        if key:
            self.originals.put(key, number)
        return number

    def _put(self, number: int) -> None:
        while number >= 128:
            self.data.push(number & 127 | 128)
            number >>= 7
        self.data.push(number)

    def _put_sorted(self, items: Pointer[int], size: int) -> None:
        previous = -1
        for i in range(size):
            if items[i] != previous:
                self._put(items[i] - previous)
                previous = items[i]
        self._put(0)

    def _get(self, data: Pointer[int]) -> int:
        number = 0
        shift = 0
        byte = 128
        while byte & 128:
            byte = data[self.position]
            self.position += 1
            number |= (byte & 127) << shift
            shift += 7
        return number

    def _read(self, data: Pointer[int], offset: int) -> int:
        """Fill `literals` and `antecedents`, and return the key."""
        self.position = offset
        key = self._get(data)
        self.literals.clear()
        self.antecedents.clear()
        for part in range(2):
            number = -1
            step = self._get(data)
            while step:
                number += step
                if part:
                    self.antecedents.push(number)
                else:
                    self.literals.push(number)
                step = self._get(data)
        return key

    def is_due(self) -> bool:
        return self.data.size() // 2 > self.size_after_sweep

    def begin_sweep(self) -> int:
        """The caller then sets `renumbered` for the nodes that it still needs."""
        self.renumbered.clear()
        self.renumbered.pad(self.offsets.size())
        return 0

    def mark_ancestors(self) -> int:
        for number in range(self.offsets.size() - 1, 0, -1):
            if self.renumbered[number]:
                self._read(self.data.data(), self.offsets[number])
                for i in range(self.antecedents.size()):
                    self.renumbered[self.antecedents[i]] = True
        return 0

    def finish_sweep(self) -> int:
        """Drop the nodes that no needed one rests on."""
        self.mark_ancestors()
        self.old_data.swap(self.data)
        self.old_offsets.swap(self.offsets)
        self.offsets.pad(1)
        self.originals.clear()
        self._copy_marked(self, self.old_data.data(), self.old_offsets.data())
        self.old_data.clear()
        self.old_data.trim()
        self.old_offsets.clear()
        self.size_after_sweep = self.data.size()
        return 0

    def extract(self, root: int) -> Trace:
        """A trace of only the nodes that `root` rests on, and of `root` last."""
        proof = Trace()
        guarded(self.begin_sweep())
        self.renumbered[root] = True
        guarded(self.mark_ancestors())
        guarded(self._copy_marked(proof, self.data.data(), self.offsets.data()))
        return proof

    def _copy_marked(self, target: Trace, data: Pointer[int], offsets: Pointer[int]) -> int:
        for number in range(1, self.renumbered.size()):
            if self.renumbered[number]:
                key = target._read(data, offsets[number])
                for i in range(target.antecedents.size()):
                    target.antecedents[i] = self.renumbered[target.antecedents[i]]
                self.renumbered[number] = target.record(key)
        return 0
