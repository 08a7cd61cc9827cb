"""Checks any solver's proof, with code that shares nothing with the search."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import islice

import attrs

from tms import Cnf, InputError, UsageError, files
from tms.cnf import read_clauses
from tms.errors import brief
from tms.kernel.arguments import collection, literals_in
from tms.kernel.packed import PackedClauses
from tms.literals import normalise

from . import drat, lrat, tracecheck
from .proof import format_of
from .records import FlawError, ProofFile

_CHECKERS = {"drup": drat.refutes, "lrat": lrat.refutes, "tracecheck": tracecheck.refutes}
_SAMPLE = 200  # runs that a guess at the format looks at
_Formula = PackedClauses | Collection[Iterable[int]]


@attrs.frozen
class Verdict:
    """True if the proof refutes the formula. Otherwise `reason` says where it fails."""

    verified: bool
    reason: str = ""

    def __bool__(self) -> bool:
        return self.verified


def verify_proof(
    formula: files.Source | Cnf | Iterable[Iterable[int]] | None,
    proof: files.Source,
    format: str | None = None,
) -> Verdict:
    """Check a proof against a CNF file or clauses: DRAT or LRAT, text or binary, or TraceCheck.

    A TraceCheck file holds its own input clauses, so it can go without a formula.
    """
    if not isinstance(proof, str | os.PathLike):
        raise UsageError(f"the proof is the path of a file, not {brief(proof)}")
    stated = format and format_of("", format)
    clauses = None if formula is None else _clauses(formula)
    content = ProofFile(proof)
    likeliest = stated or _guess(content, clauses)
    if clauses is None:
        if likeliest != "tracecheck":
            cause = f"a {likeliest.upper()} proof can only be checked against its formula"
            raise InputError(cause, content.file)
        return _check(likeliest, None, content)
    # The formats can look alike. Each checker is sound on any file, so the others may try too.
    try:
        outcome: Verdict | InputError = _check(likeliest, clauses, content)
    except InputError as error:
        outcome = error
    for other in [] if stated or outcome == Verdict(True) else _CHECKERS:
        with suppress(InputError):
            if other != likeliest and _check(other, clauses, content):
                return Verdict(True)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _check(format: str, clauses: _Formula | None, content: ProofFile) -> Verdict:
    try:
        if _CHECKERS[format](clauses, content):  # type: ignore[arg-type]
            return Verdict(True)
        raise FlawError("the proof does not reach the empty clause", None)
    except FlawError as flaw:
        return Verdict(False, content.describe(*flaw.args))


def _clauses(formula: files.Source | Cnf | Iterable[Iterable[int]]) -> _Formula:
    if isinstance(formula, str | os.PathLike):
        formula = read_clauses(formula)
    if isinstance(formula, Cnf | PackedClauses):
        return formula.clauses if isinstance(formula, Cnf) else formula
    clauses = collection(formula, "formula")
    return [list(map(_number, literals_in(clause, "a clause"))) for clause in clauses]


def _number(literal: object) -> int:
    if not isinstance(number := normalise(literal), int):
        raise UsageError(f"a proof speaks of numbers, not of {brief(literal)}: see Proof.formula")
    return number


def _guess(content: ProofFile, clauses: _Formula | None) -> str:
    """From the first steps. It decides only whose complaint is reported."""
    try:
        runs = list(islice(content.runs(), _SAMPLE))
    except InputError:
        return format_of(content.file, None)
    if content.is_binary:
        return "drup"
    for run in runs:
        if run.mark:
            return "tracecheck" if run.mark == "*" else "lrat" if run.mark_at else "drup"
    pairs = list(zip(runs[::2], runs[1::2], strict=False))
    ids = [head.numbers[0] for head, rest in pairs if head.numbers and head.place == rest.place]
    if not ids or min(ids) < 0 or len(set(ids)) < len(pairs):
        return "tracecheck" if clauses is None and ids else format_of(content.file, None)
    is_new = clauses is not None and min(ids) > len(clauses)
    return "lrat" if is_new and ids == sorted(ids) else "tracecheck"
