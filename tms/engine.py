"""The engine's public face. The switch itself is inherited from the compiled `Core`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self

from tms.errors import InputError
from tms.explanation import Explanation, Support, explain
from tms.formulas import Clauses
from tms.kernel.audit import audit
from tms.kernel.change import Change
from tms.kernel.core import Core, collection
from tms.kernel.queries import Reader
from tms.kernel.restoring import restore
from tms.literals import Literal, LiteralLike
from tms.stats import Stats

_STATE_VERSION = 1


class TMS(Core):
    """A truth-maintenance engine over groups of clauses and single assumptions.

    After any history, `consistent` says whether unit propagation from scratch meets a violated
    clause, and if it does not, `labels()` is exactly its fixpoint.
    """

    def labels(self) -> set[Literal]:
        """The true literals."""
        with Reader(self) as reader:
            return reader.labels()

    @property
    def assumptions(self) -> set[Literal]:
        """The literals assumed."""
        with Reader(self) as reader:
            return set(reader.assumptions())

    @property
    def groups(self) -> list[Hashable]:
        """The names of the groups, enabled or not, oldest first."""
        with Reader(self) as reader:
            return reader.group_names()

    def is_enabled(self, name: Hashable) -> bool:
        """Whether a group is in force."""
        with Reader(self) as reader:
            return reader.is_enabled(name)

    def clauses(self, name: Hashable) -> list[list[Literal]]:
        """A group's clauses as they were given; for a formula, its encoding."""
        with Reader(self) as reader:
            return reader.clauses(name)

    @property
    def stats(self) -> Stats:
        """The counters as they stand now."""
        with Reader(self) as reader:
            return Stats(*reader.stats())

    def support(self, literal: LiteralLike) -> Support:
        """The clause, group and propagation number behind a true literal."""
        with Reader(self) as reader:
            return explain(reader.derivation(literal, False)).steps[-1]

    def consequences(self, literal: LiteralLike) -> set[Literal]:
        """The labels that rest on a true literal, directly or not."""
        with Reader(self) as reader:
            return reader.consequences(literal)

    def why(self, literal: LiteralLike) -> Explanation:
        """Explain a true literal."""
        with Reader(self) as reader:
            return explain(reader.derivation(literal, True))

    def conflict(self) -> Explanation | None:
        """Explain one contradiction, or return None while the engine is consistent."""
        with Reader(self) as reader:
            found = reader.conflict()
        return explain(*found) if found else None

    def check(self) -> None:
        """Verify every internal invariant, and raise `InvariantError` if one is broken."""
        with Reader(self):
            audit(self)

    @contextmanager
    def context(
        self,
        *,
        add: Mapping[Any, Clauses] | None = None,
        remove: Iterable[Hashable] = (),
        enable: Iterable[Hashable] = (),
        disable: Iterable[Hashable] = (),
        assume: Iterable[LiteralLike] = (),
        retract: Iterable[LiteralLike] = (),
    ) -> Iterator[Change]:
        """Make a switch, and on exit put all that it named back as it was."""
        remove, enable = list(collection(remove, "remove")), list(collection(enable, "enable"))
        disable, assume = list(collection(disable, "disable")), list(collection(assume, "assume"))
        retract = list(collection(retract, "retract"))
        with Reader(self) as reader:
            named = filter(reader.has_group, [*remove, *enable, *disable])
            was_enabled = {name: reader.is_enabled(name) for name in named}
            removed = {name: reader.clauses(name) for name in filter(reader.has_group, remove)}
            newly_assumed = [literal for literal in assume if not reader.is_assumed(literal)]
        change = self.switch(
            add=add, remove=remove, enable=enable, disable=disable, assume=assume, retract=retract
        )
        added = list(add or ())
        try:
            yield change
        finally:
            with Reader(self) as reader:  # the block may have undone some of it already
                present = list(filter(reader.has_group, [*added, *removed]))
                newly_assumed = list(filter(reader.is_assumed, newly_assumed))
                kept = [name for name in was_enabled if name in removed or reader.has_group(name)]
            self.switch(
                add=removed,
                remove=present,
                enable=[name for name in kept if was_enabled[name]],
                disable=[name for name in kept if not was_enabled[name]],
                assume=retract,
                retract=newly_assumed,
            )

    def copy(self) -> Self:
        """An independent engine with the same groups, labels, supports and counters."""
        twin = type(self).__new__(type(self))
        twin.__setstate__(self.__getstate__())
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (type(self),), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        with Reader(self) as reader:
            return {
                "version": _STATE_VERSION,
                "resupport": self.resupport,
                "groups": [
                    (name, reader.is_enabled(name), reader.clauses(name))
                    for name in reader.group_names()
                ],
                "assumptions": reader.assumptions(),
                "supports": reader.supports(),
                "stats": reader.stats(),
                "attributes": self.__dict__,
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _STATE_VERSION:
            raise InputError(f"the engine is in format {state['version']!r}: upgrade itms")
        Core.__init__(self, state["resupport"])
        groups = {name: clauses for name, _, clauses in state["groups"]}
        self.switch(add=groups, disable=groups)
        enabled = [is_enabled for _, is_enabled, _ in state["groups"]]
        restore(self, enabled, state["assumptions"], state["supports"], tuple(state["stats"]))
        self.__dict__.update(state["attributes"])

    def __repr__(self) -> str:
        return f"<TMS with {len(self.groups)} groups, {self.resupport} resupport>"


def _blank(cls: type[TMS]) -> TMS:
    """Pickles name this function, so it must keep its name and place."""
    return cls.__new__(cls)
