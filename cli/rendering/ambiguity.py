"""Shows many minimum diagnoses as the groups that they are made of: one of these, one of those."""

from __future__ import annotations

from typing import Any

from tms.solvers.diagnosis.and_or import ALL_OF, ONE_OF, AndOrGraph
from tms.solvers.diagnosis.results import Legend

_MOST_ALTERNATIVES = 8


def as_json(graph: AndOrGraph, legend: Legend) -> list[dict[str, Any]]:
    """A table in which each node comes after those that it refers to, by place."""
    return [
        {kind: [legend.faults[option] for option in parts] if kind == ONE_OF else parts}
        for kind, parts in graph.nodes
    ]


class AmbiguityGroups:
    """Every diagnosis takes one choice from each group, and any choices go together."""

    def __init__(self, graph: AndOrGraph, legend: Legend) -> None:
        self._graph = graph
        faults = {option: legend.faults[option] for option in graph.log_odds}
        is_plain = len({mode for _, mode in faults.values()}) == 1
        self._names = {
            option: name if is_plain else f"{name} = {mode}"
            for option, (name, mode) in faults.items()
        }

    def described(self) -> list[tuple[int, list[str]]]:
        """For each group, the number of its choices and some lines."""
        groups = sorted(self._graph.nodes[-1][1], key=self._graph.options_under)
        return [(self._graph.counts[node], self._lines(node)) for node in groups]

    def _listed(self, node: int) -> str:
        return ", ".join(map(self._names.__getitem__, self._graph.options_under(node)))

    def _one_of(self, node: int) -> str:
        return "one of " * (self._graph.counts[node] > 1) + self._listed(node)

    def _lines(self, node: int) -> list[str]:
        nodes = self._graph.nodes
        kind, parts = nodes[node]
        if kind == ONE_OF:
            return [self._one_of(node)]
        products = [nodes[part][1] for part in parts]
        is_flat = all(nodes[factor][0] == ONE_OF for each in products for factor in each)
        if is_flat and len(parts) <= _MOST_ALTERNATIVES:
            lines = ["; and ".join(map(self._one_of, each)) for each in products]
            return [f"{'or' if i else 'either'} {line}" for i, line in enumerate(lines)]
        return [f"{self._size(node)} of {self._listed(node)}, in certain combinations"]

    def _size(self, root: int) -> int:
        size, pending = 0, [root]
        while pending:
            kind, parts = self._graph.nodes[pending.pop()]
            size += kind == ONE_OF
            pending += () if kind == ONE_OF else parts if kind == ALL_OF else parts[:1]
        return size
