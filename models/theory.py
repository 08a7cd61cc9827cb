"""The one compiler from a model to clauses, in groups that carry the model's own names.

Each component is one group, in which every clause is conditional on a mode. So a state is a set
of assumptions, and a change of state is a switch of those. `valve = shut` is the name of an atom.
A term with two values needs only the atom of its second, and any other has an exactly-one.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations
from typing import TypeVar

from tms import TMS, Explanation, Formula, Literal, exactly_one, iff, negate
from tms.formulas.encoding import ClauseList, Encoder

from .model import Equals, Model, Same, Term

DOMAINS = "one value each"
_FEW = 16  # values, whose pairs are written here. The encoder would slow a small plan by half.
_L = TypeVar("_L", int, str)


def _quoted(name: str) -> str:
    is_plain = name[:1] not in "~-!'\"(" and "=" not in name
    return name if is_plain else repr(name)


def value_literals(atoms: Sequence[_L]) -> list[_L]:
    """Given an atom for each value of a term."""
    return [negate(atoms[1]), atoms[1]] if len(atoms) == 2 else list(atoms)


def one_value(literals: Collection[Literal]) -> ClauseList:
    """The clauses that a term's `value_literals` need."""
    if len(literals) > _FEW:
        return Encoder().clauses(exactly_one(*literals))
    pairs = combinations(map(negate, literals), 2)
    return [] if len(literals) == 2 else [tuple(literals), *pairs]


class Theory:
    """A model's literals and clauses."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.idle = {name: domain[0] for name, domain in model.commands.items()}
        self.meanings: dict[Literal, Equals] = {}
        self.definitions: set[str] = set()
        self.values = {name: self._literals(Term(name)) for name in model.domains}
        self.modes = {name: self._literals(Term(name, True)) for name in model.components}

    def _literals(self, term: Term) -> dict[str, str]:
        domain = self.model.domain(term)
        atoms = [f"{_quoted(term.name)} = {_quoted(value)}" for value in domain]
        literals = dict(zip(domain, value_literals(atoms), strict=True))
        for value, literal in literals.items():
            self.meanings[literal] = Equals(term, value)
        return literals

    def literals(self, term: Term) -> dict[str, str]:
        return (self.modes if term.is_mode else self.values)[term.name]

    def assignment(self, values: Mapping[str, str]) -> list[str]:
        return [self.values[name][value] for name, value in values.items()]

    def context(
        self, modes: Mapping[str, str], values: Mapping[str, str] | None = None
    ) -> list[Literal]:
        """What to assume for a state and some values. Commands that are left out are idle."""
        literals = self.assignment({**self.idle, **(values or {})})
        return [*(self.modes[name][mode] for name, mode in modes.items()), *literals]

    def start(self) -> list[Literal]:
        """The context of the likeliest initial state."""
        return self.context({n: part.likeliest_start for n, part in self.model.components.items()})

    def clauses(self, formula: Formula) -> ClauseList:
        return Encoder(self._resolve).clauses(formula)

    def define(self, name: str, formula: Formula) -> ClauseList:
        """Clauses that make a new atom equivalent to a formula."""
        self.definitions.add(name)
        return self.clauses(iff(name, formula))

    def _resolve(self, subject: Equals | Same | str, positive: bool) -> ClauseList:
        if isinstance(subject, str):
            return [(subject if positive else negate(subject),)]
        if isinstance(subject, Equals):
            literal = self.literals(subject.term)[subject.value]
            return [(literal if positive else negate(literal),)]
        left, right = self.literals(subject.left), self.literals(subject.right)
        if not positive:
            return [(negate(left[value]), negate(right[value])) for value in left if value in right]
        clauses = {
            frozenset(clause): clause
            for this, other in ((left, right), (right, left))
            for value, literal in this.items()
            for clause in [
                (negate(literal), other[value]) if value in other else (negate(literal),)
            ]
        }
        return list(clauses.values())

    def behaviours(self) -> dict[str, ClauseList]:
        """The groups of the components and the constraints."""
        groups: dict[str, ClauseList] = {}
        for name, clauses in self.each_behaviour():
            groups.setdefault(name, []).extend(clauses)
        return groups

    def each_behaviour(self) -> Iterator[tuple[str, ClauseList]]:
        """A component and a constraint may have the same name."""
        for name, component in self.model.components.items():
            guarded = [
                (negate(self.modes[name][mode]), *clause)
                for mode, constraint in component.modes.items()
                for clause in self.clauses(constraint)
            ]
            yield name, guarded
        for name, constraint in self.model.constraints.items():
            yield name, self.clauses(constraint)

    def groups(self) -> dict[str, ClauseList]:
        groups = self.behaviours()
        terms = [*self.values.values(), *self.modes.values()]
        clauses = [clause for literals in terms for clause in one_value(literals.values())]
        groups.setdefault(DOMAINS, []).extend(clauses)
        return groups

    def engine(self, resupport: str = "aggressive") -> TMS:
        engine = TMS(resupport)
        engine.switch(add=self.groups())
        return engine

    def describe(self, literal: Literal) -> str:
        """`valve = shut` or `valve != shut`, whichever atom the literal is made of."""
        if literal in self.meanings:
            return str(self.meanings[literal])
        text = str(literal)
        if text.startswith("~("):
            return f"not {text[1:]}"
        return text[1:].replace(" = ", " != ", 1) if text.startswith("~") else text

    def worded(self, explanation: Explanation) -> Explanation:
        return explanation.worded(self.describe)
