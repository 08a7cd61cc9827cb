"""Reads an engine's groups, labels and supports out as plain Python values."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import cython

from tms.errors import BusyError, NoLabelError
from tms.formulas.counting import Cardinality

if not cython.compiled:
    from tms.kernel.atoms import AtomLegend
    from tms.kernel.core import EngineCore
    from tms.kernel.native import (
        ASSUMED,
        COUNTED,
        ENABLED,
        FALSE,
        NONE,
        STAGING,
        TRUE,
        WRITTEN,
        Vector,
        guarded,
    )
    from tms.kernel.network import Network


class Reader:
    """A context in which the engine cannot change, and only one of which is open at a time.

    A *record* is `(literal, clause, group, number)`, with clause and group None for an assumption.
    """

    core: EngineCore
    network: Network
    legend: AtomLegend
    found: Vector[int]  # variables, all of them marked in `network.marks`

    def __init__(self, core: EngineCore) -> None:
        self.core = core
        self.network = core._network

    def __enter__(self) -> Reader:
        self.core._require(STAGING)
        if self.core._readers:
            raise BusyError("the engine is answering another query: use it from one thread")
        self.legend = self.core._atoms.legend
        self.core._readers = 1
        return self

    def __exit__(self, *exception: object) -> None:
        self.core._readers = 0

    def stats(self) -> tuple[int, int, int, int, int, int]:
        network = self.network
        return (
            network.assigned,
            network.unassigned,
            network.resupported,
            network.visits_assign,
            network.visits_unassign,
            network.visits_resupport,
        )

    def labels(self) -> set[Any]:
        return {
            self.legend.literal(code)
            for code in range(self.network.values.size())
            if self.network.values[code] == TRUE and not self.legend.hides(code)
        }

    def assumptions(self) -> list[Any]:
        return [
            self.legend.literal(code)
            for code in range(self.network.assumed.size())
            if self.network.assumed[code]
        ]

    def is_assumed(self, literal: object) -> bool:
        code = self.core._atoms.code(literal, False)
        return 0 <= code < self.network.assumed.size() and self.network.assumed[code] != 0

    def group_names(self) -> list[Hashable]:
        return list(self.core._indices)

    def has_group(self, name: object) -> bool:
        return isinstance(name, Hashable) and name in self.core._indices

    def is_enabled(self, name: Hashable) -> bool:
        index = self.core._index(name)
        return self.network.groups.at(index).state == ENABLED

    def clauses(self, name: Hashable) -> list[Any]:
        """Each is a list or a `Cardinality`."""
        index = self.core._index(name)
        clauses: list[Any] = []
        ref = self.network.groups.at(index).start
        while ref < self.network.groups.at(index).end:
            if self.network.arena.clause(ref).order != COUNTED:
                clauses.append(self._given(ref))
            elif not self.network.arena.count(ref).is_pairwise:
                least = self.network.counts.watched(ref) - 1
                clauses.append(Cardinality(least, tuple(self._given(ref))))
            ref = self.network.arena.after(ref)
        return clauses

    def derivation(self, literal: object, whole: bool) -> list[Any]:
        """Records of a label and of what it rests on, antecedents first.

        Unless `whole`, only auxiliary labels are followed.
        """
        var = self._label(literal)
        self.network.marks.clear()
        self.found.clear()
        self._gather(var, True)
        return self._ancestors(whole)

    def conflict(self) -> tuple[list[Any], Any, Any] | None:
        """The records behind a violation, the clause (a tuple) or assumption, and its group."""
        if not self.network.violations.size():
            return None
        violation = self.network.violations.any()
        self.network.marks.clear()
        self.found.clear()
        if violation < 0:
            self._gather(~violation >> 1, True)
            return self._ancestors(True), self.legend.literal(~violation), None
        for i in range(self.network.arena.clause(violation).size):
            self._gather(self.network.arena.clause(violation).lits[i] >> 1, True)
        clause, group = self._source(violation)
        return self._ancestors(True), clause, group

    def consequences(self, literal: object) -> set[Any]:
        network = self.network
        root = self._label(literal)
        self.core._complete()
        network.marks.clear()
        self.found.clear()
        self._gather(root, True)
        labels = set()
        head = 0
        while head < self.found.size():
            var = self.found[head]
            if head and not self.legend.hides(2 * var):
                labels.add(self.legend.literal(self._true_code(var)))
            head += 1
            network.stack.clear()
            guarded(network.list_dependents(var, cython.address(network.stack)))
            for i in range(network.stack.size()):
                self._gather(network.stack[i], True)
        return labels

    def supports(self) -> list[tuple[Any, int, int, int]]:
        """Every label as `(literal, group, offset, number)`, antecedents first.

        `group` counts in the order of `group_names` and is -1 for an assumption, and `offset`
        counts the clauses before it in its group, and their literals as given.
        """
        network = self.network
        places = {ASSUMED: (-1, 0)}
        for rank, index in enumerate(self.core._indices.values()):
            ref = network.groups.at(index).start
            offset = 0
            while ref < network.groups.at(index).end:
                clause = network.arena.clause(ref)
                for i in range(min(clause.size, 3)):
                    if network.vars.at(clause.lits[i] >> 1).reason == ref:
                        places[ref] = rank, offset
                if clause.order == COUNTED:
                    places[network.arena.shared(ref)] = rank, offset
                offset += 1 + network.given_size(ref)
                ref = network.arena.after(ref)
        labels = []
        for code in range(network.values.size()):
            if network.values[code] == TRUE:
                info = network.vars.at(code >> 1)
                labels.append((self.legend.literal(code), *places[info.reason], info.number))
        labels.sort(key=_number)
        return labels

    def _label(self, literal: object) -> int:
        code = self.core._atoms.code(literal, False)
        value = self.network.values[code] if 0 <= code < self.network.values.size() else 0
        if value != TRUE:
            raise NoLabelError(f"{literal!r} is {'false' if value else 'unknown'}, not true")
        return code >> 1

    def _true_code(self, var: int) -> int:
        return 2 * var + (self.network.values[2 * var] == FALSE)

    def _given(self, ref: int) -> list[Any]:
        network = self.network
        return [self.legend.literal(network.given(ref, i)) for i in range(network.given_size(ref))]

    def _source(self, ref: int) -> tuple[Any, ...]:
        return tuple(self._given(ref)), self.core._names[self.network.arena.clause(ref).group]

    def _record(self, var: int) -> tuple[Any, ...]:
        info = self.network.vars.at(var)
        literal = self.legend.literal(self._true_code(var))
        if info.reason == ASSUMED:
            return literal, None, None, info.number
        clause, group = self._source(info.reason)
        if self.network.arena.clause(info.reason).order == WRITTEN:
            clause = (*clause, literal)
        return literal, clause, group, info.number

    def _gather(self, var: int, through_visible: bool) -> int:
        if (through_visible or self.legend.hides(2 * var)) and self.network.marks.add(var):
            self.found.try_push(var)
        return 0

    def _ancestors(self, through_visible: bool) -> list[Any]:
        head = 0
        while head < self.found.size():
            reason = self.network.vars.at(self.found[head]).reason
            head += 1
            if reason > NONE:
                clause = self.network.arena.clause(reason)
                for i in range(clause.size):
                    self._gather(clause.lits[i] >> 1, through_visible)
        records = [self._record(self.found[i]) for i in range(self.found.size() - 1, -1, -1)]
        records.sort(key=_facts_first)
        return records


def _facts_first(record: tuple[Any, ...]) -> Any:
    return record[3], record[1] is None


def _number(record: tuple[Any, ...]) -> Any:
    return record[3]
