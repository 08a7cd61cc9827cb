"""Guesses a diagnosis of a netlist by simulation, for circuits whose conflicts are very wide.

There, a solver proves quickly that `n` faults cannot explain the first few outputs, but is slow
to find faults that do. So the outputs are ordered from shallow to deep, and the scout adds one
inverted gate after another, each time the one that puts the most outputs right in a row. The
solver then only has to refute one more output than the scout could reach. Nothing that the scout
says is trusted but that a simulated set of faults fits.

All gates are tried at once: a signal is an integer, whose bit `i` is its value if suspect `i` is
inverted as well. One more bit is for no further fault.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from operator import and_, or_, xor

from tms.models.model import Gate, Netlist

from ..sat.budget import Budget

MOST_BITS = 1 << 26  # gates times suspects
_FOLDS = {"or": or_, "nor": or_, "xor": xor, "xnor": xor}
_INVERTING = ("nand", "nor", "xnor", "not")


def _lookup(gate: Gate, inputs: list[int], ones: int) -> int:
    if gate.kind == "mux":
        return inputs[1] & ~inputs[0] | inputs[2] & inputs[0]
    rows = [ones * (gate.table >> row & 1) for row in range(1 << len(inputs))]
    for select in inputs:
        rows = [
            low & ~select | high & select for low, high in zip(rows[::2], rows[1::2], strict=True)
        ]
    return rows[0]


class Circuit:
    """A netlist, ready to simulate. Gates go by their places among the model's components."""

    def __init__(
        self,
        netlist: Netlist,
        places: Mapping[str, int],
        observed: Collection[str],
        suspects: Sequence[int],
    ) -> None:
        self.netlist = netlist
        self.suspects = suspects
        self.ones = (2 << len(suspects)) - 1
        lanes = {suspect: 1 << i for i, suspect in enumerate(suspects)}
        depth: dict[str, int] = {}
        self.steps = []
        for gate in netlist.gates:
            depth[gate.output] = 1 + max(depth.get(signal, 0) for signal in gate.inputs)
            fold = None if gate.kind in ("mux", "lut") else _FOLDS.get(gate.kind, and_)
            mask = lanes.get(places[gate.name], 0) ^ self.ones * (gate.kind in _INVERTING)
            self.steps.append((places[gate.name], gate.output, gate.inputs, fold, mask, gate))
        self.outputs = sorted((name for name in depth if name in observed), key=depth.__getitem__)
        first = {name: i for i, name in enumerate(self.outputs)}  # the first output that it reaches
        for gate in reversed(netlist.gates):
            reached = first.setdefault(gate.output, len(self.outputs))
            for signal in gate.inputs:
                first[signal] = min(first.get(signal, reached), reached)
        self.order = {places[g.name]: (first[g.output], depth[g.output]) for g in netlist.gates}

    def simulate(self, readings: Mapping[str, str], broken: Collection[int]) -> dict[str, int]:
        ones = self.ones
        values = {name: ones * (readings[name] == "true") for name in self.netlist.inputs}
        values.update((name, ones * value) for name, value in self.netlist.constants)
        value_of = values.__getitem__
        for place, output, inputs, fold, mask, gate in self.steps:
            if fold is None:
                value = _lookup(gate, list(map(value_of, inputs)), ones)
            elif len(inputs) == 2:
                value = fold(values[inputs[0]], values[inputs[1]])
            else:
                value = reduce(fold, map(value_of, inputs))
            values[output] = value ^ mask ^ ones if place in broken else value ^ mask
        return values


class Scout:
    """For one observation that gives every input."""

    def __init__(self, circuit: Circuit, readings: Mapping[str, str]) -> None:
        self._circuit = circuit
        self._readings = readings
        self.outputs = circuit.outputs
        self.place = circuit.order.__getitem__
        # By number of faults: how many outputs they put right, and the gates.
        self._plans: list[tuple[int, frozenset[int]]] = []

    def _simulate(self, broken: frozenset[int]) -> list[tuple[int, frozenset[int]]]:
        """The plans of these faults, and of the best with one more."""
        circuit = self._circuit
        values = circuit.simulate(self._readings, broken)
        right = [circuit.ones]  # the lanes in which the first so many outputs are
        for name in self.outputs:
            wrong = values[name] ^ circuit.ones * (self._readings[name] == "true")
            if not right[-1] & ~wrong:
                break
            right.append(right[-1] & ~wrong)
        plain = 1 << len(circuit.suspects)
        reach = sum(lanes >= plain for lanes in right) - 1
        if right[-1] >= plain:
            return [(reach, broken)] * 2
        gate = circuit.suspects[(right[-1] & -right[-1]).bit_length() - 1]
        return [(reach, broken), (len(right) - 1, broken ^ {gate})]

    def reach(self, size: int, budget: Budget) -> int:
        """How many outputs `size` faults are known to put right."""
        while len(self._plans) <= size:
            budget.left()
            if self._plans:
                self._plans.append(self._simulate(self._plans[-1][1])[1])
            else:
                self._plans += self._simulate(frozenset())
        return self._plans[size][0]

    def faults(self, size: int) -> frozenset[int]:
        return self._plans[size][1]

    def adopt(self, size: int, broken: Collection[int]) -> None:
        """The solver has done better with `size` faults."""
        self._plans[size:] = self._simulate(frozenset(broken))
