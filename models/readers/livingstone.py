"""What Livingstone 2's two model formats have in common, and its translation to a `Model`.

docs/formats.md lists where the result differs from Livingstone's reading on purpose.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import attrs

from tms import Formula, all_of, any_of, files

from ..model import (
    Component,
    Domain,
    Equals,
    Model,
    ModelError,
    Same,
    Term,
    Transition,
    proposition,
)

_MOST_FAULT_PROBABILITY = 0.9  # of one component; rank 0 would leave nothing for no fault


class Proposition(NamedTuple):
    variable: str
    other: str  # a value, or a second variable
    positive: bool
    compares_variables: bool = False


Clause = tuple[Proposition, ...]


class RankedMove(NamedTuple):
    """A nominal transition, or with a `rank` a failure. Its guard is stored negated."""

    variable: str
    source: str  # or "*"
    target: str
    guards: list[Clause]
    rank: int | None
    line: int


@attrs.define
class Description:
    file: str
    domains: dict[str, Domain] = attrs.Factory(dict)
    components: dict[str, str] = attrs.Factory(dict)  # mode variable to component
    commands: dict[str, None] = attrs.Factory(dict)
    observed: dict[str, None] = attrs.Factory(dict)
    initial: dict[str, str] = attrs.Factory(dict)
    clauses: list[tuple[str, Clause]] = attrs.Factory(list)  # each with its owner
    moves: list[RankedMove] = attrs.Factory(list)

    def start(self, variable: str, value: str, file: str, line: int) -> None:
        """Take an initial value. The modes, commands and observables must be known."""
        is_idle = variable in self.commands and value in ("noCommand", self.domains[variable][0])
        if not (is_idle or variable in self.components or variable in self.observed):
            cause = f"{variable} is neither a mode nor observed, so its initial value is not used"
            files.warn(cause, file, line)
        if self.initial.get(variable, value) != value:
            files.warn(f"this replaces an earlier initial value of {variable}", file, line)
        self.initial[variable] = value

    def term(self, variable: str) -> Term:
        return Term(self.components.get(variable, variable), variable in self.components)

    def formula(self, given: Proposition) -> Formula:
        term = self.term(given.variable)
        if given.compares_variables:
            formula = proposition(Same(term, self.term(given.other)))
        else:
            formula = proposition(Equals(term, given.other))
        return formula if given.positive else ~formula

    def guard(self, clause: Clause) -> Formula:
        """A clause that names a command counts only on a step that issues that very value."""
        issued = [part for part in clause if part.variable in self.commands and part.positive]
        return all_of(*(~self.formula(part) for part in clause), *map(self.formula, issued))

    def as_model(self, name: str) -> Model:
        if not self.components:
            raise ModelError("the model has no component with modes", self.file, 1)
        behaviours: dict[tuple[str, str], list[Formula]] = defaultdict(list)
        constraints: dict[str, list[Formula]] = defaultdict(list)
        for owner, clause in self.clauses:
            for part in clause:
                names_mode = part.variable in self.components and not part.compares_variables
                if names_mode and not part.positive:
                    rest = [self.formula(other) for other in clause if other != part]
                    behaviours[part.variable, part.other].append(any_of(*rest))
                    break
            else:
                constraints[owner].append(any_of(*map(self.formula, clause)))
        for variable in self.observed.keys() & self.components.keys():
            same = Same(Term(variable), self.term(variable))
            constraints[self.components[variable]].append(proposition(same))
        moves = defaultdict(list)
        for move in self.moves:
            moves[move.variable].append(move)
        components = {
            component: self._component(variable, behaviours, moves[variable])
            for variable, component in self.components.items()
        }
        commands = {
            command: tuple(sorted(self.domains[command], key=lambda value: value != "noCommand"))
            for command in self.commands
        }
        observables = {v: self.domains[v] for v in self.observed if v not in commands}
        special = {*commands, *observables, *self.components}
        return Model(
            name,
            commands,
            observables,
            {v: domain for v, domain in self.domains.items() if v not in special},
            components,
            {owner: all_of(*clauses) for owner, clauses in constraints.items()},
            ranked=True,
            initial_readings={
                variable: value
                for variable, value in self.initial.items()
                if variable in observables and variable not in self.components
            },
            file=self.file,
        )

    def _component(
        self,
        variable: str,
        behaviours: dict[tuple[str, str], list[Formula]],
        moves: list[RankedMove],
    ) -> Component:
        domain = self.domains[variable]
        faults: dict[str, float] = {}
        transitions = []
        for move in moves:
            if move.rank is not None:
                if any(move.guards):
                    files.warn("the guard of this failure is ignored", self.file, move.line)
                if move.source != "*":
                    cause = f"this failure can happen in any mode, not only in {move.source}"
                    files.warn(cause, self.file, move.line)
                faults[move.target] = max(10.0**-move.rank, faults.get(move.target, 0))
            else:
                transitions += [
                    Transition(source, move.target, self.guard(clause), move.line)
                    for source in (domain if move.source == "*" else [move.source])
                    if source != move.target
                    for clause in move.guards or [()]
                ]
        excess = max(1, sum(faults.values()) / _MOST_FAULT_PROBABILITY)
        return Component(
            {mode: all_of(*behaviours[variable, mode]) for mode in domain},
            dict.fromkeys([self.initial[variable]] if variable in self.initial else domain, 1.0),
            {mode: probability / excess for mode, probability in faults.items()},
            tuple(transitions),
            moves[0].line if moves else None,
        )
