"""`tms compare`."""

from __future__ import annotations

import json
from typing import Annotated

import attrs
import typer
from rich.console import Console
from rich.table import Column, Table

from tms.models import load
from tms.solvers.simulation.replay import compare_engines, record_simulation

from .options import JsonFlag, ModelFile

_COLUMNS = ("PA", "PUA", "PR", "CA", "CUA", "CR", "Visits")


def compare(
    model: ModelFile,
    steps: Annotated[int, typer.Option(min=1, help="Of the simulated estimation run.")] = 20,
    seed: int = 0,
    as_json: JsonFlag = False,
    search: Annotated[bool, typer.Option("--search", help="With --json: count ISAT too.")] = False,
) -> None:
    """Replay an estimation run's switches on every engine, and print their counters."""
    recording = record_simulation(load(model), steps, seed)
    if as_json:
        counters = compare_engines(recording, search)
        print(json.dumps({name: attrs.asdict(stats) for name, stats in counters.items()}))
        return
    for title, searches in (("Without search", False), ("With ISAT after each", True)):
        columns = (Column(name, justify="right") for name in _COLUMNS)
        table = Table("Engine", *columns, title=f"{title}: {len(recording.switches):,} switches")
        for name, stats in compare_engines(recording, searches).items():
            table.add_row(name, *(f"{count:,}" for count in (*attrs.astuple(stats), stats.visits)))
        Console(width=120).print(table)
    print(
        "Labels assigned (PA), unassigned (PUA) and resupported (PR), and clause visits for each."
    )
    print("All engines agreed after every switch.")
