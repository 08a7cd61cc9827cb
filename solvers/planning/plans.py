"""Plans and tests, as users see them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import attrs

from tms import Explanation, TMSError
from tms.text import printable


def _listed(values: dict[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


@attrs.frozen
class Plan:
    """Commands for each step, idle ones left out. It works from this `share` of the belief.

    `reasons` has, for each step and command, what goes wrong without it.
    """

    steps: list[dict[str, str]]
    cost: float
    share: float
    reasons: list[dict[str, str]] = attrs.field(eq=False, repr=False)

    def __str__(self) -> str:
        lines = []
        for number, (commands, reasons) in enumerate(zip(self.steps, self.reasons, strict=True), 1):
            lines += [f"{number}. {n} = {v}: without it, {reasons[n]}" for n, v in commands.items()]
            if not commands and (number == 1 or self.steps[number - 2]):
                lines.append(f"{number}. wait")
        lines += [f"{len(self.steps)}. end of the wait"] * (self.steps[-2:] == [{}, {}])
        return "\n".join(map(printable, lines)) or "The goal already holds."


class NoPlanError(TMSError):
    """No plan is within the horizon. `faults` has the modes that stand in the way."""

    def __init__(
        self,
        message: str,
        explanation: Explanation | Callable[[], Explanation] | None = None,
        faults: dict[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self._source = explanation
        self.faults = faults or {}

    @cached_property
    def explanation(self) -> Explanation | None:
        """Worked out when it is first read, since that takes an engine for the whole plant."""
        return self._source() if callable(self._source) else self._source

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            type(self),
            self.args,
            {"explanation": self.explanation, **vars(self), "_source": None},
        )


@attrs.frozen
class Outcome:
    """Readings that a test may give. `states` are then the probabilities of the belief's."""

    readings: dict[str, str]
    probability: float
    states: list[float]


@attrs.frozen
class Trial:
    """A command to try, or none if reading the sensors is enough. `information` is in bits."""

    commands: dict[str, str]
    information: float
    outcomes: list[Outcome]

    def __str__(self) -> str:
        lines = [f"{_listed(self.commands) or 'No command'} ({self.information:.2f} bits)"]
        for each in self.outcomes:
            best = max(range(len(each.states)), key=each.states.__getitem__)
            meaning = f"state {best + 1} at {each.states[best]:.0%}"
            lines.append(f"{each.probability:6.1%}  {_listed(each.readings)}: {meaning}")
        return "\n".join(map(printable, lines))
