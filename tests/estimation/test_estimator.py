import copy
import gc
import pickle
import random
import sys

import pytest

from plants import RandomPlant
from tms import TMSError
from tms.models import ModelError, ReadingError, example, example_files, from_dict, load_scenario
from tms.solvers import Estimator, NoStateError, simulate

PLANTS = ["imager", "lander", "flyer", "downlink"]


def as_dict(belief):
    return {tuple(state.modes.values()): state.probability for state in belief}


@pytest.mark.parametrize("likelihood", ["uniform", "consistency"])
@pytest.mark.parametrize("routes", ["sum", "best"])
@pytest.mark.parametrize(("k", "solver"), [(100, "cdcl"), (1, "isat"), (3, "cdcl")])
def test_equals_a_brute_force_filter(k, solver, routes, likelihood):
    compared = 0
    uniform, combine = likelihood == "uniform", sum if routes == "sum" else max
    for seed in range(40):
        plant = RandomPlant(random.Random(seed))
        expected = plant.posterior(plant.prior(), {}, uniform, 1000)
        if not expected:
            with pytest.raises(NoStateError):
                Estimator(plant.model())
            continue
        estimator = Estimator(plant.model(), k, routes=routes, likelihood=likelihood, solver=solver)
        weights, old = plant.prior(), {}
        for _ in range(12):
            order = plant.rng.choice(["idle", "idle", "go", "stop", None])
            readings = old if plant.rng.random() < 0.3 else plant.readings()
            tried = plant.successors(expected, order, old, combine) if order else weights
            wanted, before = plant.posterior(tried, readings, uniform, 1000), estimator.belief
            try:
                belief = (
                    estimator.step({"c": order}, readings) if order else estimator.observe(readings)
                )
            except NoStateError as error:
                assert not wanted and error.explanation.literal is None
                assert estimator.belief == before
                continue
            # States that tie at the cut may be listed either way.
            best = sorted(wanted.values(), reverse=True)[:k]
            assert [each.probability * sum(best) for each in belief] == pytest.approx(
                best, abs=1e-8
            )
            listed = {state: wanted[state] / sum(best) for state in as_dict(belief)}
            assert as_dict(belief) == pytest.approx(listed, abs=1e-8) and belief.exact
            for i, name in enumerate(plant.modes if routes == "sum" else ()):
                for mode in plant.modes[name]:
                    chance = sum(p for state, p in wanted.items() if state[i] == mode)
                    assert estimator.marginal(name).get(mode, 0) == pytest.approx(chance, abs=1e-8)
            expected, weights, old = wanted, tried, readings
            compared += 1
    assert compared > 250


def test_faults_are_those_of_the_likeliest_single_route():
    """Many early routes into `bad` outweigh the one late route together, but none does alone."""
    modes = {"ok": "not lamp", "bad": None}
    unit = {"modes": modes, "faults": {"bad": 0.1}}
    estimator = Estimator(from_dict({"observables": {"lamp": "bool"}, "components": {"u": unit}}))
    for _ in range(6):
        estimator.step({}, {"lamp": False})
    assert estimator.step({}, {"lamp": True})[0].faults == [(7, "u", "bad")]


def test_the_interface_example():
    estimator = Estimator(example("fuel-line"), k=10)
    best, other = estimator.step(commands={"cmd": "open"}, observations={"meter": "zero"})
    assert (best.modes, best.faults) == ({"valve": "stuck"}, [(1, "valve", "stuck")])
    assert best.probability / other.probability == pytest.approx(0.01 / (0.0001 / 2))
    assert "valve = opened" in str(estimator.why_not({"valve": "opened"}))
    assert estimator.why_not(best) is None
    assert estimator.predict() == {"meter": "zero"} and estimator.predict(other) == {}
    assert str(estimator.why("meter", "zero")).endswith(
        "valve = stuck (1), so meter = zero  [valve]"
    )
    assert estimator.why("meter", "some") is None
    assert estimator.observe({"meter": "some"})[0].modes == {"valve": "opened"}
    assert estimator.belief.step == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda e: e.step({"cmd": "opne"}),
        lambda e: e.step({"meter": "zero"}),
        lambda e: e.step(observations={"inlet": "some"}),
        lambda e: e.observe(["meter"]),
        lambda e: e.update({}, {"meter": "lots"}),
        lambda e: e.update(timeout=-1),
        lambda e: e.marginal("valv"),
        lambda e: Estimator(e.model, solver="z3"),
        lambda e: Estimator(e.model, resupport="eager"),
        lambda e: e.why_not({"valve": "ajar"}),
        lambda e: Estimator(e.model, k=0),
        lambda e: Estimator(e.model, width=0),
        lambda e: Estimator(e.model, routes="all"),
    ],
)
def test_misuse_changes_nothing(call):
    estimator = Estimator(example("fuel-line"))
    with pytest.raises(TMSError):
        call(estimator)
    assert estimator.step().step == 1


def test_consistency_is_decided_by_search():
    cases = ["a or b", "a or not b", "not a or b", "not a or not b or lamp"]
    model = from_dict(
        {
            "observables": {"lamp": "bool"},
            "variables": {"a": "bool", "b": "bool"},
            "components": {"unit": {"modes": {"ok": cases, "bad": None}, "faults": {"bad": 0.1}}},
        }
    )
    estimator = Estimator(model)
    assert estimator.predict() == {"lamp": "true"}
    assert "by cases over unit" in str(estimator.why("lamp", True))
    assert [state.modes for state in estimator.step({}, {"lamp": False})] == [{"unit": "bad"}]


def test_overlapping_guards_are_an_error_in_the_model():
    moves = [{"from": "a", "to": target, "when": "go"} for target in "bc"]
    component = {"modes": dict.fromkeys("abc"), "transitions": moves}
    estimator = Estimator(from_dict({"commands": {"go": "bool"}, "components": {"x": component}}))
    with pytest.raises(ModelError, match="both to b and to c"):
        estimator.step({"go": True})
    assert estimator.belief.step == 0


def latch_model(other_explanation):
    """A latch misses its command if the driver is down. Only a much later reading shows it."""
    latch = {
        "modes": {"open": "not shown", "set": "shown", "wild": None},
        "transitions": [{"from": "open", "to": "set", "when": "cmd = set and driver = up"}],
        "faults": {"wild": other_explanation},
    }
    driver = {"modes": {"up": None, "down": None}, "faults": {"down": 0.001}}
    noise = {
        f"n{i}": {"modes": {"ok": None, "bad": None}, "faults": {"bad": 0.01}} for i in range(5)
    }
    return from_dict(
        {
            "commands": {"cmd": ["none", "set"]},
            "observables": {"shown": "bool"},
            "components": {"latch": latch, "driver": driver, **noise},
        }
    )


@pytest.mark.parametrize("other_explanation", [0, 1e-8], ids=["refuted", "far less likely"])
@pytest.mark.parametrize("routes", ["sum", "best"])
def test_late_evidence(routes, other_explanation):
    estimator = Estimator(latch_model(other_explanation), 1, routes=routes, history=0, surprise=2)
    for number in range(1, 3000):
        estimator.update({"cmd": "set"} if number == 4 else {})
    assert not estimator.belief.revised
    belief = estimator.step({}, {"shown": False})
    assert belief.revised and belief[0].modes["latch"] == "open"
    assert (3, "driver", "down") in belief[0].faults


@pytest.mark.parametrize("name", PLANTS)
def test_examples_find_the_faults_of_their_scenarios(name):
    model, scenario = example(name), example_files()[name][1]
    notes = [line.rpartition(",")[2].split() for line in scenario.read_text().splitlines()[1:]]
    *_, belief = Estimator(model).run(load_scenario(scenario, model))
    assert [fault[1:] for fault in belief[0].faults] == [(n[0], n[2]) for n in notes if n]


@pytest.mark.parametrize("name", PLANTS)
def test_simulation_is_seeded_and_consistent(name):
    model = example(name)
    steps = list(simulate(model, 40, seed=1, fault_scale=20))
    assert steps == list(simulate(model, 40, seed=1, fault_scale=20))
    assert any(step.faults for step in steps)
    estimator = Estimator(model)
    for step in steps:
        estimator.step(step.commands, step.observations)
        assert estimator.why_not(step.modes) is None


def test_a_long_run_keeps_no_more_objects():
    """The model is so small that the caches are full before the count starts."""
    model = example("fuel-line")
    estimator = Estimator(model, k=3)
    blocks = []
    for number, step in enumerate(simulate(model, 9000, seed=2, fault_scale=0.01), 1):
        estimator.step(step.commands, step.observations)
        if number % 3000 == 0:
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    assert blocks[2] - blocks[0] < 3000  # less than one in two steps


@pytest.mark.parametrize("value", [None, "", float("nan")])
def test_a_missing_value_cannot_be_explained(value):
    with pytest.raises(ReadingError, match="meter has no value"):
        Estimator(example("fuel-line")).why("meter", value)


def test_update_keeps_readings_and_none_withdraws_one():
    model = example("downlink")
    stepped, updated, old = Estimator(model), Estimator(model), {}
    for step in simulate(model, 60, seed=4, fault_scale=10, missing_rate=0.3):
        changes = {n: step.observations.get(n) for n in model.observables}
        updated.update(step.commands, {n: v for n, v in changes.items() if v != old.get(n)})
        belief, old = stepped.step(step.commands, step.observations), step.observations
        assert {name: updated.marginal(name) for name in model.components} == belief.marginals()
        assert updated.belief == belief


def test_a_belief_is_a_snapshot():
    estimator = Estimator(example("imager"))
    beliefs = [estimator.step() for _ in range(5)]
    marginals = [estimator.marginal(name) for name in estimator.model.components]
    list(estimator.run(simulate(estimator.model, 30, seed=1, missing_rate=1)))
    for belief in (beliefs[-1], pickle.loads(pickle.dumps(beliefs[-1])), copy.copy(beliefs[-1])):
        assert list(belief.marginals().values()) == marginals and belief.step == 5


def test_a_component_that_must_fail():
    doomed = {"modes": {"ok": None, "a": "lit", "b": None}, "faults": {"a": 0.6, "b": 0.4}}
    estimator = Estimator(from_dict({"observables": {"lit": "bool"}, "components": {"x": doomed}}))
    for _ in range(3):
        estimator.update({}, {"lit": True})
        assert estimator.marginal("x") == pytest.approx({"a": 0.75, "b": 0.25})


def test_a_fault_in_a_quiet_step_is_explained():
    estimator, surprises = Estimator(example("downlink")), []
    for belief in estimator.run(load_scenario(example_files()["downlink"][1], estimator.model)):
        surprises += [belief.step] * bool(estimator.why_not())
    assert surprises == [4, 7, 9, 11]
