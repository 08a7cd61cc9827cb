"""Plans for random plants with timers and free readings: their cost, and how often they work."""

import math
import os
from collections import Counter

import pytest
from timed import ALWAYS, TimedPlant

from tms.models import ModelError
from tms.solvers import Belief, Estimator, NoPlanError, NoStateError, Planner, Simulator, State
from tms.solvers.diagrams.store import TooWideError
from tms.solvers.planning import shares, symbolic

SEEDS = range(*map(int, os.environ.get("TMS_PLAN_SEEDS", "0,80").split(",")))


@pytest.fixture(params=["diagrams", "too wide"])
def either_way(request, monkeypatch):
    def refuse(*_):
        raise TooWideError

    if request.param == "too wide":
        monkeypatch.setattr(symbolic, "cheapest", refuse)
        monkeypatch.setattr(shares._Sets, "sure_and_doubtful", refuse)


def queries(plant, count):
    rng, names = plant.rng, [*plant.modes] * 4 + [*plant.free]
    for _ in range(count):
        keep = plant.formula(names, 1, "or") if rng.random() < 0.2 else ALWAYS
        yield plant.formula(names, rng.randint(0, 1)), keep, rng.randint(1, 6)


def planned(planner, goal, keep, horizon, state):
    try:
        return planner.plan(goal[0], state, keep=keep[0], horizon=horizon)
    except NoPlanError:
        return None


@pytest.mark.usefixtures("either_way")
def test_plans_are_as_cheap_as_a_search_over_sets_of_states_finds():
    lengths = Counter()
    for seed in SEEDS:
        plant = TimedPlant(seed)
        rng = plant.rng
        costs = {name: rng.choice([1, 1, 2.5, 0]) for name in "cd"}
        planner = Planner(plant.model(), costs)
        for goal, keep, horizon in queries(plant, 12):
            starts = [
                tuple((rng.choice(modes), 0) for modes in plant.modes.values())
                for _ in range(rng.choice([1, 1, 2]))
            ]
            if not all(map(plant.worlds, starts)):
                continue
            belief = Belief(State(plant.named(each), 1 / len(starts), []) for each in starts)
            plan = planned(planner, goal, keep, horizon, belief)
            wanted = plant.cheapest(starts, None, goal, keep, horizon, costs)
            assert (plan and (plan.cost, len(plan.steps))) == wanted, seed
            for start in starts if plan else ():
                assert plant.chance(start, None, plan.steps, goal, keep) == pytest.approx(1), seed
                assert plan.share == 1
            lengths[plan and min(len(plan.steps), 3)] += 1
    assert min(lengths[each] for each in (None, 0, 1, 2, 3)) >= 10


def tracked(plant, model, seed):
    """An estimator's belief after a few steps, the true one, and the last readings."""
    estimator, simulator, rng = Estimator(model, k=3), Simulator(model, seed=seed), plant.rng
    belief, old = plant.prior(), ()
    for _ in range(rng.randint(1, 3)):
        commands = rng.choice(plant.orders)
        read = simulator.step(dict(commands)).observations
        if not (belief := plant.filtered(belief, commands, old, tuple(read.items()))):
            raise NoStateError("this run has no belief")
        estimator.step(dict(commands), read)
        old = tuple(read.items())
    return estimator.belief, belief, old


@pytest.mark.usefixtures("either_way")
def test_the_share_is_the_chance_over_the_whole_belief():
    kinds = Counter()
    for seed in SEEDS:
        plant = TimedPlant(seed)
        try:
            listed, belief, present = tracked(plant, model := plant.model(), seed)
        except (ModelError, NoStateError):
            continue
        planner = Planner(model)
        for goal, keep, horizon in queries(plant, 12):
            if plan := planned(planner, goal, keep, horizon, listed):
                chances = {s: plant.chance(s, present, plan.steps, goal, keep) for s in belief}
                truth = math.fsum(belief[state] * chance for state, chance in chances.items())
                assert plan.share == pytest.approx(truth, abs=2e-3), seed
                kinds["short of 1"] += truth < 0.99
                kinds["by luck"] += any(0.01 < chance < 0.99 for chance in chances.values())
                if len(belief) > 3 or truth < 0.999:
                    continue
                wanted = plant.cheapest(belief, present, goal, keep, horizon, {"c": 1, "d": 1})
                assert not wanted or plan.cost <= wanted[0], seed
    assert min(kinds["short of 1"], kinds["by luck"]) >= 5


def test_plans_work_on_the_simulator_as_often_as_they_say():
    runs, uncertain = 150, 0
    for seed in SEEDS:
        plant = TimedPlant(seed)
        try:
            belief = Estimator(model := plant.model()).belief
        except (ModelError, NoStateError):
            continue
        planner = Planner(model)
        plans = (
            (goal, planned(planner, goal, ALWAYS, 6, belief)) for goal, _, _ in queries(plant, 8)
        )
        for goal, plan in [each for each in plans if each[1] and len(each[1].steps) > 1][:1]:
            worked = 0
            for run in range(runs):
                simulator = Simulator(model, seed=run)
                try:
                    *_, last = map(simulator.step, plan.steps)
                except (ModelError, NoStateError):
                    continue
                worked += plant.entails(tuple((mode, 0) for mode in last.modes.values()), goal)
            spread = math.sqrt(plan.share * (1 - plan.share) / runs)
            assert abs(worked / runs - plan.share) <= 4 * spread + 1e-6, seed
            uncertain += plan.share < 0.99
    assert uncertain >= 3
