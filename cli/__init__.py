"""The `tms` command. Only this package imports typer and rich."""

from tms.cli.app import main

__all__ = ["main"]
