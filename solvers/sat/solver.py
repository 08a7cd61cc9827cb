"""The public form of a SAT solver."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import cast

from tms import TMS, BusyError, Engine, Explanation, Literal, UsageError, negate
from tms.explanations.explanation import explain_by_cases
from tms.kernel.arguments import literals_in
from tms.literals import LiteralLike, normalise
from tms.protocol import switch_count

from ..arguments import require_choice, require_count
from ..proofs.proof import Proof
from .budget import UNLIMITED, Budget
from .cdcl.backbone import Probing
from .isat import Backtracking
from .listing import atom_of, by_switches, in_batches, with_free_atoms
from .plain_isat import PlainBacktracking
from .results import Core, InterruptedSearchError, Result
from .search import Search


def _plain(literal: LiteralLike) -> Literal:
    return cast(Literal, normalise(literal))


def plain_literals(items: Iterable[LiteralLike], argument: str) -> list[Literal]:
    return [_plain(literal) for literal in literals_in(items, argument)]


class Solver:
    """Decides what is in force in one engine, and stays valid across that engine's switches."""

    engine: Engine
    _search: Search | PlainBacktracking
    _interrupts = 0  # calls of `interrupt`, which a listing notices also between two searches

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
        budget = UNLIMITED if timeout is None else Budget(timeout)
        outcome = self._search.solve(assume, budget, conflicts, progress)
        if outcome is None:
            return Result(None)
        if type(outcome) is not tuple:
            return Result(True, None, None, outcome)
        core = Core(frozenset(outcome[0]), frozenset(outcome[1]))
        return Result(False, core, Proof(outcome[2]) if outcome[2:] else None)

    def models(
        self,
        project: Iterable[LiteralLike] | None = None,
        assume: Iterable[LiteralLike] = (),
        *,
        timeout: float | None = None,
    ) -> Iterator[frozenset[Literal]]:
        """Each model once, lazily; with `project`, each distinct part over those atoms.

        Nothing is added to the engine, which must not be switched from this call until the
        iteration ends. Reading on raises `InterruptedSearchError` after `interrupt()`, or once
        `timeout` seconds have passed since this call.
        """
        budget = Budget(timeout)
        switches, interrupts = switch_count(self.engine), self._interrupts
        path = plain_literals(assume, "assume")
        atoms = None
        if project is not None:
            named = plain_literals(project, "project")
            atoms = list(dict.fromkeys(map(atom_of, named)))

        def check_budget() -> None:
            if self._interrupts != interrupts:
                raise InterruptedSearchError("the listing of models was interrupted")
            if budget.is_spent():
                raise InterruptedSearchError("time ran out before all models were listed")

        def checked(models: Iterator[frozenset[Literal]]) -> Iterator[frozenset[Literal]]:
            while switch_count(self.engine) == switches:
                if (model := next(models, None)) is None:
                    return
                check_budget()
                yield model
            raise BusyError("the engine was switched while its models were being listed")

        found = self._listing(path, atoms, check_budget)
        return checked(with_free_atoms(found, atoms) if atoms else found)

    def _listing(
        self, path: list[Literal], atoms: list[Literal] | None, check: Callable[[], None]
    ) -> Iterator[frozenset[Literal]]:
        def solve(assume: list[Literal]) -> Result:
            check()
            result = self._decide(assume, check)
            check()
            return result

        return by_switches(self.engine, solve, path, atoms, check)

    def backbone(
        self, assume: Iterable[LiteralLike] = (), *, timeout: float | None = None
    ) -> set[Literal] | None:
        """The literals that hold in every model, or None if there is no model.

        Raises `InterruptedSearchError` after `interrupt()` or `timeout` seconds.
        """
        budget = Budget(timeout)
        given = plain_literals(assume, "assume")
        first = budget.solve(self, given)
        return self._backbone(first, given, budget) if first else None

    def _backbone(self, first: Result, given: list[Literal], budget: Budget) -> set[Literal]:
        standing, interrupts = set(first.model or ()), self._interrupts
        for literal in sorted(standing - self.engine.labels(), key=str):
            if self._interrupts != interrupts:
                raise budget.stopped()
            if literal in standing:
                standing &= budget.solve(self, [*given, negate(literal)]).model or standing
        return standing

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

    def _decide(
        self, assume: Iterable[LiteralLike], progress: Callable[[], object] | None = None
    ) -> Result:
        result = self.solve(assume, progress=progress)
        if result.satisfiable is None:
            raise InterruptedSearchError("the search was interrupted")
        return result

    def interrupt(self) -> None:
        """End the `solve` in progress, as if out of time, and every listing that has begun."""
        self._interrupts += 1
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
    _search: Probing

    def __init__(
        self, engine: TMS, *, restarts: str = "adaptive", seed: int = 0, proof: bool = False
    ) -> None:
        if not isinstance(engine, TMS):
            raise UsageError(f"CDCL takes a tms.TMS, not {type(engine).__name__}")
        self.engine = engine
        require_choice("restarts", restarts, "adaptive", "nested", "none")
        self._search = Probing(engine, restarts, require_count("seed", seed, 0), bool(proof))

    def _listing(
        self, path: list[Literal], atoms: list[Literal] | None, check: Callable[[], None]
    ) -> Iterator[frozenset[Literal]]:
        return in_batches(self._search, path, atoms, check)

    def _backbone(self, first: Result, given: list[Literal], budget: Budget) -> set[Literal]:
        self._search.nominate(None)
        self._search.probe(budget, False)
        return set(self._search.backbone())

    @property
    def lemmas(self) -> int:
        """How many lemmas are in force now."""
        return self._search.count_lemmas()
