"""ISCAS `.bench` netlists, with ABC's extensions.

A flip-flop is cut: its output is an input, and what feeds it an output.
"""

from __future__ import annotations

import re

from tms.errors import brief, did_you_mean
from tms.files import warn

from ..model import Gate, ModelError, Netlist
from ..netlist import ARITIES, ordered

_SIGNAL = r"[^\s(),=]+"
_PORT = re.compile(rf"(input|output)\s*\(\s*({_SIGNAL})\s*\)", re.IGNORECASE)
_GATE = re.compile(rf"({_SIGNAL})\s*=\s*(\w+)(?:\s+(0[xX][\da-fA-F]+))?\s*(?:\(([^()=]*)\))?")
_SPELLINGS = {"buff": "buf", "nxor": "xnor", "inv": "not"}
_FLIP_FLOPS = {"dff": 1, "dff0": 1, "dff1": 1, "dffrse": 5}  # with their numbers of inputs
_CONSTANTS = {"gnd": False, "vdd": True}
_BY_ABC = re.compile(r"(?m)^\s*#.*\bwritten by ABC\b")
_MUX_ORDER = re.compile(r"(?im)^\s*#\s*mux:\s*first when ([01])\s*$")


class _BenchReader:
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.inputs: dict[str, None] = {}
        self.outputs: dict[str, int] = {}  # with their lines
        self.gates: list[Gate] = []
        self.constants: dict[str, bool] = {}
        self.driven: set[str] = set()
        stated = _MUX_ORDER.search(text)
        # The value of `s` at which MUX(s, a, b) gives `a`, if the file shows it.
        self.picks_first = int(stated[1]) if stated else 1 if _BY_ABC.search(text) else None

    def drive(self, signal: str, line: int) -> None:
        if signal in self.driven:
            raise ModelError(f"the signal {signal!r} is driven twice", self.file, line)
        self.driven.add(signal)

    def statement(self, statement: str, line: int) -> None:
        if port := _PORT.fullmatch(statement):
            if port[1].lower() == "output":
                self.outputs[port[2]] = line
            elif port[2] not in self.inputs:
                self.drive(port[2], line)
                self.inputs[port[2]] = None
            return
        gate = _GATE.fullmatch(statement)
        listed = gate and gate[4] and gate[4].strip()
        operands = tuple(map(str.strip, listed.split(","))) if listed else ()
        if not gate or not all(operands) or (gate[2].lower() == "lut") != bool(gate[3]):
            forms = "INPUT(x), OUTPUT(x), y = GATE(a, b) or y = LUT 0x8 (a, b)"
            raise ModelError(f"expected {forms}, not {brief(statement)}", self.file, line)
        self.drive(gate[1], line)
        kind = _SPELLINGS.get(gate[2].lower(), gate[2].lower())
        self.define(Gate(gate[1], kind, gate[1], operands, line, int(gate[3] or "0", 16)), line)

    def define(self, gate: Gate, line: int) -> None:
        kind, count = gate.kind, len(gate.inputs)
        if gate.table.bit_length() > 1 << min(count, 30):
            cause = f"the table of {gate.name!r} has more rows than its {count} inputs give"
            raise ModelError(cause, self.file, line)
        if not count and kind in (*_CONSTANTS, "lut"):
            self.constants[gate.output] = _CONSTANTS.get(kind, bool(gate.table))
        elif kind in ARITIES:
            self.gates.append(self.in_our_order(gate) if kind == "mux" else gate)
        elif count == _FLIP_FLOPS.get(kind):
            self.inputs[gate.output] = None
            data, *controls = gate.inputs
            for signal in [data, *(each for each in controls if each.lower() not in _CONSTANTS)]:
                self.outputs[signal] = line
        elif kind in _FLIP_FLOPS or kind in _CONSTANTS:
            raise ModelError(f"a {kind.upper()} cannot have {count} inputs", self.file, line)
        else:
            hint = did_you_mean(kind, [known.upper() for known in [*ARITIES, "dff"]])
            raise ModelError(f"unknown gate {brief(kind.upper())}{hint}", self.file, line)

    def in_our_order(self, mux: Gate) -> Gate:
        if self.picks_first is None:
            self.picks_first = 0
            cause = (
                "tools differ on MUX(s, a, b): it is read as a when s is 0. For a when s is 1, as "
                "ABC has it, add the line '# mux: first when 1'; with 0, it ends this warning"
            )
            warn(cause, self.file, mux.line)
        select, *data = mux.inputs or ("",)
        return mux._replace(inputs=(select, *data[::-1])) if self.picks_first and data else mux

    def netlist(self) -> Netlist:
        if not self.gates:
            raise ModelError("the netlist has no gates", self.file, 1)
        uses = [(signal, gate.line) for gate in self.gates for signal in gate.inputs]
        for signal, line in [*uses, *self.outputs.items()]:
            if signal in self.driven:
                continue
            self.driven.add(signal)
            if signal.lower() in _CONSTANTS:
                self.constants[signal] = _CONSTANTS[signal.lower()]
            else:
                warn(f"nothing drives {signal!r}, so it is taken for an input", self.file, line)
                self.inputs[signal] = None
        gates = ordered(self.gates, self.inputs.keys() | self.constants.keys(), self.file)
        return Netlist(
            tuple(self.inputs), tuple(self.outputs), gates, tuple(self.constants.items())
        )


def read_bench(text: str, file: str) -> Netlist:
    reader = _BenchReader(text, file)
    for number, line in enumerate(text.split("\n"), 1):
        if statement := line.partition("#")[0].strip().removesuffix(";").rstrip():
            reader.statement(statement, number)
    return reader.netlist()
