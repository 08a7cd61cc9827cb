"""`tms diagnose`."""

from __future__ import annotations

import json
import textwrap
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from itertools import islice
from typing import Annotated, Any, NamedTuple

import typer

from tms import InputError, LimitError, UsageError, files
from tms.explanations import page
from tms.models import load, load_observations
from tms.models.observations import observation_rows
from tms.solvers import Conflict, Diagnoser, Diagnoses, Diagnosis, InterruptedSearchError
from tms.solvers.arguments import require_choice
from tms.solvers.diagnosis.and_or import AndOrGraph
from tms.solvers.diagnosis.diagnoser import ask
from tms.solvers.diagnosis.results import Legend, graph_of, likeliest_of
from tms.text import some

from . import ambiguity
from .options import HtmlFile, JsonFlag, Lenient, ModelFile, Most, SolverName, Timeout
from .terminal import BAD_INPUT, NO_ANSWER, Reporter, complain, say

_LONG = 30  # diagnoses, past which a reader is better served by groups
_MOST_LISTED = 10_000_000


def diagnose(
    model: ModelFile,
    observations: Annotated[str, typer.Argument(help="YAML, JSON, JSON Lines, CSV or .scn.")],
    query: Annotated[str, typer.Option(help="minimum, best or minimal.")] = "minimum",
    k: Most = None,
    timeout: Timeout = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Diagnose each row on its own, in so many processes.")
    ] = None,
    solver: SolverName = "cdcl",
    as_json: JsonFlag = False,
    explain: Annotated[bool, typer.Option("--explain", help="Explain the conflicts.")] = False,
    probe: Annotated[bool, typer.Option("--probe", help="Say what to measure next.")] = False,
    html: HtmlFile = None,
    lenient: Lenient = False,
    compact: Annotated[
        bool, typer.Option("--compact", help="Give groups and suspects, never the whole list.")
    ] = False,
) -> None:
    """Find the faults that explain all the observations together."""
    require_choice("--query", query, "minimum", "best", "minimal")
    if ((jobs or as_json) and (explain or probe)) or (jobs and html):
        raise UsageError("--jobs excludes --explain, --probe and --html; --json the first two")
    if compact and (query != "minimum" or k):
        raise UsageError("--compact is for all the results of the query minimum, so without -k")
    style = _Style(query, k, as_json, compact)
    diagnoser = Diagnoser(load(model), solver=solver)
    if jobs:
        rows = observation_rows(observations, diagnoser.model, lenient)
        raise typer.Exit(_batch(diagnoser, observations, rows, jobs, style, timeout))
    readings = load_observations(observations, diagnoser.model, lenient=lenient)
    found = ask(diagnoser, query, k or 10, timeout, readings)
    shown = _show(found, style)
    first = next(iter(shown), None)
    conflicts = (
        diagnoser.conflicts(readings, first, limit=5, timeout=timeout) if explain or html else []
    )
    if html:
        sections = _tables(found, style, shown)
        sections += [page.graph(each.explanation, _heading(each)) for each in conflicts]
        files.write_atomically(html, [page.render(diagnoser.model.name, sections)])
    for conflict in conflicts if explain else ():
        print()
        say(_heading(conflict))
        print(textwrap.indent(str(conflict.explanation), "  "))
    if probe:
        print()
        say(_advice(diagnoser, readings, timeout))
    if not shown:
        raise typer.Exit(NO_ANSWER)


def _advice(diagnoser: Diagnoser, readings: Any, timeout: float | None) -> str:
    try:
        best = diagnoser.suggest_probe(readings, timeout=timeout)
    except InterruptedSearchError:
        return "Time ran out before a probe was chosen"
    return f"Measure {best.variable} next ({best.gain:.2f} bits)" if best else "No probe would help"


def _faults(diagnosis: Diagnosis) -> str:
    return ", ".join(f"{name} = {mode}" for name, mode in diagnosis.faults.items()) or "no faults"


def _heading(conflict: Conflict) -> str:
    return f"These cannot all be healthy: {some(sorted(conflict.components))}"


class _Style(NamedTuple):
    query: str
    k: int | None
    as_json: bool
    compact: bool

    def grouped(self, found: Diagnoses) -> tuple[AndOrGraph, Legend] | None:
        if self.query != "minimum" or not found or not found[0].faults:
            return None
        is_long = not self.as_json and self.k is None and found.total > _LONG
        return graph_of(found) if self.compact or is_long else None


def _show(found: Diagnoses, style: _Style, **head: Any) -> list[Diagnosis]:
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


def _tables(found: Diagnoses, style: _Style, shown: list[Diagnosis]) -> list[page.Section]:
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


def _batch(
    diagnoser: Diagnoser,
    source: str,
    rows: list[Any],
    jobs: int,
    style: _Style,
    timeout: float | None,
) -> int:
    with (
        Reporter() as reporter,
        ProcessPoolExecutor(min(jobs, len(rows))) if jobs > 1 else nullcontext() as pool,
    ):
        results = diagnoser.diagnose_many(
            rows,
            executor=pool,
            query=style.query,
            k=style.k or 10,
            timeout=timeout,
            progress=lambda done: reporter.report(lambda: f"{done:,} of {len(rows):,} rows"),
        )
    for number, result in enumerate(results, 1):
        if isinstance(result, Diagnoses):
            _show(result, style, row=number)
            continue
        complain(
            result
            if isinstance(result, InputError)
            else f"{files.label(source)}: row {number}: {result}"
        )
        if style.as_json:
            print(json.dumps({"row": number, "error": str(result)}))
    return BAD_INPUT if any(isinstance(result, Exception) for result in results) else 0
