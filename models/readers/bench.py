"""ISCAS `.bench` netlists. A flip-flop is cut: its output is an input, and its input an output."""

from __future__ import annotations

import re

from tms.errors import brief, did_you_mean

from ..model import Gate, ModelError, Netlist
from ..netlist import ARITIES, ordered

_SIGNAL = r"[^\s(),=]+"
_PORT = re.compile(rf"(input|output)\s*\(\s*({_SIGNAL})\s*\)", re.IGNORECASE)
_GATE = re.compile(rf"({_SIGNAL})\s*=\s*(\w+)\s*(?:\(([^()=]*)\))?")
_SPELLINGS = {"buff": "buf", "nxor": "xnor", "inv": "not"}
_FLIP_FLOPS = ("dff", "dff0", "dff1")


def read_bench(text: str, file: str) -> Netlist:
    inputs: dict[str, int] = {}  # signal to line
    outputs: dict[str, int] = {}
    gates = []
    for number, line in enumerate(text.split("\n"), 1):
        statement = line.partition("#")[0].strip().removesuffix(";").rstrip()
        if not statement:
            continue
        if port := _PORT.fullmatch(statement):
            (inputs if port[1].lower() == "input" else outputs)[port[2]] = number
            continue
        gate = _GATE.fullmatch(statement)
        operands = tuple(map(str.strip, gate[3].split(","))) if gate and gate[3] else ()
        if not gate or not all(operands):
            cause = f"expected INPUT(x), OUTPUT(x) or y = GATE(a, b), not {brief(statement)}"
            raise ModelError(cause, file, number)
        kind = _SPELLINGS.get(gate[2].lower(), gate[2].lower())
        if kind in ARITIES:
            gates.append(Gate(gate[1], kind, gate[1], operands, number))
        elif kind not in _FLIP_FLOPS:
            hint = did_you_mean(gate[2], [known.upper() for known in [*ARITIES, "dff"]])
            raise ModelError(f"unknown gate {brief(gate[2])}{hint}", file, number)
        elif len(operands) != 1:
            raise ModelError(f"a flip-flop has one input, not {len(operands)}", file, number)
        elif gate[1] in inputs:
            raise ModelError(f"the signal {gate[1]!r} is driven twice", file, number)
        else:
            inputs[gate[1]] = outputs[operands[0]] = number
    if not gates:
        raise ModelError("the netlist has no gates", file, 1)
    netlist = Netlist(tuple(inputs), tuple(outputs), ordered(gates, inputs, file))
    driven = {gate.output for gate in gates} | set(inputs)
    for signal, number in outputs.items():
        if signal not in driven:
            raise ModelError(f"the signal {signal!r} is never defined", file, number)
    return netlist
