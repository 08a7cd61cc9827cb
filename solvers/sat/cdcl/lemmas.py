"""Stores lemmas, chooses which to forget, and collects them in one sweep."""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import ENABLED, FALSE, FORGOTTEN, LEMMA_HEADER, OFF, TRUE

    from .state import SolverState


def store_lemma(state: SolverState, basis: int, node: int) -> int:
    """Make a lemma of `learnt`, whose first two literals are the ones to watch."""
    ref = state.lemmas.open(basis, node)
    state.lemmas.extend(state.learnt.data(), state.learnt.size())
    lemma = state.lemmas.clause(ref)
    lemma.size = state.learnt.size()
    lemma.link = 4 * state.glue + 1
    state.lemma_count += 1
    _attach(state, ref)
    return ref


def _attach(state: SolverState, ref: int) -> None:
    lemma = state.lemmas.clause(ref)
    state.lemmas_in_force += 1
    if lemma.size == 1:
        state.units.push(ref)
        return
    for slot in range(2):
        if state.network.values[lemma.lits[slot]] == FALSE:
            state.waking.add(lemma.lits[slot])
        watchers = state.lemma_watches.at(lemma.lits[slot])
        if lemma.size == 2 and watchers.pairs < 60_000:  # the count has 16 bits
            watchers.add_pair(lemma.lits[1 - slot], ref)
        else:
            watchers.add(lemma.lits[1 - slot], ref)


def _implied(state: SolverState, ref: int) -> int:
    """The variable that a lemma is the reason of, or -1."""
    lemma = state.lemmas.clause(ref)
    for slot in range(min(lemma.size, 2) if state.trail.size() else 0):
        literal = lemma.lits[slot]
        is_true = state.network.values[literal] == TRUE
        if is_true and state.assignments.at(literal >> 1).reason == -ref:
            return literal >> 1
    return -1


def reduce(state: SolverState) -> None:
    """Forget the worse three quarters, by glue and size, of the lemmas not used of late."""
    worst_first = cython.address(state.network.lifting)
    crowded = state.lemma_count > 200_000
    ref = 2
    while ref < state.lemmas.size():
        lemma = state.lemmas.clause(ref)
        glue = lemma.link >> 2
        if lemma.link & 3:
            lemma.link -= 1
        elif (glue > 1 or crowded or lemma.flags & OFF) and _implied(state, ref) < 0:
            worst_first.push((1 << 30) - (min(glue, 1000) << 16) - min(lemma.size, 60_000), ref)
        ref = state.lemmas.after(ref)
    for _ in range(3 * worst_first.size() // 4):
        state.lemmas.clause(worst_first.pop()).flags |= FORGOTTEN
    worst_first.clear()
    sweep(state)


def sweep(state: SolverState) -> None:
    """Drop lemmas that are forgotten or have lost a group, and watch those now in force."""
    ref = 2
    while ref < state.lemmas.size():
        lemma = state.lemmas.clause(ref)
        for slot in range(min(lemma.size, 2)):
            state.lemma_watches.at(lemma.lits[slot]).size = 0
            state.lemma_watches.at(lemma.lits[slot]).pairs = 0
        ref = state.lemmas.after(ref)
    state.units.clear()
    state.grounded.clear()
    state.bases.begin_sweep()
    state.lemma_count = 0
    state.lemmas_in_force = 0
    ref = 2
    end = 2
    while ref < state.lemmas.size():
        lemma = state.lemmas.clause(ref)
        words = LEMMA_HEADER + lemma.size
        basis = 0 if lemma.flags & FORGOTTEN else state.bases.keep(lemma.basis)
        if basis:
            var = _implied(state, ref)
            if var >= 0:
                state.assignments.at(var).reason = -end
            lemma.basis = basis
            lemma.flags = 0 if state.bases.state(basis) == ENABLED else OFF
            for i in range(words):
                state.lemmas[end + i] = state.lemmas[ref + i]
            if not state.lemmas.clause(end).flags:
                _attach(state, end)
            state.lemma_count += 1
            end += words
        ref += words
    state.lemmas.truncate(end)
    if state.tracing and state.trace.is_due():
        _sweep_trace(state)


def _sweep_trace(state: SolverState) -> None:
    state.trace.begin_sweep()
    ref = 2
    while ref < state.lemmas.size():
        state.trace.renumbered[state.lemmas.clause(ref).node] = True
        ref = state.lemmas.after(ref)
    state.trace.finish_sweep()
    ref = 2
    while ref < state.lemmas.size():
        lemma = state.lemmas.clause(ref)
        lemma.node = state.trace.renumbered[lemma.node]
        ref = state.lemmas.after(ref)
