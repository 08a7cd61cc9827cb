"""Timed transitions, conditional faults and `mtbf`, against a filter that keeps ages."""

import math
import pickle
from collections import Counter

import pytest

from tms.models import ModelError, from_dict
from tms.solvers import Diagnoser, Estimator, check_model, simulate

NOISY = {"cold": [False], "warm": [False, True], "worn": [True], "dead": [False]}


def pump(after=3, worn=None, **top):
    part = {
        "modes": {"cold": "not noisy", "warm": None, "worn": "noisy", "dead": "not noisy"},
        "transitions": [
            {"from": "cold", "to": "warm", "after": after},
            {"from": ["cold", "warm", "worn"], "to": "cold", "when": "button = reset"},
        ],
        "faults": {"worn": worn or {"probability": 0.05, "from": "warm", "when": "loaded"}},
    }
    part["faults"]["dead"] = 0.01
    names = {"commands": {"button": ["none", "reset"]}}
    names["observables"] = {"noisy": "bool", "loaded": "bool"}
    return from_dict({**names, "components": {"pump": part}, **top})


def filtered(weights, button, was_loaded, noisy):
    """Over each mode with the steps spent in it."""
    following = Counter()
    for (mode, age), weight in weights.items():
        moved = (mode, age + 1) if (mode, age) != ("cold", 2) else ("warm", 0)
        moved = ("cold", 0) if button == "reset" and mode != "dead" else moved
        wear = 0.05 if mode == "warm" and was_loaded else 0
        rest = 1 - wear
        for state, chance in [
            (moved, 0.99 * rest),
            (("worn", 0), wear),
            (("dead", 0), 0.01 * rest),
        ]:
            fits = NOISY[state[0]]
            following[state] += (
                weight * chance * (1 if noisy is None else (noisy in fits) / len(fits))
            )
    return {state: weight / following.total() for state, weight in following.items()}


@pytest.mark.parametrize("seed", range(6))
def test_the_estimator_agrees_with_a_filter_over_ages(seed):
    model = pump()
    estimator, weights, was_loaded = Estimator(model), {("cold", 0): 1.0}, False
    for step in simulate(model, 40, seed=seed, command_rate=0.15, missing_rate=0.6):
        noisy = {"true": True, "false": False}.get(step.observations.get("noisy"))
        weights = filtered(weights, step.commands.get("button"), was_loaded, noisy)
        was_loaded = step.observations.get("loaded") == "true"
        belief = estimator.step(step.commands, step.observations)
        assert list(belief.marginals()) == ["pump"]
        found = {state.modes["pump"]: state.probability for state in belief}
        assert len(found) == len(belief) and found[step.modes["pump"]] > 0
        for mode in NOISY:
            wanted = sum(weight for state, weight in weights.items() if state[0] == mode)
            assert estimator.marginal("pump").get(mode, 0) == pytest.approx(wanted, abs=1e-8)
            assert found.get(mode, 0) == pytest.approx(wanted, abs=1e-8)
        if step.commands:
            estimator = pickle.loads(pickle.dumps(estimator))
            assert estimator.model == model


@pytest.mark.parametrize(
    ("after", "period", "steps"),
    [(1, 1, 1), (0.3, 0.1, 3), (2.5, 1, 3), (32, 1, 32), (1025, 1, 1025)],
)
def test_a_timed_transition_is_taken_on_time(after, period, steps):
    part = {
        "modes": {"a": None, "b": None},
        "transitions": {"from": "a", "to": "b", "after": after},
    }
    model = from_dict({"period": period, "components": {"x": part}})
    run = list(simulate(model, steps + 1))
    wanted = [{"x": "a"}] * (steps - 1) + [{"x": "b"}] * 2
    assert [step.modes for step in run] == wanted
    assert [belief[0].modes for belief in Estimator(model).run(run)] == wanted


def test_a_conditional_fault_does_not_grow_while_its_condition_fails():
    heater = {
        "modes": {"on": "heated", "off": "not heated", "burnt": "not heated"},
        "transitions": [
            {"from": "on", "to": "off", "after": 20},
            {"from": "off", "to": "on", "after": 30},
        ],
        "faults": {"burnt": {"probability": 0.02, "from": "on"}},
    }
    tank = {
        "modes": dict.fromkeys(["cold", "hot", "leaking"]),
        "transitions": [
            {"from": "cold", "to": "hot", "when": "heated", "after": 10},
            {"from": "hot", "to": "cold", "when": "not heated", "after": 30},
        ],
        "faults": {"leaking": {"probability": 0.01, "from": "hot"}},
    }
    parts = {"heater": heater, "tank": tank}
    estimator = Estimator(from_dict({"variables": {"heated": "bool"}, "components": parts}))
    burnt = [estimator.step().marginals()["heater"]["burnt"] for _ in range(40)]
    assert burnt[19:] == pytest.approx([1 - 0.98**20] * 21) and estimator.belief.exact


def test_the_simulator_keeps_to_conditions():
    run = [step for seed in range(20) for step in simulate(pump(1), 50, seed=seed)]
    before = [run[i - 1] for i, step in enumerate(run) if step.faults and "worn" in step.faults[0]]
    assert {(step.modes["pump"], step.observations["loaded"]) for step in before} == {
        ("warm", "true")
    }


def test_mtbf_is_in_seconds():
    model = pump(worn={"mtbf": "1e3"}, period=5)
    assert model.components["pump"].faults["worn"] == pytest.approx(1 - math.exp(-5 / 1000))


def test_an_intermittent_fault_may_look_healthy():
    fault = {"mtbf": 1e4, "intermittent": True}
    wire = {"modes": {"ok": "lit", "loose": "not lit"}, "faults": {"loose": fault}}
    model = from_dict({"observables": {"lit": "bool"}, "components": {"wire": wire}})
    beliefs = list(Estimator(model).run({"lit": lit} for lit in [True, False, True, False]))
    assert [belief[0].faults for belief in beliefs[1:]] == [[(2, "wire", "loose")]] * 3
    assert Diagnoser(model).minimum({"lit": False})[0].faults == {"wire": "loose"}


def test_the_check_understands_time():
    assert check_model(pump()) == []
    [problem] = check_model(pump(worn={"mtbf": 1e6, "when": "noisy", "from": "cold"}))
    assert "worn of pump can never happen" in str(problem)
    moves = [{"from": "a", "to": "b", "after": 2}, {"from": "a", "to": "c", "after": 5}]
    part = {"modes": dict.fromkeys("abc"), "transitions": moves}
    [problem] = check_model(from_dict({"components": {"x": part}}))
    assert "never go from a to c" in str(problem)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"after": -1}, "after must be a number from 0 up"),
        ({"after": 1e12}, "longer period"),
        ({"period": 0}, "period must be a number above 0"),
        ({"worn": {"mtbf": 0}}, "mtbf must be a number above 0"),
        ({"worn": {"from": "warm", "probability": 1}}, "make it a transition"),
        ({"worn": {"from": "warm"}}, "either mtbf or probability"),
        ({"worn": {"mtbf": 1, "from": "wram"}}, "did you mean 'warm'"),
        ({"worn": {"mtbf": 1, "intermittent": "often"}}, "true or false"),
    ],
)
def test_bad_times(arguments, cause):
    with pytest.raises(ModelError, match=cause):
        pump(**arguments)
