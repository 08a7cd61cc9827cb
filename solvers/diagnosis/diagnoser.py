"""Finds the faults that explain what was observed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import Any

from tms import TMSError
from tms.kernel.arguments import collection
from tms.models import Model
from tms.models.values import as_rows, checked_name

from ..arguments import require_choice, require_count
from ..batches import run_batch
from ..sat.budget import Budget
from ..sat.internal import compiled_search, make_solver
from ..sat.results import InterruptedSearchError
from ..sat.solver import Solver
from .conflicts import Conflict, conflicts
from .core_guided import Numbering
from .dominators import CircuitStructure
from .hitting import HittingSets
from .probes import Probe, Prober
from .queries import DiagnosisQuery
from .results import Diagnoses, Diagnosis, Legend, graph_of, results_of
from .system import Observation, Observations, System
from .tester import Tester

_UNIT = 1 << 36  # the cost of a factor of 1/e
_MANY = 30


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
        self._legend = Legend(self._system.faults, self._system.log_odds, self._system.log_healthy)
        self._engine = self._system.engine(explains=False)
        self._engine.assume(*self._system.healthy.values())
        search = compiled_search(make_solver(solver, self._engine))
        self._tester = Tester(search, self._system.options)
        self._previous: tuple[list[dict[str, str]], HittingSets] | None = None
        self._structure = CircuitStructure(self._system, set(model.observables))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Diagnoser, solver=self._solver_name), (self.model,)

    def minimum(self, observation: Observations, *, timeout: float | None = None) -> Diagnoses:
        """All diagnoses with the fewest faults."""
        query = self._query(observation, None, True, budget := Budget(timeout))
        return results_of(query.minimum(), self._legend, budget, True)

    def minimal(self, observation: Observations, *, timeout: float | None = None) -> Diagnoses:
        """The diagnoses from which no fault can be dropped, smallest first."""
        query = self._query(observation, None, False, budget := Budget(timeout))
        return results_of(query.minimal(), self._legend, budget, False)

    def best(
        self, observation: Observations, k: int = 10, *, timeout: float | None = None
    ) -> Diagnoses:
        """The `k` likeliest diagnoses, minimal or not, likeliest first."""
        budget = Budget(timeout)
        costs, stride = self._costs
        query = self._query(observation, costs, True, budget)
        found = query.best(require_count("k", k, 1), costs, stride)
        return results_of(found, self._legend, budget, True)

    def conflicts(
        self,
        observation: Observations,
        diagnosis: Diagnosis | None = None,
        *,
        limit: int = 10,
        timeout: float | None = None,
    ) -> list[Conflict]:
        """Up to `limit` minimal conflicts, each explained. Every diagnosis resolves all of them.

        With a diagnosis, the first ones show why each of its faults is needed. If time runs out,
        there are fewer.
        """
        budget = Budget(timeout)
        readings = self._system.readings(observation)
        faults = diagnosis.faults if diagnosis else {}
        found = conflicts(self._system, self._inspector, readings, faults, budget)
        listed: list[Conflict] = []
        with suppress(InterruptedSearchError):
            listed.extend(islice(found, require_count("limit", limit, 0)))
        return listed

    def suggest_probe(
        self,
        observation: Observations,
        among: Iterable[str | int] | None = None,
        *,
        k: int = _MANY,
        timeout: float | None = None,
    ) -> Probe | None:
        """The unobserved variable that best tells the `k` likeliest diagnoses apart, if any does.

        If those are at least 30, and only some of the minimum diagnoses, all of these count.
        The variable is to be measured under the conditions of the last observation.
        Raises `InterruptedSearchError` if time runs out.
        """
        budget = Budget(timeout)
        readings = self._system.readings(observation)
        domains = self.model.domains
        given = domains if among is None else collection(among, "among")
        names = dict.fromkeys(checked_name(name, domains, "variable") for name in given)
        unobserved = [name for name in names if name not in readings[-1]]
        prober = Prober(self._system, self._inspector, readings, unobserved, budget)
        likeliest = prober.whole(self.best(readings, k, timeout=budget.left()))
        if likeliest.total == k >= _MANY and len({len(d.faults) for d in likeliest}) == 1:
            fewest = self.minimum(readings, timeout=budget.left())
            is_alike = fewest and len(fewest[0].faults) == len(likeliest[0].faults)
            if is_alike and prober.whole(fewest).total > k:
                return prober.for_graph(fewest, self.minimum)
        return prober.for_list((each.faults, each.probability) for each in likeliest)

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
        Budget(timeout)  # which refuses a bad one before any row is read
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

    @cached_property
    def _numbering(self) -> Numbering:
        return Numbering(self._system, self._engine)

    def _query(
        self, observation: Observations, costs: list[int] | None, pure: bool, budget: Budget
    ) -> DiagnosisQuery:
        """Conflicts carry over to observations that only add to the last ones.

        A search that is not `pure` also forbids what is consistent, so it passes nothing on.
        """
        readings = self._system.readings(observation)
        if self.model.netlist and (observed := set().union(*readings)) != self._structure.observed:
            self._structure = CircuitStructure(self._system, observed)
        contexts = [self._tester.encode(self._system.literals(each)) for each in readings]
        search = HittingSets(self._tester, contexts, costs)
        if self._previous and all(
            any(old.items() <= new.items() for new in readings) for old in self._previous[0]
        ):
            search.inherit(self._previous[1])
        if pure:
            self._previous = readings, search
        numbering = partial(getattr, self, "_numbering")
        return DiagnosisQuery(search, self._system, readings, self._structure, numbering, budget)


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
    graph_of(found)
    return found
