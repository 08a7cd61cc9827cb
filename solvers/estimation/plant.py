"""A model on an engine, asked about contexts that are bit masks.

Each mode, command value and reading has one bit. A *context* is a set of them to assume, and a
*state* is a context of one mode per component. Going from one context to the next is one switch.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from tms import Explanation, Literal
from tms.models import Model
from tms.models.theory import Theory

from ..bestfirst.astar import bits_of
from ..sat.internal import make_solver
from ..sat.results import Result

_MOST_NOGOODS = 512
_K = TypeVar("_K")
_V = TypeVar("_V")


class Memo(dict[_K, _V]):
    """A cache that empties itself when full, so that memory stays flat."""

    def __init__(self, limit: int) -> None:
        self._limit = limit

    def keep(self, key: _K, value: _V) -> _V:
        if len(self) >= self._limit:
            self.clear()
        self[key] = value
        return value


class Plant:
    def __init__(self, model: Model, resupport: str = "aggressive", solver: str = "cdcl") -> None:
        self.model = model
        self.theory = Theory(model)
        self.engine = self.theory.engine(resupport)
        self.solver = make_solver(solver, self.engine)
        self.literals: dict[int, Literal] = {}  # by bit
        self.names: dict[int, tuple[str, str]] = {}  # by bit: the term and its value
        self.family: dict[int, int] = {}  # by bit: all the bits of its term
        self.modes = {name: self._bits(name, self.theory.modes[name]) for name in model.components}
        self.shift = len(self.literals)  # a weight is `cost << shift` plus a state
        self.mode_mask = (1 << self.shift) - 1
        self.values = {
            name: self._bits(name, self.theory.values[name])
            for name in [*model.commands, *model.observables]
        }
        self.bits = {literal: bit for bit, literal in self.literals.items()}
        self.idle = sum(self.values[name][domain[0]] for name, domain in model.commands.items())
        self.nogoods: dict[int, None] = {}  # inconsistent contexts, oldest first
        self.listener: Callable[[list[Literal], list[Literal]], object] | None = None  # of switches
        self._context = 0

    def _bits(self, name: str, literals: Mapping[str, Literal]) -> dict[str, int]:
        bits = {value: 1 << i for i, value in enumerate(literals, len(self.literals))}
        family = sum(bits.values())
        for value, bit in bits.items():
            self.literals[bit] = literals[value]
            self.names[bit] = name, value
            self.family[bit] = family
        return bits

    def readings(self, values: Mapping[str, str]) -> int:
        return sum([self.values[name][value] for name, value in values.items()])

    def commands(self, values: Mapping[str, str]) -> int:
        """The given commands, with all others idle."""
        return self.replace(self.idle, self.readings(values))

    def replace(self, context: int, bits: int) -> int:
        for bit in bits_of(bits):
            context = context & ~self.family[bit] | bit
        return context

    def families(self, bits: int) -> int:
        """All the bits of the terms that these belong to."""
        return sum({self.family[bit] for bit in bits_of(bits)})

    def decode(self, context: int) -> dict[str, str]:
        return dict(map(self.names.__getitem__, bits_of(context)))

    def encode(self, literals: Iterable[Literal]) -> int:
        return sum([self.bits.get(literal, 0) for literal in literals])

    def hold(self, context: int) -> None:
        old, literals = self._context, self.literals
        if context != old:
            assume = [literals[bit] for bit in bits_of(context & ~old)]
            retract = [literals[bit] for bit in bits_of(old & ~context)]
            try:
                self.engine.switch(assume=assume, retract=retract)
                self._context = context
            except BaseException:  # Ctrl-C can fall between the two
                self._context = self.encode(self.engine.assumptions)
                raise
            if self.listener:
                self.listener(assume, retract)

    def solve(self, context: int, *assume: Literal) -> Result:
        self.hold(context)
        return self.solver.solve(assume)

    def nogood(self, context: int) -> int | None:
        """None if the context is consistent, and otherwise a part of it that is not."""
        core = self.solve(context).core
        if core is None:
            return None
        nogood = self.encode(core.assumptions)
        if len(self.nogoods) >= _MOST_NOGOODS:
            self.nogoods = dict.fromkeys(list(self.nogoods)[_MOST_NOGOODS // 2 :])
        self.nogoods[nogood] = None
        return nogood

    def conflicts(self, evidence: int) -> list[int]:
        """The sets of modes known to be inconsistent with some commands and readings."""
        absent = ~(self.mode_mask | evidence)
        return [nogood & self.mode_mask for nogood in self.nogoods if not nogood & absent]

    def explain(self, context: int, literal: Literal | None = None) -> Explanation | None:
        """Why a context entails a literal or, without one, is inconsistent; None if not so."""
        self.hold(context)
        found = self.solver.conflict() if literal is None else self.solver.entails(literal)
        return found and self.theory.worded(found)
