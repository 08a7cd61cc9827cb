"""What the switches have touched, so that a search catches up without a pass over the theory.

An entry is a variable whose label changed or that came into or went out of force, or `~index` for
a group. Nothing is written until there is a reader. The journal is dropped once it is longer than
a pass would be, and a reader that has missed entries takes everything for touched.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from tms.kernel.native import Pointer, Worklist
    from tms.kernel.store import Store


def record(store: Store, events: Pointer[int], count: int) -> None:
    """End a switch, whose log is `events`."""
    if store.journal.size() + count > 2 * store.vars.size() + store.groups.size() + 256:
        store.journal_start += store.journal.size() + 1
        store.journal.clear()
        store.journal.trim()
        return
    for i in range(count):
        store.journal.push(max(events[i], ~events[i]) >> 1)


def read_journal(store: Store, position: int, vars: Worklist, groups: Worklist) -> int:
    """Add what came after `position`, which is 0 at first. Returns the next position."""
    vars.pad(store.vars.size())
    groups.pad(store.groups.size())
    store.journal_start = max(store.journal_start, 1)
    if position < store.journal_start:
        for i in range(store.vars.size()):
            vars.add(i)
        for i in range(store.groups.size()):
            groups.add(i)
    else:
        for i in range(
            cython.cast(cython.int, position - store.journal_start), store.journal.size()
        ):
            if store.journal[i] >= 0:
                vars.add(store.journal[i])
            else:
                groups.add(~store.journal[i])
    return store.journal_start + store.journal.size()
