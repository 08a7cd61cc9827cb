"""Diagnoses as users see them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from time import monotonic
from typing import Any, overload

# Given a deadline, yields more diagnoses as (faults, log of the prior), or none if it passed.
Batch = list[tuple[dict[str, str], float]]
Source = Callable[[float | None], Batch | None]


class Diagnosis:
    """`faults` maps each faulty component to its mode. All others are healthy."""

    __slots__ = ("_among", "_log_prior", "faults")

    def __init__(self, faults: dict[str, str], log_prior: float, among: Diagnoses | None) -> None:
        self.faults = faults
        self._log_prior = log_prior
        self._among = among

    @property
    def prior(self) -> float:
        """The probability of just these faults, before any observation."""
        return math.exp(self._log_prior)

    @property
    def probability(self) -> float:
        """Its share among all the results of `minimum` or `best`, which reading it completes.

        The results of `minimal` are often too many for that, so there it is the `prior`.
        """
        return (
            math.exp(self._log_prior - self._among._log_total())
            if self._among is not None
            else self.prior
        )

    def __eq__(self, other: object) -> bool:
        return self.faults == other.faults if isinstance(other, Diagnosis) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self.faults.items()))

    def __repr__(self) -> str:
        return f"Diagnosis({self.faults})"


class Diagnoses(Sequence[Diagnosis]):
    """The results of a query: a sequence that searches only as far as it is read.

    `timeout` bounds the time spent searching. If it runs out, the sequence ends early and
    `complete` is false.
    """

    def __init__(self, source: Source | None, timeout: float | None, normalised: bool) -> None:
        self._source = source
        self._time_left = timeout
        self._normalised = normalised
        self._found: list[Diagnosis] = []
        self._complete = True
        self._total: float | None = None
        self._cursor = 0

    def _fetch(self) -> bool:
        """Search on. False means that there is no more."""
        if self._source is None:
            return False
        start = monotonic()
        batch: Batch | None = []
        try:
            if self._time_left is None or self._time_left >= 0:
                batch = self._source(None if self._time_left is None else start + self._time_left)
        except BaseException:  # such as Ctrl-C, after which the search cannot be resumed
            self._source, self._complete = None, False
            raise
        if self._time_left is not None:
            self._time_left -= monotonic() - start
        if not batch:
            self._source, self._complete = None, batch is None
            return False
        among = self if self._normalised else None
        self._found += [Diagnosis(faults, log_prior, among) for faults, log_prior in batch]
        return True

    def _all(self) -> list[Diagnosis]:
        while self._fetch():
            pass
        return self._found

    def _log_total(self) -> float:
        if self._total is None:
            logs = [each._log_prior for each in self._all()]
            top = max(logs)
            self._total = top + math.log(math.fsum([math.exp(each - top) for each in logs]))
        return self._total

    @property
    def complete(self) -> bool:
        """Whether the search ran to its end. Reading this finishes the search."""
        self._all()
        return self._complete

    def fault_probabilities(self) -> dict[str, float]:
        """Each suspect's probability of being faulty, given that one of these is the truth."""
        shares: dict[str, float] = defaultdict(float)
        for each in self._all():
            for name in each.faults:
                shares[name] += math.exp(each._log_prior - self._log_total())
        return dict(sorted(shares.items(), key=lambda share: -share[1]))

    def __iter__(self) -> Iterator[Diagnosis]:
        done = 0
        while done < len(self._found) or self._fetch():
            batch = self._found[done:]
            done += len(batch)
            yield from batch

    def __next__(self) -> Diagnosis:
        """So that `next(diagnoser.minimal(...))` works as it would on a generator."""
        try:
            diagnosis = self[self._cursor]
        except IndexError:
            raise StopIteration from None
        self._cursor += 1
        return diagnosis

    @overload
    def __getitem__(self, index: int) -> Diagnosis: ...
    @overload
    def __getitem__(self, index: slice) -> list[Diagnosis]: ...
    def __getitem__(self, index: int | slice) -> Diagnosis | list[Diagnosis]:
        if isinstance(index, slice):
            is_head = index.stop is not None and min(index.start or 0, index.stop) >= 0
            needed = index.stop if is_head and (index.step or 1) > 0 else math.inf
        else:
            needed = index + 1 if index >= 0 else math.inf
        while len(self._found) < needed and self._fetch():
            pass
        return self._found[index]

    def __len__(self) -> int:
        return len(self._all())

    def __bool__(self) -> bool:
        return bool(self._found) or self._fetch()

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Diagnoses | list) else NotImplemented

    def __getstate__(self) -> dict[str, Any]:
        self._all()
        return self.__dict__

    def __repr__(self) -> str:
        shown = [
            *map(repr, self._found[:5]),
            *["..."] * (len(self._found) > 5 or bool(self._source)),
        ]
        return f"Diagnoses([{', '.join(shown)}]{'' if self._complete else ', cut short'})"
