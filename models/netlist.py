"""Gate netlists as component models. A gate is `ok`, or `faulty` with its output free."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from tms import Formula, all_of, any_of, iff

from .model import BOOLEAN, Component, Equals, Gate, Model, ModelError, Netlist, Term, proposition

FAULT_PROBABILITY = 0.01

# kind: (least inputs, most inputs)
ARITIES = {
    **dict.fromkeys(("and", "nand", "or", "nor", "xor", "xnor"), (1, 100_000)),
    **dict.fromkeys(("buf", "not"), (1, 1)),
    **dict.fromkeys(("gnd", "vdd"), (0, 0)),
    "mux": (3, 3),
}


def ordered(gates: Sequence[Gate], inputs: Collection[str], file: str) -> tuple[Gate, ...]:
    """Check arities, drivers and loops, and sort the gates along the signal flow."""
    drivers: dict[str, Gate] = {}
    for gate in gates:
        least, most = ARITIES[gate.kind]
        if not least <= len(gate.inputs) <= most:
            cause = f"the {gate.kind} gate {gate.name!r} cannot have {len(gate.inputs)} inputs"
            raise ModelError(cause, file, gate.line)
        if gate.output in drivers or gate.output in inputs:
            raise ModelError(f"the signal {gate.output!r} is driven twice", file, gate.line)
        drivers[gate.output] = gate
    for gate in gates:
        for signal in gate.inputs:
            if signal not in drivers and signal not in inputs:
                raise ModelError(f"the signal {signal!r} is never defined", file, gate.line)
    try:
        order = TopologicalSorter({gate.output: gate.inputs for gate in gates}).static_order()
        return tuple(drivers[signal] for signal in order if signal in drivers)
    except CycleError as error:
        gate = drivers[error.args[1][0]]
        raise ModelError(f"{gate.name!r} is on a loop with no flip-flop", file, gate.line) from None


def _behaviour(gate: Gate, high: Mapping[str, Formula], low: Mapping[str, Formula]) -> Formula:
    on, off = high[gate.output], low[gate.output]
    if gate.kind in ("nand", "or", "xnor", "not", "gnd"):
        on, off = off, on
    if gate.kind in ("xor", "xnor"):
        parts = [off, *(high[signal] for signal in gate.inputs)]
        count = len(parts)
        while len(parts) > 1:
            pairs = [iff(a, b) for a, b in zip(parts[::2], parts[1::2], strict=False)]
            parts = pairs + parts[2 * len(pairs) :]
        # A tree of equivalences holds when an even number of its leaves are false.
        return parts[0] if count % 2 else ~parts[0]
    if gate.kind == "mux":
        select, when_low, when_high = gate.inputs
        return all_of(
            any_of(high[select], iff(on, high[when_low])),
            any_of(low[select], iff(on, high[when_high])),
        )
    # What is left is a conjunction, up to the signs of its inputs and output.
    met, unmet = (low, high) if gate.kind in ("or", "nor") else (high, low)
    clauses = [Formula("or", (off, met[signal])) for signal in gate.inputs]
    return Formula("and", (*clauses, Formula("or", (on, *(unmet[s] for s in gate.inputs)))))


def as_model(name: str, netlist: Netlist, file: str | None = None) -> Model:
    ports = dict.fromkeys([*netlist.inputs, *netlist.outputs], BOOLEAN)
    inner = {gate.output: BOOLEAN for gate in netlist.gates if gate.output not in ports}
    high = {signal: proposition(Equals(Term(signal), "true")) for signal in [*ports, *inner]}
    low = {signal: ~formula for signal, formula in high.items()}
    free, initial, faults = all_of(), {"ok": 1.0}, {"faulty": FAULT_PROBABILITY}
    components = {
        gate.name: Component(
            {"ok": _behaviour(gate, high, low), "faulty": free}, initial, faults, line=gate.line
        )
        for gate in netlist.gates
    }
    return Model(name, {}, ports, inner, components, netlist=netlist, file=file)
