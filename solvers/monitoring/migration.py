"""Opens monitors saved in versions 1 and 2, which kept one list of fields for each whole signal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from .columns import NEVER, Node
from .dataflow import Dataflow
from .gauges import GaugeReader, SilenceReader, StuckReader
from .signals import Baseline, Median

_READER = ("value", "stale", "candidate", "since", "agreed")
_MORE = {
    StuckReader: ("held", "learns_until", "held_since", "last", "longest"),
    SilenceReader: ("start",),
}


def _column(value: Any, stale: bool, sampled: float, gap: float, interval: float) -> dict[str, Any]:
    """Its interval was infinite unless it was taken to be regular."""
    votes = 4 if interval < math.inf else int(gap < math.inf)
    beat = {"interval": gap, "votes": votes, "is_steady": votes != 1}
    return {"value": value, "stale": stale, "sampled": sampled, **beat}


def _reader(reader: GaugeReader, fields: list[Any]) -> dict[str, Any]:
    old = dict(zip((*_READER, *_MORE.get(type(reader), ())), fields, strict=True))
    return old | {"settled": old["value"], "lasted": 0.0, "totals": {}, "silence": 0.0}


def _signal(stages: list[Node], fields: list[Any], now: float) -> Iterator[dict[str, Any]]:
    """A stage whose value was not kept is worked out again from its next sample."""
    value, _, window, due, start, total, count, level = fields
    mean = total / count if count else None
    for node in stages:
        own: dict[str, Any] = {"value": value if node is stages[-1] else None, "stale": True}
        if isinstance(node, Median):
            own |= {"window": window, "due": due, "start": start}
            own["number"] = window[-1][1] if window else None
            if node is not stages[-1]:
                own["value"] = mean if value is None else value + level
        elif isinstance(node, Baseline):
            weight = now - start if count else 0.0
            own |= {"end": start + node.span if count else math.inf, "level": level, "last": now}
            own |= {"total": (mean or 0.0) * weight, "weight": weight, "number": mean}
        yield own


def migrated(state: dict[str, Any], dataflow: Dataflow, now: float) -> dict[str, Any]:
    """What `Scheduler.restore` takes."""
    count, saved = len(dataflow.columns), state["panel"]
    nodes = [_column(*fields) for fields in saved[:count]]
    for stages, fields in zip(dataflow.stages, saved[count:], strict=True):
        is_reader = isinstance(stages[0], GaugeReader)
        nodes += [_reader(stages[0], fields)] if is_reader else _signal(stages, fields, now)  # type: ignore[arg-type]
    (modes, healthy, cases, *rest), synchroniser, ticks, misfit, commands = state["driver"]
    cases = [[[*alarm, False], *others] for alarm, *others in cases]
    return {
        "now": [now, now],
        "panel": nodes,
        "commands": [commands, NEVER],
        "pacer": [*synchroniser, {}],
        "follower": [ticks, 0, ticks, ticks + 1, {}, misfit, []],
        "ledger": [modes, healthy, cases, *rest],
    }
