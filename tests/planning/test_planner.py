"""Plans and tests, against exhaustive search and against the estimator."""

import json
import math
import re
from collections import Counter
from itertools import product

import pytest
from exhaustive import Exhaustive

from benchmarks.data import DATA, HAS_DATA, NO_DATA
from benchmarks.planning import GOALS, closed_loop, single_faults
from tms import UsageError
from tms.models import example, example_files, from_dict
from tms.solvers import (
    Estimator,
    InterruptedSearchError,
    Monitor,
    NoPlanError,
    Planner,
)


def test_the_suggested_test_is_the_one_that_brute_force_finds():
    def entropy(weights):
        return -sum(w / sum(weights) * math.log2(w / sum(weights)) for w in weights if w)

    commanded = 0
    for seed in range(150):
        known = Exhaustive(seed)
        plant = known.plant
        if len(known.states) < 3:
            continue
        states, weights = plant.rng.sample(known.states, 3), [0.5, 0.3, 0.2]
        gains = {}
        for commands in known.orders:
            if len(commands) < 2 and (following := known.step(states, commands)):
                gain = entropy(weights)
                for values in product(*plant.observables.values()):
                    readings = dict(zip(plant.observables, values, strict=True))
                    joint = [
                        w * plant.likelihood(s, readings, True)
                        for w, s in zip(weights, following, strict=True)
                    ]
                    gain -= sum(joint) * entropy(joint)
                gains[tuple(commands.items())] = gain
        trial = Planner(known.model).suggest_test(known.belief(states, weights))
        assert (trial.information if trial else 0) == pytest.approx(
            max(gains.values()), abs=1e-5
        ), seed
        if trial:
            assert gains[tuple(trial.commands.items())] == pytest.approx(trial.information)
            assert sum(each.probability for each in trial.outcomes) == pytest.approx(1)
            commanded += bool(trial.commands)
    assert commanded > 20


def test_a_plan_says_why_and_a_failure_names_the_faults():
    planner = Planner(example("downlink"))
    plan = planner.plan({"ground": "strong"}, {"amplifier_a": "degraded"})
    assert len(plan.steps) == 2 and plan.cost == 3
    assert "2. amplifier_b_cmd = warm: without it, ground = strong is not reached" in str(plan)
    faults = {"transmitter_a": "dead", "amplifier_b": "degraded"}
    with pytest.raises(NoPlanError, match="because of") as caught:
        planner.plan("ground = strong", {**faults, "detector_a": "silent", "antenna": "off_target"})
    assert caught.value.faults == faults and "[goal]" in str(caught.value.explanation)
    with pytest.raises(NoPlanError, match=r"within 1 step$"):
        planner.plan("ground = strong", horizon=1)
    with pytest.raises(InterruptedSearchError):
        planner.plan("ground = strong", timeout=0)


@pytest.mark.parametrize(
    "arguments",
    [{"goal": "grond = weak"}, {"state": {"antenna": "bent"}}, {"horizon": -1}, {"keep": 3}],
)
def test_bad_arguments(arguments):
    with pytest.raises(UsageError):
        Planner(example("downlink")).plan(**{"goal": "ground = weak", **arguments})


def test_a_plan_waits_as_long_as_the_estimator_will():
    oven = {"modes": {"off": "not hot", "heating": "not hot", "ready": "hot"}}
    oven["transitions"] = [
        {"from": "off", "to": "heating", "when": "button = press"},
        {"from": "heating", "to": "ready", "after": 35},
    ]
    names = {"commands": {"button": ["none", "press"]}, "observables": {"hot": "bool"}}
    model = from_dict({**names, "components": {"oven": oven}})
    planner, estimator = Planner(model), Estimator(model)
    steps = planner.plan("hot", horizon=40).steps
    assert steps == [{"button": "press"}] + [{}] * 35
    for done, commands in enumerate(steps, 1):
        belief = estimator.step(commands)
        if done % 12 == 0:
            assert planner.plan("hot", belief, horizon=30).steps == steps[done:]
    assert estimator.predict() == {"hot": "true"}


def test_a_test_for_an_alarm():
    monitor = Monitor(model := example("downlink"))
    monitor.update(0, {"string_a_cmd": "on"})
    [event] = monitor.update(1, {"amplifier_a_cmd": "warm", "level_a": "none", "ground": "none"})
    trial = Planner(model).suggest_test(monitor.belief(event.alarm), keep="waveguide != at_b")
    assert trial.information > 0 and len(trial.outcomes[0].states) == len(event.alarm.suspects)


def test_the_command(tms_command):
    model, scenario = example_files()["downlink"]
    run = tms_command(
        "recover", model, scenario, "--goal", "ground = none and status_b = off", "--json"
    )
    assert json.loads(run.stdout)["steps"] == [{"string_b_cmd": "off"}]
    run = tms_command("recover", model, scenario, "--goal", "level_a = strong")
    assert run.returncode == 1 and "because of transmitter_a = dead" in run.stderr
    assert tms_command("recover", model).returncode == 2


@pytest.mark.skipif(not HAS_DATA, reason=NO_DATA)
@pytest.mark.parametrize(("name", "count"), [("led8", 4), ("led178", 8)])
def test_livingstones_recovery_scripts(tms_command, name, count):
    folder = DATA / "livingstone2" / "regress"
    theirs = (folder / f"base/cb-recovery.{name}-on-cbfs-5-1000-1.out").read_text()
    run = tms_command(
        "recover",
        folder / "tests/cb/cb.xmpl",
        folder / f"tests/cb/recover-{name}-on-1-step.scr",
        "--json",
    )
    [step] = json.loads(run.stdout)["steps"]
    assert step == dict(re.findall(r"1#(\S+)=(\w+)", theirs)) and len(step) == count


def test_the_closed_loop_restores_the_goal_whenever_it_can():
    model = example("downlink")
    outcomes = Counter(closed_loop(model, GOALS["downlink"], each) for each in single_faults(model))
    assert outcomes["missed"] == 0 and outcomes["restored"] >= 6
