"""Runs the drivers, and reads their CSV files."""

import csv
import math
import subprocess
from pathlib import Path
from typing import Dict, List, Sequence, Union

DRIVERS = ["stability", "advection", "decay", "oscillator", "burgers",
           "entropy", "invariants", "euler", "driven", "soliton", "elements", "spins", "flow"]
ON_TWO_RANKS = ["burgers", "euler"]
ORDERS = {"RFRK_SSP_2_2": 2, "RFRK_SSP_3_3": 3, "RFRK_RK_4_4": 4, "RFRK_BS_8_5": 5}
TABLE_LABELS = {"RFRK_SSP_2_2": "SSP(2,2)", "RFRK_SSP_3_3": "SSP(3,3)",
                "RFRK_RK_4_4": "RK(4,4)", "RFRK_BS_8_5": "BS(8,5)"}

# Errors below this are mostly round-off, and say nothing about the order.
ROUND_OFF_FLOOR = 2e-13


class Rows:
    """Rows of a CSV file, to be narrowed down by their values."""

    def __init__(self, rows: Sequence[Dict[str, str]]) -> None:
        self.rows = rows

    @classmethod
    def read(cls, path: Path) -> "Rows":
        with path.open(newline="", encoding="utf-8") as file:
            return cls(list(csv.DictReader(file)))

    def where(self, **wanted: Union[str, float]) -> "Rows":
        def fits(cell: str, value: Union[str, float]) -> bool:
            return cell == value if isinstance(value, str) else float(cell) == value

        rows = [row for row in self.rows if all(fits(row[k], v) for k, v in wanted.items())]
        if not rows:
            raise LookupError(f"no result has {wanted}")
        return Rows(rows)

    def column(self, name: str) -> List[float]:
        """The column's numbers, without its empty cells."""
        return [float(row[name]) for row in self.rows if row[name]]

    def last(self, name: str) -> float:
        return self.column(name)[-1]

    def largest(self, name: str) -> float:
        """The largest magnitude, or NaN if there is one."""
        sizes = [abs(value) for value in self.column(name)]
        return math.nan if any(map(math.isnan, sizes)) else max(sizes)

    def order(self) -> float:
        """The slope of the error over the three finest steps above the round-off floor."""
        rows = self.where(study="convergence")
        points = [(math.log(h), math.log(error))
                  for h, error in zip(rows.column("h"), rows.column("error"))
                  if error > ROUND_OFF_FLOOR][-3:]
        if len(points) < 2:
            return math.nan
        mean = sum(x for x, _ in points) / len(points)
        return sum((x - mean) * y for x, y in points) / sum((x - mean) ** 2 for x, _ in points)


Results = Dict[str, Rows]


def run_all(binaries: Path, folder: Path, mpiexec: str) -> Results:
    """Runs each driver with its defaults. With an empty `mpiexec`, all run serially."""
    results = {}
    for driver in DRIVERS:
        path = folder / f"{driver}.csv"
        launcher = [mpiexec, "-n", "2"] if mpiexec and driver in ON_TWO_RANKS else []
        print(f"\n==== {' '.join([*launcher, driver])} ====", flush=True)
        subprocess.run([*launcher, str(binaries / driver), "--output", str(path)], check=True)
        results[driver] = Rows.read(path)
    return results
