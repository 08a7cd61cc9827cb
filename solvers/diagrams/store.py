"""Reduced, ordered decision diagrams over variables with any number of values.

A diagram is an integer. One below 2^24 is a constant: FALSE, TRUE, or a count. Any other is a node,
which tests the variable at its *level* and has a child for each value. Levels rise on the way down.
Equal functions are the same integer. No operation recurses, so a diagram may be of any depth.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import cython

from ..sat.budget import UNLIMITED, Budget
from .limits import NOTED

if not cython.compiled:
    from tms.kernel.native import INT_MAX, Vector

    from .records import Node, Task

    _FIRST, UNKNOWN = 1 << 24, -1  # the first node, and no diagram
    _AND, _OR, _NOT, _PLUS, _TIMES, _MAX, _RESTRICT = range(1, 8)

    def _mixed(code: int, value: int) -> int:
        return hash((code, value))


FALSE, TRUE = 0, 1
ANY = -1  # in place of a value: there is some value for which it holds


class TooWideError(Exception):
    """The work that was allowed is used up."""


class DiagramStore:
    nodes: Vector[Node]  # a child comes before its parents
    children: Vector[int]
    buckets: Vector[int]  # the unique table; the newest node of a bucket comes first
    memo: Vector[Task]
    remembered: int
    notes: dict[Any, Any]  # results of whole operations
    tasks: Vector[Task]
    pending: Vector[int]  # the children of the node that is being made
    actions: Vector[int]  # by level, during `given`: 0 keeps it, and any other is the value plus 2
    path: Vector[int]
    stamp: int
    work_left: int
    budget: Budget

    def __init__(self) -> None:
        self.buckets.try_pad(64)
        self.memo.try_pad(64)
        self.budget, self.notes = UNLIMITED, {}

    def __len__(self) -> int:
        return self.nodes.size()

    def copy(self) -> DiagramStore:
        """With the same diagrams under the same numbers."""
        twin = DiagramStore()
        twin.nodes.try_extend(self.nodes.data(), self.nodes.size())
        twin.children.try_extend(self.children.data(), self.children.size())
        twin.buckets.clear()
        twin.buckets.try_extend(self.buckets.data(), self.buckets.size())
        return twin

    def allow(self, work: int) -> None:
        """So many more nodes may be worked out, before `TooWideError`."""
        self.work_left = work

    def node(self, level: int, children: Iterable[int]) -> int:
        """The children must lie below the level."""
        self.pending.clear()
        for child in children:
            self.pending.try_push(child)
        return self._made(level)

    def equals(self, level: int, arity: int, value: int) -> int:
        return self.node(level, [each == value for each in range(arity)])

    def negation(self, diagram: int) -> int:
        return self._apply(_NOT, diagram, 0)

    def both(self, left: int, right: int) -> int:
        return self._apply(_AND, left, right)

    def either(self, left: int, right: int) -> int:
        return self._apply(_OR, left, right)

    def plus(self, left: int, right: int) -> int:
        return self._apply(_PLUS, left, right)

    def times(self, left: int, right: int) -> int:
        return self._apply(_TIMES, left, right)

    def all(self, parts: Iterable[int]) -> int:
        """From the bottom up, so that parts on levels of their own cost only their size."""
        result = TRUE
        for part in sorted(parts, key=self.level, reverse=True):
            result = self.both(result, part)
        return result

    def any(self, parts: Iterable[int]) -> int:
        result = FALSE
        for part in sorted(parts, key=self.level, reverse=True):
            result = self.either(result, part)
        return result

    def restrict(self, diagram: int, care: int) -> int:
        """A diagram that is the same wherever `care` holds, and mostly smaller (Coudert, Madre)."""
        return self._apply(_RESTRICT, diagram, care)

    def given(self, diagram: int, values: Mapping[int, int], is_count: bool = False) -> int:
        """With the variables at these levels set. Over `ANY`, a count takes its greatest value."""
        return self.each_given([diagram], values, is_count)[0]

    def each_given(
        self, diagrams: list[int], values: Mapping[int, int], is_count: bool = False
    ) -> list[int]:
        deepest = max(values) if values else -1
        self.actions.try_pad(deepest + 1)
        try:
            for level, value in values.items():
                self.actions[level] = value + 2
            self.begin()
            return [self._project(each, deepest, _MAX if is_count else _OR) for each in diagrams]
        finally:
            for level in values:
                self.actions[level] = 0

    def without(self, diagram: int, level: int) -> int:
        """Where some value of the variable makes it hold. Unlike `given`, this is remembered."""
        if (diagram, level) not in self.notes:
            self.notes[diagram, level] = self.given(diagram, {level: ANY})
        return self.notes[diagram, level]  # type: ignore[no-any-return]

    def support(self, diagram: int) -> frozenset[int]:
        """The levels that it tests."""
        if (found := self.notes.get(diagram)) is None:
            found = frozenset([self.level(each) for each in self._below([diagram], _FIRST)])
            if len(found) <= NOTED:
                self.notes[diagram] = found
        return found

    def size(self, diagram: int) -> int:
        return len(self._below([diagram], _FIRST))

    def greatest(self, count: int) -> int:
        return self.given(count, dict.fromkeys(self.support(count), ANY), is_count=True)

    def shape(self, diagrams: list[int], base: int) -> tuple[int, ...]:
        """Equal for diagrams that are alike but for a shift of their levels."""
        below = self._below(diagrams, _FIRST)
        code = [each if each < _FIRST else ~self.image(each) for each in diagrams]
        for diagram in below:
            code.append(self.level(diagram) - base)
            for value in range(self.arity(diagram)):
                child = self.child(diagram, self.level(diagram), value)
                code.append(child if child < _FIRST else ~self.image(child))
        return tuple(code)

    def release(self, size: int, kept: list[int]) -> list[int]:
        """Forget what was made since the store had this size, but for `kept`, given renumbered."""
        saved = []
        for diagram in sorted(self._below(kept, _FIRST + size)):
            saved.append((diagram, self.level(diagram), self.children_of(diagram)))
        while self.nodes.size() > size:
            node = self.nodes.pop()
            bucket = self._bucket(node.level, self.children.data() + node.first, node.arity)
            self.buckets[bucket] = node.next
            self.children.truncate(node.first)
        self.memo.clear()
        self.memo.try_pad(64)
        self.remembered, self.notes = 0, {}
        new: dict[int, int] = {}
        for diagram, level, below in saved:
            new[diagram] = self.node(level, [new.get(child, child) for child in below])
        return [new.get(diagram, diagram) for diagram in kept]

    def clutter(self) -> int:
        """The size of what is remembered, in nodes."""
        return self.remembered + 16 * len(self.notes)

    def level(self, diagram: int) -> int:
        """A constant lies below every variable."""
        return INT_MAX if diagram < _FIRST else self.nodes.at(diagram - _FIRST).level

    def is_constant(self, diagram: int) -> bool:
        return diagram < _FIRST

    def child(self, diagram: int, level: int, value: int) -> int:
        """What is left once the variable at this level, or above the diagram, has the value."""
        if self.level(diagram) != level:
            return diagram
        return self.children[self.nodes.at(diagram - _FIRST).first + value]

    def children_of(self, diagram: int) -> list[int]:
        level = self.level(diagram)
        return [self.child(diagram, level, value) for value in range(self.arity(diagram))]

    def arity(self, diagram: int) -> int:
        return self.nodes.at(diagram - _FIRST).arity

    def begin(self) -> int:
        """Start a traversal: no node has an image."""
        if self.stamp == INT_MAX:
            self.stamp = 0
            for place in range(self.nodes.size()):
                self.nodes.at(place).stamp = 0
        self.stamp += 1
        return 0

    def image(self, diagram: int) -> int:
        node = self.nodes.at(diagram - _FIRST)
        return node.image if node.stamp == self.stamp else UNKNOWN

    def set_image(self, diagram: int, image: int) -> None:
        node = self.nodes.at(diagram - _FIRST)
        node.stamp = self.stamp
        node.image = image

    def _spend(self) -> int:
        self.work_left -= 1
        if self.work_left < 0:
            raise TooWideError
        if not self.work_left & 1023:
            self.budget.check()
        return 0

    def _bucket(self, level: int, children: Any, arity: int) -> int:
        code = _mixed(0, level)
        for value in range(arity):
            code = _mixed(code, children[value])
        return code & (self.buckets.size() - 1)

    def _made(self, level: int) -> int:
        """The one node with the pending children, or their common value."""
        wanted, arity = self.pending.data(), self.pending.size()
        alike = 1
        while alike < arity and wanted[alike] == wanted[0]:
            alike += 1
        if alike == arity:
            return wanted[0]
        found = self.buckets[self._bucket(level, wanted, arity)]
        while found:
            node = self.nodes.at(found - _FIRST)
            alike = 0
            if node.level == level and node.arity == arity:
                while alike < arity and self.children[node.first + alike] == wanted[alike]:
                    alike += 1
            if alike == arity:
                return found
            found = node.next
        self.children.try_extend(wanted, arity)
        self.nodes.try_push(Node(level, self.children.size() - arity, arity, 0, 0, 0))
        if self.nodes.size() > self.buckets.size():
            self.buckets.clear()
            self.buckets.try_pad(4 * (self.nodes.size() - 1))
            for place in range(self.nodes.size() - 1):
                self._link(place)
        return self._link(self.nodes.size() - 1)

    def number(self, level: int) -> int:
        """For a store that numbers rows from 0 up: the pending one, whose integers must differ."""
        return self._made(level) - _FIRST

    def _link(self, place: int) -> int:
        node = self.nodes.at(place)
        bucket = self._bucket(node.level, self.children.data() + node.first, node.arity)
        node.next = self.buckets[bucket]
        self.buckets[bucket] = _FIRST + place
        return _FIRST + place

    def _slot(self, operation: int, left: int, right: int) -> Task:
        """Where the memo has this task, or has room for it."""
        slot = _mixed(_mixed(_mixed(0, left), right), operation) & (self.memo.size() - 1)
        while True:
            task = self.memo.at(slot)
            if not task.operation or (
                task.operation == operation and task.left == left and task.right == right
            ):
                return task
            slot = (slot + 1) & (self.memo.size() - 1)

    def _remember(self, task: Task) -> int:
        old: Vector[Task]
        if 2 * self.remembered > self.memo.size():
            old.try_pad(4 * self.memo.size())
            old.swap(self.memo)
            self.remembered = 0
            for place in range(old.size()):
                if old[place].operation:
                    self._remember(old[place])
        slot = self._slot(task.operation, task.left, task.right)
        slot.operation, slot.left, slot.right = task.operation, task.left, task.right
        slot.result = task.result
        self.remembered += 1
        return 0

    def _known(self, operation: int, left: int, right: int) -> int:
        """The result, if it is plain or remembered."""
        if operation == _RESTRICT:
            if left < _FIRST or right < _FIRST:
                return left
        elif operation == _NOT:
            if left < _FIRST:
                return left == 0
        elif operation == _AND or operation == _TIMES:  # noqa: SIM109 - compiled to a switch
            if left == 0 or right == 1 or (left == right and operation == _AND):
                return left
            if right == 0 or left == 1:
                return right
            if left < _FIRST and right < _FIRST:
                return left * right
        elif left == 0 or right == 0:
            return left + right
        elif operation != _PLUS and left == right:
            return left
        elif operation == _OR and (left == 1 or right == 1):
            return 1
        elif left < _FIRST and right < _FIRST:
            return left + right if operation == _PLUS else max(left, right)
        task = self._slot(operation, left, right)
        return task.result if task.operation else UNKNOWN

    def _request(self, operation: int, left: int, right: int) -> int:
        """The result if it is known. If not, it becomes a task."""
        while operation == _RESTRICT and self.level(right) < self.level(left) < INT_MAX:
            care = 0  # a variable that `left` does not test may have any value
            for value in range(self.arity(right)):
                care = self._apply(_OR, care, self.child(right, self.level(right), value))
            right = care
        result = self._known(operation, left, right)
        if result == UNKNOWN:
            self.tasks.try_push(Task(operation, left, right, UNKNOWN))
        return result

    def _apply(self, operation: int, left: int, right: int) -> int:
        base = self.tasks.size()
        try:
            while (result := self._request(operation, left, right)) == UNKNOWN:
                while self.tasks.size() > base:
                    task = self.tasks.back()
                    if self._known(task.operation, task.left, task.right) != UNKNOWN:
                        self.tasks.pop()
                    else:
                        self._expand(task)
        finally:
            self.tasks.truncate(base)
        return result

    def _expand(self, task: Task) -> int:
        """Work a task out if its children's are known. Those that are not go on top of it."""
        level = min(self.level(task.left), self.level(task.right))
        arity = self.arity(task.left if self.level(task.left) == level else task.right)
        waiting, start, cared = self.tasks.size(), self.path.size(), UNKNOWN
        for value in range(arity):
            left, right = self.child(task.left, level, value), self.child(task.right, level, value)
            if task.operation == _RESTRICT and right == 0:
                self.path.try_push(UNKNOWN)
            else:
                cared = self._request(task.operation, left, right)
                self.path.try_push(cared)
        self.pending.clear()
        for place in range(start, start + arity):
            self.pending.try_push(cared if self.path[place] == UNKNOWN else self.path[place])
        self.path.truncate(start)
        if self.tasks.size() == waiting:
            self._spend()
            task.result = self._made(level)
            self._remember(task)
        return 0

    def _projected(self, diagram: int, deepest: int) -> int:
        return diagram if self.level(diagram) > deepest else self.image(diagram)

    def _project(self, root: int, deepest: int, operation: int) -> int:
        self.path.clear()
        self.path.try_push(root)
        while self.path.size():
            diagram = self.path.back()
            if self._projected(diagram, deepest) != UNKNOWN:
                self.path.pop()
                continue
            level = self.level(diagram)
            action, depth = self.actions[level], self.path.size()
            first = max(action - 2, 0)
            end = first + 1 if action > 1 else self.arity(diagram)
            self.pending.clear()
            for value in range(first, end):
                self.pending.try_push(self._projected(self.child(diagram, level, value), deepest))
                if self.pending.back() == UNKNOWN:
                    self.path.try_push(self.child(diagram, level, value))
            if self.path.size() > depth:
                continue
            self._spend()
            result = 0 if action else self._made(level)
            for value in range(first, end if action else 0):
                child = self._projected(self.child(diagram, level, value), deepest)
                result = self._apply(operation, result, child)
            self.set_image(diagram, result)
        return self._projected(root, deepest)

    def _below(self, roots: list[int], first: int) -> list[int]:
        """The nodes from `first` up that the roots reach. Each gets its place as its image."""
        self.begin()
        found: list[int] = []
        self.path.clear()
        for diagram in roots:
            self.path.try_push(diagram)
        while self.path.size():
            diagram = self.path.pop()
            if diagram >= first and self.image(diagram) == UNKNOWN:
                self.set_image(diagram, len(found))
                found.append(diagram)
                for value in range(self.arity(diagram)):
                    self.path.try_push(self.child(diagram, self.level(diagram), value))
        return found
