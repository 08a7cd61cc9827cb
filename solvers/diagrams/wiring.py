"""A model as a graph: which components and constraints share which variables.

A *wire* is a variable, together with all that constraints equate with it, or a component's mode.
Commands are no wires, since their values are always known. Nor is what the engine labels without
any assumption, so a supply that cannot fail ties nothing together.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import attrs

from tms import TMS, Formula, negate
from tms.models import Model
from tms.models.model import Equals, Same, Term
from tms.models.theory import DOMAINS, Theory


@attrs.define(eq=False)
class Vertex:
    """A component, or else the constraints that name just these wires."""

    component: str | None
    wires: list[Term]  # in the order that its formulas name them
    constraints: list[Formula] = attrs.Factory(list)


def parts_of(formulas: Iterable[Formula]) -> Iterator[Formula]:
    """Every subformula once, from left to right."""
    waiting, seen = list(formulas)[::-1], set()
    while waiting:
        if id(formula := waiting.pop()) not in seen:
            seen.add(id(formula))
            waiting += formula.operands[::-1]
            yield formula


def terms_in(formulas: Iterable[Formula]) -> Iterator[Term]:
    for formula in parts_of(formulas):
        if isinstance(formula.subject, Equals):
            yield formula.subject.term
        elif isinstance(formula.subject, Same):
            yield from formula.subject


def conjuncts_of(formula: Formula) -> list[Formula]:
    if formula.operator != "and":
        return [formula]
    return [each for operand in formula.operands for each in conjuncts_of(operand)]


class Wiring:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._equated: dict[Term, Term] = {}
        conjuncts = [each for whole in model.constraints.values() for each in conjuncts_of(whole)]
        constraints = [each for each in conjuncts if not self._equate(each)]
        theory = self._theory(constraints)
        engine = theory.engine()
        self.fixed = self._labelled(theory, engine)  # by variable, the place of its value
        by_group = self._vertices(constraints)
        self.vertices = list(dict.fromkeys(by_group.values()))
        self.observables: dict[Term, list[str]] = defaultdict(list)  # by what they read
        for name in model.observables:
            self.observables[self.leader(Term(name))].append(name)
        users = Counter(wire for vertex in self.vertices for wire in vertex.wires)
        self.vertices += [Vertex(None, [term]) for term in self.observables if term not in users]
        shared = [wire for wire, count in users.items() if count > 2 and not wire.is_mode]
        self.drivers = {
            wire: by_group[group] for wire, group in self._supports(theory, engine, shared)
        }

    def leader(self, term: Term) -> Term:
        """The one that stands for all the variables that are equated with this one."""
        while (above := self._equated.get(term)) is not None:
            self._equated[term] = term = self._equated.get(above, above)
        return term

    def is_command(self, term: Term) -> bool:
        return not term.is_mode and term.name in self.model.commands

    def _equate(self, formula: Formula) -> bool:
        if not isinstance(formula.subject, Same):
            return False
        one, other = sorted(map(self.leader, formula.subject), key=self.is_command)
        if one.is_mode or other.is_mode or self.is_command(one):
            return False
        if one != other and self.model.domain(one) == self.model.domain(other):
            self._equated[one] = other
        return self.leader(one) == other

    def _theory(self, constraints: list[Formula]) -> Theory:
        """Over the leaders, with a group for each constraint but the big ones that count."""
        groups = {
            f"\0{place}": each
            for place, each in enumerate(constraints)
            if all(part.operator != "at_most" for part in parts_of([each]))
        }
        theory = Theory(attrs.evolve(self.model, constraints=groups))
        theory.values = {
            name: theory.values[self.leader(Term(name)).name] for name in theory.values
        }
        return theory

    def _labelled(self, theory: Theory, engine: TMS) -> dict[Term, int]:
        labels = engine.labels() if engine.consistent else set()
        return {
            Term(name): place
            for name, literals in theory.values.items()
            for place, literal in enumerate(literals.values())
            if literal in labels and not self.is_command(self.leader(Term(name)))
        }

    def _wires(self, formulas: Iterable[Formula]) -> list[Term]:
        terms = dict.fromkeys(map(self.leader, terms_in(formulas)))
        return [term for term in terms if term not in self.fixed and not self.is_command(term)]

    def _vertices(self, constraints: list[Formula]) -> dict[str, Vertex]:
        """By the name of their group."""
        found = {}
        for name, part in self.model.components.items():
            guards = [each.guard for each in part.transitions]
            conditions = self.model.conditions.get(name, {}).values()
            wires = self._wires([*part.modes.values(), *guards, *conditions])
            found[name] = Vertex(name, list(dict.fromkeys([Term(name, True), *wires])))
        alike: dict[frozenset[Term], Vertex] = {}
        for place, formula in enumerate(constraints):
            wires = self._wires([formula])
            vertex = found[f"\0{place}"] = alike.setdefault(frozenset(wires), Vertex(None, wires))
            vertex.constraints.append(formula)
        return found

    def _supports(
        self, theory: Theory, engine: TMS, wires: list[Term]
    ) -> Iterator[tuple[Term, str]]:
        """The group that first labels each wire in the initial state, and so drives it."""
        engine.assume(*theory.start())
        for wire in wires if engine.consistent else ():
            atoms = theory.literals(wire).values()
            labels = [each for atom in atoms for each in (atom, negate(atom)) if engine.value(each)]
            supports = [each for each in map(engine.support, labels) if each.group != DOMAINS]
            if supports:
                yield wire, str(min(supports, key=lambda each: each.number).group)
