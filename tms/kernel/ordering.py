"""What to do when propagation numbers alone cannot tell whether one label rests on another.

The numbers are a topological order of the supports, but only one of many. A trace tests the real
dependency, and `lift` renumbers so that the order admits a support which it forbade. A label
keeps its number through flips, so on a circuit the numbers converge on the order of the signal
flow, after which neither is needed and no label changes twice.

A trace answers SAFE (it rests on no doubtful label), RESTS_ON_DOUBT, or UNDECIDED (it met the
label to avoid, or ran out of budget).
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.flow import Flow
    from tms.kernel.native import ASSUMED, DOUBTFUL, NONE, RESTS_ON_DOUBT, SAFE, UNDECIDED
    from tms.kernel.store import Store


def trace_label(store: Store, var: int) -> int:
    """Trace the label of `var` back through its supports."""
    store.marks.clear()
    store.stack.clear()
    _reach(store, var)
    return _trace(store, -1)


def is_safe_support(store: Store, ref: int, var: int) -> bool:
    """Whether the labels that a clause would support `var` with rest on no doubt."""
    _reach_antecedents(store, ref, var)
    return _trace(store, -1) == SAFE


def avoids(store: Store, ref: int, var: int) -> bool:
    """Whether those labels surely do not rest on `var`."""
    _reach_antecedents(store, ref, var)
    return _trace(store, var) != UNDECIDED


def _reach_antecedents(store: Store, ref: int, var: int) -> None:
    store.marks.clear()
    store.stack.clear()
    clause = store.arena.clause(ref)
    for i in range(clause.size):
        if clause.lits[i] >> 1 != var:
            _reach(store, clause.lits[i] >> 1)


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


def level(store: Store, flow: Flow, finds_flow: bool) -> None:
    """Number the labels afresh, by a guess at the signal flow.

    Propagation numbers a gate just above the one input that decided it. Here each variable is put
    above all its inputs. Finding those takes time and memory for every clause. So with few labels,
    or if the supports follow the order of the variables, that order stands in for the flow.
    """
    store.marks.clear()
    store.stack.clear()
    for var in range(store.vars.size()):
        if store.vars.at(var).reason == ASSUMED:
            store.marks.add(var)
    for index in range(store.groups.size() if finds_flow and _is_out_of_order(store) else 0):
        flow.take(store, index)
    flow.sort(store, True)
    while flow.order.size():
        var, least = ~flow.order.pop(), 0
        while flow.order.size() and flow.order.back() > 0:
            least = max(least, _highest_in(store, flow.order.pop()))
        _renumber(store, var, least)
    flow.order.trim()
    for var in range(store.vars.size()):
        _renumber(store, var, 0)


def _is_out_of_order(store: Store) -> bool:
    """Whether more than a few labels rest on later variables that are not assumed."""
    count = 0
    for var in range(store.vars.size()):
        if store.vars.at(var).reason > NONE:
            clause = store.arena.clause(store.vars.at(var).reason)
            for i in range(clause.size):
                other = clause.lits[i] >> 1
                count += other > var and store.vars.at(other).reason != ASSUMED
    return 64 * count > store.vars.size()


def _renumber(store: Store, root: int, least: int) -> None:
    """Put a label above `least`, its antecedents and every inlined clause that it completes."""
    if store.vars.at(root).reason > NONE:
        store.stack.push(root)
    while store.stack.size():
        var = store.stack.back()
        waiting = store.stack.size()
        ref = store.vars.at(var).reason
        clause = store.arena.clause(ref)
        for i in range(0 if store.marks.has(var) else clause.size):
            other = clause.lits[i] >> 1
            if other != var and not store.marks.has(other):
                store.stack.push(other)
        if store.stack.size() == waiting and not store.marks.has(store.stack.pop()):
            if clause.size > 1:
                number = max(_highest_in(store, ref), _highest_completed(store, var))
                store.vars.at(var).number = max(number, least * (var == root)) + 1
                store.highest = max(store.highest, store.vars.at(var).number)
            store.marks.add(var)


def _highest_in(store: Store, ref: int) -> int:
    """Of the variables in a clause that have their new numbers."""
    clause, number = store.arena.clause(ref), 0
    for i in range(clause.size):
        if store.marks.has(clause.lits[i] >> 1):
            number = max(number, store.vars.at(clause.lits[i] >> 1).number)
    return number


def _highest_completed(store: Store, var: int) -> int:
    info = store.vars.at(var)
    entries = store.inlined.of(info, 2 * var)
    number = 0
    for i in range(info.count[0] + info.count[1]):
        first, second = entries[i].first >> 1, entries[i].second >> 1
        second = first if second == var else second
        if store.marks.has(first) and store.marks.has(second):
            number = max(number, store.vars.at(first).number, store.vars.at(second).number)
    return number
