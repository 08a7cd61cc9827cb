"""A model on an engine, asked about whole states: for explanations, checks and simulation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from tms import Explanation, Formula, Literal, negate
from tms.models import Model
from tms.models.theory import Theory

from ..sat.internal import make_solver
from ..sat.results import Result


class Plant:
    """A *context* is a list of literals to assume. Going from one to the next is one switch."""

    def __init__(self, model: Model, resupport: str = "aggressive", solver: str = "cdcl") -> None:
        self.model = model
        self.theory = Theory(model)
        self.engine = self.theory.engine(resupport)
        self.solver = make_solver(solver, self.engine)
        self.context = self.theory.context

    def guard(self, guard: Formula) -> Literal:
        """A literal that is equivalent to the guard."""
        clauses = self.theory.clauses(guard)
        if len(clauses) == 1 and len(clauses[0]) == 1 and isinstance(clauses[0][0], str):
            return clauses[0][0]
        name = f"({guard})"
        if name not in self.theory.definitions:
            self.engine.add(f"guard {name}", self.theory.define(name, guard))
        return name

    def solve(self, context: list[Literal], *assume: Literal) -> Result:
        self.engine.assume_exactly(context)
        return self.solver.solve(assume)

    def entails(self, literal: Literal) -> bool:
        """Of the context that is held, which must be consistent."""
        value = self.engine.value(literal)
        return not self.solver.solve([negate(literal)]) if value is None else value

    def predicted(self, modes: Mapping[str, str], names: Iterable[str]) -> dict[str, str] | None:
        """The values that a state entails for these variables. None if it is inconsistent."""
        if (model := self.solve(self.context(modes)).model) is None:
            return None
        return {
            name: value
            for name in names
            for value, literal in self.theory.values[name].items()
            if literal in model and self.entails(literal)
        }

    def modes(self, literals: Iterable[Literal]) -> dict[str, str]:
        """The modes among some literals, such as a model's."""
        meanings = (self.theory.meanings.get(literal) for literal in literals)
        return {each.term.name: each.value for each in meanings if each and each.term.is_mode}

    def explain(self, context: list[Literal], literal: Literal | None = None) -> Explanation | None:
        """Why a context entails a literal or, without one, is inconsistent; None if not so."""
        self.engine.assume_exactly(context)
        found = self.solver.conflict() if literal is None else self.solver.entails(literal)
        return found and self.theory.worded(found)
