"""Diagnoses as users see them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import filterfalse, islice
from typing import Any, NamedTuple, overload

from ..sat.budget import Budget
from ..sat.results import InterruptedSearchError
from .and_or import AndOrGraph, Candidate

Batch = list[tuple[dict[str, str], float]]  # faults, and the log of their prior
# Given a deadline: more diagnoses, or none if it has passed, or None at the end.
Source = Callable[[float | None], Batch | None]
_BATCH = 256


class Legend(NamedTuple):
    """What options mean."""

    faults: Mapping[int, tuple[str, str]] | Sequence[tuple[str, str]]
    log_odds: Mapping[int, float] | Sequence[float]
    log_healthy: float

    def read(self, candidates: Iterable[Candidate]) -> Batch:
        fault, odds = self.faults.__getitem__, self.log_odds.__getitem__
        base = self.log_healthy
        return [(dict(map(fault, each)), sum(map(odds, each), base)) for each in candidates]


class _Tally:
    """Sums priors as diagnoses come, so that no pass over them is left when time has run out."""

    def __init__(self) -> None:
        self.count = 0
        self.log_unit = -math.inf  # of the sums
        self.total = 0.0
        self.by_suspect: dict[str, float] = {}

    def catch_up(self, found: list[Diagnosis]) -> _Tally:
        sums = self.by_suspect
        for each in found[self.count :]:
            if each._log_prior > self.log_unit + 100:
                scale = math.exp(self.log_unit - each._log_prior)
                sums.update({name: scale * share for name, share in sums.items()})
                self.log_unit, self.total = each._log_prior, scale * self.total
            weight = math.exp(each._log_prior - self.log_unit)
            self.total += weight
            for name in each.faults:
                sums[name] = sums.get(name, 0.0) + weight
        self.count = len(found)
        return self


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

    `timeout` bounds the time spent searching and making results. If it runs out, the sequence
    ends early and `complete` is false.
    """

    # The search of `minimum` gives some diagnoses, the *head*, and ends with the graph of all.
    # The sequence then goes on with the graph's other members. Under a timeout they are kept, so
    # that each is paid for once. These defaults serve the pickles of release ab2ab44.
    _graph: AndOrGraph | None = None
    _tally: _Tally | None = None
    _head_size = 0
    _slowest = 0.0  # seconds for a batch; Python's collector makes ever longer pauses in some
    _head_ranks: list[int] | None = None
    _unlisted: Iterator[Candidate] | None = None
    _legend = Legend((), (), 0.0)

    def __init__(self, source: Source | None, timeout: float | None, normalised: bool) -> None:
        self._budget = Budget(timeout)
        self._budget.pause()
        self._source: Iterator[Batch | AndOrGraph] | None = source and self._drawn(source)
        self._normalised = normalised
        self._found: list[Diagnosis] = []
        self._complete = True
        self._cursor = 0

    def _drawn(self, source: Source) -> Iterator[Batch]:
        while batch := source(self._budget.deadline):
            yield batch
        if batch is not None:
            raise self._budget.stopped()

    def _made(self, batch: Batch) -> list[Diagnosis]:
        among = self if self._normalised else None
        return [Diagnosis(faults, log_prior, among) for faults, log_prior in batch]

    def _members(self, candidates: Iterable[Candidate]) -> list[Diagnosis]:
        return self._made(self._legend.read(candidates))

    def _candidates(self, graph: AndOrGraph, diagnoses: list[Diagnosis]) -> list[Candidate]:
        options = {self._legend.faults[option]: option for option in graph.log_odds}
        return [
            tuple(sorted(options.get(f, -1) for f in each.faults.items())) for each in diagnoses
        ]

    def _search(self) -> bool:
        """One more step. False means that the search has ended."""
        if self._source is None:
            return False
        self._budget.resume()
        try:
            if self._found:
                self._budget.check()
            found = next(self._source, None)
        except BaseException as error:  # such as Ctrl-C, after which it cannot be resumed either
            self._source, self._complete = None, False
            if isinstance(error, InterruptedSearchError):
                return False
            raise
        if isinstance(found, list):
            self._found += self._made(found)
            if self._budget.deadline is not None:
                self._tallied()
        else:
            self._source, self._graph, self._head_size = None, found, len(self._found)
        self._budget.pause()
        return self._source is not None

    def _finish(self) -> AndOrGraph | None:
        if self._source is not None:
            read = len(self._found)
            while self._search():
                pass
            if self._graph:
                del self._found[read:]
                self._head_size = read
        return self._graph

    def _others(self, graph: AndOrGraph, skipped: int) -> Iterator[Candidate]:
        if skipped == graph.counts[-1]:
            return iter(())
        head = set(self._candidates(graph, self._found[: self._head_size]))
        return islice(filterfalse(head.__contains__, graph.members()), skipped - len(head), None)

    def _list_more(self) -> bool:
        """Lengthen `_found`, unless the graph's members are free to make again."""
        if self._search():
            return True
        if not (self._graph and self._complete) or self._budget.deadline is None:
            return False
        if len(self._found) == self._graph.counts[-1]:
            return False
        self._budget.resume()
        left = self._budget.left_or_zero() or 0.0
        if left <= 1.5 * self._slowest:
            self._complete = False
            return False
        self._unlisted = self._unlisted or self._others(self._graph, len(self._found))
        self._found += self._members(islice(self._unlisted, _BATCH))
        self._slowest = max(self._slowest, left - (self._budget.left_or_zero() or 0.0))
        self._budget.pause()
        return True

    def _tallied(self) -> _Tally:
        self._tally = (self._tally or _Tally()).catch_up(self._found)
        return self._tally

    def _log_total(self) -> float:
        if graph := self._finish():
            return graph.log_weights[-1] + self._legend.log_healthy
        return self._tallied().log_unit + math.log(self._tallied().total)

    @property
    def complete(self) -> bool:
        """Whether time has sufficed. Reading this finishes the search, and lists nothing."""
        self._finish()
        return self._complete

    @property
    def total(self) -> int:
        """How many there are, which may be more than `len` can say."""
        return graph.counts[-1] if (graph := self._finish()) else len(self._found)

    def fault_probabilities(self) -> dict[str, float]:
        """Each suspect's probability of being faulty, given that one of these is the truth."""
        shares: dict[str, float] = {}
        if graph := self._finish():
            for option, share in graph.shares().items():
                name = self._legend.faults[option][0]
                shares[name] = shares.get(name, 0.0) + share
        else:
            tally = self._tallied()
            shares = {name: share / tally.total for name, share in tally.by_suspect.items()}
        return {name: min(p, 1.0) for name, p in sorted(shares.items(), key=lambda e: -e[1])}

    def __iter__(self) -> Iterator[Diagnosis]:
        done = 0
        while done < len(self._found) or self._list_more():
            batch = self._found[done:]
            done += len(batch)
            yield from batch
        if self._graph and self._budget.deadline is None:
            others = self._others(self._graph, done)
            while batch := self._members(islice(others, _BATCH)):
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
            if is_head and (index.step or 1) > 0:
                return [self[i] for i in range(self._at_most(index.stop))[index]]
            return [self[i] for i in range(self._length())[index]]
        place = operator.index(index)
        place += self._length() if place < 0 else 0
        if not 0 <= place < self._at_most(place + 1):
            raise IndexError("there are not so many diagnoses")
        if place < len(self._found) or not self._graph:
            return self._found[place]
        if self._head_ranks is None:
            head = self._candidates(self._graph, self._found[: self._head_size])
            self._head_ranks = sorted(self._graph.rank(each) or 0 for each in head)
        rank = place - self._head_size
        for skipped in self._head_ranks:
            rank += skipped <= rank
        return self._members([self._graph.member(rank)])[0]

    def _at_most(self, wanted: int) -> int:
        """How many of the first `wanted` there are."""
        while len(self._found) < wanted and self._search():
            pass
        is_whole = self._graph and self._complete
        return min(wanted, self.total if is_whole else len(self._found))

    def _length(self) -> int:
        self._finish()
        while self._list_more():
            pass
        return self.total if self._complete else len(self._found)

    def __len__(self) -> int:
        return self._length()

    def __bool__(self) -> bool:
        return self._at_most(1) > 0

    def __contains__(self, item: object) -> bool:
        if not isinstance(item, Diagnosis):
            return False
        if not (graph := self._finish() if self._normalised else None):
            return any(item == each for each in self)
        return graph.rank(self._candidates(graph, [item])[0]) is not None

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Diagnoses | list) else NotImplemented

    def __getstate__(self) -> dict[str, Any]:
        legend = Diagnoses._legend
        if graph := self._finish():
            faults = {option: self._legend.faults[option] for option in graph.log_odds}
            legend = Legend(faults, graph.log_odds, self._legend.log_healthy)
        return {**self.__dict__, "_unlisted": None, "_legend": legend}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Release 559b93b has another name for the graph."""
        vars(self).update({"_graph" if key == "_family" else key: state[key] for key in state})

    def __repr__(self) -> str:
        first = self[:6] if self._source is None else self._found[:6]
        shown = [*map(repr, first[:5]), *["..."] * (len(first) > 5 or bool(self._source))]
        return f"Diagnoses([{', '.join(shown)}]{'' if self._complete else ', cut short'})"


def results_of(
    search: Iterator[list[Candidate] | AndOrGraph], legend: Legend, budget: Budget, normalised: bool
) -> Diagnoses:
    found = Diagnoses(None, None, normalised)
    found._source = (legend.read(each) if isinstance(each, list) else each for each in search)
    found._legend, found._budget = legend, budget
    budget.pause()
    return found


def graph_of(found: Diagnoses) -> tuple[AndOrGraph, Legend] | None:
    """The sums of products behind the results of a `minimum` whose search has ended in time."""
    return (graph, found._legend) if (graph := found._finish()) else None


def likeliest_of(found: Diagnoses, k: int | None) -> list[Diagnosis]:
    """By falling probability, and then by name. With `k`, a graph is not listed for it."""
    graph, legend = found._finish(), found._legend
    if graph and k is not None and k < found.total:
        by_name = sorted(graph.log_odds, key=legend.faults.__getitem__)
        return found._members(graph.likeliest(k, by_name))
    return sorted(found, key=lambda each: (-each.probability, sorted(each.faults.items())))[:k]
