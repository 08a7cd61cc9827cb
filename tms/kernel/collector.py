"""Reclaims stale support edges, the clauses of removed groups, and atoms that nothing mentions.

Each sweep costs as much as the theory, and runs only once the garbage is a fixed share of it.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.atoms import Atoms
    from tms.kernel.native import LISTED, NONE, PAIR, PARKED, TRUE, VACANT, VIOLATED, guarded
    from tms.kernel.store import Store


def relink(store: Store) -> None:
    """Make the support edges afresh."""
    store.edges.reset()
    for var in range(store.vars.size()):
        store.vars.at(var).dependents = 0
    for var in range(store.vars.size()):
        ref = store.vars.at(var).reason
        if ref > NONE:
            clause = store.arena.clause(ref)
            store.visits_unassign += 1
            for i in range(clause.size):
                if clause.lits[i] >> 1 != var:
                    info = store.vars.at(clause.lits[i] >> 1)
                    info.dependents = store.edges.link(info.dependents, var, ref)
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
            store.stack.try_push(var)
    return atoms.release(store.stack.data(), store.stack.size())


def _compact(store: Store) -> int:
    for literal in range(store.watches.size()):
        store.watches.at(literal).size = 0
        store.watches.at(literal).pairs = 0
        store.vars.at(literal >> 1).parked = 0
    store.stack.clear()
    store.violations.list_into(store.stack)
    for i in range(store.stack.size()):
        if store.stack[i] > 0:
            store.violations.discard(store.stack[i])
    for index in range(store.groups.size()):
        if store.groups.at(index).state != VACANT:
            store.lifting.push(store.groups.at(index).start, index)
    end = 1
    given_end = 0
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
        source = group.given_start
        group.given_start = given_end
        for i in range(source, group.given_end):
            store.given[given_end] = store.given[i]
            given_end += 1
        group.given_end = given_end
    store.arena.truncate(end)
    store.arena.trim()
    store.given.truncate(given_end)
    store.given.trim()
    store.dead_words = 0
    store.collections += 1
    relink(store)
    store.edges.trim()
    return 0


def _reattach(store: Store, old: int, ref: int) -> None:
    """Restore everything that points to a clause which has moved down from `old`."""
    clause = store.arena.clause(ref)
    unparked = clause.flags & PARKED
    for slot in range(min(clause.size, 2)):
        literal = clause.lits[slot]
        info = store.vars.at(literal >> 1)
        if info.reason == old:
            info.reason = ref
        if clause.flags & PAIR:
            store.watches.at(literal).add_pair(clause.lits[1 - slot], ref)
        elif clause.flags & (LISTED << slot):
            store.watches.at(literal).add(clause.lits[1 - slot], ref)
        if unparked and store.values[literal] == TRUE:
            unparked = 0
            clause.link = info.parked
            info.parked = ref
    if clause.flags & VIOLATED:
        store.violations.add(ref)
