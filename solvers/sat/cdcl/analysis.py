"""Conflict analysis: first-UIP lemmas with recursive minimisation, and cores.

A lemma must follow from its basis alone, whatever is assumed later. So a false literal of level 0
is dropped only if it is *stable*, resting on groups only, and those join the basis. One that rests
on an assumption is VOLATILE and stays in the lemma. So does one that rests on very many groups,
which keeps a long chain of groups from costing its square.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        ASSUMED,
        CITED,
        FALSE,
        NEEDED,
        NONE,
        REMOVABLE,
        SEEN,
        VOLATILE,
        WRITTEN,
        Clause,
        Lemma,
        Pointer,
    )

    from .lemmas import store_lemma
    from .state import SolverState


def learn(state: SolverState, conflict: int) -> int:
    """Store the lemma. Its first literal is the one to assert, at the level of its second."""
    _resolve_to_first_uip(state, conflict)
    _minimise(state)
    state.bases.begin()
    state.nodes.clear()
    _cite(state, conflict, -1)
    for i in range(state.cited.size()):
        _cite(state, state.assignments.at(state.cited[i]).reason, state.cited[i])
    for i in range(state.touched.size()):
        var = state.touched[i]
        if state.seen[var] == CITED and not state.assignments.at(var).level:
            _cite_root(state, var)
    _unsee(state)
    state.levels_seen.clear()
    state.glue = 0
    highest = 0
    for i in range(1, state.learnt.size()):
        literal = state.learnt[i]
        level = state.assignments.at(literal >> 1).level
        if level and state.levels_seen.add(level):
            state.glue += 1
        if level > highest:
            highest = level
            state.learnt[i] = state.learnt[1]
            state.learnt[1] = literal
    node = _record(state, state.learnt.data(), state.learnt.size())
    return store_lemma(state, state.bases.finish(), node)


def _clause(state: SolverState, reason: int) -> Clause:
    return state.network.arena.clause(reason) if reason > 0 else state.lemmas.plain(-reason)


def _see(state: SolverState, var: int, mark: int) -> None:
    state.seen[var] = mark
    state.touched.push(var)


def _unsee(state: SolverState) -> None:
    while state.touched.size():
        state.seen[state.touched.pop()] = 0


def _resolve_to_first_uip(state: SolverState, conflict: int) -> None:
    state.cited.clear()
    state.learnt.clear()
    state.learnt.push(0)
    reason = conflict
    position = state.trail.size()
    unresolved = 0
    while True:
        clause = _clause(state, reason)
        if reason < 0:
            _note_use(state, state.lemmas.clause(-reason))
        for i in range(clause.size):
            var = clause.lits[i] >> 1
            if state.seen[var]:
                continue
            level = state.assignments.at(var).level
            if not level and _ground(state, var) != VOLATILE:
                _see(state, var, CITED)
                continue
            _see(state, var, SEEN)
            if level:
                state.order.increase(var, state.increment)
                state.met.add(var)
            if level == state.levels.size():
                unresolved += 1
            else:
                state.learnt.push(clause.lits[i])
        position -= 1
        while not state.seen[state.trail[position] >> 1]:
            position -= 1
        unresolved -= 1
        if not unresolved:
            state.learnt[0] = state.trail[position] ^ 1
            return
        state.cited.push(state.trail[position] >> 1)
        reason = state.assignments.at(state.cited.back()).reason


def _note_use(state: SolverState, lemma: Lemma) -> None:
    glue = lemma.link >> 2
    if glue > 1:
        state.levels_seen.clear()
        count = -1
        for i in range(lemma.size):
            level = state.assignments.at(lemma.lits[i] >> 1).level
            if level and state.levels_seen.add(level):
                count += 1
        glue = min(glue, max(count, 0))
    lemma.link = 4 * glue + (2 if glue <= 5 else 1)


def _minimise(state: SolverState) -> None:
    state.levels_seen.clear()
    for i in range(1, state.learnt.size()):
        state.levels_seen.add(state.assignments.at(state.learnt[i] >> 1).level)
    size = state.learnt.size()
    kept = 1
    for i in range(1, size):
        literal = state.learnt[i]
        assignment = state.assignments.at(literal >> 1)
        if (
            not assignment.level
            or assignment.reason == NONE
            or not _is_implied(state, literal >> 1)
        ):
            state.learnt[i] = state.learnt[kept]
            state.learnt[kept] = literal
            kept += 1
    if state.tracing or state.network.groups.size() > 1:  # else there is nothing more to cite
        for i in range(kept, size):
            _cite_removed(state, state.learnt[i] >> 1)
    state.learnt.truncate(kept)


def _is_implied(state: SolverState, root: int) -> bool:
    """Whether the lemma's other literals imply this one. `work` is the depth-first path."""
    state.work.clear()
    var = root
    clause = _clause(state, state.assignments.at(var).reason)
    i = 0
    while True:
        if i == clause.size:
            if var == root:
                return True
            _see(state, var, REMOVABLE)
            i = state.work.pop()
            var = state.work.pop()
            clause = _clause(state, state.assignments.at(var).reason)
            continue
        other = clause.lits[i] >> 1
        i += 1
        mark = state.seen[other]
        if other == var or (mark and mark != NEEDED):
            continue
        assignment = state.assignments.at(other)
        if not assignment.level:
            if _ground(state, other) != VOLATILE:
                continue
        elif not mark and assignment.reason != NONE and state.levels_seen.has(assignment.level):
            state.work.push(var)
            state.work.push(i)
            var = other
            clause = _clause(state, assignment.reason)
            i = 0
            continue
        while var != root:
            _see(state, var, NEEDED)
            state.work.pop()
            var = state.work.pop()
        return False


def _cite_removed(state: SolverState, var: int) -> None:
    """Cite the reasons by which a literal was minimised away."""
    state.work.clear()
    state.work.push(var)
    while state.work.size():
        state.cited.push(state.work.pop())
        clause = _clause(state, state.assignments.at(state.cited.back()).reason)
        for i in range(clause.size):
            other = clause.lits[i] >> 1
            if state.seen[other] == REMOVABLE:
                state.seen[other] = CITED
                state.work.push(other)
            elif not state.seen[other]:  # which only a stable one can be
                _see(state, other, CITED)


def _reason(state: SolverState, var: int) -> int:
    """A label's support, or else the reason that the search gave."""
    reason = state.network.vars.at(var).reason
    return reason if reason != NONE else state.assignments.at(var).reason


def _ground(state: SolverState, root: int) -> int:
    """The basis of a variable of level 0, or VOLATILE."""
    if not state.grounded.has(root):
        state.grounding.push(root)
    while state.grounding.size():
        var = state.grounding.back()
        waiting = state.grounding.size()
        reason = _reason(state, var)
        is_volatile = reason == ASSUMED
        if not is_volatile and not state.grounded.has(var):
            clause = _clause(state, reason)
            for i in range(clause.size):
                other = clause.lits[i] >> 1
                if state.grounded.has(other):
                    is_volatile |= state.roots.at(other).basis == VOLATILE
                elif other != var:
                    is_volatile |= _reason(state, other) == ASSUMED
                    state.grounding.push(other)
        if is_volatile or state.grounding.size() == waiting:
            state.grounding.truncate(waiting - 1)
            if state.grounded.add(var):
                state.roots.at(var).basis = VOLATILE
                if not is_volatile:
                    _ground_one(state, var)
    return state.roots.at(root).basis


def _ground_one(state: SolverState, var: int) -> None:
    """All that its reason rests on is stable."""
    root = state.roots.at(var)
    reason = _reason(state, var)
    state.bases.begin()
    state.nodes.clear()
    _cite(state, reason, var)
    clause = _clause(state, reason)
    for i in range(clause.size):
        if clause.lits[i] >> 1 != var:
            _cite_root(state, clause.lits[i] >> 1)
    is_label = state.network.vars.at(var).reason != NONE
    if state.bases.members.size() <= (8 if is_label else 1024):
        root.basis = state.bases.finish()
        if state.nodes.size() == 1:
            root.proof = state.nodes[0]
        else:
            literal = _true_literal(state, var)
            root.proof = _record(state, cython.address(literal), 1)


def _true_literal(state: SolverState, var: int) -> int:
    return 2 * var + (state.network.values[2 * var] == FALSE)


def _cite(state: SolverState, reason: int, var: int) -> None:
    """The reason of `var`, or with -1 a conflict."""
    if reason < 0:
        state.bases.include_basis(state.lemmas.clause(-reason).basis)
        if state.tracing:
            state.nodes.push(state.lemmas.clause(-reason).node)
        return
    clause = state.network.arena.clause(reason)
    state.bases.include_group(clause.group)
    if state.tracing:
        group = state.network.groups.at(clause.group)
        key = group.serial << 30 | (reason - group.start)
        if clause.order == WRITTEN:
            implied = _true_literal(state, var) if var >= 0 else clause.lits[0]
            state.nodes.push(state.trace.instance(key, clause.lits, clause.size, implied))
        else:
            state.nodes.push(state.trace.original(key, clause.lits, clause.size))


def _cite_root(state: SolverState, var: int) -> None:
    state.bases.include_basis(state.roots.at(var).basis)
    if state.tracing:
        state.nodes.push(state.roots.at(var).proof)


def _record(state: SolverState, literals: Pointer[int], size: int) -> int:
    if not state.tracing:
        return 0
    state.trace.literals.clear()
    state.trace.literals.extend(literals, size)
    state.trace.antecedents.swap(state.nodes)
    return state.trace.record(0)


def refute(state: SolverState, conflict: int, denied: int) -> None:
    """Find the core of a violated clause or, if `conflict` is NONE, of a false assumption.

    Every decision on the trail is an assumption here. Labels are followed through the engine's
    own supports, so this also works before the search has started.
    """
    if state.skips_cores:
        return
    state.bases.begin()
    state.nodes.clear()
    if conflict == NONE:
        _cite_assumption(state, denied)
        _see(state, denied >> 1, SEEN)
    else:
        _cite_for_core(state, conflict, -1)
    head = 0
    while head < state.touched.size():
        var = state.touched[head]
        head += 1
        reason = _reason(state, var)
        if reason in (NONE, ASSUMED):
            _cite_assumption(state, _true_literal(state, var))
        else:
            _cite_for_core(state, reason, var)
    _unsee(state)
    for i in range(state.bases.members.size()):
        state.blame_group(state.bases.members[i])
    state.refutation = _record(state, state.learnt.data(), 0)


def _cite_assumption(state: SolverState, literal: int) -> None:
    state.blame_assumption(literal)
    if state.tracing:
        state.nodes.push(state.trace.original(0, cython.address(literal), 1))


def _cite_for_core(state: SolverState, reason: int, var: int) -> None:
    _cite(state, reason, var)
    clause = _clause(state, reason)
    for i in range(clause.size):
        if not state.seen[clause.lits[i] >> 1]:
            _see(state, clause.lits[i] >> 1, SEEN)
