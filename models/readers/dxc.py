"""Circuits and scenarios of the DXC diagnosis competition."""

from __future__ import annotations

import re

from tms import InputError
from tms.errors import brief
from tms.files import warn

from ..model import Gate, ModelError, Netlist
from ..netlist import ordered
from .documents import Table, Text
from .markup import Element

_GATE_TYPE = re.compile(r"(and|nand|or|nor|xor|xnor)(\d{1,5})|(inverter)|buffer")
_SENSORS = re.compile(r"sensors\s*@\s*[\d.]+\s*\{([^{}]*)\}", re.IGNORECASE)
_KEYWORDS = ("sensors", "faultinjection", "ambiguitygroup", "normalizationfactor")


def read_circuit(root: Element) -> Netlist:
    systems = list(root.descendants("system"))
    if len(systems) != 1:
        raise root.error(f"expected one <system>, and there are {len(systems)}")
    parts: dict[str, Element] = {}
    for element in systems[0].descendants("component"):
        if parts.setdefault(element.field("name"), element) is not element:
            raise element.error(f"there are two components named {element.field('name')!r}")
    kinds = {name: element.field("componenttype").lower() for name, element in parts.items()}
    nets: dict[str, str] = {}  # by pin
    for connection in systems[0].descendants("connection"):
        pin, net = connection.field("c1"), connection.field("c2")
        if kinds.get(pin) != "wire":
            pin, net = net, pin
        if kinds.get(pin) != "wire" or kinds.get(net) not in ("port", "probe"):
            raise connection.error(f"cannot connect {net!r} and {pin!r}: expected a pin and a net")
        if nets.setdefault(pin, net) != net:
            raise connection.error(f"the pin {pin!r} is connected twice")
    gates = [
        _gate(name, kind, parts[name], nets)
        for name, kind in kinds.items()
        if kind not in ("wire", "port", "probe")
    ]
    for pin in sorted(nets.keys() - {pin for gate in gates for pin in _pins(gate, nets)}):
        if kinds.get(pin.rpartition(".")[0], "port") not in ("wire", "port", "probe"):
            raise parts[pin].error(f"the pin {pin!r} is none that its gate has")
    if not gates:
        raise ModelError("the circuit has no gates", root.file, root.line)
    driven = {gate.output for gate in gates}
    ports = [name for name, kind in kinds.items() if kind == "port"]
    inputs = dict.fromkeys(port for port in ports if port not in driven)
    outputs = tuple(port for port in ports if port in driven)
    return Netlist(tuple(inputs), outputs, ordered(gates, inputs, root.file))


def _pins(gate: Gate, nets: dict[str, str]) -> list[str]:
    return [f"{gate.name}.o", *_input_pins(gate.name, len(gate.inputs), nets)]


def _input_pins(name: str, count: int, nets: dict[str, str]) -> list[str]:
    if count == 1 and f"{name}.i" in nets:
        return [f"{name}.i"]
    return [f"{name}.i{i + 1}" for i in range(count)]


def _gate(name: str, kind: str, element: Element, nets: dict[str, str]) -> Gate:
    match = _GATE_TYPE.fullmatch(kind)
    if not match:
        raise element.error(f"{name!r} has the unknown type {brief(kind)}")
    pins = _input_pins(name, int(match[2] or 1), nets)
    for pin in [f"{name}.o", *pins]:
        if pin not in nets:
            raise element.error(f"the pin {pin!r} is not connected")
    function = match[1] or ("not" if match[3] else "buf")
    return Gate(name, function, nets[f"{name}.o"], tuple(nets[pin] for pin in pins), element.line)


def read_sensors(text: str, file: str) -> Table:
    """The last `sensors` statement. The statements that give the answer are passed over."""
    *statements, rest = re.sub(r"(?m)(//|#).*$", "", text).split(";")
    last = None
    line = 1
    for statement in statements:
        start = line + statement.count("\n", 0, len(statement) - len(statement.lstrip()))
        line += statement.count("\n")
        statement = statement.strip()
        if statement.lower().startswith("sensors"):
            last = statement, start
        elif statement.lower().startswith("command"):
            warn("a circuit takes no commands, so this one is not read", file, start)
        elif statement and not statement.lower().startswith(_KEYWORDS):
            raise InputError(f"unknown statement {brief(statement)}", file, start)
    if rest.strip():
        line += rest.rstrip().count("\n")
        raise InputError("the last statement has no closing ';': is the file cut off?", file, line)
    if last is None:
        raise InputError("there is no 'sensors' statement", file, 1)
    statement, line = last
    if not (match := _SENSORS.fullmatch(statement)):
        raise InputError("expected 'sensors @time { name = value, ... }'", file, line)
    readings = Table(line)
    for item in filter(str.strip, match[1].split(",")):
        name, equals, value = map(str.strip, item.partition("="))
        if not equals or name in readings:
            raise InputError(f"expected one 'name = value', not {brief(item.strip())}", file, line)
        readings[Text(name, line)] = Text(value, line)
    return readings
