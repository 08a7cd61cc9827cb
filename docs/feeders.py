"""A power plant of any size: feeders under branch breakers on one supply. It is an illustration."""

from tms.models import from_dict

THROUGH, OFF = "out <-> in", "not out"
PORTS = {"in": "bool", "out": "bool"}
KINDS = {
    "breaker": {
        "ports": PORTS,
        "modes": {"ok": THROUGH, "tripped": OFF},
        "faults": {"tripped": 1e-5},
    },
    "relay": {
        "ports": {**PORTS, "cmd": ["none", "close", "open"]},
        "modes": {"closed": THROUGH, "open": OFF, "stuck": OFF},
        "transitions": [
            {"from": "open", "to": "closed", "when": "cmd = close"},
            {"from": "closed", "to": "open", "when": "cmd = open"},
        ],
        "faults": {"stuck": 2e-5},
    },
    "load": {"ports": PORTS, "modes": {"ok": THROUGH, "burnt": OFF}, "faults": {"burnt": 3e-5}},
    "sensor": {"ports": PORTS, "modes": {"ok": THROUGH, "wild": None}, "faults": {"wild": 1e-6}},
}


def feeders(count, per_branch=25):
    """Feeder i has `breaker{i}`, `relay{i}`, `load{i}` and `sensor{i}`, `cmd{i}` and `lit{i}`."""
    parts = {"supply": {"modes": {"ok": "bus", "dead": "not bus"}, "faults": {"dead": 1e-6}}}
    for i in range(count):
        branch = f"branch{i // per_branch}"
        parts[branch] = {"kind": "breaker", "ports": {"in": "bus"}}
        parts[f"breaker{i}"] = {"kind": "breaker", "ports": {"in": f"{branch}.out"}}
        parts[f"relay{i}"] = {"kind": "relay", "ports": {"in": f"breaker{i}.out", "cmd": f"cmd{i}"}}
        parts[f"load{i}"] = {"kind": "load", "ports": {"in": f"relay{i}.out"}}
        parts[f"sensor{i}"] = {"kind": "sensor", "ports": {"in": f"load{i}.out", "out": f"lit{i}"}}
    return from_dict(
        {
            "commands": {f"cmd{i}": ["none", "close", "open"] for i in range(count)},
            "observables": {f"lit{i}": "bool" for i in range(count)},
            "variables": {"bus": "bool"},
            "kinds": KINDS,
            "components": parts,
        }
    )
