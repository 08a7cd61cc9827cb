"""The belief over time as a chart: a row for each mode that is ever likely and not always so."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import Any

from tms import UsageError
from tms.models import Model, Step
from tms.solvers import Belief
from tms.text import printable

_NOTABLE = 0.05
_MOST_ROWS = 60


def new_figure(path: Path) -> Any:
    """Refuses at once what could not be saved at the end."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise UsageError("--plot needs matplotlib: install itms with its 'plot' extra") from None
    figure = Figure(layout="constrained")
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise UsageError(f"{path}: --plot takes a name that ends in .png, .svg or .pdf")
    return figure


class BeliefPlot:
    def __init__(self, model: Model, path: Path) -> None:
        self._figure = new_figure(path)
        self._model = model
        self._path = path
        self._steps: list[str] = []
        self._axis = "step"
        self._rows: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)

    def add(self, belief: Belief, step: Step) -> None:
        for name, modes in belief.marginals().items():
            for mode, probability in modes.items():
                self._rows[name, mode][len(self._steps)] = probability
        self._steps.append(step.time or str(belief.step))
        self._axis = "time" if step.time else "step"

    def save(self) -> None:
        model = self._model
        columns = range(len(self._steps))
        rows = {key: [row.get(i, 0) for i in columns] for key, row in sorted(self._rows.items())}
        varying = [key for key, row in rows.items() if max(row) - min(row) > _NOTABLE]
        shown = sorted(sorted(varying or rows, key=lambda key: -max(rows[key]))[:_MOST_ROWS])
        self._figure.set_size_inches(10, 1.5 + 0.24 * len(shown))
        axes = self._figure.subplots()
        cells = [rows[key] for key in shown] or [[0.0]]
        image = axes.imshow(cells, cmap="Blues", vmin=0, vmax=1, aspect="auto")
        labels = [printable(f"{name} = {mode}") for name, mode in shown]
        axes.set_yticks(range(len(shown)), labels, parse_math=False)
        for label, (name, mode) in zip(axes.get_yticklabels(), shown, strict=True):
            label.set_color("firebrick" if mode in model.components[name].faults else "black")
        ticks = columns[:: max(1, len(columns) // 15)]
        axes.set_xticks(ticks, [printable(self._steps[i]) for i in ticks], parse_math=False)
        axes.tick_params("x", labelrotation=30 * any(len(each) > 7 for each in self._steps))
        axes.set_xlabel(self._axis)
        axes.set_title(printable(model.name), parse_math=False)
        self._figure.colorbar(image, label="probability")
        self._figure.savefig(self._path)
