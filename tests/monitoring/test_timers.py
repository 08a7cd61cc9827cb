"""Every timer runs on one clock, between rows too, and no alarm is missed."""

import pytest

from tms.models import from_dict
from tms.solvers import Monitor
from tms.solvers.estimation.filter import Filter

HEALS = "transitions: [{from: worn, to: ok, after: 1}]"


def told(model, rows, names=("rpm",)):
    rows = [dict(zip(["time", *names], row, strict=False)) for row in rows]
    return [(event.time, event.kind) for event in Monitor(model).run(rows)]


def test_an_old_alarm_hides_no_new_fault(fan):
    rows = [(3600 * hour, 100 if hour in (1, 720, 960) else 900) for hour in range(3600)]
    wanted = [[(3600 * h, "raised"), (3600 * h + 3610, "cleared")] for h in (1, 720, 960)]
    assert told(fan(part=HEALS, top="period: 3600"), rows) == sum(wanted, [])  # noqa: RUF017


@pytest.mark.parametrize(
    ("setting", "waits"),
    [("", [10, 150, 3600, 10]), ("30", [30] * 4), ("[0, 100]", [0, 100, 0, 0])],
)
def test_the_wait_to_clear_is_bounded(fan, setting, waits):
    starts = [10, 65, 2070, 20_000]
    rows = [(0, 900), *(row for at in starts for row in [(at, 100), (at + 5, 900)]), (30_000, 900)]
    events = told(fan(part=HEALS, top=f"log: {{held: true}}\nclear_after: {setting}"), rows)
    cleared = [time for time, kind in events if kind == "cleared"]
    assert cleared == [at + 5 + wait for at, wait in zip(starts, waits, strict=True)]


def banded(healthy, **gauge):
    rpm = {"values": ["still", "slow", "fast"], "thresholds": [50, 800], "persist": 3} | gauge
    modes = {"ok": f"rpm = {healthy}", "worn": f"rpm != {healthy}"}
    part = {"modes": modes, "faults": {"worn": 1e-6}}
    return from_dict({"observables": {"rpm": rpm}, "components": {"fan": part}})


@pytest.mark.parametrize(("healthy", "good", "bad"), [("fast", 900, 60), ("slow", 400, 900)])
def test_the_time_away_counts_in_whichever_bands(healthy, good, bad):
    rows = [(t, good if t < 10 else 40 if t % 2 else bad) for t in range(600)]
    assert told(banded(healthy), rows) == [(13, "raised")]


def test_the_first_value_to_count_is_the_one_that_was_there_longest():
    assert told(banded("fast"), [(t, 40 if t % 2 else 60) for t in range(20)]) == [(6, "raised")]
    rows = [(t, 60 if t in (2, 12) else 900) for t in range(30)]
    assert told(banded("fast", persist=10), rows) == []


def test_a_signal_that_is_now_bad_and_now_undefined_raises_an_alarm():
    rows = [(t, 900 if t < 10 else 60, 1 if t < 10 else (t + 1) % 2) for t in range(60)]
    assert told(banded("fast", signal="u / v"), rows, "uv") == [(16, "raised")]


def test_a_held_value_counts_for_as_long_as_it_holds(fan):
    for last in (900, 110):
        assert told(fan("persist: 60"), [(0, 900), (1000, 100), (4600, last)]) == [(1060, "raised")]
    start = [(t, 900) for t in range(21)]
    written = told(fan("smooth: 10"), [*start, *((t, 100) for t in range(21, 99))])
    assert told(fan("smooth: 10"), [*start, (21, 100), (3600, 900)]) == written == [(26, "raised")]
    [(time, _)] = told(fan("smooth: 10"), [(0, 900), (500, 100), (3600, 900)])
    assert 504 <= time <= 506.5


def test_a_burst_of_changes_counts_for_the_time_that_it_takes(fan):
    burst = [(500 + n * n / 300, 100 + n) for n in range(30)]
    rows = [(0, 900), (77, 901), *burst, (503, 900), (3600, 900)]
    assert told(fan("smooth: 60", top="log: {held: true}"), rows) == []
    assert told(fan("smooth: 60"), rows) == []


def test_a_baseline_weighs_each_number_by_how_long_it_held(fan):
    monitor = Monitor(fan("baseline: 100"))
    list(monitor.run({"time": t, "rpm": rpm} for t, rpm in [(0, 10), (90, 110), (1000, 1020)]))
    assert monitor.signals == {"rpm": pytest.approx(1000)}


def test_one_sample_of_a_steady_beat_is_a_spike_unless_the_log_is_said_to_hold(fan):
    rows = [(300 * n, 100 if n == 6 else 900) for n in range(8)]
    assert told(fan("persist: 60"), rows) == told(fan("persist: 60"), rows[4:]) == []
    assert told(fan("persist: 60", top="log: {held: true}"), rows) == [(1860, "raised")]
    rows = [(0, 900), (1000, 100), (1500, 900)]
    assert told(fan("persist: 60", top="log: {held: false}"), rows) == []


def linked(**gauge):
    link = {"modes": {"ok": "not quiet", "down": None}, "faults": {"down": 1e-6}}
    quiet = {"signal": "rpm", "silent": 30} | gauge
    return from_dict({"observables": {"quiet": quiet}, "components": {"link": link}})


def test_an_outage_is_found_between_rows():
    rows = [(t, 900) for t in (0, 1, 2, 3600, 3601)]
    assert told(linked(), rows) == [(32, "raised")]
    assert told(linked(persist=5), rows) == [(37, "raised")]
    assert told(linked(), [(0,), (100,)]) == [(30, "raised")]
    assert told(linked(), [(0, 1), (30, 1), (60, 1)]) == []


def test_only_a_healthy_reading_clears_an_alarm():
    ratio = {"signal": "flow / rpm", "values": ["low", "good"], "thresholds": [0.5]}
    pump = {"modes": {"ok": "ratio = good", "worn": "ratio = low"}, "faults": {"worn": 1e-6}}
    pump["transitions"] = [{"from": "worn", "to": "ok", "after": 5}]
    model = from_dict({"observables": {"ratio": ratio}, "components": {"pump": pump}})
    rows = [(t, 100 if 5 <= t < 70 else 900, 0 if 10 <= t < 40 else 900) for t in range(99)]
    assert told(model, rows, ("flow", "rpm")) == [(5, "raised"), (80, "cleared")]


@pytest.mark.parametrize("dead", ["flow = zero", None])
@pytest.mark.parametrize("ok", ["powered -> flow = some", "flow = some <-> powered"])
@pytest.mark.parametrize("before", [("false", "zero"), ("true", "some")])
def test_the_headline_names_the_symptom(ok, dead, before):
    pump = {"modes": {"ok": ok, "dead": dead}, "faults": {"dead": 1e-6}}
    observables = {"powered": "bool", "flow": ["zero", "some"]}
    monitor = Monitor(from_dict({"observables": observables, "components": {"pump": pump}}))
    monitor.update(0, dict(zip(observables, before, strict=True)))
    [event] = monitor.update(1, {"powered": True, "flow": "zero"})
    assert str(event).endswith("pump = dead (100%); expected flow = some, but read zero")


def started(settle=None, **command):
    rpm = {"thresholds": 800} | ({"settle": {"button": settle}} if settle else {})
    moves = [
        ("idle", "running", "button = start"),
        ("running", "idle", command.pop("stop", "false")),
    ]
    motor = {
        "modes": {"idle": "not rpm", "running": "rpm", "broken": None},
        "transitions": [{"from": a, "to": b, "when": guard} for a, b, guard in moves],
        "faults": {"broken": 1e-6},
    }
    button = {"values": ["none", "start"], **command} if command else ["none", "start"]
    plant = {"commands": {"button": button}, "observables": {"rpm": rpm}}
    return from_dict(plant | {"components": {"motor": motor}})


def test_a_value_that_holds_through_a_command_is_read_once_it_has_settled():
    names = ("rpm", "button")
    assert told(started(4), [(0, 0), (5, None, "start"), (3600, 1)], names) == [(9, "raised")]
    assert told(started(), [(0, 0), (5, None, "start"), (3600, 1)], names) == [(5, "raised")]
    assert told(started(), [(0, 0), (10, None, "start"), (20, 900)], names) == []
    assert told(started(4), [(0, 0, "start"), (60, 900), (120, 900)], names) == []


def test_a_command_in_every_slow_row_does_not_keep_a_sensor_unread():
    rows = [(300 * n, 900 * (0 < n < 6), "start") for n in range(9)]
    assert told(started(4), rows, ("rpm", "button")) == [(1800, "raised")]


def test_a_command_read_from_a_number_holds_until_that_changes():
    model = started(4, signal="demand", thresholds=[0.5], stop="button = none")
    rows = [(0, 0, 0), (100, None, 0.9), (102, 900), (5000, None, 0), (5003, 0), (7000, None, 1)]
    assert told(model, [*rows, (9000, 2)], ("rpm", "demand")) == [(7004, "raised")]


@pytest.fixture
def steps(monkeypatch):
    """Those that the estimator takes."""
    taken, advance = [], Filter.advance
    monkeypatch.setattr(Filter, "advance", lambda *given: taken.append(advance(*given)))
    return taken


def test_a_timed_transition_is_taken_between_rows_in_a_few_steps(steps):
    modes = {"ok": "rpm", "due": "not rpm", "worn": None}
    part = {"modes": modes, "faults": {"worn": 1e-9}}
    part["transitions"] = [{"from": "ok", "to": "due", "after": 86_400}]
    model = from_dict({"observables": {"rpm": {"thresholds": 800}}, "components": {"fan": part}})
    assert told(model, [(0, 900), (90_000, 900)]) == [(86_400, "raised")]
    assert len(steps) < 50


def test_quiet_rows_take_no_step(steps):
    pumps = [f"p{i}" for i in range(12)]
    part = {"modes": {"ok": None, "dead": None}, "faults": {"dead": 1e-6}}
    vote = f"flow <-> at_least(6, {', '.join(f'{name} = ok' for name in pumps)})"
    plant = {"observables": {"flow": "bool"}, "components": dict.fromkeys(pumps, part)}
    monitor = Monitor(from_dict(plant | {"constraints": [vote]}))
    assert list(monitor.run({"time": 300 * n, "flow": 1} for n in range(40))) == []
    assert monitor.marginal("p0")["dead"] == pytest.approx(1 - (1 - 1e-6) ** 11_701, rel=1e-6)
    assert monitor.exact and len(steps) < 10


def test_a_cycle_of_timers_does_not_hang_a_long_gap(steps):
    moves = [{"from": a, "to": b, "after": 3} for a, b in [("on", "off"), ("off", "on")]]
    blinker = {"modes": {"on": None, "off": None}, "transitions": moves}
    monitor = Monitor(from_dict({"components": {"blinker": blinker}}))
    assert monitor.update(0) + monitor.update(6e8 + 4) == [] and len(steps) < 9000
    assert monitor.modes == {"blinker": "off"} and monitor.exact


def test_a_lasting_fault_overtakes_one_that_would_have_had_to_recur():
    modes, faults = {"ok": "rpm", "loose": None, "dead": None}, {"loose": 1e-3, "dead": 1e-12}
    part = {
        "modes": modes,
        "faults": faults,
        "transitions": [{"from": "loose", "to": "ok", "after": 6}],
    }
    monitor = Monitor(from_dict({"observables": {"rpm": "bool"}, "components": {"fan": part}}))
    events = monitor.update(0, {"rpm": False}) + monitor.update(1000)
    assert [(e.kind, e.alarm.suspects[0].faults["fan"]) for e in events] == [
        ("raised", "loose"),
        ("revised", "dead"),
    ]
