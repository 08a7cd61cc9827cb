"""Puts a group's clauses in force, and takes them out. The labels follow in network.py."""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import (
        COUNTED,
        DISABLED,
        ENABLED,
        FALSE,
        INLINED,
        NONE,
        OFF,
        PARKED,
        PASSIVE,
        TAUTOLOGY,
        VIOLATED,
        Clause,
    )
    from tms.kernel.network import Network


def enable_group(network: Network, index: int) -> None:
    group = network.groups.at(index)
    if group.state == ENABLED:
        return
    group.state = ENABLED
    network.note(~index)
    ref = group.start
    while ref < group.end:
        clause = network.arena.clause(ref)
        is_short = clause.flags == OFF and 2 <= clause.size <= 3
        for i in range(clause.size):
            var = clause.lits[i] >> 1
            network.usage.at(var).active += 1
            if network.journal_start and network.usage.at(var).active == 1:
                network.journal.push(var)
            is_short &= (
                network.inlined.count_of(network.vars.at(var), clause.lits[i])
                < network.inline_limit
            )
        if not clause.flags & TAUTOLOGY:
            clause.flags &= ~OFF
            network.visits_assign += 1
            if is_short:
                network.inline_clause(ref)
                if min(network.values[clause.lits[0]], network.values[clause.lits[1]]) == FALSE:
                    network.pending.push(ref)
            elif not clause.flags & PASSIVE:
                _enable_watched(network, clause, ref)
            elif clause.order == COUNTED:
                _enable_count(network, clause, ref)
        ref = network.arena.after(ref)


def _enable_watched(network: Network, clause: Clause, ref: int) -> None:
    for i in range(clause.size):
        network.vars.at(clause.lits[i] >> 1).is_linked = True
    if (
        clause.size < 2
        or min(network.values[clause.lits[0]], network.values[clause.lits[1]]) == FALSE
    ):
        network.pending.push(ref)
    elif not clause.flags & PARKED:
        network.watch(clause, ref)


def _enable_count(network: Network, clause: Clause, ref: int) -> None:
    for i in range(clause.size):
        network.vars.at(clause.lits[i] >> 1).is_linked = True
    network.counts.enable(ref)
    network.queue_count(ref)


def _disable_count(network: Network, ref: int) -> None:
    count = network.arena.count(ref)
    count.is_tight = False
    network.counts.disable(ref)
    network.unfire(ref)
    network.violations.discard(ref + count.blamed)
    network.arena.clause(ref + count.blamed).flags &= ~VIOLATED


def disable_group(network: Network, index: int) -> None:
    group = network.groups.at(index)
    if group.state == DISABLED:
        return
    group.state = DISABLED
    network.note(~index)
    ref = group.start
    while ref < group.end:
        clause = network.arena.clause(ref)
        network.visits_unassign += 1
        for i in range(clause.size):
            var = clause.lits[i] >> 1
            network.usage.at(var).active -= 1
            if network.journal_start and not network.usage.at(var).active:
                network.journal.push(var)
            if i < 3 and network.vars.at(var).reason == ref:
                network.doubt(var, NONE)
            if clause.flags & INLINED:
                network.inlined.remove(network.vars.at(var), clause.lits[i], ref)
        if clause.order == COUNTED:
            _disable_count(network, ref)
        if clause.flags & VIOLATED:
            network.violations.discard(ref)
        clause.flags = clause.flags & ~(INLINED | VIOLATED) | OFF
        ref = network.arena.after(ref)
