"""Tracks the likeliest states of a plant from its commands and readings."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

from tms import Explanation, UsageError, files, negate, saving
from tms.models import Model, Step
from tms.models.model import require_usable
from tms.models.scenarios import as_steps
from tms.models.serialising import dump_model, restore_model
from tms.models.values import checked_values

from ..arguments import as_number, require_choice, require_count
from ..bestfirst.astar import UNIT, cost_of
from .belief import Belief, NoStateError, Route, State
from .history import Moment, discounted, search_again
from .plant import Memo, Plant
from .storing import dump_history, restore_history
from .update import Event, Hypothesis, Updater

_SAVED = "itms estimator"
Values = Mapping[str, object]


class Estimator:
    """Keeps the `k` likeliest states of a model.

    Routes into one state add up, or with `routes="best"` only the likeliest counts. A reading that
    a state leaves open among n values has likelihood 1/n, or 1 with `likelihood="consistency"`.

    The last `history` steps are searched again when the readings refute the kept states, or when
    a state that was dropped could be `surprise` times likelier than the best that is left: by
    default 20 times, or 5 for a Livingstone model, so that one rank counts.

    A step that has found a state stops after about `effort` search nodes, and says so in
    `belief.exact`. `solver` ("cdcl" or "isat") and `resupport` choose how candidates are tested.
    """

    def __init__(
        self,
        model: Model,
        k: int = 10,
        *,
        routes: str = "sum",
        likelihood: str = "uniform",
        history: int = 256,
        surprise: float | None = None,
        effort: int = 20_000,
        solver: str = "cdcl",
        resupport: str = "aggressive",
    ) -> None:
        require_usable(model)
        if surprise is None:
            surprise = 5 if model.ranked else 20
        if not 1 < as_number(surprise) < math.inf:
            raise UsageError(f"surprise is a ratio above 1, not {surprise!r}")
        surprise = as_number(surprise)
        self.model = model
        self._settings = {
            "k": require_count("k", k, 1),
            "routes": require_choice("routes", routes, "sum", "best"),
            "likelihood": require_choice("likelihood", likelihood, "uniform", "consistency"),
            "history": min(require_count("history", history, 0), 1 << 30),
            "surprise": surprise,
            "effort": require_count("effort", effort, 1),
            "solver": solver,
            "resupport": resupport,
        }
        self._k = int(k)
        self._margin = cost_of(1 / surprise)
        self._plant = Plant(model, resupport, solver)
        self._updater = Updater(self._plant, routes == "sum", likelihood == "uniform", int(effort))
        self._history: deque[Moment] = deque(maxlen=min(int(history), 1 << 30) + 1)
        self._decoded: Memo[int, dict[str, str]] = Memo(256)
        self._belief = Belief()
        self._update(Event(0, None, 0, 0), [Hypothesis(0, 0, Route())], math.inf, False)

    @property
    def belief(self) -> Belief:
        """The current belief."""
        return self._belief

    def step(
        self,
        commands: Values | None = None,
        observations: Values | None = None,
        *,
        hold: bool = False,
    ) -> Belief:
        """Advance one step. Commands left out are idle, and readings left out or None are missing.

        With `hold`, no nominal transition is taken. After any error the estimator is as it was.
        """
        given = checked_values(commands, self.model.commands, "command")
        now = self._history[-1]
        issued = None if hold else self._plant.commands(given)
        event = Event(now.event.step + 1, issued, now.event.readings, self._readings(observations))
        return self._update(event, now.kept, now.lost, False)

    def observe(self, observations: Values | None) -> Belief:
        """Replace the readings of the current step, without advancing time."""
        now = self._history[-1]
        event = now.event._replace(readings=self._readings(observations))
        if event == now.event:
            return self._belief
        return self._update(event, now.sources, now.lost_before, True)

    def run(self, steps: Iterable[Step | Values]) -> Iterator[Belief]:
        """Take steps, mappings or a data frame's rows, and yield the belief after each."""
        for step in as_steps(steps, self.model):
            if step.advance:
                self.step(step.commands, step.observations, hold=step.hold)
            else:
                self.observe(step.observations)
            if step.report:
                yield self._belief

    def predict(self, state: State | Values | None = None) -> dict[str, str]:
        """The readings that a state entails, whatever was read.

        `state` is as for `why_not`, but is the best state if left out. The same goes for `why`.
        """
        plant = self._plant
        context = self._state(state) | plant.idle
        model = plant.solve(context).model
        if model is None:
            raise NoStateError("the state is inconsistent in itself", plant.explain(context))
        return {
            name: value
            for name in self.model.observables
            for value, literal in plant.theory.values[name].items()
            if literal in model and not plant.solver.solve([negate(literal)])
        }

    def why(
        self, variable: str, value: object, state: State | Values | None = None
    ) -> Explanation | None:
        """Why a state predicts a value, given the other readings; None if it does not."""
        plant = self._plant
        [literal] = plant.theory.assignment(
            checked_values({variable: value}, self.model.domains, "variable", may_miss=False)
        )
        context = self._state(state) | plant.idle
        others = self._history[-1].event.readings & ~plant.family.get(plant.bits.get(literal, 0), 0)
        for evidence in (0, others):
            if plant.solve(context | evidence) and (
                found := plant.explain(context | evidence, literal)
            ):
                return found
        return None

    def why_not(self, state: State | Values | None = None) -> Explanation | None:
        """Why the current readings rule a state out; None if they do not.

        `state` is one from a belief, or the modes in which it differs from the best state. Left
        out, it is the state that was expected: the likeliest successor of the previous best.
        """
        now = self._history[-1]
        if state is None:
            return self._why_unexpected(now.sources, now.event)
        return self._plant.explain(self._state(state) | self._plant.idle | now.event.readings)

    def _why_unexpected(self, sources: list[Hypothesis], event: Event) -> Explanation | None:
        expected = self._updater.successors(sources[0].state, event).space.best
        return self._plant.explain(expected | self._plant.idle | event.readings)

    def save(self, path: files.Source) -> None:
        """Write the model, the settings and the history to one file, atomically."""
        saving.write(path, _SAVED, self.__getstate__())

    @classmethod
    def load(cls, path: files.Source) -> Self:
        """Read what `save` wrote, and continue from there. No code in the file runs."""
        with saving.reading(path, _SAVED) as state:
            estimator = cls.__new__(cls)
            estimator.__setstate__(state)
            return estimator

    def __getstate__(self) -> dict[str, Any]:
        return {
            "model": dump_model(self.model),
            "settings": self._settings,
            "history": dump_history(self._history),
            "flags": [self._belief.exact, self._belief.revised],
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        Estimator.__init__(self, restore_model(state["model"]), **state["settings"])
        self._history.clear()
        self._history.extend(restore_history(state["history"], self._plant))
        self._belief = self._believe(self._history[-1], *map(bool, state["flags"]))

    def _state(self, state: State | Values | None) -> int:
        given = state.modes if isinstance(state, State) else state
        domains = {name: tuple(part.modes) for name, part in self.model.components.items()}
        modes = checked_values(given, domains, "component")
        bits = sum(self._plant.modes[name][mode] for name, mode in modes.items())
        return self._plant.replace(self._history[-1].kept[0].state, bits)

    def _readings(self, observations: Values | None) -> int:
        values = checked_values(observations, self.model.observables, "observable")
        return self._plant.readings(values)

    def _update(self, event: Event, sources: list[Hypothesis], lost: float, again: bool) -> Belief:
        lost_before = lost
        outcome = self._updater.advance(sources, event, self._k)
        cost = outcome.kept[0].cost - outcome.surprisal if outcome.kept else math.inf
        revision = None
        if lost < math.inf and lost <= cost - self._margin:
            past = list(self._history)[:-1] if again else list(self._history)
            if past := past[len(past) == self._history.maxlen :]:
                revision = search_again(self._updater, past, event, self._k, cost - self._margin)
            outcome = revision or outcome
            lost = outcome.kept[0].cost - outcome.surprisal if outcome.kept else lost
        if not outcome.kept:
            explanation = self._why_unexpected(sources, event)
            raise NoStateError(f"no state fits the readings of step {event.step}", explanation)
        kept = discounted(outcome.kept, outcome.surprisal)
        if len(kept) == self._k or not outcome.exact:
            lost = min(lost, kept[-1].cost)
        moment = Moment(event, sources, kept, outcome.surprisal, lost_before, lost)
        self._belief = self._believe(moment, outcome.exact, revision is not None)
        if again:
            self._history[-1] = moment
        else:
            self._history.append(moment)
        return self._belief

    def _believe(self, moment: Moment, exact: bool, revised: bool) -> Belief:
        weights = [math.exp((moment.kept[0].cost - each.cost) / UNIT) for each in moment.kept]
        total = math.fsum(weights)
        states = []
        for (_, state, route, _), weight in zip(moment.kept, weights, strict=True):
            modes = self._decoded.get(state) or self._decoded.keep(state, self._plant.decode(state))
            states.append(State(dict(modes), weight / total, route.faults()))
        return Belief(states, moment.event.step, exact, revised)
