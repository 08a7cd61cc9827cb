"""Turns the cells of a row into samples: numbers, and values under the model's own names."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from tms.errors import brief
from tms.kernel.scanner import take_numbers

from ..model import BOOLEAN, Domain, ReadingError
from ..readers.shapes import as_float
from ..values import checked_value, is_missing, is_status, spell

_MARKS = (
    ".,' \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"  # the decimal one, and those of thousands
)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{_MARKS.replace(mark, '')}]\d{{3}})+([{mark}]\d*)?")
    for mark in ".,"
}
_COMMA_DECIMAL = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_MOST_TITLES = 100_000  # that are remembered as none of the model's


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The one that these cells show. `1,234` and `1.234` show none, since they may be thousands."""
    marks = set()
    for cell in cells:
        found = isinstance(cell, str) and re.fullmatch(r"[-+\d.,' ]*([.,])\d+", cell)
        if found and not _GROUPED["." if found[1] == "," else ","].fullmatch(cell):
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else None


class CellReader:
    """`columns` are the model's. Those in `missing` are no sample, like the usual status words.

    `meaning` gives the column of a title. Without it, only the column's own name will do.
    """

    def __init__(
        self,
        columns: Mapping[str, Domain | None],
        missing: Collection[str],
        meaning: Callable[[str], str | None] | None = None,
    ) -> None:
        self._columns = columns
        self._meaning = meaning or {name: name for name in columns}.get
        self._missing = {each.casefold() for each in missing}
        self._sentinels = set(map(as_float, missing))
        self._names: dict[Any, str | None] = {}  # by title
        self._plain: dict[Any, str] = {}  # the same, of those whose cells `float` reads rightly
        self._marks: dict[Any, str | None] = {}
        self.has_commas = False  # as decimal marks, since they do not separate the cells
        self.mark: str | None = None  # the decimal mark of the whole log, if it shows one

    def name(self, title: Any, name: str | None, mark: str | None = None) -> None:
        """Say which column a title stands for, and what its decimal mark is."""
        if len(self._names) < _MOST_TITLES or name:
            self._names[title], self._marks[title] = name, mark or self.mark
        if name and self._columns[name] is None and not self._missing and self._marks[title] != ",":
            self._plain[title] = name

    def read(self, row: Mapping[Any, Any]) -> tuple[dict[str, Any], list[str]]:
        """The samples, and what is wrong with each bad cell."""
        samples: dict[str, Any] = {}
        plain, names, causes = self._plain, self._names, []
        for title, cell in take_numbers(row, plain, samples):
            if (name := plain.get(title)) is not None:
                try:
                    number = float(cell)
                except (TypeError, ValueError, OverflowError):
                    number = math.nan
                if number - number == 0:
                    samples[name] = number
                    continue
            elif title not in names:
                self.name(title, self._meaning(spell(title)))
            if (name := names.get(title)) is not None:
                try:
                    if (sample := self._sample(name, cell, self._marks[title])) is not None:
                        samples[name] = sample
                except ReadingError as error:
                    causes.append(str(error))
        return samples, causes

    def _sample(self, name: str, cell: Any, mark: str | None) -> float | str | None:
        domain = self._columns[name]
        if self._missing and spell(cell).strip().casefold() in self._missing:
            return None
        if domain is not None:
            if type(cell) is str and cell in domain:
                return cell
            return None if is_status(cell, domain) else checked_value(name, cell, domain)
        number = self._number(cell, mark) if isinstance(cell, str) else as_float(cell)
        if math.isfinite(number):
            return None if number in self._sentinels else number
        if is_missing(cell) or is_status(cell, None):
            return None
        try:
            return float(checked_value(name, cell, BOOLEAN) == "true")
        except ReadingError:
            is_word = isinstance(cell, str) and not re.search(r"\d", cell)
            hint = " (the model's log: {missing: [...]} lists words for no sample)" * is_word
            raise ReadingError(f"{name} takes a finite number, not {brief(cell)}{hint}") from None

    def _number(self, text: str, mark: str | None) -> float:
        """`1,234` is read only if the delimiter or other cells show what its comma is."""
        text = text.strip().replace("\N{MINUS SIGN}", "-")
        marks = [mark] if mark else [",", "."] if len(set(text) & set(_MARKS)) > 1 else []
        for each in marks:
            if _GROUPED[each].fullmatch(text):
                return float(re.sub(rf"[^-\d{each}]", "", text).replace(",", "."))
        if _COMMA_DECIMAL.fullmatch(text) and (
            self.has_commas or not _GROUPED["."].fullmatch(text)
        ):
            text = text.replace(",", ".")
        return as_float(text)
