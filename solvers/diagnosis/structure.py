"""Dominators of a netlist, which let a search for minimum diagnoses skip most gates at first.

If every path from a gate to an observed signal passes through another gate, whatever the first can
explain the second can too. So each minimum diagnosis maps to a *top-level* one of undominated
gates, and is found from it by trading each for one in its *section*: the gates that it dominates.
A gate outside the cones of all observed signals is in no section, nor in any minimum diagnosis.
"""

from __future__ import annotations

from collections.abc import Collection

from tms.models.model import Netlist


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
