"""Finishes a switch by repair or by rebuild, whichever is cheaper.

Repair costs several times as much per label as propagation from scratch, so it is abandoned once
it has changed a set share of the labels. Abandoning wastes that work, so the next switches of the
same size go straight to a rebuild, for twice as long each time that a new try fails.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.collector import relink
    from tms.kernel.native import INT_MAX
    from tms.kernel.network import Network


def commit(network: Network, may_rebuild: bool) -> int:
    roots = network.suspects.size()
    if not may_rebuild or roots < network.rebuild_roots:
        if not network.repair(INT_MAX):
            network.rebuild()
    elif network.rebuilds_due and roots >= network.dense_roots:
        network.rebuilds_due -= 1
        network.rebuild()
    else:
        labels = network.assigned - network.unassigned
        if network.repair(network.rebuild_slack + labels // 4 + network.vars.size() // 32):
            if roots >= network.dense_roots:
                network.dense_streak = 0
        else:
            network.rebuild()
            network.dense_roots = roots // 2
            network.rebuilds_due = network.dense_streak
            network.dense_streak = min(2 * network.dense_streak + 1, 64)
    if network.edges.size() - network.garbage_slack > network.edge_limit:
        relink(network)
    return 0
