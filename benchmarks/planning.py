"""Recovery in closed loop, the cost of a plan beside RC2, and that of a diagnosability report."""

from __future__ import annotations

import runpy
from collections import Counter
from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import Any

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, IDPool

from benchmarks.data import HAS_DATA
from benchmarks.goals import FAMILIES, Query
from benchmarks.plants import X34
from benchmarks.report import DOCS, Table, agree, summary, timed
from tms import Formula, negate
from tms.literals import is_negative
from tms.models import Model, example, load
from tms.models.theory import Theory
from tms.solvers import Estimator, NoPlanError, Planner, Simulator, diagnosability
from tms.solvers.planning.inputs import Inputs

GOALS = {
    "downlink": "ground = strong",
    "imager": "preview = image and (board_a_writes or board_b_writes)",
    "lander": "braking = full",
}
_HORIZON = 10
_ROUNDS = 12  # of planning, in one closed loop


def _has_plan(planner: Planner, goal: str, state: Any, horizon: int) -> bool:
    try:
        planner.plan(goal, state, horizon=horizon)
    except NoPlanError:
        return False
    return True


def closed_loop(model: Model, goal: str, fault: dict[str, str]) -> str:
    """Reach the goal, inject the fault, and then estimate, test and recover."""
    planner, estimator = Planner(model), Estimator(model)
    plant = Simulator(model)
    for commands in planner.plan(goal).steps:
        estimator.step(commands, plant.step(commands).observations)
    truth = plant.step(faults=fault)
    belief = estimator.step({}, truth.observations)
    is_possible = _has_plan(planner, goal, truth.modes, _HORIZON)
    was_lost = not _has_plan(planner, goal, truth.modes, 0)
    for _ in range(_ROUNDS):
        try:
            steps = planner.plan(goal, belief).steps or [{}]
        except NoPlanError:
            trial = planner.suggest_test(belief)
            steps = [trial.commands if trial else {}]
        for commands in steps:
            truth = plant.step(commands)
            belief = estimator.step(commands, truth.observations)
    if _has_plan(planner, goal, truth.modes, 0):
        return "restored" if was_lost else "kept"
    return "missed" if is_possible else "impossible"


def single_faults(model: Model) -> list[dict[str, str]]:
    return [{name: mode} for name, part in model.components.items() for mode in part.faults]


def _loops(quick: bool) -> Table:
    outcomes = {"kept": "Goal never lost", "restored": "Restored", "impossible": "No plan exists"}
    table = Table("recovery", ["Model", "Faults", *outcomes.values(), "Missed"])
    for name, goal in GOALS.items():
        faults = single_faults(model := example(name))[: 1 if quick else None]
        found = [closed_loop(model, goal, fault) for fault in faults]
        missed = [
            " = ".join(*f.items()) for f, o in zip(faults, found, strict=True) if o == "missed"
        ]
        table.add(
            name, len(faults), *(Counter(found)[o] for o in outcomes), ", ".join(missed) or "none"
        )
    return table


def unrolled(model: Model, modes: dict[str, str], goal: Formula, horizon: int) -> WCNF:
    """For a model whose modes determine every variable, so that entailment is truth."""
    theory, pool, formula = Theory(model), IDPool(), WCNF()
    clauses = [clause for group in theory.groups().values() for clause in group]
    moves: list[tuple[Any, ...]] = []  # a clause now, and the mode that it implies next
    for name, part in model.components.items():
        for mode, literal in theory.modes[name].items():
            leaving = [move for move in part.transitions if move.source == mode]
            guards = [f"({move.guard})" for move in leaving]
            for move, guard in zip(leaving, guards, strict=True):
                clauses += theory.define(guard, move.guard)
                moves.append(([negate(literal), negate(guard)], theory.modes[name][move.target]))
            moves.append(([negate(literal), *guards], literal))

    def at(time: int, literal: Any) -> int:
        sign = -1 if is_negative(literal) else 1
        return sign * pool.id((time, literal if sign > 0 else negate(literal)))

    for time in range(horizon + 1):
        formula.extend([[at(time, each) for each in clause] for clause in clauses])
    for time in range(horizon):
        formula.extend([[*(at(time, e) for e in now), at(time + 1, then)] for now, then in moves])
        for name, values in model.commands.items():
            formula.append([at(time, theory.values[name][values[0]])], weight=1)
    formula.extend([[at(0, theory.modes[name][mode])] for name, mode in modes.items()])
    formula.extend([[at(horizon, each) for each in clause] for clause in theory.clauses(goal)])
    return formula


def _rc2(formula: WCNF) -> int:
    with RC2(formula) as solver:
        solver.compute()
        return solver.cost


def _costs(quick: bool) -> Table:
    columns = ["Components", "Commands", "Ours, ms", "RC2, ms", "Ratio", "Spread"]
    table = Table("planning", ["Task", *columns])
    feeders = runpy.run_path(str(DOCS / "feeders.py"))["feeders"]
    opened = {f"relay{i}": "open" for i in range(3)}
    goals = (
        {}
        if quick
        else {"flyer": "x_force1 = plus2 and y_torque2 = plus2", "fuel-line": "meter = some"}
    )
    tasks = [(name, example(name), goal, {}) for name, goal in (GOALS | goals).items()]
    tasks += [
        ("three feeders", feeders(n), "lit0 and lit1 and lit2", opened)
        for n in ([5] if quick else [25, 1000])
    ]
    for name, model, goal, state in tasks:
        modes = Estimator(model).belief[0].modes | state
        formula = unrolled(model, modes, Inputs(model).formula(goal), _HORIZON)
        times = []
        for _ in range(1 if quick else 9):
            ours, plan = timed(partial(Planner(model).plan, goal, state))
            theirs, cost = timed(partial(_rc2, formula))
            agree(plan.cost, cost, name)
            times.append((ours, theirs))
        table.add(name, len(model.components), cost, *summary(times).cells(1e3))
    return table


def _easy_goals(quick: bool) -> Table:
    def plan(query: Query) -> float:
        seconds, found = timed(lambda: Planner(query.model).plan(query.goal, **query.arguments))
        agree((found.cost, len(found.steps)), (query.cost, query.steps), query.goal)
        return seconds

    table = Table("goals", ["Goal", "n", "ms", "At 2n, ms", "Growth"])
    for name, (size, make) in FAMILIES.items():
        size = 4 * (1 + (size > 1000)) if quick else size
        first, second = (
            median(plan(make(n)) for _ in range(1 if quick else 5)) for n in (size, 2 * size)
        )
        table.add(name, size, 1e3 * first, 1e3 * second, second / first)
    return table


def _reports(quick: bool) -> Table:
    table = Table("diagnosability", ["Model", "Horizon", "Seconds", "Hidden faults", "Groups"])
    models = {name: example(name) for name in list(GOALS)[: 1 if quick else None]}
    jobs = [(name, model, 3) for name, model in models.items()]
    jobs += [("X-34", load(X34), horizon) for horizon in (1, 3) if HAS_DATA and not quick]
    for name, model, horizon in jobs:
        seconds, report = timed(partial(diagnosability, model, horizon=horizon))
        table.add(name, horizon, seconds, len(report.hidden), len(report.groups))
    return table


def run(quick: bool) -> Iterator[Table]:
    yield _loops(quick)
    yield _costs(quick)
    yield _easy_goals(quick)
    yield _reports(quick)
