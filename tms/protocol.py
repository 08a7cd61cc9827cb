"""What every engine offers: the compiled `TMS`, and those in `tms.classic`.

An engine provides the switch and a reader. The queries are written once, here, on top of those.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, Protocol

from tms.explanations.derivation import Support
from tms.explanations.explanation import Explanation, Record, explain
from tms.formulas.encoding import written_out
from tms.formulas.formula import Clauses
from tms.kernel.arguments import collection, literals_in
from tms.kernel.change import Change
from tms.literals import Literal, LiteralLike, normalise
from tms.stats import Stats


class Reading(Protocol):
    """kernel/queries.py says what each of these gives."""

    def labels(self) -> set[Literal]: ...
    def assumptions(self) -> list[Literal]: ...
    def is_assumed(self, literal: object) -> bool: ...
    def group_names(self) -> list[Hashable]: ...
    def has_group(self, name: object) -> bool: ...
    def is_enabled(self, name: Hashable) -> bool: ...
    def clauses(self, name: Hashable) -> list[Any]: ...
    def stats(self) -> tuple[int, ...]: ...
    def derivation(self, literal: object, whole: bool) -> list[Record]: ...
    def consequences(self, literal: object) -> set[Literal]: ...
    def conflict(self) -> tuple[list[Record], Any, Hashable] | None: ...


class Engine:
    """The base of all engines."""

    if TYPE_CHECKING:
        _switches: int  # how many it has made

        @property
        def consistent(self) -> bool: ...
        def value(self, literal: LiteralLike) -> bool | None: ...
        def check(self) -> None: ...
        def _reading(self) -> AbstractContextManager[Reading]: ...
        def switch(
            self,
            *,
            add: Mapping[Any, Clauses] | None = None,
            remove: Iterable[Hashable] = (),
            enable: Iterable[Hashable] = (),
            disable: Iterable[Hashable] = (),
            assume: Iterable[LiteralLike] = (),
            retract: Iterable[LiteralLike] = (),
        ) -> Change: ...

    def assume_exactly(self, literals: Iterable[LiteralLike]) -> Change:
        """One switch to these assumptions and no others. Those that stay keep their labels."""
        given = literals_in(literals, "assume_exactly")
        wanted = dict.fromkeys([each if type(each) is int else normalise(each) for each in given])
        with self._reading() as reader:
            held = dict.fromkeys(reader.assumptions())
        new: list[Any] = [each for each in wanted if each not in held]
        if isinstance(literals, set | frozenset):  # so that the supports do not depend on hashing
            new.sort(key=str)
        return self.switch(assume=new, retract=[each for each in held if each not in wanted])

    def labels(self) -> set[Literal]:
        """The true literals."""
        with self._reading() as reader:
            return reader.labels()

    @property
    def assumptions(self) -> set[Literal]:
        """The literals assumed."""
        with self._reading() as reader:
            return set(reader.assumptions())

    @property
    def groups(self) -> list[Hashable]:
        """The names of the groups, enabled or not, oldest first."""
        with self._reading() as reader:
            return reader.group_names()

    def is_enabled(self, name: Hashable) -> bool:
        """Whether a group is in force."""
        with self._reading() as reader:
            return reader.is_enabled(name)

    def clauses(self, name: Hashable) -> list[list[Literal]]:
        """A group's clauses as they were given; for a formula, its encoding."""
        with self._reading() as reader:
            return written_out(reader.clauses(name))

    @property
    def stats(self) -> Stats:
        """The counters as they stand now."""
        with self._reading() as reader:
            return Stats(*reader.stats())

    def support(self, literal: LiteralLike) -> Support:
        """The clause, group and propagation number behind a true literal."""
        with self._reading() as reader:
            return explain(reader.derivation(literal, False)).steps[-1]

    def consequences(self, literal: LiteralLike) -> set[Literal]:
        """The labels that rest on a true literal, directly or not."""
        with self._reading() as reader:
            return reader.consequences(literal)

    def why(self, literal: LiteralLike) -> Explanation:
        """Explain a true literal."""
        with self._reading() as reader:
            return explain(reader.derivation(literal, True))

    def conflict(self) -> Explanation | None:
        """Explain one contradiction, or return None while the engine is consistent."""
        with self._reading() as reader:
            found = reader.conflict()
        return explain(*found) if found else None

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
        disable, assume = list(collection(disable, "disable")), list(literals_in(assume, "assume"))
        retract = list(literals_in(retract, "retract"))
        with self._reading() as reader:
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
            with self._reading() as reader:  # the block may have undone some of it already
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


def switch_count(engine: Engine) -> int:
    """A number that changes whenever what is in force may have."""
    return engine._switches


@contextmanager
def uncounted(engine: Engine) -> Iterator[None]:
    """For a search, whose switches cancel each other out."""
    count = engine._switches
    try:
        yield
    finally:
        engine._switches = count
