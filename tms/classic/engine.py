"""The switch that the classic engines share. Each of them supplies only `_update`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from tms.classic.network import Clause, Network
from tms.errors import (
    ClauseError,
    DuplicateGroupError,
    NotAssumedError,
    UnknownGroupError,
    UsageError,
)
from tms.formulas.encoding import as_clauses
from tms.formulas.formula import Clauses, Formula
from tms.kernel.arguments import collection, literals_in, spread
from tms.kernel.change import Change
from tms.literals import LiteralLike
from tms.protocol import Engine


class ClassicEngine(Engine):
    _switches = 0

    def __init__(self) -> None:
        self._net = Network()
        self._toggled: set[int] = set()  # labels that differ from before this switch

    def _update(self, added: list[Clause], deleted: list[Clause]) -> None:
        """Bring the labels up to date. The clauses' `in_force` has been set already."""
        raise NotImplementedError

    def _label(self, literal: int, support: Clause) -> None:
        net = self._net
        net.numbers[literal] = net.number_from(literal, support)
        net.supports[literal] = support
        net.counts["assigned"] += 1
        self._toggled ^= {literal}

    def _unlabel(self, literal: int) -> None:
        del self._net.supports[literal], self._net.numbers[literal]
        self._net.counts["unassigned"] += 1
        self._toggled ^= {literal}

    def _reading(self) -> AbstractContextManager[Network]:
        return nullcontext(self._net)

    @property
    def consistent(self) -> bool:
        return not self._net.violated

    def value(self, literal: LiteralLike) -> bool | None:
        code = self._net.code(literal)
        return (
            True if code in self._net.supports else False if -code in self._net.supports else None
        )

    def check(self) -> None:
        self._net.audit()

    def _parse(self, name: Hashable, given: Any) -> list[Clause]:
        clauses = []
        for clause in as_clauses(given):
            if isinstance(clause, Formula):
                clauses += self._parse(name, clause)
            elif isinstance(clause, str | bytes) or not isinstance(clause, Iterable):
                raise ClauseError(f"group {name!r}: {clause!r} is not a collection of literals")
            else:
                codes = [
                    self._net.code(literal, True) for literal in literals_in(clause, "a clause")
                ]
                literals = tuple(map(self._net.literal, codes))
                clauses.append(Clause(list(dict.fromkeys(codes)), literals, name))
        return clauses

    def switch(
        self,
        *,
        add: Mapping[Any, Clauses] | None = None,
        remove: Iterable[Hashable] = (),
        enable: Iterable[Hashable] = (),
        disable: Iterable[Hashable] = (),
        assume: Iterable[LiteralLike] = (),
        retract: Iterable[LiteralLike] = (),
    ) -> Change:
        net = self._net
        if not isinstance(add or {}, Mapping):
            raise UsageError("add maps names to clauses: write add={name: clauses}")
        removed = dict.fromkeys(map(net.known, collection(remove, "remove")))
        new = {name: self._parse(name, clauses) for name, clauses in (add or {}).items()}
        for name in new.keys() & net.groups.keys() - removed.keys():
            raise DuplicateGroupError(f"there is already a group {name!r}")
        wanted = dict.fromkeys(new, True)  # whether each group that is named ends up in force
        for argument, names in (("disable", disable), ("enable", enable)):
            for name in collection(names, argument):
                if not (isinstance(name, Hashable) and name in new) and net.known(name) in removed:
                    if argument == "enable":
                        raise UnknownGroupError(f"cannot enable {name!r}: it is being removed")
                else:
                    wanted[name] = argument == "enable"
        retracted = {net.code(literal): literal for literal in literals_in(retract, "retract")}
        for code in retracted.keys() - net.assumed.keys():
            raise NotAssumedError(f"cannot retract {retracted[code]!r}: it is not assumed")
        assumed = dict.fromkeys(
            net.code(literal, True) for literal in literals_in(assume, "assume")
        )

        self._switches += 1
        targets = {clause: False for name in removed for clause in net.groups.pop(name)}
        net.enabled.difference_update(removed)
        net.groups.update(new)
        for name, is_on in wanted.items():
            (net.enabled.add if is_on else net.enabled.discard)(name)
            targets.update(dict.fromkeys(net.groups[name], is_on))
        targets.update({net.assumed.pop(code): False for code in retracted if code not in assumed})
        targets.update(
            {net.assumed.setdefault(code, Clause([code], None)): True for code in assumed}
        )
        changed = [
            clause
            for clause, is_on in targets.items()
            if clause.in_force != is_on
            and len(set(map(abs, clause.literals))) == len(clause.literals)
        ]  # which leaves out the tautologies
        for clause in changed:
            clause.in_force = not clause.in_force
        self._toggled = set()
        self._update([c for c in changed if c.in_force], [c for c in changed if not c.in_force])
        gained = {code for code in self._toggled if code in net.supports}
        change = Change()
        sets = frozenset(net.visible(gained)), frozenset(net.visible(self._toggled - gained))
        change.__setstate__((self.consistent, *sets))
        return change

    def add(self, name: Hashable, clauses: Clauses) -> Change:
        return self.switch(add={name: clauses})

    def remove(self, *names: Hashable) -> Change:
        return self.switch(remove=names)

    def enable(self, *names: Hashable) -> Change:
        return self.switch(enable=names)

    def disable(self, *names: Hashable) -> Change:
        return self.switch(disable=names)

    def assume(self, *literals: LiteralLike | Mapping[Any, bool]) -> Change:
        return self.switch(assume=spread(literals))

    def retract(self, *literals: LiteralLike | Mapping[Any, bool]) -> Change:
        return self.switch(retract=spread(literals))
