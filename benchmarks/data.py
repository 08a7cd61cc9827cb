"""Finds the public data, which is never committed, and reads its answer keys."""

from __future__ import annotations

import csv
import os
import re
from pathlib import Path

DATA = Path(os.environ.get("TMS_DATA") or Path(__file__).parents[2] / "shared" / "data")
HAS_DATA = (DATA / "cnf-answers.tsv").exists()
NO_DATA = "the public data is not in ../shared/data, and TMS_DATA does not name it"


def cnf_answers(kind: str) -> list[tuple[str, bool]]:
    """The files of the "quick" or the "timed" set, and whether each is satisfiable."""
    if not HAS_DATA:
        return []
    with open(DATA / "cnf-answers.tsv") as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [(row["file"], row["answer"] == "SAT") for row in rows if row["set"] == kind]


def dxc_scenarios(circuit: str) -> list[tuple[Path, set[frozenset[str]]]]:
    """A circuit's scenarios, each with its published minimum diagnoses."""
    found = []
    for path in sorted((DATA / "dxc" / "scenarios" / circuit).glob("*.scn")):
        listed = path.read_text().partition("diagnoses =")[2]
        sets = re.findall(r"\{([^{}]*)\}", listed)
        found.append((path, {frozenset(re.findall(r"\w+", names)) for names in sets}))
    return found


DXC_CIRCUITS = ["74181", "74182", "74283", "74L85", "c432", "c880", "c1908", "c2670", "c7552"]
