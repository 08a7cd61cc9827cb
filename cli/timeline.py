"""An estimation run for people to read: as lines on the terminal, or as a page."""

from __future__ import annotations

from collections import deque
from pathlib import Path

from tms import files
from tms.explanations import page
from tms.models import Step
from tms.solvers import Belief, Estimator, State

from .terminal import say

_MOST_GRAPHS = 50  # the latest surprises


def _faults(state: State) -> str:
    listed = [f"{name} = {mode} (step {step})" for step, name, mode in state.faults[-8:]]
    return ", ".join(["..."] * (len(state.faults) > 8) + listed) or "no faults"


class Timeline:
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
            f"{belief.step:>5}  {best.probability:>6.1%}  {commands:<32}  "
            f"{', '.join(changes)}".rstrip()
        )
        if self._explains and (why := self._estimator.why_not()):
            print("\n".join(f"{'':>17}{line}" for line in str(why).splitlines()))
        self._previous = best

    def close(self) -> None:
        print(f"\nLikeliest states after step {self._estimator.belief.step}:")
        for state in self._estimator.belief[:5]:
            say(f"{state.probability:8.2%}  {_faults(state)}")


class TimelinePage:
    """The likeliest mode of each component over time, and why each surprise was one."""

    def __init__(self, estimator: Estimator, path: Path) -> None:
        self._estimator = estimator
        self._path = path
        self._rows: dict[str, list[tuple[int, str, bool]]] = {}
        self._graphs: deque[page.Section] = deque(maxlen=_MOST_GRAPHS)
        self._note_modes(estimator.belief)

    def _note_modes(self, belief: Belief) -> None:
        for name, mode in belief[0].modes.items():
            runs = self._rows.setdefault(name, [])
            if runs and runs[-1][0] == belief.step:
                runs.pop()
            if not runs or runs[-1][1] != mode:
                runs.append(
                    (belief.step, mode, mode in self._estimator.model.components[name].faults)
                )

    def add(self, belief: Belief) -> None:
        self._note_modes(belief)
        if why := self._estimator.why_not():
            self._graphs.append(
                page.graph(why, f"Step {belief.step}: why the expected state is ruled out")
            )

    def save(self) -> None:
        belief = self._estimator.belief
        rows = {name: runs for name, runs in self._rows.items() if runs[1:] or runs[0][2]}
        states = [(f"{state.probability:.2%}", _faults(state)) for state in belief[:5]]
        sections = [
            page.timeline("The likeliest modes, of the components that change", rows, belief.step),
            page.table(
                f"Likeliest states after step {belief.step}", ["Probability", "Faults"], states
            ),
            *self._graphs,
        ]
        files.write_atomically(self._path, [page.render(self._estimator.model.name, sections)])
