"""Tables, printed as Markdown and on request written into the page that shows them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple, TypeVar

DOCS = Path(__file__).parents[1] / "docs"
_T = TypeVar("_T")


class DisagreementError(Exception):
    """A peer gave another answer, so no timing counts."""


def agree(ours: object, theirs: object, where: str) -> None:
    if ours != theirs:
        raise DisagreementError(where)


def timed(call: Callable[[], _T]) -> tuple[float, _T]:
    start = perf_counter()
    result = call()
    return perf_counter() - start, result


class Race(NamedTuple):
    """Medians over runs in which the two sides took turns."""

    ours: float
    theirs: float
    ratio: float  # theirs over ours, within a run
    spread: str  # the least and the greatest such ratio

    def cells(self, unit: float) -> list[object]:
        return [unit * self.ours, unit * self.theirs, self.ratio, self.spread]


def race(ours: Callable[[int], float], theirs: Callable[[int], float], runs: int) -> Race:
    """Each side is given the number of the run, as a seed, and returns its seconds."""
    return summary([(ours(run), theirs(run)) for run in range(runs)])


def summary(times: Sequence[tuple[float, float]]) -> Race:
    ratios = [peer / own for own, peer in times]
    spread = f"{figure(min(ratios))} to {figure(max(ratios))}"
    return Race(*map(median, zip(*times, strict=True)), median(ratios), spread)


def timing(call: Callable[..., object], *arguments: object) -> Callable[[int], float]:
    """A side of a race that makes the same call in every run."""
    return lambda _: timed(lambda: call(*arguments))[0]


def figure(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 99.5 else f"{value:#.3g}".rstrip(".")
    return f"{value:,}" if isinstance(value, int) else "–" if value is None else str(value)  # noqa: RUF001


@dataclass
class Table:
    name: str
    columns: Sequence[str]
    rows: list[list[object]] = field(default_factory=list)
    draw: Callable[[Path], None] | None = None  # a plot, into a folder

    def add(self, *cells: object) -> None:
        """Rows are printed as they come, since a run takes minutes."""
        self.rows.append(list(cells))
        lines = self.markdown().splitlines()
        print(
            *([f"\n{self.name}", *lines] if len(self.rows) == 1 else lines[-1:]),
            sep="\n",
            flush=True,
        )

    def markdown(self, columns: Sequence[str] | None = None) -> str:
        """With only these columns, if given."""
        places = [place for place, name in enumerate(self.columns) if name in (columns or ())]
        rule = ["---" if isinstance(cell, str) else "---:" for cell in self.rows[0]]
        lines = [self.columns, rule, *([figure(cell) for cell in row] for row in self.rows)]
        kept = [[line[place] for place in places] or line for line in lines]
        return "".join(f"| {' | '.join(line)} |\n" for line in kept)

    def publish(self) -> None:
        """Replace the table between `<!-- name -->` and `<!-- end -->`, keeping its columns."""
        slot = re.compile(rf"(?<=<!-- {self.name} -->\n)\| (.*?) \|\n.*?(?=<!-- end)", re.DOTALL)
        for page in DOCS.glob("*.md"):
            if self.rows and slot.search(text := page.read_text()):
                page.write_text(slot.sub(lambda m: self.markdown(m[1].split(" | ")), text))
