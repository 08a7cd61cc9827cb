"""Families of blocks. Each takes a prefix for its names, and a function that draws a fault rate."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import product
from random import Random
from typing import Any

from benchmarks.judge.exact import Block, ExactFilter, Marginals, Modes, Plant

Rate = Callable[[], float]
Part = dict[str, Any]
_EITHER = [False, True]


def _conductor(source: str, out: str, fault: float) -> Part:
    return {"modes": {"ok": f"{out} <-> {source}", "cut": f"not {out}"}, "faults": {"cut": fault}}


def _relay(source: str, out: str, command: str, rate: Rate) -> Part:
    through = f"{out} <-> {source}"
    return {
        "modes": {
            "open": f"not {out}",
            "closed": through,
            "welded": through,
            "stuck": f"not {out}",
        },
        "transitions": [
            {"from": "open", "to": "closed", "when": f"{command} = close"},
            {"from": "closed", "to": "open", "when": f"{command} = open"},
        ],
        "faults": {"welded": rate(), "stuck": rate()},
    }


def _switched(mode: str, command: str | None) -> str:
    return {("open", "close"): "closed", ("closed", "open"): "open"}.get((mode, command), mode)


def _sensor(source: str, out: str, fault: float) -> Part:
    return {"modes": {"ok": f"{out} <-> {source}", "wild": None}, "faults": {"wild": fault}}


def series(p: str, rate: Rate, rng: Random) -> Block:
    """A breaker, a relay and a load that one sensor cannot tell apart."""

    def worlds(m: Modes, power: bool) -> list[tuple[bool, ...]]:
        lit = power and m[p + "breaker"] == m[p + "load"] == "ok"
        lit = lit and m[p + "relay"] in ("closed", "welded")
        return [(value,) for value in ([lit] if m[p + "sensor"] == "ok" else _EITHER)]

    parts = {
        p + "breaker": _conductor("power", p + "a", rate()),
        p + "relay": _relay(p + "a", p + "b", p + "cmd", rate),
        p + "load": _conductor(p + "b", p + "c", rate()),
        p + "sensor": _sensor(p + "c", p + "lit", rate()),
    }
    return Block(
        parts,
        [p + "lit"],
        worlds,
        lambda m, _, c: {p + "relay": _switched(m[p + "relay"], c.get(p + "cmd"))},
        {p + "cmd": ["none", "close", "open"]},
        [p + each for each in "abc"],
    )


def gated(p: str, rate: Rate, rng: Random) -> Block:
    """Two latches that move only with power and a hidden driver. A bad lamp can read the same."""
    driver = {"modes": {"up": None, "down": None}, "faults": {"down": rate()}}
    parts: dict[str, Part] = {p + "driver": driver}
    for i in "12":
        driven = f" and {p}driver = up and power"
        parts[p + "latch" + i] = {
            "modes": {"open": f"not {p}on{i}", "closed": f"{p}on{i}"},
            "transitions": [
                {"from": "open", "to": "closed", "when": f"{p}cmd{i} = close" + driven},
                {"from": "closed", "to": "open", "when": f"{p}cmd{i} = open" + driven},
            ],
            "faults": {},
        }
        parts[p + "lamp" + i] = _conductor(p + "on" + i, p + "lit" + i, rate())

    def worlds(m: Modes, power: bool) -> list[tuple[bool, ...]]:
        return [tuple((m[p + "latch" + i], m[p + "lamp" + i]) == ("closed", "ok") for i in "12")]

    def nominal(m: Modes, power: bool, c: Modes) -> Modes:
        moving = "12" if power and m[p + "driver"] == "up" else ""
        return {
            p + "latch" + i: _switched(m[p + "latch" + i], c.get(p + "cmd" + i)) for i in moving
        }

    commands = {p + "cmd" + i: ["none", "close", "open"] for i in "12"}
    return Block(parts, [p + "lit1", p + "lit2"], worlds, nominal, commands, [p + "on1", p + "on2"])


def healing(p: str, rate: Rate, rng: Random) -> Block:
    """A fuse, a breaker that a command resets, and two sensors whose glitches last one step."""
    parts = {
        p + "fuse": _conductor("power", p + "a", rate()),
        p + "breaker": _conductor(p + "a", p + "b", 3 * rate()),
    }
    parts[p + "breaker"]["transitions"] = [{"from": "cut", "to": "ok", "when": f"{p}cmd = reset"}]
    for i in "12":
        parts[p + "sensor" + i] = _sensor(p + "b", p + "lit" + i, 5 * rate())
        parts[p + "sensor" + i]["transitions"] = [{"from": "wild", "to": "ok"}]

    def worlds(m: Modes, power: bool) -> list[tuple[bool, ...]]:
        lit = power and m[p + "fuse"] == m[p + "breaker"] == "ok"
        return list(product(*([lit] if m[p + "sensor" + i] == "ok" else _EITHER for i in "12")))

    def nominal(m: Modes, power: bool, c: Modes) -> Modes:
        healed = ["sensor1", "sensor2", *["breaker"] * (p + "cmd" in c)]
        return {p + name: "ok" for name in healed}

    commands = {p + "cmd": ["none", "reset"]}
    return Block(parts, [p + "lit1", p + "lit2"], worlds, nominal, commands, [p + "a", p + "b"])


def tree(p: str, rate: Rate, rng: Random) -> Block:
    """A relay feeds two breakers, and each of those three loads that are read."""
    parts = {p + "main": _relay("power", p + "bus", p + "cmd", rate)}
    leaves = [i + j for i in "12" for j in "abc"]
    for i in "12":
        parts[p + "branch" + i] = _conductor(p + "bus", p + "bus" + i, rate())
    for leaf in leaves:
        parts[p + "load" + leaf] = _conductor(p + "bus" + leaf[0], p + "lit" + leaf, rate())

    def worlds(m: Modes, power: bool) -> list[tuple[bool, ...]]:
        fed = power and m[p + "main"] in ("closed", "welded")
        return [tuple(fed and m[p + "branch" + x[0]] == m[p + "load" + x] == "ok" for x in leaves)]

    return Block(
        parts,
        [p + "lit" + leaf for leaf in leaves],
        worlds,
        lambda m, _, c: {p + "main": _switched(m[p + "main"], c.get(p + "cmd"))},
        {p + "cmd": ["none", "close", "open"]},
        [p + "bus", p + "bus1", p + "bus2"],
    )


def redundant(p: str, rate: Rate, rng: Random) -> Block:
    """Three paths in parallel. Only one of them has a sensor of its own."""
    parts = {p + "path" + i: _conductor("power", p + i, 5 * rate()) for i in "abc"}
    parts[p + "lamp"] = _conductor(f"({p}a or {p}b or {p}c)", p + "lit", rate())
    parts[p + "sensor"] = _sensor(p + "a", p + "first", rate())

    def worlds(m: Modes, power: bool) -> list[tuple[bool, ...]]:
        fed = [power and m[p + "path" + i] == "ok" for i in "abc"]
        firsts = fed[:1] if m[p + "sensor"] == "ok" else _EITHER
        return [(any(fed) and m[p + "lamp"] == "ok", first) for first in firsts]

    return Block(parts, [p + "lit", p + "first"], worlds, variables=[p + i for i in "abc"])


def coupled(p: str, rate: Rate, rng: Random) -> Block:
    """Eight gates wired at random behind a relay, each of which can fail in two ways."""
    signals, gates = [p + "s0", "power"], []
    parts = {p + "relay": _relay("power", p + "s0", p + "cmd", rate)}
    for i in range(1, 9):
        out, (a, b) = f"{p}s{i}", [signals[0], rng.choice(signals[1:])]
        word, fault = rng.choice(["and", "or", "<->"]), rng.choice(["low", "high", "wild"])
        modes = {"ok": f"{out} <-> not ({a} {word} {b})", "dead": f"not {out}"}
        modes[fault] = {"low": f"{out} <-> {a}", "high": out, "wild": None}[fault]
        parts[f"{p}gate{i}"] = {"modes": modes, "faults": {"dead": rate(), fault: rate()}}
        gates.append((f"{p}gate{i}", out, a, word, b))
        signals.insert(0, out)
    sensors = [f"{p}s{i}" for i in (8, 3, 6)]

    def worlds(m: Modes, power: bool) -> list[tuple[bool, ...]]:
        found = [{"power": power, p + "s0": power and m[p + "relay"] in ("closed", "welded")}]
        for name, out, a, word, b in gates:
            for world in list(found):
                healthy = not {"and": min, "or": max, "<->": bool.__eq__}[word](world[a], world[b])
                world[out] = {"ok": healthy, "low": world[a], "high": True}.get(m[name], False)
                found += [{**world, out: True}] * (m[name] == "wild")
        return sorted({tuple(world[name] for name in sensors) for world in found})

    return Block(
        parts,
        sensors,
        worlds,
        lambda m, _, c: {p + "relay": _switched(m[p + "relay"], c.get(p + "cmd"))},
        {p + "cmd": ["none", "close", "open"]},
        [name for name in signals if name not in [*sensors, "power"]],
    )


# By family: its blocks, the share of readings left out, and whether the supply has a sensor.
FAMILIES = {
    "series": ([series], 0.0, True),
    "gated": ([gated], 0.3, True),
    "healing": ([healing], 0.2, True),
    "often unread": ([series, gated, healing], 0.9, True),
    "trees": ([tree], 0.5, True),
    "redundant": ([redundant], 0.5, True),
    "coupled": ([coupled], 0.3, False),
    "doubtful supply": ([series, healing], 0.8, False),
}


def plant(family: str, components: int, seed: int) -> Plant:
    """Fault rates span a factor of ten, around 3e-3, 1e-3 or 3e-4 by the seed."""
    rng = Random(seed)
    kinds, unread, has_volts = FAMILIES[family]
    blocks: list[Block] = []

    def rate() -> float:
        return 10 ** -(2 + seed % 3 / 2 + rng.random())

    while True:
        block = kinds[len(blocks) % len(kinds)](f"b{len(blocks)}_", rate, rng)
        size = 1 + sum(len(each.components) for each in [*blocks, block])
        if blocks and (size > components or family == "coupled"):
            return Plant(blocks, rate(), has_volts, unread)
        blocks.append(block)


def trial(judged: Plant, steps: int, seed: int) -> Iterator[tuple[Modes, Any, Marginals]]:
    """Each step's commands, readings and exact marginals. In every other run the supply dies."""
    exact = ExactFilter(judged)
    dies_at = 0.6 * steps // 1 if seed % 2 else math.inf
    for commands, readings in judged.run(steps, Random(seed), dies_at):
        exact.step(commands, readings)
        yield commands, readings, exact.marginals()


def errors(believed: Marginals, exact: Marginals) -> list[float]:
    """For each component, of the mode that is furthest off."""
    return [
        max(abs(believed[name].get(mode, 0) - chance) for mode, chance in modes.items())
        for name, modes in exact.items()
    ]
