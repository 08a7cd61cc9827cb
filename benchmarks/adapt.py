"""Logs for the example `adapt-lite`: NASA's recordings, generated ones, and injected faults.

`python -m benchmarks.adapt` prints the generated log that ships with the example.
"""

from __future__ import annotations

import csv
import math
import sys
from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import NamedTuple

from benchmarks.data import DATA

Row = dict[str, float]
# NASA's labels: the part, and from when.
RECORDINGS = {
    "1127_014f": ("E281", 35),
    "1127_020f": ("IT240", 90),
    "1127_041f": ("ST516", 170),
    "1151": ("AC483", 30),
}
# By column: its level, its noise, its resolution, and its samples a second.
_SENSORS = {
    "E240": (23.3, 0.04, 0.0146, 10),
    "E242": (23.22, 0.04, 0.0146, 10),
    "E265": (120.44, 0.03, 0.073, 2),
    "E281": (22.75, 0.08, 0.0146, 2),
    "IT240": (17.2, 0.022, 0.0156, 10),
    "IT267": (2.36, 0.011, 0.0039, 2),
    "IT281": (2.35, 0.011, 0.0039, 2),
    "ST516": (890, 20, 60, 2),
    "TE228": (74.6, 0.02, 0.029, 1),
    "ESH244A": (1, 0, 1, 10),
    "ISH236": (1, 0, 1, 10),
}
_AC483, _FAN = 1.3, 1.06  # amperes: a guess at their shares of IT267


class Fault(NamedTuple):
    """`change` alters a full row of true values, given the seconds since the fault began."""

    kind: str
    parts: tuple[str, ...]  # the faulty one, then those that no sensor can tell from it
    change: Callable[[Row, float], None]


def recording(name: str) -> list[Row]:
    with open(DATA / "adapt" / f"{name}.csv") as file:
        return [{k: float(v) for k, v in row.items() if v} for row in csv.DictReader(file)]


def generated(seconds: int, seed: int) -> Iterator[Row]:
    """A healthy plant at the testbed's rates."""
    rng = Random(seed)
    for tick in range(10 * seconds):
        row = {"time": tick / 10}
        for name, (level, noise, step, rate) in _SENSORS.items():
            if tick % (10 // rate) == 0:
                row[name] = round(round(rng.gauss(level, noise) / step) * step, 4)
        yield row


def resampled(rows: list[Row], rate: float) -> list[Row]:
    """As a logger that writes the latest value of every column, so many times a second."""
    logged, latest, place = [], {}, 0
    for tick in range(int(rows[-1]["time"] * rate) + 1):
        while place < len(rows) and rows[place]["time"] <= tick / rate:
            latest, place = latest | rows[place], place + 1
        logged.append(latest | {"time": tick / rate})
    return logged


def injected(rows: Iterable[Row], fault: Fault, start: float) -> Iterator[Row]:
    latest: Row = {}
    frozen: Row = {}
    for row in rows:
        latest |= row
        changed = dict(latest)
        if row["time"] < start:
            frozen = changed
        elif fault.kind == "sensor stuck":
            changed[fault.parts[0]] = frozen[fault.parts[0]]
        else:
            fault.change(changed, row["time"] - start)
        yield {name: changed[name] for name in row}


def _draw(row: Row, ac: float = 0.0, dc: float = 0.0) -> None:
    """So many amperes more, on either side. The battery sags under them."""
    more = dc + 136 * ac / row["E240"]
    row["IT267"] += ac
    row["IT281"] += dc
    row["IT240"] += more
    for name, ohms in [("E240", 0.02), ("E242", 0.024), ("E281", 0.04)]:
        row[name] -= ohms * more


def _turn(row: Row, age: float, ac: float, share: float) -> None:
    """The fan's current changes at once, and its speed within some seconds."""
    _draw(row, ac)
    row["ST516"] = 60 * round(row["ST516"] * (share + (1 - share) * math.exp(-age / 4)) / 60)


def _cut(ac: bool, dc: bool, *dead: str) -> Callable[[Row, float], None]:
    def change(row: Row, age: float) -> None:
        if ac:
            _turn(row, age, -_AC483 - _FAN, 0)
        _draw(row, dc=-_SENSORS["IT281"][0] * dc)
        row.update(dict.fromkeys(dead, 0.0))

    return change


def _shapes(size: float, rate: float) -> dict[str, Callable[[float], float]]:
    return {
        "offset": lambda _: size,
        "intermittent": lambda age: size * (age % 17 < 4),
        "drift": lambda age: rate * age,
    }


def _sensor_faults() -> Iterator[Fault]:
    for name in list(_SENSORS)[:-2]:
        yield Fault("sensor stuck", (name,), lambda *_: None)
        size, rate = (180, 1) if name == "ST516" else (0.2 if name[0] == "I" else 1, 0.005)
        for sign in (1, -1):
            for kind, shape in _shapes(sign * size, sign * rate).items():

                def bias(row: Row, age: float, name: str = name, shape=shape) -> None:
                    row[name] += shape(age)

                yield Fault(f"sensor {kind}", (name,), bias)
    for name in list(_SENSORS)[-2:]:
        yield Fault("position sensor wrong", (name,), _cut(False, False, name))


def faults() -> Iterator[Fault]:
    """Each kind of the 2010 competition, at the smallest size that it names."""
    yield from _sensor_faults()
    for sign in (1, -1):
        for kind, shape in _shapes(sign * 0.2, sign * 0.002).items():
            yield Fault(f"resistance {kind}", ("AC483",), lambda r, t, f=shape: _draw(r, ac=f(t)))
            yield Fault(f"resistance {kind}", ("DC485",), lambda r, t, f=shape: _draw(r, dc=f(t)))
    yield Fault("load or its relay off", ("AC483", "EY272"), lambda row, _: _draw(row, -_AC483))
    yield Fault("load or its relay off", ("DC485", "EY284"), _cut(False, True))
    yield Fault("load or its relay off", ("FAN416", "EY275"), lambda r, t: _turn(r, t, -_FAN, 0))
    yield Fault("fan speed", ("FAN416",), lambda row, age: _turn(row, age, -0.2, 0.7))
    yield Fault("fan speed", ("FAN416",), lambda row, age: _turn(row, age, 0.2, 1.25))
    yield Fault("inverter or its breaker off", ("INV2", "CB262"), _cut(True, False, "E265"))
    beyond = ["E265", "E281", "IT240"]
    for name, change in {
        "CB236": _cut(True, True, *beyond, "E242", "E240", "ISH236"),
        "EY244": _cut(True, True, *beyond, "E242", "ESH244A"),
        "EY260": _cut(True, True, *beyond),
        "CB266": _cut(True, False),
        "CB280": _cut(False, True, "E281"),
    }.items():
        yield Fault("breaker or relay open", (name,), change)


def names_the_part(alarm, parts: tuple[str, ...]) -> bool:
    """Whether the likeliest suspect is one of them, alone."""
    names = [name for suspect in alarm.suspects[:1] for name in suspect.faults]
    return len(names) == 1 and names[0].removesuffix("_sensor") in parts


if __name__ == "__main__":
    fan = Fault("", (), lambda row, age: _turn(row, age, -0.2, 0.7))
    loose = next(each for each in faults() if each[:2] == ("sensor intermittent", ("TE228",)))
    log = resampled(list(injected(injected(generated(90, 1), loose, 35), fan, 60)), 2)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows([list(log[0]), *([f"{value:.5g}" for value in row.values()] for row in log)])
