"""Users' text, made safe and short enough to show."""

from __future__ import annotations

from collections.abc import Iterable

_SHOWN = 12  # items of a list


def printable(text: object) -> str:
    """The text with control characters spelled out, so that a terminal does not act on them."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def some(items: Iterable[str]) -> str:
    listed = list(items)
    more = f", and {len(listed) - _SHOWN:,} more" if len(listed) > _SHOWN else ""
    return ", ".join(listed[:_SHOWN]) + more
