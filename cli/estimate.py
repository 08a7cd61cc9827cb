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
from tms.cli.options import JsonFlag, ModelFile, SolverName
from tms.cli.plot import BeliefPlot
from tms.cli.terminal import NO_ANSWER, complain, progress, say
from tms.errors import located
from tms.models import Step, load, load_scenario
from tms.models.scenarios import stream_scenario
from tms.solvers import Belief, Estimator, NoStateError, State


def estimate(
    model: ModelFile,
    scenario: Annotated[
        str, typer.Argument(help="YAML, JSON, JSON Lines, CSV or .scr; - streams.")
    ],
    k: Annotated[int, typer.Option("-k", min=1, help="States to keep.")] = 10,
    routes: Annotated[str, typer.Option(help="sum or best.")] = "sum",
    likelihood: Annotated[str, typer.Option(help="uniform or consistency.")] = "uniform",
    history: Annotated[int, typer.Option(min=0, help="Steps that can be searched again.")] = 256,
    solver: SolverName = "cdcl",
    as_json: JsonFlag = False,
    explain: Annotated[bool, typer.Option("--explain", help="Say why a step surprises.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the belief over time to a file.")] = None,
) -> None:
    """Track the likeliest modes of a model through a scenario."""
    loaded = load(model)
    estimator = Estimator(
        loaded, k, routes=routes, likelihood=likelihood, history=history, solver=solver
    )
    chart = BeliefPlot(plot) if plot else None
    file = files.label(scenario)
    steps: Iterable[Step]
    if scenario == "-":
        steps = stream_scenario(files.stream_lines(sys.stdin.buffer, file), loaded, file)
    else:
        listed = load_scenario(scenario, loaded)
        steps = progress(listed, len(listed), "steps")
    timeline = _Timeline(estimator, explain)
    for step, belief in _beliefs(estimator, steps, file):
        if as_json:
            states = [attrs.asdict(state, recurse=False) for state in belief]
            print(json.dumps({"step": belief.step, "states": states}))
        else:
            timeline.show(step, belief)
        if not belief.exact:
            complain(f"warning: at step {belief.step}, likelier states may have been missed")
        if chart:
            chart.add(belief)
        sys.stdout.flush()
    if not as_json:
        timeline.close()
    if chart:
        chart.save(loaded)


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


def _faults(state: State) -> str:
    listed = [f"{name} = {mode} (step {step})" for step, name, mode in state.faults[-8:]]
    return ", ".join(["..."] * (len(state.faults) > 8) + listed) or "no faults"


class _Timeline:
    """One line a step: the commands, and what changed in the likeliest state."""

    def __init__(self, estimator: Estimator, explains: bool) -> None:
        self._estimator = estimator
        self._explains = explains
        self._previous = estimator.belief[0]
        self._started = False

    def show(self, step: Step, belief: Belief) -> None:
        if not self._started:
            say(f"{'step':>5}  {'belief':>6}  {'commands':<32}  changes in the likeliest state")
            self._started = True
        best, before = belief[0], self._previous
        failed = {(name, mode) for _, name, mode in best.faults} - {f[1:] for f in before.faults}
        failed |= {(name, mode) for at, name, mode in best.faults if at == belief.step}
        changed = {name: mode for name, mode in best.modes.items() if mode != before.modes[name]}
        changes = [f"{n} = {m}{' FAULT' * ((n, m) in failed)}" for n, m in changed.items()]
        changes += ["(past revised)"] * belief.revised
        commands = ", ".join(f"{name} = {value}" for name, value in step.commands.items())
        say(
            f"{belief.step:>5}  {best.probability:>6.1%}  {commands:<32}  {', '.join(changes)}".rstrip()
        )
        if self._explains and (why := self._estimator.why_not()):
            print("\n".join(f"{'':>17}{line}" for line in str(why).splitlines()))
        self._previous = best

    def close(self) -> None:
        print(f"\nLikeliest states after step {self._estimator.belief.step}:")
        for state in self._estimator.belief[:5]:
            say(f"{state.probability:8.2%}  {_faults(state)}")
