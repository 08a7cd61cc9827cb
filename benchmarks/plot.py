"""The ratios of the switching benchmark as one chart."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.report import figure


def draw_ratios(ratios: Mapping[str, Mapping[str, float]], path: Path) -> None:
    rows = [f"{kind}: {name}" for kind in ratios for name in ratios[kind]]
    chart = Figure(figsize=(8, 1 + 0.21 * len(rows)), layout="constrained")
    axes = chart.subplots()
    for kind, values in ratios.items():
        lengths = [ratio - 1 for ratio in values.values()]
        bars = axes.barh([f"{kind}: {name}" for name in values], lengths, left=1)
        axes.bar_label(bars, map(figure, values.values()), padding=2, fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="fastest peer's time over ours", ylim=(len(rows) - 0.4, -0.6))
    axes.set_xlim(0.4, 3 * max(ratio for values in ratios.values() for ratio in values.values()))
    axes.tick_params(labelsize=8)
    chart.savefig(path, dpi=90)
    print(f"\nThe plot is in {path}.")
