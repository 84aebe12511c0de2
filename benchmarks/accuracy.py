"""Error against run time: the time to a given error, and the figure."""

import math
from pathlib import Path
from typing import List, NamedTuple, Tuple

from tables import shown, table
from timings import Timings

Curve = List[Tuple[float, float]]  # seconds and error, from the longest step to the shortest


class Race(NamedTuple):
    title: str
    problem: str
    table: str
    error: float  # the table's; one that the runs of all contenders lie around


class Contender(NamedTuple):
    label: str
    names: List[str]
    colour: str  # Okabe and Ito's
    style: str


RACES = [Race("Kepler, RK(4,4)", "kepler", "RFRK_RK_4_4", 1e-4),
         Race("Wave packet, SSP(3,3)", "packet", "RFRK_SSP_3_3", 1e-3),
         Race("Wave pulse, SSP(3,3)", "pulse", "RFRK_SSP_3_3", 1e-3),
         Race("Soliton, IMEX of order 2", "soliton", "order-2", 1e-3),
         Race("Soliton, IMEX of order 3", "soliton", "order-3", 1e-3),
         Race("Soliton, IMEX of order 4", "soliton", "order-4", 1e-5)]
CONTENDERS = [Contender("Plain ARKODE", ["erk", "ark"], "#D55E00", "s--"),
              Contender("Its relaxation", ["relaxation", "ark-relaxation"], "#009E73", "^-."),
              Contender("RFRKStep", ["rfrk"], "#0072B2", "o-"),
              Contender("Stage hook", ["hook"], "#56B4E9", "v-"),
              Contender("Step hook", ["step-hook", "ark-step-hook"], "#000000", "D-"),
              Contender("RFRKStep, two invariants", ["invariants"], "#E69F00", "x-"),
              Contender("SPRKStep", ["sprk"], "#CC79A7", "*:")]


def curve_of(timings: Timings, race: Race, contender: Contender) -> Curve:
    points = [(timings.seconds(case, name), timings.figure(case, timings.best(case, name), "error"))
              for case in sorted(timings.cases("accuracy")) for name in contender.names
              if (case.problem, case.table) == (race.problem, race.table)]
    return [point for point in points if not math.isnan(sum(point))]


def time_to(curve: Curve, error: float) -> float:
    """Interpolates on logarithmic axes where the curve last falls through `error`, or gives NaN."""
    for (short, above), (long, below) in reversed(list(zip(curve, curve[1:]))):
        if above > error >= below:
            return short * math.pow(long / short, math.log(above / error) / math.log(above / below))
    return math.nan


def report_orbit(timings: Timings) -> None:
    kepler = next(race for race in RACES if race.problem == "kepler")
    seconds = {contender.names[0]: time_to(curve_of(timings, kepler, contender), kepler.error)
               for contender in CONTENDERS}
    peers = [(seconds[name], label) for name, label in
             (("sprk", "SPRKStep"), ("relaxation", "ARKODE's relaxation"))
             if not math.isnan(seconds[name])]
    if peers and not math.isnan(seconds["rfrk"]):
        best, label = min(peers)
        print(f"\nKepler, time to an error of {kepler.error:.0e}: RFRKStep / its faster peer, "
              f"{label}, is {seconds['rfrk'] / best:.2f}.")


def report_accuracy(timings: Timings) -> None:
    rows = []
    for race in RACES:
        curves = [curve_of(timings, race, contender) for contender in CONTENDERS]
        plain, *others = (time_to(curve, race.error) for curve in curves)
        rows.append([race.title, f"{race.error:.0e}", shown(plain * 1000, ".0f"),
                     *(shown(seconds / plain) if curve else ""
                       for seconds, curve in zip(others, curves[1:]))])
    table("Time to a given error: plain ARKODE's in milliseconds, and the others' over that.",
          ["Run", "Error", *(contender.label for contender in CONTENDERS)], rows, labels=2)
    report_orbit(timings)


def draw_accuracy(timings: Timings, path: Path) -> None:
    from matplotlib.figure import Figure
    figure = Figure(figsize=(9.6, 6.4), layout="constrained")
    figure.suptitle("The largest error in a long run against run time; each point halves the step")
    entries = {}
    for panel, race in zip(figure.subplots(2, 3).flat, RACES):
        for contender in CONTENDERS:
            if curve := curve_of(timings, race, contender):
                entries[contender.label], = panel.plot(*zip(*curve), contender.style, linewidth=1.3,
                                                       color=contender.colour, fillstyle="none")
        panel.axhline(race.error, color="0.6", linewidth=0.8)
        panel.set(title=race.title, xlabel="seconds", ylabel="error", xscale="log", yscale="log")
        panel.tick_params(which="minor", labelbottom=False)
        panel.grid(color="0.9")
    figure.legend(entries.values(), entries.keys(), loc="center left", bbox_to_anchor=(1, 0.5),
                  frameon=False)
    figure.savefig(path, dpi=80, bbox_inches="tight")
    print(f"\nWrote {path}")
