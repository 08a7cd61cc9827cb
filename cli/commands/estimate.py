"""`tms estimate`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

import attrs
import typer

from tms import files
from tms.errors import located
from tms.models import Step, load, load_scenario
from tms.models.scenarios import stream_scenario
from tms.solvers import Belief, Estimator, NoStateError
from tms.solvers.estimation.tracking import Tracker

from ..rendering.plot import BeliefPlot
from ..rendering.terminal import NO_ANSWER, complain, progress
from ..rendering.timeline import Timeline
from ..rendering.timeline_page import TimelinePage
from .options import HtmlFile, JsonFlag, Lenient, ModelFile, SolverName


def estimate(
    model: ModelFile,
    scenario: Annotated[
        str, typer.Argument(help="YAML, JSON, JSON Lines, CSV or .scr; - streams.")
    ],
    k: Annotated[int, typer.Option("-k", min=1, help="States to list.")] = 10,
    routes: Annotated[str, typer.Option(help="sum or best.")] = "sum",
    likelihood: Annotated[str, typer.Option(help="uniform or consistency.")] = "uniform",
    history: Annotated[int, typer.Option(min=0, hidden=True)] = 256,
    solver: SolverName = "cdcl",
    as_json: JsonFlag = False,
    explain: Annotated[bool, typer.Option("--explain", help="Say why a step surprises.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the belief over time to a file.")] = None,
    html: HtmlFile = None,
    lenient: Lenient = False,
) -> None:
    """Track the likeliest modes of a model through a scenario."""
    loaded = load(model)
    estimator = Tracker(
        loaded, k, routes=routes, likelihood=likelihood, history=history, solver=solver
    )
    outputs: list[BeliefPlot | TimelinePage] = [BeliefPlot(loaded, plot)] if plot else []
    outputs += [TimelinePage(estimator, html)] if html else []
    file = files.label(scenario)
    steps: Iterable[Step]
    if scenario == "-":
        steps = stream_scenario(
            files.stream_lines(sys.stdin.buffer, file, lenient), loaded, file, lenient
        )
    else:
        listed = load_scenario(scenario, loaded, lenient=lenient)
        steps = progress(listed, len(listed), "steps")
    timeline = Timeline(estimator, explain)
    was_exact = True
    for step, belief in _beliefs(estimator, steps, file):
        if as_json:
            states = [attrs.asdict(state, recurse=False) for state in belief]
            print(json.dumps({"step": belief.step, "states": states}))
        else:
            timeline.show(step, belief)
        if was_exact and not (was_exact := belief.exact):
            complain(f"warning: from step {belief.step} on, probabilities may be off by over 0.001")
        for output in outputs:
            output.add(belief, step)
        sys.stdout.flush()
    if not as_json:
        timeline.close()
    for output in outputs:
        output.save()


def _beliefs(
    estimator: Estimator, steps: Iterable[Step], file: str
) -> Iterator[tuple[Step, Belief]]:
    for step in steps:
        try:
            for belief in estimator.run([step]):
                yield step, belief
        except NoStateError as error:
            complain(located(str(error), file, step.line))
            print(error.explanation, file=sys.stderr)
            raise typer.Exit(NO_ANSWER) from None
