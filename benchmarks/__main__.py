"""`make bench`. Name parts to run only those."""

from __future__ import annotations

import argparse
import importlib

from benchmarks.data import HAS_DATA, NO_DATA
from benchmarks.report import DOCS

PARTS = [
    "switching",
    "counts",
    "scaling",
    "solving",
    "atpg",
    "orders",
    "listing",
    "repairs",
    "beliefs",
    "estimation",
    "monitoring",
    "fitting",
    "planning",
    "diagnosis",
    "timeouts",
    "engines",
    "watches",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--quick", action="store_true", help="small sizes: a check, not a figure")
    parser.add_argument("--publish", action="store_true", help="write the tables into docs/")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    if not HAS_DATA:
        print(f"Only generated workloads run: {NO_DATA}.")
    for part in arguments.parts or PARTS:
        for table in importlib.import_module(f"benchmarks.{part}").run(arguments.quick):
            if arguments.publish:
                table.publish()
            if table.draw:
                folder = DOCS if arguments.publish else DOCS.with_name("build")
                folder.mkdir(exist_ok=True)
                table.draw(folder)


if __name__ == "__main__":
    main()
