"""What an operator does: acknowledge, repair, stop and resume."""

import json
import signal
import subprocess
import sys

import pytest

from test_monitor import lamps
from tms import UsageError
from tms.models import from_dict
from tms.solvers import Monitor


def kinds(events):
    return [(event.kind, event.alarm.id) for event in events]


def test_an_alarm_is_acknowledged_until_it_is_revised(tmp_path):
    monitor = Monitor(lamps())
    [event] = monitor.update(5, {"a": False})
    monitor.acknowledge(event.alarm)
    monitor.update(5.5, {"a": False})
    monitor.save(tmp_path / "m")
    monitor = Monitor.load(tmp_path / "m")
    assert [alarm.acknowledged for alarm in monitor.alarms] == [
        True
    ] and not event.alarm.acknowledged
    assert kinds(monitor.update(60, {"b": False})) == [("revised", 1)]
    assert [alarm.acknowledged for alarm in monitor.alarms] == [False]
    for wrong in (2, "1", None):
        with pytest.raises(UsageError, match="no alarm"):
            monitor.acknowledge(wrong)


@pytest.mark.parametrize("gauge", ["", "persist: 3", "smooth: 6"])
@pytest.mark.parametrize("has_worked", [True, False])
def test_a_repair_clears_the_alarm_and_the_next_samples_judge_it(fan, gauge, has_worked):
    monitor = Monitor(fan(gauge))
    events = list(monitor.run({"time": t, "rpm": 900 if t < 20 else 100} for t in range(40)))
    events += monitor.repair("fan")
    assert kinds(events) == [("raised", 1), ("cleared", 1)] and monitor.alarms == []
    assert monitor.modes == {"fan": "ok"} and monitor.marginal("fan")["ok"] > 0.999
    later = monitor.run({"time": t, "rpm": 900 if has_worked else 100} for t in range(40, 99))
    assert kinds(later) == [("raised", 2)] * (not has_worked)


def test_a_held_reading_from_before_a_repair_raises_nothing(fan):
    monitor = Monitor(fan())
    assert kinds(monitor.update(0, {"rpm": 100}) + monitor.repair("fan"))[1] == ("cleared", 1)
    assert monitor.update(5000) + monitor.update(9000, {"rpm": 900}) == []
    with pytest.raises(UsageError, match="did you mean 'fan'"):
        monitor.repair("fann")


def test_the_second_suspect_can_be_repaired():
    monitor = Monitor(lamps())
    monitor.update(5, {"a": False})
    assert kinds(monitor.repair("fuse")) == [("cleared", 1)]
    assert monitor.update(100, {"a": True}) == [] and set(monitor.modes.values()) == {"ok"}


def test_a_supply_that_was_sure_to_be_dead_can_be_repaired():
    fuse = {"modes": {"ok": "live", "blown": "not live"}, "faults": {"blown": 1e-6}}
    names = [f"lit{i}" for i in range(20)]
    parts = {
        f"lamp{i}": {
            "modes": {"ok": f"{n} <-> live", "burnt": f"not {n}"},
            "faults": {"burnt": 1e-5},
        }
        for i, n in enumerate(names)
    }
    plant = {"observables": dict.fromkeys(names, "bool"), "variables": {"live": "bool"}}
    monitor = Monitor(from_dict(plant | {"components": {"fuse": fuse, **parts}}))
    events = [e for t in range(9) for e in monitor.update(t, dict.fromkeys(names, t < 3))]
    events += monitor.repair("fuse") + monitor.update(
        9, dict.fromkeys(names, True) | {"lit3": False}
    )
    assert kinds(events) == [("raised", 1), ("cleared", 1), ("raised", 2)]
    assert events[-1].alarm.suspects[0].faults == {"lamp3": "burnt"}


def test_repairing_one_of_two_joint_faults_revises_their_alarm():
    part = {"modes": {"ok": "b", "bad": None}, "faults": {"bad": 1e-4}}
    monitor = Monitor(
        from_dict({"observables": {"b": "bool"}, "components": {"x": part, "y": part}})
    )
    monitor.update(0, {"b": False})
    [event] = monitor.repair("x")
    assert (event.kind, event.alarm.suspects[0].faults) == ("revised", {"y": "bad"})


def test_events_carry_the_numbers_behind_them(fan):
    model = fan("signal: 2 * half", top="signals: {half: raw - 50}")
    [event] = Monitor(model).update(0, {"raw": 150})
    assert event.readings == {"rpm": 200, "half": 100, "raw": 150} and event.exact


def test_an_inexact_belief_is_told_once_and_marks_later_events(write, tms_command):
    pumps = [f"p{i}" for i in range(24)]
    part = {"modes": {"ok": None, "dead": None}, "faults": {"dead": 0.05}}
    modes = [f"{name} = ok" for name in pumps]
    votes = {"flow": modes, "left": modes[::2], "some": modes[::3]}
    rules = [f"{n} <-> at_least({len(v) // 2}, {', '.join(v)})" for n, v in votes.items()]
    plant = {"observables": dict.fromkeys(votes, "bool"), "components": dict.fromkeys(pumps, part)}
    write("m.json", json.dumps(plant | {"constraints": rules}))
    write("log.csv", "time,flow,left,some\n" + "".join(f"{t},{int(t < 2)},1,1\n" for t in range(3)))
    run = tms_command("monitor", "m.json", "log.csv")
    assert run.stderr.count("the belief is inexact") == 1
    assert run.stdout.splitlines()[0].endswith("[inexact]") and "(0%)" not in run.stdout


def test_one_of_very_many_suspects_is_not_shown_as_impossible():
    pumps = [f"p{i}" for i in range(16)]
    part = {"modes": {"ok": None, "dead": None}, "faults": {"dead": 0.05}}
    vote = f"flow <-> at_least(8, {', '.join(f'{name} = ok' for name in pumps)})"
    plant = {"observables": {"flow": "bool"}, "components": dict.fromkeys(pumps, part)}
    monitor = Monitor(from_dict(plant | {"constraints": [vote]}))
    [event] = monitor.run({"time": t, "flow": t < 5} for t in range(6))
    assert event.exact and monitor.exact and "(under 1%)" in str(event)


def streaming(tmp_path, *options):
    command = [sys.executable, "-m", "tms.cli", "monitor", "fan.yaml", "-", "--json", *options]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen(command, cwd=tmp_path, text=True, bufsize=1, **pipes)


LINK = "  link: {modes: {ok: not quiet, down: }, faults: {down: 1e-6}}"


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_timers_run_on_a_stalled_stream_and_a_signal_loses_nothing(fan, tmp_path, stop):
    fan(observables="quiet: {signal: rpm, silent: 1.5}", top=LINK)
    with streaming(tmp_path, "--html", "page.html", "--state", "state") as process:
        process.stdin.write("time,rpm\n0,900\n1,900\n")
        first = json.loads(process.stdout.readline())
        process.stdin.write("2,100\n")  # which is older than the clock by now
        second = json.loads(process.stdout.readline())
        process.send_signal(stop)
        assert (process.wait(60), process.stderr.read()) == (128 + stop, "")
    assert (first["time"], first["readings"]["quiet"], first["exact"]) == (2.5, 1.5, True)
    assert second["readings"] == {"rpm": 100}
    assert "expected quiet = false, but read true" in (tmp_path / "page.html").read_text()
    assert len(Monitor.load(tmp_path / "state").alarms) == 2


def test_a_stream_whose_clock_jumps_once_loses_one_row(fan, tmp_path):
    fan(observables="quiet: {signal: rpm, silent: 1}", top=LINK)
    with streaming(tmp_path, "--lenient") as process:
        process.stdin.write("time,rpm\n0,900\n30,900\n1e9,900\n")
        assert json.loads(process.stdout.readline())["time"] == 1
        out, err = process.communicate("60,100\n")
    assert '"fan": "worn"' in out and "<stdin>:4: time jumps" in err


def test_a_saved_monitor_is_strict_json(fan, tmp_path):
    monitor = Monitor(fan("smooth: 3, baseline: 5", "flat: {signal: rpm, stuck: 9}"))
    for time in range(2):
        monitor.save(tmp_path / "m")
        json.loads((tmp_path / "m").read_text(), parse_constant=pytest.fail)
        monitor = Monitor.load(tmp_path / "m")
        assert monitor.update(time, {"rpm": 900}) == []


def test_a_state_of_another_model_is_refused_and_kept(fan, write, tms_command, tmp_path):
    fan()
    write("log.csv", "time,rpm\n0,900\n")
    assert tms_command("monitor", "fan.yaml", "log.csv", "--state", "state").returncode == 0
    saved = (tmp_path / "state").read_text()
    fan("persist: 1")
    run = tms_command("monitor", "fan.yaml", "log.csv", "--state", "state")
    assert run.returncode == 2 and "saved with another model" in run.stderr
    assert (tmp_path / "state").read_text() == saved
