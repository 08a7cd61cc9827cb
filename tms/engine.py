"""The production engine: the compiled switch, the common queries, and copying."""

from __future__ import annotations

from typing import Any, Self, TypeVar

from tms import files, saving
from tms.errors import InputError
from tms.kernel.audit import audit
from tms.kernel.core import Core
from tms.kernel.queries import Reader
from tms.kernel.restoring import restore
from tms.literals import Auxiliary
from tms.protocol import Engine

_STATE_VERSION = 1  # of a pickle
_SAVED = "itms engine"
_T = TypeVar("_T")


class TMS(Core, Engine):
    """A truth-maintenance engine over groups of clauses and single assumptions.

    After any history, `consistent` says whether unit propagation from scratch meets a violated
    clause, and if it does not, `labels()` is exactly its fixpoint.
    """

    def _reading(self) -> Reader:
        return Reader(self)

    def check(self) -> None:
        """Verify every internal invariant, and raise `InvariantError` if one is broken."""
        with Reader(self):
            audit(self)

    def copy(self) -> Self:
        """An independent engine with the same groups, labels, supports and counters."""
        twin = _blank(type(self))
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

    def save(self, path: files.Source) -> None:
        """Write the whole engine to a file, atomically. See docs/formats.md."""
        state = self.__getstate__()
        del state["attributes"], state["version"]
        state["groups"] = [(saving.encode_name(name), *rest) for name, *rest in state["groups"]]
        saving.write(path, _SAVED, state)

    @classmethod
    def load(cls, path: files.Source) -> Self:
        """Read what `save` wrote. No code in the file runs; a damaged one raises `InputError`."""

        def literal(saved: Any) -> Any:
            if type(saved) is not list:
                return saved
            scope, serial, negated = saved
            return Auxiliary(int(scope), int(serial), bool(negated))

        with saving.reading(path, _SAVED) as state:
            state["groups"] = [
                (saving.decode_name(name), bool(is_on), [list(map(literal, c)) for c in clauses])
                for name, is_on, clauses in state["groups"]
            ]
            state["supports"] = [(literal(label), *rest) for label, *rest in state["supports"]]
            engine = _blank(cls)
            engine.__setstate__({**state, "version": _STATE_VERSION, "attributes": {}})
            return engine

    def __repr__(self) -> str:
        return f"<TMS with {len(self.groups)} groups, {self.resupport} resupport>"


class WatchingTMS(TMS):
    """LTMS-WL and ITMS-WL as the thesis has them: every clause watched, every switch repaired."""

    def __init__(self, resupport: str = "aggressive") -> None:
        super().__init__(resupport)
        self._network.inline_limit = 0
        self._network.rebuild_roots = self._network.level_slack = 1 << 30

    def __setstate__(self, state: dict[str, Any]) -> None:
        WatchingTMS.__init__(self)
        super().__setstate__(state)


def _blank(cls: type[_T]) -> _T:
    """Pickles name this function, so it must keep its name and place."""
    return cls.__new__(cls)
