"""The commands that help to write a model: `check`, `simulate` and `examples`."""

from __future__ import annotations

import json
import textwrap
from typing import Annotated

import attrs
import typer

from tms import solvers
from tms.models import example_files, load

from ..rendering.terminal import BAD_INPUT, complain, say
from .options import ModelFile


def check(model: ModelFile) -> None:
    """Find what a model says that cannot be meant. Exits with 2 if there is any."""
    loaded = load(model)
    problems = solvers.check_model(loaded)
    for problem in problems:
        complain(problem)
        if problem.explanation:
            print(textwrap.indent(str(problem.explanation), "  "))
    if problems:
        raise typer.Exit(BAD_INPUT)
    say(
        f"{model}: {len(loaded.components)} components, {len(loaded.domains)} variables, "
        "no problems"
    )


def simulate(
    model: ModelFile,
    steps: Annotated[int, typer.Option(min=0)] = 100,
    seed: int = 0,
    fault_scale: Annotated[float, typer.Option(min=0, help="Multiplies fault probabilities.")] = 1,
) -> None:
    """Print a random scenario as JSON Lines, with the true modes and faults of each step."""
    for step in solvers.simulate(load(model), steps, seed=seed, fault_scale=fault_scale):
        shown = attrs.filters.include("commands", "observations", "modes", "faults")
        print(json.dumps(attrs.asdict(step, filter=shown)))


def examples() -> None:
    """List the example models that ship, each with its scenario, observation or log."""
    for model, scenario in example_files().values():
        say(f"{model} {scenario}")
