"""ISAT for any engine, through the public switch. It walks the same tree as isat.py."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from tms import Change, Engine, negate
from tms.kernel.arguments import literals_in
from tms.literals import is_negative, normalise
from tms.protocol import uncounted

from .budget import Budget


class PlainBacktracking:
    """Has the part of `Search` that `Solver` uses."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.conflicts = self.decisions = 0
        self.interrupted = False

    def _atoms(self) -> list[Any]:
        engine = self.engine
        groups = map(engine.clauses, filter(engine.is_enabled, engine.groups))
        literals = dict.fromkeys(x for clauses in groups for clause in clauses for x in clause)
        return list(dict.fromkeys(negate(x) if is_negative(x) else x for x in literals))

    def solve(
        self,
        assume: Iterable[Any],
        budget: Budget,
        conflicts: int | None,
        progress: Callable[[], object] | None,
    ) -> Any:
        engine = self.engine
        literals: list[Any] = [normalise(literal) for literal in literals_in(assume, "assume")]
        placed = [x for x in dict.fromkeys(literals) if engine.consistent and not engine.value(x)]
        limit = None if conflicts is None else self.conflicts + conflicts
        self.interrupted = False
        branch: list[Any] = []
        with uncounted(engine):
            engine.switch(assume=placed)
            try:
                return self._search(branch, budget, limit, progress)
            finally:
                if held := engine.assumptions.intersection([*placed, *branch]):
                    engine.switch(retract=[x for x in [*branch[::-1], *placed] if x in held])

    def _search(
        self,
        branch: list[Any],
        budget: Budget,
        limit: int | None,
        progress: Callable[[], object] | None,
    ) -> Any:
        engine, atoms = self.engine, self._atoms()
        given = engine.assumptions
        groups: set[Hashable] = set()
        assumptions: set[Any] = set()
        cursor = 0
        while not (self.interrupted or budget.is_spent()):
            if progress:
                progress()
            if conflict := engine.conflict():
                groups |= conflict.groups
                assumptions |= conflict.assumptions & given
                level = max((i for i, x in enumerate(branch) if not is_negative(x)), default=-1)
                if level < 0:
                    return groups, assumptions
                if self.conflicts == limit:
                    break
                self.conflicts += 1
                undone, cursor = branch[level:], atoms.index(branch[level])
                branch[level:] = [negate(undone[0])]
                engine.switch(retract=undone[::-1], assume=branch[-1:])
                continue
            while cursor < len(atoms) and engine.value(atoms[cursor]) is not None:
                cursor += 1
            if cursor == len(atoms):
                model = Change()
                model.__setstate__((True, frozenset(engine.labels()), frozenset()))
                return model
            self.decisions += 1
            branch.append(atoms[cursor])
            engine.switch(assume=branch[-1:])
        return None
