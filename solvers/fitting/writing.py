"""Numbers and sums as text, and their way into the text of a sketch."""

from __future__ import annotations

import json
import re

_TERMS_A_BRACKET = 50  # a sum of many more is nested too deep to read


def written(number: float) -> str:
    return f"{number:.15g}"


def quoted(node: object) -> str:
    """As both YAML and JSON can read it."""
    text = json.dumps(node, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(node)


def weighted_sum(line: list[float], predictors: tuple[str, ...]) -> str:
    terms = [
        f" {'-' if factor < 0 else '+'} {written(abs(factor))} * {predictor}"
        for factor, predictor in zip(line[1:], predictors, strict=True)
    ]
    starts = range(0, len(terms) or 1, _TERMS_A_BRACKET)
    first, *rest = ("".join(terms[start : start + _TERMS_A_BRACKET]) for start in starts)
    return written(line[0]) + first + "".join(f" + (0{each})" for each in rest)


def replaced(text: str, by_span: dict[tuple[int, int], str]) -> str:
    """All else stays as it is, even an anchor at the start of a span."""
    parts, position = [], 0
    for (start, stop), new in sorted(by_span.items()):
        anchor = re.match(r"&\S+\s+", text[start:stop])
        parts += [text[position:start], anchor[0] if anchor else "", new]
        position = stop
    return "".join([*parts, text[position:]])
