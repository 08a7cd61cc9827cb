"""What the other rooms may use of a solver, beyond its public form."""

from __future__ import annotations

from typing import Any, cast

from tms import TMS

from ..arguments import require_choice
from .cdcl.backbone import Probing
from .search import Search
from .solver import CDCL, ISAT, Solver


def make_solver(name: str, engine: TMS, **settings: Any) -> Solver:
    """The settings are CDCL's; ISAT has none."""
    require_choice("solver", name, "cdcl", "isat")
    return CDCL(engine, **settings) if name == "cdcl" else ISAT(engine)


def compiled_search(solver: Solver) -> Search:
    """The search of a solver on a `TMS`, for compiled callers that hold the engine."""
    return cast(Search, solver._search)


def probing_search(solver: CDCL) -> Probing:
    return solver._search
