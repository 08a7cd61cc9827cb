"""A cone as decision diagrams: which states entail a question, and what a step does to them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations

from tms.models.behaviour import Behaviour, Local
from tms.models.model import Term

from ..diagrams.elimination import Elimination
from ..diagrams.formulas import Translator
from ..diagrams.limits import STARTS
from ..diagrams.ordering import connected, narrowest
from ..diagrams.store import FALSE, TRUE, DiagramStore
from .cones import Cone
from .structure import Question, Readings, named_by

_BASE = 8  # of a register's digits, so that a long timer or a long dial needs only small nodes
_SHORT = 16  # vertices for each try at a line; on a short one, more tries cost more than they save


def bundles(part: Cone, questions: Iterable[Question]) -> list[list[int]]:
    """The cone's variables in a narrow line, in runs that each have at most one component."""
    structure, own = part.structure, part.structure.first_auxiliary
    vertices: dict[object, set[int]] = {
        c: {c, *(v for guard in structure.guards(c) for q in guard for v in named_by(q))}
        for c in part.components
    }
    for rule in part.rules:
        modes = [variable for variable in rule if variable < structure.first_command]
        vertices.setdefault(modes[0] if len(modes) == 1 else frozenset(rule), set()).update(rule)
    asked = [set(named_by(question)) for question in questions]
    keys, wires = list(vertices), [sorted(each) for each in [*vertices.values(), *asked] if each]
    keys = [key for key in keys if vertices[key]]
    found: list[list[int]] = []
    placed = set(part.components)
    for places in part.budget.over(connected(wires)):
        line = narrowest([wires[place] for place in places], min(len(places) // _SHORT, STARTS))
        found.append([])
        for place in [places[each] for each in line if places[each] < len(keys)]:
            new = [v for v in wires[place] if v not in placed and v < own]
            placed.update(new)
            if isinstance(component := keys[place], int):
                found += [[]] * any(v < structure.first_command for v in found[-1])
                new.append(component)
            found[-1] = found[-1] + new
    return [*found, sorted(v for v in part.variables - placed if v < own)]


def reachable(behaviour: Behaviour, starts: Iterable[Local], steps: int) -> list[Local]:
    """Within so many steps, if any guard may be entailed."""
    found = newest = set(starts)
    for _ in range(steps):
        guards = [(each, [m.guard]) for each in newest for m in behaviour.due(each)]
        guards += [(each, []) for each in newest]
        if not (newest := {behaviour.nominal(*each) for each in guards} - found):
            break
        found |= newest
    return sorted(found)


class Register:
    """One component's local state, by its place among `states`, in digits.

    Each digit has a level from `fresh`, and its next value has the level after that.
    """

    def __init__(self, store: DiagramStore, states: list[Local], fresh: Iterator[int]) -> None:
        self._store, self.states = store, states
        self._places = {state: place for place, state in enumerate(states)}
        sizes, left = [], len(states)
        while left > 1:
            sizes.append(min(left, _BASE))
            left = -(-left // _BASE)
        self.levels = [(next(fresh), next(fresh))[0] for _ in sizes]
        self._digits = list(zip(reversed(self.levels), sizes, strict=True))  # the lowest first

    def __contains__(self, state: object) -> bool:
        return state in self._places

    def among(self, modes: int) -> int:
        """That its mode is in the mask."""
        nodes = [modes >> mode & 1 for mode, _ in self.states]
        for level, size in self._digits:
            nodes += [FALSE] * (-len(nodes) % size)
            nodes = [
                self._store.node(level, nodes[i : i + size]) for i in range(0, len(nodes), size)
            ]
        return nodes[0]

    def digits(self, state: Local) -> dict[int, int]:
        """By level."""
        place, found = self._places[state], {}
        for level, size in self._digits:
            place, found[level] = divmod(place, size)
        return found

    def going(self, moves: Iterable[tuple[Local, Local]]) -> int:
        """That it goes from the first state of some pair to the second."""
        store = self._store
        nodes = {(self._places[now], self._places[then]): TRUE for now, then in moves}
        for level, size in self._digits:
            grids: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(dict)
            for (now, then), node in nodes.items():
                grid = grids[now // size, then // size]
                grid.setdefault(now % size, [FALSE] * size)[then % size] = node
            nodes = {
                key: store.node(
                    level, [i in grid and store.node(level + 1, grid[i]) for i in range(size)]
                )
                for key, grid in grids.items()
            }
        return nodes.get((0, 0), FALSE)


class Conditions:
    """Diagrams over the registers of the components and the `levels` of the commands.

    All but `consistent` are right only where that holds.
    """

    def __init__(
        self,
        store: DiagramStore,
        part: Cone,
        levels: Mapping[int, int],
        registers: Mapping[int, Register],
    ) -> None:
        self._store, self._levels, self.registers = store, levels, registers
        self._structure = structure = part.structure
        self._literals: dict[tuple[int, int], int] = {}
        self._idle = {levels[command]: 0 for command in part.commands}
        self._translator = Translator(store, structure.model, self._has)
        self._entailing: dict[Question, int] = {}
        rules = []
        for rule in part.rules:
            store.budget.check()
            rules.append(store.any([self._among(*item) for item in rule.items()]))
        free = {v: level for v, level in levels.items() if v >= structure.first_free}
        self._free = Elimination(store, rules, set(free.values()))
        for variable in sorted(
            free.keys() & structure.turns.keys(), key=structure.turns.__getitem__
        ):
            self._free.take(free.pop(variable))
        self.consistent = self._free.take_all(free.values()).whole()

    def _among(self, variable: int, mask: int) -> int:
        if (variable, mask) not in self._literals:
            if variable in self.registers:
                found = self.registers[variable].among(mask)
            elif variable in self._levels:
                values = range(self._structure.everything[variable].bit_length())
                found = self._store.node(self._levels[variable], [mask >> v & 1 for v in values])
            else:  # it is in no rule of the formula, so its value cannot matter
                found = TRUE if mask & self._structure.rules.some_value(variable) else FALSE
            self._literals[variable, mask] = found
        return self._literals[variable, mask]

    def _has(self, term: Term, place: int) -> int:
        return self._among(*self._structure.rules.meaning(term, place))

    def idle(self, diagram: int) -> int:
        return self._store.given(diagram, self._idle)

    def settled(self, questions: Iterable[Question]) -> int:
        """The states that are consistent and entail the questions, with commands idle."""
        return self.idle(self._store.all([self.consistent, *map(self.entailing, questions)]))

    def entailing(self, question: Question) -> int:
        if question not in self._entailing:
            store, found = self._store, self._translator.of(question.formula)
            if question.readings:
                found = store.either(store.negation(self._premises(question.readings)), found)
            self._entailing[question] = found if question.is_direct else self._free.entailing(found)
        return self._entailing[question]

    def allowing(self, question: Question) -> int:
        """Where its formula can hold, together with its readings."""
        formula = self._translator.of(question.formula)
        return self._free.allowing(self._store.both(formula, self._premises(question.readings)))

    def _premises(self, readings: Readings) -> int:
        """Each reading that fits the state, and then the commands, given those before it."""
        store, read, kept = self._store, TRUE, TRUE
        for sensor, value in readings:
            shown = self._among(sensor, 1 << value)
            fits = self.idle(self._free.allowing(store.both(read, shown)))
            stays = store.both(fits, self._free.allowing(store.both(kept, shown)))
            read = store.both(read, store.either(store.negation(fits), shown))
            kept = store.both(kept, store.either(store.negation(stays), shown))
        return kept

    def guards(self, component: int, judge: Callable[[Question], int]) -> list[int]:
        return [self._store.all(map(judge, each)) for each in self._structure.guards(component)]

    def motion(self, component: int, sure: list[int], possible: list[int]) -> int:
        """Ties its next state to the present, given where each guard must and may be entailed."""
        store, register = self._store, self.registers[component]
        behaviour = self._structure.behaviour(component)
        # By the guard that is entailed, if any, and those before it that are not.
        moves: dict[tuple[int | None, tuple[int, ...]], list[tuple[Local, Local]]] = defaultdict(
            list
        )
        for state in register.states:
            store.budget.check()
            due = tuple([move.guard for move in behaviour.due(state) if possible[move.guard]])
            for place, guard in enumerate([*due, None]):
                if (then := behaviour.nominal(state, due[place : place + 1])) in register:
                    moves[guard, due[:place]].append((state, then))
        ways = []
        for (guard, passed), pairs in moves.items():
            where = store.negation(store.any([sure[each] for each in passed]))
            where = where if guard is None else store.both(where, possible[guard])
            ways.append(where and store.both(where, register.going(pairs)))
        return store.any(ways)

    def overlap(self, component: int, entailed: list[int]) -> int:
        store, register = self._store, self.registers[component]
        behaviour = self._structure.behaviour(component)
        return store.any(
            store.both(both, register.among(1 << mode))
            for mode, moves in enumerate(
                behaviour.moves if component in self._structure.forks else ()
            )
            for pair in combinations([move.guard for move in moves], 2)
            if (both := store.both(entailed[pair[0]], entailed[pair[1]]))
            and behaviour.overlap(mode, pair)
        )
