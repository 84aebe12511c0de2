"""Runs the benchmark and prints its ratios as Markdown tables."""

import argparse
import math
import subprocess
import sys
from pathlib import Path
from typing import List, NamedTuple

from accuracy import draw_accuracy, report_accuracy
from measured import report_measured
from tables import NOT_RUN, shown, table
from timings import RK4, Case, Timings

SMALL, MEDIUM, LARGE = SIZES = [Case("main", "burgers", RK4, 2 ** n) for n in (6, 14, 22)]
STREAMS = 27


class Ratio(NamedTuple):
    label: str
    contender: str
    baseline: str
    case: str = f"main/burgers/{RK4}"


RATIOS = [
    Ratio("RFRKStep / plain ERKStep", "rfrk", "erk"),
    Ratio("RFRKStep / Boost.odeint", "rfrk", "odeint"),
    Ratio("RFRKStep / ERKStep with relaxation", "rfrk", "relaxation"),
    Ratio("RFRKStep / hand-written loop", "rfrk", "loop"),
    Ratio("RFRKStep / that loop, aligned and in huge pages", "rfrk", "placed-loop"),
    Ratio("RFRKStep, pinned / unpinned", "pinned", "rfrk"),
    Ratio("Plain ERKStep, default error weights / weights of 1", "stock-erk", "erk"),
    Ratio("Stage hook / plain ERKStep", "hook", "erk"),
    Ratio("Step hook / plain ERKStep", "step-hook", "erk"),
    Ratio("Step hook / plain IMEX ARKStep", "ark-step-hook", "ark",
          case="imex/dispersion/order-4"),
    Ratio("RFRKStep / plain ERKStep, on a ManyVector", "rfrk", "erk",
          case=f"vectors/many/{RK4}"),
    Ratio("RFRKStep / plain ERKStep, on an MPIManyVector", "rfrk", "erk",
          case=f"vectors/mpi-many/{RK4}"),
    Ratio("RFRKStep, portable path / plain ERKStep", "portable", "erk"),
    Ratio("RFRKStep, portable path with weights / plain ERKStep", "portable", "erk",
          case=f"vectors/weighted/{RK4}"),
    *(Ratio(f"Safeguard on / off, {steps} step suspect: {label}", name, f"{name}-unguarded",
            case=f"safeguard/{problem}/{RK4}")
      for steps, problem in (("no", "ordinary"), ("every", "suspect"))
      for label, name in (("RFRKStep", "rfrk"), ("stage hook", "hook"),
                          ("portable path", "portable"))),
]


def report_main(timings: Timings) -> None:
    rows = []
    for ratio in RATIOS:
        group, problem, scheme = ratio.case.split("/")
        rows.append([ratio.label,
                     *(shown(timings.ratio(Case(group, problem, scheme, case.size), ratio.contender,
                                           ratio.baseline)) for case in SIZES)])
    table("Time per step.", ["Ratio", "2^6", "2^14", "2^22"], rows)
    names = ["rfrk", "erk", "hook", "step-hook", "portable", "relaxation", "odeint", "loop",
             "placed-loop", "stock-erk"]
    rows = [[name, *(shown(timings.seconds(case, name) / case.size * 1e9) for case in SIZES),
             *(shown(timings.figure(MEDIUM, name, counter), form) for counter, form in
               (("evaluations", ".1f"), ("drift", ".0e"), ("guarded", ".0%")))] for name in names]
    table("Burgers, RK(4,4): nanoseconds per entry and step. At 2^14, the evaluations a step, the "
          "energy's drift,\nand the steps that the safeguard took.",
          ["Contender", "2^6", "2^14", "2^22", "Evaluations", "Drift", "Guarded"], rows)
    tolerances = [shown(timings.figure(case, "relaxation", "tolerance"), ".0e") for case in SIZES]
    if set(tolerances) != {NOT_RUN}:
        print(f"\nRelaxation's residual tolerance, relative to the energy: "
              f"{', '.join(tolerances)}.")


def report_other(timings: Timings) -> None:
    weighted = [case for case in timings.cases("vectors") if case.problem == "weighted"]
    rows = [[case.problem, case.table, f"{case.size}",
             *(shown(timings.ratio(case, name, "erk"))
               for name in ("rfrk", "hook", "step-hook", "portable"))]
            for case in weighted + timings.cases("other")]
    table("Other problems and tables: time per step over plain ERKStep's.",
          ["Problem", "Table", "Entries", "RFRKStep", "Stage hook", "Step hook", "Portable"], rows,
          labels=3)


def report_entropy(timings: Timings) -> None:
    rows = [[f"{case.size // 3}",
             *(shown(timings.ratio(case, name, "relaxation"))
               for name in ("rfrk", "pinned", "hook", "step-hook", "erk"))]
            for case in timings.cases("entropy")]
    table("Euler's entropy: time per step over that of ERKStep with relaxation.",
          ["Cells", "RFRKStep", "RFRKStep, pinned", "Stage hook", "Step hook", "Plain ERKStep"],
          rows)


def report_scaling(timings: Timings) -> None:
    rows = []
    for label, one, two in (("Two MPI ranks", "one-rank", "two-ranks"),
                            ("Two OpenMP threads", "main", "two-threads")):
        ours, theirs = (timings.seconds(LARGE._replace(group=one), name)
                        / timings.seconds(LARGE._replace(group=two), name)
                        for name in ("rfrk", "erk"))
        rows.append([label, shown(ours), shown(theirs),
                     shown(timings.ratio(LARGE._replace(group=two), "rfrk", "erk"))])
    table("Speed-up at 2^22.",
          ["On", "RFRKStep", "Plain ERKStep", "RFRKStep / ERKStep there"], rows)


def report_memory(timings: Timings) -> None:
    huge = LARGE._replace(group="huge", size=10 * LARGE.size)
    rows = [[name, *(shown(timings.figure(case, name, "vectors") - 1, ".1f")
                     for case in (LARGE, huge)),
             shown(timings.seconds(huge, name) / timings.figure(LARGE, name, "seconds"), ".1f")]
            for name in ("rfrk", "hook", "step-hook", "erk")]
    table("Peak memory in state vectors, without the application's own, and growth with size.",
          ["Contender", "At 2^22", "At 10 x 2^22", "Time at 10 x 2^22 / at 2^22"], rows)
    triad = timings.seconds(Case("machine", "triad", "none", LARGE.size), "bandwidth")
    limit = 3 * 8 * LARGE.size / triad / 1e9
    reached = STREAMS * 8 * LARGE.size / timings.seconds(LARGE, "rfrk") / 1e9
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
    parser.add_argument("--rounds", type=int, default=7,
                        help="how often the short cases run; the long ones sit out most rounds")
    parser.add_argument("--only", default=".", metavar="REGEX",
                        help="only the serial runs whose names match, such as '^(main|chain)'. The "
                        "groups are main, vectors, safeguard, other, entropy, imex, chain, damped, "
                        "undamped, launched, two-threads, huge, machine and accuracy")
    parser.add_argument("--cpu-time", action="store_true",
                        help="leave out the time in which other programs had the core")
    options = parser.parse_args()
    status = measure(options.build, options.rounds, options.only)
    files = [path for path in sorted(options.build.glob("runs-*.json")) if path.stat().st_size > 0]
    timings = Timings(files, "cpu_time" if options.cpu_time else "real_time")
    print(f"\nSUNDIALS {timings.context.get('sundials')}, {options.rounds} rounds.")
    for report in (report_main, report_other, report_entropy, report_measured, report_scaling,
                   report_memory, report_accuracy):
        report(timings)
    if timings.cases("accuracy"):
        draw_accuracy(timings, options.build / "accuracy.png")
    for failure in timings.failures():
        print(f"Failed: {failure}")
    print("\nSome runs failed; see runs.log." if status else "\nAll of rfrk's runs conserved.")
    return status


if __name__ == "__main__":
    sys.exit(main())
