"""Commands over time as clauses, with only what is known of the plant so far.

Whether a formula is entailed at some time is an atom, which is free but for the answers that its
question has had. A component is unrolled only once an answer or the goal names it. So the clauses
allow every true plan, and fewer false ones as answers are added.
"""

from __future__ import annotations

from itertools import combinations, pairwise

from ..optimisation.gates import FALSE, TRUE, Gates
from .cones import Values
from .structure import Question
from .tasks import Task

Place = tuple[int, int]  # a scenario, and a time: 0 before the first step


class Stays:
    """By step so far: whether a component was in one mode, and took no transition."""

    def __init__(self, gates: Gates) -> None:
        self.steps: list[int] = []
        self.head_start = 0  # its age at the start, if it starts in this mode
        self._gates = gates
        self._windows: dict[tuple[int, int], int] = {}

    def have_lasted(self, count: int) -> int:
        """That its age is now at least this."""
        now = len(self.steps)
        if count < 0:
            return TRUE
        return FALSE if now + self.head_start < count else self._all(max(now - count, 0), now)

    def _all(self, first: int, end: int) -> int:
        """By halves, so that the windows of different steps share their gates."""
        if end - first < 2:
            return self.steps[first] if end > first else TRUE
        if (first, end) not in self._windows:
            middle = (first + end) // 2
            self._windows[first, end] = self._gates.all(
                [self._all(first, middle), self._all(middle, end)]
            )
        return self._windows[first, end]


class Unrolling:
    def __init__(self, task: Task, horizon: int) -> None:
        self.gates = gates = Gates()
        self._part, self._scenarios, self._horizon = task.part, task.scenarios, horizon
        self._starts = [task.start_of(each) for each in task.scenarios]
        # By time: whether the plan lasts until then.
        self.lasts = [TRUE, *[gates.atom() for _ in range(horizon)], FALSE]
        for earlier, later in pairwise(self.lasts):
            gates.require(earlier, -later)
        self.issued: dict[int, list[list[int]]] = {}  # by command, step and value
        self._modes: dict[
            tuple[int, int], list[list[int]]
        ] = {}  # by start and component; time, mode
        self._waiting: list[tuple[int, int, list[list[int]]]] = []  # those, before they are defined
        self._asked: dict[Question, dict[tuple[Place, bool], int]] = {}  # and whether with commands
        self._applied: dict[tuple[Question, Place, bool], int] = {}  # how many of its answers

    def aim(self, goal: list[Question], keep: list[Question]) -> None:
        gates, absurdity = self.gates, self._part.structure.absurdity
        for start in range(len(self._starts)):
            for time in self._part.budget.over(range(self._horizon + 1)):
                place, (lasts, goes_on) = (start, time), self.lasts[time : time + 2]
                gates.require(-lasts, -self._entailed(absurdity, place, False))
                if time < self._horizon:
                    gates.require(-goes_on, -self._entailed(absurdity, place, True))
                for question in goal:
                    gates.require(-lasts, goes_on, self._entailed(question, place, False))
                for question in keep if time else ():
                    gates.require(-lasts, self._entailed(question, place, False))

    def catch_up(self) -> None:
        """With the answers that are new."""
        for component in self._part.overlapping:
            for start in range(len(self._starts)):
                self._history(start, component)
        is_behind = True
        while is_behind:
            while self._waiting:
                self._unroll(*self._waiting.pop())
                self.gates.commit()
            for question, atoms in list(self._asked.items()):
                for (place, with_commands), atom in atoms.items():
                    self._apply(question, place, with_commands, atom)
                self.gates.commit()
            is_behind = bool(self._waiting)
        self.gates.commit()

    def steps(self, model: frozenset[object]) -> list[Values]:
        return [
            {
                command: value
                for command, by_step in self.issued.items()
                for value, atom in enumerate(by_step[step])
                if value and atom in model
            }
            for step in range(self._horizon)
            if self.lasts[step + 1] in model
        ]

    def _apply(self, question: Question, place: Place, with_commands: bool, atom: int) -> None:
        key, is_asked = (question, place, with_commands), self.lasts[place[1] + with_commands]
        for basis, answer, _ in self._part.budget.over(
            question.answers[self._applied.get(key, 0) :]
        ):
            premises = [self._is_among(*item, place, with_commands) for item in basis.items()]
            self.gates.require(-is_asked, *[-each for each in premises], atom if answer else -atom)
        self._applied[key] = len(question.answers)

    def _entailed(self, question: Question, place: Place, with_commands: bool) -> int:
        gates = self.gates
        if question.is_direct:
            return gates.all(
                gates.any(self._is_among(*item, place, with_commands) for item in rule.items())
                for rule in question.holding
            )
        atoms = self._asked.setdefault(question, {})
        if (place, with_commands) not in atoms:
            atoms[place, with_commands] = gates.atom()
        return atoms[place, with_commands]

    def _is_among(self, variable: int, mask: int, place: Place, with_commands: bool) -> int:
        (start, time), structure = place, self._part.structure
        if variable < structure.first_command:
            literals = self._history(start, variable)[time]
        elif with_commands and structure.can_issue(variable):
            literals = self._orders(variable)[time]
        else:
            return TRUE if mask & 1 else FALSE
        return self.gates.any([each for value, each in enumerate(literals) if mask >> value & 1])

    def _orders(self, command: int) -> list[list[int]]:
        if command not in self.issued:
            gates, self.issued[command] = self.gates, []
            for lasts in self._part.budget.over(self.lasts[1:-1]):
                atoms = [gates.atom() for _ in self._part.structure.values[command][1:]]
                for one, other in [*combinations(atoms, 2), *((atom, -lasts) for atom in atoms)]:
                    gates.require(-one, -other)
                self.issued[command].append([-gates.any(atoms), *atoms])
        return self.issued[command]

    def _history(self, start: int, component: int) -> list[list[int]]:
        """A mode that cannot have been reached by some time is false then."""
        if (start, component) not in self._modes:
            behaviour, guards = (
                self._part.structure.behaviour(component),
                self._part.structure.guards(component),
            )
            state, history = self._starts[start], []
            reached = {state[component]: state.get(~component, 0)}  # by mode, the greatest age
            for _ in self._part.budget.over(range(self._horizon + 1)):
                atoms = {
                    mode: self.gates.atom() if len(reached) > 1 else TRUE
                    for mode in sorted(reached)
                }
                history.append([atoms.get(mode, FALSE) for mode in range(len(behaviour.modes))])
                targets = {
                    move.target: 0 for local in reached.items() for move in behaviour.due(local)
                }
                reached = targets | {
                    mode: max(age + 1, 0)
                    for mode, age in reached.items()
                    if all(
                        guards[move.guard] or move.wait > 1 for move in behaviour.due((mode, age))
                    )
                }
            self._modes[start, component] = history
            self._waiting.append((start, component, history))
        return self._modes[start, component]

    def _unroll(self, start: int, component: int, history: list[list[int]]) -> None:
        gates, structure, state = self.gates, self._part.structure, self._starts[start]
        moves, guards = structure.behaviour(component).moves, structure.guards(component)
        stays_in = [Stays(gates) for _ in moves]
        stays_in[state[component]].head_start = state.get(~component, 0)
        for time, (now, then) in self._part.budget.over(enumerate(pairwise(history))):
            readings = self._scenarios[start].before(time)
            ways: list[list[int]] = [[] for _ in then]  # into each mode
            for mode, is_here in enumerate(now):
                taken: list[tuple[int, int]] = []
                stays = is_here
                for move in moves[mode] if is_here != FALSE else ():
                    holds = [
                        self._entailed(structure.after(readings, each), (start, time), True)
                        for each in guards[move.guard]
                    ]
                    can = gates.all([stays_in[mode].have_lasted(move.wait - 1), *holds])
                    for target, other in taken if not move.yields else ():
                        if target != move.target:
                            gates.require(-self.lasts[time + 1], -other, -can)
                    taken.append((move.target, gates.all([stays, can])))
                    stays = gates.all([stays, -can])
                stays_in[mode].steps.append(stays)
                for target, literal in [*taken, (mode, stays)]:
                    ways[target].append(literal)
            for atom, literals in zip(then, ways, strict=True):
                gates.require(-atom, *literals)
                for literal in literals:
                    gates.require(atom, -literal)
