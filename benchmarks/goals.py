"""Goals that a person reaches at a glance, on plants of any size. The plants are illustrations."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from tms.models import Model, from_dict
from tms.solvers import Estimator


class Query(NamedTuple):
    model: Model
    goal: str
    arguments: dict[str, Any]
    cost: float  # of the right plan
    steps: int


def _move(source: str, target: str, when: str) -> dict[str, str]:
    return {"from": source, "to": target, "when": when}


def oven(wait: int, horizon: int) -> Query:
    moves = [
        _move("off", "heating", "cmd = start"),
        {"from": "heating", "to": "hot", "after": wait},
    ]
    part = {"modes": dict.fromkeys(["off", "heating", "hot"]), "transitions": moves}
    model = from_dict({"commands": {"cmd": ["none", "start"]}, "components": {"oven": part}})
    return Query(model, "oven = hot", {"horizon": horizon}, 1, wait + 1)


def valves(count: int) -> Model:
    parts = {
        f"valve{i}": {
            "modes": {
                "shut": f"not flow{i}",
                "open": f"flow{i}",
                "stuck_shut": f"not flow{i}",
                "stuck_open": f"flow{i}",
            },
            "transitions": [
                _move("shut", "open", f"cmd{i} = open"),
                _move("open", "shut", f"cmd{i} = close"),
            ],
            "faults": {"stuck_shut": 0.01, "stuck_open": 0.01},
        }
        for i in range(count)
    }
    commands = {f"cmd{i}": ["none", "open", "close"] for i in range(count)}
    flows = {f"flow{i}": "bool" for i in range(count)}
    return from_dict({"commands": commands, "observables": flows, "components": parts})


def doubted_valves(count: int, k: int) -> Query:
    belief = Estimator(model := valves(count), k=k).step({}, {})
    return Query(model, " and ".join(model.observables), {"state": belief}, count, 1)


def half_the_valves(count: int) -> Query:
    flows = ", ".join((model := valves(count)).observables)
    return Query(model, f"at_least({count // 2}, {flows})", {}, count // 2, 1)


def relays(guards: list[str], commands: dict[str, list[str]]) -> tuple[Model, str]:
    """Each closes under its guard. The goal is that all are closed."""
    parts = {
        f"relay{i}": {
            "modes": {"open": None, "closed": None},
            "transitions": [_move("open", "closed", guard)],
        }
        for i, guard in enumerate(guards)
    }
    goal = " and ".join(f"{name} = closed" for name in parts)
    return from_dict({"commands": commands, "components": parts}), goal


def bus(count: int) -> Query:
    words = [f"close{i}" for i in range(count)]
    plant = relays([f"bus = {word}" for word in words], {"bus": ["none", *words]})
    return Query(*plant, {"horizon": count}, count, count)


def tree(count: int) -> Query:
    """Each relay needs power from its parent."""
    guards = [
        f"cmd{i} = close" + f" and relay{(i - 1) // 2} = closed" * (i > 0) for i in range(count)
    ]
    plant = relays(guards, {f"cmd{i}": ["none", "close"] for i in range(count)})
    return Query(*plant, {"horizon": 20}, count, count.bit_length())


def dial(last: int) -> Query:
    moves = [_move(f"p{i}", f"p{i + 1}", "turn = up") for i in range(last)]
    moves += [_move(f"p{i + 1}", f"p{i}", "turn = down") for i in range(last)]
    part = {"modes": {f"p{i}": None for i in range(last + 1)}, "transitions": moves}
    model = from_dict({"commands": {"turn": ["none", "up", "down"]}, "components": {"dial": part}})
    return Query(model, f"dial = p{last}", {"horizon": last + 10}, last, last)


FAMILIES: dict[str, tuple[int, Callable[[int], Query]]] = {
    "A wait of 5, in a horizon of n": (5_000, lambda n: oven(5, n)),
    "A wait of n": (300, lambda n: oven(n, n + 10)),
    "n valves that may be stuck, from about 2n states": (
        24,
        lambda n: doubted_valves(n, 2 * n + 2),
    ),
    "n relays on one bus": (12, bus),
    "A dial of n positions": (20, dial),
    "Any half of n valves": (14, half_the_valves),
    "A tree of n relays, each fed by its parent": (60, tree),
}
