"""Finishes a switch by repair or by rebuild, whichever is cheaper.

Repair costs several times as much per label as propagation from scratch, so it is abandoned once
it has changed a set share of the labels. Abandoning wastes that work, so the next switches of the
same size go straight to a rebuild, for four times as long each time that a new try fails,
and only while they really change that much. No new try is due while it would surely fail.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.collector import relink
    from tms.kernel.journal import record
    from tms.kernel.native import INT_MAX, TRUE
    from tms.kernel.network import Network
    from tms.kernel.ordering import level
    from tms.kernel.rebuilding import rebuild, unsketch


def commit(network: Network, may_rebuild: bool) -> int:
    _relabel(network, may_rebuild)
    labels = network.assigned - network.unassigned
    has_doubled = labels > 2 * network.levelled + network.level_slack
    is_nearly_all = 8 * labels > 7 * network.mentioned
    has_filled = is_nearly_all and 2 * labels > 3 * network.levelled + 2 * network.level_slack
    if has_filled or (has_doubled and 8 * labels > network.vars.size()):
        network.levelled = labels
        # It reads each label's reason, which a count shares among very many.
        if may_rebuild and not network.counts.unwritten:
            level(network, network.flow, is_nearly_all and not network.is_in_order)
    if network.journal_start:
        record(network, network.log.data(), network.log.size())
    return 0


def _relabel(network: Network, may_rebuild: bool) -> int:
    roots = network.suspects.size()
    budget = INT_MAX
    if may_rebuild and roots >= network.rebuild_roots:
        labels = network.assigned - network.unassigned
        budget = network.rebuild_slack + labels // 3 + network.vars.size() // 32
    is_dense = budget < INT_MAX and roots >= network.dense_roots
    if is_dense and network.rebuilds_due:
        rebuild(network, network.run_length >= network.sketch_after)
        network.run_length = min(network.run_length + 1, 1000)
        needed = _net_changes(network)
        network.rebuilds_due -= needed <= budget
        if needed < budget // 2:
            network.rebuilds_due = network.dense_streak = 0
        return 0
    unsketch(network)
    if network.repair(budget):
        network.run_length = 0
        if is_dense:
            network.dense_streak = 0
    else:
        rebuild(network, False)
        network.dense_roots = 3 * roots // 4
        network.rebuilds_due = network.dense_streak
        network.dense_streak = min(4 * network.dense_streak + 3, 255)
    if network.edges.size() - network.garbage_slack > network.edge_limit:
        relink(network)
    return 0


def _net_changes(network: Network) -> int:
    """What a repair would have done in place of this rebuild. Its log starts with the drops."""
    events = network.log.data()
    kept = 0
    i = 0
    while i < network.log.size() and events[i] < 0:
        kept += network.values[~events[i]] == TRUE
        i += 1
    return network.log.size() - 2 * kept
