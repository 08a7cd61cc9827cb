"""A SAT oracle: a private engine over numbers, for searches that add atoms and clauses."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from tms import TMS

from ..sat.budget import Budget
from ..sat.internal import probing_search
from ..sat.solver import CDCL


class Oracle:
    """Clauses come in *layers*. A layer leaves as a whole, with the lemmas that used it."""

    def __init__(self, is_in_order: bool = False) -> None:
        """`is_in_order` says that atoms will first appear along the signal flow."""
        self.engine = TMS()
        self.solver = CDCL(self.engine)
        self.search = probing_search(self.solver)
        if is_in_order:
            self.search.trust_order()
        self.search.expects_refutations = True
        self.fresh = count(2, 2)  # atoms; copying.py has the odd ones
        self._names = count()
        self._layers: dict[int, list[int]] = {}
        self._anchored: list[int] | None = None
        self.layer = self.new_layer()  # the one that takes clauses by default

    def new_layer(self) -> list[int]:
        """The names of its groups, which grow as clauses are added."""
        layer: list[int] = []
        self.add([], layer)
        self._layers[layer[0]] = layer
        return layer

    def drop(self, layer: list[int], **switch: Any) -> None:
        self.engine.switch(remove=self._layers.pop(layer[0]), **switch)

    def drop_all_but(self, kept: list[int]) -> None:
        """The assumptions go too."""
        self.engine.assume_exactly([])
        for layer in list(self._layers.values()):
            if layer is not kept:
                self.drop(layer)
        self.layer = kept

    def add(
        self, clauses: Iterable[Iterable[int]], layer: list[int] | None = None, **switch: Any
    ) -> int:
        """Returns the name of the group. More can be done in the same switch."""
        layer = self.layer if layer is None else layer
        if layer is not self._anchored:
            self.search.anchor(layer[0] if layer else None)
            self._anchored = layer if layer else None
        layer.append(name := next(self._names))
        self.engine.switch(add={name: clauses}, **switch)
        return name

    def add_apart(self, groups: Mapping[str, Iterable[Iterable[int]]], **switch: Any) -> None:
        """Each group is a layer of its own, under the name given."""
        self.search.anchor(None)
        self._anchored = None
        self.engine.switch(add=groups, **switch)

    def core(self, budget: Budget) -> list[int] | None:
        """Assumptions that cannot all hold, or None if there is a model."""
        return self.search.core(budget)

    def holding(self, literals: Iterable[int]) -> list[int]:
        """Those that are true in the model that `core` has just found."""
        return self.search.holding(literals)

    def unlabelled(self, literals: Iterable[int]) -> list[int]:
        return self.search.unlabelled(literals)
