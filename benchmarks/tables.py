"""Markdown tables that also line up on a terminal."""

import math
from typing import Sequence

NOT_RUN = "none"


def shown(value: float, form: str = ".2f") -> str:
    return NOT_RUN if math.isnan(value) else format(value, form)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]],
          labels: int = 1) -> None:
    """Leaves out the rows that have no figure after their labels, and a table without rows."""
    rows = [row for row in rows if any(cell not in (NOT_RUN, "") for cell in row[labels:])]
    if not rows:
        return
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    print(f"\n{title}\n")
    for row in [header, ["-" * width for width in widths], *rows]:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |")
