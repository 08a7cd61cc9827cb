"""One entry of a scenario."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import attrs


@attrs.frozen
class Step:
    """Commands, and the readings after them. `Estimator.run` takes a sequence of these.

    The flags serve Livingstone scripts. A step that does not `advance` only replaces the current
    readings; one that will `hold` takes no nominal transition; and the belief is of interest
    after those that `report`. `time` is the file's own, to be shown to people.
    """

    commands: Mapping[str, str] = attrs.field(factory=dict)
    observations: Mapping[str, str] = attrs.field(factory=dict)
    advance: bool = attrs.field(default=True, kw_only=True)
    hold: bool = attrs.field(default=False, kw_only=True)
    report: bool = attrs.field(default=True, kw_only=True)
    line: int | None = attrs.field(default=None, kw_only=True, eq=False)
    time: str | None = attrs.field(default=None, kw_only=True, eq=False, repr=False)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> None:
            if name != "time":  # which a pickle from the first release lacks
                raise AttributeError(f"a step has no attribute {name!r}")
