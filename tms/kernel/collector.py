"""Reclaims stale support edges, the clauses of removed groups, and atoms that nothing mentions.

Each sweep costs as much as the theory, and runs only once the garbage is a fixed share of it.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.atoms import Atoms
    from tms.kernel.native import (
        COUNTED,
        INLINED,
        LISTED,
        NONE,
        OFF,
        PARKED,
        TRUE,
        VACANT,
        VIOLATED,
        guarded,
    )
    from tms.kernel.store import Store


def relink(store: Store) -> None:
    """Make the support edges afresh."""
    store.edges.reset()
    for var in range(store.vars.size()):
        if store.vars.at(var).is_linked:
            store.links.at(var).dependents = 0
    for var in range(store.vars.size()):
        ref = store.vars.at(var).reason
        if ref > NONE and store.vars.at(var).is_linked:
            clause = store.arena.clause(ref)
            store.visits_unassign += 1
            for i in range(0 if clause.flags & INLINED else clause.size):
                if clause.lits[i] >> 1 != var:
                    links = store.links.at(clause.lits[i] >> 1)
                    links.dependents = store.edges.link(links.dependents, var, ref)
    store.stack.clear()
    store.violations.list_into(store.stack)
    for i in range(store.stack.size()):
        if store.stack[i] > 0:
            store.blame(store.stack[i])
    store.edge_limit = 2 * store.edges.size() + store.vars.size()


def collect(store: Store, atoms: Atoms) -> int:
    """Compact the clauses and free unused atoms. This changes clause references."""
    guarded(_compact(store))
    store.stack.clear()
    for var in range(store.vars.size()):
        if not (store.usage.at(var).stored or store.assumed[2 * var] or store.assumed[2 * var + 1]):
            store.watches.at(2 * var).release()
            store.watches.at(2 * var + 1).release()
            store.vars.at(var).number = 0
            store.vars.at(var).is_linked = False
            store.stack.try_push(var)
    return atoms.release(store.stack.data(), store.stack.size())


def _compact(store: Store) -> int:
    for var in range(store.vars.size()):
        info = store.vars.at(var)
        info.room = info.start = 0
        info.count[0] = info.count[1] = 0
        if info.is_linked:
            store.watches.at(2 * var).size = store.watches.at(2 * var + 1).size = 0
            store.links.at(var).parked = 0
    store.inlined.clear()
    store.counts.forget()
    store.berths.reset()
    store.stack.clear()
    store.violations.list_into(store.stack)
    for i in range(store.stack.size()):
        if store.stack[i] > 0:
            store.violations.discard(store.stack[i])
    for index in range(store.groups.size()):
        if store.groups.at(index).state != VACANT:
            store.lifting.push(store.groups.at(index).start, index)
    end = 1
    while store.lifting.size():
        group = store.groups.at(store.lifting.pop())
        shift = group.start - end
        for i in range(group.start, group.end):
            store.arena[i - shift] = store.arena[i]
        group.start = end
        group.end -= shift
        while end < group.end:
            _reattach(store, end + shift, end)
            end = store.arena.after(end)
    store.arena.truncate(end)
    store.arena.trim()
    store.inlined.trim()
    store.dead_words = 0
    store.collections += 1
    relink(store)
    store.edges.trim()
    return 0


def _reattach(store: Store, old: int, ref: int) -> None:
    """Restore everything that points to a clause which has moved down from `old`."""
    clause = store.arena.clause(ref)
    if clause.order == COUNTED:
        _reattach_count(store, old, ref)
    unparked = clause.flags & PARKED
    if clause.flags & INLINED:
        store.inline_clause(ref)
    for slot in range(min(clause.size, 3 if clause.flags & INLINED else 2)):
        literal = clause.lits[slot]
        if store.vars.at(literal >> 1).reason == old:
            store.vars.at(literal >> 1).reason = ref
        if slot < 2 and clause.flags & (LISTED << slot):
            store.watches.at(literal).add(clause.lits[1 - slot], ref)
        if unparked and store.values[literal] == TRUE:
            unparked = 0
            links = store.links.at(literal >> 1)
            links.parked = store.berths.link(links.parked, 0, ref)
    if clause.flags & VIOLATED:
        store.violations.add(ref)


def _reattach_count(store: Store, old: int, ref: int) -> None:
    clause, shared = store.arena.clause(ref), store.arena.shared(ref)
    store.counts.store(ref)
    if not clause.flags & OFF:
        store.counts.enable(ref)
    for place in range(clause.size):
        if store.vars.at(clause.lits[place] >> 1).reason == shared + old - ref:
            store.vars.at(clause.lits[place] >> 1).reason = shared
    if store.arena.clause(ref + store.arena.count(ref).blamed).flags & VIOLATED:
        store.violations.add(ref + store.arena.count(ref).blamed)
