"""Draws u at the breather's centre, and its error, from files that breather wrote."""

import argparse
import csv
from pathlib import Path
from typing import List

from matplotlib.figure import Figure

LAST_TIME_SHOWN = 20
WINDOW = 10  # over a period, so that the error's oscillation does not show


def read(path: Path) -> List[List[float]]:
    """The columns t, u and the exact u."""
    with path.open(encoding="utf-8") as file:
        return [list(map(float, column)) for column in zip(*csv.reader(file))]


def draw(files: List[Path]) -> Figure:
    figure = Figure(figsize=(9, 3.2), constrained_layout=True)
    centre, errors = figure.subplots(1, 2)
    for path in files:
        t, u, exact = read(path)
        centre.plot(t, u, label=path.stem)
        count = max(1, round(WINDOW * len(t) / t[-1]))
        error = [abs(a - b) for a, b in zip(u, exact)]
        ends = range(count, len(t) + 1, count)
        errors.semilogy([t[i - 1] for i in ends], [max(error[i - count:i]) for i in ends])
    centre.plot(t, exact, "k:", label="exact")
    centre.set(xlim=(t[-1] - LAST_TIME_SHOWN, t[-1]), xlabel="t", title="u at the centre")
    errors.legend(*centre.get_legend_handles_labels(), loc="center left", bbox_to_anchor=(1, 0.5))
    errors.set(xlabel="t", title="the envelope of its error")
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    parser.add_argument("--output", type=Path, default=Path("compare.png"))
    arguments = parser.parse_args()
    draw(arguments.files).savefig(arguments.output, dpi=80)
