"""The spring chain and the wave on a line, where the step hook measures the problem's own rate."""

from typing import List

from tables import NOT_RUN, shown, table
from timings import RK4, Case, Timings

SIZES = [2 ** 14, 2 ** 21]
PROBLEMS = {"chain": "chain", "damped": "damped-line", "undamped": "line", "launched": "line"}

# The label, the group, the contender and its peer.
RATIOS = [
    ("Chain: step hook / plain ERKStep", "chain", "step-hook", "erk"),
    ("Chain: step hook, pinned / plain ERKStep", "chain", "step-hook-pinned", "erk"),
    ("Chain: RFRKStep / plain ERKStep", "chain", "rfrk", "erk"),
    ("Chain: RFRKStep, pinned / plain ERKStep", "chain", "pinned", "erk"),
    ("Chain: stage hook / plain ERKStep", "chain", "hook", "erk"),
    ("Chain: ERKStep with relaxation / plain ERKStep", "chain", "relaxation", "erk"),
    ("Chain: step hook without a gradient / ERKStep with relaxation", "chain",
     "step-hook-no-gradient", "relaxation"),
    ("Damped wave: step hook, following / plain ERKStep", "damped", "step-hook", "erk"),
    ("Undamped wave: step hook / plain ERKStep", "undamped", "step-hook", "erk"),
    ("Undamped wave: rfrk-run / plain ERKStep", "launched", "observe", "erk"),
    ("Undamped wave: rfrk-run --correct / plain ERKStep", "launched", "correct", "erk"),
]


def cases_of(group: str) -> List[Case]:
    return [Case(group, PROBLEMS[group], RK4, size) for size in SIZES]


def figures_of(timings: Timings, group: str, name: str) -> List[str]:
    short, long = cases_of(group)
    return [*(shown(timings.seconds(case, name) / case.size * 1e9) for case in (short, long)),
            shown(timings.figure(short, name, "evaluations")),
            shown(timings.figure(short, name, "drift"), ".0e"),
            shown(timings.figure(long, name, "vectors") - 1, ".1f")]


def report_measured(timings: Timings) -> None:
    table("A spring chain's Hamiltonian and a wave's energy, RK(4,4): time per step.",
          ["Ratio", "2^14", "2^21"],
          [[label, *(shown(timings.ratio(case, name, peer)) for case in cases_of(group))]
           for label, group, name, peer in RATIOS])
    contenders = dict.fromkeys((group, name) for _, group, ours, peer in RATIOS
                               for name in (peer, ours))
    table("Nanoseconds per entry and step. At 2^14, the evaluations a step, and the drift from the "
          "exact value.\nAt 2^21, the peak memory in state vectors, without the application's own.",
          ["Group", "Contender", "2^14", "2^21", "Evaluations", "Drift", "Vectors"],
          [[group, name, *figures_of(timings, group, name)] for group, name in contenders],
          labels=2)
    tolerances = [shown(timings.figure(case, "relaxation", "tolerance"), ".0e")
                  for case in cases_of("chain")]
    if set(tolerances) != {NOT_RUN}:
        print(f"\nRelaxation's residual tolerance, relative to the Hamiltonian: "
              f"{', '.join(tolerances)}.")
