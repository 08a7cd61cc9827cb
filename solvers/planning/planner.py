"""Says what to command: to reach a goal, or to find out which fault it is."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from tms import Explanation, Formula, LimitError
from tms.models import Model
from tms.models.model import fault_modes, healthy_mode, require_usable

from ..arguments import require_count
from ..estimation.belief import Belief, State, joint_of
from ..estimation.findings import headed
from ..estimation.plant import Plant
from ..sat.budget import UNLIMITED, Budget
from ..sat.results import InterruptedSearchError
from .checking import Checker, Demand
from .cones import Cone
from .information import best_trial, named, undetermined
from .inputs import Inputs, Start
from .plans import NoPlanError, Plan, Trial
from .ranking import MAJORITY, likeliest, with_timers
from .refining import Refinement
from .shares import share_of
from .structure import Structure, named_by
from .tasks import Task

Goal = str | Mapping[str, object]
_LONGEST_HORIZON = 10_000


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
        budget, structure = Budget(timeout), self._structure
        budget.check()
        starts, wanted = self._inputs.starts(state), self._inputs.formula(goal)
        aims, kept = (structure.questions(f, budget) for f in (wanted, self._inputs.formula(keep)))
        joint = joint_of(state) if isinstance(state, Belief) else None
        present = joint and structure.numbered(joint[1])
        checker = Checker(structure, Demand(tuple(aims), tuple(kept)), present, budget)
        part = checker.cone(checker.demand.variables())
        task = Task(part, aims, kept, int(horizon), self._prices, [])
        targets = likeliest(part, with_timers(part, starts, joint[0]) if joint else starts)
        steps, solved, served = (refinement := Refinement(checker, task)).solve(targets)
        has_most = math.fsum(each.probability for each in targets[:served]) > MAJORITY
        share = 0.0
        if joint and served:
            share = share_of(checker, joint[0], starts[0], steps)
        elif has_most:
            sure = set(map(id, targets[:served]))
            others = [start for start in starts if id(start) not in sure]
            share = 1 - math.fsum(s.probability * (1 - checker.chance(s, steps)) for s in others)
        if not has_most and share <= MAJORITY:
            raise self._failure(checker, task, refinement, wanted, starts[0])
        reasons = [
            {structure.names[c]: solved.reason(steps, place, c) for c in sorted(commands)}
            for place, commands in enumerate(steps)
        ]
        listed = [named(part, commands) for commands in steps]
        return Plan(listed, task.cost_of(steps), min(share, 1.0), reasons)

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
            observables = found
            part = Cone(structure, [*found, *(v for q in kept for v in named_by(q))], UNLIMITED)
            states = [part.numbered(start.modes, start.ages) for start in starts]
            doubted |= undetermined(part, states)
        return best_trial(part, states, [start.probability for start in starts], kept)

    @cached_property
    def _plant(self) -> Plant:
        return Plant(self.model)

    def _prices(self, command: int) -> list[float]:
        name, values = self._structure.names[command], self._structure.values[command]
        usual = self._costs.get((name, None), 1.0)
        return [0.0, *(self._costs.get((name, value), usual) for value in values[1:])]

    def _failure(
        self, checker: Checker, task: Task, failed: Refinement, goal: Formula, best: Start
    ) -> NoPlanError:
        names, scenarios = self._structure.names, failed.task.scenarios
        cause = f"no plan reaches {goal} within {task.horizon} step{'s' * (task.horizon != 1)}"
        later = [
            read for each in scenarios for read in each.readings[checker.present is not None :]
        ]
        if sensors := sorted({sensor for read in later for sensor, _ in read}):
            cause += f", whatever is read of {' and '.join(names[each] for each in sensors)}"
        if overlapping := sorted(failed.overlapping):
            cause += f", unless guards overlap in {' or '.join(names[c] for c in overlapping)}"
        faults: dict[str, str] = {}
        with suppress(InterruptedSearchError):
            faults = self._obstacles(checker, task, failed.task)
        if faults:
            cause += ", because of " + " and ".join(f"{n} = {mode}" for n, mode in faults.items())
        return NoPlanError(cause, partial(self._explanation, cause, goal, faults, best), faults)

    def _obstacles(self, checker: Checker, task: Task, failed: Task) -> dict[str, str]:
        """Faults that rule out every plan, none of them needless. Empty if health has none."""
        starts = list({id(each.start): each.start for each in failed.scenarios}.values())
        healthy, faults = {}, []
        for name in map(self._structure.names.__getitem__, failed.part.components):
            part = self.model.components[name]
            modes = {start.modes.get(name) or part.likeliest_start for start in starts}
            healthy[name] = healthy_mode(part)
            faults += [(name, m) for m in part.modes if m in modes and m in fault_modes(part)]

        def has_plan(repaired: list[tuple[str, str]]) -> bool:
            changed = []
            for start in starts:
                cured = [
                    n
                    for n, m in repaired
                    if m == (start.modes.get(n) or self._structure.initial(n))
                ]
                modes = {**start.modes, **{name: healthy[name] for name in cured}}
                changed.append(Start(modes, 0.0, {**start.ages, **dict.fromkeys(cured, 0)}))
            return Refinement(checker, task).solve(changed).served == len(changed)

        if not (faults and has_plan(faults)):
            return {}
        harmless: list[tuple[str, str]] = []
        for fault in faults:
            if not has_plan([*harmless, fault]):
                harmless.append(fault)
        return dict(fault for fault in faults if fault not in harmless)

    def _explanation(
        self, cause: str, goal: Formula, faults: dict[str, str], best: Start
    ) -> Explanation:
        """Why the faults alone, or else the whole state, contradict the goal, if they do."""
        plant, initial = self._plant, self._structure.initial
        modes = {name: best.modes.get(name) or initial(name) for name in self.model.components}
        literal = plant.guard(goal)
        contexts = ([*plant.context(each), literal] for each in (faults, modes | faults))
        found = next(
            filter(None, map(plant.explain, contexts)), Explanation((), frozenset(), frozenset())
        )
        roles = {each: "goal" if each == literal else "hypothesis" for each in found.assumptions}
        return headed(found, cause, roles)
