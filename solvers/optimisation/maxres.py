"""Core-guided optimisation by MaxRes (Narodytska and Bacchus), for the planner.

It stays beside oll.py for a measured reason. On 90 relays that each need three others, a plan takes
2 s with this and over 15 s with that. On 9 relays that share a bus, OLL is 3.5 times as fast.
"""

from __future__ import annotations

from .gates import Gates

_NO_COST = 1e-9  # relative to what has been paid


def relax(soft: dict[int, float], core: list[int], gates: Gates) -> None:
    """One of the core must fail. That is now free, and each further one costs as before.

    `soft` has literals with the cost of their failing. a, b and c become "a or b" and
    "(a and b) or c".
    """
    price = min(soft[literal] for literal in core)
    for literal in core:
        soft[literal] -= price
        if soft[literal] < _NO_COST * price:
            del soft[literal]
    gates.require(*[-literal for literal in core])
    earlier = core[0]
    for literal in core[1:]:
        either = gates.any([earlier, literal])
        soft[either] = soft.get(either, 0.0) + price
        earlier = gates.all([earlier, literal])
