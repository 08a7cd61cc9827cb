"""LRAT: lemmas with ids, whose hints are followed as they stand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from .records import FlawError, ProofFile


class _Database:
    def __init__(self, formula: Iterable[Iterable[int]]) -> None:
        self.clauses = dict(enumerate(map(frozenset, formula), 1))
        self.place = 0  # of the step in hand
        self._holders: dict[int, list[int]] | None = None  # by literal, from the first RAT step on

    def add(self, key: int, literals: Iterable[int]) -> None:
        self.clauses[key] = frozenset(literals)
        if self._holders is not None:
            for literal in self.clauses[key]:
                self._holders[literal].append(key)

    def holding(self, literal: int) -> list[int]:
        if self._holders is None:
            self._holders = defaultdict(list)
            for key, clause in list(self.clauses.items()):
                self.add(key, clause)
        return [key for key in self._holders[literal] if key in self.clauses]

    def conflicts(self, false: set[int], hints: list[int]) -> bool:
        """Propagate the hints in order, adding to `false`, until one has no literal left."""
        for hint in hints:
            if hint not in self.clauses or len(rest := self.clauses[hint] - false) > 1:
                raise FlawError(f"the hint {hint} is missing or is not unit", self.place)
            if not rest:
                return True
            false.update(-literal for literal in rest)
        return False

    def check(self, literals: list[int], hints: list[int]) -> None:
        """A negative hint names a clause to resolve with, and those after it are for that case."""
        shared: list[int] = []
        cases: dict[int, list[int]] = {}
        listed = shared
        for hint in hints:
            if hint < 0:
                listed = cases[-hint] = []
            else:
                listed.append(hint)
        false = set(literals)
        if not false.isdisjoint(-literal for literal in literals) or self.conflicts(false, shared):
            return
        if not literals:
            raise FlawError("the hints end without a conflict", self.place)
        for key in self.holding(-literals[0]):
            rest = self.clauses[key] - {-literals[0]}
            is_satisfied = any(-literal in false or -literal in rest for literal in rest)
            if not (is_satisfied or self.conflicts(false | rest, cases.get(key, []))):
                case = f" for the resolvent with {key}" * bool(cases)
                raise FlawError(f"the hints{case} end without a conflict", self.place)


def refutes(formula: Iterable[Iterable[int]], proof: ProofFile) -> bool:
    database = _Database(formula)
    latest = len(database.clauses)
    runs = proof.runs(per_addition=2)
    for place, numbers, mark, mark_at in runs:
        if mark == "d" and mark_at == (0 if proof.is_binary else 1):
            for key in numbers[mark_at:]:
                database.clauses.pop(key, None)
            continue
        hints = next(runs, None)
        if hints is None:
            raise proof.error("the last step has no hints: is the file cut off?", place)
        if mark or hints.mark or not numbers or numbers[0] < 0:
            raise proof.error("expected a positive id, literals, 0, hints and 0", place)
        key, *literals = numbers
        if key <= latest:
            raise FlawError(f"the id {key} is not above the previous one", place)
        database.place = place
        database.check(literals, hints.numbers)
        if not literals:
            return True
        database.add(latest := key, literals)
    return False
