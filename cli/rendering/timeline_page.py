"""An estimation run as a page: the commands and modes over time, and why each surprise was one."""

from __future__ import annotations

from collections import deque
from pathlib import Path

from tms import files
from tms.explanations import page
from tms.models import Step
from tms.solvers import Belief
from tms.solvers.estimation.limits import MOST_FAULTS
from tms.solvers.estimation.tracking import Tracker

from .timeline import history, likely_faults

_MOST_GRAPHS = 50  # the latest surprises
_TICKS = 12


class TimelinePage:
    def __init__(self, estimator: Tracker, path: Path) -> None:
        self._estimator = estimator
        self._path = path
        self._rows: dict[str, list[page.Run]] = {}
        self._commands: dict[str, list[page.Run]] = {}
        self._times: dict[int, str] = {}  # by step, if the log has them
        self._best = estimator.belief[0]  # after the last step shown
        self._graphs: deque[page.Section] = deque(maxlen=_MOST_GRAPHS)
        self._note_modes(estimator.belief)

    def _note(self, name: str, step: int, mode: str) -> None:
        """From this step on."""
        runs = self._rows.setdefault(name, [])
        while runs and runs[-1][0] >= step:
            runs.pop()
        if not runs or runs[-1][1] != mode:
            runs.append((step, mode, mode in self._estimator.model.components[name].faults))

    def _note_modes(self, belief: Belief) -> None:
        """The past is redrawn too, with the faults that are now believed in."""
        faults, old = belief[0].faults, set(self._best.faults)
        remembered = faults[0][0] if len(faults) >= MOST_FAULTS else 0
        for step, name, mode in old.difference(faults):
            if step >= remembered and step and (step, mode, True) in self._rows[name]:
                self._rows[name].remove((step, mode, True))
        for step, name, mode in faults:
            if (step, name, mode) not in old:
                self._note(name, step, mode)
        self._best = belief[0]
        for name, mode in belief[0].modes.items():
            self._note(name, belief.step, mode)

    def add(self, belief: Belief, step: Step) -> None:
        before = self._best
        self._note_modes(belief)
        if step.time:
            self._times[belief.step] = step.time
        for name, value in step.commands.items():
            runs = self._commands.setdefault(f"{name} (command)", [(0, "", False)])
            runs += [(belief.step, value, False), (belief.step + 1, "", False)]
        if why := self._estimator.surprise(step.observations, before):
            self._graphs.append(page.graph(why, f"Step {belief.step}: {why.summary}"))

    def save(self) -> None:
        belief = self._estimator.belief
        rows = {name: _joined(runs) for name, runs in self._rows.items()}
        rows = {name: runs for name, runs in rows.items() if runs[1:] or runs[0][2]}
        marked = range(0, belief.step + 1, belief.step // _TICKS + 1)
        ticks = [(step, self._times.get(step) or f"step {step}") for step in marked]
        faults = [(f"{chance:.2%}", fault) for chance, fault in likely_faults(self._estimator)]
        states = [(f"{state.probability:.2%}", history(state)) for state in belief[:5]]
        title = "The commands, and the components that change, with the faults now believed in"
        sections = [
            page.timeline(title, self._commands | rows, belief.step + 1, ticks),
            *[page.table("Faults", ["Probability", "Fault"], faults)] * bool(faults),
            page.table(
                f"Likeliest states after step {belief.step}", ["Probability", "Faults"], states
            ),
            *self._graphs,
        ]
        files.write_atomically(self._path, [page.render(self._estimator.model.name, sections)])


def _joined(runs: list[page.Run]) -> list[page.Run]:
    return [run for i, run in enumerate(runs) if not i or run[1] != runs[i - 1][1]]
