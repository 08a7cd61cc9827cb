"""Which faults could stand in for those of an alarm, and how likely each is."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from .alarms import Suspect

Faults = frozenset[tuple[str, str]]  # components with their modes
_MOST_SUSPECTS = 20
_LEAST_SHOWN = 1e-3


def stand_ins(own: Faults, rows: list[tuple[Faults, float]]) -> dict[Faults, float]:
    """`rows` are a group's faults with their probabilities. The first is cheapest, with `own`.

    A row counts for the cheapest suspect that it contains, so a hidden fault beside one changes
    nothing. With the rows {a, b}, {c, b}, {a, d}, {c, d} and {s}, the suspects for a are a, c and
    s: b belongs to another alarm, and d is its stand-in.
    """
    foreign = set(rows[0][0] - own)
    minimal: list[Faults] = []
    for faults, _ in rows:
        if own <= faults and not any(each <= faults for each in minimal):
            minimal.append(faults)
            foreign |= faults - own
    found: dict[Faults, float] = {}
    for faults, probability in rows:
        suspect = next((each for each in found if each <= faults), faults - foreign)
        if suspect:
            found[suspect] = found.get(suspect, 0.0) + probability
    return found


def ranked(by_group: Iterable[Mapping[Faults, float]]) -> list[Suspect]:
    """Groups are independent, so a suspect takes one stand-in from each."""
    best: list[tuple[float, Faults]] = [(1.0, frozenset())]
    for found in by_group:
        best = [(p * q, faults | more) for p, faults in best for more, q in found.items()]
        best = sorted(best, key=lambda each: (-round(each[0], 9), sorted(each[1])))[:_MOST_SUSPECTS]
    shown = [each for each in best if each[0] >= _LEAST_SHOWN] or best[:1]
    return [Suspect(dict(sorted(faults)), min(p, 1.0)) for p, faults in shown]
