"""The compiled half of `TMS`: the calls whose own cost matters.

A switch first *stages* its arguments, which runs users' code and may fail but changes no label,
and then *applies* them, which runs no Python at all. That is what makes it all or nothing.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import cython

from tms.errors import (
    BusyError,
    ClauseError,
    DuplicateGroupError,
    LimitError,
    LiteralError,
    NotAssumedError,
    UnknownGroupError,
    UsageError,
)
from tms.formulas.counting import Cardinality
from tms.formulas.encoding import as_constraints
from tms.formulas.formula import Clauses, Formula
from tms.literals import LiteralLike

if not cython.compiled:
    from tms.kernel.arguments import collection, literals_in, spread
    from tms.kernel.atoms import Atoms
    from tms.kernel.change import Change
    from tms.kernel.cliques import Cliques
    from tms.kernel.collector import collect
    from tms.kernel.groups import disable_group, enable_group
    from tms.kernel.native import (
        BROKEN,
        IDLE,
        LONGEST_CLAUSE,
        MOST_GROUPS,
        MOST_STAGED,
        MOST_WORDS,
        STAGING,
        TRUE,
        UNKNOWN,
        Vector,
        current_thread,
        guarded,
    )
    from tms.kernel.network import Network
    from tms.kernel.packed import PackedClauses
    from tms.kernel.rebuilding import complete
    from tms.kernel.switching import commit

_NOTHING = ()


class EngineCore:
    _network: Network
    _atoms: Atoms
    _indices: dict[Hashable, int]  # group name to index
    _names: list[Hashable]  # and back
    _activity: int
    _claimant: int  # the thread that began the activity
    _readers: int  # queries in progress; they may run Python code and so let other threads in
    _switches: int
    # The staged switch
    _removals: Vector[int]
    _disables: Vector[int]
    _enables: Vector[int]
    _assumes: Vector[int]
    _retracts: Vector[int]
    _bounds: Vector[int]  # of the new groups in the arena; once applied, their indices
    _starts_on: Vector[int]  # by new group
    _incoming: Vector[int]  # the clause in hand
    _staged_words: int  # a size and the literals for each clause
    _cliques: Cliques

    def __cinit__(self) -> None:
        self._network = Network(True)
        self._atoms = Atoms()
        self._cliques = Cliques(self._network)
        self._indices = {}
        self._names = []

    def __init__(self, resupport: str = "aggressive") -> None:
        if resupport not in ("aggressive", "conservative"):
            raise UsageError(f"resupport is 'aggressive' or 'conservative', not {resupport!r}")
        self._require(IDLE)
        self._network.aggressive = resupport == "aggressive"

    @property
    def resupport(self) -> str:
        """The strategy: "aggressive" (ITMS-WL) or "conservative" (LTMS-WL)."""
        return "aggressive" if self._network.aggressive else "conservative"

    @property
    def consistent(self) -> bool:
        """Whether unit propagation over all that is in force meets no violated clause."""
        self._require(STAGING)
        return self._network.violations.size() == 0

    def value(self, literal: LiteralLike) -> bool | None:
        """True or False if the literal's atom has a label, otherwise None."""
        code = self._atoms.code(literal, False)
        self._require(STAGING)
        if not 0 <= code < self._network.values.size() or self._network.values[code] == UNKNOWN:
            return None
        return self._network.values[code] == TRUE

    def switch(
        self,
        *,
        add: Mapping[Any, Clauses] | None = None,
        remove: Iterable[Hashable] = _NOTHING,
        enable: Iterable[Hashable] = _NOTHING,
        disable: Iterable[Hashable] = _NOTHING,
        assume: Iterable[LiteralLike] = _NOTHING,
        retract: Iterable[LiteralLike] = _NOTHING,
    ) -> Change:
        """Make one context switch, all or nothing.

        Deletions count as coming before additions: a name both removed and added is replaced,
        and a literal both retracted and assumed stays assumed. A group both added and disabled
        is stored but not in force.
        """
        return self._switch(add, remove, enable, disable, assume, retract)

    def add(self, name: Hashable, clauses: Clauses) -> Change:
        """Add a group: clauses, a `Formula`, or a formula as text."""
        try:
            group = {name: clauses}
        except TypeError:
            raise UsageError(f"a group's name must be hashable, and {name!r} is not") from None
        return self._switch(group, _NOTHING, _NOTHING, _NOTHING, _NOTHING, _NOTHING)

    def remove(self, *names: Hashable) -> Change:
        """Forget groups and free their memory."""
        return self._switch(None, names, _NOTHING, _NOTHING, _NOTHING, _NOTHING)

    def enable(self, *names: Hashable) -> Change:
        """Put groups back in force."""
        return self._switch(None, _NOTHING, names, _NOTHING, _NOTHING, _NOTHING)

    def disable(self, *names: Hashable) -> Change:
        """Take groups out of force, keeping their clauses."""
        return self._switch(None, _NOTHING, _NOTHING, names, _NOTHING, _NOTHING)

    def assume(self, *literals: LiteralLike | Mapping[Any, bool]) -> Change:
        """Assume literals."""
        return self._switch(None, _NOTHING, _NOTHING, _NOTHING, spread(literals), _NOTHING)

    def retract(self, *literals: LiteralLike | Mapping[Any, bool]) -> Change:
        """Withdraw assumptions."""
        return self._switch(None, _NOTHING, _NOTHING, _NOTHING, _NOTHING, spread(literals))

    def _require(self, most: int) -> int:
        if self._activity == BROKEN:
            raise BusyError("this engine ran out of memory in the middle of a call and is lost")
        if self._activity > most or (most == IDLE and self._readers):
            raise BusyError(self._why_busy())
        return 0

    def _why_busy(self) -> str:
        if self._activity == IDLE or self._claimant != current_thread():
            return (
                "the engine is in the middle of another call: "
                "use it from one thread at a time, or give each thread a copy"
            )
        if self._activity == STAGING:
            return (
                "a generator that is an argument of the engine cannot itself switch or search it: "
                "make it a list first"
            )
        return "the engine is searching, so a progress callback cannot use it"

    def _claim(self, activity: int) -> int:
        if self._activity != IDLE or self._readers:
            self._require(IDLE)
        self._activity = activity
        self._claimant = current_thread()
        return 0

    def _make_room(self) -> int:
        if self._atoms.legend.numbers.size() > self._network.vars.size():
            guarded(self._network.reserve(self._atoms.legend.numbers.size()))
        return 0

    def _complete(self) -> int:
        """For callers that need the support edges or the watches."""
        return guarded(complete(self._network))

    def _tidy(self) -> int:
        """Collect garbage once there is enough of it to pay for a pass over everything."""
        network = self._network
        orphans = self._atoms.count - network.mentioned - network.assumption_count
        spare_atoms = orphans - network.garbage_slack // 8
        spare_words = network.dead_words - 8 * network.garbage_slack
        if spare_atoms > 0 or spare_words > 0:
            words, others = network.arena.size(), network.vars.size() + network.groups.size()
            if spare_atoms > (words // 4 + others) // 3 or spare_words > words // 2 + others // 2:
                self._complete()
                collect(network, self._atoms)
        return 0

    def _switch(
        self, add: Any, remove: Any, enable: Any, disable: Any, assume: Any, retract: Any
    ) -> Change:
        self._claim(STAGING)
        network = self._network
        stored = network.arena.size()
        added: Any = None
        try:
            self._removals.clear()
            self._disables.clear()
            self._enables.clear()
            self._assumes.clear()
            self._retracts.clear()
            self._starts_on.clear()
            if not (add is None and remove is _NOTHING and enable is disable is _NOTHING):
                added = self._stage_groups(add, remove, enable, disable)
            if retract is not _NOTHING:
                for literal in literals_in(retract, "retract"):
                    code = self._atoms.code(literal, False)
                    if not (0 <= code < network.assumed.size() and network.assumed[code]):
                        raise NotAssumedError(f"cannot retract {literal!r}: it is not assumed")
                    self._retracts.try_push(code)
            if assume is not _NOTHING:
                for literal in literals_in(assume, "assume"):
                    code = self._atoms.code(literal, True)
                    self._assumes.try_push(code)
            self._make_room()
            change = Change.__new__(Change)
            if self._readers:
                self._require(IDLE)
        except BaseException:
            network.arena.truncate(stored)
            self._activity = IDLE
            raise
        try:
            self._switches += 1
            guarded(self._apply())
            change._legend = self._atoms.legend
            change._consistent = network.violations.size() == 0
            if network.log.size() > 4096:
                change._events.swap(network.log)
            else:
                change._events.try_extend(network.log.data(), network.log.size())
            if added is not None:
                self._rename(added)
            self._tidy()
        except BaseException:
            self._activity = BROKEN
            raise
        self._activity = IDLE
        return change

    def _stage_groups(self, add: Any, remove: Any, enable: Any, disable: Any) -> Any:
        """Returns the names added, or None if no name comes or goes."""
        if add is None and remove is _NOTHING:
            for name in collection(disable, "disable"):
                index = self._index(name)
                self._disables.try_push(index)
            for name in collection(enable, "enable"):
                index = self._index(name)
                self._enables.try_push(index)
            return None
        removed = {self._index(name): name for name in collection(remove, "remove")}
        for index in removed:
            self._removals.try_push(index)
        positions: dict[Hashable, int] = {}
        self._staged_words = 0
        self._bounds.clear()
        self._bounds.try_push(self._network.arena.size())
        if add is not None and not isinstance(add, (dict, Mapping)):
            raise UsageError("add maps names to clauses: write add={name: clauses}")
        for name, clauses in () if add is None else add.items():
            if name in positions or (name in self._indices and self._indices[name] not in removed):
                raise DuplicateGroupError(
                    f"there is already a group {name!r}; remove it in the same switch to replace it"
                )
            positions[name] = len(positions)
            self._stage_clauses(name, clauses)
            guarded(self._cliques.stage(self._bounds.back(), self._atoms.legend.numbers.size()))
            self._bounds.try_push(self._network.arena.size())
            self._starts_on.try_push(True)
        if len(self._indices) + len(positions) >= MOST_GROUPS:
            raise LimitError("an engine holds fewer than 2**28 groups")
        for name in collection(disable, "disable"):
            if isinstance(name, Hashable) and name in positions:
                self._starts_on[positions[name]] = False
            else:
                index = self._index(name)
                self._disables.try_push(index)
        for name in collection(enable, "enable"):
            if isinstance(name, Hashable) and name in positions:
                self._starts_on[positions[name]] = True
                continue
            index = self._index(name)
            if index in removed:
                raise UnknownGroupError(f"cannot enable {name!r}: the same switch removes it")
            self._enables.try_push(index)
        return list(positions)

    def _index(self, name: Any) -> int:
        try:
            return self._indices[name]
        except (KeyError, TypeError):
            raise UnknownGroupError(f"there is no group {name!r}") from None

    def _stage_clauses(self, name: Hashable, clauses: Any) -> int:
        if isinstance(clauses, PackedClauses):
            packed = clauses
            return self._stage_packed(packed)
        if type(clauses) is not list:
            clauses = as_constraints(clauses)
        for clause in clauses:
            if type(clause) is not list and type(clause) is not tuple:
                if isinstance(clause, (Formula, PackedClauses)):
                    self._stage_clauses(name, clause)
                    continue
                if type(clause) is Cardinality:
                    self._read_literals(name, clause.literals)
                    self._stage_count(clause.least)
                    continue
                if isinstance(clause, (str, bytes, bytearray)) or not isinstance(clause, Iterable):
                    raise ClauseError(
                        f"group {name!r}: a clause is a collection of literals, and {clause!r} "
                        f"is not; a unit clause is written [{clause!r}]"
                    )
                clause = literals_in(clause, "a clause")
            self._read_literals(name, clause)
            self._stage_incoming()
        return 0

    def _read_literals(self, name: Hashable, literals: Any) -> int:
        self._incoming.clear()
        for literal in literals:
            try:
                code = self._atoms.code(literal, True)
            except LiteralError as error:
                raise LiteralError(f"group {name!r}: {error}") from None
            self._incoming.try_push(code)
            if self._incoming.size() > LONGEST_CLAUSE:
                raise LimitError(f"group {name!r}: a clause has over 16,777,215 literals")
        return 0

    def _stage_packed(self, packed: PackedClauses) -> int:
        position = 0
        while position < packed.words.size():
            stop = position + 1 + packed.words[position]
            self._incoming.clear()
            for i in range(position + 1, stop):
                code = self._atoms.numbered(packed.words[i], True)
                self._incoming.try_push(code)
            self._stage_incoming()
            position = stop
        return 0

    def _stage_incoming(self) -> int:
        self._require_room(2)
        atoms = self._atoms.legend.numbers.size()
        return guarded(self._network.stage(self._incoming.data(), self._incoming.size(), atoms))

    def _stage_count(self, least: int) -> int:
        size = self._incoming.size()
        if not 1 < least < size or len({self._incoming[i] >> 1 for i in range(size)}) < size:
            raise ClauseError("a count has distinct atoms, and needs more than one but not all")
        self._require_room(4)
        return guarded(self._network.counts.stage(self._incoming.data(), size, size - least, False))

    def _require_room(self, words_a_literal: int) -> int:
        self._staged_words += 1 + self._incoming.size()
        words = self._network.arena.size() + 4 + words_a_literal * self._incoming.size()
        if self._staged_words > MOST_STAGED or words > MOST_WORDS:
            raise LimitError("an engine holds 2**30 words, and a switch adds up to 2**28 literals")
        return 0

    def _apply(self) -> int:
        self._network.begin()
        for i in range(self._disables.size()):
            disable_group(self._network, self._disables[i])
        for i in range(self._removals.size()):
            disable_group(self._network, self._removals[i])
            self._network.discard_group(self._removals[i])
        for i in range(self._retracts.size()):
            self._network.retract(self._retracts[i])
        for i in range(self._starts_on.size()):
            self._bounds[i] = self._network.store_group(self._bounds[i], self._bounds[i + 1])
        for i in range(self._starts_on.size()):
            if self._starts_on[i]:
                enable_group(self._network, self._bounds[i])
        for i in range(self._enables.size()):
            enable_group(self._network, self._enables[i])
        for i in range(self._assumes.size()):
            self._network.assume(self._assumes[i])
        return commit(self._network, True)

    def _rename(self, added: list[Hashable]) -> int:
        for i in range(self._removals.size()):
            del self._indices[self._names[self._removals[i]]]
            self._names[self._removals[i]] = None
        while len(self._names) < self._network.groups.size():
            self._names.append(None)
        for i in range(self._starts_on.size()):
            self._indices[added[i]] = self._bounds[i]
            self._names[self._bounds[i]] = added[i]
        return 0
