"""A model's formulas, as diagrams."""

from __future__ import annotations

from collections.abc import Callable

from tms import Formula
from tms.models import Model
from tms.models.model import Equals, Same, Term

from .store import FALSE, TRUE, DiagramStore


class Translator:
    """`has` gives the diagram for a term's having the value at some place of its domain."""

    def __init__(self, store: DiagramStore, model: Model, has: Callable[[Term, int], int]) -> None:
        self._store, self._model, self.has = store, model, has
        self._known: dict[int, int] = {}  # by the identity of the formula

    def of(self, formula: Formula) -> int:
        if id(formula) not in self._known:
            self._known[id(formula)] = self._translated(formula)
        return self._known[id(formula)]

    def _translated(self, formula: Formula) -> int:
        store, subject, domain = self._store, formula.subject, self._model.domain
        if isinstance(subject, Equals):
            return self.has(subject.term, domain(subject.term).index(subject.value))
        if isinstance(subject, Same):
            places = {value: place for place, value in enumerate(domain(subject.right))}
            return store.any(
                store.both(self.has(subject.left, place), self.has(subject.right, places[value]))
                for place, value in enumerate(domain(subject.left))
                if value in places
            )
        parts = list(map(self.of, formula.operands))
        match formula.operator:
            case "not":
                return store.negation(parts[0])
            case "and":
                return store.all(parts)
            case "or":
                return store.any(parts)
            case "iff":
                return store.either(store.all(parts), store.negation(store.any(parts)))
        return self._at_most(subject if isinstance(subject, int) else 1, parts)

    def _at_most(self, bound: int, parts: list[int]) -> int:
        store = self._store
        if bound >= len(parts):
            return TRUE
        if 2 * bound > len(parts):  # then it is less work to count those that fail
            failing = list(map(store.negation, parts))
            return store.negation(self._at_most(len(parts) - bound - 1, failing))
        within = [TRUE] * (bound + 1)  # by n: that at most n of the parts so far hold
        for part in sorted(parts, key=store.level, reverse=True):
            fails, fewer = store.negation(part), [FALSE, *within]
            within = [
                store.either(store.both(part, fewer[n]), store.both(fails, within[n]))
                for n in range(bound + 1)
            ]
        return within[bound]
