"""Missing values and rows are taken in one way, from files and from libraries."""

import io
import json
import math
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tms import InputError, InputWarning
from tms.models import (
    ReadingError,
    Step,
    example,
    example_files,
    from_dict,
    load_observations,
    load_scenario,
)
from tms.solvers import Diagnoser, Estimator

FUEL = example("fuel-line")
LOG = "time,cmd,meter\n0,open,some\n1,,\n2,close,some\n"
STEPS = [
    Step({"cmd": "open"}, {"meter": "some"}),
    Step(),
    Step({"cmd": "close"}, {"meter": "some"}),
]
GAPS = [None, math.nan, np.float32("nan"), np.float16("nan"), Decimal("nan"), pd.NA, pd.NaT]
GAPS += [np.ma.masked, "", " ", "NaN", "nan", "NA", "N/A", "<NA>", "NULL"]


@pytest.mark.parametrize("gap", GAPS, ids=repr)
def test_a_gap_is_a_missing_reading(write, gap):
    assert Estimator(FUEL).step({"cmd": gap}, {"meter": gap}) == Estimator(FUEL).step()
    assert [each.faults for each in Diagnoser(FUEL).minimum({"meter": gap})] == [{}]
    if isinstance(gap, str):
        assert load_scenario(write("s.csv", f"cmd,meter\nopen,{gap}\n"), FUEL) == [
            Step({"cmd": "open"})
        ]


def test_unless_the_variable_has_that_value(write):
    model = from_dict(
        {"observables": {"region": ["EU", "NA"]}, "components": {"c": {"modes": {"a": None}}}}
    )
    path = write("o.csv", "region\nNA\nna\nNaN\n")
    assert load_observations(path, model) == [{"region": "NA"}, {"region": "NA"}, {}]


@pytest.mark.parametrize("dtype", [None, "string", "category"])
def test_frames_series_and_mappings_are_steps(dtype):
    frame = pd.read_csv(io.StringIO(LOG), dtype=dtype)
    expected = list(Estimator(FUEL).run(STEPS))
    forms = [
        frame,
        frame.to_dict("records"),
        frame.itertuples(),
        (row for _, row in frame.iterrows()),
    ]
    forms.append([{"commands": step.commands, "observations": step.observations} for step in STEPS])
    assert all(list(Estimator(FUEL).run(form)) == expected for form in forms)
    estimator = Estimator(FUEL)
    assert [estimator.step(row[["cmd"]], row[["meter"]]) for _, row in frame.iterrows()] == expected


def test_frames_and_series_are_observations():
    model, path = example("polybox"), example_files()["polybox"][1]
    diagnoser, frame = Diagnoser(model), pd.read_csv(path).assign(time=0.5)
    expected = diagnoser.minimum(load_observations(path, model))
    assert diagnoser.minimum(frame) == diagnoser.minimum(frame.iloc[0]) == expected
    assert diagnoser.diagnose_many(frame) == [expected] and len(expected) == 2


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"cmd": "open"}, "put this one in a list"),
        ([3], "expected a mapping"),
        ([{"metre": "some"}], "did you mean 'meter'"),
        ([{"meter": "some", "readings": {"meter": "zero"}}], "meter is given twice"),
        (pd.DataFrame([["some", "zero"]], columns=["meter", "meter"]), "'meter' is repeated"),
    ],
    ids=range(5),
)
def test_bad_rows_are_refused(rows, message):
    with pytest.raises(ReadingError, match=message):
        list(Estimator(FUEL).run(rows))


UNTIDY = {
    "s.csv": "cmd,meter,spare\nopen,some,1\nope\n,,2\n,lots,3\nclose,some,4\n",
    "s.jsonl": '{"cmd": "open", "meter": "some", "spare": 1}\n{"cmd": "ope\n{"spare": 2}\n'
    '{"meter": "lots"}\n{"cmd": "close", "meter": "some"}\n',
}


@pytest.mark.parametrize("name", UNTIDY)
def test_spare_columns_and_bad_lines_can_be_passed_over(write, tms_command, name):
    path = write(name, UNTIDY[name])
    with pytest.raises(InputError, match="spare"):
        load_scenario(path, FUEL)
    with pytest.warns(InputWarning, match="passed over") as caught:
        assert load_scenario(path, FUEL, lenient=True) == STEPS
    assert len(caught) == 3
    model = example_files()["fuel-line"][0]
    run = tms_command("estimate", model, "-", "--json", "--lenient", stdin=UNTIDY[name] + "\0\0x\n")
    assert [json.loads(line)["step"] for line in run.stdout.splitlines()] == [1, 2, 3]
    assert run.returncode == 0 and run.stderr.count("passed over") == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cmd,,meter\nopen,zero,some\n", ":2: column 2 has no title"),
        (
            'cmd,meter,note\nopen,some,"3 pipe\nclose,zero,"\n',
            ":2: a quoted cell runs on to line 3",
        ),
    ],
    ids=range(2),
)
def test_no_cell_is_lost_in_silence(write, text, message):
    with pytest.warns(InputWarning, match=message):
        assert load_scenario(write("s.csv", text), FUEL) == STEPS[:1]


@pytest.mark.parametrize("text", ["", "cmd,meter\n"])
def test_a_stream_without_a_step_is_an_error(tms_command, text):
    run = tms_command("estimate", example_files()["fuel-line"][0], "-", stdin=text)
    assert (run.returncode, run.stderr) == (2, "tms: <stdin>:1: the file holds no step\n")
