"""Circuits as numbered clauses, a group for each gate: public, or generated at any size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

from benchmarks.data import DATA
from tms.files import read_text
from tms.models.readers.bench import read_bench

PUBLIC = {
    **dict.fromkeys(["c432", "c2670", "c3540", "c5315", "c6288", "c7552"], "iscas85"),
    **dict.fromkeys(["s5378", "s38417"], "iscas89"),
    **dict.fromkeys(["b14_C", "b17_C"], "itc99"),
}
HELD_BACK = "c2670", "c5315", "s5378", "b14_C"  # nothing was tuned on these
_BLOCK = 300  # gates in a block of a generated circuit
_BLOCK_INPUTS = 30


@dataclass
class Circuit:
    name: str
    inputs: list[int]
    gates: list[list[list[int]]]  # in the order of its file, as its atoms are
    outputs: Sequence[int]
    flow: list[int]  # the atoms, each after those that it follows from

    def clauses(self) -> list[list[int]]:
        return [clause for gate in self.gates for clause in gate]

    def along_the_flow(self) -> Circuit:
        """The same atoms, with each gate after those that feed it."""
        by_output = {signals_of(gate)[0]: gate for gate in self.gates}
        gates = [by_output[atom] for atom in self.flow if atom in by_output]
        return replace(self, gates=gates)


def gate_clauses(kind: str, output: int, inputs: list[int]) -> list[list[int]]:
    if kind in ("nand", "or", "xnor", "not"):
        output = -output
    if kind in ("xor", "xnor"):
        a, b = inputs
        return [[-output, a, b], [-output, -a, -b], [output, -a, b], [output, a, -b]]
    if kind in ("or", "nor"):
        inputs = [-signal for signal in inputs]
    return [[-output, signal] for signal in inputs] + [[output, *(-signal for signal in inputs)]]


def signals_of(gate: list[list[int]]) -> list[int]:
    """The output and then the inputs, from the last of `gate_clauses`."""
    return list(map(abs, gate[-1]))


def public(name: str) -> Circuit:
    netlist = read_bench(read_text(DATA / PUBLIC[name] / f"{name}.bench"), name)
    listed = sorted(netlist.gates, key=lambda gate: gate.line or 0)
    signals = [*netlist.inputs, *(gate.output for gate in listed)]
    number = {signal: i for i, signal in enumerate(signals, 1)}
    gates = [
        gate_clauses(gate.kind, number[gate.output], [number[signal] for signal in gate.inputs])
        for gate in listed
    ]
    inputs, outputs = ([number[s] for s in ports] for ports in (netlist.inputs, netlist.outputs))
    return Circuit(name, inputs, gates, outputs, inputs + [number[g.output] for g in netlist.gates])


def generated_gates(clauses: int) -> Iterator[list[list[int]]]:
    """Blocks of random logic, each also fed by the inputs of the one before.

    So the effect of one input is of the same size however many blocks there are.
    """
    rng = Random(0)
    for block in range(max(1, clauses // 960)):
        first = 1 + block * (_BLOCK + _BLOCK_INPUTS)
        shared = range(first - _BLOCK - _BLOCK_INPUTS, first - _BLOCK) if block else ()
        signals = [*shared, *range(first, first + _BLOCK_INPUTS)]
        for output in range(first + _BLOCK_INPUTS, first + _BLOCK_INPUTS + _BLOCK):
            kind = rng.choice(("and", "nand", "or", "nor", "xor"))
            yield gate_clauses(kind, output, rng.sample(signals, 2))
            signals.append(output)


def generated(clauses: int) -> Circuit:
    gates = list(generated_gates(clauses))
    starts = range(1, len(gates) // _BLOCK * (_BLOCK + _BLOCK_INPUTS), _BLOCK + _BLOCK_INPUTS)
    inputs = [start + i for start in starts for i in range(_BLOCK_INPUTS)]
    read = {signal for gate in gates for signal in signals_of(gate)[1:]}
    outputs = [signal for gate in gates if (signal := signals_of(gate)[0]) not in read]
    flow = sorted([*inputs, *(signals_of(gate)[0] for gate in gates)])
    return Circuit(f"generated {clauses:,}", inputs, gates, outputs, flow)
