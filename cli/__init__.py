"""The `tms` command. Only this package imports typer and rich."""

from .app import main

__all__ = ["main"]
