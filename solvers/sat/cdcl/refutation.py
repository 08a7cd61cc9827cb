"""A compact snapshot of a refuted context and its trace, taken before the engine moves on."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import cython

if not cython.compiled:
    from tms.kernel.atoms import AtomLegend
    from tms.kernel.native import COUNTED, ENABLED, Group
    from tms.kernel.network import Network
    from tms.kernel.packed import PackedClauses

    from .state import SolverState
    from .trace import Trace


class Refutation:
    """Literals here are the kernel's codes."""

    state: SolverState
    legend: AtomLegend
    trace: Trace
    groups: list[tuple[Hashable, int, PackedClauses]]  # those in force: name, serial, clauses
    assumptions: list[int]

    def __init__(self, state: SolverState) -> None:
        self.state = state
        network = self.state.network
        self.legend = self.state.engine.legend()
        self.trace = self.state.trace.extract(self.state.refutation)
        self.groups = []
        for name, index in self.state.engine.group_indices().items():
            group = network.groups.at(index)
            if group.state == ENABLED:
                self.groups.append((name, group.serial, self._packed(network, group)))
        if network.counts.unwritten:
            self._add_instances()
        codes = [code for code in range(network.assumed.size()) if network.assumed[code]]
        codes += [self.state.assumptions[i] for i in range(self.state.assumptions.size())]
        self.assumptions = list(dict.fromkeys(codes))

    def _packed(self, network: Network, group: Group) -> PackedClauses:
        """Its clauses as they were given. A proof knows each by its place among these words."""
        packed = PackedClauses()
        ref = group.start
        while ref < group.end:
            key = group.serial << 30 | (ref - group.start)
            if network.arena.clause(ref).order != COUNTED:
                if node := self.trace.originals.get(key):
                    self.trace.renamed[node] = group.serial << 28 | packed.words.size()
                packed.words.try_push(network.given_size(ref))
                for i in range(network.given_size(ref)):
                    packed.words.try_push(network.given(ref, i))
            ref = network.arena.after(ref)
        return packed

    def _add_instances(self) -> int:
        """Give each group those of its counts' clauses that the proof uses."""
        groups = {serial: packed for _, serial, packed in self.groups}
        places: dict[tuple[int, ...], int] = {}
        for node in range(1, len(self.trace) + 1):
            key, codes, _ = self.trace.node(node)
            if key and node not in self.trace.renamed:
                packed, instance = groups[key >> 30], (key, *codes)
                if instance not in places:
                    places[instance] = key >> 30 << 28 | packed.words.size()
                    for word in (len(codes), *codes):
                        packed.words.try_push(word)
                self.trace.renamed[node] = places[instance]
        return 0

    def literal(self, code: int) -> Any:
        return self.legend.literal(code)
