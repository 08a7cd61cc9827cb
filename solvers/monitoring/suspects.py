"""Which faults could stand in for those of an alarm, and how likely each is."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping

from ..estimation.tracking import Group
from .alarms import Suspect

Faults = frozenset[tuple[str, str]]  # components with their modes
_MOST_SUSPECTS = 20
_LEAST_SHOWN = 1e-3


def stand_ins(
    group: Group, own: Faults, failures: Mapping[str, Container[str]]
) -> dict[Faults, float]:
    """Each suspect with its probability, the cheapest first. `own` are in the cheapest state.

    A state counts for the first suspect that it contains, so a hidden fault beside one changes
    nothing. The next suspect is what the cheapest of the other states needs, beside the faults of
    other alarms. With the states {a, b}, {c, b}, {a, d}, {c, d} and {s}, the suspects for a are a,
    c and s: b belongs to another alarm, and d is its stand-in.
    """

    def faults_in(modes: Mapping[str, str]) -> Faults:
        return frozenset([each for each in modes.items() if each[1] in failures[each[0]]])

    first = group.cheapest() or {}
    foreign, found, counted = faults_in(first) - own, {own: group.probability(own, [])}, [own]
    while len(counted) < _MOST_SUSPECTS and group.probability((), counted) >= _LEAST_SHOWN:
        if (modes := group.cheapest(foreign, counted) or group.cheapest((), counted)) is None:
            break
        if suspect := faults_in(modes) - foreign:
            found.setdefault(suspect, group.probability(suspect, counted))
        # A state that needs no fault is no suspect, and is left out by what sets it apart.
        counted.append(suspect or frozenset(modes.items() - first.items()))
    return found


def ranked(by_group: Iterable[Mapping[Faults, float]]) -> list[Suspect]:
    """Groups are independent, so a suspect takes one stand-in from each."""
    best: list[tuple[float, Faults]] = [(1.0, frozenset())]
    for found in by_group:
        best = [(p * q, faults | more) for p, faults in best for more, q in found.items()]
        best = sorted(best, key=lambda each: (-round(each[0], 9), sorted(each[1])))[:_MOST_SUSPECTS]
    shown = [each for each in best if each[0] >= _LEAST_SHOWN] or best[:1]
    return [Suspect(dict(sorted(faults)), min(p, 1.0)) for p, faults in shown]
