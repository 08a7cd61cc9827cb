"""Keeps the pickles of earlier releases readable. A pickle names each class by its module."""

from __future__ import annotations

import sys
from types import ModuleType


def formerly_in(module: str, *classes: type, **renamed: type) -> None:
    """Let the classes be found in a module that no longer exists, some under their old names."""
    former = sys.modules.setdefault(module, ModuleType(module))
    for name, each in ({each.__name__: each for each in classes} | renamed).items():
        setattr(former, name, each)


class Retired:
    """Stands in for a private class that is gone, in a pickle whose owner drops it."""

    def __new__(cls, *_: object) -> Retired:
        return super().__new__(cls)


def retired(module: str, name: str) -> None:
    formerly_in(module, type(name, (Retired,), {}))
