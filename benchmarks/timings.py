"""The medians of Google Benchmark's runs."""

import json
import math
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any, Dict, Iterable, List, NamedTuple, Tuple


class Case(NamedTuple):
    group: str
    problem: str
    table: str
    entries: int


class Timings:
    """A figure is NaN where a contender was not run, or failed in any round."""

    def __init__(self, files: Iterable[Path]) -> None:
        self.runs: Dict[Tuple[Case, str], List[Dict[str, Any]]] = defaultdict(list)
        self.context: Dict[str, Any] = {}
        for path in files:
            content = json.loads(path.read_text(encoding="utf-8"))
            self.context = content["context"]
            for run in content["benchmarks"]:
                group, problem, table, entries, contender = run["name"].split("/")[:5]
                if "steps" in run:
                    run["seconds"] = run["real_time"] / 1000 / run["steps"]
                self.runs[Case(group, problem, table, int(entries)), contender].append(run)

    def cases(self, group: str) -> List[Case]:
        return list(dict.fromkeys(case for case, _ in self.runs if case.group == group))

    def figure(self, case: Case, contender: str, name: str) -> float:
        runs = self.runs.get((case, contender), [])
        if not runs or any(run.get("error_occurred") for run in runs):
            return math.nan
        return float(median(run.get(name, math.nan) for run in runs))

    def best(self, case: Case, contender: str) -> str:
        """The contender with the better of fused and unfused vector operations."""
        plain, fused = (self.figure(case, name, "seconds")
                        for name in (contender, contender + "-fused"))
        return contender + "-fused" if fused < plain or math.isnan(plain) else contender

    def seconds(self, case: Case, contender: str) -> float:
        return self.figure(case, self.best(case, contender), "seconds")

    def ratio(self, case: Case, contender: str, baseline: str) -> float:
        """The median of the ratios of runs that were made next to each other."""
        if math.isnan(self.seconds(case, contender) + self.seconds(case, baseline)):
            return math.nan
        ours, theirs = (self.runs[case, self.best(case, name)] for name in (contender, baseline))
        return float(median(a["seconds"] / b["seconds"] for a, b in zip(ours, theirs)))

    def failures(self) -> List[str]:
        return sorted({f"{contender} on {case.problem}, {case.entries} entries: "
                       f"{run['error_message']}"
                       for (case, contender), runs in self.runs.items()
                       for run in runs if run.get("error_occurred")})
