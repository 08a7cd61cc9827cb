"""From columns to events, on small plants."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, timedelta
from random import Random

import numpy as np
import pandas as pd
import pytest

from tms import InputError, InputWarning
from tms.models import ModelError, ReadingError, example_files, from_dict, load
from tms.solvers import Monitor

PUMP = """\
commands:
  button: [none, start, stop]
observables:
  rpm:
    values: [still, slow, fast]
    thresholds: [50, 800]
    hysteresis: 10
    persist: 1.5
    settle: {button: 4}
  flow: {thresholds: 1}
components:
  motor:
    modes: {idle: rpm = still, running: rpm > still, seized: rpm = still}
    transitions:
      - {from: idle, to: running, when: button = start}
      - {from: [running, seized], to: idle, when: button = stop}
    faults: {seized: {mtbf: 1e5}}
  pump:
    modes: {cold: , warm: motor = running -> rpm != slow, worn: rpm != fast}
    transitions:
      - {from: cold, to: warm, after: 30}
    faults: {worn: {mtbf: 1e6, from: warm}}
  meter:
    modes: {ok: flow <-> motor = running, broken: }
    faults: {broken: {mtbf: 1e4}}
"""


@pytest.fixture
def pump(write):
    return load(write("pump.yaml", PUMP))


def log(rpm, rates=(10, 10), end=80, buttons=((5, "start"),)):
    """The flow follows the motor at once."""
    for tick in range(20 * end):
        time = tick / 20
        cells = {"rpm": rpm(time), "flow": 3.0 * (rpm(time) > 0)}
        row = {n: cells[n] for n, rate in zip(cells, rates, strict=True) if tick % (20 / rate) == 0}
        row |= {"button": pressed} if (pressed := dict(buttons).get(time)) else {}
        if row:
            yield {"time": time, **row}


def profile(*changes):
    return lambda time: [0, *(level for at, level in changes if at <= time)][-1]


def told(events):
    return [(e.kind, e.alarm.id, *(s.faults for s in e.alarm.suspects[:1])) for e in events]


RATES = [(1, 1), (20, 20), (10, 0.5), (0.5, 10), (2, 1)]
SEIZED = profile((5, 900), (40.3, 0))


@pytest.mark.parametrize("rates", RATES)
@pytest.mark.parametrize(
    ("rpm", "wanted", "start"),
    [
        (profile((5, 300), (20, 900), (50, 795), (60, 20_000)), [], None),
        (profile((5, 900), (40, 300), (41, 900)), [], None),
        (profile((5, 300), (20, 900), (50, 780)), [("raised", 1, {"pump": "worn"})], 51.5),
        (SEIZED, [("raised", 1, {"motor": "seized"})], 40.3),
    ],
)
def test_the_rates_do_not_matter(pump, rates, rpm, wanted, start):
    events = list(Monitor(pump).run(log(rpm, rates)))
    assert told(events) == wanted
    assert all(start <= event.time <= start + 4.5 for event in events)


def test_a_reading_that_repeats_is_no_evidence(pump):
    slow, fast = Monitor(pump), Monitor(pump)
    list(slow.run(log(SEIZED, (1, 1), 81)))
    list(fast.run(log(SEIZED, (20, 20), 81)))
    for name in pump.components:
        assert slow.marginal(name) == pytest.approx(fast.marginal(name), abs=1e-3)


def test_time_alone_can_make_a_reading_wrong(pump):
    [event] = Monitor(pump).run(log(profile((5, 300))))
    assert 30 <= event.time <= 32 and event.alarm.suspects[0].faults == {"pump": "worn"}


def test_a_command_clears_a_fault_until_it_shows_again(pump):
    buttons = [(5, "start"), (50, "stop"), (60, "start")]
    events = list(Monitor(pump).run(log(SEIZED, buttons=buttons)))
    assert [(e.kind, e.alarm.id) for e in events[:3]] == [
        ("raised", 1),
        ("cleared", 1),
        ("raised", 2),
    ]


def test_a_held_command_does_not_keep_a_sensor_unread(pump):
    rows = [row | {"button": "start"} for row in log(profile((0, 900), (20, 0)), end=30)]
    assert told(Monitor(pump).run(rows))[0] == ("raised", 1, {"motor": "seized"})


def test_the_explanation(pump):
    [event] = Monitor(pump).run(log(profile((5, 900), (50, 300))))
    first, *rest = str(event.alarm.explanation).splitlines()
    assert first == "expected rpm = fast, but read slow"
    assert any(line.endswith("rpm = slow  [reading]") for line in rest)
    assert any(line.endswith("pump = warm  [hypothesis]") for line in rest)


def lamps(**more):
    """Two lamps behind one fuse."""
    parts = {"fuse": {"modes": {"ok": "live", "blown": "not live"}, "faults": {"blown": 1e-6}}}
    for n in "ab":
        modes = {"ok": f"{n} <-> live", "burnt": f"not {n}"}
        parts[f"lamp_{n}"] = {"modes": modes, "faults": {"burnt": 1e-5}}
    observables = {"a": "bool", "b": "bool"}
    return from_dict(
        {"observables": observables, "variables": {"live": "bool"}, "components": parts | more}
    )


def test_suspects_are_revised_and_one_cause_is_one_alarm():
    monitor = Monitor(lamps())
    assert monitor.update(0, {"a": True, "b": True}) == []
    [first] = monitor.update(5, {"a": False, "b": True})
    assert [s.faults for s in first.alarm.suspects] == [{"lamp_a": "burnt"}]
    monitor = Monitor(lamps())
    [first] = monitor.update(5, {"a": False})
    assert [s.probability for s in first.alarm.suspects] == pytest.approx(
        [10 / 11, 1 / 11], abs=1e-3
    )
    assert told(monitor.update(6, {"b": False})) == [("revised", 1, {"fuse": "blown"})]
    assert [(alarm.id, alarm.since) for alarm in monitor.alarms] == [(1, 5)]


def test_independent_faults_get_separate_alarms_and_joint_ones_share_one():
    def part(formula):
        return {"modes": {"ok": formula, "bad": None}, "faults": {"bad": 1e-4}}

    parts = {"x": part("a"), "y": part("b"), "spare": part("b")}
    monitor = Monitor(from_dict({"observables": {"a": "bool", "b": "bool"}, "components": parts}))
    assert told(monitor.update(0, {"a": False, "b": False})) == [
        ("raised", 1, {"spare": "bad", "y": "bad"}),
        ("raised", 2, {"x": "bad"}),
    ]


def test_an_alarm_is_withdrawn_if_there_never_was_a_fault():
    mains = {"modes": {"on": "live", "off": "not live"}, "initial": {"on": 0.9999, "off": 0.0001}}
    lamp = {"modes": {"ok": "a <-> live", "burnt": "not a"}, "faults": {"burnt": 0.01}}
    observables = {"a": "bool", "live": "bool"}
    monitor = Monitor(
        from_dict({"observables": observables, "components": {"mains": mains, "lamp": lamp}})
    )
    events = monitor.update(0, {"a": False}) + monitor.update(1, {"live": False})
    assert [event.kind for event in events] == ["raised", "withdrawn"] and monitor.alarms == []


def test_a_fault_that_comes_and_goes_is_one_alarm():
    wire = {"modes": {"ok": "lit", "loose": "not lit"}, "faults": {"loose": 0.001}}
    wire["transitions"] = [{"from": "loose", "to": "ok"}]
    monitor = Monitor(from_dict({"observables": {"lit": "bool"}, "components": {"wire": wire}}))
    events = list(monitor.run({"time": t / 2, "lit": t > 200 or t % 10 < 7} for t in range(300)))
    assert [(event.kind, int(event.time)) for event in events] == [("raised", 3), ("cleared", 110)]


def test_age_shows_in_the_marginals_and_raises_nothing():
    spare = {"modes": {"ok": None, "dead": None}, "faults": {"dead": {"mtbf": 1e7}}}
    monitor = Monitor(lamps(spare=spare))
    assert monitor.update(0, {"a": True}) + monitor.update(3e7, {"a": True}) == []
    assert monitor.marginal("spare")["dead"] == pytest.approx(1 - np.exp(-3), abs=1e-3)
    assert monitor.exact


def test_a_large_part_ages_through_a_gap():
    modes, faults = {"ok": None, "dead": None}, {"dead": {"mtbf": 1e7}}
    parts = {f"spare{i}": {"modes": modes, "faults": faults} for i in range(7)}
    rule = f"a <-> {' or '.join(f'{name} = ok' for name in parts)}"
    plant = {"observables": {"a": "bool"}, "components": parts, "constraints": [rule]}
    monitor = Monitor(from_dict(plant))
    assert monitor.update(0, {"a": True}) + monitor.update(500, {"a": True}) == [] and monitor.exact
    assert monitor.update(1e6, {"a": True}) == [] and monitor.exact
    dead = 1 - np.exp(-0.1)
    wanted = (dead - dead**7) / (1 - dead**7)
    assert monitor.marginal("spare0")["dead"] == pytest.approx(wanted, rel=1e-4)


def test_readings_that_no_state_fits_are_an_alarm_without_suspects():
    monitor = Monitor(
        from_dict({"observables": {"a": "bool"}, "components": {"x": {"modes": {"ok": "a"}}}})
    )
    events = list(monitor.run({"time": t, "a": not 2 < t < 6} for t in range(9)))
    assert told(events) == [("raised", 1), ("cleared", 1)] and [e.time for e in events] == [3, 6]


def watched(gauge, rows, **top):
    """When a Boolean observable first becomes true."""
    part = {"modes": {"ok": "not x", "bad": None}, "faults": {"bad": 0.001}}
    model = from_dict({"observables": {"x": gauge}, "components": {"c": part}, **top})
    return [event.time for event in Monitor(model).run(rows)]


def rows_of(**columns):
    return [{"time": t, **{name: f(t) for name, f in columns.items()}} for t in range(100)]


def test_signals():
    rows = rows_of(u=lambda t: 100 if t == 20 else 5 + (t >= 50), v=lambda t: t % 10)
    assert watched({"signal": "u", "thresholds": 5.5}, rows) == [20]
    assert watched({"signal": "u", "smooth": 3, "thresholds": 5.5}, rows) == [51]
    assert watched({"signal": "u", "persist": 3, "baseline": 10, "thresholds": 0.5}, rows) == [53]
    assert watched({"signal": "-2 ^ 2 + max(v, 1) * 2 - 'u' / 5", "thresholds": 9}, rows) == [7]
    assert watched({"signal": "w", "thresholds": 2}, rows, signals={"w": "1 / v"}) == []


def test_stuck_and_silent_sensors():
    rows = rows_of(u=lambda t: min(t, 40), v=lambda t: t // 12, w=lambda t: 1 if t < 30 else None)
    assert watched({"signal": "u", "stuck": 5}, rows) == [45]
    assert watched({"signal": "v", "stuck": 5, "baseline": 20}, rows) == []
    assert watched({"signal": "w", "silent": 5}, rows) == [34]


@pytest.mark.parametrize(
    ("gauge", "cause"),
    [
        ({"thresholds": [1, 2]}, "one threshold between each two"),
        ({"values": [1, 2, 3], "thresholds": [2, 1]}, "must rise"),
        ({"thresholds": "nan"}, "not a number"),
        ({"thresholds": 1, "persist": -1}, "from 0 up"),
        ({"thresholds": 1, "settle": {"buton": 1}}, "unknown command"),
        ({"thresholds": 1, "stuck": 3}, "cannot have both"),
        ({"values": "bool", "smooth": 3}, "needs thresholds"),
        ({"thresholds": 1, "signal": "__import__('os')"}, "unknown function"),
        ({"thresholds": 1, "signal": "u +"}, "ends too early"),
        ({"thresholds": 1, "signal": "-" * 5000 + "u"}, "nested at most"),
        ({"thresholds": 1, "signal": "3"}, "names no column"),
    ],
)
def test_a_bad_gauge(gauge, cause):
    with pytest.raises(ModelError, match=cause):
        watched(gauge, [])


@pytest.mark.parametrize(
    ("time", "row", "cause"),
    [
        (39, {}, "time runs backwards"),
        (float("nan"), {}, "is no time"),
        (None, {}, "is no time"),
        ("2026-01-01", {}, "mix seconds and dates"),
        (70, {"flow": 0, "rpm": "fast?"}, "finite number"),
        (70, {"rpm": float("inf")}, "finite number"),
        (70, {"rpm": 0, "button": "strat"}, "did you mean 'start'"),
    ],
)
def test_a_bad_row_loses_nothing(pump, time, row, cause):
    monitor = Monitor(pump)
    list(monitor.run(log(SEIZED, end=41)))
    before = pickle.dumps(monitor)
    with pytest.raises(ReadingError, match=cause):
        monitor.update(time, row)
    assert pickle.dumps(monitor) == before


def test_dates_and_frames(pump):
    [wanted] = Monitor(pump).run(log(SEIZED, (10, 1)))
    frame, start = pd.DataFrame(log(SEIZED, (10, 1))), datetime(2026, 3, 29, tzinfo=UTC)
    assert (
        list(Monitor(pump).run(frame))
        == list(Monitor(pump).run(frame.set_index("time")))
        == [wanted]
    )
    dated = frame.assign(time=[start + timedelta(seconds=each) for each in frame.time])
    texts = dated.assign(time=dated.time.map(str)).rename(columns={"time": "Timestamp"})
    for rows in (dated, dated.set_index("time").rename_axis(None), texts):
        assert [e.time for e in Monitor(pump).run(rows)] == [start + timedelta(seconds=wanted.time)]
    assert Monitor(pump).update(np.datetime64("2026-01-01T00:00:00.000000001"), frame.iloc[0]) == []
    with pytest.warns(InputWarning, match="did you mean 'rpm'"):
        Monitor(pump).update(0, {"RPM": 1, "weather": "fine"})


@pytest.mark.parametrize("seed", range(5))
def test_a_monitor_that_is_saved_and_loaded_says_the_same(pump, tmp_path, seed):
    rng = Random(seed)
    rpm = profile(*[(t + rng.random(), rng.choice([0, 300, 900])) for t in range(5, 80, 6)])
    buttons = [(t, rng.choice(["start", "stop"])) for t in range(5, 80, 17)]
    rows = list(log(rpm, rng.choice(RATES), buttons=buttons))
    wanted, events, monitor = list(Monitor(pump).run(rows)), [], Monitor(pump)
    for row in rows:
        events += monitor.run([row])
        if rng.random() < 15 / len(rows):
            monitor.save(tmp_path / "m")
            monitor = Monitor.load(tmp_path / "m")
    assert wanted and events == wanted
    assert [str(e.alarm.explanation).split("\n")[0] for e in events] == [
        e.alarm.explanation.summary for e in wanted
    ]


def csv_of(rows):
    return pd.DataFrame(rows).to_csv(index=False)


def test_several_logs(pump, write):
    logs = [write("a.csv", csv_of(log(SEIZED))), list(log(profile((5, 900)))), "absent.csv"]
    with ProcessPoolExecutor(2) as pool:
        seized, healthy, absent = Monitor(pump).run_many(logs, executor=pool)
    assert told(seized) == [("raised", 1, {"motor": "seized"})] and healthy == []
    assert isinstance(absent, InputError)


def test_the_command(pump, write, tms_command, tmp_path):
    text = csv_of(log(SEIZED, (1, 1)))
    run = tms_command(
        "monitor", "pump.yaml", "-", "--json", "--html", "m.html", "--plot", "m.png", stdin=text
    )
    [line] = map(json.loads, run.stdout.splitlines())
    assert (run.returncode, run.stderr, list(line)) == (
        0,
        "",
        ["time", "event", "alarm", "suspects", "readings", "exact"],
    )
    assert line["suspects"][0]["faults"] == {"motor": "seized"}
    assert '"thresholds": [50.0, 800.0]' in (tmp_path / "m.html").read_text()
    assert (tmp_path / "m.png").stat().st_size > 5000
    write("good.jsonl", "\n".join(map(json.dumps, log(SEIZED, (1, 1)))))
    write("bad.csv", text.replace("\n60.0,", "\n6.0,"))
    run = tms_command("monitor", "pump.yaml", "good.jsonl", "bad.csv", "-j", 2)
    assert [line.split(":")[0] for line in run.stdout.splitlines()] == ["good.jsonl", "bad.csv"]
    assert run.returncode == 2 and "bad.csv:62: time runs backwards, from 59 to 6" in run.stderr
    run = tms_command("monitor", "pump.yaml", "bad.csv", "--lenient", "--explain")
    assert run.returncode == 0 and "passed over" in run.stderr and "[hypothesis]" in run.stdout


def test_estimate_keeps_times_and_folds_quiet_steps(write, tms_command):
    rows = "".join(f"10:0{i},{'open' * (i == 0)},{'some' if i < 8 else 'zero'}\n" for i in range(9))
    run = tms_command(
        "estimate", example_files()["fuel-line"][0], write("s.csv", "time,cmd,meter\n" + rows)
    )
    lines = [" ".join(line.split()) for line in run.stdout.splitlines()]
    assert lines[1].startswith("10:00 1 ") and lines[2] == "(7 quiet steps)"
    assert lines[3].startswith("10:08 9 ") and lines[4] == "expected meter = some, but read zero"


def test_a_column_that_is_logged_only_when_it_changes(pump):
    rows = list(log(profile((5, 900), (50, 300)), (1, 10)))
    for row in rows:
        if row["time"] not in (0, 10, 50):
            row.pop("rpm", None)
    assert [(event.time, event.kind) for event in Monitor(pump).run(rows)] == [(51.5, "raised")]
