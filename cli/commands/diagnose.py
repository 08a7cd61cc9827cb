"""`tms diagnose`."""

from __future__ import annotations

import json
import textwrap
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from typing import Annotated, Any

import typer

from tms import InputError, UsageError, files
from tms.explanations import page
from tms.models import load, load_observations
from tms.models.observations import observation_rows
from tms.solvers import Diagnoser, Diagnoses, InterruptedSearchError
from tms.solvers.arguments import require_choice
from tms.solvers.diagnosis.diagnoser import ask

from ..rendering.diagnoses import Style, heading, show, tables
from ..rendering.terminal import BAD_INPUT, NO_ANSWER, Reporter, complain, say
from .options import HtmlFile, JsonFlag, Lenient, ModelFile, Most, SolverName, Timeout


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
    style = Style(query, k, as_json, compact)
    diagnoser = Diagnoser(load(model), solver=solver)
    if jobs:
        rows = observation_rows(observations, diagnoser.model, lenient)
        raise typer.Exit(_batch(diagnoser, observations, rows, jobs, style, timeout))
    readings = load_observations(observations, diagnoser.model, lenient=lenient)
    found = ask(diagnoser, query, k or 10, timeout, readings)
    shown = show(found, style)
    first = next(iter(shown), None)
    conflicts = (
        diagnoser.conflicts(readings, first, limit=5, timeout=timeout) if explain or html else []
    )
    if html:
        sections = tables(found, style, shown)
        sections += [page.graph(each.explanation, heading(each)) for each in conflicts]
        files.write_atomically(html, [page.render(diagnoser.model.name, sections)])
    for conflict in conflicts if explain else ():
        print()
        say(heading(conflict))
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


def _batch(
    diagnoser: Diagnoser,
    source: str,
    rows: list[Any],
    jobs: int,
    style: Style,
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
            show(result, style, row=number)
            continue
        complain(
            result
            if isinstance(result, InputError)
            else f"{files.label(source)}: row {number}: {result}"
        )
        if style.as_json:
            print(json.dumps({"row": number, "error": str(result)}))
    return BAD_INPUT if any(isinstance(result, Exception) for result in results) else 0
