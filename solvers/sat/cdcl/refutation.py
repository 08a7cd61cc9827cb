"""A compact snapshot of a refuted context and its trace, taken before the engine moves on."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import cython

if not cython.compiled:
    from tms.kernel.atoms import Legend
    from tms.kernel.native import ENABLED
    from tms.kernel.packed import PackedClauses

    from .state import State
    from .trace import Trace


class Refutation:
    """Literals here are the kernel's codes."""

    state: State
    legend: Legend
    trace: Trace
    groups: list[tuple[Hashable, int, PackedClauses]]  # those in force: name, serial, clauses
    assumptions: list[int]

    def __init__(self, state: State) -> None:
        self.state = state
        network = self.state.network
        self.legend = self.state.engine.legend()
        self.trace = self.state.trace.extract(self.state.refutation)
        self.groups = []
        for name, index in self.state.engine.group_indices().items():
            group = network.groups.at(index)
            if group.state == ENABLED:
                packed = PackedClauses()
                size = group.given_end - group.given_start
                packed.words.try_extend(network.given.data() + group.given_start, size)
                self.groups.append((name, group.serial, packed))
        codes = [code for code in range(network.assumed.size()) if network.assumed[code]]
        codes += [self.state.assumptions[i] for i in range(self.state.assumptions.size())]
        self.assumptions = list(dict.fromkeys(codes))

    def literal(self, code: int) -> Any:
        return self.legend.literal(code)
