"""Explanations of a surprise, which open with what was expected and what was read."""

from __future__ import annotations

from collections.abc import Mapping

import attrs

from tms import Explanation, Literal
from tms.text import printable

from .plant import Plant


@attrs.frozen(repr=False, str=False)
class Finding(Explanation):
    """Why a state was ruled out. `summary` says in one line how `observable` surprised."""

    summary: str = ""
    observable: str | None = None
    roles: Mapping[Literal, str] = attrs.field(factory=dict, eq=False)

    def role(self, assumption: Literal) -> str:
        return self.roles.get(assumption, "assumed")

    def __str__(self) -> str:
        return f"{printable(self.summary)}\n{Explanation.__str__(self)}".rstrip()


def headed(
    why: Explanation, summary: str, roles: Mapping[Literal, str], observable: str | None = None
) -> Finding:
    fields = {str(field.alias): getattr(why, field.name) for field in attrs.fields(Explanation)}
    return Finding(**fields, summary=summary, observable=observable, roles=roles)


def finding(plant: Plant, modes: Mapping[str, str], readings: Mapping[str, str]) -> Finding | None:
    """None if the modes fit. Of the readings that clash with them, the last is the surprise."""
    if (conflict := plant.explain(plant.context(modes, readings))) is None:
        return None
    theory, model = plant.theory, plant.model
    cited = {n: v for n, v in readings.items() if theory.values[n][v] in conflict.assumptions}
    roles: dict[Literal, str] = {}
    for literal in conflict.assumptions:
        term = theory.meanings[literal].term
        roles[literal] = (
            "hypothesis" if term.is_mode else "reading" if term.name in cited else "command"
        )
    name, summary = None, "expected a state that is inconsistent in itself"
    if cited:
        name, value = cited.popitem()
        context, literals = plant.context(modes, cited), theory.values[name]
        fitting = [each for each in model.observables[name] if plant.solve(context, literals[each])]
        expected = " or ".join(fitting[:5]) + " or ..." * (len(fitting) > 5)
        summary = f"expected {name} = {expected or 'no value at all'}, but read {value}"
    return headed(conflict, summary, roles, name)
