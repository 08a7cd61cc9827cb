"""Keeps the pickles of earlier releases readable. A pickle names each class by its module."""

from __future__ import annotations

import sys
from types import ModuleType


def formerly_in(module: str, *classes: type) -> None:
    """Let the classes be found under the name of a module that no longer exists."""
    former = sys.modules.setdefault(module, ModuleType(module))
    for each in classes:
        setattr(former, each.__name__, each)
