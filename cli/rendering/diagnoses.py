"""Diagnoses as lines, as JSON and as tables for a page."""

from __future__ import annotations

import json
from itertools import islice
from typing import Any, NamedTuple

from tms import LimitError
from tms.explanations import page
from tms.solvers import Conflict, Diagnoses, Diagnosis
from tms.solvers.diagnosis.and_or import AndOrGraph
from tms.solvers.diagnosis.results import Legend, graph_of, likeliest_of
from tms.text import some

from . import ambiguity
from .terminal import say

_LONG = 30  # diagnoses, past which a reader is better served by groups
_MOST_LISTED = 10_000_000


def _faults(diagnosis: Diagnosis) -> str:
    return ", ".join(f"{name} = {mode}" for name, mode in diagnosis.faults.items()) or "no faults"


def heading(conflict: Conflict) -> str:
    return f"These cannot all be healthy: {some(sorted(conflict.components))}"


class Style(NamedTuple):
    query: str
    k: int | None
    as_json: bool
    compact: bool

    def grouped(self, found: Diagnoses) -> tuple[AndOrGraph, Legend] | None:
        if self.query != "minimum" or not found or not found[0].faults:
            return None
        is_long = not self.as_json and self.k is None and found.total > _LONG
        return graph_of(found) if self.compact or is_long else None


def show(found: Diagnoses, style: Style, **head: Any) -> list[Diagnosis]:
    """Returns those that were listed, or the likeliest if they were grouped."""
    for name, value in head.items() if not style.as_json else ():
        print(name, value)
    if style.compact:
        suspects = found.fault_probabilities()
        head |= {"total": found.total, "complete": found.complete, "suspects": suspects}
    if grouped := style.grouped(found):
        if style.as_json:
            print(json.dumps(head | {"nodes": ambiguity.as_json(*grouped)}))
        else:
            _print_groups(found, ambiguity.AmbiguityGroups(*grouped))
        return likeliest_of(found, 1)
    if style.query == "minimal":
        shown = list(islice(found, style.k))
    elif style.k is None and found.total > _MOST_LISTED:
        raise LimitError(f"{found.total:,} diagnoses are too many to list: use --compact or -k")
    else:
        shown = likeliest_of(found, style.k)
    is_cut_short = len(shown) != style.k and not found.complete
    if style.as_json:
        head["diagnoses"] = [{"faults": d.faults, "probability": d.probability} for d in shown]
        print(json.dumps(head | {"complete": False} if is_cut_short else head))
        return shown
    for each in shown:
        say(f"{each.probability:9.3g}  {_faults(each)}")
    if is_cut_short or not shown:
        print("Time ran out: there may be more" if is_cut_short else "No diagnosis fits")
    return shown


def _title(found: Diagnoses) -> str:
    return f"Diagnoses: {found.total:,}, each of one choice from every group"


def _print_groups(found: Diagnoses, groups: ambiguity.AmbiguityGroups) -> None:
    print(_title(found))
    for count, lines in groups.described():
        for i, line in enumerate(lines):
            say(f"{'' if i else f'{count:,}':>9}  {line}")
    print("Suspects")
    for name, probability in found.fault_probabilities().items():
        say(f"{probability:9.3g}  {name}")


def tables(found: Diagnoses, style: Style, shown: list[Diagnosis]) -> list[page.Section]:
    if not (grouped := style.grouped(found)):
        listed = [(f"{each.probability:.3g}", _faults(each)) for each in shown]
        return [page.table("Diagnoses", ["Probability", "Faults"], listed)]
    groups = [
        ("" if i else f"{count:,}", line)
        for count, lines in ambiguity.AmbiguityGroups(*grouped).described()
        for i, line in enumerate(lines)
    ]
    suspects = [(f"{p:.3g}", name) for name, p in found.fault_probabilities().items()]
    return [
        page.table(_title(found), ["Choices", "Group"], groups),
        page.table("Suspects", ["Probability", "Component"], suspects),
    ]
