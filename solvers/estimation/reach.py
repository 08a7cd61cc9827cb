"""The modes that a component could be in, going by the commands alone.

The tables may have dropped a mode as negligible. This says whether it was possible at all, which is
asked only before the readings are declared to fit no state. A set of modes is a bit mask.
"""

from __future__ import annotations

from .logic.numbering import Numbering
from .moves import Plan


def closed(numbering: Numbering, component: int, modes: int, idle: Plan) -> int:
    """With all that faults and idle steps can add."""
    first = numbering.first[component]
    waiting = [
        mode
        for mode in numbering.modes_of(component)
        if numbering.entry[mode] or modes >> mode - first & 1
    ]
    modes = 0
    while waiting:
        mode = waiting.pop()
        if not modes >> mode - first & 1:
            modes |= 1 << mode - first
            waiting += [move.target for move in idle.get(mode, ())]
    return modes


def commanded(numbering: Numbering, component: int, modes: int, plan: Plan) -> int:
    """After the transitions of one step."""
    first = numbering.first[component]
    left = entered = 0
    for source, moves in plan.items():
        for move in moves if modes >> source - first & 1 else ():
            entered |= 1 << move.target - first
            left |= move.is_simple << source - first
    return modes & ~left | entered
