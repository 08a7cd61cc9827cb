"""No answer depends on a cache, on an earlier error, on what was read, or on saving and loading."""

import contextlib
import pickle
import random

import pytest

from benchmarks.judge.families import plant
from benchmarks.plants import plants
from tms.models import Step, from_dict
from tms.solvers import Estimator, NoStateError, simulate

QUICK = ("trees", "downlink")  # enough to run under the sanitizer too


def marks(name):
    return [pytest.mark.kernel] * (name in QUICK)


def runs():
    for family in ("gated", "trees", "often unread", "doubtful supply", "coupled"):
        judged = plant(family, 40, 0)
        steps = [Step(*step) for step in judged.run(50, random.Random(1), 35)]
        yield pytest.param(from_dict(judged.description()), steps, id=family, marks=marks(family))
    for name, model, scenarios in plants(7):
        faulty = simulate(model, 20, seed=2, fault_scale=8, missing_rate=0.3)
        yield pytest.param(
            model, scenarios[0] if model.ranked else list(faulty), id=name, marks=marks(name)
        )


def seen(belief):
    return list(belief), belief.marginals(), belief.step, belief.exact, belief.revised


@pytest.mark.parametrize("routes", ["sum", "best"])
@pytest.mark.parametrize(("model", "steps"), list(runs()))
def test_a_copy_that_has_forgotten_everything_answers_the_same(model, steps, routes):
    plain, copied, troubled = (Estimator(model, 4, routes=routes, width=8) for _ in range(3))
    rng = random.Random(0)
    for number, step in enumerate(steps):
        if number % 3 == 0:
            copied = pickle.loads(pickle.dumps(copied))
        wrong = {n: rng.choice(d) for n, d in model.observables.items() if rng.random() < 0.1}
        with contextlib.suppress(NoStateError):
            troubled.step(step.commands, {**step.observations, **wrong}, hold=step.hold)
        if troubled.belief.step == plain.belief.step:
            troubled.update(step.commands, hold=step.hold)
        expected = seen(plain.step(step.commands, step.observations, hold=step.hold))
        assert seen(copied.step(step.commands, step.observations, hold=step.hold)) == expected
        assert seen(troubled.observe(step.observations)) == expected


def test_reading_the_belief_changes_nothing():
    judged = plant("often unread", 60, 2)
    model = from_dict(judged.description())
    watched, unwatched = Estimator(model), Estimator(model)
    for commands, readings in judged.run(400, random.Random(0), 1000):
        changes = dict.fromkeys(model.observables) | readings
        watched.update(commands, changes)
        watched.belief.marginals()
        unwatched.update(commands, changes)
    assert seen(watched.belief) == seen(unwatched.belief)


def test_ctrl_c_leaves_the_estimator_as_it_was(monkeypatch):
    judged = plant("gated", 40, 0)
    model = from_dict(judged.description())
    plain, interrupted = Estimator(model), Estimator(model)

    def interrupt(*_):
        raise KeyboardInterrupt

    for commands, readings in judged.run(30, random.Random(1), 20):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr("tms.solvers.estimation.filter.Filter.touched", interrupt)
            interrupted.step(commands, readings)
        assert seen(interrupted.step(commands, readings)) == seen(plain.step(commands, readings))
