"""Finishes a switch, from any point of it, by dropping every label and propagating afresh.

In a run of dense switches, the parking and the edges that repair needs would only be thrown away
again. So such a rebuild leaves a *sketch*: right labels, supports and numbers, but no edges, and
satisfied clauses still in the lists of false literals, as in any SAT solver. `unsketch` makes up
for that when something next needs it. Counts are not sketched.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.collector import relink
    from tms.kernel.native import (
        FALSE,
        INLINED,
        INT_MAX,
        LISTED,
        OFF,
        PARKED,
        PASSIVE,
        TRUE,
        UNKNOWN,
        VIOLATED,
        either,
        prefetch,
    )
    from tms.kernel.network import Network


def rebuild(network: Network, sketch: bool) -> None:
    while network.agenda.size():
        is_clause = not network.agenda.least_key() & 1
        item = network.agenda.pop()
        if is_clause:
            network.pending.push(item)
    network.violations.list_into(network.pending)
    network.violations.clear()
    network.fresh.clear()
    network.suspects.clear()
    if network.edges.size() > 1 or network.berths.size() > 1:
        for var in range(network.links.size()):
            network.links.at(var).dependents = network.links.at(var).parked = 0
    network.edges.reset()
    network.doubts = 0
    network.frontier = INT_MAX
    _drop_all_labels(network)
    _rewatch(network)
    network.counts.relax()
    network.take_assumptions()
    network.sketched = sketch and not network.counts.in_force.size()
    if network.sketched:
        _sketch(network)
    else:
        network.drain()


def _drop_all_labels(network: Network) -> None:
    """Leaves the assumptions in `fresh`.

    The loop has no branch that depends on a label, since half of those would be mispredicted.
    """
    renumber = network.highest > network.number_limit
    if renumber:
        network.highest = 0
    count = network.vars.size()
    logged = network.log.size()
    network.log.pad(logged + count + 1)
    network.fresh.pad(network.assumption_count + 2)
    events = network.log.data() + logged
    assumptions = network.fresh.data()
    values = network.values.data()
    assumed = network.assumed.data()
    dropped = 0
    taken = 0
    for var in range(count):
        info = network.vars.at(var)
        literal = 2 * var
        events[dropped] = ~(literal + (values[literal] == FALSE))
        dropped += values[literal] != UNKNOWN
        assumptions[taken] = literal
        taken += assumed[literal]
        assumptions[taken] = literal + 1
        taken += assumed[literal + 1]
        values[literal] = values[literal + 1] = UNKNOWN
        info.reason = info.standing = 0
        if renumber:
            info.number = 0
    network.log.truncate(logged + dropped)
    network.fresh.truncate(taken)
    network.unassigned += dropped
    network.propagated = network.log.size()


def _rewatch(network: Network) -> None:
    """With no labels, any two slots will do. Only the clauses that have fewer stay pending."""
    for i in range(network.berths.size()):
        network.pending.push(network.berths.at(i).clause)
    network.berths.reset()
    kept = 0
    for i in range(network.pending.size()):
        ref = network.pending[i]
        if i + 8 < network.pending.size():
            prefetch(network.arena.data() + network.pending[i + 8])
        if ref > 0:
            clause = network.arena.clause(ref)
            clause.flags &= ~(PARKED | VIOLATED)
            if clause.size < 2:
                network.pending[kept] = ref
                kept += 1
            elif not clause.flags & (INLINED | OFF | PASSIVE):
                network.watch(clause, ref)
    network.visits_unassign += network.pending.size()
    network.pending.truncate(kept)


def _sketch(network: Network) -> None:
    # The unit clauses go first. `drain` parks them, and finds nothing in the log to propagate.
    for i in range(network.pending.size()):
        clause = network.arena.clause(network.pending[i])
        if clause.size and not clause.flags & OFF and network.values[clause.lits[0]] == UNKNOWN:
            _label(network, clause.lits[0], network.pending[i], 1)
    is_large = network.arena.size() > 1 << 17  # a smaller theory stays in the cache
    while network.propagated < network.log.size():
        network.propagated += 1
        if is_large and network.propagated + 12 < network.log.size():
            network.look_ahead()
        falsified = network.log[network.propagated - 1] ^ 1
        _sketch_inlined(network, falsified)
        if network.vars.at(falsified >> 1).is_linked:
            _sketch_watched(network, falsified)
    network.drain()


def _sketch_inlined(network: Network, falsified: int) -> None:
    values = network.values.data()
    info = network.vars.at(falsified >> 1)
    entries = network.inlined.of(info, falsified)
    size = network.inlined.count_of(info, falsified)
    network.visits_assign += size
    for i in range(size):
        first, second = entries[i].first, entries[i].second
        total = values[first] + values[second]
        if total == FALSE:
            other = either(values[second] == FALSE, second, first)
            number = max(info.number, network.vars.at(other >> 1).number)
            _label(network, first ^ second ^ other, entries[i].clause, number + 1)
        elif total < FALSE:
            network.blame(entries[i].clause)


def _sketch_watched(network: Network, falsified: int) -> None:
    values = network.values.data()
    watchers = network.watches.at(falsified)
    entries = watchers.data()
    size = watchers.size
    network.visits_assign += size
    kept = 0
    for i in range(size):
        entry = entries[i]
        entries[kept] = entry
        kept += 1
        if values[entry.blocker] == TRUE:
            continue
        clause = network.arena.clause(entry.clause)
        lits = clause.lits + 0
        slot = lits[1] == falsified
        other = lits[1 - slot]
        if clause.flags & OFF:
            clause.flags &= ~(LISTED << slot)
            kept -= 1
            continue
        entries[kept - 1].blocker = other
        if values[other] == TRUE:
            continue
        position = lits[clause.size] if clause.size > 3 else 2
        number = network.vars.at(falsified >> 1).number
        left = clause.size - 2
        while left and values[lits[position]] == FALSE:
            number = max(number, network.vars.at(lits[position] >> 1).number)
            position = position + 1 if position + 1 < clause.size else 2
            left -= 1
        if left and values[lits[position]] == TRUE:
            entries[kept - 1].blocker = lits[position]
        elif left:
            if clause.size > 3:
                lits[clause.size] = position
            lits[slot] = lits[position]
            lits[position] = falsified
            network.watches.at(lits[slot]).add(other, entry.clause)
            kept -= 1
        elif values[other] == UNKNOWN:
            _label(network, other, entry.clause, number + 1)
        else:
            network.blame(entry.clause)
    watchers.size = kept


def _label(network: Network, literal: int, reason: int, number: int) -> None:
    info = network.vars.at(literal >> 1)
    info.number = max(info.number, number) if number > 1 else 1
    info.reason = reason
    network.highest = max(network.highest, number)
    network.values[literal] = TRUE
    network.values[literal ^ 1] = FALSE
    network.log.push(literal)
    network.assigned += 1


def unsketch(network: Network) -> int:
    """Make the edges, and make pending every clause that is listed under a false literal."""
    if network.sketched:
        network.sketched = False
        relink(network)
        for literal in range(network.values.size()):
            if network.values[literal] == FALSE and network.watches.at(literal).size:
                watchers = network.watches.at(literal)
                for i in range(watchers.size):
                    ref = watchers.data()[i].clause
                    clause = network.arena.clause(ref)
                    clause.flags &= ~(LISTED << (clause.lits[1] == literal))
                    network.pending.push(ref)
                network.visits_unassign += watchers.size
                watchers.size = 0
    return 0


def complete(network: Network) -> int:
    """Between switches, restore all the invariants of network.py. No label changes."""
    if network.sketched:
        unsketch(network)
        network.propagated = network.log.size()
        network.drain()
    return 0
