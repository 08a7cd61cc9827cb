"""Finishes a switch by repair or by rebuild, whichever is cheaper.

Repair costs several times as much per label as propagation from scratch, so it is abandoned once
it has changed a set share of the labels. Abandoning wastes that work, so the next switches of the
same size go straight to a rebuild, for four times as long each time that a new try fails.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.collector import relink
    from tms.kernel.native import INT_MAX
    from tms.kernel.network import Network
    from tms.kernel.rebuilding import rebuild, unsketch


def commit(network: Network, may_rebuild: bool) -> int:
    roots = network.suspects.size()
    if not may_rebuild or roots < network.rebuild_roots:
        network.run_length = 0
        unsketch(network)
        if not network.repair(INT_MAX):
            rebuild(network, False)
    elif network.rebuilds_due and roots >= network.dense_roots:
        network.rebuilds_due -= 1
        rebuild(network, network.run_length >= network.sketch_after)
        network.run_length = min(network.run_length + 1, 1000)
        return 0
    else:
        unsketch(network)
        labels = network.assigned - network.unassigned
        if network.repair(network.rebuild_slack + labels // 4 + network.vars.size() // 32):
            if roots >= network.dense_roots:
                network.dense_streak = 0
            network.run_length = 0
        else:
            rebuild(network, False)
            network.dense_roots = roots // 2
            network.rebuilds_due = network.dense_streak
            network.dense_streak = min(4 * network.dense_streak + 3, 255)
    if network.edges.size() - network.garbage_slack > network.edge_limit:
        relink(network)
    return 0
