"""Model rotation (Marques-Silva and Lynce): more answers from one model, without search.

Take a model in which only the member `a or b` fails. Flipping `a` repairs that. If the flip breaks
just one other member, there is now a model in which only that one fails: it *stands in* for the
first, and is rotated in turn.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import cython

if not cython.compiled:
    from tms.kernel.access import Access
    from tms.kernel.atoms import AtomLegend
    from tms.kernel.native import COUNTED, FALSE, TRUE, Clause, Marks, Vector, WatchTable, guarded
    from tms.kernel.network import Network

    from ..sat.cdcl.learning import Learning
    from ..sat.cdcl.model_repair import ModelRepairer


class Rotation:
    """A member is known by the code of its selector. The background is -1."""

    engine: Access
    network: Network
    repairer: ModelRepairer  # whose guess is the model; it is flipped in place, and put back
    words: Vector[int]  # each clause as its owner, its size and its literals, without the selector
    occurrences: WatchTable  # by literal: places in `words`
    owned: WatchTable  # likewise by member
    members: Marks  # those that count
    seen: Marks
    path: Vector[int]  # triples: a member's false clause, the next literal to try, the flip made
    found: Vector[int]

    def __init__(self, search: Learning, groups: Iterable[Hashable], selectors: list[int]) -> None:
        """`groups` are the copy's, in which an even atom is a selector."""
        self._load(search, groups, selectors)

    def _load(self, search: Learning, groups: Iterable[Hashable], selectors: list[int]) -> int:
        self.engine = search.engine
        self.network = search.network
        self.repairer = search.repairer
        guarded(self._make_room())
        self.count_only(selectors)
        for name in groups:
            index = self.engine.group_indices()[name]
            guarded(self._copy(self.engine.legend(), index))
        for selector in selectors:
            code = self.engine.code(selector, False)
            if selector & 1 and code >= 0:  # an assumption, which is a clause of its own
                place = self.words.size()
                self.words.try_pad(place + 3)
                self.words[place], self.words[place + 1], self.words[place + 2] = code, 1, code
                guarded(self._index(place))
        return 0

    def _make_room(self) -> int:
        self.occurrences.pad(self.network.values.size())
        self.owned.pad(self.network.values.size())
        self.members.pad(self.network.values.size())
        self.seen.pad(self.network.values.size())
        return 0

    def _copy(self, legend: AtomLegend, index: int) -> int:
        ref = self.network.groups.at(index).start
        while ref < self.network.groups.at(index).end:
            if self.network.arena.clause(ref).order != COUNTED:
                self._copy_clause(legend, self.network.arena.clause(ref))
            elif not self.network.arena.count(ref).is_pairwise:
                self._freeze(self.network.arena.clause(ref))
            ref = self.network.arena.after(ref)
        return 0

    def _copy_clause(self, legend: AtomLegend, clause: Clause) -> None:
        place = self.words.size()
        self.words.push(-1)
        self.words.push(0)
        for i in range(clause.size):
            if legend.numbers[clause.lits[i] >> 1] & 1:
                self.words.push(clause.lits[i])
            else:
                self.words[place] = clause.lits[i] ^ 1
        self.words[place + 1] = self.words.size() - place - 2
        if self._counts(place):
            self._index(place)
        else:
            self.words.truncate(place)

    def _freeze(self, count: Clause) -> None:
        """No literal of a cardinality constraint may fall: each gets an empty background clause."""
        for i in range(count.size):
            self.occurrences.at(count.lits[i]).add(0, self.words.size())
        self.words.push(-1)
        self.words.push(0)

    def _index(self, place: int) -> int:
        if self.words[place] != -1:
            self.owned.at(self.words[place]).add(0, place)
        for i in range(self.words[place + 1]):
            self.occurrences.at(self.words[place + 2 + i]).add(0, place)
        return 0

    def count_only(self, selectors: Iterable[int]) -> None:
        self.members.clear()
        self.count(selectors, True)

    def count(self, selectors: Iterable[int], counts: bool) -> None:
        guarded(self._make_room())
        for selector in selectors:
            code = self.engine.code(selector, False)
            if code >= 0 and counts:
                self.members.add(code)
            elif code >= 0:
                self.members.discard(code)

    def stand_ins(self, selector: int) -> list[int]:
        """Of the members that count, this one alone fails in the last model."""
        guarded(self._make_room())
        self.found.clear()
        code = self.engine.code(selector, False)
        if code >= 0:
            guarded(self._rotate(code))
        return [self.engine.legend().literal(self.found[i]) for i in range(self.found.size())]

    def failing(self, selectors: Iterable[int]) -> list[int]:
        """Those of the members that the last model breaks, whatever it makes of their selectors."""
        guarded(self._make_room())
        found = []
        for selector in selectors:
            code = self.engine.code(selector, False)
            if code >= 0 and self._false_clause(code) >= 0:
                found.append(selector)
        return found

    def _counts(self, place: int) -> bool:
        return self.words[place] == -1 or self.members.has(self.words[place])

    def _is_false(self, place: int) -> bool:
        stop = place + 2 + self.words[place + 1]
        i = place + 2
        while i < stop and self.repairer.guess[self.words[i]] != TRUE:
            i += 1
        return i == stop

    def _false_clause(self, member: int) -> int:
        clauses = self.owned.at(member)
        for i in range(clauses.size):
            if self._is_false(clauses.data()[i].clause):
                return clauses.data()[i].clause
        return -1

    def _sole_victim(self, falsified: int) -> int:
        """A clause of the one member that a flip has broken; -1 if there are more, or none."""
        victim = -1
        clauses = self.occurrences.at(falsified)
        for i in range(clauses.size):
            place = clauses.data()[i].clause
            if self._counts(place) and self._is_false(place):
                owner = self.words[place]
                if owner == -1 or (victim >= 0 and owner != self.words[victim]):
                    return -1
                victim = place
        return victim

    def _make_true(self, literal: int) -> None:
        self.repairer.guess[literal] = TRUE
        self.repairer.guess[literal ^ 1] = FALSE

    def _enter(self, place: int, flip: int) -> None:
        self.path.push(place)
        self.path.push(0)
        self.path.push(flip)

    def _rotate(self, first: int) -> int:
        self.seen.clear()
        self.seen.add(first)
        if self._false_clause(first) >= 0:
            self._enter(self._false_clause(first), -1)
        while self.path.size():
            top = self.path.size() - 3
            place, tried = self.path[top], self.path[top + 1]
            if tried == self.words[place + 1]:
                if self.path.back() >= 0:
                    self._make_true(self.path.back() ^ 1)
                self.path.truncate(top)
                continue
            self.path[top + 1] += 1
            literal = self.words[place + 2 + tried]
            self._make_true(literal)
            victim = self._sole_victim(literal ^ 1)
            if (
                victim >= 0
                and not self.seen.has(self.words[victim])
                and self._false_clause(self.words[place]) < 0
            ):
                self.seen.add(self.words[victim])
                self.found.push(self.words[victim])
                self._enter(victim, literal)
            else:
                self._make_true(literal ^ 1)
        return 0
