"""Gate netlists as component models. A gate is `ok`, or `faulty` with its output free."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from tms import Formula, all_of, any_of, iff

from .model import BOOLEAN, Component, Equals, Gate, Model, ModelError, Netlist, Term, proposition

FAULT_PROBABILITY = 0.01
_Cube = tuple[tuple[int, int], ...]  # inputs by place, with their values

# kind: (least inputs, most inputs)
ARITIES = {
    **dict.fromkeys(("and", "nand", "or", "nor", "xor", "xnor"), (1, 100_000)),
    **dict.fromkeys(("buf", "not"), (1, 1)),
    "mux": (3, 3),  # the select, and the inputs for when it is 0 and 1
    "lut": (1, 16),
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


def _cover(needed: int, allowed: int, inputs: int) -> tuple[list[_Cube], int]:
    """Prime cubes that hold all `needed` rows of a table and only `allowed` ones, and their rows.

    This is Minato and Morreale's recursion on the last input. Short cubes make short clauses, so
    the gate propagates from as few inputs as decide it.
    """
    everything = (1 << (1 << inputs)) - 1
    if not needed or allowed == everything:
        return ([()], everything) if needed else ([], 0)
    last = inputs - 1
    half = 1 << last
    (needed_1, needed_0), (allowed_1, allowed_0) = (divmod(x, 1 << half) for x in (needed, allowed))
    cubes_0, rows_0 = _cover(needed_0 & ~allowed_1, allowed_0, last)
    cubes_1, rows_1 = _cover(needed_1 & ~allowed_0, allowed_1, last)
    cubes, rows = _cover(needed_0 & ~rows_0 | needed_1 & ~rows_1, allowed_0 & allowed_1, last)
    cubes += [(*cube, (last, 0)) for cube in cubes_0] + [(*cube, (last, 1)) for cube in cubes_1]
    return cubes, (rows | rows_0) | (rows | rows_1) << half


def _behaviour(gate: Gate, high: Mapping[str, Formula], low: Mapping[str, Formula]) -> Formula:
    on, off = high[gate.output], low[gate.output]
    if gate.kind == "lut":
        signals = [(high[signal], low[signal]) for signal in gate.inputs]
        zeros = ~gate.table & (1 << (1 << len(signals))) - 1
        return all_of(
            *(
                any_of(output, *(signals[i][value] for i, value in cube))
                for output, rows in ((on, gate.table), (off, zeros))
                for cube in _cover(rows, rows, len(signals))[0]
            )
        )
    if gate.kind in ("nand", "or", "xnor", "not"):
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
    driven = [*(gate.output for gate in netlist.gates), *dict(netlist.constants)]
    inner = {signal: BOOLEAN for signal in driven if signal not in ports}
    high = {signal: proposition(Equals(Term(signal), "true")) for signal in [*ports, *inner]}
    low = {signal: ~formula for signal, formula in high.items()}
    free, initial, faults = all_of(), {"ok": 1.0}, {"faulty": FAULT_PROBABILITY}
    components = {
        gate.name: Component(
            {"ok": _behaviour(gate, high, low), "faulty": free}, initial, faults, line=gate.line
        )
        for gate in netlist.gates
    }
    constants = {
        f"constant {signal}": (high if value else low)[signal]
        for signal, value in netlist.constants
    }
    return Model(name, {}, ports, inner, components, constants, netlist=netlist, file=file)
