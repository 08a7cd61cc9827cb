"""Takes the nodes of a native model apart, and reports a wrong one at its own line."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from typing import Any

from tms.errors import brief, did_you_mean
from tms.files import warn

from ..model import BOOLEAN, Domain, ModelError, file_of
from ..values import spell
from .documents import line_of

MOST_VALUES = 10_000  # of one variable
MOST_PARTS = 1_000_000  # values, transitions and formula nodes, once kinds are instantiated

_RANGE = re.compile(r"(-?\d{1,18}) *\.\. *(-?\d{1,18})")
_NO_RANGE = re.compile(r"[-+]?\d(\S*[^.\s])? *\.\. *[-+]?\w.*")
_LIKE_A_RANGE = re.compile(r"-?\d+ *(\.{2,}|-|:|to) *-?\d+")


def as_float(node: Any) -> float:
    """NaN for what is no number."""
    try:
        return float(node)
    except (TypeError, ValueError, OverflowError):
        return math.nan


class Shapes:
    """An `owner` is a nearby node, whose line is cited if the wrong one has none."""

    def __init__(self, file: str | None) -> None:
        self.file = file
        self.types: dict[str, Domain] = {"bool": BOOLEAN, "boolean": BOOLEAN}
        self._parts = 0

    def error(self, cause: str, *nodes: object) -> ModelError:
        return ModelError(cause, self.file, line_of(*nodes))

    def warn(self, cause: str, *nodes: object) -> None:
        warn(cause, file_of(line_of(*nodes), self.file), line_of(*nodes))

    def spend(self, parts: int, *nodes: object) -> None:
        self._parts += parts
        if self._parts > MOST_PARTS:
            raise self.error(f"a model is limited to {MOST_PARTS:,} parts", *nodes)

    def mapping(self, node: Any, what: str, owner: object = None) -> Mapping[Any, Any]:
        if node is not None and not isinstance(node, Mapping):
            raise self.error(f"{what} must be a mapping, not {brief(node)}", node, owner)
        return node or {}

    def fields(self, node: Any, what: str, keys: Collection[str], owner: object) -> dict[str, Any]:
        found = {}
        for key, value in self.mapping(node, what, owner).items():
            keyword = spell(key).lower()
            if keyword not in keys or keyword in found:
                raise self.error(f"{what} cannot have {brief(key)}{did_you_mean(key, keys)}", key)
            found[keyword] = value
        return found

    def several(self, node: Any) -> list[Any]:
        return [] if node is None else list(node) if isinstance(node, list | tuple) else [node]

    def name(self, node: Any, what: str, owner: object = None) -> str:
        if not isinstance(node, str | int | float) or node == "":
            raise self.error(f"{what} must be a name, not {brief(node)}", node, owner)
        return "".join(spell(node))

    def choice(self, node: Any, choices: Collection[str], what: str, owner: object = None) -> str:
        name = self.name(node, what, owner)
        if name not in choices:
            raise self.unknown(node, choices, what)
        return name

    def unknown(self, node: Any, choices: Collection[str], what: str) -> ModelError:
        name = self.name(node, what)
        return self.error(f"unknown {what} {brief(name)}{did_you_mean(name, choices)}", node)

    def amount(self, node: Any, what: str, owner: object, may_be_zero: bool = True) -> float:
        if not 0 <= (amount := as_float(node)) < math.inf or not (amount or may_be_zero):
            least = "from 0 up" if may_be_zero else "above 0"
            raise self.error(f"{what} must be a number {least}, not {brief(node)}", node, owner)
        return amount

    def probability(self, node: Any, owner: object) -> float:
        if not 0 <= as_float(node) <= 1:
            raise self.error(f"{brief(node)} is not a probability from 0 to 1", node, owner)
        return as_float(node)

    def domain(self, node: Any, key: object) -> Domain:
        """A type's name, a list of values, or a range such as `0..9`, alone or in brackets."""
        if isinstance(node, str) and (node in self.types or not _RANGE.fullmatch(node)):
            return self.types[self.choice(node, self.types, "type")]
        items = self.several(node)
        texts = [item for item in items if isinstance(item, str)]
        if len(items) == len(texts) == 1 and (bounds := _RANGE.fullmatch(texts[0])):
            return self.values(range(int(bounds[1]), int(bounds[2]) + 1), key)
        if len(items) == len(texts) == 1 and _NO_RANGE.fullmatch(texts[0]):
            cause = f"{brief(texts[0])} is no range: write its ends as whole numbers, as in [0..9]"
            raise self.error(cause, texts[0], key)
        others = [item for item in items if not spell(item).lstrip("-").isdigit()]
        for text in texts if len(others) == 1 else ():
            if _LIKE_A_RANGE.fullmatch(text) or (len(items) == 1 and re.search(r"[\s;|]", text)):
                cause = (
                    f"{brief(text)} is one value of {key}: write [a, b, c] or [0..9] for several"
                )
                self.warn(cause, text, key)
        return self.values(node, key)

    def values(self, node: Any, key: object) -> Domain:
        if not isinstance(node, list | tuple | range) or not 0 < len(node) <= MOST_VALUES:
            cause = f"{key} needs a type's name, or a list of 1 to {MOST_VALUES:,} values"
            raise self.error(cause, node, key)
        values: dict[str, None] = {}
        for value in node:
            if self.name(value, "a value", node) in values:
                raise self.error(f"{key} has the value {brief(value)} twice", value, node)
            values[self.name(value, "a value")] = None
        return tuple(values)
