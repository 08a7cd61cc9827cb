"""`tms diagnose`."""

from __future__ import annotations

import json
from typing import Annotated

import typer

from tms.cli.terminal import say
from tms.models import load, load_observations
from tms.solvers import Diagnoser


def diagnose(
    model: Annotated[str, typer.Argument(help="A model file.")],
    observations: Annotated[str, typer.Argument(help="YAML, JSON, JSON Lines, CSV or .scn.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    explain: Annotated[bool, typer.Option("--explain", help="Explain the conflict.")] = False,
) -> None:
    """Find the diagnoses with the fewest faults."""
    diagnoser = Diagnoser(load(model))
    [observation] = load_observations(observations, diagnoser.model)
    found = diagnoser.minimum(observation)
    if as_json:
        listed = [{"faults": each.faults, "probability": each.probability} for each in found]
        print(json.dumps({"diagnoses": listed}))
        return
    for each in found:
        faults = ", ".join(f"{name} = {mode}" for name, mode in each.faults.items())
        say(f"{each.probability:8.2%}  {faults or 'no faults'}")
    if explain and (conflict := diagnoser.explain(observation)):
        print(f"\nWhy the system cannot be healthy:\n{conflict}")
