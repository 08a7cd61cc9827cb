import json
import re
from functools import cache

import pytest

from benchmarks.data import DATA, HAS_DATA
from data import needs_data
from texts import L2, SCRIPT, XMPL
from tms import InputError, InputWarning
from tms.models import load, load_scenario
from tms.solvers import Estimator

X34 = "livingstone2/examples/pitex_1_04/mainPropulsionSystem.xmpl"
TESTS = "livingstone2/regress/tests"
ANSWERS = (DATA / "livingstone-answers.jsonl").read_text().splitlines() if HAS_DATA else []
REFUSED = {  # written for other models, or with an editor's mark in them
    "intermit2.scr": 2,
    "nominal_scenario.scr": 200,
    "solenoidStuckOpen.scr": 2,
    "vmplTestScenario.scr": 20,
}


@cache
def model_at(path):
    return load(DATA / path)


def beliefs(model_path, script):
    model = model_at(model_path)
    estimator = Estimator(model, routes="best", likelihood="consistency")
    return list(estimator.run(load_scenario(DATA / script, model)))


@needs_data
@pytest.mark.parametrize(
    "line", ANSWERS, ids=lambda line: json.loads(line)["script"].split("/")[-1]
)
def test_the_best_faults_are_among_livingstones(line):
    answer = json.loads(line)
    found = beliefs(answer["model"], answer["script"])
    for check in answer["checks"]:
        faults = sorted(f"{name}={mode}" for _, name, mode in found[check["fc"]][0].faults)
        assert faults in map(sorted, check["best"]), check["fc"]


@needs_data
def test_every_x34_script_runs_or_is_refused_at_a_line():
    refused = {}
    for script in sorted((DATA / X34).with_name("scenarios").glob("*.scr")):
        try:
            checks = sum(line.split()[:1] == ["fc"] for line in script.read_text().splitlines())
            assert len(beliefs(X34, script)) == checks
        except InputError as error:
            refused[script.name] = error.line
    assert refused == REFUSED


@needs_data
def test_the_regression_scripts():
    assert beliefs(f"{TESTS}/cb/cb.l2s", f"{TESTS}/cb/cb.l2s.scr")[1][0].faults[0][1:] == (
        "49",
        "2",
    )
    for script in ("dt1.scr", "dt2.scr"):
        assert beliefs(f"{TESTS}/cb/cb.xmpl", f"{TESTS}/cb/{script}")[-1][0].faults
    found = beliefs(f"{TESTS}/misc/AngleSensor.l2", f"{TESTS}/misc/AngleSensor.scr")
    commanded = "low OK high OK limit low high low limit high limit OK"
    assert " ".join(belief[0].modes["test"] for belief in found) == commanded


@pytest.mark.parametrize(("name", "text"), [("m.xmpl", XMPL), ("m.l2", L2)], ids=["xmpl", "l2"])
def test_both_formats_and_a_script(write, name, text):
    model = load(write(name, text))
    assert model.components["t.lamp"].faults == {"blown": 0.01}
    first, second, third = Estimator(model).run(load_scenario(write("s.scr", SCRIPT), model))
    assert [state.faults for state in first] == [[], [(0, "t.lamp", "blown")]]
    assert (second.step, second[0].modes) == (1, {"t.lamp": "blown"})
    assert (third.step, third[0].modes) == (1, {"t.lamp": "on"})


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.xmpl", XMPL.replace("light=lit", "light=lot"), r":10: .* 'lot'; did you mean 'lit'"),
        ("m.xmpl", XMPL.replace('"0.005"', '"often"'), r":9: unknown probability"),
        ("m.xmpl", XMPL[:300], "cut off"),
        ("m.l2", L2[:-4], "cut off"),
        (
            "m.l2",
            L2.replace("t.lamp 4 0", "t.lamp 9 0"),
            r":24: there is no proposition with the id 9",
        ),
    ],
    ids=range(5),
)
def test_bad_models(write, name, text, message):
    with pytest.raises(InputError, match=message):
        load(write(name, text))


def test_synonyms_and_words_that_only_print(write):
    model = load(write("m.l2", L2))
    expected = load_scenario(write("s.scr", SCRIPT), model)
    words = [("find-candidates", "full-progress", "exit"), ("ff", "min-progress", "QUIT")]
    words += [(find, "progress", "bye") for find in ("find-fresh", "prune-search", "ps")]
    for find, progress, end in words:
        text = SCRIPT.replace("fc", find).replace("progress", progress)
        text += f"values\noldest-time\nltms-stats\nexplain 1\n{end}\nanything\n"
        assert load_scenario(write("s.scr", text), model) == expected


def test_a_script_loses_no_command(write):
    model = load(write("m.l2", L2))
    with pytest.raises(InputError, match=":2: Livingstone's command 'restart' is not supported"):
        load_scenario(write("s.scr", "fc\nrestart\n"), model)
    for line in ("fc; progress", "fc progress"):
        with pytest.warns(InputWarning, match=":1: .* is not (read|carried out)"):
            assert len(load_scenario(write("s.scr", line), model)) == 1


def l2_sections():
    titles = r"(?m)^(?=(?:dbg_\w+|propositions|background|modes|commands|observed|initial)$)"
    return {part.split()[0]: part.rstrip() + "\n" for part in re.split(titles, L2)[1:]}


def test_l2_sections_stand_in_any_order_and_some_can_be_left_out(write):
    whole, sections = load(write("m.l2", L2)), l2_sections()
    assert load(write("m.l2", "L211\n" + "".join(reversed(sections.values())))) == whole
    for name in ("modes", "commands", "observed"):
        assert load(write("m.l2", "L211\n" + "".join({**sections, name: ""}.values()))) == whole
    model = load(write("m.l2", "L211\n" + "".join({**sections, "initial": ""}.values())))
    assert list(model.components["t.lamp"].initial) == ["off", "on", "blown"]


@pytest.mark.parametrize(
    ("name", "text"),
    [("m.l2", L2.replace("up 2 0", "up 2 *")), ("m.xmpl", XMPL.replace('from="off"', 'from="*"'))],
    ids=["l2", "xmpl"],
)
def test_a_nominal_transition_from_any_mode(write, name, text):
    lamp = load(write(name, text)).components["t.lamp"]
    assert [(each.source, each.target) for each in lamp.transitions] == [
        ("off", "on"),
        ("blown", "on"),
    ]
    assert lamp.faults == {"blown": 0.01}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.xmpl", "<mplModel><class/></mplModel>", "the mplModel dialect of XMPL"),
        ("m.xmpl", "<xmpl><mplModel/></xmpl>", "the mplModel dialect of XMPL"),
        ("m.jmpl", "class Valve {}", "this is JMPL"),
        ("m.smpl", "(defcomponent valve)", "this is SMPL"),
        ("m.hrn", "<mplHarness/>", "a Livingstone harness"),
        ("m.xml", "<svg/>", "<svg> is neither"),
        ("m.l2", L2.replace("background\n2", "background\n1"), ":29: expected a section's title"),
        ("m.l2", L2 + " 1", "expected 2 fields"),
        ("m.l2", L2 + "\nmodes\n2", "'modes' is repeated"),
    ],
    ids=range(9),
)
def test_what_is_not_read_is_named(write, name, text, message):
    with pytest.raises(InputError, match=message):
        load(write(name, text))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</ci:component>", "<ci:fact/></ci:component>", ":12: <fact> in <component> is not read"),
        ('from="*"', 'from="on"', ":9: this failure can happen in any mode"),
        ("</mplInit>", '<assign eq="t.lamp.mode=on"/></mplInit>', "replaces an earlier initial"),
    ],
)
def test_what_is_passed_over_is_warned_of(write, old, new, message):
    with pytest.warns(InputWarning, match=message):
        load(write("m.xmpl", XMPL.replace(old, new)))
