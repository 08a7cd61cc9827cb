"""Plants in which faults matter only together, at any size.

A *part* passes its input on until it dies, after which its output is false.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from random import Random
from typing import Any

import numpy as np

from benchmarks.judge.counting import CountedPlant, Readings, counted, in_series
from benchmarks.judge.exact import Marginals

Parts = dict[str, Any]


def _names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i}" for i in range(count)]


def _line(names: list[str], source: str, rate: float) -> Parts:
    """Each part has the output `name_out`."""
    inputs = [f"({source})", *(f"{name}_out" for name in names)]
    return {
        name: {
            "modes": {"ok": f"{name}_out <-> {fed}", "dead": f"not {name}_out"},
            "faults": {"dead": rate},
        }
        for name, fed in zip(names, inputs, strict=False)
    }


def _apart(names: list[str], rate: float) -> Parts:
    return {name: _line([name], "true", rate)[name] for name in names}


def _described(parts: Parts, shown: dict[str, str], **more: Any) -> dict[str, Any]:
    return {
        "observables": dict.fromkeys(shown, "bool"),
        "variables": {f"{name}_out": "bool" for name in parts},
        "components": parts,
        "constraints": [f"{name} <-> ({formula})" for name, formula in shown.items()],
    } | more


def _outputs(names: list[str]) -> str:
    return ", ".join(f"{name}_out" for name in names)


def tapped_line(size: int, rate: float) -> CountedPlant:
    """Read in the middle and at the end."""
    near, far = _names("near", size // 2), _names("far", size // 2)
    shown = {"middle": f"{near[-1]}_out", "end": f"{far[-1]}_out"}
    return CountedPlant(
        _described(_line(near + far, "true", rate), shown),
        [in_series(near, rate), in_series(far, rate)],
        lambda _, a, b: {"middle": a == 0, "end": a + b == 0},
    )


def masked_alarm(size: int, rate: float) -> CountedPlant:
    """An empty tank sounds an alarm, through a line of this size."""
    wire = _names("wire", size)
    parts = _line(["tank"], "true", rate) | _line(["pipe"], "tank_out", rate / 10)
    shown = {"pressure": "pipe_out", "alarm": f"{wire[-1]}_out"}
    return CountedPlant(
        _described(parts | _line(wire, "not tank_out", rate), shown),
        [counted(["tank"], rate), counted(["pipe"], rate / 10), in_series(wire, rate)],
        lambda _, tank, pipe, cut: {"pressure": tank + pipe == 0, "alarm": (tank > 0) & (cut == 0)},
    )


def vote(size: int, rate: float, spare: int = 5) -> CountedPlant:
    names = _names("part", size)
    shown = {"good": f"at_least({size - spare}, {_outputs(names)})"}
    described = _described(_apart(names, rate), shown)
    return CountedPlant(described, [counted(names, rate)], lambda _, dead: {"good": dead <= spare})


def ammeter(size: int, rate: float) -> CountedPlant:
    names = _names("part", size)
    rules = [
        f"amps = {k} -> at_least({k}, {_outputs(names)}) and at_most({k}, {_outputs(names)})"
        for k in range(size + 1)
    ]
    more = {"observables": {"amps": list(range(size + 1))}, "constraints": rules}
    described = _described(_apart(names, rate), {}, **more)
    return CountedPlant(described, [counted(names, rate)], lambda _, dead: {"amps": size - dead})


def voting_guard(size: int, rate: float, start: float = 0.0) -> CountedPlant:
    """A unit trips once three channels are dead."""
    names = _names("channel", size)
    initial = {"ok": 1 - start, "dead": start}
    channel = {"modes": {"ok": None, "dead": None}, "initial": initial, "faults": {"dead": rate}}
    when = f"at_least(3, {', '.join(f'{name} = dead' for name in names)})"
    unit = {
        "modes": {"armed": "not unit_out", "tripped": "unit_out"},
        "transitions": [{"from": "armed", "to": "tripped", "when": when}],
    }
    return CountedPlant(
        _described(dict.fromkeys(names, channel) | {"unit": unit}, {"trip": "unit_out"}),
        [counted(names, rate, start)],
        lambda mode, _: {"trip": mode == 1},
        machine="unit",
        trips=lambda dead: dead >= 3,
    )


def standby(size: int, rate: float) -> CountedPlant:
    """A diesel starts once both feeders are dead, which nobody reads."""
    a, b = _names("a", size // 2), _names("b", size // 2)
    when = f"not {a[-1]}_out and not {b[-1]}_out"
    diesel = {
        "modes": {"standby": "not diesel_out", "running": "diesel_out", "spurious": "diesel_out"},
        "transitions": [{"from": "standby", "to": "running", "when": when}],
        "faults": {"spurious": rate / 100},
    }
    parts = _line(a, "true", rate) | _line(b, "true", rate) | {"diesel": diesel}
    return CountedPlant(
        _described(parts, {"turning": "diesel_out"}),
        [in_series(a, rate), in_series(b, rate)],
        lambda mode, *_: {"turning": mode > 0},
        machine="diesel",
        trips=lambda a, b: (a > 0) & (b > 0),
    )


def cross_strapped(size: int, rate: float) -> CountedPlant:
    """Strings a and b feed c and d, and each other's through a strap."""
    a, b, c, d = strings = [_names(each, size // 4) for each in "abcd"]
    parts = _line(a, "true", rate) | _line(b, "true", rate)
    parts |= _line(["strap"], f"{a[-1]}_out or {b[-1]}_out", rate)
    parts |= _line(c, f"{a[-1]}_out or strap_out", rate)
    parts |= _line(d, f"{b[-1]}_out or strap_out", rate)

    def shows(_: Any, a: Any, b: Any, c: Any, d: Any, strap: Any) -> Readings:
        across = (strap == 0) & (a * b == 0)
        return {"c": ((a == 0) | across) & (c == 0), "d": ((b == 0) | across) & (d == 0)}

    described = _described(parts, {"c": f"{c[-1]}_out", "d": f"{d[-1]}_out"})
    return CountedPlant(described, [in_series(each, rate) for each in [*strings, ["strap"]]], shows)


def unknown_switches(size: int, rate: float) -> CountedPlant:
    """Each is as likely open, which is dead here, as closed."""
    names = _names("switch", size)
    parts = _line(names, "true", rate)
    for part in parts.values():
        part |= {"initial": {"ok": 0.5, "dead": 0.5}} | ({} if rate else {"faults": {}})
    described = _described(parts, {"lit": f"{names[-1]}_out"})
    return CountedPlant(described, [in_series(names, rate, 0.5)], lambda _, n: {"lit": n == 0})


class Cascade:
    """A unit trips by itself, or a step after the one before it. Only the last one is read.

    The steps at which they trip are a Markov chain along the line, which transfer matrices sum.
    """

    def __init__(self, size: int, rate: float) -> None:
        self._names, self._rate, self._step = _names("unit", size), rate, 0
        self._earliest, self._latest = 1, math.inf  # at which the last unit can have tripped
        parts = _apart(self._names, rate)
        for before, name in zip(self._names, self._names[1:], strict=False):
            parts[name]["transitions"] = [{"from": "ok", "to": "dead", "when": f"not {before}_out"}]
        self.described = _described(parts, {"up": f"{self._names[-1]}_out"})

    def step(self, readings: Readings) -> Marginals:
        now = self._step = self._step + 1
        if readings.get("up"):
            self._earliest = now + 1
        elif "up" in readings:
            self._latest = min(self._latest, now)
        times = np.arange(1, now + 2)  # the last stands for "not yet"
        lasting = (1 - self._rate) ** (times - 1)
        own = np.append(lasting[:-1] * self._rate, lasting[-1])
        pushed = np.minimum(times, now)  # the place of the step after each
        forward, backward = [own], [1.0 * ((self._earliest <= times) & (times <= self._latest))]
        for _ in self._names[1:]:
            arriving = np.bincount(pushed, forward[-1], now + 1)
            later = np.append(np.cumsum(arriving[::-1])[::-1][1:], 0)
            forward.append(arriving * lasting + later * own)
            sooner = np.append(0, np.cumsum(own * backward[-1])[:-1])
            backward.append((sooner + lasting * backward[-1])[pushed])
        up = [a[-1] * b[-1] / (a @ b) for a, b in zip(forward, backward[::-1], strict=True)]
        return {name: {"ok": p, "dead": 1 - p} for name, p in zip(self._names, up, strict=True)}

    def run(self, steps: int, rng: Random) -> Iterator[Readings]:
        up = [True] * len(self._names)
        for _ in range(steps):
            up = [
                a and b and rng.random() >= self._rate
                for a, b in zip(up, [True, *up], strict=False)
            ]
            yield {"up": up[-1]} if rng.random() < 2 / 3 else {}


KINDS: dict[str, Any] = {
    "tapped line": tapped_line,
    "masked alarm": masked_alarm,
    "vote": vote,
    "ammeter": lambda size, rate: ammeter(min(size, 50), rate),
    "voting guard": voting_guard,
    "standby": standby,
    "cross-strapped": cross_strapped,
    "unknown switches": unknown_switches,
    "cascade": Cascade,
}


def trial(kind: str, size: int, steps: int, seed: int) -> tuple[Any, Iterator[tuple[Any, ...]]]:
    """A model, and each step's commands, readings and exact marginals. About eight parts die."""
    plant = KINDS[kind](size, 8 / size / steps)
    run = list(plant.run(steps, Random(seed)))
    return plant.described, (({}, readings, plant.step(readings)) for readings in run)
