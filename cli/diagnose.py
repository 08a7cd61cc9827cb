"""`tms diagnose`."""

from __future__ import annotations

import json
import textwrap
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from itertools import islice
from typing import Annotated, Any

import typer

from tms import InputError, UsageError, files
from tms.explanations import page
from tms.models import load, load_observations
from tms.models.observations import observation_rows
from tms.solvers import Conflict, Diagnoser, Diagnoses, Diagnosis
from tms.solvers.arguments import require_choice
from tms.solvers.diagnosis.diagnoser import ask
from tms.text import some

from .options import HtmlFile, JsonFlag, Lenient, ModelFile, SolverName, Timeout
from .terminal import BAD_INPUT, NO_ANSWER, Reporter, complain, say


def diagnose(
    model: ModelFile,
    observations: Annotated[str, typer.Argument(help="YAML, JSON, JSON Lines, CSV or .scn.")],
    query: Annotated[str, typer.Option(help="minimum, best or minimal.")] = "minimum",
    k: Annotated[int | None, typer.Option("-k", min=1, help="Print at most this many.")] = None,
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
) -> None:
    """Find the faults that explain all the observations together."""
    require_choice("--query", query, "minimum", "best", "minimal")
    if ((jobs or as_json) and (explain or probe)) or (jobs and html):
        raise UsageError("--jobs excludes --explain, --probe and --html; --json the first two")
    diagnoser = Diagnoser(load(model), solver=solver)
    if jobs:
        rows = observation_rows(observations, diagnoser.model, lenient)
        raise typer.Exit(_batch(diagnoser, observations, rows, jobs, query, k, timeout, as_json))
    readings = load_observations(observations, diagnoser.model, lenient=lenient)
    found = ask(diagnoser, query, k or 10, timeout, readings)
    shown = _show(found, query, k, as_json)
    conflicts = (
        diagnoser.conflicts(readings, next(iter(shown), None), limit=5) if explain or html else []
    )
    if html:
        listed = [(f"{each.probability:.3g}", _faults(each)) for each in shown]
        sections = [page.table("Diagnoses", ["Probability", "Faults"], listed)]
        sections += [page.graph(each.explanation, _heading(each)) for each in conflicts]
        files.write_atomically(html, [page.render(diagnoser.model.name, sections)])
    for conflict in conflicts if explain else ():
        print()
        say(_heading(conflict))
        print(textwrap.indent(str(conflict.explanation), "  "))
    if probe:
        best = diagnoser.suggest_probe(readings)
        print()
        say(
            f"Measure {best.variable} next ({best.gain:.2f} bits)"
            if best
            else "No probe would help"
        )
    if not shown:
        raise typer.Exit(NO_ANSWER)


def _faults(diagnosis: Diagnosis) -> str:
    return ", ".join(f"{name} = {mode}" for name, mode in diagnosis.faults.items()) or "no faults"


def _heading(conflict: Conflict) -> str:
    return f"These cannot all be healthy: {some(sorted(conflict.components))}"


def _show(
    found: Diagnoses, query: str, k: int | None, as_json: bool, **head: Any
) -> list[Diagnosis]:
    if query == "minimal":
        shown = list(islice(found, k))
    else:
        shown = sorted(found, key=lambda each: (-each.probability, sorted(each.faults.items())))[:k]
    is_cut_short = len(shown) != k and not found.complete
    if as_json:
        listed = [{"faults": each.faults, "probability": each.probability} for each in shown]
        print(
            json.dumps(
                {**head, "diagnoses": listed, **({"complete": False} if is_cut_short else {})}
            )
        )
        return shown
    for name, value in head.items():
        print(name, value)
    for each in shown:
        say(f"{each.probability:9.3g}  {_faults(each)}")
    if is_cut_short or not shown:
        print("Time ran out: there may be more" if is_cut_short else "No diagnosis fits")
    return shown


def _batch(
    diagnoser: Diagnoser,
    source: str,
    rows: list[Any],
    jobs: int,
    query: str,
    k: int | None,
    timeout: float | None,
    as_json: bool,
) -> int:
    with (
        Reporter() as reporter,
        ProcessPoolExecutor(min(jobs, len(rows))) if jobs > 1 else nullcontext() as pool,
    ):
        results = diagnoser.diagnose_many(
            rows,
            executor=pool,
            query=query,
            k=k or 10,
            timeout=timeout,
            progress=lambda done: reporter.report(lambda: f"{done:,} of {len(rows):,} rows"),
        )
    for number, result in enumerate(results, 1):
        if isinstance(result, Diagnoses):
            _show(result, query, k, as_json, row=number)
            continue
        complain(
            result
            if isinstance(result, InputError)
            else f"{files.label(source)}: row {number}: {result}"
        )
        if as_json:
            print(json.dumps({"row": number, "error": str(result)}))
    return BAD_INPUT if any(isinstance(result, Exception) for result in results) else 0
