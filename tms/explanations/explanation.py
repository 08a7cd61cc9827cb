"""Explanations: snapshots of why labels hold."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import attrs

from tms.errors import UsageError
from tms.explanations import page, rendering
from tms.explanations.derivation import Derivation, Support
from tms.literals import Auxiliary, Literal, negate
from tms.text import some

Record = tuple[Any, tuple[Any, ...] | None, Hashable, int]  # as in kernel/queries.py


@attrs.frozen(repr=False)
class Explanation(Derivation):
    """A proof by unit propagation of one label, or of a contradiction.

    `groups` and `assumptions` alone propagate to the result. `steps` has one `Support` per label,
    antecedents first. A contradiction has no `literal`; it has the `violated` clause, of the
    `violated_group`, or else the assumption that is `denied`.

    A solver's explanation may end in a step that took a search, whose group is a `Cases`. Then
    `groups` and `assumptions` entail the result, but do not propagate to it.
    """

    def worded(self, describe: Callable[[Literal], str]) -> Explanation:
        """The same explanation, rendered with other words for its literals."""
        literals = {step.literal for step in self.steps} | self.assumptions
        return attrs.evolve(self, wording={literal: describe(literal) for literal in literals})

    def to_dot(self) -> str:
        """The support graph in Graphviz's language."""
        return rendering.as_dot(self)

    def to_json(self) -> str:
        """The explanation as JSON text. Group names that JSON lacks become strings."""
        return rendering.as_json(self)

    def to_html(self) -> str:
        """One page that needs no network, with the support graph to explore."""
        return page.render("Explanation", [page.graph(self)])

    def to_networkx(self) -> Any:
        """The supports as a `networkx.DiGraph` over the literals, with edges from antecedents.

        Nodes have `text`, `group`, `number` and `assumed`. A contradiction adds the node 0.
        """
        try:
            import networkx
        except ImportError:
            raise UsageError(
                "to_networkx needs networkx: install itms with its 'graph' extra"
            ) from None
        graph = networkx.DiGraph()
        for step in self.steps:
            facts = {"group": step.group, "number": step.number, "assumed": step.clause is None}
            graph.add_node(step.literal, text=self.describe(step.literal), **facts)
            graph.add_edges_from((antecedent, step.literal) for antecedent in step.antecedents)
        if self.literal is None:
            graph.add_node(0, text="contradiction", group=self.violated_group)
            graph.add_edges_from((culprit, 0) for culprit in self.culprits)
        return graph

    def _repr_html_(self) -> str:
        return page.framed(self.to_html())

    def __str__(self) -> str:
        return rendering.as_text(self)

    def __repr__(self) -> str:
        subject = "a contradiction" if self.literal is None else repr(self.literal)
        return f"<Explanation of {subject} in {len(self.steps)} steps>"


class _Unfolder:
    """Replaces auxiliary literals in a clause by the visible ones that make them false.

    This is resolution with clauses of the formula's own group, so the result belongs to it too.
    """

    def __init__(self, records: Iterable[Record]) -> None:
        self._hidden = {
            negate(literal): [other for other in clause or () if other != literal]
            for literal, clause, _, _ in records
            if type(literal) is Auxiliary
        }

    def visible(self, clause: tuple[Any, ...]) -> tuple[Literal, ...]:
        if not self._hidden:
            return clause
        seen = {}
        waiting = list(reversed(clause))
        while waiting:
            literal = waiting.pop()
            if literal not in seen:
                seen[literal] = literal not in self._hidden
                waiting += reversed(self._hidden.get(literal, ()))
        return tuple(literal for literal, is_visible in seen.items() if is_visible)


def explain(records: list[Record], violated: Any = None, group: Hashable = None) -> Explanation:
    """Explain the last record, or else `violated`: a clause of `group`, or an assumption."""
    unfolder = _Unfolder(records)
    steps = tuple(
        Support(literal, clause and unfolder.visible(clause), source, number)
        for literal, clause, source, number in records
        if type(literal) is not Auxiliary
    )
    groups = frozenset(source for _, clause, source, _ in records if clause is not None)
    assumptions = frozenset(step.literal for step in steps if step.clause is None)
    if violated is None:
        return Explanation(steps, groups, assumptions, literal=records[-1][0])
    if type(violated) is tuple:
        clause = unfolder.visible(violated)
        return Explanation(steps, groups | {group}, assumptions, None, clause, group)
    return Explanation(steps, groups, assumptions | {violated}, denied=violated)


class Cases(frozenset[Hashable]):
    """The group of a step that took a search: all the groups that it used."""

    def __str__(self) -> str:
        return f"by cases over {some(sorted(map(str, self)))}"


def explain_by_cases(
    groups: frozenset[Hashable], assumptions: frozenset[Literal], literal: Literal | None
) -> Explanation:
    """Explain what a core entails, or without a literal its contradiction, in one last step."""
    assumed = sorted(assumptions - {literal}, key=str)
    steps = tuple(Support(each, None, None, 1) for each in assumed)
    clause = tuple(map(negate, assumed))
    if literal is None:
        return Explanation(steps, groups, assumptions, None, clause, Cases(groups))
    conclusion = Support(literal, (*clause, literal), Cases(groups), 2)
    return Explanation((*steps, conclusion), groups, assumptions, literal)
