"""Users' goals, states and costs, checked and in the model's terms."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Mapping
from typing import Any, NamedTuple

from tms import Formula, UsageError, all_of
from tms.errors import brief
from tms.models import Model, ModelError, ReadingError
from tms.models.behaviour import Local
from tms.models.model import Equals, Term, observable_terms, proposition
from tms.models.readers.binding import Binder, Scope
from tms.models.readers.shapes import Shapes
from tms.models.values import as_mapping, checked_name, checked_value, checked_values

from ..arguments import as_number
from ..estimation.belief import Belief, State
from ..estimation.migration.version2 import age_of


class Start(NamedTuple):
    modes: Mapping[str, str]  # where they may differ from the initial ones
    probability: float
    ages: Mapping[str, int]  # in those modes, where they may not be 0

    def but(self, model: Model, states: Mapping[str, Local]) -> Start:
        """With these local states instead."""
        modes = {name: tuple(model.components[name].modes)[s[0]] for name, s in states.items()}
        ages = {name: age for name, (_, age) in states.items()}
        return Start(ChainMap(modes, self.modes), self.probability, ChainMap(ages, self.ages))  # type: ignore[arg-type]


class Inputs:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._domains = observable_terms(model)
        self._modes = {name: tuple(part.modes) for name, part in model.components.items()}
        self._scope = Scope(
            terms={name: Term(name, name not in model.domains) for name in self._domains}
        )
        self._by_term = {term: self._domains[name] for name, term in self._scope.terms.items()}

    def formula(self, given: Any) -> Formula:
        """From a text, a mapping of variables to values, or None."""
        if not isinstance(given, str):
            values = checked_values(given, self._domains, "variable", may_miss=False)
            return all_of(
                *[proposition(Equals(self._scope.terms[n], v)) for n, v in values.items()]
            )
        binder = Binder(Shapes(None))
        binder.domains = self._by_term
        try:
            return binder.formula(given, self._scope, None)
        except ModelError as error:
            raise ReadingError(error.cause) from None

    def starts(self, given: Any) -> list[Start]:
        if not isinstance(given, list) or not all(isinstance(each, State) for each in given):
            return [
                Start(self._checked(given.modes if isinstance(given, State) else given), 1.0, {})
            ]
        if not (total := math.fsum(state.probability for state in given)) > 0:
            raise UsageError("the belief holds no state")
        clocks = (
            given.clocks if isinstance(given, Belief) and len(given.clocks) == len(given) else ()
        )
        return [
            Start(modes, state.probability / total, self._ages(modes, clocks[i] if clocks else {}))
            for i, state in enumerate(given)
            for modes in [self._checked(state.modes)]
        ]

    def _ages(self, modes: Mapping[str, str], clocks: Mapping[str, Any]) -> Mapping[str, int]:
        """A belief from commit 559b93b has the digits of countdowns instead."""
        if clocks.keys() <= self._modes.keys():
            return clocks
        return {name: age_of(self._model, name, mode, clocks) for name, mode in modes.items()}

    def _checked(self, modes: Any) -> dict[str, str]:
        return checked_values(modes, self._modes, "component", may_miss=False)

    def costs(self, given: Any) -> dict[tuple[str, str | None], float]:
        """By command and value, or None for all its values."""
        commands, costs = self._model.commands, {}
        for key, cost in as_mapping(given, "command").items():
            name = checked_name(key, commands, "command")
            for value, each in cost.items() if isinstance(cost, Mapping) else [(None, cost)]:
                if not 0 <= as_number(each) < math.inf:
                    raise UsageError(f"a cost is a number from 0 up, not {brief(each)}")
                costs[name, checked_value(name, value, commands[name])] = as_number(each)
        return costs
