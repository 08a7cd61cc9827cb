"""Dominators of a netlist, which let a search for minimum diagnoses skip most gates at first.

If every path from a gate to an observed signal passes through another gate, whatever the first can
explain the second can too. So each minimum diagnosis maps to a *top-level* one of undominated
gates, and is found from it by trading each for one in its *section*: the gates that it dominates.
A gate outside the cones of all observed signals is in no section, nor in any minimum diagnosis.
"""

from __future__ import annotations

from collections.abc import Collection

from tms.models.model import Netlist

from .greedy import Circuit, can_simulate
from .system import System


def sections(netlist: Netlist, observed: Collection[str]) -> list[list[str]]:
    """The names of the gates, by section, each with its top-level gate first."""
    found: list[list[str]] = []
    # A gate is dominated exactly if all the gates that it feeds are in one section.
    feeds: dict[str, int] = dict.fromkeys(observed, -1)  # by signal: that section, or -1
    for gate in reversed(netlist.gates):
        section = feeds.get(gate.output)
        if section is None:
            continue
        if section < 0:
            section = len(found)
            found.append([])
        found[section].append(gate.name)
        for signal in gate.inputs:
            if feeds.setdefault(signal, section) != section:
                feeds[signal] = -1
    return found


class CircuitStructure:
    """What a model's wiring says, for some observed signals. Components go by their places."""

    def __init__(self, system: System, observed: set[str]) -> None:
        self.observed = observed
        places = {name: i for i, name in enumerate(system.model.components)}
        self.sections = {place: [place] for place in places.values()}  # by top
        self.signals: list[str] | None = None  # literals of those that lie between sections
        self.circuit: Circuit | None = None
        if netlist := system.model.netlist:
            found = sections(netlist, observed)
            self.sections = {places[each[0]]: [places[name] for name in each] for each in found}
            outputs = [gate.output for gate in netlist.gates if places[gate.name] in self.sections]
            self.signals = [system.theory.values[s]["true"] for s in [*netlist.inputs, *outputs]]
            self.inputs = set(netlist.inputs)
            if can_simulate(netlist, observed, len(found)):
                self.circuit = Circuit(netlist, places, observed, self.sections)
        self.tops = [[top] for top in self.sections]

    def is_determined(self, readings: list[dict[str, str]]) -> bool:
        """Whether the faults of a minimum diagnosis fix every signal of a netlist."""
        return self.signals is not None and len(readings) == 1 and self.inputs <= self.observed
