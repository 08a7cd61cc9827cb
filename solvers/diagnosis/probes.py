"""What to measure next: the variable whose value says most about which diagnosis is right."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import attrs

from tms import negate

from ..sat.budget import Budget
from ..sat.solver import Solver
from .results import Diagnoses, graph_of
from .system import System

Weighted = Iterable[tuple[Mapping[str, str], float]]  # faults, and their probability
_WORK = 300_000  # diagnoses times variables, beyond which a graph is sampled
_SHORTLIST = 3


@attrs.frozen
class Probe:
    """A variable to measure, the expected `gain` in bits, and the chance of each outcome."""

    variable: str
    gain: float
    outcomes: dict[str, float]


def _entropy(chances: Iterable[float]) -> float:
    return -sum(p * math.log2(p) for p in chances if p > 0)


def _best_first(probes: Iterable[Probe]) -> list[Probe]:
    useful = [probe for probe in probes if probe.gain > 1e-9]
    return sorted(useful, key=lambda probe: -round(probe.gain, 12))


@attrs.frozen
class Prober:
    """Under one diagnosis, the values that it leaves possible count as equally likely."""

    system: System
    solver: Solver
    readings: list[dict[str, str]]
    among: list[str]
    budget: Budget

    def whole(self, found: Diagnoses) -> Diagnoses:
        if not found.complete:
            raise self.budget.stopped()
        return found

    def for_list(self, diagnoses: Weighted) -> Probe | None:
        return next(iter(self._ranked(diagnoses)), None)

    def for_graph(self, found: Diagnoses, minimum: Callable[..., Diagnoses]) -> Probe | None:
        """A sample of a large graph makes a shortlist, which is then weighed on all of it."""
        graph, legend = graph_of(found) or (None, None)
        assert graph and legend
        size = min(max(_WORK // (len(self.among) + 200), 100), 1000)
        if found.total <= size:
            return self.for_list((each.faults, each.probability) for each in found)
        sample = [
            (dict(map(legend.faults.__getitem__, candidate)), count / size)
            for candidate, count in graph.sample(size).items()
        ]
        shortlist = self._ranked(sample)[:_SHORTLIST]
        return next(iter(_best_first(self._weighed(p, found, minimum) for p in shortlist)), None)

    def _weighed(self, guess: Probe, found: Diagnoses, minimum: Callable[..., Diagnoses]) -> Probe:
        """The diagnoses that allow a value are those that are still minimum once it is read."""
        allowing = {}
        for value in self.system.theory.values[guess.variable]:
            readings = [*self.readings[:-1], {**self.readings[-1], guess.variable: value}]
            left = minimum(readings, timeout=self.budget.left())
            if not left:
                self.whole(left)
            elif len(left[0].faults) == len(found[0].faults):
                allowing[value] = math.exp(self.whole(left)._log_total() - found._log_total())
        undecided = max(0.0, sum(allowing.values()) - 1)
        if undecided > 1e-9 and len(allowing) > 2:
            return guess  # the sums do not say which values go together
        outcomes = {value: share - undecided / 2 for value, share in allowing.items()}
        return Probe(guess.variable, _entropy(outcomes.values()) - undecided, outcomes)

    def _ranked(self, diagnoses: Weighted) -> list[Probe]:
        system = self.system
        outcomes: dict[str, dict[str, float]] = {name: defaultdict(float) for name in self.among}
        noise = dict.fromkeys(self.among, 0.0)  # the entropy left once the diagnosis is known
        readings = system.literals(self.readings[-1])
        for faults, probability in diagnoses:
            self.budget.check()
            modes = {name: system.theory.modes[name][mode] for name, mode in faults.items()}
            self.solver.engine.assume_exactly({*(system.healthy | modes).values(), *readings})
            for name, values in self._possible_values().items():
                noise[name] += probability * math.log2(len(values))
                for value in values:
                    outcomes[name][value] += probability / len(values)
        return _best_first(
            Probe(name, _entropy(chances.values()) - noise[name], dict(chances))
            for name, chances in outcomes.items()
        )

    def _possible_values(self) -> dict[str, list[str]]:
        certain = self.solver.backbone(timeout=self.budget.left()) or set()
        values = self.system.theory.values
        return {
            name: [v for v, literal in values[name].items() if negate(literal) not in certain]
            for name in self.among
        }
