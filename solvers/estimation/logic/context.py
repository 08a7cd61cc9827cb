"""The clauses of a `Numbering` in flat arrays, and the state and readings that are in question.

A question about a reading sees only the terms declared before it: those below its *horizon*.
"""

from __future__ import annotations

from typing import Any

import cython

from .numbering import NO_TERM, QUESTION

if not cython.compiled:
    from tms.kernel.native import FALSE, TRUE, UNKNOWN, Vector


class Context:
    # A clause is its numbers of conditions and of literals, and then those. 0 is no clause.
    words: Vector[int]
    starts: Vector[int]  # by literal: where its part of `threatened` starts
    threatened: Vector[int]  # the clauses that hold a literal's negation, nearest a source first
    subject: Vector[int]  # by condition: its component
    offset: Vector[int]  # by condition: plus a mode, the place in `truths`
    truths: Vector[int]
    first: Vector[int]  # by component: its first mode
    owner: Vector[int]  # by mode: its component
    term: Vector[int]  # by atom: its term; for any other, one beyond every horizon
    stands_for: Vector[int]  # by atom of a term: the value
    is_question: Vector[int]  # by atom

    mode_of: Vector[int]  # by component
    is_current: Vector[int]  # by mode
    given: Vector[int]  # by term: its value, or -1 if it is not read
    version: int  # changes with `given`

    def __init__(self, numbering: Any) -> None:
        for mode in numbering.first:
            self.first.try_push(mode)
        for component in numbering.owner:
            self.owner.try_push(component)
        self.is_current.try_pad(self.owner.size())
        for component in range(len(numbering.components)):
            self.mode_of.try_push(self.first[component])
            self.is_current[self.first[component]] = True
        for term in range(len(numbering.terms)):
            self.given.try_push(0 if term < numbering.command_count else -1)
        self.version = 1
        for term, value in numbering.atoms:
            self.term.try_push(self.given.size() if term in (NO_TERM, QUESTION) else term)
            self.stands_for.try_push(value)
            self.is_question.try_push(term == QUESTION)
        for component, mask in numbering.conditions:
            self.subject.try_push(component)
            self.offset.try_push(self.truths.size() - self.first[component])
            for place in range(len(numbering.modes_of(component))):
                self.truths.try_push(mask >> place & 1)
        self._index(numbering.clauses)

    def _index(self, clauses: list[tuple[tuple[int, ...], tuple[int, ...]]]) -> int:
        threatened: list[list[int]] = [[] for _ in range(2 * self.term.size())]
        self.words.try_push(0)
        for conditions, literals in clauses:
            for literal in literals:
                threatened[literal ^ 1].append(self.words.size())
            for word in [len(conditions), len(literals), *conditions, *literals]:
                self.words.try_push(word)
        for listed in threatened:
            self.starts.try_push(self.threatened.size())
            for clause in listed:
                self.threatened.try_push(clause)
        self.starts.try_push(self.threatened.size())
        return 0

    def enter(self, mode: int) -> int:
        """Put a component in this mode, and return the one that it was in."""
        left = self.mode_of[self.owner[mode]]
        self.is_current[left] = False
        self.is_current[mode] = True
        self.mode_of[self.owner[mode]] = mode
        return left

    def mode(self, component: int) -> int:
        return self.mode_of[component]

    def give(self, term: int, value: int) -> None:
        self.given[term] = value
        self.version += 1

    def value(self, term: int) -> int:
        return self.given[term]

    def holds(self, condition: int, mode: int) -> bool:
        return self.truths[self.offset[condition] + mode] != 0

    def truth(self, literal: int, horizon: int) -> int:
        atom = literal >> 1
        if self.term[atom] < horizon and self.given[self.term[atom]] >= 0:
            is_true = self.given[self.term[atom]] == self.stands_for[atom]
            return TRUE if is_true != literal & 1 else FALSE
        if self.is_question[atom]:
            return TRUE if literal & 1 else FALSE
        return UNKNOWN
