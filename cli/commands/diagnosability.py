"""`tms diagnosability`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import attrs
import typer

from tms import files, solvers
from tms.explanations import page
from tms.models import Model, load
from tms.solvers.planning.connections import connections
from tms.solvers.planning.diagnosability import Fault

from ..rendering.terminal import say
from .options import HtmlFile, JsonFlag, ModelFile, Timeout

_MOST_SENSORS = 10


def diagnosability(
    model: ModelFile,
    horizon: Annotated[int, typer.Option(min=0, help="The most commands, one a step.")] = 3,
    timeout: Timeout = None,
    as_json: JsonFlag = False,
    html: HtmlFile = None,
) -> None:
    """Find the faults that no reading shows or tells apart, and where a sensor would help."""
    loaded = load(model)
    report = solvers.diagnosability(loaded, horizon=horizon, timeout=timeout)
    within = f"under any {horizon} command{'s' * (horizon != 1)}"
    lists = {
        f"Hidden {within}": [_listed([fault]) for fault in report.hidden],
        f"Alike {within}": [f"{i}. {_listed(each)}" for i, each in enumerate(report.groups, 1)],
        "Sensors that would help": [
            f"{name} settles {count}" for name, count in report.sensors[:_MOST_SENSORS]
        ],
        "Hidden only at first": [_listed([f]) for f in report.hidden_now if f not in report.hidden],
        "Alike at first": [_listed(group) for group in report.groups_now],
    }
    if as_json:
        print(json.dumps(attrs.asdict(report)))
    for title, lines in lists.items() if not as_json else ():
        print(f"{title}:" + " none" * (not lines))
        for line in lines:
            say(f"  {line}")
    if html:
        _write_page(loaded, report, lists, html)


def _listed(faults: list[Fault]) -> str:
    return ", ".join(f"{name} = {mode}" for name, mode in faults)


def _write_page(
    model: Model, report: solvers.Diagnosability, lists: dict[str, list[str]], path: Path
) -> None:
    parts = {}
    for name, feeders in connections(model).items():
        groups = [str(i) for i, group in enumerate(report.groups, 1) if name in dict(group)]
        hidden = [mode for component, mode in report.hidden if component == name]
        notes = [f"group {', '.join(groups)}"] * bool(groups) + [
            f"hides {', '.join(hidden)}"
        ] * bool(hidden)
        parts[name] = feeders, "; ".join(notes), "hidden" if hidden else "alike" if groups else ""
    sections = [
        page.network("The components and their connections", model.name, parts),
        *(
            page.table(title, [], [[line] for line in lines or ["none"]])
            for title, lines in lists.items()
        ),
    ]
    files.write_atomically(path, [page.render(model.name, sections)])
