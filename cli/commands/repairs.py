"""`tms core`, `tms cores`, `tms corrections` and `tms backbone`, and MaxSAT for `tms solve`."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any, NamedTuple

import typer

from tms import TMS, Cnf, files, solvers
from tms.cnf import read_clauses, without_queries
from tms.solvers import CDCL, Core, Correction, InterruptedSearchError
from tms.solvers.repairs.anytime import solutions
from tms.solvers.sat.budget import Budget
from tms.wcnf import Wcnf

from ..rendering.competition import print_bits, print_status, print_values, whole_model
from ..rendering.terminal import say
from .options import CnfFile, Most, Timeout
from .problems import read_problem

_OPTIMUM_FOUND = 30


class _SoftGroups(NamedTuple):
    """GCNF's groups, or else each soft clause, numbered from 1. Group 0 is the background."""

    engine: TMS
    weights: dict[int, int]


def _grouped(problem: Cnf | Wcnf, file: str) -> _SoftGroups:
    weights = {}
    if isinstance(problem, Wcnf):
        weights = {i: weight for i, (weight, _) in enumerate(problem.soft, 1) if weight}
        groups = {0: problem.hard} | {i: [problem.soft[i - 1][1]] for i in weights}
    elif problem.format == "gcnf":
        groups = {0: []} | problem.groups
    else:
        clauses = without_queries(problem, files.label(file)).clauses
        groups = {0: []} | {i: [clause] for i, clause in enumerate(clauses, 1)}
    engine = TMS()
    engine.switch(add=groups)
    return _SoftGroups(engine, weights)


def _numbers(found: Core | Correction) -> list[Any]:
    return [*sorted(list[Any](found.groups)), 0]


def core(file: CnfFile, timeout: Timeout = None) -> None:
    """Find a minimal unsatisfiable set of groups (GCNF) or of clauses, numbered from 1."""
    budget = Budget(timeout)
    engine = _grouped(read_problem(file), file).engine
    try:
        found = solvers.minimal_core(engine, background=[0], timeout=budget.left())
    except InterruptedSearchError:
        raise print_status(None) from None
    status = print_status(found is None)
    if found:
        print_values(_numbers(found))
    raise status


def cores(file: CnfFile, k: Most = None, timeout: Timeout = None) -> None:
    """List the minimal unsatisfiable sets of groups (GCNF) or of clauses, one on each line."""
    budget = Budget(timeout)
    engine = _grouped(read_problem(file), file).engine

    def found() -> Iterator[Core]:
        yield from solvers.minimal_cores(engine, background=[0], timeout=budget.left())

    raise _list(islice(found(), k), if_none=True)


def corrections(
    file: CnfFile,
    k: Most = None,
    timeout: Timeout = None,
    any_order: Annotated[
        bool, typer.Option("--any-order", help="Faster, and not cheapest first.")
    ] = False,
) -> None:
    """List the minimal sets of groups (GCNF) or of clauses to do without, cheapest first."""
    budget = Budget(timeout)
    engine, weights = _grouped(read_problem(file), file)

    def found() -> Iterator[Correction]:
        order, left = "any" if any_order else "cheapest", budget.left()
        yield from solvers.corrections(
            engine, background=[0], weights=weights, order=order, timeout=left
        )

    raise _list(islice(found(), k), if_none=False)


def _list(found: Iterator[Core | Correction], if_none: bool) -> typer.Exit:
    status = None
    try:
        for each in found:
            status = status or print_status(isinstance(each, Correction) and not each.groups)
            print("v", *_numbers(each), flush=True)
    except InterruptedSearchError:
        print("c time ran out: there may be more")
        return status or print_status(None)
    return status or print_status(if_none)


def backbone(file: CnfFile, timeout: Timeout = None) -> None:
    """Find the literals that hold in every model."""
    budget = Budget(timeout)
    cnf = read_clauses(file)
    solver = CDCL(cnf.engine())
    try:
        found = solver.backbone(timeout=budget.left())
    except InterruptedSearchError:
        raise print_status(None) from None
    status = print_status(found is not None)
    if found is not None:
        literals = sorted(map(int, found), key=abs)
        for literal in literals:
            if abs(literal) in cnf.names:
                say(f"c {cnf.named(literal)}")
        print_values([*literals, 0])
    raise status


def optimise(problem: Cnf | Wcnf, file: str, budget: Budget, as_bits: bool) -> typer.Exit:
    """A timeout, Ctrl-C and SIGTERM each end it with the best model so far."""
    best, shown, is_stopped = None, None, False
    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        engine, weights = _grouped(problem, file)
        soft = {name: weights.get(name, 1) for name in engine.groups if name}  # type: ignore[call-overload]
        for best in solutions(engine, soft, budget):
            if best.cost != shown:
                print("o", shown := best.cost, flush=True)
    except (InterruptedSearchError, KeyboardInterrupt):
        is_stopped = True
    finally:
        signal.signal(signal.SIGTERM, handler)
    if best is None:
        return print_status(None if is_stopped else False)
    if best.cost != shown:
        print("o", best.cost)
    if best.is_optimal:
        print("s OPTIMUM FOUND")
    status = typer.Exit(_OPTIMUM_FOUND) if best.is_optimal else print_status(True)
    if as_bits:
        print_bits(best.model, problem.variables)
    else:
        print_values(whole_model(best.model, problem.variables))
    return status
