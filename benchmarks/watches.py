"""Watch schemes on the compiled testbed, where all variants search the same tree."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from random import Random
from statistics import geometric_mean, median

from benchmarks.data import DATA, HAS_DATA
from benchmarks.report import Table, agree
from tms import read_cnf

SCANS = ["circular", "from start", "restored", "middle-out", "two pointers"]
VARIANTS = [*SCANS, "binary not inlined", "linked", "linked, not inlined", "blocker only"]
_FILES = ["industrial/manol-pipe-c9.cnf", "satlib/bmc/bmc-ibm-13.cnf.xz", "satlib/hanoi/hanoi5.cnf"]
Constraints = list[tuple[int, list[int]]]


def build(folder: Path) -> Path:
    program, source = folder / "testbed", Path(__file__).with_name("testbed") / "main.cpp"
    flags = ["-std=c++17", "-O3", "-fno-strict-aliasing"]
    subprocess.run([os.environ.get("CXX", "c++"), *flags, source, "-o", program], check=True)
    return program


def ask(program: Path, *arguments: object, constraints: Constraints = ()) -> list[float]:
    text = "".join(f"{least} {' '.join(map(str, literals))} 0\n" for least, literals in constraints)
    output = subprocess.check_output([program, *map(str, arguments)], input=text, text=True)
    return [float(word) if "." in word else int(word) for word in output.split()]


def _problems(quick: bool) -> Iterator[tuple[str, Constraints, int]]:
    """Each with a number of conflicts that takes about a second."""
    rng = Random(0)

    def random_ones(count: int, size: int, least: int = 1) -> Constraints:
        samples = (rng.sample(range(1, 301), size) for _ in range(count))
        return [(least, [rng.choice((x, -x)) for x in sample]) for sample in samples]

    ternary = random_ones(1280, 3)
    yield "random 3-SAT", ternary, 400_000
    # Like lemmas, these are mostly false in the part of the tree that is searched.
    long = [
        [-x if rng.random() < 0.02 else x for x in rng.sample(range(1, 301), 80)]
        for _ in range(5000)
    ]
    yield "with long clauses", ternary + [(1, clause) for clause in long], 200_000
    yield "with at least 8 of 40", ternary + random_ones(500, 40, 8), 60_000
    seats = [[12 * pigeon + hole for hole in range(1, 13)] for pigeon in range(13)]
    clashes = [[-a, -b] for column in zip(*seats, strict=True) for a, b in combinations(column, 2)]
    yield "pigeonhole", [(1, clause) for clause in seats + clashes], 2_000_000
    for file in _FILES if HAS_DATA and not quick else ():
        clauses = [list(dict.fromkeys(clause)) for clause in read_cnf(DATA / file).clauses]
        yield Path(file).name.partition(".")[0], [(1, clause) for clause in clauses], 100_000


def run(quick: bool) -> Iterator[Table]:
    names, columns = [], []
    with tempfile.TemporaryDirectory() as folder:
        program = build(Path(folder))
        for name, constraints, conflicts in _problems(quick):
            times: dict[str, list[float]] = {variant: [] for variant in VARIANTS}
            trees = set()
            for variant in VARIANTS * (1 if quick else 3):
                limit = conflicts // (200 if quick else 1)
                reached, _, digest, seconds = ask(
                    program, "search", variant, limit, constraints=constraints
                )
                trees.add((reached, digest))
                times[variant].append(seconds)
            agree(len(trees), 1, f"the tree of {name}")
            names.append(name)
            columns.append([median(each) / median(times["circular"]) for each in times.values()])
    table = Table("watches", ["Variant", *names, "Geometric mean"])
    for variant, *ratios in list(zip(VARIANTS, *columns, strict=True))[1:]:
        table.add(variant, *ratios, geometric_mean(ratios))
    yield table
