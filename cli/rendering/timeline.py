"""An estimation run as lines on the terminal."""

from __future__ import annotations

from collections.abc import Mapping

from tms.models import Step
from tms.models.model import fault_modes
from tms.solvers import Belief, Estimator, State
from tms.solvers.estimation.tracking import Tracker

from .terminal import say

_LEAST_LISTED = 0.01  # of a fault's own probability
_MOST_LISTED = 10
_INDENT = " " * 17


def history(state: State) -> str:
    listed = [f"{name} = {mode} (step {step})" for step, name, mode in state.faults[-8:]]
    return ", ".join(["..."] * (len(state.faults) > 8) + listed) or "no faults"


def likely_faults(estimator: Estimator) -> list[tuple[float, str]]:
    """Each with its own probability, likeliest first."""
    parts = estimator.model.components
    found = [
        (probability, f"{name} = {mode}")
        for name, modes in estimator.belief.marginals().items()
        for mode, probability in modes.items()
        if probability >= _LEAST_LISTED and mode in fault_modes(parts[name])
    ]
    return sorted(found, key=lambda each: -each[0])[:_MOST_LISTED]


class Timeline:
    """A line for each step with a command or a change in the likeliest state."""

    def __init__(self, estimator: Tracker, explains: bool) -> None:
        self._estimator = estimator
        self._explains = explains
        self._previous = estimator.belief[0]
        self._readings: Mapping[str, str] = {}
        self._width = 0  # of the times, once the header is out
        self._quiet = -1  # steps that have had no line

    def show(self, step: Step, belief: Belief) -> None:
        if self._quiet < 0:
            self._width, self._quiet = max(len(step.time) + 2, 8) if step.time else 0, 0
            self._line("time", "step", "belief", "commands", "changes in the likeliest state")
        best, before = belief[0], self._previous
        failed = {(name, mode) for _, name, mode in best.faults} - {f[1:] for f in before.faults}
        failed |= {(name, mode) for at, name, mode in best.faults if at == belief.step}
        changed = {name: mode for name, mode in best.modes.items() if mode != before.modes[name]}
        changes = [self._change(n, mode, (n, mode) in failed) for n, mode in changed.items()]
        changes += ["(past revised)"] * belief.revised
        commands = ", ".join(f"{name} = {value}" for name, value in step.commands.items())
        is_rediagnosed = [f[1:] for f in best.faults] != [f[1:] for f in before.faults]
        reasons = self._reasons(step, is_rediagnosed) if is_rediagnosed or self._explains else []
        if changes or commands or reasons:
            self._end_quiet()
            share = f"{best.probability:.1%}"
            self._line(step.time or "", str(belief.step), share, commands, ", ".join(changes))
            for reason in reasons:
                say(" " * self._width + _INDENT + reason)
        else:
            self._quiet += 1
        self._previous, self._readings = best, step.observations

    def _line(self, time: str, step: str, share: str, commands: str, changes: str) -> None:
        start = f"{time:<{self._width}}" * bool(self._width)
        say(f"{start}{step:>5}  {share:>6}  {commands:<32}  {changes}".rstrip())

    def _change(self, name: str, mode: str, is_fault: bool) -> str:
        chance = self._estimator.marginal(name).get(mode, 0) if is_fault else 0
        return f"{name} = {mode}" + f" FAULT ({chance:.0%})" * is_fault

    def _reasons(self, step: Step, is_rediagnosed: bool) -> list[str]:
        readings = sorted(step.observations.items(), key=lambda r: self._readings.get(r[0]) != r[1])
        if why := self._estimator.surprise(dict(readings), self._previous):
            return str(why).splitlines() if self._explains else [why.summary]
        return ["no reading is a surprise, but the odds have turned"] * is_rediagnosed

    def _end_quiet(self) -> None:
        if self._quiet > 0:
            say(f"{'':>{self._width + 15}}({self._quiet:,} quiet step{'s' * (self._quiet > 1)})")
            self._quiet = 0

    def close(self) -> None:
        self._end_quiet()
        belief = self._estimator.belief
        if faults := likely_faults(self._estimator):
            print("\nFaults, each with its own probability:")
        for probability, fault in faults:
            say(f"{probability:8.2%}  {fault}")
        print(f"\nLikeliest states after step {belief.step}:")
        for state in belief[:5]:
            say(f"{state.probability:8.2%}  {history(state)}")
