"""Supports, and the proofs made of them, as plain data."""

from __future__ import annotations

from collections.abc import Hashable

import attrs

from tms.literals import Literal, negate


@attrs.frozen
class Support:
    """Why one label holds. `clause` and `group` are None for an assumption."""

    literal: Literal
    clause: tuple[Literal, ...] | None
    group: Hashable
    number: int

    @property
    def antecedents(self) -> tuple[Literal, ...]:
        """The labels that make the rest of the clause false."""
        others = (negate(other) for other in self.clause or () if other != self.literal)
        return tuple(dict.fromkeys(others))


@attrs.frozen(repr=False)
class Derivation:
    """The content of an `Explanation`, which says what each field means."""

    steps: tuple[Support, ...]
    groups: frozenset[Hashable]
    assumptions: frozenset[Literal]
    literal: Literal | None = None
    violated: tuple[Literal, ...] | None = None
    violated_group: Hashable = None
    denied: Literal | None = None
    _wording: dict[Literal, str] = attrs.field(factory=dict, eq=False)

    @property
    def culprits(self) -> tuple[Literal, ...]:
        """The labels that conflict, in a contradiction."""
        clause = (self.denied,) if self.denied is not None else self.violated or ()
        return tuple(dict.fromkeys(map(negate, clause)))

    @property
    def violator(self) -> str:
        """What the culprits violate, in words."""
        if self.denied is None:
            return str(self.violated_group)
        return f"{self.describe(self.denied)} is assumed"

    def role(self, assumption: Literal) -> str:
        """What the renderings call an assumption."""
        return "assumed"

    def describe(self, literal: Literal) -> str:
        """A literal in the words that the renderings use."""
        return self._wording.get(literal) or str(literal)
