"""Costs: minus the logarithm of a probability, as an integer, so that equal products tie."""

from __future__ import annotations

import math

UNIT = 1 << 32  # the cost of a factor of 1/e
NEVER = 1 << 61  # of what is impossible
# Nothing that is possible costs more than this beyond the best, so a weight never underflows.
GREATEST = 500 * UNIT


def cost_of(probability: float) -> int:
    return round(-math.log(probability) * UNIT) if probability > 0 else NEVER


def cost_of_count(count: int) -> int:
    """Of 1/count, summed over its prime factors, so that 1/6 costs exactly what 1/2 and 1/3 do."""
    cost, prime = 0, 2
    while prime * prime <= count:
        if count % prime:
            prime += 1
        else:
            cost, count = cost + cost_of(1 / prime), count // prime
    return cost + cost_of(1 / max(count, 1))


def weight_of(cost: int) -> float:
    return math.exp(-max(-GREATEST, min(cost, GREATEST)) / UNIT) if cost < NEVER else 0.0
