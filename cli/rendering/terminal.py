"""Writes to the terminal. Users' text is never read as markup or control codes."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, TypeVar

from tms.text import printable

if TYPE_CHECKING:
    from rich.live import Live

NO_ANSWER = 1
BAD_INPUT = 2
_T = TypeVar("_T")


def say(text: object = "") -> None:
    print(printable(text))


def complain(text: object) -> None:
    print(f"tms: {printable(text)}", file=sys.stderr)


class Reporter:
    """Progress on standard error once a run has proved long: a live line, or one now and then."""

    def __init__(self) -> None:
        self._due = monotonic() + 2
        self._status: Live | None = None

    def report(self, describe: Callable[[], str]) -> None:
        if monotonic() < self._due:
            return
        if not sys.stderr.isatty():
            self._due = monotonic() + 10
            print(f"c {describe()}", file=sys.stderr)
            return
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner

        self._due = monotonic() + 0.2
        self._status = self._status or Live(
            console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        self._status.update(Spinner("dots", describe()))
        self._status.start()

    def __enter__(self) -> Reporter:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._status:
            self._status.stop()


def progress(items: Iterable[_T], total: int, what: str) -> Iterator[_T]:
    """The items, with a count unless their own output already shows on the terminal."""
    with Reporter() as reporter:
        for done, item in enumerate(items):
            if not sys.stdout.isatty():
                reporter.report(partial("{:,} of {:,} {}".format, done, total, what))
            yield item
