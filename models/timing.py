"""Rewrites timed transitions and conditional faults as plain components, for the estimator.

The added components are *helpers*. They follow the model's own, and users never see them.

A timed transition gets a clock that counts its steps down, with a component for each digit. With
`{from: cold, to: warm, after: 3}` the clock stays at 2 until the pump is cold. It then shows 1 and
0, and the guard "the clock is at 0" takes the pump to warm in the third step.

A conditional fault is entered from any mode, as every fault is, but is inconsistent unless its
helper `armed` says that the condition held a step ago.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

import attrs

from tms import Formula, all_of, any_of

from .model import BOOLEAN, Component, Equals, Fallback, Model, Term, Transition, proposition

# A command of a model with clocks: this step takes no time. No file can hold the first character.
PAUSE = "\0pause"
_BASE = 32  # of a clock's digits
_ALWAYS = all_of()
_PAUSED = proposition(Equals(Term(PAUSE), "true"))


def _is_in(component: str, mode: object) -> Formula:
    return proposition(Equals(Term(component, True), str(mode)))


def with_helpers(model: Model) -> Model:
    """The model itself, if it needs none."""
    own, helpers = dict(model.components), {}
    for name, part in model.components.items():
        moves = list(part.transitions)
        for place, move in enumerate(moves):
            if isinstance(move, Fallback) and move.after:
                kept = [t.guard for t in part.transitions if _restarts(t, move)]
                digits = dict(
                    _clock(f"\0{name} {place}", name, move, kept, model.steps(move.after))
                )
                due = all_of(~_PAUSED, *[_is_in(digit, 0) for digit in digits])
                moves[place] = attrs.evolve(move, guard=move.guard & due, after=0.0)
                own[name] = attrs.evolve(part, transitions=tuple(moves))
                helpers.update(digits)
    commands = {**model.commands, PAUSE: BOOLEAN} if helpers else model.commands
    for name, conditions in model.conditions.items():
        chances = own[name].faults
        own[name] = attrs.evolve(own[name], faults=competing(chances, conditions))
        for fault, condition in conditions.items():
            part, armed = own[name], f"\0{name} {fault!r} armed"
            helpers[armed] = _armed(name, part, fault, condition)
            helpers[f"{armed}, dud"] = _dud(armed, chances[fault])
            modes = {**part.modes, fault: part.modes[fault] & _is_in(armed, "yes")}
            own[name] = attrs.evolve(part, modes=modes)
    if not helpers:
        return model
    return attrs.evolve(model, commands=commands, components=own | helpers, conditions={})


def competing(faults: Mapping[str, float], conditional: Collection[str]) -> dict[str, float]:
    """The conditional faults come first, and the others share what those leave.

    So taking a conditional one away, and scaling up, gives the chances without it.
    """
    odds = {mode: faults[mode] / (1 - faults[mode]) for mode in conditional}
    return {
        mode: odds.get(mode, chance) / (1 + sum(odds.values())) for mode, chance in faults.items()
    }


def _restarts(other: Transition, timed: Fallback) -> bool:
    return other.source == other.target == timed.source and not isinstance(other, Fallback)


def _clock(
    name: str, owner: str, timed: Fallback, restarts: list[Formula], steps: int
) -> Iterator[tuple[str, Component]]:
    """A mode entered between two ticks gets one step more, so that it is never left early."""
    units = [_BASE**i for i in range(steps.bit_length()) if _BASE**i <= steps]
    digits = [f"{name} {unit}" for unit in units]
    zeros = [_is_in(digit, 0) for digit in digits]
    running = all_of(_is_in(owner, timed.source), *[~guard for guard in restarts])
    for place, (digit, unit) in enumerate(zip(digits, units, strict=True)):
        size = min(_BASE, steps // unit + 1)
        counts = all_of(running, ~_PAUSED, *zeros[:place], ~all_of(*zeros))
        start, late_start = (steps - 1) // unit % _BASE, steps // unit % _BASE
        moves = [
            Fallback(str(value), str(target), guard)
            for value in range(size)
            for target, guard in [
                ((value - 1) % size, counts),
                (value, running),
                (late_start, _PAUSED),
                (start, _ALWAYS),
            ]
        ]
        modes = dict.fromkeys(map(str, range(size)), _ALWAYS)
        yield digit, Component(modes, {str(start): 1.0}, {}, tuple(moves))


def _armed(name: str, part: Component, fault: str, condition: Formula) -> Component:
    """It also allows the mode to last, and to be entered by a transition."""
    arrivals = [_is_in(name, t.source) & t.guard for t in part.transitions if t.target == fault]
    allowed = any_of(condition, _is_in(name, fault), *arrivals)
    moves = Fallback("no", "yes", allowed), Fallback("yes", "yes", allowed)
    start = "yes" if part.initial.get(fault) else "no"
    modes = dict.fromkeys(["no", "yes"], _ALWAYS)
    return Component(modes, {start: 1.0}, {}, (*moves, Fallback("yes", "no", _ALWAYS)))


def _dud(armed: str, probability: float) -> Component:
    """Unarmed states lose the weight of the impossible fault. This takes as much from the armed."""
    modes = {"idle": _ALWAYS, "dud": _is_in(armed, "no")}
    return Component(
        modes, {"idle": 1.0}, {"dud": probability}, (Transition("dud", "idle", _ALWAYS),)
    )
