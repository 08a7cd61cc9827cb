"""What to do when propagation numbers alone cannot tell whether one label rests on another.

The numbers are a topological order of the supports, but only one of many. `trace_*` test the real
dependency, and `lift` renumbers so that the order admits a support which it forbade. A label
keeps its number through flips, so on a circuit the numbers converge on the order of the signal
flow, after which neither is needed and no label changes twice.

A trace answers SAFE (it rests on no doubtful label), RESTS_ON_DOUBT, or UNDECIDED (it met the
label to avoid, or ran out of budget).
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import DOUBTFUL, NONE, RESTS_ON_DOUBT, SAFE, UNDECIDED, UNKNOWN
    from tms.kernel.store import Store


def trace_label(store: Store, var: int) -> int:
    """Trace the label of `var` back through its supports."""
    store.marks.clear()
    store.stack.clear()
    _reach(store, var)
    return _trace(store, -1)


def trace_clause(store: Store, ref: int, var: int) -> int:
    """Trace the labels that a clause would support `var` with, avoiding `var` itself."""
    store.marks.clear()
    store.stack.clear()
    clause = store.arena.clause(ref)
    for i in range(clause.size):
        if clause.lits[i] >> 1 != var:
            _reach(store, clause.lits[i] >> 1)
    return _trace(store, -1 if store.values[2 * var] == UNKNOWN else var)


def _reach(store: Store, var: int) -> None:
    info = store.vars.at(var)
    unsafe = info.standing == DOUBTFUL or (
        info.number > store.frontier and info.standing != store.epoch
    )
    if unsafe and store.marks.add(var):
        store.stack.push(var)


def _trace(store: Store, avoid: int) -> int:
    # Breadth first: a loop through `avoid` is nearly always a short one.
    verdict = 0
    head = 0
    while head < store.stack.size():
        var = store.stack[head]
        head += 1
        if var == avoid or head > store.search_limit:
            return UNDECIDED
        info = store.vars.at(var)
        if info.standing == DOUBTFUL:
            verdict = RESTS_ON_DOUBT
            if avoid < 0:
                break
        elif info.reason > NONE:
            store.visits_resupport += 1
            clause = store.arena.clause(info.reason)
            for i in range(clause.size):
                _reach(store, clause.lits[i] >> 1)
    if verdict == SAFE:
        for i in range(store.stack.size()):
            store.vars.at(store.stack[i]).standing = store.epoch
    return verdict


def lift(store: Store, var: int, number: int) -> None:
    """Raise the number of `var`, and of its dependents as far as they must follow."""
    store.marks.clear()
    store.vars.at(var).number = number
    store.lifting.push(0, var)
    # The old numbers order the walk, so each label is finished before its dependents start.
    while store.lifting.size():
        var = store.lifting.pop()
        info = store.vars.at(var)
        store.highest = max(store.highest, info.number)
        store.stack.clear()
        store.visits_resupport += store.list_dependents(var, cython.address(store.stack))
        for i in range(store.stack.size()):
            dependent = store.vars.at(store.stack[i])
            if dependent.number <= info.number:
                if store.marks.add(store.stack[i]):
                    store.lifting.push(dependent.number, store.stack[i])
                dependent.number = info.number + 1
