import gc
import random
import sys
from itertools import product

import pytest

from plants import RandomPlant
from tms import TMSError
from tms.models import ModelError, ReadingError, example, example_files, from_dict, load_scenario
from tms.solvers import Estimator, NoStateError, best_first, simulate

PLANTS = ["imager", "lander", "flyer", "downlink"]


def as_dict(belief):
    return {tuple(state.modes.values()): state.probability for state in belief}


@pytest.mark.parametrize("likelihood", ["uniform", "consistency"])
@pytest.mark.parametrize("routes", ["sum", "best"])
@pytest.mark.parametrize(("k", "solver"), [(100, "cdcl"), (100, "isat"), (1, "cdcl"), (3, "cdcl")])
def test_equals_a_brute_force_filter(k, solver, routes, likelihood):
    compared = 0
    uniform, combine = likelihood == "uniform", sum if routes == "sum" else max
    for seed in range(40):
        plant = RandomPlant(random.Random(seed))
        expected = plant.posterior(plant.prior(), {}, uniform, k)
        if not expected:
            continue
        history = 256 if k == 100 else 0
        estimator = Estimator(
            plant.model(), k, routes=routes, likelihood=likelihood, history=history, solver=solver
        )
        weights, old = plant.prior(), {}
        for _ in range(8):
            order, readings = plant.rng.choice(["idle", "go", "stop", None]), plant.readings()
            tried = plant.successors(expected, order, old, combine) if order else weights
            wanted = plant.posterior(tried, readings, uniform, 1000)
            try:
                belief = (
                    estimator.step({"c": order}, readings) if order else estimator.observe(readings)
                )
            except NoStateError as error:
                assert not wanted and error.explanation.literal is None
                assert as_dict(estimator.belief) == pytest.approx(expected, abs=1e-9)
                continue
            # States that tie at the cut may be kept either way.
            scale = sum(sorted(wanted.values(), reverse=True)[:k])
            best = [p / scale for p in sorted(wanted.values(), reverse=True)[:k]]
            assert [state.probability for state in belief] == pytest.approx(best, abs=1e-9)
            expected = {state: wanted[state] / scale for state in as_dict(belief)}
            assert as_dict(belief) == pytest.approx(expected, abs=1e-9) and belief.exact
            weights, old = tried, readings
            compared += 1
    assert compared > 150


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
        lambda e: e.why_not({"valve": "ajar"}),
        lambda e: Estimator(e.model, k=0),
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
@pytest.mark.parametrize("k", [1, 3])
def test_late_evidence(k, other_explanation):
    def run(history):
        estimator = Estimator(latch_model(other_explanation), k, history=history)
        for number in range(1, 60):
            estimator.step({"cmd": "set"} if number == 4 else {})
        return estimator.step({}, {"shown": False})

    belief = run(100)
    assert belief.revised and belief[0].modes["latch"] == "open"
    assert (3, "driver", "down") in belief[0].faults
    if other_explanation:
        assert run(20)[0].modes["latch"] == "wild"
    else:
        with pytest.raises(NoStateError):
            run(20)


@pytest.mark.parametrize("seed", range(30))
def test_one_kept_state_stays_near_the_best_route(seed):
    """With its history, k=1 is never refuted while some route fits, nor left far behind."""
    plant = RandomPlant(random.Random(seed))
    if not plant.posterior(plant.prior(), {}, False, 1):
        return
    model = plant.model()
    settings = {"routes": "best", "likelihood": "consistency", "surprise": 2}
    narrow, full = Estimator(model, 1, **settings), Estimator(model, 100, **settings)
    for step in simulate(model, 12, seed=seed):
        truth = as_dict(full.step(step.commands, step.observations))
        [state] = as_dict(narrow.step(step.commands, step.observations))
        assert truth[state] >= max(truth.values()) / 4.01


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
    model = example("downlink")
    estimator = Estimator(model, k=3)
    blocks = []
    for number, step in enumerate(simulate(model, 12_000, seed=2, fault_scale=0.2), 1):
        estimator.step(step.commands, step.observations)
        if number % 4000 == 0:
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    assert blocks[2] - blocks[0] < 8000  # less than one a step


@pytest.mark.parametrize("seed", range(20))
def test_best_first_lists_what_passes_in_order(seed):
    rng = random.Random(seed)
    choices = {
        key: {value: rng.choice((0.1, 0.5, rng.random())) for value in "xyz"} for key in range(5)
    }
    nogoods = [{key: rng.choice("xyz") for key in rng.sample(range(5), 2)} for _ in range(8)]
    asked = []

    def test(values):
        asked.append(values)
        return next((list(bad) for bad in nogoods if bad.items() <= values.items()), None)

    found = list(best_first(choices, test))
    assert len(asked) <= len(found) + len(nogoods)
    everything = [dict(enumerate(values)) for values in product("xyz", repeat=5)]
    assert sorted(str(values) for values, _ in found) == [str(v) for v in everything if not test(v)]
    weights = [weight for _, weight in found]
    assert weights == pytest.approx(sorted(weights, reverse=True))


@pytest.mark.parametrize("value", [None, "", float("nan")])
def test_a_missing_value_cannot_be_explained(value):
    with pytest.raises(ReadingError, match="meter has no value"):
        Estimator(example("fuel-line")).why("meter", value)
