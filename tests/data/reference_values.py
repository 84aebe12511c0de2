"""Computes the runs of reference-values.json with 40 digits, from the formulas of docs/method.md.

It shares no code with the library. The file itself holds the input: the tables, and each run's
problem, method, step size and number of steps. To add a run, add a line with those, and --write.
"""

import argparse
import json
import sys
from decimal import Decimal, getcontext
from pathlib import Path
from typing import Any, Callable, Dict, List, NamedTuple, Tuple

FILE = Path(__file__).with_name("reference-values.json")
INPUT = ("problem", "table", "method", "h", "steps")
Vector = List[Decimal]
Slope = Callable[[Vector], Vector]
Json = Dict[str, Any]

getcontext().prec = 40


class Table(NamedTuple):
    a: List[Vector]  # the entries below the diagonal
    b: Vector
    k: Vector


def fractions(text: str) -> Vector:
    parts = (word.partition("/") for word in text.split())
    return [Decimal(top) / Decimal(bottom or 1) for top, _, bottom in parts]


def dot(x: Vector, y: Vector) -> Decimal:
    return sum((p * q for p, q in zip(x, y)), Decimal(0))


def burgers(u: Vector) -> Vector:
    """Periodic on [-1, 1), with the flux that conserves the energy."""
    flux = [(p * p + p * q + q * q) / 6 for p, q in zip(u, u[1:] + u[:1])]
    return [(flux[i - 1] - flux[i]) * len(u) / 2 for i in range(len(u))]


def linear_decay(u: Vector) -> Vector:
    return [-u[0] - 2 * u[1] - 2 * u[2], -u[1] - 2 * u[2], -u[2]]


def oscillator(u: Vector) -> Vector:
    return [-u[1] / dot(u, u), u[0] / dot(u, u)]


def problem(name: str, data: Json) -> Tuple[Slope, Vector]:
    pulse = [(-30 * (Decimal(i) / 25 - 1) ** 2).exp() for i in range(50)]
    return {"burgers": (burgers, pulse),
            "linear_decay": (linear_decay, [Decimal(x) for x in data["linear_decay_u0"]]),
            "oscillator": (oscillator, [Decimal(1), Decimal(0)])}[name]


def advance(u: Vector, h: Decimal, weights: Vector, slopes: List[Vector]) -> Vector:
    return [entry + h * dot(weights, [f[i] for f in slopes]) for i, entry in enumerate(u)]


def corrected(method: str, table: Table, slopes: List[Vector]) -> Tuple[Vector, Decimal]:
    """The weights w with S(w) = w'Gw - 2 w'r = 0, and their epsilon or gamma."""
    a, b, k = table
    gram = [[dot(f, g) for g in slopes] for f in slopes]
    r = [dot(row, products) for row, products in zip(a, gram)]

    def form(x: Vector, y: Vector) -> Decimal:
        return dot(x, [dot(products, y) for products in gram])

    if method == "RFRK_NONE":
        return b, Decimal(0)
    if method != "RFRK_RELAXATION_FREE":
        gamma = 2 * dot(b, r) / form(b, b)
        return [gamma * weight for weight in b], gamma
    alpha, beta, defect = form(k, k), 2 * (form(k, b) - dot(k, r)), form(b, b) - 2 * dot(b, r)
    root = (beta * beta - 4 * alpha * defect).sqrt()
    epsilon = min((-beta + root) / (2 * alpha), (-beta - root) / (2 * alpha), key=Decimal.copy_abs)
    return [weight + epsilon * multiplier for weight, multiplier in zip(b, k)], epsilon


def compute(run: Json, data: Json) -> Json:
    entry = data["tables"][run["table"]]
    table = Table([[], *map(fractions, entry["A_below_diagonal"])],
                  fractions(entry["b"]), fractions(entry["k"]))
    slope, u = problem(run["problem"], data)
    method, h = run["method"], Decimal(run["h"])  # the double that the library gets
    t = parameter = Decimal(0)
    for _ in range(run["steps"]):
        slopes: List[Vector] = []
        for row in table.a:
            slopes.append(slope(advance(u, h, row, slopes)))
        weights, parameter = corrected(method, table, slopes)
        u = advance(u, h, weights, slopes)
        t += parameter * h if method == "RFRK_RELAXATION" else h

    result: Json = {**{key: run[key] for key in INPUT}, "t": float(t)}
    if run["problem"] == "burgers":
        result["u_at_20_25_30"] = [float(u[i]) for i in (20, 25, 30)]
    else:
        result["u"] = [float(x) for x in u]
    if method != "RFRK_NONE":
        name = "last_epsilon" if method == "RFRK_RELAXATION_FREE" else "last_gamma"
        result[name] = float(parameter)
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="replace the runs; else compare them")
    writes = parser.parse_args().write
    text = FILE.read_text(encoding="utf-8")
    data = json.loads(text)
    runs = [compute(run, data) for run in data["runs"]]
    if writes:
        lines = ",\n".join(f"  {json.dumps(run)}" for run in runs)
        head = text[:text.index(' "runs"')]
        FILE.write_text(f'{head} "runs": [\n{lines}\n ]\n}}\n', encoding="utf-8")
        return 0
    wrong = [(stored, run) for stored, run in zip(data["runs"], runs) if stored != run]
    for stored, run in wrong:
        print(f"stored   {stored}\ncomputed {run}")
    print(f"{len(runs) - len(wrong)} of {len(runs)} runs agree in every bit")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
