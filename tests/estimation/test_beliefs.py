"""Beliefs at sizes where whole states cannot be listed."""

import runpy
from pathlib import Path

import pytest

from tms.models import from_dict
from tms.solvers import Estimator, NoStateError, simulate

feeders = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "feeders.py"))["feeders"]
SPARES = {
    f"spare{i}": {"modes": {"ok": None, "bad": None}, "faults": {"bad": 1e-3}} for i in range(9)
}


def part(healthy, faulty, rate, **more):
    return {"modes": {"ok": healthy, "bad": faulty}, "faults": {"bad": rate}, **more}


def latch(when, shown):
    modes = {"open": f"not {shown}", "set": shown}
    return {"modes": modes, "transitions": [{"from": "open", "to": "set", "when": when}]}


def model(components, observables, variables=(), commands=(), constraints=()):
    sections = {"observables": observables, "variables": variables, "commands": commands}
    described = {key: dict.fromkeys(names, "bool") for key, names in sections.items()}
    return from_dict({**described, "components": components, "constraints": list(constraints)})


def lit(count):
    return {f"lit{i}": True for i in range(count)}


def test_eight_dark_feeders_each_keep_their_own_doubt():
    estimator = Estimator(feeders(25))
    estimator.update({}, lit(25))
    belief = estimator.step({}, lit(25) | {f"lit{i}": False for i in range(0, 24, 3)})
    for i in range(0, 24, 3):
        faults = [(f"breaker{i}", "tripped"), (f"relay{i}", "stuck"), (f"load{i}", "burnt")]
        chances = [belief.marginals()[name][mode] for name, mode in faults]
        assert chances == pytest.approx([1 / 6, 1 / 3, 1 / 2], abs=0.01)
    assert belief.exact


@pytest.mark.parametrize(("dark", "suspect"), [(25, "branch0"), (100, "supply")])
def test_one_shared_fault_beats_many_of_their_own(dark, suspect):
    estimator = Estimator(feeders(100))
    estimator.update({}, lit(100))
    belief = estimator.step({}, lit(100) | dict.fromkeys(lit(dark), False))
    assert [fault[:2] for fault in belief[0].faults] == [(2, suspect)] and belief.exact
    assert (
        estimator.marginal(suspect).get("ok", 0) < 1e-6
        and estimator.marginal("load0")["ok"] > 0.999
    )


def test_like_fuses_stay_equal():
    wires = ["true", "w0", "w1", "w2"]
    parts = {f"fuse{i}": part(f"w{i} <-> {wires[i]}", f"not w{i}", 1e-5) for i in range(3)}
    heals = [{"from": "bad", "to": "ok"}]
    parts |= {f"sensor{i}": part(f"lit{i} <-> w2", None, 1e-3, transitions=heals) for i in range(5)}
    estimator = Estimator(model(parts, lit(5), wires[1:]))
    for step in range(2000):
        estimator.update({}, {f"lit{i}": None if i and step % 5 else False for i in range(5)})
    first, *others = (estimator.marginal(f"fuse{i}")["bad"] for i in range(3))
    assert others == pytest.approx([first] * 2, abs=1e-6) and first == pytest.approx(
        1 / 3 + 2 / 3 * (1 - (1 - 1e-5) ** 1999), abs=1e-4
    )


def test_a_mode_that_predicts_the_readings_wins_in_time():
    estimator = Estimator(model({"sensor": part(None, "not lit", 1e-4), **SPARES}, ["lit"]), 10)
    for _ in range(100):
        belief = estimator.step({}, {"lit": False})
    assert belief[0].modes["sensor"] == "bad" and estimator.marginal("sensor") == {"bad": 1.0}


@pytest.mark.parametrize("padding", [0, 12], ids=["alone", "on a bus"])
def test_a_hidden_fault_is_not_lost_to_unrelated_ones(padding):
    parts = {"driver": part(None, None, 1e-4), "latch": latch("go and driver = ok and bus", "on")}
    parts |= {"lamp": part("lit <-> on", "not lit", 1e-5), **SPARES}
    parts |= {f"load{i}": part("bus", None, 1e-3) for i in range(padding)}
    estimator = Estimator(
        model(
            parts,
            ["lit"],
            ["on", "bus"],
            ["go"],
            ["bus or lit", "bus or on"] if padding else ["bus"],
        )
    )
    for _ in range(200):
        estimator.update({}, {"lit": False})
    estimator.update({"go": True})
    assert estimator.marginal("driver")["bad"] == pytest.approx(
        0.0198 / (0.0198 + 0.98 * 0.002), abs=0.002
    )


def test_four_drivers_can_all_be_down(tmp_path):
    parts = {f"driver{i}": part(None, None, 1e-3) for i in range(4)}
    parts |= {f"latch{i}": latch(f"go and driver{i} = ok", f"lit{i}") for i in range(4)}
    estimator = Estimator(model(parts, lit(4), commands=["go"]))
    estimator.update({}, dict.fromkeys(lit(4), False))
    estimator.save(tmp_path / "e")
    for each in (estimator, Estimator.load(tmp_path / "e")):
        each.update({"go": True})
        assert [each.marginal(f"driver{i}") for i in range(4)] == [{"bad": 1.0}] * 4


def test_only_the_reading_that_a_command_contradicts_is_dropped():
    modes = {"shut": "not flow", "open": "flow", "broken": None}
    moves = [{"from": "shut", "to": "open", "when": "go and armed"}]
    valve = {"modes": modes, "transitions": moves, "faults": {"broken": 1e-3}}
    plant = model({"valve": valve}, ["busy", "armed", "flow"], [], ["go"], ["busy <-> go"])
    estimator = Estimator(plant)
    estimator.step({}, {"armed": True, "busy": False})
    assert estimator.step({"go": True}, {"flow": True}).marginals()["valve"]["open"] > 0.99
    steps = list(simulate(plant, 40, seed=1, fault_scale=0))
    armed = next(
        i
        for i, step in enumerate(steps)
        if step.commands and steps[i - 1].observations["armed"] == "true" and i
    )
    assert steps[armed].modes == {"valve": "open"}


@pytest.mark.parametrize("count", [100, 250])
def test_a_step_touches_only_what_it_changes(count):
    estimator = Estimator(feeders(count))
    estimator.update({}, lit(count))
    estimator.update()
    for _ in range(1000):
        estimator.update()
        assert not estimator._filter.touched()
    estimator.update({"cmd3": "open"}, {"lit3": False})
    [piece] = estimator._filter.touched().values()
    assert sorted(piece.span.places) == ["breaker3", "load3", "relay3", "sensor3"]


def test_a_hub_in_doubt_joins_its_blocks_until_it_is_sure_again():
    estimator, pieces = Estimator(feeders(100)), []
    for dark in (0, 24, 24, 25, 25):
        lamps = {f"lit{i}": i >= dark for i in range(100)}
        estimator.update({f"cmd{i}": "open" for i in range(min(dark, 24))}, lamps)
        pieces.append(len(estimator._filter.pieces.within()))
    assert pieces == [105, 80, 80, 80, 80] and estimator.marginal("branch0")["tripped"] > 0.1
    estimator.update({f"cmd{i}": "close" for i in range(24)}, dict.fromkeys(lit(24), True))
    assert len(estimator._filter.pieces.within()) == 105 and estimator.belief.exact


def spare_drivers(count):
    """The latch sets unless every driver is down."""
    parts = {f"driver{i}": part(None, None, 1e-4) for i in range(count)}
    parts["latch"] = latch(
        f"go and ({' or '.join(f'driver{i} = ok' for i in range(count))})", "lit"
    )
    return model(parts, ["lit"], commands=["go"])


def test_no_state_error_comes_only_if_no_state_fits():
    estimator = Estimator(spare_drivers(14))
    estimator.update({}, {"lit": False})
    with pytest.raises(NoStateError, match="step 2") as caught:
        estimator.update({}, {"lit": True})
    assert "latch = open" in str(caught.value.explanation) and estimator.belief.exact
    belief = estimator.step({"go": True}, {"lit": False})
    assert belief[0].modes["latch"] == "open" and len(belief[0].faults) == 14 and belief.exact


def test_a_parity_is_exact():
    """Sixty likely faults, of which a sensor says only whether their number is odd."""
    wires = ["false", *(f"w{i}" for i in range(59)), "odd"]
    parts = {
        f"flip{i}": part(
            f"{wires[i + 1]} <-> {wires[i]}", f"{wires[i + 1]} <-> not {wires[i]}", 0.02
        )
        for i in range(60)
    }
    estimator = Estimator(model(parts, ["odd"], wires[1:-1]))
    for step in range(5):
        belief = estimator.step({}, {"odd": step % 3 == 0})
        assert all(estimator.why_not(state) is None for state in belief)
    assert (
        belief.exact and len({round(each["bad"], 9) for each in belief.marginals().values()}) == 1
    )
