"""Against filters that share no code with the estimator. `make bench` runs these at full size."""

import pytest

from benchmarks.judge import families, redundancy
from benchmarks.judge.brute_force import BruteForce
from benchmarks.judge.families import errors
from benchmarks.judge.random_plants import RandomPlant
from benchmarks.plants import x34_script
from data import needs_data
from tms.models import from_dict
from tms.solvers import Estimator


def assert_exact(described, steps):
    estimator = Estimator(from_dict(described))
    for commands, readings, exact in steps:
        belief = estimator.step(commands, readings)
        assert belief.exact and max(errors(belief.marginals(), exact)) < 1e-5


@pytest.mark.parametrize("family", families.FAMILIES)
def test_blocks_on_a_supply(family):
    for seed, components, steps in [(0, 60, 40), (1, 200, 15), (3, 25, 40)]:
        judged = families.plant(family, components, seed)
        assert_exact(judged.description(), families.trial(judged, steps, seed))


@pytest.mark.parametrize("kind", redundancy.KINDS)
def test_redundancy(kind):
    assert_exact(*redundancy.trial(kind, 200, 12, 0))
    assert_exact(*redundancy.trial(kind, 24, 150, 1))


@pytest.mark.parametrize("first", [pytest.param(0, marks=pytest.mark.kernel), 40, 80, 120, 160])
def test_random_plants_are_never_exact_while_off(first):
    caught = 0
    for seed in range(first, first + 40):
        plant = RandomPlant(seed)
        if not (steps := list(BruteForce(plant).run(12))):
            continue
        assert_exact(plant.description(), steps)
        narrow = Estimator(from_dict(plant.description()), width=2 + seed % 2)
        for commands, readings, exact in steps:
            belief = narrow.step(commands, readings)
            is_off = max(errors(belief.marginals(), exact)) > 0.001
            assert not (is_off and belief.exact), seed
            caught += is_off
    assert caught  # or the width did not bind


@needs_data
def test_the_x34_is_as_at_a_greater_width():
    model, steps = x34_script("FS13_vr01StuckClosed")
    usual, wide = (Estimator(model, likelihood="consistency", width=w) for w in (32, 64))
    for step in steps[:22]:
        marginals = [
            each.step(step.commands, step.observations).marginals() for each in (usual, wide)
        ]
        assert max(errors(*marginals)) < 0.002
