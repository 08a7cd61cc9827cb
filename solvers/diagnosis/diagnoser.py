"""Finds the faults that explain what was observed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import cached_property, partial
from itertools import islice
from typing import Any

from tms import TMSError
from tms.kernel.arguments import collection
from tms.models import Model
from tms.models.values import as_rows, checked_name

from ..arguments import as_number, deadline_after, require_choice, require_count
from ..sat.internal import compiled_search, make_solver
from ..sat.solver import Solver
from .batches import run_batch
from .conflicts import Conflict, conflicts
from .hitting import HittingSets
from .probes import Probe, best_probe
from .queries import Batches, OutOfTimeError, Passes
from .results import Batch, Diagnoses, Diagnosis
from .structure import sections
from .system import Observation, Observations, System
from .tester import Tester

_UNIT = 1 << 36  # the cost of a factor of 1/e


class Diagnoser:
    """Diagnoses one model. Every candidate is tested by a context switch on one engine.

    An observation maps any of the model's variables to values, and a list of them means that the
    same faults explain them all. A healthy component is in any of its modes that is no fault,
    unless the observation maps its name to one of them.
    """

    def __init__(self, model: Model, *, solver: str = "cdcl") -> None:
        self._system = System(model)
        self.model = model
        self._solver_name = solver
        engine = self._system.engine(explains=False)
        engine.assume(*self._system.healthy.values())
        search = compiled_search(make_solver(solver, engine))
        self._tester = Tester(search, self._system.options)
        self._previous: tuple[list[dict[str, str]], HittingSets] | None = None
        self._sections: tuple[Any, ...] = (None,)
        if model.netlist:
            self._sections_for(set(model.observables))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Diagnoser, solver=self._solver_name), (self.model,)

    def minimum(self, observation: Observations, *, timeout: float | None = None) -> Diagnoses:
        """All diagnoses with the fewest faults."""
        readings = self._system.readings(observation)
        passes = self._passes(readings, None, True)
        if not self.model.netlist:
            return self._results(passes, passes.minimum(), timeout, True)
        found = passes.minimum_by_sections(*self._sections_for(set().union(*readings)))
        return self._results(passes, found, timeout, True)

    def minimal(self, observation: Observations, *, timeout: float | None = None) -> Diagnoses:
        """The diagnoses from which no fault can be dropped, smallest first."""
        passes = self._passes(self._system.readings(observation), None, False)
        return self._results(passes, passes.minimal(), timeout, False)

    def best(
        self, observation: Observations, k: int = 10, *, timeout: float | None = None
    ) -> Diagnoses:
        """The `k` likeliest diagnoses, minimal or not, likeliest first."""
        costs, stride = self._costs
        passes = self._passes(self._system.readings(observation), costs, True)
        return self._results(passes, passes.best(require_count("k", k, 1), stride), timeout, True)

    def conflicts(
        self, observation: Observations, diagnosis: Diagnosis | None = None, *, limit: int = 10
    ) -> list[Conflict]:
        """Up to `limit` minimal conflicts, each explained. Every diagnosis resolves all of them.

        With a diagnosis, the first ones show why each of its faults is needed.
        """
        readings = self._system.readings(observation)
        found = conflicts(
            self._system, self._inspector, readings, diagnosis.faults if diagnosis else {}
        )
        return list(islice(found, require_count("limit", limit, 0)))

    def suggest_probe(
        self, observation: Observations, among: Iterable[str | int] | None = None, *, k: int = 30
    ) -> Probe | None:
        """The unobserved variable that best tells the `k` likeliest diagnoses apart, if any does.

        It is to be measured under the conditions of the last observation.
        """
        readings = self._system.readings(observation)[-1]
        domains = self.model.domains
        given = domains if among is None else collection(among, "among")
        names = dict.fromkeys(checked_name(name, domains, "variable") for name in given)
        unobserved = [name for name in names if name not in readings]
        return best_probe(
            self._system, self._inspector, readings, self.best(observation, k), unobserved
        )

    def diagnose_many(
        self,
        observations: Iterable[Observations],
        *,
        executor: Executor | None = None,
        query: str = "minimum",
        k: int = 10,
        timeout: float | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> list[Diagnoses | Exception]:
        """Diagnose each on its own, in order. A row that fails gives its exception as its result.

        Each worker of the executor loads the model once. `timeout` is for each row, `k` is for
        `query="best"`, and `progress` is called with the number of rows done.
        """
        require_choice("query", query, "minimum", "best", "minimal")
        deadline_after(timeout)
        rows: list[Any] = []
        for row in as_rows(observations, "observations"):
            try:
                rows.append(row if isinstance(row, Exception) else self._system.readings(row))
            except TMSError as error:
                rows.append(error)
        return run_batch(partial(_finished, self, query, k, timeout), rows, executor, progress)

    @cached_property
    def _inspector(self) -> Solver:
        """A second engine, so that explanations do not disturb results that are still streaming."""
        return make_solver(self._solver_name, self._system.engine(explains=True))

    @cached_property
    def _costs(self) -> tuple[list[int], int]:
        """Each option's cost over its component's likeliest, and a step for raising bounds."""
        costs: list[int] = []
        for options in self._system.options:
            odds = self._system.log_odds[len(costs) : len(costs) + len(options)]
            costs += [round((max(odds) - each) * _UNIT) for each in odds]
        return costs, max(_UNIT // 8, min(filter(None, costs), default=0) // 2)

    def _sections_for(self, observed: set[str]) -> tuple[Any, ...]:
        if observed != self._sections[0]:
            assert self.model.netlist
            index = {name: i for i, name in enumerate(self.model.components)}
            found = [
                [index[name] for name in each] for each in sections(self.model.netlist, observed)
            ]
            # Each gate has two options, so its fault is the second of its pair.
            self._sections = (
                observed,
                [each[:1] for each in found],
                {2 * s[0] + 1: s for s in found},
            )
        return self._sections[1:]

    def _passes(
        self, readings: list[dict[str, str]], costs: list[int] | None, pure: bool
    ) -> Passes:
        """Conflicts carry over to observations that only add to the last ones.

        A search that is not `pure` also forbids what is consistent, so it passes nothing on.
        """
        contexts = [self._tester.encode(self._system.literals(each)) for each in readings]
        search = HittingSets(self._tester, contexts, costs)
        if self._previous and all(
            any(old.items() <= new.items() for new in readings) for old in self._previous[0]
        ):
            search.inherit(self._previous[1])
        if pure:
            self._previous = readings, search
        return Passes(search, self._system, readings)

    def _results(
        self, passes: Passes, found: Batches, timeout: float | None, normalised: bool
    ) -> Diagnoses:
        deadline_after(timeout)
        fault, odds, base = (
            self._system.faults.__getitem__,
            self._system.log_odds.__getitem__,
            self._system.log_healthy,
        )

        def more(deadline: float | None) -> Batch | None:
            passes.deadline = deadline
            try:
                return [
                    (dict(map(fault, each)), sum(map(odds, each), base)) for each in next(found)
                ]
            except StopIteration:
                return None
            except OutOfTimeError:
                return []

        return Diagnoses(more, None if timeout is None else as_number(timeout), normalised)


def ask(
    diagnoser: Diagnoser, query: str, k: int, timeout: float | None, observation: Observations
) -> Diagnoses:
    """A query by its name. Only "best" has a `k`."""
    extra = {"k": k} if query == "best" else {}
    found: Diagnoses = getattr(diagnoser, query)(observation, timeout=timeout, **extra)
    return found


def _finished(
    diagnoser: Diagnoser, query: str, k: int, timeout: float | None, row: list[Observation]
) -> Diagnoses:
    found = ask(diagnoser, query, k, timeout, row)
    len(found)
    return found
