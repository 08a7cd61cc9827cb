"""Every invariant of network.py and store.py as code. Slow, plain, and behind `TMS.check`."""

from __future__ import annotations

from collections import Counter
from typing import Any

import cython

from tms.errors import InvariantError

if not cython.compiled:
    from tms.kernel.core import EngineCore
    from tms.kernel.native import (
        ASSUMED,
        BOTH_LISTED,
        COUNTED,
        DOUBTFUL,
        ENABLED,
        FALSE,
        INLINED,
        LISTED,
        NONE,
        OFF,
        PARKED,
        PASSIVE,
        TAUTOLOGY,
        TRUE,
        UNKNOWN,
        VACANT,
        VIOLATED,
        WRITTEN,
    )
    from tms.kernel.network import Network


def audit(core: EngineCore) -> None:
    core._complete()
    network = core._network
    idle = network.pending.size() + network.fresh.size() + network.suspects.size()
    _demand(idle + network.agenda.size() + network.doubts == 0, "no work is left over", 0)
    holders: dict[int, list[Any]] = {}  # by clause, the lists that it is in
    edges = set()
    for literal in range(network.watches.size()):
        info = network.vars.at(literal >> 1)
        inlined = network.inlined.of(info, literal)
        for i in range(network.inlined.count_of(info, literal)):
            _demand(inlined[i].first != literal, "an entry begins with another literal", literal)
            entry = "inlined", literal, sorted({literal, inlined[i].first, inlined[i].second})
            holders.setdefault(inlined[i].clause, []).append(entry)
        watchers = network.watches.at(literal)
        links = network.links.at(literal >> 1)
        is_bare = not (watchers.size or links.parked or links.dependents)
        _demand(is_bare or info.is_linked, "a variable with lists says so", literal)
        for i in range(watchers.size):
            watch = watchers.data()[i]
            holders.setdefault(watch.clause, []).append(("listed", literal))
            clause = network.arena.clause(watch.clause)
            literals = [clause.lits[j] for j in range(min(clause.size, 64))]
            _demand(clause.size > 64 or watch.blocker in literals, "a blocker is in its clause", i)
    for var in range(network.vars.size()):
        index = network.links.at(var).parked
        while index:
            ref = network.berths.at(index).clause
            holders.setdefault(ref, []).append(("parked", var))
            _demand(len(holders[ref]) <= 3, "parked lists end", ref)
            index = network.berths.at(index).next
        index = network.links.at(var).dependents
        while index:
            edge = network.edges.at(index)
            edges.add((var, edge.dependent, edge.clause))
            index = edge.next
    _audit_clauses(network, holders, edges)
    _audit_labels(network, edges)
    _audit_atoms(core)


def _demand(holds: bool, invariant: str, where: int) -> int:
    if not holds:
        raise InvariantError(f"broken invariant: {invariant} (at {where})")
    return 0


def _audit_clauses(network: Network, holders: dict[int, list[Any]], edges: set[Any]) -> int:
    stored: Any = Counter()
    active: Any = Counter()
    violated = 0
    counts = []
    for index in range(network.groups.size()):
        group = network.groups.at(index)
        ref = group.end if group.state == VACANT else group.start
        while ref < group.end:
            clause = network.arena.clause(ref)
            literals = [clause.lits[i] for i in range(clause.size)]
            given = {network.given(ref, i) for i in range(network.given_size(ref))}
            _demand(sorted(given) == sorted(literals), "a clause is what was given", ref)
            _demand(clause.group == index, "a clause knows its group", ref)
            in_force = group.state == ENABLED and not clause.flags & TAUTOLOGY
            _demand(in_force == (clause.flags & OFF == 0), "OFF follows the group", ref)
            for literal in literals:
                stored[literal >> 1] += 1
                active[literal >> 1] += group.state == ENABLED
            _audit_watches(network, ref, holders.pop(ref, []), edges)
            violated += clause.flags & VIOLATED != 0
            if clause.order == COUNTED:
                counts.append(ref)
                violated += _audit_count(network, ref, edges)
            ref = network.arena.after(ref)
    _audit_count_tables(network, counts)
    for ref in holders:
        _demand(network.arena.clause(ref).flags & OFF != 0, "removed clauses are off", ref)
    for var in range(network.vars.size()):
        _demand(network.usage.at(var).stored == stored[var], "stored uses are counted", var)
        _demand(network.usage.at(var).active == active[var], "active uses are counted", var)
    assumptions = 0
    for code in range(network.values.size()):
        if network.assumed[code]:
            assumptions += 1
            denied = network.values[code] == FALSE
            violated += denied
            _demand(denied == network.violations.has(~code), "false assumptions are known", code)
            rooted = network.vars.at(code >> 1).reason == ASSUMED
            _demand(denied or rooted, "an assumption is its own support", code)
    _demand(violated == network.violations.size(), "violations are counted", violated)
    _demand(assumptions == network.assumption_count, "assumptions are counted", assumptions)
    return _demand(len(+stored) == network.mentioned, "mentioned atoms are counted", 0)


def _audit_watches(network: Network, ref: int, holders: list[Any], edges: set[Any]) -> int:
    clause = network.arena.clause(ref)
    values = [network.values[clause.lits[i]] for i in range(clause.size)]
    expected: list[Any] = []
    if clause.flags & INLINED:
        literals = sorted([clause.lits[i] for i in range(clause.size)])
        expected = [("inlined", each, literals) for each in literals]
    elif not clause.flags & OFF:
        for i in range(clause.size):
            _demand(network.vars.at(clause.lits[i] >> 1).is_linked, "watchable atoms say so", ref)
    for slot in range(min(clause.size, 2)):
        literal = clause.lits[slot]
        if clause.flags & (LISTED << slot):
            expected.append(("listed", literal))
            _demand(values[slot] != FALSE, "a listed watch is not false", ref)
        if clause.flags & PARKED and ("parked", literal >> 1) in holders:
            expected.append(("parked", literal >> 1))
            _demand(values[slot] == TRUE, "a clause is parked on a true literal", ref)
    _demand(sorted(expected) == sorted(holders), "a clause is in the lists its flags name", ref)
    parked = "parked" in [entry[0] for entry in holders]
    _demand(parked == (clause.flags & PARKED != 0), "a parked clause can be woken", ref)
    violated = not clause.flags & OFF and values.count(FALSE) == clause.size
    if clause.flags & PASSIVE:  # its count blames only one
        violated = violated and clause.flags & VIOLATED != 0
    _demand(violated == (clause.flags & VIOLATED != 0), "violated clauses are flagged", ref)
    _demand(violated == network.violations.has(ref), "violated clauses are recorded", ref)
    if violated:
        for i in range(clause.size):
            _demand((clause.lits[i] >> 1, -1, ref) in edges, "a violation has its edges", ref)
    elif clause.flags & INLINED:
        _demand(TRUE in values or values.count(UNKNOWN) > 1, "an inlined clause is not unit", ref)
    elif not clause.flags & (OFF | PASSIVE):
        _demand(parked or clause.flags & BOTH_LISTED == BOTH_LISTED, "a clause is watched", ref)
    return 0


def _audit_count(network: Network, ref: int, edges: set[Any]) -> int:
    """Returns whether its spare clause is violated."""
    clause, count = network.arena.clause(ref), network.arena.count(ref)
    values = (
        [] if clause.flags & OFF else [network.values[clause.lits[i]] for i in range(clause.size)]
    )
    excess = values.count(FALSE) - count.most_false
    _demand(not count.is_pending and not count.due, "no count waits", ref)
    _demand(count.is_tight == (excess >= 0), "a count knows that it is tight", ref)
    _demand(
        excess >= 0 or FALSE not in values[: network.counts.watched(ref)], "a count is watched", ref
    )
    _demand(excess < 0 or (count.has_fired and UNKNOWN not in values), "a count has fired", ref)
    _demand(excess >= 0 or not count.has_fired, "only a tight count has fired", ref)
    shared = network.arena.clause(network.arena.shared(ref))
    for i in range(shared.size if count.has_fired else 0):
        _demand(network.values[shared.lits[i]] == FALSE, "a count fires on false literals", ref)
    is_violated = network.arena.clause(ref + count.blamed).flags & VIOLATED != 0
    _demand(is_violated == (excess > 0), "a violated count has a violated clause", ref)
    if is_violated and not count.is_pairwise:
        _audit_watches(network, ref + count.blamed, [], edges)
    return is_violated and not count.is_pairwise


def _audit_count_tables(network: Network, counts: list[int]) -> int:
    expected, found = [], []
    in_force = unwritten = 0
    for ref in counts:
        clause = network.arena.clause(ref)
        expected += [("member", network.given(ref, i) >> 1, i, ref) for i in range(clause.size)]
        if not clause.flags & OFF:
            _demand(network.counts.in_force.has(ref), "counts in force are known", ref)
            in_force += 1
            unwritten += not network.arena.count(ref).is_pairwise
            expected += [
                ("watch", clause.lits[i], i, ref) for i in range(network.counts.watched(ref))
            ]
    for literal in range(network.counts.watches.size()):
        entries = network.counts.watches.at(literal)
        for i in range(entries.size):
            found.append(("watch", literal, entries.data()[i].blocker, entries.data()[i].clause))
    for var in range(network.counts.members.size()):
        entries = network.counts.members.at(var)
        for i in range(entries.size):
            found.append(("member", var, entries.data()[i].blocker, entries.data()[i].clause))
    _demand(sorted(found) == sorted(expected), "counts are in their lists", 0)
    is_counted = (
        in_force == network.counts.in_force.size() and unwritten == network.counts.unwritten
    )
    return _demand(is_counted, "counts in force are counted", in_force)


def _audit_labels(network: Network, edges: set[Any]) -> int:
    labels = 0
    for var in range(network.vars.size()):
        info = network.vars.at(var)
        value = network.values[2 * var]
        _demand(value == -network.values[2 * var + 1], "the two signs agree", var)
        _demand(info.standing != DOUBTFUL, "no label is doubtful", var)
        _demand((value == UNKNOWN) == (info.reason == NONE), "labels have reasons", var)
        if value == UNKNOWN:
            links = network.links.at(var)
            _demand(links.dependents == 0 and links.parked == 0, "nothing rests on no label", var)
            continue
        labels += 1
        literal = 2 * var + (value == FALSE)
        _demand(0 < info.number <= network.highest, "a label has a number", var)
        if info.reason == ASSUMED:
            _demand(network.assumed[literal] != 0 and info.number == 1, "an assumption holds", var)
            continue
        clause = network.arena.clause(info.reason)
        _demand(not clause.flags & OFF, "a support is in force", var)
        watched = clause.lits[0] == literal or (clause.size > 1 and clause.lits[1] == literal)
        is_inlined = clause.flags & INLINED != 0
        watched |= is_inlined and clause.lits[clause.size - 1] == literal
        if clause.order == WRITTEN:
            watched = _is_counted(network, literal, info.reason)
        _demand(watched, "a support watches its label", var)
        for i in range(clause.size):
            other = clause.lits[i] >> 1
            if other != var:
                _demand(network.values[clause.lits[i]] == FALSE, "antecedents hold", var)
                _demand(network.vars.at(other).number < info.number, "numbers rise", var)
                has_edge = is_inlined or (other, var, info.reason) in edges
                _demand(has_edge, "a support has its edges", var)
    return _demand(labels == network.assigned - network.unassigned, "labels are counted", labels)


def _is_counted(network: Network, literal: int, shared: int) -> bool:
    for i in range(network.memberships(literal >> 1)):
        member = network.counts.members.at(literal >> 1).data()[i]
        if network.arena.shared(member.clause) == shared:
            is_member = network.given(member.clause, member.blocker) == literal
            return is_member and network.arena.count(member.clause).has_fired
    return False


def _audit_atoms(core: EngineCore) -> int:
    legend = core._atoms.legend
    count = 0
    for var in range(legend.numbers.size()):
        if legend.numbers[var]:
            count += 1
            code = core._atoms.code(legend.literal(2 * var + 1), False)
            _demand(code == 2 * var + 1, "an atom maps back to itself", var)
        else:
            _demand(not core._network.usage.at(var).stored, "a vacant atom is unused", var)
    for name, index in core._indices.items():
        _demand(core._names[index] is name, "a group maps back to its name", index)
    return _demand(count == core._atoms.count, "atoms are counted", count)
