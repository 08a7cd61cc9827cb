"""Small files of each format, for the readers' tests and as the fuzzer's seeds."""

from tms.models import example_files

FUEL = example_files()["fuel-line"][0].read_text()
KINDS = """
types: {state: [off, on]}
commands: {press: [no, yes]}
observables: {lamp: state}
kinds:
  relay:
    ports: {in: state, out: state}
    variables: {coil: bool}
    modes: {open: [out = off, not coil], closed: out = in and coil, burnt: out = off}
    transitions: [{from: "*", to: closed, when: press = yes and mode != burnt}]
    faults: {burnt: 1e-3}
components:
  first: {kind: relay, initial: {open: 0.25, closed: 0.75}}
  second: {kind: relay, ports: {in: first.out, out: lamp}, faults: {burnt: 0.01}}
constraints: {mains: first.in = on}
"""
XMPL = """<xmpl><componentinstance name="t">
<ci:attributetype name="cmd" members="on noCommand"/>
<ci:attributetype name="light" members="lit dark"/>
<ci:attributetype name="modes" members="off on blown"/>
<ci:component type="lamp" name="t.lamp"><ci:statevector vars="mode"/>
<ci:attribute type="cmd" name="cmd"/><ci:attribute type="light" name="light"/>
<ci:attribute type="modes" name="mode"/>
<ci:transition from="off" to="on"><ci:clause><ci:term>!cmd=on</ci:term></ci:clause></ci:transition>
<ci:transition from="*" to="blown" probability="0.005"/>
<ci:clause><ci:term>!mode=on</ci:term><ci:term>light=lit</ci:term></ci:clause>
<ci:clause><ci:term>mode=on</ci:term><ci:term>light=dark</ci:term></ci:clause>
</ci:component></componentinstance>
<mplHarness><cmd name="t.lamp.cmd"/><obs name="t.lamp.light"/></mplHarness>
<mplInit><assign eq="t.lamp.mode=off"/></mplInit></xmpl>"""
L2 = """L211|dbg_enums|3|2 cmd noCommand on|2 light lit dark|3 modes off on blown
|dbg_variables|3|0 t.lamp.cmd|1 t.lamp.light|2 t.lamp.mode|propositions|3 2 0 0|1 0|1 1|2 1|0 1|2 1
|dbg_clauses|3|t.lamp 3|t.lamp 4 0|t.lamp 2 1|background|2|1|2|dbg_transitions|1|1|up 2 0 1 0
|blow 2 * 2 2|modes|2|commands|0|observed|1|initial|1|2 0""".replace("|", "\n")
SCRIPT = """scenario s t
assign t.lamp.light = dark // persists
fc
;;;;
progress t.lamp.cmd=on
fc
assign t.lamp.light=unknown
times t.lamp.mode
fc
"""


def dxc_circuit():
    kinds = {"a": "port", "y": "port", "g": "inverter", "g.i1": "wire", "g.o": "wire"}
    part = "<component><name>{}</name><componentType>{}</componentType></component>\n"
    link = "<connection><c1>{}</c1><c2>{}</c2></connection>\n"
    body = "".join(part.format(*kind) for kind in kinds.items())
    links = link.format("g.i1", "a") + link.format("y", "g.o")
    return f"<catalog><system>\n{body}{links}</system></catalog>"


DXC = dxc_circuit()

TIMED = """\
signals: {gap: "abs(a - 2 * b)"}
observables: {x: {signal: gap, values: [lo, mid, hi], thresholds: [1, 2], persist: 1}}
components:
  c:
    modes: {cold: x < hi, warm: "x in [mid, hi]", worn: x = lo}
    transitions: [{from: cold, to: warm, after: 3}]
    faults: {worn: {mtbf: 99, from: warm, intermittent: true}}
"""
