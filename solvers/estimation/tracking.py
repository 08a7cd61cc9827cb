"""The estimator as a monitor drives it: in steps that take no time, and table by table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import attrs

from tms.models.timing import PAUSE

from .belief import State
from .estimator import Estimator
from .findings import Finding, finding
from .tables.routes import faults_of

Group = tuple[str, ...]  # components whose doubts are kept together


class Hypothesis(NamedTuple):
    """Modes for a group. `cost` is that of the likeliest way in, which age alone never lowers."""

    cost: int
    probability: float
    modes: dict[str, str]


class Tracker(Estimator):
    def advance(
        self, commands: Mapping[str, str], changes: Mapping[str, str | None], is_tick: bool
    ) -> None:
        """As `update`, but clocks stand still unless it is a tick."""
        issued, pause = (
            self._commands(commands, False) or {},
            self._filter.numbering.term_of.get(PAUSE),
        )
        if pause is not None and not is_tick:
            issued[pause] = 1
        self._take(self._filter.advance, issued, self._reading_names.numbered(dict(changes)))

    def retake(self, readings: Mapping[str, str]) -> None:
        """As `observe`, without working out the belief."""
        self._take(self._filter.redo, self._readings(dict(readings)))

    @property
    def is_resting(self) -> bool:
        """Whether the last step left nothing to do but to age."""
        return not self._filter.product.awake

    def skip(self, steps: int) -> None:
        """Resting tables age by so many steps at no cost. An ordinary step must follow."""
        status = self._filter.status
        self._filter.status = attrs.evolve(status, step=status.step + steps)

    def group_of(self, component: str) -> Group:
        numbering = self._filter.numbering
        members = self._filter.product.owner[
            numbering.component_of[component]
        ].rows.shape.components
        return tuple([numbering.components[i] for i in members if i < len(self.model.components)])

    def touched(self) -> set[Group]:
        """Those that the last step did more than age."""
        names, count = self._filter.numbering.components, len(self.model.components)
        members = [i for table in self._filter.last.tables for i in table.rows.shape.components]
        owner = self._filter.product.owner
        leaders = {owner[i].id: i for i in members if i < count}
        return {self.group_of(names[i]) for i in leaders.values()}

    def hypotheses(self, group: Group, most: int) -> tuple[list[Hypothesis], set[tuple[str, str]]]:
        """The cheapest, in order, and the faults on the way into the first."""
        numbering = self._filter.numbering
        table = self._filter.product.owner[numbering.component_of[group[0]]]
        rows = table.at(self._filter.status.step)
        listed = sorted(map(rows.row, range(len(rows))), key=lambda row: (row[2], -row[1]))
        total = sum([row[1] for row in listed])
        found = [
            Hypothesis(cost, weight / total, self._own(map(numbering.named, rows.shape.modes(key))))
            for key, weight, cost, _ in listed[:most]
        ]
        return found, {numbering.named(mode) for _, mode in faults_of(listed[0][3])}

    def expected(self) -> dict[str, str]:
        """The likeliest modes before this step's readings, of the components that it concerned."""
        return self._own(map(self._filter.numbering.named, self._filter.status.expected))

    def surprise(self, readings: Mapping[str, str], before: State) -> Finding | None:
        """As `why_not()`, or else why the faults are needed that the state `before` lacked.

        The readings are the current ones, with the latest changes last.
        """
        best = self.belief[0]
        why = self.finding(best.modes | self.expected(), readings)
        new = {fault[1:] for fault in best.faults} - {fault[1:] for fault in before.faults}
        if why is None and new:
            return self.finding(
                best.modes | {name: before.modes[name] for name, _ in new}, readings
            )
        return why

    def finding(self, modes: Mapping[str, str], readings: Mapping[str, str]) -> Finding | None:
        return finding(self._plant, modes, readings)
