"""One component of a native model: its modes, and the ways between them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from tms import Formula, all_of, any_of
from tms.errors import brief

from ..model import BOOLEAN, Component, Equals, Fallback, Term, Transition, proposition
from ..values import match_value
from .binding import Binder, Scope
from .documents import line_of
from .shapes import Shapes

_MOST_STEPS = 1_000_000  # that a timed transition may wait
_FAULT_KEYS = ("description", "probability", "mtbf", "from", "when", "intermittent")


class BehaviourReader:
    """Reads a body. `period` is the seconds that a step stands for."""

    def __init__(
        self, name: str, scope: Scope, shapes: Shapes, binder: Binder, period: float
    ) -> None:
        self.conditions: dict[str, Formula] = {}  # by fault, once the component has been read
        self._name, self._scope, self._period = name, scope, period
        self._shapes, self._binder = shapes, binder
        self._modes: dict[str, Formula] = {}

    def component(self, body: dict[str, Any], key: object) -> Component:
        shapes = self._shapes
        for mode, node in body["modes"].items():
            self._modes[shapes.name(mode, "a mode")] = self._binder.formula(node, self._scope, mode)
        given = shapes.mapping(body.get("faults"), "faults", key)
        faulty = set(map(self._mode, given))
        healthy = [mode for mode in self._modes if mode not in faulty]
        faults = {
            self._mode(mode): self._fault(mode, node, healthy) for mode, node in given.items()
        }
        initial = body.get("initial")
        if isinstance(initial, Mapping):
            start = {self._mode(mode): shapes.probability(p, mode) for mode, p in initial.items()}
            if abs(sum(start.values()) - 1) > 1e-6:
                raise shapes.error("the initial probabilities must add up to 1", initial, key)
        elif initial is None:
            start = {[*healthy, *self._modes][0]: 1.0}
        else:
            start = {self._mode(initial, key): 1.0}
        listed = shapes.several(body.get("transitions"))
        moves = [move for node in listed for move in self._transitions(node, key)]
        moves.sort(key=lambda move: isinstance(move, Fallback))
        return Component(self._modes, start, faults, tuple(moves), line_of(key))

    def _mode(self, node: Any, owner: object = None) -> str:
        return self._shapes.choice(node, self._modes, "mode", owner)

    def _sources(self, node: Any, owner: object) -> list[str]:
        sources = self._modes if node == "*" else self._shapes.several(node) or [None]
        self._shapes.spend(len(sources), owner)
        return [self._mode(source, owner) for source in sources]

    def _transitions(self, node: Any, owner: object) -> list[Transition]:
        shapes = self._shapes
        entry = shapes.fields(node, "a transition", ("from", "to", "when", "after"), owner)
        if "from" not in entry or "to" not in entry:
            raise shapes.error("a transition needs 'from' and 'to'", node, owner)
        target = self._mode(entry["to"], node)
        guard = self._binder.formula(entry.get("when"), self._scope, node)
        sources = self._sources(entry["from"], node)
        if not (after := shapes.amount(entry.get("after", 0), "after", node)):
            return [Transition(source, target, guard, line_of(node)) for source in sources]
        if after > _MOST_STEPS * self._period:
            cause = f"after is limited to {_MOST_STEPS:,} steps: give the model a longer period"
            raise shapes.error(cause, node, owner)
        shapes.spend(500 * len(sources), node)  # for the clocks
        return [Fallback(source, target, guard, line_of(node), after) for source in sources]

    def _fault(self, key: Any, node: Any, healthy: list[str]) -> float:
        """Gives its probability in one step."""
        shapes, mode = self._shapes, self._mode(key)
        if not isinstance(node, Mapping):
            return shapes.probability(node, key)
        entry = shapes.fields(node, f"the fault {mode}", _FAULT_KEYS, key)
        if ("mtbf" in entry) == ("probability" in entry):
            raise shapes.error(f"the fault {mode} needs either mtbf or probability", key)
        parts = [self._binder.formula(entry["when"], self._scope, key)] if "when" in entry else []
        if "from" in entry:
            healthy = self._sources(entry["from"], key)
            term = Term(self._name, True)
            parts.append(any_of(*[proposition(Equals(term, source)) for source in healthy]))
        if parts:
            self.conditions[mode] = all_of(*parts)
        if (flag := match_value(entry.get("intermittent", False), BOOLEAN)) is None:
            cause = f"intermittent is true or false, not {brief(entry['intermittent'])}"
            raise shapes.error(cause, entry["intermittent"], key)
        if flag == "true":
            shapes.spend(len(healthy), key)
            self._modes[mode] = any_of(self._modes[mode], *[self._modes[each] for each in healthy])
        if "probability" in entry:
            chance = shapes.probability(entry["probability"], key)
        else:
            mtbf = shapes.amount(entry["mtbf"], "mtbf", key, may_be_zero=False)
            chance = -math.expm1(-self._period / mtbf)
        if parts and chance == 1:
            raise shapes.error(f"the fault {mode} is certain: make it a transition", key)
        return chance
