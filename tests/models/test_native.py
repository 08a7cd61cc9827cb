import json

import pytest

from texts import FUEL, KINDS
from tms import InputError, InputWarning
from tms.models import (
    Step,
    example,
    example_files,
    from_dict,
    load,
    load_observations,
    load_scenario,
)
from tms.models.scenarios import stream_scenario
from tms.solvers import Estimator, check_model


def test_kinds_ports_and_an_uncertain_start(write):
    model = load(write("relays.yaml", KINDS))
    assert (model.name, model.observables) == ("relays", {"lamp": ("off", "on")})
    assert set(model.variables) == {"first.in", "first.out", "first.coil", "second.coil"}
    estimator = Estimator(model)
    assert estimator.belief.marginals()["first"] == pytest.approx({"open": 0.25, "closed": 0.75})
    assert estimator.step({"press": "yes"}, {"lamp": "off"})[0].faults == [(1, "second", "burnt")]


def test_yaml_json_and_python_agree(write):
    description = {
        "name": "m",
        "observables": {"n": [0, 1, 2], "b": [False, True]},
        "components": {
            "c": {"modes": {"ok": "n = 1 or b = True", "bad": None}, "faults": {"bad": 0.5}}
        },
    }
    text = json.dumps(description, indent="\t")
    assert from_dict(description) == load(write("m.json", text)) == load(write("m.yaml", text))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", ":2: this itms reads format version 1"),
        ("observables:", "observable:", ":6: .*did you mean 'observables'"),
        ("[zero, some]", "[zero, zero]", ":7: meter has the value 'zero' twice"),
        ("[zero, some]", "flow", ":7: unknown type 'flow'"),
        ("  inlet: [", "  meter: [", ":9: the name 'meter' is declared twice"),
        ("initial: shut", "initial: shot", ":12: unknown mode 'shot'; did you mean 'shut'"),
        ("initial: shut", "initial: {shut: 0.5}", ":12: .*add up to 1"),
        ("meter = inlet", "metre = inlet", ":14: unknown variable 'metre'; did you mean 'meter'"),
        ("meter = inlet", "meter = (inlet", ":14: cannot read the formula"),
        ("meter = inlet", "meter = cmd", ":14: meter and cmd have no value in common"),
        ("meter = inlet", "meter", ":14: meter is not Boolean"),
        ("stuck: meter", "shut: meter", ":16: the key 'shut' is repeated"),
        ("cmd = open}", "cmd = opne}", ":19: 'opne' is neither .*did you mean 'open'"),
        ("to: opened, ", "", ":19: a transition needs"),
        ("0.01", "1.5", ":21: '1.5' is not a probability"),
        ("0.01", ".nan", ":21: '.nan' is not a probability"),
        ("0.0001}", "0.0001", ":22: not YAML"),
    ],
)
def test_mistakes_get_file_line_and_cause(write, old, new, message):
    with pytest.raises(InputError, match=r"m\.yaml" + message):
        load(write("m.yaml", FUEL.replace(old, new, 1)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "shut: meter = zero",
            "shut: inlet = zero",
            ":11: the mode shut of valve is never consistent",
        ),
        (
            "{from: opened, to: shut, when: cmd = close}",
            "{from: shut, to: stuck}",
            ":20: the guards",
        ),
        (
            "cmd = close",
            "cmd = close and cmd = open",
            ":20: valve can never go from opened to shut",
        ),
        ("0.01, unknown: 0.0001", "0.7, unknown: 0.7", ":11: the fault probabilities of valve add"),
        (", unknown: 0.0001", "", ":11: nothing can enter the mode unknown of valve"),
        ("unknown: 0.0001", "unknown: 0", ":11: nothing can enter the mode unknown"),
        ("to: opened", "to: shut", ":11: nothing can enter the mode opened"),
        ("inlet = some", "inlet != inlet", ": the constraints can never hold"),
    ],
)
def test_check_finds_what_cannot_be_meant(write, old, new, message):
    [problem] = check_model(load(write("m.yaml", FUEL.replace(old, new, 1))))
    assert "m.yaml" + message in str(problem)


@pytest.mark.parametrize("name", example_files())
def test_the_examples_pass_the_check(name):
    assert check_model(example(name)) == []


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.csv", "cmd,meter\nopen,some\n,zero\n"),
        (
            "s.yaml",
            "steps:\n- {commands: {cmd: open}, observations: {meter: some}}\n- meter: zero\n",
        ),
        ("s.json", '[{"cmd": "open", "meter": "some"}, {"cmd": null, "meter": "zero"}]'),
        ("s.jsonl", '{"cmd": "open", "meter": "some"}\n\n{"observations": {"meter": "zero"}}\n'),
    ],
)
def test_forms_of_one_scenario(write, name, text):
    model = example("fuel-line")
    expected = [Step({"cmd": "open"}, {"meter": "some"}), Step({}, {"meter": "zero"})]
    assert load_scenario(write(name, text), model) == expected
    assert list(stream_scenario(text.splitlines(keepends=True), model, "pipe")) == expected


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.csv", "Timestamp,cmd,meter,#operator\n09:00,open,some,a\u2028b\n09:01,,zero,c\n"),
        ("s.yaml", "- cmd:\u00a0open\n  meter:\u00a0some\n- meter: zero\n"),
        ("s.json", '[{"cmd": "open", "meter": "some"}, {"cmd": "", "meter": "zero"}]'),
    ],
)
def test_what_people_add_to_a_scenario_changes_nothing(write, name, text):
    expected = [Step({"cmd": "open"}, {"meter": "some"}), Step({}, {"meter": "zero"})]
    assert load_scenario(write(name, text), example("fuel-line")) == expected


def test_a_row_of_units_is_no_step(write):
    path = write("s.csv", "time,cmd,meter\nseconds,,\n0,,\n1,open,\n")
    with pytest.warns(InputWarning, match=r"s\.csv:2: .* units"):
        assert load_scenario(path, example("fuel-line")) == [
            Step({}, {}),
            Step({"cmd": "open"}, {}),
        ]


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "#NAME?"])
def test_a_spreadsheet_error_is_no_comment(write, cell):
    steps = load_scenario(write("s.csv", f"meter,cmd\n{cell},open\nzero,\n"), example("fuel-line"))
    assert [(s.commands, s.observations) for s in steps] == [
        ({"cmd": "open"}, {}),
        ({}, {"meter": "zero"}),
    ]


def test_numbers_and_gaps_from_a_data_frame(write):
    model = example("polybox")
    path = write("o.csv", "a;b;c\n3,00E+00;2.000;0E+00\n")
    assert load_observations(path, model) == [{"a": "3", "b": "2", "c": "0"}]
    belief = Estimator(example("fuel-line")).step(observations={"meter": float("nan")})
    assert belief[0].modes == {"valve": "shut"}


WARM = "observables: {warm: bool}\ncomponents:\n  heater:\n    modes:\n      ok: %s\n"


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("!warm", "tag '!warm' is not supported: to negate a formula, write 'not'"),
        ("! warm", "tag '!' is not supported: .* 'not'"),
        ("!(warm)", "write 'not'"),
        ("[warm, !warm ]", "write 'not'"),
        ("!all [warm]", "tag '!all'"),
        ("!!binary d2FybQ==", "tag '!!binary' is not supported$"),
        ("!!set {warm}", "tag '!!set'"),
        ("&warm", "&warm is a YAML anchor"),
        ("{<<: warm}", "<< takes a mapping"),
    ],
)
def test_yaml_erases_no_constraint(write, value, message):
    with pytest.raises(InputError, match=rf"m\.yaml:5: .*{message}"):
        load(write("m.yaml", WARM % value))


def test_standard_tags_are_honoured(write):
    assert load(write("m.yaml", WARM % "!!seq [!!str warm]")) == load(
        write("m.yaml", WARM % "warm")
    )


def test_several_mappings_merge_and_the_first_wins(write):
    text = "- &a {cmd: open}\n- &b {cmd: close, meter: some}\n- <<: [*a, *b]\n"
    steps = load_scenario(write("s.yaml", text), example("fuel-line"))
    assert steps[2] == Step({"cmd": "open"}, {"meter": "some"})


@pytest.mark.parametrize(
    ("domain", "values"),
    [
        ("[0..9]", list("0123456789")),
        ("-1 .. 1", ["-1", "0", "1"]),
        ("[0..9, 10..19]", ["0..9", "10..19"]),
    ],
)
def test_a_range_alone_is_its_numbers(write, domain, values):
    model = load(write("m.yaml", f"variables: {{v: {domain}}}\n" + WARM % ""))
    assert list(model.variables["v"]) == values


@pytest.mark.parametrize("domain", ["[0-9]", "[1...5]", "[low high]", "[a; b]", "[0..3, 7]"])
def test_one_value_that_looks_like_several_is_warned_of(write, domain):
    with pytest.warns(InputWarning, match=r"m\.yaml:1: .* is one value of v"):
        load(write("m.yaml", f"variables: {{v: {domain}}}\n" + WARM % ""))


@pytest.mark.parametrize("domain", ["[9..0]", "[0..999999999999]"])
def test_a_range_has_the_limits_of_a_list(write, domain):
    with pytest.raises(InputError, match=r"m\.yaml:1: .* 1 to 10,000 values"):
        load(write("m.yaml", f"variables: {{v: {domain}}}\n" + WARM % ""))
