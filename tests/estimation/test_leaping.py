"""Many quiet ticks at once give the belief that they give one by one, or say that they do not."""

import numpy as np
import pytest

from benchmarks.judge.random_plants import RandomPlant
from tms.models import from_dict
from tms.solvers import simulate
from tms.solvers.diagrams.store import TooWideError
from tms.solvers.estimation import idling, leaping
from tms.solvers.estimation.tracking import Tracker


def both_ways(model, steps, ticks):
    """The tracker that leapt, and its greatest error."""
    leapt, stepped = (Tracker(model, likelihood="consistency") for _ in range(2))
    for commands, readings in steps:
        leapt.advance(commands, readings, True)
        stepped.advance(commands, readings, True)
    leapt.age(ticks, {})
    for _ in range(ticks):
        stepped.advance({}, {}, True)
    pairs = [
        (leapt.marginal(name).get(mode, 0), p)
        for name in model.components
        for mode, p in stepped.marginal(name).items()
    ]
    return leapt, max(abs(a - b) for a, b in pairs)


@pytest.mark.parametrize("seed", [42, 330, 382, 412, 2070, 3342, *range(16, 32)])
def test_random_plants(seed):
    plant = RandomPlant(seed)
    for part in plant.parts.values():
        part.moves = [(*move, after * (70 if seed == 2070 else 1)) for *move, after in part.moves]
        part.faults = {mode: p * [1, 1e-2, 1e-4][seed % 3] for mode, p in part.faults.items()}
    model = from_dict(plant.description())
    steps = [(step.commands, step.observations) for step in simulate(model, 3, seed=seed)]
    leapt, error = both_ways(model, steps, 600)
    assert leapt.is_exact and error < 1e-3


LAMPS, RATE = 7, 1e-6


def masked(ticks):
    """Lamps in a line, whose sensor can stick: a lamp can fail unseen only after that.

    Gives the tracker, and how far off it is of a lamp's chance to be dead, and to be ok.
    """
    part = {"modes": {"ok": None, "dead": None}, "faults": {"dead": RATE}}
    lamps = [f"lamp{i}" for i in range(LAMPS)]
    lit = f"sensor = ok -> (lit <-> {' and '.join(f'{name} = ok' for name in lamps)})"
    parts = dict.fromkeys([*lamps, "sensor"], part)
    model = from_dict({"observables": {"lit": "bool"}, "components": parts, "constraints": [lit]})
    tracker = Tracker(model, likelihood="consistency")
    tracker.advance({}, {"lit": "true"}, True)
    tracker.age(ticks - 1, {})
    before = np.arange(ticks)  # the ticks before the one in which the sensor sticks
    stuck = RATE * (1 - RATE) ** ((LAMPS + 1) * before)
    dead = stuck @ (1 - (1 - RATE) ** (ticks - before))
    dead /= stuck.sum() + (1 - RATE) ** ((LAMPS + 1) * ticks)
    found = tracker.marginal("lamp3")
    return tracker, max(abs(found["dead"] / dead - 1), abs(found["ok"] / (1 - dead) - 1))


@pytest.mark.parametrize("ticks", [3000, 100_000, 4_000_000])
def test_a_fault_that_masks_another_keeps_their_order(ticks):
    tracker, error = masked(ticks)
    assert tracker.is_exact and error < 4e-3


def test_a_gap_that_costs_too_much_is_not_exact(monkeypatch):
    monkeypatch.setattr(leaping, "LEAP_WORK", 1000)
    tracker, error = masked(100_000)
    assert not tracker.is_exact and 4e-3 < error < 0.2


def test_a_piece_too_wide_to_compile_keeps_its_timers(monkeypatch):
    def refuse(*_):
        raise TooWideError

    monkeypatch.setattr(idling, "Leap", refuse)
    part = {"modes": {"cold": None, "warm": None}}
    part["transitions"] = [{"from": "cold", "to": "warm", "after": 300}]
    tracker = Tracker(from_dict({"components": {"oven": part}}), likelihood="consistency")
    for ticks, mode in (299, "cold"), (1, "warm"):
        tracker.age(ticks, {})
        assert tracker.marginal("oven") == {mode: 1} and tracker.is_exact
