"""What a solver answers."""

from __future__ import annotations

from collections.abc import Hashable

import attrs

from tms import Change, Literal, TMSError

from ..proofs.proof import Proof


class InterruptedSearchError(TMSError):
    """`interrupt()` or a timeout stopped a call that has no way to answer "unknown"."""


@attrs.frozen
class Core:
    """Groups and assumptions that are unsatisfiable on their own."""

    groups: frozenset[Hashable]
    assumptions: frozenset[Literal]


@attrs.frozen(eq=False, repr=False)
class Result:
    """`satisfiable` is True with a `model`, False with a `core`, or None if a budget ran out."""

    satisfiable: bool | None
    core: Core | None = None
    proof: Proof | None = None
    _model: Change | None = None

    @property
    def model(self) -> frozenset[Literal] | None:
        """The true literals, over the atoms of the clauses and assumptions in force."""
        return None if self._model is None else self._model.assigned

    def __bool__(self) -> bool:
        return self.satisfiable is True

    def __repr__(self) -> str:
        return f"Result(satisfiable={self.satisfiable})"
