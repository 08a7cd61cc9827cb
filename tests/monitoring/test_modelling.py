"""What a modeller needs for a monitor, and that `check_model` finds all that it refuses."""

import pickle

import pytest

from tms.models import ModelError, from_dict, load
from tms.solvers import Monitor, NoStateError, check_model


def numbers(signal, rows, names="x"):
    """After each row, with the monitor stored and opened in between."""
    part = {"modes": {"ok": None}}
    gauge = {"signal": signal, "thresholds": 0}
    monitor = Monitor(from_dict({"observables": {"s": gauge}, "components": {"c": part}}))
    for time, *cells in rows:
        monitor.update(time, dict(zip(names, cells, strict=False)))
        monitor = pickle.loads(pickle.dumps(monitor))
        yield monitor.signals["s"]


SQUARES = [(2 * n, n * n) for n in range(5)]


@pytest.mark.parametrize(
    ("signal", "rows", "wanted"),
    [
        ("lag(x, 4)", SQUARES, [None, None, 0, 1, 4]),
        ("x - lag(2 * x, 3)", SQUARES, [None, None, 4, 7, 8]),
        ("lag(lag(x, 2), 2)", SQUARES, [None, None, 0, 1, 4]),
        ("rate(x)", SQUARES, [None, 0.5, 1.5, 2.5, 3.5]),
        ("rate(x)", [(0, 0), (300, 600), (600, 600), (900, 0)], [None, 2, 0, -2]),
        ("rate(x)", [(0, 0), (1, 5), (100,)], [None, 5, 0]),
        ("rate(x, 4)", SQUARES, [None, None, 1, 2, 3]),
        ("rate(rate(x))", SQUARES, [None, None, 0.5, 0.5, 0.5]),
        ("if(x > 0, 4 / x, -1)", SQUARES[:3], [-1, 4, 1]),
        ("if(x = 1 or x >= 9 and x != 16, 1, 0)", SQUARES, [0, 1, 0, 1, 0]),
        ("if(x < 1, 7, order)", SQUARES[:2], [7, None]),
        ("if(order == 1, 7, x)", SQUARES[:1], [None]),
    ],
)
def test_functions(signal, rows, wanted):
    assert list(numbers(signal, rows)) == wanted


@pytest.mark.parametrize(
    ("signal", "cause"),
    [
        ("lag(x)", "plain number of seconds"),
        ("lag(x, y)", "plain number of seconds"),
        ("lag(x, 0)", "above 0"),
        ("x + rate(3)", "not a constant"),
        ("if(x, 1)", "a condition and two numbers"),
        ("1 < x < 2", "goes wrong"),
    ],
)
def test_a_bad_function(signal, cause):
    with pytest.raises(ModelError, match=cause):
        list(numbers(signal, []))


KINDS = """\
commands: {go: [none, on]}
signals: {ambient: outside, spread: a.rise - b.rise}
observables: {apart: {signal: abs(spread), thresholds: 1000}}
kinds:
  probe:
    ports: [reading, switch]
    signals: {rise: reading - ambient - offset}
    observables:
      hot: {signal: rise, thresholds: 50, settle: {switch: 2}}
      volts: {thresholds: 4}
      linked: bool
    modes: {ok: not hot and volts and linked, bad: }
    faults: {bad: 1e-6}
components:
  a: {kind: probe, ports: {reading: T101, switch: go}}
  b: {kind: probe, ports: {reading: T102, switch: go}}
"""


def test_a_sensor_is_described_once(write):
    monitor = Monitor(load(write("m.yaml", KINDS)))
    own = {
        f"{n}.{key}": cell
        for n in "ab"
        for key, cell in [("offset", 1), ("volts", 5), ("linked", 1)]
    }
    assert monitor.update(0, {"outside": 20, "T101": 30, "T102": 25} | own) == []
    assert monitor.signals == {"apart": 5, "a.hot": 9, "a.volts": 5, "b.hot": 4, "b.volts": 5}
    [event] = monitor.update(100, {"T102": 90})
    assert str(event).endswith("b = bad (100%); expected b.hot = false, but read true")
    assert monitor.model.gauges["b.hot"].settle == {"go": 2}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ambient: outside", "ambient: a.rise", "in a circle"),
        ("T101, switch: go", "T101, switch: gone", "unknown variable 'gone'"),
        ("T101, switch: go", "T101, switch: apart", "unknown command"),
    ],
)
def test_a_bad_kind(write, old, new, cause):
    with pytest.raises(ModelError, match=rf"m\.yaml:\d+: .*{cause}"):
        load(write("m.yaml", KINDS.replace(old, new)))


DOOR = "observables:\n  door: bool\n  rpm: {signal: rpm * door, thresholds: 1}\n"
PART = "components:\n  fan: {modes: {ok: %s, off: %s}, initial: %s, faults: {off: 0.1}}\n"


@pytest.mark.parametrize(
    "text",
    [
        DOOR + PART % ("rpm", "", "ok"),
        "commands: {go: [no, yes]}\nsignals: {s: go + 1}\n" + PART % ("", "", "ok"),
        "observables: {rpm: bool}\n" + PART % ("rpm and not rpm", "", "ok"),
        "constraints: ['false']\n" + PART % ("", "", "ok"),
        "variables: {v: bool}\n"
        + PART % ("v", "v", "{ok: 0.5, off: 0.5}")
        + "  x: {modes: {a: not v, b: not v, c: }, initial: {a: 0.5, b: 0.5}, faults: {c: 0.1}}",
    ],
    ids=range(5),
)
def test_check_and_the_monitor_give_the_same_line_and_cause(write, text):
    model = load(write("m.yaml", text))
    with pytest.raises(ModelError) as refusal:
        Monitor(model)
    assert str(refusal.value) in map(str, check_model(model))
    assert isinstance(refusal.value, NoStateError) == ("named values" not in str(refusal.value))


def test_included_files_must_agree_on_the_period(write):
    part = "period: %s\ncomponents: {%s: {modes: {ok: , worn: }, faults: {worn: %s}}}\n"
    write("fan.yaml", part % (60, "fan", "1e-6"))
    write("lamp.yaml", part % (0.1, "lamp", "{mtbf: 1e6}"))
    with pytest.raises(
        ModelError, match=r"lamp\.yaml has the period '0.1', but .*fan\.yaml has '60'"
    ):
        load(write("m.yaml", "include: [fan.yaml, lamp.yaml]"))
    with pytest.raises(ModelError, match="a model has only one"):
        load(write("m.yaml", "include: fan.yaml\nperiod: 1"))
    assert load(write("m.yaml", "include: [fan.yaml, lamp.yaml]\nperiod: 60.0")).period == 60


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        ("variables: {count: [0..10^9]}", "is no range"),
        ("variables: {count: [0..1e3]}", "is no range"),
        ("variables: {count: [0.5..2.5]}", "is no range"),
        ("period: 1e-320", "period must be at least"),
        ("clear_after: [5, 1]", "least, most"),
        ("log: {zone: Mars/Base}", "there is no zone"),
        ("log: {time_format: dmy}", "the time format is"),
        ("log: {held: maybe}", "true or false"),
        ("commands: {go: {values: [no, yes], silent: 3}}", "cannot have 'silent'"),
    ],
)
def test_what_cannot_be_meant_is_refused_at_its_line(fan, top, cause):
    with pytest.raises(ModelError, match=rf"fan\.yaml:5: .*{cause}"):
        fan(top=top)


def test_the_limit_on_counting_is_for_the_whole_model():
    names = [f"v{i}" for i in range(2000)]
    kind = {
        "variables": dict.fromkeys(names, "bool"),
        "modes": {"ok": f"at_most(1000, {', '.join(names)})"},
    }
    parts = {f"c{i}": {"kind": "big"} for i in range(100)}
    with pytest.raises(ModelError, match="counts of a model are limited to 1,000,000"):
        from_dict({"kinds": {"big": kind}, "components": parts})
