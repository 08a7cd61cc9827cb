"""Implicit hitting sets: every candidate within a cost bound that no conflict rules out.

Each component has a default option, and a candidate is the few that differ from it. The search is
depth-first, so its memory is the conflicts alone. A node that violates known conflicts branches on
the open options of the narrowest, and each child closes those that its elder siblings took. Only a
node that violates none is tested, which either confirms it or teaches a new conflict. Conflicts
that share no open option must each be paid for, which bounds the cost from below.

The caller raises `bound` from one pass to the next. This stays beside optimisation/ because it is
4 times as fast as OLL on the DXC scenarios, whose answers are small.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cython

from ..sat.budget import Budget

if not cython.compiled:
    from tms.kernel.native import (
        INT64_MAX,
        REFUTED,
        SATISFIED,
        SEARCHING,
        UNSOLVED,
        Frame,
        Heap,
        Marks,
        Pointer,
        Vector,
        WatchTable,
        check_signals,
        guarded,
    )

    from .tester import Context, Tester


class HittingSets:
    tester: Tester
    contexts: list[Context]
    costs: Vector[int]  # by option, over its component's default
    cheapest: int
    default: Vector[int]  # by component
    current: Vector[int]
    unlikely: Vector[int]  # components whose default is a fault
    section: Vector[int]  # by component: a candidate changes at most one of a section
    taken: Vector[int]  # by section
    allowed: Vector[int]  # by option
    permitted: Vector[int]  # the components with allowed options
    closed: Vector[int]

    conflicts: Vector[int]  # their options, end to end
    starts: Vector[int]
    missing: Vector[int]  # by conflict: how many of its options are not current
    occurrences: WatchTable  # by option: its conflicts
    violated: int  # conflicts with none missing

    path: Vector[Frame]
    children: Vector[int]
    chosen: Vector[int]  # the options taken along the path
    faults: Vector[int]
    cost: int
    fresh: bool  # whether the node in hand is yet to be looked at
    extends: bool  # whether a confirmed candidate has children too
    bound: int
    next_bound: int  # the least cost that this pass has cut off
    finished: bool
    work: int  # since the clock was last looked at
    fruitless: int  # work since the last result
    patience: int  # with more of that, the search gives up as `drowned`
    widest: int  # and so it does at a conflict of more options than this
    drowned: bool
    queue: Heap
    marks: Marks

    def __init__(
        self, tester: Tester, contexts: list[Context], costs: Sequence[int] | None
    ) -> None:
        """With `costs`, by option and -1 for the impossible, all candidates count.

        Without, each fault costs 1, and a confirmed candidate is not extended.
        """
        self.tester = tester
        self.contexts = contexts
        options = self.tester.literals.size()
        components = self.tester.first.size() - 1
        self.costs.try_pad(options)
        self.allowed.try_pad(options)
        self.closed.try_pad(options)
        self.occurrences.try_pad(options)
        self.taken.try_pad(components)
        self.section.try_pad(components)
        self.default.try_extend(self.tester.first.data(), components)
        self.starts.try_pad(1)
        self.cheapest = 1
        self.patience = self.widest = INT64_MAX
        for option in range(options):
            self.costs[option] = 1
        if costs is not None:
            self.extends = True
            self.cheapest = 0
            for option in range(options - 1, -1, -1):
                self.costs[option] = costs[option]
                if self.costs[option] == 0:
                    self.default[self.tester.owner[option]] = option
        self.current.try_extend(self.default.data(), components)
        for component in range(components):
            self.section[component] = component
            if self.default[component] != self.tester.first[component]:
                self.unlikely.try_push(component)

    def allow(self, sections: Iterable[Iterable[int]] | None) -> None:
        """Between passes: only these components may change, at most one from each list; or all."""
        for i in range(self.permitted.size()):
            component = self.permitted[i]
            for option in range(self.tester.first[component], self.tester.first[component + 1]):
                self.allowed[option] = False
        self.permitted.clear()
        if sections is None:
            for component in range(self.default.size()):
                self.section[component] = component
                self.permitted.try_push(component)
        else:
            for members in sections:
                start = self.permitted.size()
                for component in members:
                    self.permitted.try_push(component)
                    self.section[component] = self.permitted[start]
        for i in range(self.permitted.size()):
            component = self.permitted[i]
            for option in range(self.tester.first[component], self.tester.first[component + 1]):
                self.allowed[option] = option != self.default[component] and self.costs[option] >= 0

    def forbid(self, options: Iterable[int]) -> None:
        """Rule out every candidate with all of these options."""
        self.faults.clear()
        for option in options:
            self.faults.try_push(option)
        guarded(self._learn(self.faults.data(), self.faults.size()))

    def inherit(self, other: HittingSets) -> None:
        """Take over the conflicts of a search for observations that these ones include."""
        for i in range(other.missing.size()):
            start = other.starts[i]
            guarded(self._learn(other.conflicts.data() + start, other.starts[i + 1] - start))

    def restart(self, bound: int) -> None:
        """Begin a pass. The one before must have finished."""
        self.bound = bound
        self.next_bound = INT64_MAX
        self.cost = 0
        self.fresh = True
        self.finished = False

    def take(self, most: int, budget: Budget) -> list[tuple[int, ...]]:
        """Up to `most` more candidates of this pass, each as its fault options.

        Fewer come only if the pass has `finished` or the budget is spent.
        """
        found: list[tuple[int, ...]] = []
        self.tester.engine.claim(SEARCHING)
        try:
            while len(found) < most and self._search(budget) == SATISFIED:
                found.append(tuple([self.faults[i] for i in range(self.faults.size())]))
        except MemoryError:
            self.tester.engine.abandon()
            raise
        finally:
            self.tester.engine.release()
        return found

    def _search(self, budget: Budget) -> int:
        """Go on to the next confirmed candidate, and leave it in `faults`."""
        while not self.finished:
            if self.work > 200_000:
                self.fruitless += self.work
                self.work = 0
                check_signals()
                if budget.is_spent():
                    break
            if self.fruitless > self.patience:  # cut every branch, which ends the pass
                self.drowned = True
                self.bound = -1
                self.fresh = False
            if guarded(self._descend()):
                status = self._test(budget)
                if status == SATISFIED:
                    self.fresh = False
                    self.fruitless = 0
                    if self.extends:
                        guarded(self._extend())
                    return SATISFIED
                if status != REFUTED:
                    break
                guarded(self._learn(self.tester.conflict.data(), self.tester.conflict.size()))
                if self.tester.conflict.size() > self.widest:
                    self.patience = -1
        return UNSOLVED

    def _test(self, budget: Budget) -> int:
        guarded(self._list_faults())
        for i in range(len(self.contexts)):
            # The observation that the engine holds, or that refuted last, goes first.
            context = self.contexts[0]
            if i:
                self.contexts.append(self.contexts.pop(0))
                context = self.contexts[0]
            conflicts = self.tester.search.conflicts
            status = self.tester.test(context, self.faults.data(), self.faults.size(), budget)
            self.work += 500 + self.tester.network.vars.size()
            self.work += 10 * self.tester.network.log.size() + 2000 * (
                self.tester.search.conflicts - conflicts
            )
            if status != SATISFIED:
                return status
        return SATISFIED

    def _list_faults(self) -> int:
        self.faults.clear()
        for i in range(self.chosen.size()):
            if self.chosen[i] != self.tester.first[self.tester.owner[self.chosen[i]]]:
                self.faults.push(self.chosen[i])
        for i in range(self.unlikely.size()):
            if not self.taken[self.unlikely[i]]:
                self.faults.push(self.default[self.unlikely[i]])
        self.faults.sort()
        return 0

    def _learn(self, options: Pointer[int], count: int) -> int:
        missing = 0
        for i in range(count):
            self.occurrences.at(options[i]).add(0, self.missing.size())
            missing += self.current[self.tester.owner[options[i]]] != options[i]
        self.conflicts.extend(options, count)
        self.starts.push(self.conflicts.size())
        self.missing.push(missing)
        self.violated += missing == 0
        return 0

    def _set(self, option: int) -> None:
        component = self.tester.owner[option]
        left = self.occurrences.at(self.current[component])
        entered = self.occurrences.at(option)
        self.current[component] = option
        missing = self.missing.data()
        for i in range(left.size):
            self.violated -= missing[left.data()[i].clause] == 0
            missing[left.data()[i].clause] += 1
        for i in range(entered.size):
            missing[entered.data()[i].clause] -= 1
            self.violated += missing[entered.data()[i].clause] == 0
        self.work += 1 + left.size + entered.size

    def _is_open(self, option: int) -> bool:
        if not self.allowed[option] or self.closed[option]:
            return False
        return not self.taken[self.section[self.tester.owner[option]]]

    def _within_bound(self, cost: int) -> bool:
        if cost > self.bound:
            self.next_bound = min(self.next_bound, cost)
        return cost <= self.bound

    def _descend(self) -> int:
        """Walk on for a while. Returns 1 at a node that needs a test."""
        while self.work <= 200_000:
            if self.fresh:
                if not self.violated:
                    return 1
                self.fresh = False
                if self._within_bound(self.cost + self.cheapest):
                    self._expand()
            if not self.path.size():
                self.finished = True
                break
            frame = self.path.at(self.path.size() - 1)
            if self.chosen.size() == self.path.size():  # back from a child
                option = self.chosen.pop()
                component = self.tester.owner[option]
                self._set(self.default[component])
                self.taken[self.section[component]] = False
            if frame.next == frame.end:
                while self.children.size() > frame.first:
                    self.closed[self.children.pop()] = False
                self.path.pop()
                continue
            option = self.children[frame.next]
            frame.next += 1
            self.closed[option] = True
            self.cost = frame.cost + self.costs[option]
            if self._within_bound(self.cost):
                self.chosen.push(option)
                self.taken[self.section[self.tester.owner[option]]] = True
                self._set(option)
                self.fresh = True
        return 0

    def _expand(self) -> None:
        conflict = self._narrowest()
        if conflict >= 0:
            for i in range(self.starts[conflict], self.starts[conflict + 1]):
                self._offer(self.tester.owner[self.conflicts[i]])
            self._open_frame()

    def _narrowest(self) -> int:
        """The violated conflict with the fewest open options; -1 if the node can be pruned."""
        self.queue.clear()
        self.work += self.missing.size() // 4
        for conflict in range(self.missing.size()):
            if not self.missing[conflict]:
                width = 0
                for i in range(self.starts[conflict], self.starts[conflict + 1]):
                    component = self.tester.owner[self.conflicts[i]]
                    for option in range(
                        self.tester.first[component], self.tester.first[component + 1]
                    ):
                        width += self._is_open(option)
                self.work += self.starts[conflict + 1] - self.starts[conflict]
                if not width:
                    self.queue.clear()
                    return -1
                self.queue.push(width, conflict)
        self.marks.pad(self.default.size())
        self.marks.clear()
        narrowest = -1
        estimate = self.cost
        while self.queue.size() and estimate <= self.bound:
            conflict = self.queue.pop()
            narrowest = conflict if narrowest < 0 else narrowest
            stop = self.starts[conflict + 1]
            i = self.starts[conflict]
            while i < stop and not self.marks.has(self.tester.owner[self.conflicts[i]]):
                i += 1
            if i == stop:
                least = INT64_MAX
                for i in range(self.starts[conflict], stop):
                    component = self.tester.owner[self.conflicts[i]]
                    for option in range(
                        self.tester.first[component], self.tester.first[component + 1]
                    ):
                        if self._is_open(option):
                            self.marks.add(component)
                            least = min(least, self.costs[option])
                estimate += least
        self.queue.clear()
        return narrowest if self._within_bound(estimate) else -1

    def _offer(self, component: int) -> None:
        """Queue a component's open options: cheap ones first, then those in many conflicts."""
        involvement = min(self.occurrences.at(self.default[component]).size, 1023)
        for option in range(self.tester.first[component], self.tester.first[component + 1]):
            if self._is_open(option):
                self.queue.push(
                    min(self.costs[option] >> 28, 1 << 20) * 1024 + 1023 - involvement, option
                )

    def _open_frame(self) -> int:
        self.path.pad(self.path.size() + 1)
        frame = self.path.at(self.path.size() - 1)
        frame.cost = self.cost
        frame.first = frame.next = self.children.size()
        self.work += 4 * self.queue.size()
        while self.queue.size():
            self.children.push(self.queue.pop())
        frame.end = self.children.size()
        return 0

    def _extend(self) -> int:
        for i in range(self.permitted.size()):
            self._offer(self.permitted[i])
        return self._open_frame()
