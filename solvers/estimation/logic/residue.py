"""Finds the rules that could ever clash, which in most plants are none.

If a variable has a value that satisfies all its rules, whatever the other variables are, then those
rules cannot cause a contradiction, and can be left aside. A lamp that only follows its wire goes
first, then that wire, and so on up to the supply. What stays is the *residue*.
"""

from __future__ import annotations

from collections import defaultdict, deque

from .rules import Rule

_MOST_RULES = 200  # of a variable that is tried; a hub is tried once its neighbours have gone
_MOST_TRIES = 2000  # for one variable, which then stays


def residue(rules: list[Rule], everything: list[int], first_free: int) -> list[Rule]:
    """What stays when the variables from `first_free` on can be chosen at will."""
    left = dict(enumerate(rules))
    holders: dict[int, dict[int, Rule]] = defaultdict(dict)
    for key, rule in left.items():
        for variable in rule:
            if variable >= first_free:
                holders[variable][key] = rule
    waiting = deque(reversed(holders))
    queued = set(waiting)
    while waiting:
        queued.remove(variable := waiting.popleft())
        own = holders[variable]
        if len(own) > _MOST_RULES or _can_fail(variable, list(own.values()), everything):
            continue
        for key in list(own):
            for other in left.pop(key):
                if other >= first_free:
                    del holders[other][key]
                    if other not in queued and holders[other]:
                        queued.add(other)
                        waiting.append(other)
    return list(left.values())


def _can_fail(variable: int, rules: list[Rule], everything: list[int]) -> bool:
    """Whether the other variables can be such that the rules exclude every value of this one."""
    cases: list[tuple[int, dict[int, int]]] = [(everything[variable], {})]
    for _ in range(_MOST_TRIES):
        if not cases:
            return False
        values, others = cases.pop()  # the values not yet excluded, and what that asks of the rest
        if not values:
            break
        lowest = values & -values
        for rule in rules:
            if not rule[variable] & lowest:
                narrowed = {
                    other: others.get(other, everything[other]) & ~mask
                    for other, mask in rule.items()
                    if other != variable
                }
                if all(narrowed.values()):
                    cases.append((values & rule[variable], others | narrowed))
    return True
