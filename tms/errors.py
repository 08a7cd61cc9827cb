"""Everything that the package raises or warns of on purpose."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any


class TMSError(Exception):
    """The base of every error that this package raises."""


class UsageError(TMSError, ValueError, TypeError):
    """An argument has the wrong form."""


class LiteralError(UsageError):
    """Something given as a literal is not one."""


class ClauseError(UsageError):
    """Something given as clauses or as a formula is not."""


class UnknownGroupError(TMSError, KeyError):
    """No group has this name."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would quote it


class DuplicateGroupError(TMSError, ValueError):
    """A group already has this name."""


class NotAssumedError(TMSError, ValueError):
    """A literal to retract is not assumed."""


class NoLabelError(TMSError, ValueError):
    """A literal to explain is not true."""


class LimitError(TMSError, ValueError):
    """A stated limit of size or nesting was passed."""


class BusyError(TMSError, RuntimeError):
    """The engine was called while another call on it was in progress."""


class InvariantError(TMSError, AssertionError):
    """`check()` found a fault in the engine itself."""


class InputError(TMSError, ValueError):
    """A file cannot be read. The message is `file:line: cause`."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(located(cause, file, line))
        self.cause = cause
        self.file = file
        self.line = line

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.file, self.line)


class InputWarning(UserWarning):
    """A file was read, but something in it looks wrong."""


def located(cause: str, file: str | None, line: int | None) -> str:
    if file is None:
        return f"line {line}: {cause}" if line else cause
    return f"{file}:{line}: {cause}" if line else f"{file}: {cause}"


def brief(value: object) -> str:
    """A value's repr, cut to a length that suits a message."""
    text = repr(value)
    return text if len(text) <= 100 else f"{text[:97]}..."


def did_you_mean(word: object, choices: Iterable[str]) -> str:
    """The tail of a message: the nearest choice, or all of them if they are few."""
    from difflib import get_close_matches

    options = list(choices)
    folded = {option.casefold(): option for option in options[:5000]}
    if close := get_close_matches(str(word)[:200].casefold(), folded, n=1):
        return f"; did you mean {folded[close[0]]!r}?"
    return f"; expected one of: {', '.join(options)}" if 0 < len(options) <= 12 else ""
