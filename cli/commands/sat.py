"""`tms solve` and `tms verify`, in the output format of the SAT competitions."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from tms import TMS, Cnf, UsageError
from tms.solvers import Result, verify_proof
from tms.solvers.proofs.proof import format_of
from tms.solvers.sat.budget import Budget
from tms.solvers.sat.internal import make_solver
from tms.solvers.sat.solver import Solver
from tms.wcnf import Wcnf

from ..rendering.competition import VERDICTS, print_bits, print_status, print_values, whole_model
from ..rendering.terminal import NO_ANSWER, Reporter, say
from .options import CnfFile, SolverName, Timeout
from .problems import read_problem
from .repairs import optimise

Format = Annotated[str | None, typer.Option(help="drat, lrat or tracecheck.")]


def _search(solver: Solver, assume: Iterable[int], budget: Budget) -> Result:
    def describe() -> str:
        return f"{solver.conflicts:,} conflicts, {solver.decisions:,} decisions"

    with Reporter() as reporter:
        return solver.solve(
            assume, timeout=budget.left_or_zero(), progress=lambda: reporter.report(describe)
        )


def _answer_queries(cnf: Cnf, solver: Solver, budget: Budget) -> typer.Exit:
    for number, query in enumerate(cnf.queries):
        solver.engine.switch(add={number: query.clauses})
        status = print_status(_search(solver, query.assumptions, budget).satisfiable)
    if not cnf.queries:
        solver.engine.switch(add={"cnf": cnf.clauses})
        verdict, code = VERDICTS[_search(solver, (), budget).satisfiable]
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
    maxsat: Annotated[
        bool, typer.Option("--maxsat", help="Minimise the cost of false clauses, as for WCNF.")
    ] = False,
    bits: Annotated[bool, typer.Option("--bits", help="Print the model as 0s and 1s.")] = False,
) -> None:
    """Decide a CNF file. Exits with 10 if satisfiable, 20 if not, and 0 if unknown.

    For WCNF it finds a cheapest model, and exits with 30 once that is proved.
    """
    budget = Budget(timeout)
    cnf = read_problem(file, maxsat)
    if maxsat or isinstance(cnf, Wcnf):
        if proof or solver != "cdcl":
            raise UsageError("MaxSAT has no --proof, and needs the solver cdcl")
        raise optimise(cnf, file, budget, bits)
    if proof and (solver != "cdcl" or cnf.format == "inccnf"):
        raise UsageError("--proof needs the solver cdcl and a file that is not iCNF")
    if proof and not proof.resolve().parent.is_dir():
        raise UsageError(f"{proof}: there is no such folder")
    proof_format = format_of(proof or "", proof_format)
    engine = TMS()
    chosen = make_solver(solver, engine, restarts=restarts, seed=seed, proof=proof is not None)
    if cnf.format == "inccnf":
        raise _answer_queries(cnf, chosen, budget)
    engine.add("cnf", cnf.clauses)
    result = _search(chosen, (), budget)
    if proof and result.proof:
        result.proof.write(proof, proof_format)
    status = print_status(result.satisfiable)
    if result.model is not None and bits:
        print_bits(result.model, cnf.variables)
    elif result.model is not None:
        print_values(chain(whole_model(result.model, cnf.variables), [0]))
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
