"""Keeps the pickles of earlier releases readable. A pickle names each class by its module."""

from __future__ import annotations

import sys
from types import ModuleType


def formerly_in(module: str, *classes: type) -> None:
    """Let the classes be found under the name of a module that no longer exists."""
    former = sys.modules.setdefault(module, ModuleType(module))
    for each in classes:
        setattr(former, each.__name__, each)


class Retired:
    """Stands in for a private class that is gone, in a pickle whose owner drops it."""

    def __new__(cls, *_: object) -> Retired:
        return super().__new__(cls)


def retired(module: str, name: str) -> None:
    formerly_in(module, type(name, (Retired,), {}))
