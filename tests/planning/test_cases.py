"""Plants on which a plan could break its promise, or take long over an easy goal."""

import copy
import pickle

import pytest

from benchmarks.goals import FAMILIES, oven, relays, valves
from tms.models import from_dict
from tms.solvers import Estimator, NoPlanError, Planner, Simulator, check_model
from tms.solvers.planning import bounded


def part(modes, *moves, **more):
    """A move is two modes, and a guard or a number of steps."""
    transitions = [
        {"from": a, "to": b, **({"after" if isinstance(c, int) else "when": c} if c else {})}
        for a, b, c in moves
    ]
    modes = dict.fromkeys(modes.split()) if isinstance(modes, str) else modes
    return {"modes": modes, "transitions": transitions, **more}


def tracks(model, name, steps):
    """The modes that the simulator goes through, which the estimator must be sure of."""
    simulator, estimator, modes = Simulator(model), Estimator(model), []
    for _ in range(steps):
        step = simulator.step()
        modes.append(step.modes[name])
        assert estimator.step({}, step.observations).marginals()[name] == {modes[-1]: 1}
    return modes


@pytest.mark.parametrize("is_shown", [False, True])
def test_a_guard_that_is_not_entailed_restarts_no_timer(is_shown):
    modes = {"armed": "not lamp", "tripped": "lamp"} if is_shown else "armed tripped"
    dog = part(modes, ("armed", "armed", "kick"), ("armed", "tripped", 3))
    names = {"variables": {"kick": "bool"}, "observables": {"lamp": "bool"}}
    model = from_dict({**names, "components": {"dog": dog}})
    assert tracks(model, "dog", 20).index("tripped") == 2
    assert Planner(model).plan("dog = tripped").steps == [{}] * 3


@pytest.mark.parametrize("order", [1, -1])
def test_a_timer_that_restarts_first_is_never_outrun(order):
    moves = [("run", "done", 3), ("run", "run", 2)][::order]
    timed = part({"run": "not lamp", "done": "lamp"}, *moves)
    model = from_dict({"observables": {"lamp": "bool"}, "components": {"c": timed}})
    assert tracks(model, "c", 8) == ["run"] * 8
    with pytest.raises(NoPlanError):
        Planner(model).plan("c = done", horizon=10_000)


def pumps(count, *more):
    moves = [("starting", "on", 2), *more]
    parts = {
        f"pump{i}": part(
            "off starting on tripped",
            ("off", "starting", "cmd = start"),
            ("starting", "tripped", f"hot{i}"),
            *moves,
        )
        for i in range(count)
    }
    names = {"commands": {"cmd": ["none", "start", "force"]}}
    names["observables"] = {f"hot{i}": "bool" for i in range(count)}
    return from_dict({**names, "components": parts})


def test_a_reading_that_can_spoil_every_plan_is_named():
    with pytest.raises(NoPlanError, match="whatever is read of hot0"):
        Planner(pumps(1)).plan("pump0 = on", horizon=10_000)


@pytest.mark.parametrize("count", [1, 20])
def test_a_dearer_plan_works_whatever_is_read(count):
    model = pumps(count, ("tripped", "on", "cmd = force"))
    plan = Planner(model).plan(dict.fromkeys(model.components, "on"))
    assert (plan.steps, plan.share) == ([{"cmd": "start"}, {}, {}, {"cmd": "force"}], 1)
    for seed in range(100 // count):
        *_, last = map(Simulator(model, seed=seed).step, plan.steps)
        assert set(last.modes.values()) == {"on"}


def test_a_plan_may_rely_on_what_has_been_read():
    estimator, planner = Estimator(model := pumps(1)), Planner(model)
    estimator.step({"cmd": "start"}, {"hot0": False})
    assert planner.plan("pump0 = on", estimator.step({}, {"hot0": False})).steps == [{}]
    with pytest.raises(NoPlanError):
        planner.plan("pump0 = on", estimator.observe({"hot0": True}))


@pytest.mark.parametrize("count", [1, 12])
@pytest.mark.parametrize(
    "carried", [lambda b: b, copy.deepcopy, lambda b: pickle.loads(pickle.dumps(b))]
)
def test_each_count_of_a_timer_has_its_own_probability(count, carried):
    moves = ("idle", "heating", None), ("heating", "hot", 4)
    one = part("idle heating hot", *moves, initial={"idle": 0.4, "heating": 0.6})
    model = from_dict({"components": {f"oven{i}": one for i in range(count)}})
    belief, planner = carried(Estimator(model).step({}, {})), Planner(model)
    plan = planner.plan(dict.fromkeys(model.components, "hot"), belief)
    assert (plan.steps, plan.share) == ([{}] * 4, pytest.approx(1))
    assert planner.plan("oven0 = hot", belief, horizon=3).share == pytest.approx(0.6)


def lamp_and_fan(*more):
    lamp = part("off on", ("off", "on", "cmd = go"), *more)
    fan = part("still slow fast", ("still", "slow", "cmd = go"), ("still", "fast", "cmd = go"))
    commands = {"cmd": ["none", "go"], "spare": ["none", "go"]}
    return from_dict({"commands": commands, "components": {"lamp": lamp, "fan": fan}})


def test_guards_overlap_nowhere_in_the_plant():
    assert check_model(lamp_and_fan())
    with pytest.raises(NoPlanError, match="guards overlap in fan"):
        Planner(lamp_and_fan()).plan("lamp = on")
    planner = Planner(lamp_and_fan(("off", "on", "spare = go")), {"spare": 5})
    assert planner.plan("lamp = on").steps == [{"spare": "go"}]
    assert planner.plan("lamp = on", {"fan": "slow"}).steps == [{"cmd": "go"}]


def test_a_part_that_would_overlap_by_itself_is_stopped():
    lamp = part("off warm on", ("off", "warm", "cmd = go"), ("warm", "on", 3))
    moves = ("a", "b", 1), ("b", "c", None), ("b", "d", None), ("a", "d", "stop = go")
    commands = {"cmd": ["none", "go"], "stop": ["none", "go"]}
    parts = {"lamp": lamp, "other": part("a b c d", *moves)}
    plan = Planner(from_dict({"commands": commands, "components": parts})).plan("lamp = on")
    assert plan.steps == [{"cmd": "go", "stop": "go"}, {}, {}, {}]


@pytest.mark.parametrize("k", [1, 10, 50, 1000])
def test_the_share_does_not_depend_on_how_many_states_are_listed(k):
    belief = Estimator(model := valves(24), k=k).step({}, {})
    plan = Planner(model).plan(" and ".join(model.observables), belief)
    assert (plan.cost, len(plan.steps), plan.share) == (24, 1, pytest.approx(0.99**24))


@pytest.mark.parametrize("name", FAMILIES)
def test_an_easy_goal_needs_no_search(name, monkeypatch):
    monkeypatch.delattr(bounded, "cheapest")
    size, make = FAMILIES[name]
    query = make(2 * size)
    plan = Planner(query.model).plan(query.goal, **query.arguments)
    assert (plan.cost, len(plan.steps)) == (query.cost, query.steps)


def test_the_longest_wait():
    query = oven(9_999, 10_000)
    assert len(Planner(query.model).plan(query.goal, horizon=10_000).steps) == 10_000


@pytest.mark.parametrize(
    "costs", [(0.1, 0.2, 0.3), (1 / 3, 2 / 3, 1), (1e-9, 1e9, 1e9), (1e300, 1e300, 2e300)]
)
def test_of_plans_that_cost_the_same_the_shorter_wins(costs):
    moves = ("a", "b", "cmd = x"), ("b", "c", "cmd = y"), ("a", "c", "cmd = z")
    model = from_dict(
        {"commands": {"cmd": ["none", *"xyz"]}, "components": {"p": part("a b c", *moves)}}
    )
    planner = Planner(model, {"cmd": dict(zip("xyz", costs, strict=True))})
    assert planner.plan("p = c").steps == [{"cmd": "z"}]


def test_a_plant_too_wide_for_diagrams_pays_only_for_the_horizon_that_it_needs(monkeypatch):
    horizons, start = [], bounded._Bounded.__init__
    monkeypatch.setattr(bounded._Bounded, "__init__", lambda *a: horizons.append(a[2]) or start(*a))
    guards = [
        " and ".join(
            [f"cmd{i} = close", *(f"relay{i * i * p % 101 % i} = closed" for p in (3, 5, 7) if i)]
        )
        for i in range(60)
    ]
    model, goal = relays(guards, {f"cmd{i}": ["none", "close"] for i in range(60)})
    assert Planner(model).plan(goal, horizon=10_000).cost == 60
    assert 0 < max(horizons) <= 64


def test_a_failure_keeps_its_explanation_in_a_pickle():
    with pytest.raises(NoPlanError) as caught:
        Planner(valves(2)).plan("flow0", {"valve0": "stuck_shut"})
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.faults == {"valve0": "stuck_shut"} and str(error) == str(caught.value)
    assert str(error.explanation) == str(caught.value.explanation) != "None"
