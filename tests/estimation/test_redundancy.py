"""Faults that matter only together. Each figure was worked out apart from the judge."""

import pytest

from benchmarks.judge import redundancy
from benchmarks.judge.families import errors
from tms.models import from_dict
from tms.solvers import Estimator


def followed(plant, *steps):
    """The marginals after each step, which must be exact and the judge's."""
    estimator, found = Estimator(from_dict(plant.described)), []
    for readings in steps:
        belief = estimator.step({}, readings)
        found.append(belief.marginals())
        assert belief.exact and max(errors(found[-1], plant.step(readings))) < 1e-6
    return found


def dead(marginals, *names):
    return pytest.approx([marginals[name].get("dead", 0) for name in names], abs=6e-4)


def test_a_second_break_in_a_line():
    steps = [{"middle": a, "end": b} for a, b in [(True, True), (True, False), (False, False)]]
    *_, last = followed(redundancy.tapped_line(20, 1e-4), *steps)
    assert dead(last, *(f"near{i}" for i in range(10))) == [0.1] * 10


@pytest.mark.parametrize(
    ("size", "wanted"), [(40, [0.770, 0.772, 0.774]), (16, [0.600, 0.603, 0.606])]
)
def test_a_masked_alarm(size, wanted):
    found = followed(
        redundancy.masked_alarm(size, 0.01), *[{"pressure": False, "alarm": False}] * 3
    )
    assert [each["tank"]["dead"] for each in found] == pytest.approx(wanted, abs=6e-4)


def test_a_vote_that_fails():
    *_, last = followed(redundancy.vote(30, 0.01), {"good": True}, {"good": False})
    assert dead(last, *last) == [0.202] * 30


def test_a_healthy_vote_does_not_drift():
    *_, last = followed(redundancy.vote(18, 0.001, spare=3), *[{"good": True}] * 400)
    assert dead(last, *last) == [0.144] * 18


def test_a_vote_in_a_guard():
    [found] = followed(redundancy.voting_guard(17, 0.001, start=0.3), {})
    assert found["unit"]["tripped"] == pytest.approx(0.923, abs=6e-4)


def test_a_standby_diesel():
    *_, last = followed(redundancy.standby(20, 0.01), {"turning": False}, {"turning": True})
    assert last["diesel"]["running"] == pytest.approx(0.989, abs=6e-4)


def test_a_cascade_of_trips():
    *_, last = followed(redundancy.Cascade(30, 0.001), *[{"up": True}] * 5, {"up": False})
    assert dead(last, "unit27") == [0.671]


def test_cross_strapped_strings():
    steps = [dict.fromkeys("cd", True), dict.fromkeys("cd", False)]
    *_, last = followed(redundancy.cross_strapped(32, 1e-5), *steps)
    assert dead(last, "a0", "b7", "c3", "d5") == [0.094, 0.094, 0.031, 0.031]


def test_switches_in_unknown_positions():
    [found] = followed(redundancy.unknown_switches(15, 0), {"lit": False})
    assert dead(found, *found) == [0.5] * 15


@pytest.mark.parametrize("size", [20, 50])
def test_an_ammeter(size):
    found = followed(redundancy.ammeter(size, 0.001), *({"amps": size - n} for n in (0, 1, 3)))
    for marginals, count in zip(found, (0, 1, 3), strict=True):
        assert dead(marginals, *marginals) == [count / size] * size


def test_a_vote_that_has_failed_stays_exact():
    steps = [{"good": step < 30} for step in range(150)]
    followed(redundancy.vote(200, 5e-5), *steps)
