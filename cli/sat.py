"""`tms solve`, `tms core` and `tms verify`, in the output format of the SAT competitions."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path
from time import monotonic
from typing import Annotated

import typer

from tms import TMS, Cnf, UsageError, read_cnf
from tms.cnf import read_clauses
from tms.solvers import Result, minimal_core, verify_proof
from tms.solvers.proofs.proof import format_of
from tms.solvers.sat.internal import make_solver
from tms.solvers.sat.solver import Solver

from .options import CnfFile, SolverName, Timeout
from .terminal import NO_ANSWER, Reporter, say

Format = Annotated[str | None, typer.Option(help="drat, lrat or tracecheck.")]
_MOST_UNUSED = 10_000_000  # a header of a few bytes can declare gigabytes of output
_VERDICTS = {True: ("SATISFIABLE", 10), False: ("UNSATISFIABLE", 20), None: ("UNKNOWN", 0)}


def _print_status(satisfiable: bool | None) -> typer.Exit:
    verdict, code = _VERDICTS[satisfiable]
    print("s", verdict, flush=True)
    return typer.Exit(code)


def _print_values(numbers: Iterable[object]) -> None:
    words = map(str, chain(numbers, [0]))
    while line := " ".join(islice(words, 20)):
        print("v", line)


def _search(solver: Solver, assume: Iterable[int], deadline: float | None) -> Result:
    def describe() -> str:
        return f"{solver.conflicts:,} conflicts, {solver.decisions:,} decisions"

    timeout = None if deadline is None else max(0, deadline - monotonic())
    with Reporter() as reporter:
        return solver.solve(assume, timeout=timeout, progress=lambda: reporter.report(describe))


def _answer_queries(cnf: Cnf, solver: Solver, deadline: float | None) -> typer.Exit:
    for number, query in enumerate(cnf.queries):
        solver.engine.switch(add={number: query.clauses})
        status = _print_status(_search(solver, query.assumptions, deadline).satisfiable)
    if not cnf.queries:
        solver.engine.switch(add={"cnf": cnf.clauses})
        verdict, code = _VERDICTS[_search(solver, (), deadline).satisfiable]
        print(f"c there are no queries; the clauses alone are {verdict}")
        status = typer.Exit(code)
    return status


def solve(
    file: CnfFile,
    proof: Annotated[Path | None, typer.Option(help="Write a refutation to this file.")] = None,
    proof_format: Format = None,
    solver: SolverName = "cdcl",
    restarts: Annotated[str, typer.Option(help="adaptive, nested or none.")] = "adaptive",
    seed: Annotated[int, typer.Option(min=0)] = 0,
    timeout: Timeout = None,
) -> None:
    """Decide a CNF file. Exits with 10 if satisfiable, 20 if not, and 0 if unknown."""
    deadline = None if timeout is None else monotonic() + timeout
    cnf = read_cnf(file)
    if proof and (solver != "cdcl" or cnf.format == "inccnf"):
        raise UsageError("--proof needs the solver cdcl and a file that is not iCNF")
    if proof and not proof.resolve().parent.is_dir():
        raise UsageError(f"{proof}: there is no such folder")
    proof_format = format_of(proof or "", proof_format)
    engine = TMS()
    chosen = make_solver(solver, engine, restarts=restarts, seed=seed, proof=proof is not None)
    if cnf.format == "inccnf":
        raise _answer_queries(cnf, chosen, deadline)
    engine.add("cnf", cnf.clauses)
    result = _search(chosen, (), deadline)
    if proof and result.proof:
        result.proof.write(proof, proof_format)
    status = _print_status(result.satisfiable)
    if result.model is not None:
        values = {abs(int(literal)): literal for literal in result.model}
        is_whole = cnf.variables - len(values) <= _MOST_UNUSED
        if not is_whole:
            print(f"c over {_MOST_UNUSED:,} variables are in no clause, so those are left out")
        atoms = range(1, cnf.variables + 1) if is_whole else sorted(values)
        _print_values(values.get(atom, -atom) for atom in atoms)
    raise status


def core(file: CnfFile) -> None:
    """Find a minimal unsatisfiable set of groups (GCNF) or of clauses, numbered from 1."""
    cnf = read_clauses(file)
    engine = TMS()
    clauses = enumerate(cnf.clauses, 1)
    groups = cnf.groups if cnf.format == "gcnf" else {i: [clause] for i, clause in clauses}
    engine.switch(add=groups)
    found = minimal_core(engine, background=[0] if 0 in cnf.groups else [])
    status = _print_status(found is None)
    if found:
        _print_values(number for number in sorted(groups) if number in found.groups)
    raise status


def verify(
    file: Annotated[str, typer.Argument(help="The CNF file, or a TraceCheck file on its own.")],
    proof: Annotated[
        str | None, typer.Argument(help="DRAT or LRAT, text or binary, or TraceCheck.")
    ] = None,
    proof_format: Format = None,
) -> None:
    """Check a proof of unsatisfiability. Exits with 0 if it holds, and 1 if not."""
    verdict = verify_proof(file if proof else None, proof or file, proof_format)
    if not verdict:
        say(f"c {verdict.reason}")
    print("s VERIFIED" if verdict else "s NOT VERIFIED")
    raise typer.Exit(0 if verdict else NO_ANSWER)
