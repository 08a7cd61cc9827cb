"""Hidden faults and groups, against brute force."""

import json
from collections import Counter, defaultdict
from itertools import product

from exhaustive import Exhaustive

from tms.models import example, example_files
from tms.solvers import diagnosability
from tms.solvers.planning.connections import connections


def appearances(known, state, horizon):
    """The possible readings after each sequence of commands, or None if one is impossible."""
    found = []
    for length in range(horizon + 1):
        for sequence in product([each for each in known.orders if len(each) < 2], repeat=length):
            states = (state,)
            for commands in sequence:
                states = states and known.step(states, commands)
            if not states:
                return None
            worlds = known.plant.worlds(states[0], {})
            found.append(frozenset(tuple(map(w.get, known.plant.observables)) for w in worlds))
    return tuple(found)


def test_the_report_equals_brute_force():
    seen = Counter()
    for seed in range(250):
        known = Exhaustive(seed)
        plant = known.plant
        healthy = dict.fromkeys(plant.modes, "a")
        states = {
            (n, m): tuple((healthy | {n: m}).values()) for n in healthy for m in plant.faults[n]
        }
        states = {fault: state for fault, state in states.items() if state in known.states}
        if (start := tuple(healthy.values())) not in known.states:
            continue
        report = diagnosability(known.model, healthy, horizon=2)
        for horizon, hidden, groups in [
            (0, report.hidden_now, report.groups_now),
            (2, report.hidden, report.groups),
        ]:
            usual = appearances(known, start, horizon)
            looks = {fault: appearances(known, state, horizon) for fault, state in states.items()}
            if usual and all(looks.values()):
                assert hidden == [
                    f for f in looks if all(map(frozenset.issubset, looks[f], usual))
                ], seed
                alike = defaultdict(list)
                for fault, look in looks.items():
                    alike[look].append(fault)
                assert sorted(groups) == sorted(each for each in alike.values() if each[1:]), seed
        seen.update(
            shown=report.hidden != report.hidden_now, split=report.groups != report.groups_now
        )
    assert min(seen.values()) > 10


def test_a_sensor_is_suggested_where_it_would_split_a_group():
    report = diagnosability(example("polybox"))
    assert report.hidden == [] and report.groups == report.groups_now
    report = diagnosability(example("downlink"), horizon=1)
    assert ("transmitter_a", "dead") in report.hidden and "drive_a" in dict(report.sensors)
    assert ("transmitter_a", "dead") not in diagnosability(example("downlink"), horizon=2).hidden


def test_connections_go_through_constraints_and_guards():
    found = connections(example("lander"))
    assert found["accelerometer"] == [f"engine{i}" for i in range(1, 5)]
    assert found["valve1"] == ["driver", "main_pyro", "backup_pyro"]


def test_the_command(tms_command, tmp_path):
    model = example_files()["downlink"][0]
    report = json.loads(tms_command("diagnosability", model, "--json", "--html", "d.html").stdout)
    assert [f for f in report["hidden_now"] if f[0] == "encoder"] == [["encoder", "stalled"]]
    assert "The components and their connections" in (tmp_path / "d.html").read_text()
    assert tms_command("diagnosability", model).stdout.startswith("Hidden under any 3 commands:")
