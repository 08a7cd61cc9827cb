"""The fields of a CDCL search.

The search writes its assignments into the engine's `values`, on a stack, and takes them all back
before it returns. The engine's labels are its level 0. Lemmas have an arena and watch lists of
their own, which the engine never sees, so they cannot change a label.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        Assignment,
        LemmaArena,
        Marks,
        Root,
        ScoreHeap,
        Vector,
        WatchTable,
        Worklist,
    )

    from ..search import Search
    from .bases import Bases
    from .trace import Trace


class SolverState(Search):
    assignments: Vector[Assignment]  # by variable; the level is 0 unless it is on the trail
    trail: Vector[int]
    levels: Vector[int]  # where each decision level starts on the trail
    inherited: int  # the trail starts with this many labels: those that are `waking`

    # A lemma's `node` is in the trace, and its `link` is 4 * glue + the reductions that it
    # survives on account of recent use.
    lemmas: LemmaArena
    lemma_watches: WatchTable
    units: Vector[int]  # the lemmas of one literal that are in force
    waking: Worklist  # at least the literals that a label makes false and a lemma watches
    bases: Bases
    trace: Trace
    tracing: bool
    skips_cores: bool  # while models are listed, since most branches end without one
    lemma_count: int
    lemmas_in_force: int
    refutation: int  # the node of the empty clause

    order: ScoreHeap
    increment: float
    met: Marks  # the variables of this search's conflicts

    # Conflict analysis
    seen: Vector[int]  # by variable
    touched: Vector[int]  # variables whose `seen` is set
    learnt: Vector[int]
    cited: Vector[int]  # variables whose reasons were resolved
    work: Vector[int]
    grounding: Vector[int]
    nodes: Vector[int]
    roots: Vector[Root]  # by variable, valid if `grounded`
    grounded: Marks
    levels_seen: Marks
    glue: int  # the lemma's levels, not counting 0 and the conflict's
