"""TraceCheck: clauses with their antecedents, in any order, the input clauses among them."""

from __future__ import annotations

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from .chaining import chain
from .records import FlawError, ProofFile

_Record = tuple[frozenset[int] | None, list[int], int]  # literals unless starred, antecedents, line


def _records(proof: ProofFile) -> dict[int, _Record]:
    records: dict[int, _Record] = {}
    runs = proof.runs()
    for line, numbers, mark, mark_at in runs:
        if not numbers or numbers[0] < 0 or (mark and (mark, mark_at) != ("*", 1)):
            raise proof.error("expected a positive id first", line)
        step, *rest = numbers
        if step in records:
            raise FlawError(f"the id {step} is used twice", line)
        if mark:
            records[step] = None, rest, line
        elif (antecedents := next(runs, None)) is None or antecedents.mark:
            raise proof.error("the step has no antecedents: is the file cut off?", line)
        else:
            records[step] = frozenset(rest), antecedents.numbers, line
    return records


def refutes(formula: Iterable[Iterable[int]] | None, proof: ProofFile) -> bool:
    """Without a formula, the file's own input clauses are taken for it."""
    records = _records(proof)
    try:
        graph = {step: antecedents for step, (_, antecedents, _) in records.items()}
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise FlawError("the antecedents form a cycle", records[error.args[1][0]][2]) from None
    inputs = None if formula is None else set(map(frozenset, formula))
    clauses: dict[int, frozenset[int]] = {}
    for step in filter(records.__contains__, order):
        literals, antecedents, line = records[step]
        if missing := [each for each in antecedents if each not in clauses]:
            raise FlawError(f"the antecedent {missing[0]} is not defined", line)
        parents = {each: clauses[each] for each in antecedents}
        if literals is None:
            merged = frozenset().union(*parents.values())
            literals = frozenset(literal for literal in merged if -literal not in merged)
        if antecedents and not chain(literals, parents):
            raise FlawError("the clause does not follow from its antecedents", line)
        if not antecedents and inputs is not None and literals not in inputs:
            raise FlawError("the input clause is not in the formula", line)
        clauses[step] = literals
    return frozenset() in clauses.values()
