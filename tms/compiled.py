"""Loads the one extension that setup.py makes of a folder's typed modules."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.util import find_spec


def load_compiled(package: str) -> None:
    """Afterwards importing any of those modules gives the extension, which has all their names."""
    if find_spec(f"{package}._compiled") is None:
        raise ImportError(
            f"{package} in {sys.modules[package].__path__[0]} is not compiled: run `make build` "
            "in this checkout, or start Python outside it to use an installed itms"
        )
    extension = import_module(f"{package}._compiled")
    for member in extension.MEMBERS:
        sys.modules[f"{package}.{member}"] = extension
        setattr(sys.modules[package], member, extension)
