"""A generated cooling loop, and faults to inject into one column of any log.

`python -m benchmarks.cooling FOLDER` writes the two logs that ship with the package.
"""

from __future__ import annotations

import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import pstdev

Row = dict[str, float]
KINDS = ("offset", "drift", "stuck")


def generated(seconds: int, seed: int) -> Iterator[Row]:
    """A pump follows its demand, and carries heat from a load to a cooler."""
    rng, demand, load, outlet = Random(seed), 0.0, 0.0, 28.0
    for time in range(seconds):
        demand, load = 0.9 * demand + rng.gauss(0, 0.44), 0.9 * load + rng.gauss(0, 0.44)
        speed, power = 1450 + 40 * demand, 50 + 3 * load
        flow = speed / 120
        outlet += 0.5 * (16 + 2.9 * power / flow - outlet)
        true = {
            "speed": (speed, 2),
            "flow": (flow, 0.04),
            "pressure": (3.2 * (speed / 1450) ** 2, 0.02),
            "current": (8 * (speed / 1450) ** 3, 0.08),
            "power": (power, 0.3),
            "outlet": (outlet, 0.08),
        }
        yield {"time": time, **{name: round(rng.gauss(*each), 3) for name, each in true.items()}}


def injected(rows: list[Row], column: str, kind: str, start: int, size: float = 4) -> list[Row]:
    """An offset is `size` standard deviations of the column, which a drift reaches in 100 rows."""
    step = size * pstdev(row[column] for row in rows)

    def faulty(age: int, number: float) -> float:
        if kind == "stuck":
            return rows[start][column]
        return number + step * (1 if kind == "offset" else age / 100)

    late = enumerate(rows[start:])
    return rows[:start] + [row | {column: faulty(age, row[column])} for age, row in late]


def _write(path: Path, rows: list[Row]) -> None:
    with open(path, "w") as file:
        lines = [list(rows[0]), *([f"{value:.5g}" for value in row.values()] for row in rows)]
        csv.writer(file, lineterminator="\n").writerows(lines)


if __name__ == "__main__":
    run = injected(list(generated(200, 2)), "flow", "offset", 120, -5)
    _write(Path(sys.argv[1], "cooling-healthy.csv"), list(generated(600, 1)))
    _write(Path(sys.argv[1], "cooling-run.csv"), [r | {"fault": r["time"] >= 120} for r in run])
