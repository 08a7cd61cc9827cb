"""One query's observations on an oracle of its own, for core-guided search.

Hitting sets drown where faults are many, or where every conflict is nearly the whole system, as
in a multiplier. Lemmas can speak of the signals in between, and do far better.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from tms import TMS

from ..optimisation.oll import OLL
from ..optimisation.oracle import Oracle
from ..sat.budget import Budget
from ..sat.copying import Copier
from .and_or import Candidate
from .greedy import GreedySearch
from .system import WHOLE, System


class Numbering:
    """A system's literals as an oracle's numbers. Observations share only the options."""

    def __init__(self, system: System, engine: TMS) -> None:
        self.system = system
        self.copier = Copier(engine)
        flat = [literal for options in system.options for literal in options]
        self.literals = self.copier.numbers(flat, True)  # by option
        numbers = iter(self.literals)
        self.options = [list(islice(numbers, len(each))) for each in system.options]
        self.healthy = [options[0] for options in self.options]
        self.option_of = {n: i for i, n in enumerate(self.literals) if system.faults[i][1]}
        # A mode with no probability is no option, so these clauses rule it out.
        self.choices = [each for each in self.options if each[1:] != [-each[0]]]

    def of(self, literals: Iterable[str | int], copy: int) -> list[int]:
        """Without those that no clause mentions."""
        self.copier.copy = copy
        return list(filter(None, self.copier.numbers(literals)))


class DiagnosisProblem:
    def __init__(
        self, numbering: Numbering, readings: list[dict[str, str]], greedy: GreedySearch | None
    ) -> None:
        """With a greedy search, its outputs are left out until `solve`."""
        self.numbering = numbering
        self.readings = readings
        self.greedy = greedy
        self.oracle = Oracle(is_in_order=True)
        self.groups: list[int] = []

    def load(self, budget: Budget) -> None:
        numbering = self.numbering
        withheld = set(self.greedy.outputs) if self.greedy else ()
        for copy, observation in enumerate(self.readings):
            budget.check()
            facts = self._facts({n: v for n, v in observation.items() if n not in withheld}, copy)
            self.groups.append(self.oracle.add(numbering.copier.clauses({WHOLE: 0})))
            self.oracle.add(facts)
        self.groups.append(self.oracle.add(numbering.choices))

    def _facts(self, observation: Mapping[str, str], copy: int) -> list[list[int]]:
        literals = self.numbering.system.literals(observation)
        return [[number] for number in self.numbering.of(literals, copy)]

    def candidate(self, among: Iterable[int]) -> Candidate:
        """The faults of the model in hand, given that they are among these literals."""
        return tuple(sorted(map(self.numbering.option_of.__getitem__, self.oracle.holding(among))))

    def solve(self, optimum: OLL, budget: Budget) -> bool:
        """`optimum.solve`, for the first time."""
        if self.greedy:
            self._follow(self.greedy, optimum, budget)
        return optimum.solve(budget)

    def _follow(self, greedy: GreedySearch, optimum: OLL, budget: Budget) -> None:
        """Give the outputs a few at a time: see greedy.py."""
        healthy, given, is_satisfied = self.numbering.healthy, 0, False
        while not optimum.is_refuted:
            reach = greedy.reach(optimum.cores, budget)
            new = greedy.outputs[given : max(reach + 1, given + is_satisfied)]
            self.oracle.add(self._facts({name: self.readings[0][name] for name in new}, 0))
            given += len(new)
            if reach == len(greedy.outputs):
                break
            if is_satisfied := optimum.step(budget):
                if given == len(greedy.outputs):
                    return
                well = set(self.oracle.holding(healthy))
                greedy.adopt(optimum.cores, [i for i, n in enumerate(healthy) if n not in well])
        else:
            return
        broken = greedy.faults(optimum.cores)
        hint = [-number if i in broken else number for i, number in enumerate(healthy)]
        self.oracle.solver.solve(hint, conflicts=20)  # the next search repairs this model

    def in_order(self, components: Iterable[int]) -> list[int]:
        """Neighbours in the circuit come together."""
        return sorted(components, key=self.greedy.place if self.greedy else int)

    def cheapest(
        self, costs: list[int] | None, seen: Iterable[Candidate], budget: Budget
    ) -> Iterator[Candidate]:
        """With costs by option, all that are not `seen`; without, the minimal ones by size."""
        self.load(budget)
        numbering = self.numbering
        order = self.in_order(range(len(numbering.healthy)))
        if costs is None:
            weights = {numbering.healthy[component]: 1 for component in order}
        else:
            cost_of = dict(zip(numbering.literals, costs, strict=True))
            weights = {-n: cost_of[n] for i in order for n in numbering.options[i] if cost_of[n]}

        def ruling_out(candidate: Candidate) -> list[int]:
            clause = [-numbering.literals[option] for option in candidate]
            if costs is not None:  # its supersets stay
                broken = {numbering.system.owners[option] for option in candidate}
                clause += [-n for i, n in enumerate(numbering.healthy) if i not in broken]
            return clause

        self.oracle.add(list(map(ruling_out, seen)))
        optimum = OLL(self.oracle, weights)
        is_found = self.solve(optimum, budget)
        while is_found:
            yield (candidate := self.candidate(numbering.option_of))
            self.oracle.add([ruling_out(candidate)])
            is_found = optimum.solve(budget)
