"""Writes to the terminal. Users' text is never read as markup or control codes."""

from __future__ import annotations

import sys

from tms.rendering import printable

NO_ANSWER = 1
BAD_INPUT = 2


def say(text: object = "") -> None:
    print(printable(text))


def complain(text: object) -> None:
    print(f"tms: {printable(text)}", file=sys.stderr)
