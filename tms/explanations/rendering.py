"""Explanations as text, DOT and JSON. Users' names stay text in each."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Hashable, Iterable

from tms.explanations.derivation import Derivation
from tms.literals import Literal
from tms.text import printable, some

_LONGEST_PROOF = 60  # steps; a longer one is summarised
_SHOWN = 12  # groups, and closing steps, in a summary


def as_text(explanation: Derivation) -> str:
    steps, describe = explanation.steps, explanation.describe
    position = {step.literal: i for i, step in enumerate(steps, 1)}

    def cite(literals: Iterable[Literal]) -> str:
        return some(f"{describe(literal)} ({position[literal]})" for literal in literals)

    lines = []
    first = len(steps) - _SHOWN if len(steps) > _LONGEST_PROOF else 0
    if first:
        lines.append(f"Steps 1 to {first:,}, by group:")
        if assumed := [describe(step.literal) for step in steps[:first] if step.clause is None]:
            lines.append(f"  assumed: {some(assumed)}")
        counts = Counter(step.group for step in steps[:first] if step.clause is not None)
        for group, count in counts.most_common(_SHOWN):
            lines.append(f"  {group}: {count:,} step{'s' * (count > 1)}")
        if len(counts) > _SHOWN:
            lines.append(f"  and {len(counts) - _SHOWN:,} more groups")
    for i, step in enumerate(steps[first:], first + 1):
        if step.clause is None:
            lines.append(f"{i}. {describe(step.literal)}  [{explanation.role(step.literal)}]")
        else:
            premises = f"{cite(step.antecedents)}, so " if step.antecedents else ""
            lines.append(f"{i}. {premises}{describe(step.literal)}  [{step.group}]")
    if explanation.denied is not None:
        lines.append(f"Contradiction: {cite(explanation.culprits)}, but {explanation.violator}")
    elif explanation.violated is not None:
        culprits = cite(explanation.culprits) or "the clauses"
        together = " together" * (len(explanation.culprits) > 1)
        lines.append(
            f"Contradiction: {culprits} cannot hold{together}  [{explanation.violated_group}]"
        )
    return "\n".join(map(printable, lines))


def _dot_label(*lines: object) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line).translate(escapes) for line in lines) + '"'


def as_dot(explanation: Derivation) -> str:
    node = {step.literal: f"n{i}" for i, step in enumerate(explanation.steps, 1)}
    lines = ["digraph explanation {", "rankdir=LR;", "node [shape=box];"]
    for step in explanation.steps:
        text = explanation.describe(step.literal)
        if step.clause is None:
            lines.append(f"{node[step.literal]} [label={_dot_label(text)}, shape=ellipse];")
        else:
            lines.append(f"{node[step.literal]} [label={_dot_label(text, f'[{step.group}]')}];")
        lines += [f"{node[other]} -> {node[step.literal]};" for other in step.antecedents]
    if explanation.literal is None:
        source = explanation.violator
        lines.append(f"conflict [label={_dot_label('contradiction', f'[{source}]')}, color=red];")
        lines += [f"{node[other]} -> conflict;" for other in explanation.culprits]
    return "\n  ".join(lines) + "\n}\n"


def _plain(name: Hashable) -> object:
    return name if name is None or isinstance(name, str | int) else str(name)


def as_json(explanation: Derivation) -> str:
    steps = [
        {
            "literal": step.literal,
            "text": explanation.describe(step.literal),
            "clause": step.clause,
            "group": _plain(step.group),
            "number": step.number,
        }
        for step in explanation.steps
    ]
    return json.dumps(
        {
            "literal": explanation.literal,
            "groups": sorted(map(_plain, explanation.groups), key=str),
            "assumptions": sorted(explanation.assumptions, key=str),
            "steps": steps,
            "violated": explanation.violated,
            "violated_group": _plain(explanation.violated_group),
            "denied": explanation.denied,
        }
    )
