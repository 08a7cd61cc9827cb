"""Finds the command whose readings say most about which state is the true one."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .cones import Cone, Values
from .plans import Outcome, Trial
from .signatures import Modes, Signatures
from .structure import Question, variables_of

_MOST_BRANCHES = 64  # those most in doubt, for which the next sensor is read
_LEAST_GAIN = 1e-6  # bits; also by which a command must beat those before it
Branch = tuple[
    dict[int, int], list[float]
]  # readings, and each state's probability together with them


def undetermined(part: Cone, states: list[dict[int, int]]) -> set[int]:
    """The variables that some state leaves open after some command, and that can link readings."""
    following = [part.step(state, commands) for commands in part.orders() for state in states]
    distinct = {tuple(state.items()) for state in following if state is not None}
    variables = set(variables_of(part.rules))
    return {v for state in distinct for v in variables - part.labels(dict(state)).keys()}


def best_trial(
    part: Cone, states: list[dict[int, int]], weights: list[float], keep: list[Question]
) -> Trial | None:
    best, view, seen = None, Signatures(part), []
    for commands in part.orders():
        steps = [part.step(state, commands) for state in states]
        following = [state for state in steps if state is not None and part.holds(keep, state)]
        if len(following) < len(states) or following in seen:
            continue
        seen.append(following)
        branches: list[Branch] = [({}, weights)]
        ends = [tuple(state.values()) for state in following]
        for observable in view.sensors_between(ends):
            branches.sort(key=lambda branch: -_doubt(branch))
            count = sum(_doubt(branch) > 0 for branch in branches[:_MOST_BRANCHES])
            split = [b for each in branches[:count] for b in _split(view, ends, each, observable)]
            branches[:count] = split
        gain = _entropy(weights) - sum(map(_doubt, branches))
        if gain > (best.information if best else 0) + _LEAST_GAIN:
            best = Trial(named(part, commands), gain, _outcomes(part, branches))
    return best


def _doubt(branch: Branch) -> float:
    """What a branch adds to the expected entropy."""
    return sum(branch[1]) * _entropy(branch[1])


def _split(
    view: Signatures, states: list[Modes], branch: Branch, observable: int
) -> Iterator[Branch]:
    """A state shares its probability evenly among the values that fit, as the estimator has it."""
    readings, joint = branch
    values = range(len(view.part.structure.values[observable]))
    fitting = [
        view.values_of(observable, state, readings) if weight else []
        for state, weight in zip(states, joint, strict=True)
    ]
    for value in values:
        shares = [
            w / len(each) if value in each else 0.0 for w, each in zip(joint, fitting, strict=True)
        ]
        if any(shares):
            yield {**readings, observable: value}, shares


def _entropy(weights: list[float]) -> float:
    return -sum(share * math.log2(share) for each in weights if (share := each / sum(weights)))


def _outcomes(part: Cone, branches: list[Branch]) -> list[Outcome]:
    """Likeliest first, with only the readings in which they differ."""
    common = set.intersection(*[set(readings.items()) for readings, _ in branches])
    return [
        Outcome(
            named(part, dict(readings.items() - common)),
            sum(joint),
            [w / sum(joint) for w in joint],
        )
        for readings, joint in sorted(branches, key=lambda branch: -sum(branch[1]))
    ]


def named(part: Cone, values: Values) -> dict[str, str]:
    structure = part.structure
    return {structure.names[v]: structure.values[v][value] for v, value in sorted(values.items())}
