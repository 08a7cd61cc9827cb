"""Plants that are too wide to compile, and steps that run out of time."""

import pickle
from random import Random

import pytest

from benchmarks.gates import gate_plant, readings
from benchmarks.judge.brute_force import BruteForce
from benchmarks.judge.families import errors
from benchmarks.judge.random_plants import RandomPlant
from data import needs_data
from test_beliefs import feeders, lit
from tms.models import from_dict
from tms.solvers import Estimator


def faults_in(state):
    return {name: mode for name, mode in state.modes.items() if mode != "ok"}


@needs_data
@pytest.mark.parametrize(("circuit", "fault"), [("c432", {"196": "low"}), ("c880", {"346": "low"})])
def test_an_injected_fault_in_a_netlist_is_among_the_likeliest(circuit, fault):
    model, rng = gate_plant(circuit), Random(1)
    estimator = Estimator(model)
    assert not faults_in(estimator.step({}, readings(model, rng, {}), timeout=0)[0])
    for _ in range(2):
        belief = estimator.step({}, readings(model, rng, fault))
    assert fault in map(faults_in, belief) and not belief.exact
    assert all(estimator.why_not(state) is None for state in belief)
    assert pickle.loads(pickle.dumps(estimator)).belief == belief


def test_a_search_that_has_seen_every_state_is_exact(monkeypatch):
    monkeypatch.setattr("tms.solvers.diagrams.compiler.MOST_WORK", -(10**9))
    exact_steps = 0
    for seed in range(60):
        plant = RandomPlant(seed)
        steps = list(BruteForce(plant).run(6))
        estimator = steps and Estimator(from_dict(plant.description()))
        for commands, read, exact in steps:
            belief = estimator.step(commands, read)
            assert not belief.exact or max(errors(belief.marginals(), exact)) < 1e-6, seed
            assert estimator.why_not(belief[0]) is None
            exact_steps += belief.exact
    assert exact_steps > 50


def pigeon_model(holes):
    """A healthy unit seats one pigeon too many if the lamp is lit, which takes a search to see."""
    seats = [[f"p{i}h{j}" for j in range(holes)] for i in range(holes + 1)]
    rules = [f"lit -> {' or '.join(row)}" for row in seats[1:]] + [f"go -> {' or '.join(seats[0])}"]
    rules += [f"at_most_one({', '.join(column)})" for column in zip(*seats, strict=True)]
    return from_dict(
        {
            "observables": {"go": "bool", "lit": "bool"},
            "variables": dict.fromkeys([seat for row in seats for seat in row], "bool"),
            "components": {"unit": {"modes": {"ok": rules, "bad": None}, "faults": {"bad": 0.01}}},
        }
    )


@pytest.mark.parametrize("solver", ["cdcl", "isat"])
@pytest.mark.parametrize("work", [0, 400_000], ids=["searched", "compiled"])
def test_a_hard_question_is_decided(monkeypatch, solver, work):
    monkeypatch.setattr("tms.solvers.diagrams.compiler.MOST_WORK", work)
    estimator = Estimator(pigeon_model(6), solver=solver)
    assert estimator.step({}, {"go": False, "lit": True})[0].modes == {"unit": "ok"}
    belief = estimator.observe({"go": True, "lit": True})
    assert belief.marginals() == {"unit": {"bad": 1.0}} and belief.exact


def test_a_question_that_outlasts_the_timeout_is_left_open():
    belief = Estimator(pigeon_model(14)).step({}, {"go": True, "lit": True}, timeout=0.05)
    assert belief[0].modes == {"unit": "ok"} and not belief.exact


def test_a_reading_that_there_was_no_time_for_counts_in_the_next_step():
    estimator = Estimator(feeders(100))
    estimator.update({}, lit(100))
    estimator.update({}, {f"lit{i}": False for i in range(0, 100, 2)}, timeout=0)
    assert not estimator.belief.exact
    estimator.update(timeout=60)
    assert len(estimator.belief[0].faults) == 50 and estimator.why_not(estimator.belief[0]) is None


@pytest.mark.parametrize("count", [17, 200])
def test_a_step_that_timed_out_does_not_lose_the_true_state(count):
    parts = {}
    for i in range(count):
        parts[f"float{i}"] = {
            "modes": {"ok": f"full{i}", "failed": None},
            "faults": {"failed": 1e-3},
        }
        parts[f"pump{i}"] = {
            "modes": {"idle": f"not runs{i}", "running": f"runs{i}"},
            "transitions": [{"from": "idle", "to": "running", "when": f"not full{i}"}],
        }

    def read(full, runs):
        return {f"{n}{i}": v for i in range(count) for n, v in [("full", full), ("runs", runs)]}

    observables = dict.fromkeys(read(0, 0), "bool")
    estimator = Estimator(from_dict({"observables": observables, "components": parts}))
    estimator.update({}, read(True, False))
    estimator.update({}, read(False, False), timeout=0)
    estimator.update({}, read(False, True))
    assert all(estimator.marginal(f"pump{i}") == {"running": 1} for i in range(count))


def test_timeouts_never_make_a_possible_run_impossible():
    for seed in range(150):
        plant, rng = RandomPlant(seed), Random(seed)
        steps = list(BruteForce(plant).run(10))
        estimator = steps and Estimator(from_dict(plant.description()))
        for commands, read, _ in steps:
            belief = estimator.step(commands, read, timeout=(timeout := rng.choice([0, None])))
            assert timeout == 0 or estimator.why_not(belief[0]) is None, seed
