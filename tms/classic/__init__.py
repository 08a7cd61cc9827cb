"""The other engines of the literature, in plain Python, to compare with the compiled ones.

They hold the same law and keep the same counters. They are slow, and never free an atom.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from tms.classic.counters import LtmsC
from tms.classic.itms import ItmsC, RootAntecedentItms
from tms.classic.levels import DecisionLevelItms
from tms.classic.stack import HeadTail, Stack
from tms.engine import TMS, WatchingTMS
from tms.protocol import Engine

__all__ = ["ENGINES"]

ENGINES: dict[str, Callable[[], Engine]] = {
    "stack": Stack,
    "head-tail": HeadTail,
    "ltms-c": LtmsC,
    "itms-c": ItmsC,
    "ra-itms": RootAntecedentItms,
    "dl-itms": DecisionLevelItms,
    "ltms-wl": partial(WatchingTMS, "conservative"),
    "itms-wl": partial(WatchingTMS, "aggressive"),
    "conservative": partial(TMS, "conservative"),
    "aggressive": partial(TMS, "aggressive"),
}
