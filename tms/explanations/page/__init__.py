"""One self-contained HTML page of support graphs, tables and timelines.

Users' text reaches the page only as JSON, and its script puts it in only as text.
"""

from __future__ import annotations

import html
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tms.explanations.derivation import Derivation
from tms.text import printable

Section = dict[str, Any]
Run = tuple[float, str, bool]  # from when, what, and whether that is a fault
_INERT = str.maketrans({mark: f"\\u{ord(mark):04x}" for mark in "<>&"})
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


class SignalTrace(NamedTuple):
    name: str
    points: Sequence[tuple[float, float]]  # times and numbers
    thresholds: Sequence[float]


def graph(explanation: Derivation, title: str | None = None) -> Section:
    """The nodes come antecedents first, so the last is the conclusion."""
    places = {step.literal: i for i, step in enumerate(explanation.steps)}
    nodes = [
        {
            "text": printable(explanation.describe(step.literal)),
            "kind": "assumed" if step.clause is None else "derived",
            "group": explanation.role(step.literal)
            if step.clause is None
            else printable(step.group),
            "from": [places[each] for each in step.antecedents],
        }
        for step in explanation.steps
    ]
    if explanation.literal is None:
        causes = [places[each] for each in explanation.culprits]
        group = printable(explanation.violator)
        nodes.append({"text": "contradiction", "kind": "conflict", "group": group, "from": causes})
    subject = "A contradiction" if explanation.literal is None else f"Why {nodes[-1]['text']}"
    return {"kind": "graph", "title": printable(title or subject), "nodes": nodes}


def network(title: str, root: str, parts: Mapping[str, tuple[Sequence[str], str, str]]) -> Section:
    """Each part has the earlier ones that feed it, a note, and "hidden", "alike" or no mark."""
    places = {name: i for i, name in enumerate(parts)}
    kinds = {"hidden": "conflict", "alike": "assumed", "": "derived"}
    nodes = [
        {
            "text": printable(name),
            "kind": kinds[mark],
            "group": printable(note),
            "from": [places[each] for each in feeders],
        }
        for name, (feeders, note, mark) in parts.items()
    ]
    used = {each for feeders, _, _ in parts.values() for each in feeders}
    ends = [place for name, place in places.items() if name not in used]
    nodes.append({"text": printable(root), "kind": "derived", "group": "", "from": ends})
    legend = {"derived": "told apart", "assumed": "in a group", "conflict": "has a hidden fault"}
    return {"kind": "graph", "title": printable(title), "nodes": nodes, "legend": legend}


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Section:
    cells = [list(map(printable, row)) for row in rows]
    return {"kind": "table", "title": printable(title), "columns": list(columns), "rows": cells}


def timeline(
    title: str,
    rows: Mapping[str, Sequence[Run]],
    end: float,
    ticks: Sequence[tuple[float, str]],
    traces: Iterable[SignalTrace] = (),
) -> Section:
    """The axis runs from 0 to `end`. The traces stand above the rows."""
    listed = [
        {"name": printable(name), "runs": [[at, printable(mode), bad] for at, mode, bad in runs]}
        for name, runs in rows.items()
    ]
    return {
        "kind": "timeline",
        "title": printable(title),
        "ticks": [[at, printable(text), False] for at, text in ticks],
        "traces": [each._replace(name=printable(each.name))._asdict() for each in traces],
        "rows": listed,
        "end": end,
    }


def group(title: str, lines: Iterable[str], parts: Iterable[Section], is_open: bool) -> Section:
    """Some lines of text above sections of its own, whose graphs start folded."""
    listed = {"lines": list(map(printable, lines)), "parts": list(parts), "open": is_open}
    return {"kind": "group", "title": printable(title), **listed}


def render(title: str, sections: Iterable[Section]) -> str:
    assets = Path(__file__).parent
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{html.escape(printable(title))}</title>\n"
        f"<style>\n{assets.joinpath('page.css').read_text('utf-8')}</style>\n</head>\n<body>\n"
        f"<h1>{html.escape(printable(title))}</h1>\n"
        "<noscript>This page needs JavaScript.</noscript>\n"
        f'<script type="application/json" id="data">{json.dumps(list(sections)).translate(_INERT)}'
        f"</script>\n<script>\n{assets.joinpath('page.js').read_text('utf-8')}</script>\n"
        "</body>\n</html>\n"
    )


def framed(page: str) -> str:
    """For a notebook, whose own page it must not be able to touch."""
    style = "width: 100%; height: 560px; border: 0"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
