"""Guesses a diagnosis of a netlist by simulation, for circuits whose conflicts are very wide.

There, a solver proves quickly that `n` faults cannot explain the first few outputs, but is slow
to find faults that do. So the outputs are ordered from shallow to deep, and a greedy search adds
one inverted gate after another, each time the one that puts the most outputs right in a row. The
solver then only has to refute one more output than that could reach.

Every gate is tried at once (bit_parallel.py), so for up to two faults it can also be exhaustive.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from tms.models.model import Netlist

from ..sat.budget import Budget
from .bit_parallel import FaultSimulator

_MOST_BITS = 1 << 26  # gates times suspects
_MOST_FOR_PAIRS = 1 << 23  # the same, for some tens of milliseconds at worst
# By kind, a gate is an XOR or else an AND; its output may be inverted, and so may all its inputs.
_KINDS = {
    "and": (False, False, False),
    "buf": (False, False, False),
    "nand": (False, True, False),
    "not": (False, True, False),
    "nor": (False, False, True),
    "or": (False, True, True),
    "xor": (True, False, False),
    "xnor": (True, True, False),
}


def can_simulate(netlist: Netlist, observed: set[str], suspects: int) -> bool:
    """It needs every input, and checks readings only at gates."""
    is_plain = all(gate.kind in _KINDS for gate in netlist.gates)
    is_driven = observed.issuperset(netlist.inputs) and observed.isdisjoint(dict(netlist.constants))
    return is_plain and is_driven and len(netlist.gates) * suspects <= _MOST_BITS


class Circuit:
    """A netlist, ready to simulate. Gates go by their places among the model's components."""

    def __init__(
        self,
        netlist: Netlist,
        places: Mapping[str, int],
        observed: Collection[str],
        suspects: Collection[int],
    ) -> None:
        self.netlist = netlist
        depth: dict[str, int] = {}
        for gate in netlist.gates:
            depth[gate.output] = 1 + max(depth.get(signal, 0) for signal in gate.inputs)
        self.outputs = sorted((name for name in depth if name in observed), key=depth.__getitem__)
        first = {name: i for i, name in enumerate(self.outputs)}  # the first output that it reaches
        for gate in reversed(netlist.gates):
            reached = first.setdefault(gate.output, len(self.outputs))
            for signal in gate.inputs:
                first[signal] = min(first.get(signal, reached), reached)
        self.order = {places[g.name]: (first[g.output], depth[g.output]) for g in netlist.gates}
        gates = sorted(netlist.gates, key=lambda gate: self.order[places[gate.name]])
        self.places = [places[gate.name] for gate in gates]  # by step of the simulation
        self.steps = {place: step for step, place in enumerate(self.places)}
        self.step_of = {gate.output: step for step, gate in enumerate(gates)}
        given = [*netlist.inputs, *dict(netlist.constants)]
        codes = {signal: 2 * i for i, signal in enumerate([*given, *self.step_of])}
        self.is_small = len(gates) * len(suspects) <= _MOST_FOR_PAIRS
        self.simulator = FaultSimulator(
            len(given),
            (
                (is_xor, inverts, [codes[each] + flips for each in gate.inputs], place in suspects)
                for place, gate in zip(self.places, gates, strict=True)
                for is_xor, inverts, flips in [_KINDS[gate.kind]]
            ),
        )


class GreedySearch:
    """For one observation that gives every input."""

    def __init__(self, circuit: Circuit, readings: Mapping[str, str]) -> None:
        self._circuit = circuit
        inputs = [readings[name] == "true" for name in circuit.netlist.inputs]
        self._inputs = inputs + [value for _, value in circuit.netlist.constants]
        self._read = [(circuit.step_of[name], readings[name] == "true") for name in circuit.outputs]
        self.outputs = circuit.outputs
        self.place = circuit.order.__getitem__
        # By number of faults: how many outputs they put right, and the gates.
        self._plans: list[tuple[int, frozenset[int]]] = []

    def _simulate(self, broken: frozenset[int]) -> list[tuple[int, frozenset[int]]]:
        """The plans of these faults, and of the best with one more."""
        circuit = self._circuit
        circuit.simulator.read(self._inputs, self._read)  # another query may have used them since
        steps = map(circuit.steps.__getitem__, broken)
        reach, further, step = circuit.simulator.best_addition(steps)
        return [
            (reach, broken),
            (further, broken ^ {circuit.places[step]} if step >= 0 else broken),
        ]

    def certain(self, budget: Budget) -> frozenset[int] | None:
        """A minimum diagnosis, if simulation alone finds one and shows that none is smaller."""
        circuit = self._circuit
        for size in range(4 if circuit.is_small else 3):
            if self.reach(size, budget) < len(self.outputs):
                continue
            if size == 3:  # single faults have all been tried, but not yet pairs
                circuit.simulator.read(self._inputs, self._read)
                if pair := circuit.simulator.pair():
                    return frozenset(map(circuit.places.__getitem__, pair))
            return self.faults(size)
        return None

    def reach(self, size: int, budget: Budget) -> int:
        """How many outputs `size` faults are known to put right."""
        while len(self._plans) <= size:
            budget.check()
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
