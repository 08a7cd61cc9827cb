"""DRAT, and so DRUP: lemmas without hints, each checked against all the clauses so far."""

from __future__ import annotations

from collections.abc import Iterable

from .clauses import Clauses
from .records import FlawError, ProofFile


def refutes(formula: Iterable[Iterable[int]], proof: ProofFile) -> bool:
    """The proof need not write the empty clause, if its clauses propagate to a conflict."""
    clauses = Clauses()
    for clause in formula:
        clauses.add(clause)
    for place, literals, mark, mark_at in proof.runs():
        if mark and (mark, mark_at) != ("d", 0):
            raise proof.error(f"expected an integer, not {mark!r}", place)
        if mark:
            clauses.delete(literals)
        elif not clauses.derive(literals):
            raise FlawError("the lemma does not follow by unit propagation, nor is it RAT", place)
        if clauses.is_refuted:
            break
    return clauses.is_refuted
