"""The look that all figures share."""

from pathlib import Path
from typing import Any, Dict, List, Sequence, Tuple

import matplotlib
from matplotlib.figure import Figure

from results import ROUND_OFF_FLOOR, Rows

# Okabe and Ito's colours. Each method also has its own dashes and marker.
STYLES = {
    "rk": {"label": "RK", "color": "#D55E00", "linestyle": "--", "marker": "s"},
    "r-rk": {"label": "R-RK", "color": "#009E73", "linestyle": "-.", "marker": "^"},
    "idt-rk": {"label": "IDT-RK", "color": "#CC79A7", "linestyle": ":", "marker": "D"},
    "rf-rk": {"label": "RF-RK", "color": "#0072B2", "linestyle": "-", "marker": "o"},
}
PAPER_METHODS = list(STYLES)
STYLES.update({
    "unguarded": {**STYLES["idt-rk"], "label": "RF-RK, the paper's formula"},
    "plain": {**STYLES["rk"], "label": "plain ARKStep"},
    "relaxation": {**STYLES["r-rk"], "label": "ARKODE's relaxation"},
    "step-hook": {**STYLES["rf-rk"], "label": "step hook"},
    "projection": {**STYLES["r-rk"], "label": "projection alone"},
    "energy": {**STYLES["r-rk"], "label": "energy alone"},
    "enstrophy": {**STYLES["idt-rk"], "label": "enstrophy alone"},
})
SMALLEST_SHOWN = 1e-17

matplotlib.rcParams.update({"font.size": 10, "axes.titlesize": 10, "axes.grid": True,
                            "grid.color": "0.9", "lines.markersize": 4, "lines.linewidth": 1.3})


def panels(title: str, titles: Sequence[str], width: float = 3.0,
           rows: int = 1) -> Tuple[Any, List[Any]]:
    columns = len(titles) // rows
    figure = Figure(figsize=(max(width * columns, 6.0), 0.8 + 2.8 * rows), layout="constrained")
    figure.suptitle(title)
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel, name in zip(axes, titles):
        panel.set_title(name)
    return figure, axes


def save(figure: Any, path: Path) -> None:
    """Saves with one legend, beside the panels, where it hides nothing."""
    entries: Dict[str, Any] = {}
    for panel in figure.axes:
        handles, labels = panel.get_legend_handles_labels()
        entries.update(zip(labels, handles))
    figure.legend(entries.values(), entries.keys(), loc="center left", bbox_to_anchor=(1, 0.5),
                  frameon=False)
    figure.savefig(path, dpi=80, bbox_inches="tight")
    print(f"Wrote {path}")


def curve(panel: Any, x: Sequence[float], y: Sequence[float], method: str, **style: Any) -> None:
    panel.plot(x, y, **{**STYLES[method], "marker": "", **style})


def sizes(values: Sequence[float]) -> List[float]:
    """For a logarithmic axis."""
    return [max(abs(value), SMALLEST_SHOWN) for value in values]


def drift_panel(panel: Any, rows: Rows, quantity: str, methods: Sequence[str], label: str) -> None:
    for method in methods:
        history = rows.where(study="history", method=method)
        curve(panel, history.column("t")[1:], sizes(history.column(quantity)[1:]), method)
    panel.set(xlabel="time t", ylabel=label, yscale="log")


def convergence_panel(panel: Any, rows: Rows, methods: Sequence[str],
                      slopes: Sequence[int]) -> None:
    """The errors, with a guide for the last slope under them and for any other above."""
    curves = []
    for method in methods:
        runs = rows.where(study="convergence", method=method)
        steps, errors = runs.column("h"), sizes(runs.column("error"))
        panel.plot(steps, errors, fillstyle="none", **STYLES[method])
        curves.append(errors)
    for slope in slopes:
        below = slope == slopes[-1]
        nearest = [min(errors) if below else max(errors) for errors in zip(*curves)]
        edge = [(h, error) for h, error in zip(steps, nearest) if error > ROUND_OFF_FLOOR / 10]
        levels = [error / h ** slope for h, error in edge]
        level = min(levels) / 4 if below else max(levels) * 4
        ends = [edge[0][0], edge[-1][0]]
        panel.plot(ends, [level * h ** slope for h in ends], color="0.45", linewidth=0.8,
                   label="slope guide")
        middle = (ends[0] * ends[1]) ** 0.5
        panel.annotate(f"$h^{slope}$", (middle, level * middle ** slope), color="0.25",
                       xytext=(4, -11) if below else (-15, 4), textcoords="offset points")
    panel.set(xlabel="step size h", ylabel="largest error", xscale="log", yscale="log")
    panel.tick_params(which="minor", labelbottom=False)
