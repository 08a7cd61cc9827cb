from itertools import product

import pytest

from benchmarks.data import DATA
from data import needs_data
from texts import DXC
from tms import InputError, InputWarning
from tms.models import load, load_observations
from tms.models.theory import Theory
from tms.solvers import Diagnoser

FUNCTIONS = {
    "AND": all,
    "NAND": lambda bits: not all(bits),
    "OR": any,
    "nor": lambda bits: not any(bits),
    "XOR": lambda bits: sum(bits) % 2,
    "NXOR": lambda bits: 1 - sum(bits) % 2,
}
CASES = [(kind, count, f) for kind, f in FUNCTIONS.items() for count in (1, 2, 3, 6)] + [
    ("NOT", 1, lambda bits: not bits[0]),
    ("BUFF", 1, lambda bits: bits[0]),
    ("MUX", 3, lambda bits: bits[1 + bits[0]]),
]
TABLES = [
    (0x2, 2),
    (0x1, 1),
    (0xD8, 3),
    (0x0, 2),
    (0xF, 2),
    (0x6996, 4),
    (0x8123_4567_89AB_CDE0, 6),
]
CASES += [
    (f"LUT {t:#x} ", n, lambda bits, t=t: t >> sum(bit << i for i, bit in enumerate(bits)) & 1)
    for t, n in TABLES
]


@pytest.mark.parametrize(("kind", "count", "function"), CASES)
def test_gates_compute_their_functions(write, kind, count, function):
    names = [str(i) for i in range(count)]
    text = f"# mux: first when 0\nOUTPUT(y)\ny = {kind}({', '.join(names)})\n"
    text += "".join(f"input({n})\n" for n in names)
    theory = Theory(load(write("g.bench", text)))
    engine = theory.engine()
    for bits in product((0, 1), repeat=count):
        inputs = {name: ("false", "true")[bit] for name, bit in zip(names, bits, strict=True)}
        with engine.context(assume=[theory.modes["y"]["ok"], *theory.assignment(inputs)]):
            assert engine.value("y = true") == bool(function(bits))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("y = NAN(a, a)", ":2: unknown gate 'NAN'; did you mean 'NAND'"),
        ("y = LUT 0x12 (a, a)", ":2: the table of 'y' has more rows"),
        ("y = LUT(a, a)", ":2: expected"),
        ("y = DFF(a, a)", ":2: a DFF cannot have 2 inputs"),
        ("a = DFF(y)", ":2: the signal 'a' is driven twice"),
        ("y = NOT(a)\ny = NOT(a)", ":3: the signal 'y' is driven twice"),
        ("y = NOT(a, a)", ":2: .* cannot have 2 inputs"),
        ("y = AND(a, y)", ":2: .* loop"),
        ("y = AND(a,", ":2: expected"),
    ],
)
def test_bad_netlists(write, body, message):
    with pytest.raises(InputError, match=message):
        load(write("bad.bench", f"INPUT(a)\n{body}\n"))


def outputs(model, **inputs):
    """The signals that a healthy netlist makes true."""
    theory = Theory(model)
    engine = theory.engine()
    engine.assume(*(modes["ok"] for modes in theory.modes.values()))
    engine.assume(
        *theory.assignment({name: ("false", "true")[bit] for name, bit in inputs.items()})
    )
    return {name for name in model.domains if engine.value(f"{name} = true")} - set(inputs)


def test_the_order_of_a_mux_is_said_chosen_or_abcs(write):
    body = "INPUT(s)\nINPUT(a)\nINPUT(b)\ny = MUX(s, a, b)\n"
    with pytest.warns(InputWarning, match=r":4: .* a when s is 0\. .*# mux: first when 1"):
        assert outputs(load(write("m.bench", body)), s=0, a=1, b=0) == {"y"}
    for head in ("# mux: first when 1\n", '# Benchmark "m" written by ABC on Monday\n'):
        model = load(write("m.bench", head + body))
        assert (outputs(model, s=1, a=1, b=0), outputs(model, s=0, a=1, b=0)) == ({"y"}, set())


def test_what_abc_writes_and_a_constant_is_no_suspect(write):
    text = "INPUT(a)\nOUTPUT(y)\nOUTPUT(k)\nq = DFFRSE( y, gnd, gnd, gnd, gnd )\nk = vdd\n"
    model = load(write("m.bench", text + "n = LUT 0x2 ( a, q )\ny = LUT 0x20 ( n, gnd, vdd )\n"))
    assert (list(model.observables), list(model.components)) == (["a", "q", "y", "k"], ["n", "y"])
    assert outputs(model, a=1, q=0) == {"n", "y", "k", "vdd"}
    found = Diagnoser(model).minimum({"a": 1, "q": 0, "y": 0})
    assert sorted(name for each in found for name in each.faults) == ["n", "y"]
    assert Diagnoser(model).minimum({"k": 0}) == []


def test_a_table_propagates_from_the_inputs_that_decide_it(write):
    model = load(write("m.bench", "INPUT(a)\nINPUT(b)\nINPUT(c)\ny = LUT 0xfe (a, b, c)\n"))
    assert outputs(model, b=1) == {"y"}


def test_an_undriven_net_is_an_input(write):
    with pytest.warns(InputWarning, match=":2: nothing drives 'b'"):
        model = load(write("m.bench", "INPUT(a)\ny = AND(a, b)\n"))
    assert Diagnoser(model).minimum({"a": 1, "y": 0})[0].faults == {}


def test_flip_flops_are_cut(write):
    model = load(write("s.bench", "INPUT(a)\nq = DFF(d)\nd = AND(a, q)\n"))
    assert (list(model.observables), list(model.components)) == (["a", "q", "d"], ["d"])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("o.json", '{"a": true,\n\t"y": 0}'),
        ("o.yaml", "a: True\ny: false\nz:\n"),
        ("o.yaml", "observations:\n- {a: 1, y: FALSE}\n"),
        ("o.jsonl", '\n{"a": "true", "y": false}\n'),
        ("o.csv", "Bench log\n\nstep;A;y;z\n;;;\n1;TRUE;0.0;\n"),
        ("o.txt", "a\ty\r\n1\t0\r\n".encode("utf-16")),
        ("o.scn", "sensors @0 { a = false };\r\nsensors @9 { a = true, y = false };\r\n"),
    ],
)
def test_forms_of_one_observation(write, name, content):
    model = load(write("m.bench", "INPUT(a)\nz = NOT(a)\ny = NOT(z)\n"))
    assert load_observations(write(name, content), model) == [{"a": "true", "y": "false"}]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("o.json", '{"a": true,\n"yy": 0}', ":2: there is no variable 'yy'; did you mean 'y'"),
        ("o.json", '{"a": true,\n"y": ', ":2: not JSON.*cut off"),
        ("o.json", '{"a": true, "a": false}', ":1: the key 'a' is repeated"),
        ("o.yaml", "a: true\ny: maybe\n", ":2: y has no value 'maybe'"),
        ("o.yaml", "", ":1: the file holds no observation"),
        ("o.csv", "a,y\n1\n", ":2: the header has 2 columns"),
        ("o.csv", "a,x\n1,1\n", ":1: unknown column 'x'"),
        ("o.scn", "sensors @0 { a = true };\nsensors @1 { a = tr", ":2: .*cut off"),
    ],
)
def test_bad_observations(write, name, content, message):
    model = load(write("m.bench", "INPUT(a)\ny = NOT(a)\n"))
    with pytest.raises(InputError, match=message):
        load_observations(write(name, content), model)


@needs_data
@pytest.mark.parametrize(
    ("file", "gates"),
    [("iscas85/c432.bench", 160), ("iscas89/s27.bench", 10), ("dxc/models/c432.xml", 160)],
)
def test_public_netlists(file, gates):
    assert len(load(DATA / file).components) == gates


def test_a_dxc_circuit(write):
    assert load(write("m.xml", DXC)).netlist.gates[0][:4] == ("g", "not", "y", ("a",))
    with pytest.raises(InputError, match=r":4: 'g' has the unknown type 'latch'"):
        load(write("m.xml", DXC.replace("inverter", "latch")))
    with pytest.raises(InputError, match=r":4: the pin 'g.i2' is not connected"):
        load(write("m.xml", DXC.replace("inverter", "and2")))
    with pytest.raises(InputError, match=r"the pin 'g.i2' is none that its gate has"):
        pin = "<component><name>g.i2</name><componentType>wire</componentType></component>"
        link = "<connection><c1>g.i2</c1><c2>a</c2></connection>"
        load(write("m.xml", DXC.replace("</system>", f"{pin}{link}</system>")))
