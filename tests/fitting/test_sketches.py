"""Filling in a user's own sketch."""

import json
import pickle
import random

import pytest

from benchmarks import adapt
from benchmarks.fitting import adapt_alarms, adapt_sketch
from data import needs_data
from tms import InputError, InputWarning, UsageError
from tms.models import ModelError, fit, from_dict, load
from tms.solvers import Monitor, check_model

PUMP = """\
# A pump. Keep this comment.
commands: {button: [none, start, stop]}
signals:
  flow_error: {signal: flow, predict_from: [current, pressure]}   # and this one
observables:
  flow:
    signal: flow_error
    values: [low, ok, high]
    thresholds: learn   # and this
    settle: {button: 5}
components:
  pump:
    modes: {idle: , running: flow = ok, worn: }
    transitions:
      - {from: idle, to: running, when: button = start}
      - {from: running, to: idle, when: button = stop}
    faults: {worn: {mtbf: 1e6, from: running}}
"""
FUSE = {"modes": {"ok": "x = ok", "blown": None}, "faults": {"blown": 1e-6}}


def pump_log(seed, wear=lambda time: 0):
    """It runs for 60 seconds in each 100. The relation fails while it is idle or starting."""
    rng = random.Random(seed)
    for time in range(600):
        current, pressure, phase = rng.gauss(10, 1), rng.gauss(3, 0.5), time % 100
        flow = 1 + 2 * current - 3 * pressure + rng.gauss(0, 0.1) - wear(time)
        row = {"time": time, "current": current, "pressure": pressure}
        row["flow"] = flow if 24 <= phase <= 80 else rng.uniform(0, 5)
        yield row | ({"button": {20: "start", 80: "stop"}[phase]} if phase in (20, 80) else {})


def noise(count=400, seed=0, **levels):
    rng = random.Random(seed)
    return [{"time": t, **{n: rng.gauss(x, 1) for n, x in levels.items()}} for t in range(count)]


def sketch(signals=None, **gauge):
    gauge = {"values": ["low", "ok", "high"], "thresholds": "learn", **gauge}
    return from_dict({"signals": signals, "observables": {"x": gauge}, "components": {"f": FUSE}})


def factors(signal):
    """Of `x - (c + a * y - b * z ...)`."""
    node, found = signal.expression[2], []
    while isinstance(node, tuple) and node[1] != 0.0:
        found.append(node[2][1] * (1 if node[0] == "+" else -1))
        node = node[1]
    return found[::-1]


def test_only_the_rows_in_which_the_pump_runs_and_has_settled_count(write):
    model = fit(pump_log(1), write("pump.yaml", PUMP))
    assert factors(model.signals["flow_error"]) == pytest.approx([2, -3], abs=0.03)
    low, high = model.gauges["flow"].thresholds
    assert -0.8 < low < -0.35 and 0.35 < high < 0.8
    assert list(Monitor(model).run(pump_log(2))) == []
    first = next(Monitor(model).run(pump_log(2, lambda time: time > 250)))
    assert (first.time, first.alarm.suspects[0].faults) == (251, {"pump": "worn"})


def test_the_text_changes_only_where_it_was_blank(write):
    model = fit(pump_log(1), load(write("pump.yaml", PUMP)))
    pairs = list(zip(PUMP.splitlines(), model.text.splitlines(), strict=True))
    (old, new), (_, limits) = [pair for pair in pairs if pair[0] != pair[1]]
    assert new.startswith(old[: old.index("predict")] + "minus") and new.endswith(
        "}   # and this one"
    )
    assert limits.startswith("    thresholds: [") and limits.endswith("]   # and this")
    assert load(write("pump.yaml", model.text)) == model == pickle.loads(pickle.dumps(model))


def test_a_sketch_is_refused_with_the_command_that_fills_it(write):
    model = load(path := write("pump.yaml", PUMP))
    with pytest.raises(ModelError, match=r"pump.yaml:4: .*tms fit HEALTHY_LOG --model .*pump.yaml"):
        Monitor(model)
    assert [(each.file, each.line) for each in check_model(model)] == [(str(path), 4)]


def test_a_block_list_an_anchor_and_json_are_filled_in_place(write):
    text = """\
observables:
  x:
    predict_from:
      - y * y
      - "'odd z'"   # stays
    values: [low, ok, high]
    thresholds: &shared [-100, learn]
  w: {values: [low, ok, high], thresholds: *shared}
components: {f: {modes: {ok: x = ok and w = ok}}}
"""
    rows = [r | {"x": 5 * r["y"] ** 2 + r["w"] / 10} for r in noise(y=0, w=0, **{"odd z": 0})]
    model = fit(rows, write("a.yaml", text))
    assert "(y * y)" in model.text and '"   # stays' in model.text
    assert model.gauges["x"].thresholds == model.gauges["w"].thresholds
    assert model.gauges["w"].thresholds == (-100, pytest.approx(5.5, abs=1))
    as_json = fit(rows, sketch({"x": {"predict_from": "y^2"}})).text
    assert from_dict(json.loads(as_json)).gauges["x"].thresholds[1] < 1


def test_the_instances_of_a_kind_are_fitted_together(write):
    text = """\
kinds:
  fan:
    observables:
      off: {signal: speed, predict_from: [volts], values: [low, ok, high], thresholds: learn}
    modes: {ok: off = ok, slow: }
    faults: {slow: 1e-6}
components: {a: {kind: fan}, b: {kind: fan}}
"""
    rows = [
        {"time": r["time"], "a.volts": r["a"], "b.volts": r["b"]}
        | {"a.speed": 7 * r["a"] + r["c"] / 10, "b.speed": 7 * r["b"] + r["d"]}
        for r in noise(a=5, b=12, c=0, d=0)
    ]
    model = fit(rows, write("fans.yaml", text))
    assert factors(model.gauges["a.off"].signal) == pytest.approx([7], abs=0.05)
    assert model.gauges["a.off"].thresholds[1] > 4
    assert list(Monitor(model).run(rows)) == []


def test_thresholds_fall_between_the_numbers_of_two_modes():
    model = from_dict(
        {
            "commands": {"power": {"values": ["off", "on"], "thresholds": [0.5]}},
            "observables": {"rpm": {"values": ["still", "slow", "fast"], "thresholds": "learn"}},
            "components": {"motor": {"modes": {"ok": "power = on <-> rpm = fast"}}},
            "constraints": ["power = off -> rpm = still"],
        }
    )
    rows = [
        r | {"power": (on := r["time"] // 50 % 2), "rpm": r["x"] + 900 * on} for r in noise(x=0)
    ]
    assert fit(rows, model).gauges["rpm"].thresholds == pytest.approx((5.5, 894.5), abs=1.5)


def test_limits_come_from_rows_that_the_regression_has_not_seen():
    """150 predictors of pure noise fit 400 rows well, and new rows badly."""
    names = {f"p{i}": 0 for i in range(150)}
    with pytest.warns(InputWarning, match="too short for x"):
        model = fit(noise(x=0, **names), sketch({"x": {"predict_from": list(names)}}))
    assert model.gauges["x"].thresholds[1] > 6
    assert list(Monitor(model).run(noise(seed=1, x=0, **names))) == []


def test_a_spike_that_persist_excuses_does_not_widen_the_limit():
    rows = noise(x=0)
    rows[200]["x"] = 1000
    assert fit(rows, sketch(persist=2)).gauges["x"].thresholds[1] < 10
    assert fit(rows, sketch()).gauges["x"].thresholds[1] > 1000


def test_a_stuck_sensor_is_one_that_holds_far_longer_than_it_did():
    rows = [{"time": t, "x": t // 4} for t in range(200)]
    part = {"modes": {"ok": "not flat"}}
    model = {"observables": {"flat": {"signal": "x", "stuck": "learn"}}, "components": {"s": part}}
    assert fit(rows, from_dict(model)).gauges["flat"].stuck == 13


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (noise(20, x=0), "too short for x"),
        ([r | {"x": r["x"] + r["time"] / 50} for r in noise(x=0)], "drifts in x"),
        ([r | {"x": 3} for r in noise(x=0)], "constant in x"),
    ],
)
def test_a_doubtful_log_is_fitted_with_a_warning(rows, message):
    with pytest.warns(InputWarning, match=message):
        model = fit(rows, sketch())
    assert list(Monitor(model).run(rows)) == []


def test_rows_with_an_alarm_are_left_out():
    model = from_dict(
        {
            "observables": {"x": {"values": ["ok", "hot"], "thresholds": "learn"}, "lit": "bool"},
            "components": {"f": FUSE | {"modes": {"ok": "x = ok and lit", "blown": None}}},
        }
    )
    rows = [r | {"lit": r["time"] < 300, "x": r["x"] + 50 * (r["time"] >= 300)} for r in noise(x=0)]
    with pytest.warns(InputWarning, match="not healthy at 300"):
        assert fit(rows, model).gauges["x"].thresholds[0] < 10


def test_what_cannot_be_fitted_is_an_error(write):
    with pytest.raises(ModelError, match=r"cannot fit x: it needs 10 rows .* with 5"):
        fit(noise(5, x=0) + noise(20, y=0)[5:], sketch())
    with pytest.raises(InputError, match="too short"):
        fit([], sketch())
    with pytest.raises(ModelError, match="nothing to fit"):
        fit(noise(x=0), sketch(thresholds=[-1, 1]))
    with pytest.raises(ModelError, match=r"with the numbers from the log, .* must rise"):
        fit(noise(x=0), sketch(thresholds=[50, "learn"]))
    with pytest.raises(ModelError, match="too large"):
        fit([r | {"y": r["y"] * 1e200} for r in noise(x=0, y=0)], sketch(predict_from=["y"]))
    with pytest.raises(ModelError, match="other signals to predict from"):
        sketch(predict_from=["x"])
    with pytest.raises(ModelError, match="is a command"):
        from_dict({"commands": {"x": {"thresholds": "learn"}}, "components": {"f": FUSE}})
    with pytest.raises(UsageError, match="only in a draft"):
        fit(noise(x=0), sketch(), ignore=["x"])
    write("pump.yaml", PUMP)
    with pytest.raises(ModelError, match=r"pump.yaml:\d+: .* own file"):
        fit(pump_log(1), write("plant.yaml", "include: pump.yaml"))


@needs_data
@pytest.mark.filterwarnings("ignore::tms.InputWarning")
@pytest.mark.parametrize("name", adapt.RECORDINGS)
def test_adapt_names_the_part_with_limits_from_its_healthy_start(name, tmp_path):
    assert len(load(path := adapt_sketch(tmp_path)).blanks) == 13
    assert adapt_alarms(path, name) == (True, 0)
