"""Drafting a model from a log alone, and scoring it."""

import json
import random

import pandas as pd
import pytest

from benchmarks import cooling, fitting
from data import needs_data
from tms import InputError, InputWarning
from tms.models import fit, load
from tms.solvers import Monitor, check_model

HEALTHY, LATER = list(cooling.generated(600, 1)), list(cooling.generated(160, 3))
COLUMNS = list(HEALTHY[0])[1:]


@pytest.fixture(scope="module")
def draft():
    return fit(HEALTHY)


def test_a_draft_is_a_sound_model_that_stays_quiet(draft, write):
    assert set(draft.components) == {"process", *(f"{name}_sensor" for name in COLUMNS)}
    assert check_model(draft) == []
    assert load(write("plant.yaml", draft.text)) == draft
    assert list(Monitor(draft).run(cooling.generated(1000, 4))) == []


@pytest.mark.parametrize("kind", cooling.KINDS)
def test_an_injected_fault_is_put_on_its_sensor_in_one_alarm(draft, kind):
    for column in COLUMNS:
        [(_, in_the_end)] = fitting.blamed(draft, LATER, column, kind)
        assert in_the_end, column


def test_a_change_in_many_columns_is_one_alarm_that_ends_with_it(draft):
    rows = LATER
    for column in ("speed", "power", "outlet"):
        rows = cooling.injected(rows, column, "offset", 40, 8)
    events = list(Monitor(draft).run(rows[:100] + LATER[100:]))
    assert {event.alarm.id for event in events} == {1}
    assert events[-1].kind == "cleared" and 100 < events[-1].time < 115
    assert events[-1].alarm.suspects[0].faults == {"process": "changed"}


def test_every_layout_gives_the_same_numbers(draft, write):
    frame = pd.DataFrame(HEALTHY)
    dated = frame.assign(time=pd.to_datetime(frame.time, unit="s"))
    logs = [
        frame,
        iter(HEALTHY),
        dated.set_index("time"),
        write("a.csv", "Logger 7\n\n" + dated.to_csv(sep=";", decimal=",", index=False)),
        write("d.csv", frame.assign(speed=frame.speed.map("{:,}".format)).to_csv(index=False)),
        write("b.jsonl", frame.to_json(orient="records", lines=True)),
        write("c.csv", frame.melt("time", var_name="tag").to_csv(index=False)),
    ]
    for log in logs:
        model = fit(log)
        assert (model.signals, model.gauges) == (draft.signals, draft.gauges)


def test_odd_titles_and_an_unsteady_clock():
    titles = ["T", "flow (l/s)", "it's: #1", "and", "Größe.2", "T_error"]
    rng = random.Random(0)

    def rewritten(rows):
        return [
            {"at": 1000 * row["time"] + rng.uniform(0, 300)}
            | dict(zip(titles, map(row.get, COLUMNS), strict=True))
            for row in rows
        ]

    monitor = Monitor(fit(rewritten(HEALTHY), time="at", time_format="ms"))
    *_, last = monitor.run(rewritten(cooling.injected(LATER, "pressure", "offset", 80, 8)))
    assert last.alarm.id == 1 and 80 < last.alarm.since < 90
    assert list(last.alarm.suspects[0].faults) == ["it's: #1_sensor"]


def test_labels_words_and_constants_are_left_out():
    rows = [row | {"shift": row["time"] // 200, "by": "night", "mains": 230} for row in HEALTHY]
    with pytest.warns(InputWarning, match="constant in mains"):
        assert len(fit(rows, ignore=["shift"]).components) == 1 + len(COLUMNS)
    with pytest.raises(InputError, match="no column 'shif' to ignore; did you mean 'shift'"):
        fit(rows, ignore=["shif"])
    with pytest.raises(InputError, match="too short"):
        fit(HEALTHY[:20])


def test_a_column_that_repeats_another_or_drifts_raises_nothing():
    def extended(rows):
        return [
            r | {"twin": r["flow"], "sum": r["flow"] + r["power"], "hours": (r["time"] + 1) / 3600}
            for r in rows
        ]

    with pytest.warns(InputWarning, match="drifts in hours"):
        model = fit(extended(HEALTHY))
    assert list(Monitor(model).run(extended(cooling.generated(2000, 5)))) == []


def test_the_commands(tms_command, write):
    run = pd.DataFrame(cooling.injected(LATER, "flow", "offset", 100, 8))
    run["bad"] = run.time.between(20, 29) | (run.time >= 100)
    write("healthy.csv", pd.DataFrame(HEALTHY).to_csv(index=False))
    write("run.csv", run.to_csv(index=False))
    fitted = tms_command("fit", "healthy.csv")
    assert "flow_error: 9" in fitted.stderr
    write("plant.yaml", fitted.stdout)
    arguments = "score", "plant.yaml", "run.csv", "--skip", 10, "--labels"
    result = json.loads(tms_command(*arguments, "bad", "--json").stdout)
    missed, found = result.pop("stretches")
    hits = 60 - found["delay"]
    assert 55 <= hits < 60 and found["alarms"] == 1
    assert (missed["start"], missed["end"], missed["delay"], missed["alarms"]) == (20, 29, None, 0)
    f1 = pytest.approx(2 * hits / (70 + hits))
    assert result == {"faulty": 70, "found": hits, "healthy": 80, "false_alarms": 0, "f1": f1}
    wrong = tms_command(*arguments, "good")
    assert wrong.returncode == 2 and "no labels in a column 'good'" in wrong.stderr


@needs_data
@pytest.mark.filterwarnings("ignore::tms.InputWarning")
def test_the_public_plants():
    faulty, healthy = fitting.tennessee([5, 19])
    assert faulty.found > 0.94 * faulty.faulty and healthy.false_alarms <= healthy.healthy / 100
    assert all(len(each.alarms) <= 3 for each in faulty.stretches)
    skab = fitting.skab()
    assert skab.f1 >= 0.8 and skab.false_alarms <= 0.15 * skab.healthy
