"""Gives a new engine the labels and supports of another, trusting none of them.

Each support is verified before it is installed, and the groups are then enabled by an ordinary
switch. So whatever is passed in, the engine that comes out holds the law.
"""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from tms.kernel.core import EngineCore
    from tms.kernel.groups import enable_group
    from tms.kernel.native import ASSUMED, COUNTED, FALSE, IDLE, STAGING, UNKNOWN, guarded
    from tms.kernel.network import Network
    from tms.kernel.switching import commit


def restore(
    core: EngineCore,
    enabled: list[bool],
    assumptions: list[Any],
    supports: list[Any],
    stats: tuple[int, ...],
) -> None:
    """`core` has just been given its groups, all disabled. See `Reader.supports` for the rest."""
    network = core._network
    core._claim(STAGING)
    if network.assigned or len(enabled) != network.groups.size():
        raise ValueError("the groups do not match")
    network.begin()
    core._assumes.clear()
    for literal in assumptions:
        code = core._atoms.code(literal, True)
        core._assumes.try_push(code)
    core._make_room()
    core._enables.clear()
    refs: dict[tuple[int, int], int] = {}
    for index in range(network.groups.size()):
        if enabled[index]:
            core._enables.try_push(index)
            ref = network.groups.at(index).start
            offset = 0
            while ref < network.groups.at(index).end:
                refs[index, offset] = ref
                offset += 1 + network.given_size(ref)
                ref = network.arena.after(ref)
    assumed = set(assumptions)
    for literal, rank, offset, number in supports:
        code = core._atoms.code(literal, False)
        reason = ASSUMED if rank < 0 and literal in assumed else refs.get((rank, offset), 0)
        if code < 0 or not reason or not guarded(_restore_label(network, code, reason, number)):
            raise ValueError(f"the label {literal!r} has no valid support")
    guarded(_switch_on(core))
    if min(stats) < 0 or max(stats) >> 62:
        raise ValueError("a counter is out of range")
    network.assigned += stats[1] - network.unassigned  # their difference is the number of labels
    network.unassigned, network.resupported = stats[1:3]
    network.visits_assign, network.visits_unassign, network.visits_resupport = stats[3:]
    core._activity = IDLE


def _restore_label(network: Network, literal: int, reason: int, number: int) -> bool:
    if network.values[literal] != UNKNOWN or not 0 < number < 1 << 30:
        return False
    if reason != ASSUMED and network.arena.clause(reason).order == COUNTED:
        return _restore_counted(network, literal, reason, number)
    found = reason == ASSUMED and number == 1
    if reason != ASSUMED:
        clause = network.arena.clause(reason)
        for i in range(clause.size):
            other = clause.lits[i]
            if other == literal:
                found = True
                # Only a watched literal can be supported, and nothing watches this clause yet.
                clause.lits[i] = clause.lits[0]
                clause.lits[0] = literal
            elif network.values[other] != FALSE or network.vars.at(other >> 1).number >= number:
                return False
    if found:
        network.support(literal, reason, number)
    return found


def _restore_counted(network: Network, literal: int, ref: int, number: int) -> bool:
    """The count fires for its first label. Until it is enabled, `due` has that label's number."""
    clause, count = network.arena.clause(ref), network.arena.count(ref)
    if not count.has_fired and not count.is_pairwise:
        network.counts.chosen.clear()
        for place in range(clause.size):
            other = clause.lits[place]
            if network.values[other] == FALSE and network.vars.at(other >> 1).number < number:
                network.counts.chosen.push(place)
        if network.counts.chosen.size() >= count.most_false:
            network.counts.fire(ref)
            count.has_fired, count.due = True, number
    if not count.has_fired or number < count.due:
        return False
    for i in range(network.memberships(literal >> 1)):
        member = network.counts.members.at(literal >> 1).data()[i]
        if member.clause == ref and network.arena.given(ref)[member.blocker] == literal:
            network.support(literal, network.arena.shared(ref), number)
            return True
    return False


def _switch_on(core: EngineCore) -> int:
    for i in range(core._enables.size()):
        enable_group(core._network, core._enables[i])
    for i in range(core._assumes.size()):
        core._network.assume(core._assumes[i])
    return commit(core._network, False)
