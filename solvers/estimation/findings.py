"""Explanations of a surprise, which open with what was expected and what was read."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping

import attrs

from tms import Explanation, Formula, Literal
from tms.models.model import Equals, Same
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


def _places(formula: Formula, place: int = 2) -> Iterator[tuple[str, int]]:
    """Each variable with how far it stands as an effect: in `a -> b = c`, most b, and least a."""
    if isinstance(atom := formula.subject, Equals):
        yield atom.term.name, place
    elif isinstance(atom, Same):
        yield from [(atom.left.name, place), (atom.right.name, place - 1)]
    for number, operand in enumerate(formula.operands, 1):
        is_premise = formula.operator == "or" and number < len(formula.operands)
        is_right = formula.operator == "iff" and number == 2
        yield from _places(operand, place - 3 * is_premise - is_right)


def _symptom(
    plant: Plant, suspects: Mapping[str, str], forced: Container[str], cited: Mapping[str, str]
) -> str:
    """The reading that the faults force, or else that the healthy modes have as their effect."""
    places: dict[str, int] = {}
    for name, mode in suspects.items():
        for variable, place in _places(plant.model.components[name].modes[mode]):
            places[variable] = max(places.get(variable, place), place)
    return max(reversed(list(cited)), key=lambda name: (name in forced, places.get(name, 0)))


def finding(
    plant: Plant,
    believed: Mapping[str, str],
    instead: Mapping[str, str],
    readings: Mapping[str, str],
) -> Finding | None:
    """None if the modes fit. Of readings that are equally a symptom, the last is the surprise."""
    modes = {**believed, **instead}
    if (conflict := plant.explain(plant.context(modes, readings))) is None:
        return None
    theory, model, needed = plant.theory, plant.model, dict(readings)
    forced = dict((plant.predicted(believed, readings) or {}).items() & readings.items())
    # The same stay whichever conflict was found: those that are forced, and then the latest.
    for each in sorted(readings, key=forced.__contains__):
        if theory.values[each][needed.pop(each)] in conflict.assumptions:
            if smaller := plant.explain(plant.context(modes, needed)):
                conflict = smaller
            else:
                needed[each] = readings[each]
    cited = {name: value for name, value in readings.items() if name in needed}
    roles: dict[Literal, str] = {}
    for literal in conflict.assumptions:
        term = theory.meanings[literal].term
        roles[literal] = (
            "hypothesis" if term.is_mode else "reading" if term.name in cited else "command"
        )
    name, summary = None, "expected a state that is inconsistent in itself"
    if cited:
        suspects = {name: mode for name, mode in instead.items() if mode != believed[name]}
        value = cited.pop(name := _symptom(plant, suspects, forced, cited))
        context, literals = plant.context(modes, cited), theory.values[name]
        fitting = [each for each in model.observables[name] if plant.solve(context, literals[each])]
        expected = " or ".join(fitting[:5]) + " or ..." * (len(fitting) > 5)
        summary = f"expected {name} = {expected or 'no value at all'}, but read {value}"
    return headed(conflict, summary, roles, name)
