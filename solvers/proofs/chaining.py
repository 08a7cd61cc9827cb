"""Orders the antecedents of a derived clause by unit propagation, as TraceCheck does.

This is plain Python over lists of integers, and shares nothing with the search.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping


def chain(clause: Iterable[int], antecedents: Mapping[int, Collection[int]]) -> list[int] | None:
    """The ids that refute the clause's negation, in order of propagation; None if they do not.

    Antecedents, which must not repeat a literal, are left out if the conflict does not need them.
    """
    false = set(clause)
    waiting = defaultdict(list)  # by literal that is not yet false
    unfalsified = {}
    ready = []
    for key, literals in antecedents.items():
        rest = [literal for literal in literals if literal not in false]
        unfalsified[key] = len(rest)
        if len(rest) <= 1:
            ready.append(key)
        for literal in rest:
            waiting[literal].append(key)
    implications: list[tuple[int, int]] = []
    for key in ready:  # it grows meanwhile
        unit = next((literal for literal in antecedents[key] if literal not in false), None)
        if unit is None:
            needed, order = set(antecedents[key]), [key]
            for reason, implied in reversed(implications):
                if -implied in needed:
                    needed.update(antecedents[reason])
                    order.append(reason)
            return order[::-1]
        if -unit not in false:
            false.add(-unit)
            implications.append((key, unit))
            for other in waiting[-unit]:
                unfalsified[other] -= 1
                if unfalsified[other] <= 1:
                    ready.append(other)
    return None
