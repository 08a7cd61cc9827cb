"""Estimation: time per step, beside RC2 finding the same states, and memory over a long run."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice
from statistics import median

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, IDPool

from benchmarks.memory import in_new_process, megabytes
from benchmarks.plants import plants
from benchmarks.report import Table, agree, timed
from tms import negate
from tms.literals import Auxiliary, is_negative
from tms.models import Model, Step, example
from tms.models.theory import Theory
from tms.solvers import Estimator, simulate
from tms.solvers.bestfirst.astar import UNIT

K = 5
_SCALE = 1000  # MaxSAT weights per factor of e


class MaxSatRoute:
    """One MaxSAT problem a step. The nominal successors are handed over for free."""

    def __init__(self, model: Model) -> None:
        self.theory = Theory(model)
        self.pool = IDPool()
        groups = self.theory.groups().values()
        self.clauses = [list(map(self.number, clause)) for group in groups for clause in group]

    def number(self, literal: str | Auxiliary) -> int:
        return -self.pool.id(negate(literal)) if is_negative(literal) else self.pool.id(literal)

    def problem(self, sources: list[tuple[float, dict[str, str]]], step: Step) -> WCNF:
        model, formula = self.theory.model, WCNF()
        idle = {name: domain[0] for name, domain in model.commands.items()}
        facts = self.theory.assignment({**idle, **step.observations})
        chosen = [self.pool.id(("source", i)) for i in range(len(sources))]
        formula.extend([*self.clauses, *([self.number(fact)] for fact in facts), chosen])
        for selector, (cost, _) in zip(chosen, sources, strict=True):
            if weight := round(cost * _SCALE):
                formula.append([-selector], weight=weight)
        for name, part in model.components.items():
            modes = self.theory.modes[name]
            faults = {mode: self.pool.id((name, mode)) for mode in part.faults}
            for mode, fault in faults.items():
                formula.append([-fault, self.number(modes[mode])])
                weight = round(math.log(part.reliability / part.faults[mode]) * _SCALE)
                formula.append([-fault], weight=weight)
            for selector, (_, nominal) in zip(chosen, sources, strict=True):
                formula.append([-selector, self.number(modes[nominal[name]]), *faults.values()])
        return formula

    def best_costs(self, formula: WCNF) -> list[float]:
        modes = [self.number(mode) for each in self.theory.modes.values() for mode in each.values()]
        costs = []
        with RC2(formula) as solver:
            while len(costs) < K and (model := solver.compute()) is not None:
                costs.append(solver.cost / _SCALE)
                solver.add_clause([-mode for mode in modes if model[abs(mode) - 1] == mode])
        return costs


def _step_times(model: Model, scenarios: list[list[Step]], **settings: object) -> list[float]:
    times = []
    for steps in scenarios:
        estimator = Estimator(model, K, **settings)
        times += [timed(partial(list, estimator.run([step])))[0] for step in steps]
    return times


def _peer_times(model: Model, scenarios: list[list[Step]]) -> Iterator[float]:
    route = MaxSatRoute(model)
    for steps in scenarios:
        estimator = Estimator(model, K, routes="best", likelihood="consistency", history=0)
        for step in steps:
            list(estimator.run([step]))
            now = estimator._history[-1]
            if not now.event.step:
                continue
            least = now.sources[0].cost
            nominal = (estimator._updater.successors(s.state, now.event) for s in now.sources)
            sources = [
                ((source.cost - least) / UNIT, estimator._plant.decode(way.space.best))
                for source, way in zip(now.sources, nominal, strict=True)
            ]
            seconds, costs = timed(partial(route.best_costs, route.problem(sources, step)))
            ours = [(each.cost - least) / UNIT for each in now.kept]
            close = all(abs(a - b) < 0.01 for a, b in zip(ours, costs, strict=True))
            agree(close, True, f"{model.name}, step {now.event.step}")
            yield seconds


def _memory_over(steps: int) -> list[float]:
    model = example("downlink")
    beliefs = Estimator(model, K).run(simulate(model, steps, seed=1))
    return [sum(1 for _ in islice(beliefs, steps // 4)) and megabytes() for _ in range(4)]


def run(quick: bool) -> Iterator[Table]:
    table = Table(
        "estimation",
        [
            "Model",
            "Median, ms",
            "Worst, ms",
            "RC2's median, ms",
            "Ratio of totals",
            "Default settings: median, ms",
            "Worst, ms",
        ],
    )
    for name, model, scenarios in plants(8 if quick else 300):
        ours = _step_times(model, scenarios, routes="best", likelihood="consistency")
        theirs = list(_peer_times(model, scenarios))
        same_work = _step_times(
            model, scenarios, routes="best", likelihood="consistency", history=0
        )
        default = _step_times(model, scenarios)
        figures = median(ours), max(ours), median(theirs), sum(theirs) / sum(same_work) / 1e3
        table.add(name, *(1e3 * each for each in (*figures, median(default), max(default))))
    yield table
    steps = 400 if quick else 100_000
    table = Table("endless", ["Steps", "MB after a quarter", "Half", "Three quarters", "All"])
    table.add(steps, *in_new_process(_memory_over, steps))
    yield table
