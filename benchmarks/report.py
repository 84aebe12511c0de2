"""Runs the benchmark and prints its ratios beside their targets, as Markdown tables."""

import argparse
import math
import subprocess
import sys
from pathlib import Path
from typing import List, Optional, Sequence

from timings import Case, Timings

RK4 = "RFRK_RK_4_4"
SMALL, MEDIUM, LARGE = (Case("main", "burgers", RK4, 2 ** n) for n in (6, 14, 22))
STREAMS = 27

# label, contender, baseline, the target at 2^14 and 2^22, the target at 2^6
RATIOS = [
    ("RFRKStep / plain ERKStep", "rfrk", "erk", 0.5, 0.5),
    ("RFRKStep / Boost.odeint", "rfrk", "odeint", 1.0, None),
    ("RFRKStep / ERKStep with relaxation", "rfrk", "relaxation", 0.25, None),
    ("RFRKStep / hand-written loop", "rfrk", "loop", 1.15, None),
    ("RFRKStep / that loop, aligned and in huge pages", "rfrk", "placed-loop", None, None),
    ("ERKStep with the hook / plain ERKStep", "hook", "erk", 1.2, None),
    ("RFRKStep, portable path / plain ERKStep", "portable", "erk", 1.2, None),
    ("RFRKStep, pinned / unpinned", "pinned", "rfrk", None, None),
]


def shown(value: float, form: str = ".2f", target: Optional[float] = None) -> str:
    if math.isnan(value):
        return "none"
    return format(value, form) + (" MISSED" if target is not None and value > target else "")


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    if all(cell == "none" for row in rows for cell in row[-1:]):
        return
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    print(f"\n{title}\n")
    for row in [header, ["-" * width for width in widths], *rows]:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |")


def report_main(timings: Timings) -> None:
    rows = [[label, "" if target is None else f"{target}",
             shown(timings.ratio(SMALL, ours, theirs), target=small_target),
             *(shown(timings.ratio(case, ours, theirs), target=target) for case in (MEDIUM, LARGE))]
            for label, ours, theirs, target, small_target in RATIOS]
    table("Time per step, Burgers, RK(4,4). At 2^6 only the first row has a target.",
          ["Ratio", "At most", "2^6", "2^14", "2^22"], rows)
    names = ["rfrk", "erk", "hook", "portable", "relaxation", "odeint", "loop", "placed-loop"]
    rows = [[name, *(shown(timings.seconds(case, name) / case.entries * 1e9)
                     for case in (SMALL, MEDIUM, LARGE)),
             shown(timings.figure(MEDIUM, name, "evaluations"), ".1f"),
             shown(timings.figure(MEDIUM, name, "drift"), ".0e")] for name in names]
    table("Nanoseconds per entry and step; evaluations a step and energy drift at 2^14.",
          ["Contender", "2^6", "2^14", "2^22", "Evaluations", "Drift"], rows)
    tolerances = [shown(timings.figure(case, "relaxation", "tolerance"), ".0e")
                  for case in (SMALL, MEDIUM, LARGE)]
    print(f"\nRelaxation's residual tolerance, relative to the energy: {', '.join(tolerances)}.")


def report_other(timings: Timings) -> None:
    rows = [[case.problem, case.table, f"{case.entries}",
             *(shown(timings.ratio(case, name, "erk")) for name in ("rfrk", "hook", "portable"))]
            for case in timings.cases("other")]
    table("Other problems and tables: time per step over plain ERKStep's.",
          ["Problem", "Table", "Entries", "RFRKStep", "Hook", "Portable"], rows)


def report_entropy(timings: Timings) -> None:
    rows = [[f"{case.entries // 3}",
             shown(timings.ratio(case, "rfrk", "relaxation"), target=0.7),
             shown(timings.ratio(case, "hook", "relaxation"), target=1.0),
             *(shown(timings.ratio(case, name, "relaxation")) for name in ("pinned", "erk"))]
            for case in timings.cases("entropy")]
    table("Euler's entropy: time per step over that of ERKStep with relaxation.",
          ["Cells", "RFRKStep (at most 0.7)", "Hook (at most 1.0)", "RFRKStep, pinned",
           "Plain ERKStep"], rows)


def report_scaling(timings: Timings) -> None:
    rows = []
    for label, one, two in (("Two MPI ranks", "one-rank", "two-ranks"),
                            ("Two OpenMP threads", "main", "two-threads")):
        ours, theirs = (timings.seconds(LARGE._replace(group=one), name)
                        / timings.seconds(LARGE._replace(group=two), name)
                        for name in ("rfrk", "erk"))
        rows.append([label, shown(ours) + (" MISSED" if ours < theirs else ""), shown(theirs),
                     shown(timings.ratio(LARGE._replace(group=two), "rfrk", "erk"))])
    table("Speed-up at 2^22. The target is at least plain ERKStep's.",
          ["On", "RFRKStep", "Plain ERKStep", "RFRKStep / ERKStep there"], rows)


def report_memory(timings: Timings) -> None:
    huge = LARGE._replace(group="huge", entries=10 * LARGE.entries)
    rows = [[name, *(shown(timings.figure(case, name, "vectors") - 1, ".1f")
                     for case in (LARGE, huge)),
             shown(timings.seconds(huge, name) / timings.figure(LARGE, name, "seconds"), ".1f")]
            for name in ("rfrk", "hook", "erk")]
    table("Peak memory in state vectors, without the application's own, and growth with size.",
          ["Contender", "At 2^22", "At 10 x 2^22", "Time at 10 x 2^22 / at 2^22"], rows)
    triad = timings.seconds(Case("machine", "triad", "none", LARGE.entries), "bandwidth")
    limit = 3 * 8 * LARGE.entries / triad / 1e9
    reached = STREAMS * 8 * LARGE.entries / timings.seconds(LARGE, "rfrk") / 1e9
    if not math.isnan(limit + reached):
        print(f"\nAt 2^22, RFRKStep's {STREAMS} streams move {reached:.1f} GB/s, which is "
              f"{reached / limit:.0%} of a triad's {limit:.1f} GB/s on one core.")


def measure(build: Path, rounds: int, only: str) -> int:
    """Returns 1 if a run did not conserve or could not be made."""
    command = [str(build / "bin" / "rfrk_bench"), f"--rounds={rounds}",
               f"--benchmark_filter={only}"]
    launchers: List[List[str]] = [[]] if only != "." else [[], ["mpiexec", "-n", "2"]]
    for old in build.glob("runs-*.json"):
        old.unlink()
    print(f"Measuring; the whole benchmark takes some minutes. Each run: {build / 'runs.log'}",
          flush=True)
    with (build / "runs.log").open("w", encoding="utf-8") as log:
        codes = [subprocess.call([*launcher, *command, f"--benchmark_out={build}/runs-{i}.json"],
                                 stdout=log, stderr=log) for i, launcher in enumerate(launchers)]
    return int(any(codes))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("--rounds", type=int, default=7, help="runs behind each median")
    parser.add_argument("--only", default=".", metavar="REGEX",
                        help="only the serial runs whose names match, such as ^main")
    options = parser.parse_args()
    status = measure(options.build, options.rounds, options.only)
    timings = Timings(path for path in sorted(options.build.glob("runs-*.json"))
                      if path.stat().st_size > 0)
    print(f"\nSUNDIALS {timings.context.get('sundials')}, medians of {options.rounds} rounds.")
    for report in (report_main, report_other, report_entropy, report_scaling, report_memory):
        report(timings)
    for failure in timings.failures():
        print(f"Failed: {failure}")
    print("\nSome runs failed; see runs.log." if status else "\nAll of rfrk's runs conserved.")
    return status


if __name__ == "__main__":
    sys.exit(main())
