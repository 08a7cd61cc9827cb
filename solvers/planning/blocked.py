"""Finds the rules that could ever conflict, by blocked clause elimination. Mostly there are none.

If a variable has a value that satisfies all its rules, whatever the other variables are, then those
rules cannot cause a contradiction, and can be left aside. A lamp that only follows its wire goes
first, then that wire, and so on up to the supply. What stays is *unblocked*.
"""

from __future__ import annotations

from collections import defaultdict, deque
from functools import cache

from ..sat.budget import Budget
from .rules import Rule

_MOST_RULES = 600  # of a variable that is tried; a hub is tried once its neighbours have gone
_MOST_TRIES = 2000  # for one variable, which then stays


def without_blocked(
    rules: list[Rule], everything: list[int], first_free: int, budget: Budget
) -> tuple[list[Rule], dict[int, list[Rule]]]:
    """What stays if the variables from `first_free` on are free, and by variable what went."""
    taken: dict[int, list[Rule]] = {}
    left = dict(enumerate(rules))
    holders: dict[int, dict[int, Rule]] = defaultdict(dict)
    for key, rule in budget.over(left.items()):
        for variable in rule:
            if variable >= first_free:
                holders[variable][key] = rule
    waiting = deque(reversed(holders))
    queued = set(waiting)
    while waiting:
        budget.check()
        queued.remove(variable := waiting.popleft())
        own = holders[variable]
        if len(own) > _MOST_RULES or _can_fail(variable, list(own.values()), everything):
            continue
        taken.setdefault(variable, []).extend(own.values())
        for key in list(own):
            for other in left.pop(key):
                if other >= first_free:
                    del holders[other][key]
                    if other not in queued and holders[other]:
                        queued.add(other)
                        waiting.append(other)
    return list(left.values()), taken


def _can_fail(variable: int, rules: list[Rule], everything: list[int]) -> bool:
    """Whether the other variables can be such that the rules exclude every value of this one."""

    @cache
    def breakable(other: int, values: int) -> int:
        """The rules that a variable with one of these values need not satisfy, as a bit mask."""
        return sum(1 << i for i, rule in enumerate(rules) if values & ~rule.get(other, 0))

    # The values not yet excluded, what that asks of the other variables, and the rules left to use.
    cases: list[tuple[int, dict[int, int], int]] = [(everything[variable], {}, -1)]
    tries = _MOST_TRIES + len(rules)
    while cases and tries > 0:
        values, others, usable = cases.pop()
        excluding = usable & breakable(variable, values & -values)
        while excluding:
            place = excluding.bit_length() - 1
            excluding ^= 1 << place
            if not (left := values & rules[place][variable]):
                return True
            narrowed, still = dict(others), usable
            for other, mask in rules[place].items():
                if other != variable:
                    narrowed[other] = others.get(other, everything[other]) & ~mask
                    still &= breakable(other, narrowed[other])
            cases.append((left, narrowed, still))
            tries -= 1
    return bool(cases)
