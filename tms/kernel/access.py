"""The kernel's internal interface: all that a compiled search may do to an engine.

A search *claims* the engine, works on `network` in the kernel's codes, and then *releases* it. In
between, every other call on the engine is refused.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import cython

if not cython.compiled:
    from tms.kernel.atoms import AtomLegend
    from tms.kernel.change import Change
    from tms.kernel.core import EngineCore
    from tms.kernel.native import BROKEN, IDLE, Pointer
    from tms.kernel.network import Network


class Access:
    core: EngineCore
    network: Network

    def __init__(self, core: EngineCore) -> None:
        self.core = core
        self.network = core._network

    def claim(self, activity: int) -> int:
        """STAGING while users' arguments are read, which may ask for labels; else SEARCHING."""
        return self.core._claim(activity)

    def release(self) -> None:
        if self.core._activity != BROKEN:
            self.core._activity = IDLE

    def abandon(self) -> None:
        """Memory ran out with the invariants broken, so the engine must never answer again."""
        self.core._activity = BROKEN

    def is_abandoned(self) -> bool:
        return self.core._activity == BROKEN

    def require_idle(self) -> int:
        return self.core._require(IDLE)

    def complete(self) -> int:
        """Make the edges and watches that a rebuild left out."""
        return self.core._complete()

    def tidy(self) -> int:
        """Collect garbage if it is due. Codes of atoms that no group mentions do not survive it."""
        self.core._make_room()
        self.core._complete()
        return self.core._tidy()

    def code(self, literal: Any, create: bool) -> int:
        """The literal's code, or -1 if it has none and is not to get one."""
        code = self.core._atoms.code(literal, create)
        self.core._make_room()
        return code

    def legend(self) -> AtomLegend:
        return self.core._atoms.legend

    def group_name(self, index: int) -> Hashable:
        return self.core._names[index]

    def group_indices(self) -> dict[Hashable, int]:
        return self.core._indices

    def pack(self, codes: Pointer[int], count: int) -> Change:
        """A change that assigns these literals, and decodes them only if it is read."""
        change = Change.__new__(Change)
        change._legend = self.core._atoms.legend
        change._events.try_extend(codes, count)
        return change
