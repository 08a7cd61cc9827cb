"""Clauses, labels and supports as the classic engines keep them, and reading them out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import attrs

from tms.errors import InvariantError, NoLabelError, UnknownGroupError
from tms.explanations.explanation import Record
from tms.literals import Auxiliary, Literal, is_negative, negate, normalise
from tms.stats import Stats


@attrs.define(eq=False)
class Clause:
    """An assumption is a unit clause with no `given` form. Looking at one is not a visit."""

    literals: list[int]
    given: tuple[Any, ...] | None
    group: Hashable = None
    in_force: bool = False
    true: int = 0  # for counters
    false: int = 0
    head: int = 0  # for head/tail lists
    tail: int = 0


class Network:
    """Inside, a literal is a signed index of its atom."""

    def __init__(self) -> None:
        self.atoms: list[Any] = [None]
        self.codes: dict[Any, int] = {}
        self.groups: dict[Hashable, list[Clause]] = {}
        self.enabled: set[Hashable] = set()
        self.assumed: dict[int, Clause] = {}
        self.supports: dict[int, Clause | None] = {}  # by label; None only within a switch
        self.numbers: dict[int, int] = {}
        self.violated: dict[Clause, None] = {}
        self.counts: Counter[str] = Counter()

    def code(self, literal: object, create: bool = False) -> int:
        """0 for a literal that has never been seen."""
        plain = normalise(literal)
        if create and plain not in self.codes:
            atom = negate(plain) if is_negative(plain) else plain
            self.codes[atom], self.codes[negate(atom)] = len(self.atoms), -len(self.atoms)
            self.atoms.append(atom)
        return self.codes.get(plain, 0)

    def literal(self, code: int) -> Any:
        return self.atoms[code] if code > 0 else negate(self.atoms[-code])

    def visible(self, codes: Iterable[int]) -> set[Literal]:
        return {each for each in map(self.literal, codes) if type(each) is not Auxiliary}

    def visit(self, counter: str, clauses: Iterable[Clause]) -> None:
        self.counts[f"visits_{counter}"] += sum(clause.given is not None for clause in clauses)

    def antecedents(self, label: int, clause: Clause | None = None) -> list[int]:
        clause = clause or self.supports[label]
        return [-other for other in clause.literals if other != label] if clause else []

    def number_from(self, label: int, clause: Clause | None = None) -> int:
        return 1 + max((self.numbers[each] for each in self.antecedents(label, clause)), default=0)

    def in_force(self) -> list[Clause]:
        groups = (clauses for name, clauses in self.groups.items() if name in self.enabled)
        return [*(clause for clauses in groups for clause in clauses), *self.assumed.values()]

    def audit(self) -> None:
        for label, support in self.supports.items():
            below = all(
                self.numbers.get(each, 1e300) < self.numbers[label]
                for each in self.antecedents(label)
            )
            if -label in self.supports or not (support and support.in_force and below):
                raise InvariantError(f"{self.literal(label)!r} has no well-founded support")
        for clause in self.violated:
            if not clause.in_force or any(-each not in self.supports for each in clause.literals):
                raise InvariantError(f"{clause.given} is recorded as violated but is not")
        for clause in () if self.violated else self.in_force():
            rest = [each for each in clause.literals if -each not in self.supports]
            if not rest or (len(rest) == 1 and rest[0] not in self.supports):
                raise InvariantError(f"{clause.given} is unit or violated")

    # The reader of tms/protocol.py

    def labels(self) -> set[Literal]:
        return self.visible(self.supports)

    def assumptions(self) -> list[Literal]:
        return list(map(self.literal, self.assumed))

    def is_assumed(self, literal: object) -> bool:
        return self.code(literal) in self.assumed

    def group_names(self) -> list[Hashable]:
        return list(self.groups)

    def has_group(self, name: object) -> bool:
        return isinstance(name, Hashable) and name in self.groups

    def known(self, name: Hashable) -> Hashable:
        if not self.has_group(name):
            raise UnknownGroupError(f"there is no group {name!r}")
        return name

    def is_enabled(self, name: Hashable) -> bool:
        return self.known(name) in self.enabled

    def clauses(self, name: Hashable) -> list[list[Literal]]:
        return [list(clause.given or ()) for clause in self.groups[self.known(name)]]

    def stats(self) -> tuple[int, ...]:
        return attrs.astuple(Stats(**self.counts))

    def _label(self, literal: object) -> int:
        if (code := self.code(literal)) not in self.supports:
            raise NoLabelError(f"{literal!r} is not true")
        return code

    def _records(self, labels: list[int]) -> list[Record]:
        found = dict.fromkeys(labels)
        while labels:
            new = [each for each in self.antecedents(labels.pop()) if each not in found]
            found.update(dict.fromkeys(new))
            labels += new
        return [
            (self.literal(label), support.given, support.group, self.numbers[label])
            for label in sorted(found, key=self.numbers.__getitem__)
            if (support := self.supports[label])
        ]

    def derivation(self, literal: object, whole: bool) -> list[Record]:
        return self._records([self._label(literal)])

    def consequences(self, literal: object) -> set[Literal]:
        resting = {root := self._label(literal)}
        for label in sorted(self.supports, key=self.numbers.__getitem__):
            if not resting.isdisjoint(self.antecedents(label)):
                resting.add(label)
        return self.visible(resting - {root})

    def conflict(self) -> tuple[list[Record], Any, Hashable] | None:
        for clause in self.violated:
            violated = self.literal(clause.literals[0]) if clause.given is None else clause.given
            return self._records([-each for each in clause.literals]), violated, clause.group
        return None
