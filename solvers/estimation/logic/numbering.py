"""A model as the filter sees it: numbers for everything, and each question as one literal.

A *mode* is numbered across all components, and a *term* is a command or an observable. A literal is
twice its atom, plus 1 if negative. A clause has literals, and *conditions* on modes, any of which
satisfies it too. A *question* is an atom that switches some clauses on, and is otherwise false.
"""

from __future__ import annotations

import weakref
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, count
from typing import Any, NamedTuple

from tms import exactly_one
from tms.formulas.encoding import Encoder
from tms.literals import is_negative, negate
from tms.models import Model
from tms.models.model import Fallback

from .residue import residue
from .rules import Rule, Rules, connected

NO_TERM, QUESTION = -1, -2  # in place of an atom's term
# An island of more than this many components is loose if its initial state leaves this share of its
# hidden variables without a label.
_FEW, _LOOSE = 30, 0.1
_NEIGHBOURLY = 5  # components; a variable that more of them use is a hub, such as a supply


class Move(NamedTuple):
    """A nominal transition."""

    source: int
    target: int
    needs: list[list[tuple[int, int]]]  # by rule of the guard that names only commands: their masks
    is_simple: bool  # those rules are the whole guard
    denial: int  # if not: the question whether the guard can be false
    line: int | None
    yields: bool  # to any move before it, so that their guards may overlap


class Numbering:
    """It holds no reference to its model, so that `numbering_of` can keep it while that lives."""

    def __init__(self, model: Model) -> None:
        parts = model.components.values()
        self.components = list(model.components)
        self.component_of = {name: i for i, name in enumerate(self.components)}
        self.first = [0, *accumulate(len(part.modes) for part in parts)]  # modes, by component
        self.modes = [mode for part in parts for mode in part.modes]  # their names
        self.owner = [i for i, part in enumerate(parts) for _ in part.modes]  # by mode
        self.entry = [float(part.faults.get(mode, 0)) for part in parts for mode in part.modes]
        self.reliability = [max(part.reliability, 0.0) for part in parts]
        self.terms = [*model.commands, *model.observables]
        self.term_of = {name: i for i, name in enumerate(self.terms)}
        self.command_count = len(model.commands)
        self.values = [{v: i for i, v in enumerate(model.domains[name])} for name in self.terms]

        self.atoms: list[tuple[int, int]] = []  # each as its term, and the value that it stands for
        self.conditions: dict[tuple[int, int], int] = {}  # their numbers, by component and mask
        self.clauses: list[tuple[tuple[int, ...], tuple[int, ...]]] = []  # conditions, literals
        rules = Rules(model)
        encoder = _Encoding(self, rules)
        encoder.add(rules.rules)
        first_term = rules.first_command
        self.literals = [encoder.literals(first_term + i) for i in range(len(self.terms))]

        # Readings can contradict a command only through this residue, and modes each other only
        # through what is left of it once the observables are free too.
        with_readings = residue(rules.rules, rules.everything, rules.first_hidden)
        self.clashes: dict[int, set[int]] = defaultdict(
            set
        )  # by command: readings it may clash with
        for part in _parts(with_readings, rules.first_observable):
            terms = {
                v - first_term
                for rule in part
                for v in rule
                if first_term <= v < rules.first_hidden
            }
            for command in [term for term in terms if term < self.command_count]:
                self.clashes[command].update(term for term in terms if term >= self.command_count)
        without = residue(with_readings, rules.everything, rules.first_observable)
        # Questions that every state must answer with yes.
        self.checks = [encoder.apart(part) for part in _parts(without, rules.first_observable)]

        self.moves: list[list[Move]] = []  # by component
        self.commanded: dict[int, set[int]] = defaultdict(set)  # by command: whose guards name it
        links = [[v for v in rule if not rules.is_command(v)] for rule in rules.rules]
        for component, body in enumerate(parts):
            self.moves.append([])
            modes = {mode: i for i, mode in enumerate(body.modes, self.first[component])}
            links.append([component])
            for each in body.transitions:
                guard = rules.of(each.guard)
                named = {variable for rule in guard for variable in rule}
                links[-1] += (variable for variable in named if not rules.is_command(variable))
                for variable in filter(rules.is_command, named):
                    self.commanded[variable - first_term].add(component)
                needs = [
                    [(variable - first_term, mask) for variable, mask in rule.items()]
                    for rule in guard
                    if all(map(rules.is_command, rule))
                ]
                is_simple = len(needs) == len(guard)
                denial = -1 if is_simple else encoder.question(rules.of(~each.guard))
                ends, yields = (modes[each.source], modes[each.target]), isinstance(each, Fallback)
                move = Move(*ends, needs, is_simple, denial, each.line, yields)
                self.moves[-1].append(move)
        self.neighbours = _neighbours(links, first_term)
        self.islands: list[list[int]] = []  # sets of components that nothing links to the others
        self.is_loose = [False] * first_term  # by component: its island leaves much undetermined
        for places in connected(links):
            variables = {variable for place in places for variable in links[place]}
            island = sorted(variable for variable in variables if variable < first_term)
            self.islands += [island] * bool(island)
            hidden = [rules.is_unlabelled[v] for v in variables if v in rules.is_unlabelled]
            for component in island if len(island) > _FEW else ():
                self.is_loose[component] = sum(hidden) > _LOOSE * len(hidden)

    def modes_of(self, component: int) -> range:
        return range(self.first[component], self.first[component + 1])

    def mode(self, component: str, name: str) -> int:
        modes = self.modes_of(self.component_of[component])
        return self.modes.index(name, modes.start, modes.stop)

    def named(self, mode: int) -> tuple[str, str]:
        return self.components[self.owner[mode]], self.modes[mode]


def _neighbours(links: list[list[int]], components: int) -> list[list[int]]:
    """Sets of a few components that share a variable or a rule, the closest first."""
    users: dict[int, set[int]] = defaultdict(set)  # by variable
    together = set()
    for link in links:
        named = {variable for variable in link if variable < components}
        together.add(frozenset(named))
        for variable in link:
            users[variable] |= named if variable >= components else set()
    for link in links:  # a constraint passes on what its variables are used by
        if (
            len(link) > 1
            and min(link) >= components
            and all(len(users[v]) <= _NEIGHBOURLY for v in link)
        ):
            together.add(frozenset().union(*(users[variable] for variable in link)))
    sets = [sorted(each) for each in together.union(map(frozenset, users.values()))]
    return sorted(
        (each for each in sets if 1 < len(each) <= _NEIGHBOURLY), key=lambda each: (len(each), each)
    )


def _parts(rules: list[Rule], first_free: int) -> list[list[Rule]]:
    links = [[variable for variable in rule if variable >= first_free] for rule in rules]
    return [[rules[place] for place in part] for part in connected(links)]


class _Encoding:
    """Turns rules into clauses. A variable gets its atoms when it is first met."""

    def __init__(self, numbering: Numbering, rules: Rules) -> None:
        self._numbering = numbering
        self._rules = rules
        self._literals: dict[int, list[int]] = {}  # by variable and value

    def _atom(self, term: int, value: int = 0) -> int:
        self._numbering.atoms.append((term, value))
        return 2 * len(self._numbering.atoms) - 2

    def literals(self, variable: int) -> list[int]:
        if variable not in self._literals:
            size = self._rules.everything[variable].bit_length()
            is_term = variable < self._rules.first_hidden
            term = variable - self._rules.first_command if is_term else NO_TERM
            if size == 2:
                second = self._atom(term, 1)
                self._literals[variable] = [second ^ 1, second]
            else:
                self._literals[variable] = [self._atom(term, value) for value in range(size)]
                self._one_of(self._literals[variable])
        return self._literals[variable]

    def _one_of(self, literals: list[int]) -> None:
        codes: dict[Any, int] = dict(zip(count(1), literals))
        for clause in _exactly_one(len(literals)):
            atoms = [negate(each) if is_negative(each) else each for each in clause]
            codes.update({atom: self._atom(NO_TERM) for atom in atoms if atom not in codes})
            signs = map(is_negative, clause)
            self._numbering.clauses.append(
                ((), tuple(codes[a] + s for a, s in zip(atoms, signs, strict=True)))
            )

    def add(self, rules: Iterable[Rule], *extra: int) -> None:
        known = self._numbering.conditions
        for rule in rules:
            conditions, literals = [], list(extra)
            for variable, mask in rule.items():
                if variable < self._rules.first_command:
                    conditions.append(known.setdefault((variable, mask), len(known)))
                    continue
                values, others = self.literals(variable), self._rules.everything[variable] ^ mask
                if others.bit_count() == 1:
                    literals.append(values[others.bit_length() - 1] ^ 1)
                elif mask.bit_count() == 1:
                    literals.append(values[mask.bit_length() - 1])
                else:
                    literals += (value for place, value in enumerate(values) if mask >> place & 1)
            self._numbering.clauses.append((tuple(conditions), tuple(literals)))

    def question(self, rules: Iterable[Rule]) -> int:
        literal = self._atom(QUESTION)
        self.add(rules, literal ^ 1)
        return literal

    def apart(self, rules: list[Rule]) -> int:
        """The question whether some rules can hold, on copies of their variables."""
        everything = self._rules.everything
        copies: dict[int, int] = {}
        for variable in (variable for rule in rules for variable in rule):
            if variable >= self._rules.first_observable and variable not in copies:
                copies[variable] = len(everything)
                everything.append(everything[variable])
        return self.question({copies.get(v, v): mask for v, mask in rule.items()} for rule in rules)


@lru_cache(maxsize=32)
def _exactly_one(size: int) -> list[tuple[Any, ...]]:
    return Encoder().clauses(exactly_one(*range(1, size + 1)))


_known: dict[int, Numbering] = {}  # by the identity of the model


def numbering_of(model: Model) -> Numbering:
    """All estimators of one model share it."""
    if id(model) not in _known:
        _known[id(model)] = Numbering(model)
        weakref.finalize(model, _known.pop, id(model), None)
    return _known[id(model)]
