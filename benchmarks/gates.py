"""A netlist as a plant that is too wide to compile: each gate can stick low or high."""

from __future__ import annotations

from random import Random

import attrs

from benchmarks.data import DATA
from tms.models import Model, load
from tms.models.model import Equals, Term, proposition

_RATE = 1e-4
_FUNCTIONS = {"and": all, "or": any, "xor": lambda bits: sum(bits) % 2, "buf": all}
_INVERTED = {"nand": "and", "nor": "or", "xnor": "xor", "not": "buf"}


def gate_plant(circuit: str) -> Model:
    model, parts = load(DATA / "iscas85" / f"{circuit}.bench"), {}
    for gate in model.netlist.gates:
        part, high = model.components[gate.name], proposition(Equals(Term(gate.output), "true"))
        modes = {"ok": part.modes["ok"], "low": ~high, "high": high}
        parts[gate.name] = attrs.evolve(part, modes=modes, faults={"low": _RATE, "high": _RATE})
    return attrs.evolve(model, components=parts)


def signals(model: Model, inputs: dict[str, bool], faults: dict[str, str]) -> dict[str, bool]:
    """The inputs and outputs, with those faults injected."""
    values = dict(inputs)
    for gate in model.netlist.gates:
        plain = _FUNCTIONS[_INVERTED.get(gate.kind, gate.kind)]([values[s] for s in gate.inputs])
        healthy = bool(plain) != (gate.kind in _INVERTED)
        values[gate.output] = faults[gate.name] == "high" if gate.name in faults else healthy
    return {name: values[name] for name in model.observables}


def readings(model: Model, rng: Random, faults: dict[str, str]) -> dict[str, bool]:
    """For random inputs, under which the faults show if they can."""
    for _ in range(1000 if faults else 1):
        inputs = {name: rng.random() < 0.5 for name in model.netlist.inputs}
        if signals(model, inputs, faults) != signals(model, inputs, {}):
            break
    return signals(model, inputs, faults)
