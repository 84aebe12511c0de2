#!/usr/bin/env python3
"""Draws the budget in a trace from rfrk-run --trace or RFRKSetTraceFile."""

import argparse
import codecs
import csv
import importlib.util
import math
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Dict, List, Optional, Tuple

FIGURES = ("value", "physics", "defect", "removed")
HEADER = ("t", "h", "action", *FIGURES)
ACTIONS = ("corrected", "redirected", "borrowed", "left_alone", "idle", "skipped", "observed")
ROUTINE_ACTIONS = ("corrected", "observed")
DELIMITERS = ",;\t"
SYSTEM_PYTHON = "/usr/bin/python3"
MOST_QUANTITIES = 6


class Refusal(Exception):
    """A cause that the user can act on."""


@dataclass
class Run:
    """The steps under one header. A figure that was not measured is NaN."""

    columns: Dict[str, List[float]]
    actions: List[str]


def column(figure: str, quantity: int) -> str:
    return f"{figure}_{quantity}" if quantity else figure


def quantities(run: Run) -> int:
    count = 1
    while all(column(figure, count) in run.columns for figure in FIGURES):
        count += 1
    return count


def read_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise Refusal(f"cannot read {path}: {error.strerror}") from error
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if "\0" in text:
        raise Refusal(f"{path} is not a trace: it is a binary file, not CSV")
    if not text.strip():
        raise Refusal(f"{path} is empty; the program took no step, or nothing attached to it")
    return text


def fields_of(line: str, delimiter: str) -> List[str]:
    try:
        return [field.strip() for field in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return [line]


def header_in(line: str) -> Optional[Tuple[str, List[str]]]:
    """The delimiter and the columns' names, if this line is a trace's header."""
    if "action" in line.lower():
        for delimiter in DELIMITERS:
            names = [name.lower() for name in fields_of(line, delimiter)]
            if set(HEADER) <= set(names):
                return delimiter, names
    return None


def not_a_trace(path: Path, first: str) -> Refusal:
    names = {name.lower() for mark in DELIMITERS for name in fields_of(first, mark)}
    missing = [name for name in HEADER if name not in names]
    cause = (f"its header lacks {', '.join(missing)}" if len(missing) < len(HEADER) / 2
             else f"it starts with {first[:60]!r}")
    return Refusal(f"{path} is not a trace: {cause}. A trace has the header {','.join(HEADER)}; "
                   "rfrk-run --trace FILE writes one")


def number(text: str, name: str, delimiter: str) -> float:
    if not text and name not in ("t", "h"):
        return math.nan
    # A spreadsheet that separates with semicolons writes decimal commas.
    digits = text.replace(",", ".") if delimiter == ";" else text
    try:
        value = float(digits.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        raise Refusal(f"{name} is {text!r}, which is no number") from None
    if name in ("t", "h") and not math.isfinite(value):
        raise Refusal(f"{name} is {text!r}, which is no time")
    return value


def add_step(run: Run, names: List[str], fields: List[str], delimiter: str) -> None:
    if len(fields) < len(names) or any(fields[len(names):]):
        raise Refusal(f"there are {len(fields)} fields, but the header has {len(names)}")
    step = dict(zip(names, fields))
    action = step["action"].lower()
    if action not in ACTIONS:
        raise Refusal(f"the action is {step['action']!r}, not one of {', '.join(ACTIONS)}")
    for name, values in run.columns.items():
        values.append(number(step[name], name, delimiter))
    run.actions.append(action)


def start_run(names: List[str]) -> Run:
    known = [name for name in names if name in ("t", "h") or name.split("_")[0] in FIGURES]
    twice = [name for name in known if names.count(name) > 1]
    if twice:
        raise Refusal(f"the header has {twice[0]} twice")
    return Run({name: [] for name in known}, [])


def read_trace(path: Path) -> List[Run]:
    """Each header starts a run. What comes before the first is the program's other output."""
    text = read_text(path)
    lines = text.splitlines()
    runs: List[Run] = []
    delimiter, names = ",", [""]
    for index, line in enumerate(lines, start=1):
        header = header_in(line)
        try:
            if header:
                delimiter, names = header
                runs.append(start_run(names))
            elif runs and line.strip(DELIMITERS + ' "') and not line.startswith("# "):
                fields = fields_of(line, delimiter)
                if index == len(lines) and text[-1] not in "\r\n" and len(fields) < len(names):
                    print(f"rfrk-plot: line {index} is cut short, and left out", file=sys.stderr)
                else:
                    add_step(runs[-1], names, fields, delimiter)
        except Refusal as error:
            raise Refusal(f"{path}, line {index}: {error}") from None
    if not runs:
        raise not_a_trace(path, text.strip().splitlines()[0])
    if not any(run.actions for run in runs):
        raise Refusal(f"{path} has a trace's header, but no step")
    return [run for run in runs if run.actions]


def series(runs: List[Run], name: str) -> List[float]:
    """A column of all runs, with a gap between them."""
    gaps = [[math.nan] * len(run.actions) for run in runs]
    return [x for run, gap in zip(runs, gaps) for x in [*run.columns.get(name, gap), math.nan]]


def draw_quantity(value_axes: Any, error_axes: Any, runs: List[Run], quantity: int) -> None:
    t = series(runs, "t")
    value, physics, defect, removed = (series(runs, column(name, quantity)) for name in FIGURES)
    value_axes.plot(t, value, label="value")
    if all(map(math.isnan, physics)):
        error_axes.set_title("the integrator's part was not measured", fontsize="medium")
    else:
        net = [d - r for d, r in zip(defect, removed)]
        value_axes.plot(t, [v - n for v, n in zip(value, net)], "--",
                        label="without the integrator's part")
        error_axes.plot(t, defect, label="added by the integrator")
        error_axes.plot(t, net, label="still in the value")
    error_axes.plot(t, removed, "--", label="taken back by rfrk")
    value_axes.set_ylabel(f"quantity {quantity}")
    value_axes.ticklabel_format(axis="y", useOffset=False)
    for axes in (value_axes, error_axes):
        axes.legend(fontsize="small")


def draw_steps(axes: Any, runs: List[Run]) -> None:
    t, h = series(runs, "t"), series(runs, "h")
    actions = [action for run in runs for action in [*run.actions, ""]]
    axes.plot(t, h, color="grey")
    for action in ACTIONS:
        steps = [i for i, done in enumerate(actions) if done == action]
        marked = [] if action in ROUTINE_ACTIONS else steps
        if steps:
            axes.plot([t[i] for i in marked], [h[i] for i in marked], "." if marked else "-",
                      color=None if marked else "grey",
                      label=f"{action.replace('_', ' ')}: {len(steps)}")
    axes.set_xlabel("t")
    axes.set_ylabel("step size")
    axes.legend(fontsize="small")


def draw(runs: List[Run], title: str) -> Any:
    from matplotlib.figure import Figure

    rows = min(max(map(quantities, runs)), MOST_QUANTITIES)
    figure = Figure(figsize=(11, 3 * rows + 2.5), constrained_layout=True)
    grid = figure.add_gridspec(rows + 1, 2, height_ratios=[3] * rows + [2])
    for row in range(rows):
        draw_quantity(figure.add_subplot(grid[row, 0]), figure.add_subplot(grid[row, 1]), runs, row)
    draw_steps(figure.add_subplot(grid[rows, :]), runs)
    figure.suptitle(title.replace("$", r"\$"))
    return figure


def describe(runs: List[Run]) -> str:
    def total(name: str) -> str:
        amount = sum(run.columns[name][-1] for run in runs)
        return f"{name} {'not measured' if math.isnan(amount) else format(amount, '+.2e')}"

    steps = sum(len(run.actions) for run in runs)
    count = max(map(quantities, runs))
    return (f"{steps} steps to t = {runs[-1].columns['t'][-1]:g}: "
            + ", ".join(map(total, FIGURES[1:]))
            + (f"; {MOST_QUANTITIES} of {count} quantities drawn" * (count > MOST_QUANTITIES)))


def need_matplotlib() -> None:
    if importlib.util.find_spec("matplotlib") is not None:
        return
    # The first Python on the PATH may not see the system's packages.
    if os.path.exists(SYSTEM_PYTHON) and sys.executable != SYSTEM_PYTHON:
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])
    raise Refusal("it needs matplotlib (Debian: python3-matplotlib)")


def plot(trace: Path, picture: Optional[Path]) -> None:
    need_matplotlib()
    runs = read_trace(trace)
    picture = picture or trace.with_suffix(".png")
    if picture.exists() and picture.samefile(trace):
        raise Refusal(f"the picture would replace the trace {trace}; name another file")
    try:
        draw(runs, trace.name).savefig(picture, format=picture.suffix[1:] or "png")
    except (OSError, ValueError) as error:
        raise Refusal(f"cannot write {picture}: {error}") from error
    print(f"{describe(runs)}\nwrote {picture}")


def main() -> int:
    parser = argparse.ArgumentParser(prog="rfrk-plot", description=__doc__)
    parser.add_argument("trace", type=Path, metavar="TRACE")
    parser.add_argument("picture", type=Path, metavar="PICTURE", nargs="?",
                        help="a .png, .pdf or .svg file; by default the trace's name with .png")
    arguments = parser.parse_args()
    try:
        plot(arguments.trace, arguments.picture)
    except Refusal as error:
        print(f"rfrk-plot: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
