"""`tms recover`."""

from __future__ import annotations

import json
import sys
from collections import deque
from typing import Annotated

import attrs
import typer

from tms import UsageError, files
from tms.models import load, load_scenario
from tms.models.readers.script import LOOKS_LIKE_RECOVERY, read_recovery
from tms.solvers import Estimator, InterruptedSearchError, NoPlanError, Planner
from tms.solvers.planning.planner import Goal

from ..rendering.terminal import NO_ANSWER, complain
from .options import JsonFlag, Lenient, ModelFile, Timeout


def recover(
    model: ModelFile,
    scenario: Annotated[
        str | None,
        typer.Argument(help="What has happened so far, or a Livingstone recovery script."),
    ] = None,
    goal: Annotated[str | None, typer.Option(help="A formula to make true.")] = None,
    keep: Annotated[str | None, typer.Option(help="A formula to keep true on the way.")] = None,
    horizon: Annotated[
        int | None, typer.Option(min=0, help="The most steps; 10 if not given.")
    ] = None,
    timeout: Timeout = None,
    as_json: JsonFlag = False,
    lenient: Lenient = False,
) -> None:
    """Find the fewest commands that reach a goal. Exits with 1 if there are none."""
    loaded, belief, steps = load(model), None, 10
    wanted: Goal | None = goal
    text = files.read_text(scenario, 256 * files.MEGABYTE) if scenario and scenario != "-" else ""
    if scenario and LOOKS_LIKE_RECOVERY.search(text):
        if goal is not None:
            raise UsageError("a recovery script has its own goal, so --goal cannot be given")
        wanted, steps = read_recovery(text.split("\n"), loaded, files.label(scenario))
    elif scenario and goal is not None:
        estimator = Estimator(loaded)
        deque(estimator.run(load_scenario(scenario, loaded, lenient=lenient)), maxlen=0)
        belief = estimator.belief
    if wanted is None:
        raise UsageError("give --goal, or a recovery script")
    steps = steps if horizon is None else horizon
    try:
        plan = Planner(loaded).plan(wanted, belief, keep=keep, horizon=steps, timeout=timeout)
    except NoPlanError as error:
        if as_json:
            print(json.dumps({"steps": None, "faults": error.faults}))
        print(f"tms: {error.explanation}", file=sys.stderr)
        raise typer.Exit(NO_ANSWER) from None
    except InterruptedSearchError as error:
        complain(error)
        raise typer.Exit(NO_ANSWER) from None
    print(json.dumps(attrs.asdict(plan)) if as_json else plan)
    if belief and not as_json:
        print(f"This works from {plan.share:.1%} of the belief.")
