"""The medians of Google Benchmark's runs."""

import json
import math
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any, Dict, Iterable, List, NamedTuple, Tuple

Run = Dict[str, Any]
RK4 = "RFRK_RK_4_4"


class Case(NamedTuple):
    group: str
    problem: str
    table: str
    size: int  # entries, or the steps of a long run


def heat_of(turns: List[Run], clock: str) -> Run:
    """The last turn's counters, with the seconds a step of all turns, or those of a long run."""
    failed = [turn for turn in turns if turn.get("error_occurred")]
    if failed:
        return failed[0]
    # A contender in another process brings its own times.
    seconds = sum(turn.get(f"own_{clock}", turn[clock]) for turn in turns) / 1000
    return {**turns[-1], "seconds": seconds / sum(turn.get("steps", 1) for turn in turns)}


class Timings:
    """A figure is NaN where a contender was not run, or failed in any heat."""

    def __init__(self, files: Iterable[Path], clock: str) -> None:
        turns: Dict[Tuple[Case, str, str], List[Run]] = defaultdict(list)
        self.context: Dict[str, Any] = {}
        for path in files:
            content = json.loads(path.read_text(encoding="utf-8"))
            self.context = content["context"]
            for run in content["benchmarks"]:
                group, problem, table, size, contender, heat = run["name"].split("/")[:6]
                turns[Case(group, problem, table, int(size)), contender, heat].append(run)
        self.heats: Dict[Tuple[Case, str], List[Run]] = {}
        for (case, contender, _), runs in turns.items():
            self.heats.setdefault((case, contender), []).append(heat_of(runs, clock))

    def cases(self, group: str) -> List[Case]:
        return list(dict.fromkeys(case for case, _ in self.heats if case.group == group))

    def figure(self, case: Case, contender: str, name: str) -> float:
        heats = self.heats.get((case, contender), [])
        if not heats or any(heat.get("error_occurred") for heat in heats):
            return math.nan
        return float(median(heat.get(name, math.nan) for heat in heats))

    def best(self, case: Case, contender: str) -> str:
        """The contender with the better of fused and unfused vector operations."""
        plain, fused = (self.figure(case, name, "seconds")
                        for name in (contender, contender + "-fused"))
        return contender + "-fused" if fused < plain or math.isnan(plain) else contender

    def seconds(self, case: Case, contender: str) -> float:
        return self.figure(case, self.best(case, contender), "seconds")

    def ratio(self, case: Case, contender: str, baseline: str) -> float:
        """The median of the ratios within a heat."""
        if math.isnan(self.seconds(case, contender) + self.seconds(case, baseline)):
            return math.nan
        ours, theirs = (self.heats[case, self.best(case, name)] for name in (contender, baseline))
        return float(median(a["seconds"] / b["seconds"] for a, b in zip(ours, theirs)))

    def failures(self) -> List[str]:
        return sorted({f"{contender} on {case.problem}, {case.table}, size {case.size}: "
                       f"{heat['error_message']}"
                       for (case, contender), heats in self.heats.items()
                       for heat in heats if heat.get("error_occurred")})
