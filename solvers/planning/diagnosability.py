"""Which single faults a plant's sensors can show, and which they can tell apart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations

import attrs

from tms.models import Model
from tms.models.model import require_usable

from ..arguments import require_count
from ..estimation.belief import NoStateError, State
from ..sat.budget import Budget
from .cones import Cone
from .inputs import Inputs
from .signatures import Modes, Signatures
from .structure import Structure

Fault = tuple[str, str]  # a component and its mode


@attrs.frozen
class Diagnosability:
    """A fault is *hidden* if health allows all its readings. A *group*'s faults allow the same.

    Those `_now` are for the state itself, and the others hold under any commands in the horizon.
    `sensors` has the unobserved variables, best first, each with how many of the lasting doubts it
    would settle: pairs in a group, and hidden faults.
    """

    hidden_now: list[Fault]
    groups_now: list[list[Fault]]
    hidden: list[Fault]
    groups: list[list[Fault]]
    sensors: list[tuple[str, int]]


def diagnosability(
    model: Model,
    state: State | Mapping[str, object] | None = None,
    *,
    horizon: int = 3,
    timeout: float | None = None,
) -> Diagnosability:
    """For each single fault in a state, by default the initial one, with one command a step."""
    require_usable(model)
    budget = Budget(timeout)
    study = _FaultStudy(
        model,
        Inputs(model).starts(state)[0].modes,
        require_count("horizon", horizon, 0),
        budget,
    )
    faults = study.faults()
    hidden_now = [fault for fault in faults if study.is_hidden(fault, 0)]
    hidden = [fault for fault in hidden_now if study.is_hidden(fault, horizon)]
    groups_now = study.partition(faults, 0)
    groups = [group for each in groups_now for group in study.partition(each, horizon)]
    doubts = [(None, fault) for fault in hidden]
    settled = Counter(
        name
        for pair in [*doubts, *(pair for group in groups for pair in combinations(group, 2))]
        for name in study.telling(*pair)
    )
    sensors = sorted(settled.items(), key=lambda item: (-item[1], item[0]))
    return Diagnosability(hidden_now, groups_now, hidden, groups, sensors)


class _FaultStudy:
    """None stands for health."""

    def __init__(
        self, model: Model, modes: Mapping[str, str], horizon: int, budget: Budget
    ) -> None:
        self._budget = budget
        self._model, self._modes, self._horizon = model, modes, horizon
        self._structure = structure = Structure(model, budget)
        self._sensors = {
            name: frozenset(structure.observables_on([component], budget))
            for component, name in budget.over(enumerate(model.components))
        }
        self._views: dict[frozenset[int], Signatures] = {}
        part = Cone(structure, [], budget)
        if not part.is_consistent(part.numbered(modes)):
            raise NoStateError("the state is inconsistent in itself")

    def faults(self) -> list[Fault]:
        """Those that the state leaves possible."""
        part = Cone(self._structure, [], self._budget)
        return [
            (name, mode)
            for name, component in self._budget.over(self._model.components.items())
            for mode, chance in component.faults.items()
            if chance
            and mode != (self._modes.get(name) or self._structure.initial(name))
            and part.is_consistent(part.numbered({**self._modes, name: mode}))
        ]

    def _view(self, sensors: frozenset[int]) -> Signatures:
        if sensors not in self._views:
            self._views[sensors] = Signatures(Cone(self._structure, sensors, self._budget))
        return self._views[sensors]

    def _sensors_of(self, *faults: Fault | None) -> frozenset[int]:
        return frozenset[int]().union(*(self._sensors[fault[0]] for fault in faults if fault))

    def _imitates(self, first: Fault | None, second: Fault, horizon: int, is_mutual: bool) -> bool:
        """Whether the first always allows the readings of the second.

        The sensors that they reach are not enough if others watch a source that is left open.
        """
        sensors, wider = None, self._sensors_of(first, second)
        while wider != sensors:
            view = self._view(sensors := wider)
            for a, b in self._runs(view, first, second, horizon):
                if not view.is_within(b, a) or (is_mutual and not view.is_within(a, b)):
                    return False
            wider = sensors.union(self._structure.observables_on(view.loose))
        return True

    def _runs(
        self, view: Signatures, first: Fault | None, second: Fault, horizon: int
    ) -> Iterator[tuple[Modes, Modes]]:
        """The pairs of different states that the same commands can lead to, nearest first."""
        a, b = (
            tuple(view.part.numbered({**self._modes, **dict([fault] if fault else [])}).values())
            for fault in (first, second)
        )
        pairs, seen = [(a, b)] * (a != b), {(a, b)}
        self._budget.check()
        yield from pairs
        for _ in range(horizon):
            earlier, pairs = pairs, []
            for a, b in earlier:
                self._budget.check()
                for c, d in zip(view.following(a), view.following(b), strict=True):
                    if c is not None and d is not None and c != d and (c, d) not in seen:
                        seen.add((c, d))
                        pairs.append((c, d))
                        yield c, d
            if not pairs:
                return

    def is_hidden(self, fault: Fault, horizon: int) -> bool:
        return self._imitates(None, fault, horizon, is_mutual=False)

    def partition(self, faults: list[Fault], horizon: int) -> list[list[Fault]]:
        """The groups of more than one."""
        groups: list[list[Fault]] = []
        for fault in faults:
            alike = (
                group
                for group in groups
                if self._imitates(group[0], fault, horizon, is_mutual=True)
            )
            if (group := next(alike, None)) is None:
                groups.append([fault])
            else:
                group.append(fault)
        return [group for group in groups if group[1:]]

    def telling(self, first: Fault | None, second: Fault) -> set[str]:
        """The unobserved variables to which the two can be made to give different values."""
        view, found = self._view(self._sensors_of(first, second)), set()
        for a, b in self._runs(view, first, second, self._horizon):
            other = view.labels(b)
            found |= {v for v, _ in view.labels(a).items() - other.items() if v in other}
        hidden = enumerate(self._model.variables, len(self._structure.names))
        return {name for variable, name in hidden if variable in found}
