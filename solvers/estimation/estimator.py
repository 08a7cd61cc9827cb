"""Tracks the modes of a plant from its commands and readings."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any, Self

from tms import TMS, Explanation, UsageError, files, saving
from tms.models import Model, Step
from tms.models.model import require_usable
from tms.models.scenarios import as_steps
from tms.models.serialising import dump_model, restore_model
from tms.models.values import checked_name, checked_values

from ..arguments import as_number, require_choice, require_count
from ..diagrams.store import ANY
from ..sat.budget import Budget
from . import storing
from .belief import Belief, NoStateError, State
from .factors import Pace
from .filter import Filter, UnfitError
from .limits import WIDTH
from .migration import version1, version2
from .names import ValueNames
from .plant import Plant
from .reporting import belief_of, marginal

_SAVED = "itms estimator"
_VERSION = 3  # of a saved one
Values = Mapping[str, object]


class Estimator:
    """Keeps a probability for each mode of each component. A belief lists the `k` likeliest states.

    Routes into one state add up, or with `routes="best"` only the likeliest counts. A reading that
    a state leaves open among n values has likelihood 1/n, or 1 with `likelihood="consistency"`.

    `width` caps the work of a step: more of it keeps more entangled doubts exact. `effort` bounds
    each search, in states tried. `solver` ("cdcl" or "isat") and `resupport` choose the engine that
    explains, and that checks states of a plant too wide to compile. `history` and `surprise` have
    no effect, since no fault is lost however long it hides.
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
        width: int = WIDTH,
    ) -> None:
        require_count("history", history, 0)
        if surprise is not None and not 1 < as_number(surprise) < math.inf:
            raise UsageError(f"surprise is a ratio above 1, not {surprise!r}")
        self._prepare(model, k, routes, likelihood, effort, solver, resupport, width)
        self._take(self._filter.advance, {}, Pace.HOLD, {})

    def _prepare(
        self,
        model: Model,
        k: int,
        routes: str,
        likelihood: str,
        effort: int,
        solver: str,
        resupport: str,
        width: int = WIDTH,
    ) -> None:
        require_usable(model)
        self.model = model
        self._settings: dict[str, Any] = {
            "k": require_count("k", k, 1),
            "routes": require_choice("routes", routes, "sum", "best"),
            "likelihood": require_choice("likelihood", likelihood, "uniform", "consistency"),
            "effort": min(require_count("effort", effort, 1), 1 << 50),
            "solver": require_choice("solver", solver, "cdcl", "isat"),
            "resupport": TMS(resupport).resupport,
            "width": min(require_count("width", width, 1), 1 << 20),
        }
        self._make_plant = cache(partial(Plant, model, resupport, solver))
        limits = self._settings["width"], self._settings["effort"]
        self._filter = Filter(
            model, routes == "sum", likelihood == "uniform", *limits, self._make_plant
        )
        self._command_names = ValueNames(model.commands, "command", 0)
        self._reading_names = ValueNames(model.observables, "observable", len(model.commands))
        self._belief: Belief | None = None  # once it has been read
        self._is_inherited = False  # that belief is one that version 1 saved

    @property
    def _plant(self) -> Plant:
        return self._make_plant()

    @property
    def belief(self) -> Belief:
        """The current belief, worked out when it is first read. Later steps do not change it."""
        if self._belief is None:
            self._belief = belief_of(self._filter, self._settings["k"])
        return self._belief

    def marginal(self, component: str) -> dict[str, float]:
        """A component's modes with their probabilities, likeliest first, down to 1e-9."""
        if type(component) is not str or component not in self.model.components:
            component = checked_name(component, self.model.components, "component")
        if not self._filter.sums or self._is_inherited:
            modes = self.belief.marginals()[component]
            return dict(sorted(modes.items(), key=lambda item: -item[1]))
        return marginal(self._filter, component)

    def update(
        self,
        commands: Values | None = None,
        observations: Values | None = None,
        *,
        hold: bool = False,
        timeout: float | None = None,
    ) -> None:
        """Advance one step, at a cost that follows what changes, not the size of the plant.

        A reading that is left out keeps its last value, and None withdraws it. All else is as for
        `step`.
        """
        budget = Budget(timeout)
        issued = self._commands(commands, hold)
        changes = self._reading_names.numbered(observations)
        self._take(self._filter.advance, *issued, changes, budget)

    def step(
        self,
        commands: Values | None = None,
        observations: Values | None = None,
        *,
        hold: bool = False,
        timeout: float | None = None,
    ) -> Belief:
        """Advance one step. Commands left out are idle, and readings left out or None are missing.

        With `hold`, no nominal transition is taken. After `timeout` seconds it weighs no more
        readings, and the belief is not `exact`. After any error the estimator is as it was.
        """
        budget = Budget(timeout)
        issued = self._commands(commands, hold)
        changes = self._filter.changes_to(self._readings(observations))
        self._take(self._filter.advance, *issued, changes, budget)
        return self.belief

    def observe(self, observations: Values | None) -> Belief:
        """Replace the readings of the current step, without advancing time."""
        readings = self._readings(observations)
        if readings != self._filter.readings:
            self._take(self._filter.redo, readings)
        return self.belief

    def run(self, steps: Iterable[Step | Values]) -> Iterator[Belief]:
        """Take steps, mappings or a data frame's rows, and yield the belief after each."""
        for step in as_steps(steps, self.model):
            if step.advance:
                issued = self._commands(step.commands, step.hold)
                changes = self._filter.changes_to(self._readings(step.observations))
                self._take(self._filter.advance, *issued, changes)
            else:
                self.observe(step.observations)
            if step.report:
                yield self.belief

    def predict(self, state: State | Values | None = None) -> dict[str, str]:
        """The readings that a state entails, whatever was read.

        `state` is as for `why_not`, but is the best state if left out. The same goes for `why`.
        """
        plant, modes = self._plant, self._state(state)
        if (found := plant.predicted(modes, self.model.observables)) is None:
            why = plant.explain(plant.context(modes))
            raise NoStateError("the state is inconsistent in itself", why)
        return found

    def why(
        self, variable: str, value: object, state: State | Values | None = None
    ) -> Explanation | None:
        """Why a state predicts a value, given the other readings; None if it does not."""
        plant = self._plant
        asked = checked_values({variable: value}, self.model.domains, "variable", may_miss=False)
        [literal] = plant.theory.assignment(asked)
        modes = self._state(state)
        others = {
            n: v for n, v in self._filter.named(self._filter.readings).items() if n not in asked
        }
        for context in (plant.context(modes), plant.context(modes, others)):
            if plant.solve(context) and (found := plant.explain(context, literal)):
                return found
        return None

    def why_not(self, state: State | Values | None = None) -> Explanation | None:
        """Why the current readings rule a state out; None if they do not.

        `state` is one from a belief, or the modes in which it differs from the best state. Left
        out, it is the state that was expected: the likeliest before the readings were weighed.
        """
        if state is None:
            state = self._filter.expected(self._filter.last.pieces.values())
        return self._plant.explain(
            self._plant.context(self._state(state), self._filter.named(self._filter.readings))
        )

    def save(self, path: files.Source) -> None:
        """Write the model, the settings and the belief to one file, atomically."""
        saving.write(path, _SAVED, self.__getstate__(), _VERSION)

    @classmethod
    def load(cls, path: files.Source) -> Self:
        """Read what `save` wrote, and continue from there. No code in the file runs."""
        with saving.reading(path, _SAVED, _VERSION) as state:
            estimator = cls.__new__(cls)
            estimator.__setstate__(state)
            return estimator

    def __getstate__(self) -> dict[str, Any]:
        return {
            "model": dump_model(self.model),
            "settings": self._settings,
            "filter": storing.dump(self._filter),
            "inherited": version1.dump_belief(self.belief) if self._is_inherited else None,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        settings = {k: v for k, v in state["settings"].items() if k not in ("history", "surprise")}
        self._prepare(restore_model(state["model"]), **settings)
        if "history" in state:
            self._belief = version1.migrate(state, self._filter)
            self._is_inherited = True
            return
        if "routes" in state["filter"]:
            self._belief = version2.migrate(state["filter"], self._filter, self._settings["k"])
        else:
            storing.restore(state["filter"], self._filter)
        if state["inherited"]:
            self._belief = version1.restore_belief(state["inherited"], self.model)
            self._is_inherited = True

    def _state(self, state: State | Values | None) -> dict[str, str]:
        given = state.modes if isinstance(state, State) else state
        domains = {name: tuple(part.modes) for name, part in self.model.components.items()}
        return self.belief[0].modes | checked_values(given, domains, "component")

    def _commands(self, commands: Values | None, hold: bool) -> tuple[dict[int, int], Pace]:
        issued = sorted(self._command_names.numbered(commands).items())
        return ({}, Pace.HOLD) if hold else ({t: v for t, v in issued if v > 0}, Pace.TICK)

    def _readings(self, observations: Values | None) -> dict[int, int]:
        readings = self._reading_names.numbered(observations)
        return {term: value for term, value in readings.items() if value != ANY}

    def _take(self, step: Callable[..., None], *arguments: Any) -> None:
        try:
            step(*arguments)
        except UnfitError as error:
            number, modes, readings = error.args
            explanation = self._plant.explain(self._plant.context(modes, readings))
            raise NoStateError(
                f"no state fits the readings of step {number}", explanation
            ) from None
        self._belief, self._is_inherited = None, False
