"""How well a state predicts the readings.

A reading costs log n, where n counts the values of its observable that fit the state and the
readings declared before it. So there is one question for each value that was not read. Each
answer is kept in a general form, a nogood for no and a patch for yes, which settles the question
for most other states without the engine, and bounds the cost of states not yet tried.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from typing import NamedTuple

from ..bestfirst.astar import Penalty, bits_of, cost_of
from .dynamics import Dynamics
from .plant import Memo, Plant

_KEPT_ANSWERS = 24  # of each kind, for one value


class _Question(NamedTuple):
    value: int
    before: int  # idle commands, and the earlier readings
    no: list[int]  # sets of modes that rule the value out
    yes: list[int]  # sets of modes without any of which it is possible


class Likelihood:
    def __init__(self, plant: Plant, dynamics: Dynamics) -> None:
        self._plant = plant
        self._dynamics = dynamics
        self._nogoods: dict[int, deque[int]] = defaultdict(lambda: deque(maxlen=_KEPT_ANSWERS))
        self._patches: dict[int, deque[tuple[int, int]]] = defaultdict(
            lambda: deque(maxlen=_KEPT_ANSWERS)
        )
        self._questions: Memo[int, list[list[_Question]]] = Memo(16)

    def penalty(self, state: int, readings: int) -> Penalty:
        """Of a state that is consistent with the readings."""
        total = 0
        shares: Counter[int] = Counter()
        for questions in self._questions.get(readings) or self._pose(readings):
            escapes = []
            for question in questions:
                for modes in question.no:
                    if modes & state == modes:
                        break
                else:
                    if (escape := self._answer(question, state)) is not None:
                        escapes.append(escape)
            if escapes:
                # The logarithm is concave, so equal shares never overstate what some of them cost.
                cost = cost_of(1 / (1 + len(escapes)))
                total += cost
                for escape in escapes:
                    shares[escape] += cost // len(escapes) << self._plant.shift
        return Penalty(total << self._plant.shift, list(shares.items()))

    def _pose(self, readings: int) -> list[list[_Question]]:
        plant = self._plant
        modes = plant.mode_mask
        before = plant.idle
        posed = []
        for reading in bits_of(readings):
            questions = []
            absent = ~(modes | before)
            for value in bits_of(plant.family[reading] ^ reading):
                no = [nogood & modes for nogood in self._nogoods[value] if not nogood & absent]
                yes = [
                    forbidden & modes
                    for required, forbidden in self._patches[value]
                    if not (required & absent or forbidden & before)
                ]
                questions.append(_Question(value, before, no, sorted(yes, key=int.bit_count)))
            posed.append(questions)
            before |= reading
        return self._questions.keep(readings, posed)

    def _answer(self, question: _Question, state: int) -> int | None:
        """None if the value is impossible; else the modes that could make it so."""
        for modes in question.yes:
            if not modes & state:
                return modes
        plant = self._plant
        context, literal = state | question.before, plant.literals[question.value]
        del question.no[:-_KEPT_ANSWERS], question.yes[_KEPT_ANSWERS:]
        result = plant.solve(context, literal)
        if result.core is not None:
            nogood = plant.encode(result.core.assumptions) & context
            self._nogoods[question.value].appendleft(nogood)
            question.no.append(nogood & state)
            return None
        patch = self._dynamics.patch(result, literal, context)
        self._patches[question.value].appendleft(patch)
        question.yes.append(patch[1] & plant.mode_mask)
        return question.yes[-1]
