"""The public form of a SAT solver."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import cast

from tms import TMS, BusyError, Engine, Explanation, Literal, UsageError, negate
from tms.explanations.explanation import explain_by_cases
from tms.kernel.arguments import literals_in
from tms.literals import LiteralLike, normalise
from tms.protocol import switch_count

from ..arguments import deadline_after, require_choice, require_count
from ..proofs.proof import Proof
from .cdcl.learning import Learning
from .isat import Backtracking
from .plain_isat import PlainBacktracking
from .results import Core, InterruptedSearchError, Result
from .search import Search


def _plain(literal: LiteralLike) -> Literal:
    return cast(Literal, normalise(literal))


class Solver:
    """Decides what is in force in one engine, and stays valid across that engine's switches."""

    engine: Engine
    _search: Search | PlainBacktracking

    def solve(
        self,
        assume: Iterable[LiteralLike] = (),
        *,
        timeout: float | None = None,
        conflicts: int | None = None,
        progress: Callable[[], object] | None = None,
    ) -> Result:
        """Search under extra assumptions, for at most `timeout` seconds and `conflicts` conflicts.

        The engine's labels are the same afterwards, also after Ctrl-C. `progress` is called
        every few milliseconds and must not use the engine.
        """
        if conflicts is not None:
            conflicts = min(require_count("conflicts", conflicts, 0), 1 << 61)
        outcome = self._search.solve(assume, deadline_after(timeout), conflicts, progress)
        if outcome is None:
            return Result(None)
        if type(outcome) is not tuple:
            return Result(True, None, None, outcome)
        core = Core(frozenset(outcome[0]), frozenset(outcome[1]))
        return Result(False, core, Proof(outcome[2]) if outcome[2:] else None)

    def models(
        self, project: Iterable[LiteralLike] | None = None, assume: Iterable[LiteralLike] = ()
    ) -> Iterator[frozenset[Literal]]:
        """Each model once, lazily; with `project`, each distinct part over those atoms.

        Nothing is added to the engine, which must not be switched until the iteration ends.
        """
        shown = (
            None if project is None else {_plain(each) for each in literals_in(project, "project")}
        )
        switches = switch_count(self.engine)
        # Each model splits what is left of its region by the first literal in which others differ.
        path = [_plain(literal) for literal in literals_in(assume, "assume")]
        untried: list[int] = []  # places on the path whose opposite has not been searched
        while True:
            if switch_count(self.engine) != switches:
                raise BusyError("the engine was switched while its models were being listed")
            if (model := self._decide(path).model) is not None:
                if shown is not None:
                    model = frozenset(x for x in model if x in shown or negate(x) in shown)
                free = sorted(model.difference(path, self.engine.labels()), key=str)
                untried += range(len(path), len(path) + len(free))
                path += free
                yield model
            if not untried:
                return
            place = untried.pop()
            path[place:] = [negate(path[place])]

    def entails(self, literal: LiteralLike) -> Explanation | None:
        """Why a literal is true in every model of what is in force; None if it is not."""
        if self.engine.value(literal) and self.engine.consistent:
            return self.engine.why(literal)
        plain = _plain(literal)
        if (core := self._decide([negate(plain)]).core) is None:
            return None
        return explain_by_cases(core.groups, core.assumptions & self.engine.assumptions, plain)

    def conflict(self) -> Explanation | None:
        """Why what is in force has no model; None if it has one."""
        if not self.engine.consistent:
            return self.engine.conflict()
        core = self._decide(()).core
        return explain_by_cases(core.groups, core.assumptions, None) if core else None

    def _decide(self, assume: Iterable[LiteralLike]) -> Result:
        result = self.solve(assume)
        if result.satisfiable is None:
            raise InterruptedSearchError("the search was interrupted")
        return result

    def interrupt(self) -> None:
        """From another thread: make the `solve` in progress return as if out of time."""
        self._search.interrupted = True

    @property
    def conflicts(self) -> int:
        """Conflicts met in all calls so far."""
        return self._search.conflicts

    @property
    def decisions(self) -> int:
        """Decisions made in all calls so far."""
        return self._search.decisions


class ISAT(Solver):
    """The thesis's simple solver, whose decisions and backtracking are context switches."""

    def __init__(self, engine: Engine) -> None:
        if not isinstance(engine, Engine):
            raise UsageError(f"ISAT takes an engine, not {type(engine).__name__}")
        self.engine = engine
        self._search = (
            Backtracking(engine) if isinstance(engine, TMS) else PlainBacktracking(engine)
        )


class CDCL(Solver):
    """Clause learning whose lemmas outlive switches: each is in force while its groups are.

    `restarts` is "adaptive", "nested" (PicoSAT's) or "none". Runs with one `seed` are the same.
    With `proof`, the solver keeps a trace and each unsatisfiable result has a `proof`.
    """

    engine: TMS
    _search: Learning

    def __init__(
        self, engine: TMS, *, restarts: str = "adaptive", seed: int = 0, proof: bool = False
    ) -> None:
        if not isinstance(engine, TMS):
            raise UsageError(f"CDCL takes a tms.TMS, not {type(engine).__name__}")
        self.engine = engine
        require_choice("restarts", restarts, "adaptive", "nested", "none")
        self._search = Learning(engine, restarts, require_count("seed", seed, 0), bool(proof))

    @property
    def lemmas(self) -> int:
        """How many lemmas are in force now."""
        return self._search.count_lemmas()
