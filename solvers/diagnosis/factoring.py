"""All minimum diagnoses as sums of products, for any model.

Once the fewest faults are known, the oracle's models are exactly the minimum diagnoses. Their
backbone is fixed, and what is left of the clauses falls into parts. The faults of one part have
nothing to do with those of another, so the parts multiply. A part with one fault is a plain list.
A part with more is a sum over cases, in each of which it falls apart further. Parts that come up
again are looked up.

The first phase, and the cases where possible, speak of *sections* (dominators.py): a *flag* says
that one of a section's components is faulty. In a model that is no netlist, each component is a
section of its own.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from hashlib import blake2b
from typing import Any, NamedTuple

from ..optimisation.oll import OLL
from ..sat.budget import Budget
from .and_or import AndOrGraph, Candidate, NodeBuilder
from .core_guided import DiagnosisProblem
from .dominators import CircuitStructure
from .parts import Splitter

Term = frozenset[int]
# A step yields diagnoses that it meets, and other steps in place of calling them.
Step = Generator[Any, Any, Term]
_MOST_SHOWN = 100  # diagnoses that cases yield, so that a reader of a few need not wait for all


class ClausePart(NamedTuple):
    clauses: bytes
    atoms: list[int]
    faults: list[int]  # the literals of its options
    flags: list[int]
    outer: list[int]  # its atoms that lie between sections


class Factoring:
    def __init__(
        self, problem: DiagnosisProblem, structure: CircuitStructure, budget: Budget
    ) -> None:
        self.problem = problem
        self.numbering = problem.numbering
        self.oracle = problem.oracle
        self.engine = problem.oracle.engine
        self.structure = structure
        self.budget = budget
        self.builder = NodeBuilder()
        self.splitter = Splitter(self.engine)
        self.known: dict[bytes, Term] = {}
        self.flags: dict[int, list[int]] = {}  # each with its section
        self.faults: list[int] = []  # the literals of the options that may still be true
        self.fault_of: dict[int, int] = {}  # the same by atom
        self.flag_of: dict[int, int] = {}
        self.outer: set[int] | None = None  # the flags' atoms and the signals between sections
        self.depths: dict[int, int] = {}  # by flag, in a circuit
        self.cases = 0

    def run(self) -> Iterator[Candidate | AndOrGraph]:
        """Some of the diagnoses, perhaps more than once, and last all of them."""
        steps, result = [self._all()], None
        while steps:
            try:
                found = steps[-1].send(result)
            except StopIteration as end:
                steps.pop()
                result = end.value
                continue
            result = None
            if isinstance(found, tuple):
                yield found
            else:
                steps.append(found)
        yield self.builder.graph(result or Term(), self.numbering.system.log_odds)

    def _all(self) -> Step:
        self.problem.load(self.budget)
        inner_health = self._flag_sections()
        optimum = OLL(self.oracle, dict.fromkeys([-flag for flag in self.flags], 1))
        if not self.problem.solve(optimum, self.budget):
            return self.builder.either([])
        yield self.problem.candidate(self.faults)
        self.oracle.add([[literal] for literal in optimum.soft], retract=list(optimum.soft))
        self._has_model()
        self.oracle.search.nominate(list(self.flags))
        while not self.oracle.search.probe(self.budget, pausing=True):
            yield self.problem.candidate(self.faults)
        self._open_sections(inner_health)
        self._has_model()
        parts = self.splitter.split(self.splitter.clauses(self.problem.groups), self.faults)
        clauses = b"".join(part for part, _ in parts)
        whole = self._part(clauses, sorted({*self.splitter.atoms_of(clauses), *self.fault_of}))
        return Term((yield self._product(whole)))

    def _flag_sections(self) -> list[int]:
        """Returns the layer that keeps all but the top of each section healthy."""
        healthy, options = self.numbering.healthy, self.numbering.options
        sections = self.structure.sections
        links = []
        for top in self.problem.in_order(sections):
            self.faults += options[top][1:]
            flag = next(self.oracle.fresh) if sections[top][1:] else -healthy[top]
            self.flags[flag] = sections[top]
            if self.structure.circuit:
                self.depths[flag] = self.structure.circuit.order[top][1]
            if sections[top][1:]:
                links.append([healthy[top], flag])
        self.problem.groups.append(self.oracle.add(links))
        layer = self.oracle.new_layer()
        self.oracle.add([[number] for i, number in enumerate(healthy) if i not in sections], layer)
        return layer

    def _open_sections(self, inner_health: list[int]) -> None:
        """Let any one component of a suspect section be the faulty one."""
        healthy, options = self.numbering.healthy, self.numbering.options
        settled = self.oracle.search.backbone()
        settled += [
            each for flag in self.flags for each in (flag, -flag) if self.engine.value(each)
        ]
        cleared = set(settled)
        self.flags = {flag: each for flag, each in self.flags.items() if -flag not in cleared}
        suspects = {component for section in self.flags.values() for component in section}
        clauses = [[number] for number in settled]
        clauses += [[number] for i, number in enumerate(healthy) if i not in suspects]
        for flag, section in self.flags.items():
            if section[1:]:
                clauses += self._one_if(flag, [-healthy[component] for component in section])
        self.problem.groups.append(self.oracle.add(clauses))
        self.oracle.drop(inner_health)
        self.faults = [number for i in sorted(suspects) for number in options[i][1:]]
        self.fault_of = {abs(number): number for number in self.faults}
        self.flag_of = {abs(flag): flag for flag in self.flags}
        self.splitter.keep([*self.faults, *self.flags, *(healthy[i] for i in suspects)])
        if self.structure.signals is not None:
            copies = range(len(self.problem.readings))
            signals = (
                n for copy in copies for n in self.numbering.of(self.structure.signals, copy)
            )
            self.outer = {*map(abs, signals), *self.flag_of}

    def _one_if(self, flag: int, faults: list[int]) -> Iterator[list[int]]:
        """One of the faults holds if the flag does, and else none."""
        yield [-flag, *faults]
        earlier = faults[0]  # whether one of those so far holds
        for i, fault in enumerate(faults[1:], 2):
            so_far = flag if i == len(faults) else next(self.oracle.fresh)
            yield from ([-earlier, -fault], [-earlier, so_far], [-fault, so_far])
            earlier = so_far

    def _has_model(self) -> bool:
        return self.oracle.core(self.budget) is None

    def _backbone(self, atoms: Iterable[int]) -> list[int]:
        self.oracle.search.nominate(atoms)
        self.oracle.search.probe(self.budget, pausing=False)
        return self.oracle.search.backbone()

    def _part(self, clauses: bytes, atoms: list[int]) -> ClausePart:
        return ClausePart(
            clauses,
            atoms,
            list(filter(None, map(self.fault_of.get, atoms))),
            list(filter(None, map(self.flag_of.get, atoms))),
            atoms if self.outer is None else list(filter(self.outer.__contains__, atoms)),
        )

    def _product(self, whole: ClausePart) -> Step:
        """The diagnoses of a part under the assumptions. There is a model in hand."""
        faults = self.oracle.holding(whole.faults)
        fixed = self._backbone(whole.outer if self.oracle.unlabelled(whole.flags) else whole.atoms)
        self.engine.switch(assume=fixed)
        option_of = self.numbering.option_of
        term = {self.builder.one_of([option_of[n]]) for n in faults if self.engine.value(n)}
        for clauses, count in self.splitter.split(whole.clauses, faults):
            key = blake2b(clauses, digest_size=20).digest()
            if key not in self.known:
                part = self._part(clauses, self.splitter.atoms_of(clauses))
                self.known[key] = self._list(part) if count == 1 else (yield self._sum(part))
            term |= self.known[key]
        self.engine.switch(retract=fixed)
        return Term(term)

    def _list(self, part: ClausePart) -> Term:
        self._has_model()
        ruled_out = set(self._backbone(part.faults))
        option_of = self.numbering.option_of
        return Term([self.builder.one_of(option_of[n] for n in part.faults if -n not in ruled_out)])

    def _sum(self, part: ClausePart) -> Step:
        """Each case is that one more *pivot* holds, and none of those before it."""
        self._has_model()
        pivots = part.flags if self.oracle.holding(part.flags) else part.faults
        terms, denied, before = [], list[int](), set[int]()
        while self._has_model():
            self.cases += 1
            if self.cases <= _MOST_SHOWN:
                yield self.problem.candidate(self.faults)
            holding = self.oracle.unlabelled(self.oracle.holding(pivots))
            if not holding:
                terms.append((yield self._product(part)))
                break
            # A fault near the inputs ties the most together. What stands in for the last pivot
            # belongs with it, and will soon be used up.
            pivot = min(holding, key=lambda n: (self.depths.get(n, 0), n in before))
            before = set(holding)
            self.engine.assume(pivot)
            self._has_model()
            terms.append((yield self._product(part)))
            self.engine.switch(retract=[pivot], assume=[-pivot])
            denied.append(-pivot)
        self.engine.switch(retract=denied)
        return self.builder.either(terms)
