"""The one way to run out of time: a limit over all the searches of a query."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from time import monotonic
from typing import Protocol, TypeVar

from tms import Literal, UsageError

from ..arguments import as_number
from .results import InterruptedSearchError, Result

_T = TypeVar("_T")


class _Solves(Protocol):
    def solve(self, assume: Iterable[Literal], *, timeout: float | None) -> Result: ...


class Budget:
    """The clock runs from its making. A lazy query stops it while its reader has control."""

    def __init__(self, timeout: float | None) -> None:
        if timeout is not None and not as_number(timeout) >= 0:
            raise UsageError(f"timeout is a number of seconds or None, not {timeout!r}")
        self.deadline = None if timeout is None else monotonic() + as_number(timeout)
        self._paused_at = 0.0

    def pause(self) -> None:
        self._paused_at = monotonic()

    def resume(self) -> None:
        if self.deadline is not None:
            self.deadline += monotonic() - self._paused_at

    def is_spent(self) -> bool:
        return self.deadline is not None and monotonic() >= self.deadline

    def check(self) -> None:
        """Raises if the time is up."""
        if self.deadline is not None and self.is_spent():
            raise self.stopped()

    def over(self, items: Iterable[_T]) -> Iterable[_T]:
        """The same items, with a check before each."""
        return items if self.deadline is None else self._checked(items)

    def _checked(self, items: Iterable[_T]) -> Iterator[_T]:
        for item in items:
            self.check()
            yield item

    def left(self) -> float | None:
        """Seconds, for the `timeout` of a public call. Raises if there are none to start it on."""
        self.check()
        return self.left_or_zero()

    def left_or_zero(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - monotonic(), 0.0)

    def stopped(self) -> InterruptedSearchError:
        return InterruptedSearchError(
            "time ran out" if self.is_spent() else "the search was interrupted"
        )

    def solve(self, solver: _Solves, assume: Iterable[Literal] = ()) -> Result:
        """A result that is never "unknown"."""
        result = solver.solve(assume, timeout=self.left())
        if result.satisfiable is None:
            raise self.stopped()
        return result


UNLIMITED = Budget(None)
