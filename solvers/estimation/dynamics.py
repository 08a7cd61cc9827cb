"""Where a state can go in one step, and how likely that is before any reading is weighed."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from tms import Formula, Literal, negate
from tms.models import ModelError
from tms.models.model import Transition

from ..bestfirst.astar import Space, bits_of, cost_of
from ..sat.internal import packed_model
from ..sat.results import Result
from .plant import Memo, Plant
from .witnesses import Witnesses


class Move(NamedTuple):
    source: int
    target: int
    guard: Literal
    transition: Transition


class _Options(NamedTuple):
    """One component's part of `Successors`."""

    weights: list[tuple[int, int]]
    faults: int
    shortfalls: list[tuple[int, int]]


class Successors(NamedTuple):
    space: Space
    faults: int  # the modes whose likeliest way in is a fault
    shortfalls: list[tuple[int, int]]  # (mode, how much more than in `space` that way alone costs)

    @classmethod
    def of(cls, parts: list[_Options]) -> Successors:
        shortfalls = [shortfall for part in parts for shortfall in part.shortfalls]
        return cls(
            Space(part.weights for part in parts), sum(part.faults for part in parts), shortfalls
        )


class Dynamics:
    """Costs are relative to a step without faults, so they do not grow while nothing happens."""

    def __init__(self, plant: Plant, adds_routes: bool = True) -> None:
        self._plant = plant
        self._adds_routes = adds_routes
        self.moves = [
            Move(modes[t.source], modes[t.target], self._guard(t.guard), t)
            for name, modes in plant.modes.items()
            for t in plant.model.components[name].transitions
        ]
        self._tables: Memo[int, tuple[list[Move], list[Move]]] = Memo(1024)
        self._nominals: Memo[tuple[int, int, int], int] = Memo(1024)
        self._successors: Memo[int, Successors] = Memo(512)
        self._options = {
            bit: self._component_options(name, {mode: 1.0}, plant.model.components[name].faults)
            for name, modes in plant.modes.items()
            for mode, bit in modes.items()
        }

    @cached_property
    def _witnesses(self) -> Witnesses:
        plant = self._plant
        return Witnesses(plant.engine, plant.literals, plant.family, plant.shift)

    def patch(self, result: Result, literal: Literal, context: int) -> tuple[int, int]:
        """See witnesses.py."""
        return self._witnesses.patch(packed_model(result), literal, context)

    def _guard(self, guard: Formula) -> Literal:
        """A literal that is equivalent to the guard."""
        plant = self._plant
        clauses = plant.theory.clauses(guard)
        if len(clauses) == 1 and len(clauses[0]) == 1 and isinstance(clauses[0][0], str):
            return clauses[0][0]
        name = f"({guard})"
        if name not in plant.theory.definitions:
            plant.engine.add(f"guard {name}", plant.theory.define(name, guard))
        return name

    def _component_options(
        self, name: str, nominal: Mapping[str, float], faults: Mapping[str, float]
    ) -> _Options:
        rest = max(self._plant.model.components[name].reliability, 0) if faults else 1.0
        options, shortfalls = [], []
        fault_bits = 0
        for mode in {**nominal, **faults}:
            bit = self._plant.modes[name][mode]
            routes = rest * nominal.get(mode, 0), faults.get(mode, 0)
            if probability := sum(routes) if self._adds_routes else max(routes):
                cost = cost_of(probability / (rest or 1))
                if shortfall := cost_of(max(routes) / (rest or 1)) - cost:
                    shortfalls.append((bit, shortfall))
                options.append(((cost << self._plant.shift) + bit, bit))
                fault_bits |= bit if routes[1] > routes[0] else 0
        return _Options(options, fault_bits, shortfalls)

    @cached_property
    def start(self) -> Successors:
        model = self._plant.model
        parts = [
            self._component_options(name, part.initial, part.faults if model.ranked else {})
            for name, part in model.components.items()
        ]
        return Successors.of(parts)

    def successors(self, nominal: int) -> Successors:
        """Of a state whose nominal transitions lead to `nominal`."""
        if nominal in self._successors:
            return self._successors[nominal]
        found = Successors.of([self._options[bit] for bit in bits_of(nominal)])
        return self._successors.keep(nominal, found)

    def _table(self, commands: int) -> tuple[list[Move], list[Move]]:
        """The moves whose guards the commands alone entail, and those that they leave open."""
        if commands in self._tables:
            return self._tables[commands]
        plant = self._plant
        certain: list[Move] = []
        doubtful: list[Move] = []
        if plant.solve(commands):
            for move in self.moves:
                value = plant.engine.value(move.guard)
                if value is not False:
                    (certain if value else doubtful).append(move)
        return self._tables.keep(commands, (certain, doubtful))

    def _guard_context(self, state: int, commands: int, readings: int) -> int | None:
        """What guards are judged by. Readings that the commands contradict are out of date."""
        for context in (state | commands | readings, state | commands):
            if self._plant.solve(context):
                return context
        return None

    def nominal(self, state: int, commands: int, readings: int) -> int:
        """The next state if nothing fails."""
        certain, doubtful = self._table(commands)
        enabled = [move for move in certain if move.source & state]
        doubtful = [move for move in doubtful if move.source & state]
        if not doubtful:
            return self._take(state, enabled)
        key = state, commands, readings
        if key not in self._nominals:
            plant = self._plant
            context = self._guard_context(state, commands, readings)
            for move in doubtful if context is not None else ():
                value = plant.engine.value(move.guard)
                if value or (value is None and not plant.solver.solve([negate(move.guard)])):
                    enabled.append(move)
            self._nominals.keep(key, self._take(state, enabled))
        return self._nominals[key]

    def _take(self, state: int, enabled: list[Move]) -> int:
        targets: dict[int, Move] = {}
        for move in enabled:
            if (other := targets.setdefault(move.source, move)).target != move.target:
                name, mode = self._plant.names[move.source]
                raise ModelError(
                    f"{name} can go from {mode} both to {other.transition.target} and to "
                    f"{move.transition.target}: the guards overlap",
                    self._plant.model.file,
                    move.transition.line,
                )
        return state - sum(targets) + sum([move.target for move in targets.values()])

    def consequential(self, state: int, commands: int, readings: int, watched: int) -> int:
        """The modes that, if entered in `state`, could change the coming moves of `watched` ones.

        Any other fault has the same effect if it happens one step later.
        """
        plant = self._plant
        certain, doubtful = self._table(commands)
        modes = 0
        for move in [*certain, *doubtful]:
            modes |= move.source & watched if move.source != move.target else 0
        doubtful = [move for move in doubtful if move.source & state & watched]
        context = self._guard_context(state, commands, readings) if doubtful else None
        for move in doubtful if context is not None else ():
            result = plant.solver.solve([negate(move.guard)])
            if result.core is None:
                modes |= self.patch(result, negate(move.guard), context or 0)[1]
            else:
                modes |= plant.families(plant.encode(result.core.assumptions))
        return modes & plant.mode_mask
