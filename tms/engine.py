"""The production engine: the compiled switch, the common queries, and copying."""

from __future__ import annotations

from typing import Any, Self, TypeVar

from tms import files, saving
from tms.errors import InputError
from tms.formulas.counting import Cardinality
from tms.kernel.audit import audit
from tms.kernel.core import EngineCore
from tms.kernel.queries import Reader
from tms.kernel.restoring import restore
from tms.literals import Auxiliary
from tms.protocol import Engine

_VERSIONS = (1, 2)  # of a pickle or a file; 2 is for an engine with a count, which 1 cannot hold
_SAVED = "itms engine"
_T = TypeVar("_T")


class TMS(EngineCore, Engine):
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
            groups = [
                (name, reader.is_enabled(name), list(map(_plain, reader.clauses(name))))
                for name in reader.group_names()
            ]
            has_counts = any(dict in map(type, clauses) for _, _, clauses in groups)
            return {
                "version": _VERSIONS[has_counts],
                "resupport": self.resupport,
                "groups": groups,
                "assumptions": reader.assumptions(),
                "supports": reader.supports(),
                "stats": reader.stats(),
                "attributes": self.__dict__,
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] not in _VERSIONS:
            raise InputError(f"the engine is in format {state['version']!r}: upgrade itms")
        EngineCore.__init__(self, state["resupport"])
        groups = {name: list(map(_constraint, clauses)) for name, _, clauses in state["groups"]}
        self.switch(add=groups, disable=groups)
        enabled = [is_enabled for _, is_enabled, _ in state["groups"]]
        restore(self, enabled, state["assumptions"], state["supports"], tuple(state["stats"]))
        self.__dict__.update(state["attributes"])

    def save(self, path: files.Source) -> None:
        """Write the whole engine to a file, atomically. See docs/formats.md."""
        state = self.__getstate__()
        version = state.pop("version")
        del state["attributes"]
        state["groups"] = [(saving.encode_name(name), *rest) for name, *rest in state["groups"]]
        saving.write(path, _SAVED, state, version)

    @classmethod
    def load(cls, path: files.Source) -> Self:
        """Read what `save` wrote. No code in the file runs; a damaged one raises `InputError`."""

        def literal(saved: Any) -> Any:
            if type(saved) is not list:
                return saved
            scope, serial, negated = saved
            return Auxiliary(int(scope), int(serial), bool(negated))

        def clause(saved: Any) -> Any:
            if type(saved) is dict:
                return {"at least": int(saved["at least"]), "of": list(map(literal, saved["of"]))}
            return list(map(literal, saved))

        with saving.reading(path, _SAVED, _VERSIONS[-1]) as state:
            state["groups"] = [
                (saving.decode_name(name), bool(is_on), list(map(clause, clauses)))
                for name, is_on, clauses in state["groups"]
            ]
            state["supports"] = [(literal(label), *rest) for label, *rest in state["supports"]]
            engine = _blank(cls)
            engine.__setstate__({**state, "version": _VERSIONS[-1], "attributes": {}})
            return engine

    def __repr__(self) -> str:
        return f"<TMS with {len(self.groups)} groups, {self.resupport} resupport>"


class WatchingTMS(TMS):
    """LTMS-WL and ITMS-WL as the thesis has them: every clause watched, every switch repaired."""

    def __init__(self, resupport: str = "aggressive") -> None:
        super().__init__(resupport)
        self._network.inline_limit = 0
        self._network.rebuild_roots = self._network.level_slack = 1 << 29
        self._network.least_clique = 1 << 24

    def __setstate__(self, state: dict[str, Any]) -> None:
        WatchingTMS.__init__(self)
        super().__setstate__(state)


def _plain(each: Any) -> Any:
    return {"at least": each.least, "of": each.literals} if type(each) is Cardinality else each


def _constraint(each: Any) -> Any:
    return Cardinality(each["at least"], tuple(each["of"])) if type(each) is dict else each


def _blank(cls: type[_T]) -> _T:
    """Pickles name this function, so it must keep its name and place."""
    return cls.__new__(cls)
