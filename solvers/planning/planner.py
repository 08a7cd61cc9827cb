"""Says what to command: to reach a goal, or to find out which fault it is."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

from tms import Explanation, Formula, LimitError
from tms.models import Model
from tms.models.model import fault_modes, healthy_mode, require_usable

from ..arguments import deadline_after, require_count
from ..estimation.belief import Belief, State
from ..estimation.findings import headed
from ..estimation.plant import Plant
from ..sat.results import InterruptedSearchError
from .inputs import Inputs, Start
from .plans import NoPlanError, Plan, Trial
from .search import Search, Task, without
from .slices import Slice, Values
from .structure import Question, Structure, named_by
from .trials import best_trial, named, undetermined

Goal = str | Mapping[str, object]
_LONGEST_HORIZON = 10_000
_LIKELY = 0.95  # of a belief, which its likeliest states must add up to
_MAJORITY = 0.5  # which a plan must exceed, if none works from all of those


class Planner:
    """`costs` are by command, each a number or numbers by value. Any other command costs 1."""

    def __init__(self, model: Model, costs: Mapping[str, Any] | None = None) -> None:
        require_usable(model)
        self.model = model
        self._inputs = Inputs(model)
        self._costs = self._inputs.costs(costs)
        self._structure = Structure(model)

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "_costs": self._costs}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """All else is worked out anew, also if an earlier release has stored it."""
        Planner.__init__(self, state["model"])
        self._costs = state["_costs"]

    def plan(
        self,
        goal: Goal,
        state: Belief | State | Mapping[str, object] | None = None,
        *,
        keep: Goal | None = None,
        horizon: int = 10,
        timeout: float | None = None,
    ) -> Plan:
        """The cheapest commands after which the goal is entailed, in the fewest steps.

        `keep` is entailed after each step. `state` may be the modes that differ from the initial
        ones. Raises `NoPlanError`, or `InterruptedSearchError` after `timeout` seconds.
        """
        if require_count("horizon", horizon, 0) > _LONGEST_HORIZON:
            raise LimitError(f"the horizon is limited to {_LONGEST_HORIZON:,} steps")
        deadline, starts = deadline_after(timeout), self._inputs.starts(state)
        wanted = self._inputs.formula(goal)
        aims, kept = map(self._structure.questions, (wanted, self._inputs.formula(keep)))
        task = Task(self._slice(aims + kept), aims, kept, int(horizon), self._cost, deadline)
        weights: dict[tuple[tuple[int, int], ...], float] = {}  # by what matters of a state
        for start in starts:
            key = tuple(task.part.numbered(start.modes, start.ages).items())
            weights[key] = weights.get(key, 0.0) + start.probability
        ranked = sorted(weights.items(), key=lambda item: -item[1])
        states, shares = [dict(key) for key, _ in ranked], [weight for _, weight in ranked]
        count = next(
            n for n in range(1, len(shares) + 1) if math.fsum(shares[:n]) >= _LIKELY - 1e-9
        )
        while (steps := Search(task, states[:count]).cheapest()) is None:
            if math.fsum(shares[: count - 1]) <= _MAJORITY + 1e-9:
                raise self._failure(task, states[:count], wanted, starts)
            count -= 1
        share = math.fsum(w for s, w in zip(states, shares, strict=True) if not task.flaw(s, steps))
        cost = math.fsum(self._cost(*each) for commands in steps for each in commands.items())
        reasons = self._reasons(task, states[:count], steps)
        return Plan([named(task.part, each) for each in steps], cost, min(share, 1.0), reasons)

    def suggest_test(
        self, belief: Belief | list[State], *, keep: Goal | None = None
    ) -> Trial | None:
        """The one command whose readings are expected to tell the states apart best.

        `keep` is entailed after it in each state. None if no reading would tell anything.
        """
        structure, starts = self._structure, self._inputs.starts(belief)
        kept = structure.questions(self._inputs.formula(keep))
        doubted = {
            component
            for component, name in enumerate(structure.names[: structure.first_command])
            if len({(start.modes.get(name), start.ages.get(name)) for start in starts}) > 1
        }
        observables = None
        while (found := structure.observables_on(doubted)) != observables:
            observables, part = found, self._slice(kept, *found)
            states = [part.numbered(start.modes, start.ages) for start in starts]
            doubted |= undetermined(part, states)
        return best_trial(part, states, [start.probability for start in starts], kept)

    @cached_property
    def _plant(self) -> Plant:
        return Plant(self.model)

    def _slice(self, questions: list[Question], *variables: int) -> Slice:
        return Slice(
            self._structure, [*variables, *(v for each in questions for v in named_by(each))]
        )

    def _cost(self, command: int, value: int) -> float:
        name, values = self._structure.names[command], self._structure.values[command]
        return self._costs.get((name, values[value]), self._costs.get((name, None), 1.0))

    def _reasons(
        self, task: Task, states: list[dict[int, int]], steps: list[Values]
    ) -> list[dict[str, str]]:
        def reason(fewer: list[Values]) -> str:
            return next(
                filter(None, (task.flaw(state, fewer) for state in states)), "no step changes"
            )

        return [
            {self._structure.names[c]: reason(without(steps, place, c)) for c in sorted(commands)}
            for place, commands in enumerate(steps)
        ]

    def _failure(
        self, task: Task, states: list[dict[int, int]], goal: Formula, starts: list[Start]
    ) -> NoPlanError:
        cause = f"no plan reaches {goal} within {task.horizon} step{'s' * (task.horizon != 1)}"
        faults: dict[str, str] = {}
        with suppress(InterruptedSearchError):
            faults = self._obstacles(task, states)
        if faults:
            cause += ", because of " + " and ".join(f"{n} = {mode}" for n, mode in faults.items())
        modes = {
            name: starts[0].modes.get(name) or self._structure.initial(name)
            for name in self.model.components
        }
        return NoPlanError(cause, self._explanation(cause, goal, faults, modes), faults)

    def _obstacles(self, task: Task, states: list[dict[int, int]]) -> dict[str, str]:
        """Faults that rule out every plan, none of them needless. Empty if health has none."""
        names, values = self._structure.names, self._structure.values
        healthy, faults = {}, []
        for c in task.part.components:
            part = self.model.components[names[c]]
            failed, healthy[c] = fault_modes(part), values[c].index(healthy_mode(part))
            faults += sorted({(c, s[c]) for s in states if values[c][s[c]] in failed})

        def has_plan(mended: list[tuple[int, int]]) -> bool:
            changed = [
                {c: healthy[c] if (c, m) in mended else m for c, m in s.items()} for s in states
            ]
            return Search(task, changed).cheapest() is not None

        if not (faults and has_plan(faults)):
            return {}
        harmless: list[tuple[int, int]] = []
        for fault in faults:
            if not has_plan([*harmless, fault]):
                harmless.append(fault)
        return {names[c]: values[c][mode] for c, mode in faults if (c, mode) not in harmless}

    def _explanation(
        self, cause: str, goal: Formula, faults: dict[str, str], modes: dict[str, str]
    ) -> Explanation:
        """Why the faults alone, or else the whole state, contradict the goal, if they do."""
        plant = self._plant
        literal = plant.guard(goal)
        contexts = ([*plant.context(each), literal] for each in (faults, modes | faults))
        found = next(
            filter(None, map(plant.explain, contexts)), Explanation((), frozenset(), frozenset())
        )
        roles = {each: "goal" if each == literal else "hypothesis" for each in found.assumptions}
        return headed(found, cause, roles)
