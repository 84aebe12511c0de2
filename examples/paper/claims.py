"""The paper's claims, and ours past the paper, each judged from the drivers' results."""

from dataclasses import dataclass
from typing import Iterable, Iterator, List, Tuple

from results import ORDERS, Results, Rows

RK4 = "RFRK_RK_4_4"
HOOKS = ("rf-rk", "step-hook")


@dataclass
class Claim:
    text: str
    stated: str
    measured: str
    holds: bool
    # False for the statements of the paper that are known not to hold.
    required: bool = True

    def verdict(self) -> str:
        if self.holds:
            return "holds"
        return "FAILS" if self.required else "differs"


def listed(values: Iterable[float], form: str) -> str:
    return ", ".join(format(value, form) for value in values)


def at_most(text: str, stated: str, value: float, bound: float) -> Claim:
    return Claim(text, stated, f"{value:.1e}", value <= bound)


def orders(rows: Rows, method: str) -> List[float]:
    return [rows.where(table=table, method=method).order() for table in ORDERS]


def keeps_order(text: str, rows: Rows, method: str) -> Claim:
    found = orders(rows, method)
    return Claim(text, "at least 2, 3, 4, 5", listed(found, ".1f"),
                 all(seen >= order - 0.2 for seen, order in zip(found, ORDERS.values())))


def holds_energy(name: str, rows: Rows, methods: List[str]) -> Claim:
    drifts = [rows.where(study="summary", method=m).largest("energy_change") for m in methods]
    return Claim(f"{name}: {', '.join(methods).upper()} hold the energy", "round-off",
                 listed(drifts, ".0e"), all(drift <= 1e-13 for drift in drifts))


def base_changes(rows: Rows) -> List[float]:
    history = rows.where(study="history", method="rk")
    return [history.where(table=table).last("energy_change") for table in ORDERS]


def stability(rows: Rows) -> Iterator[Claim]:
    yield at_most("Stability: a step multiplies by R(z) of the weights b + εk", "exactly",
                  rows.largest("mismatch"), 1e-14)


def advection(rows: Rows) -> Iterator[Claim]:
    yield at_most("Advection to t = 1: RF-RK holds the energy of white noise", "round-off",
                  rows.where(case="noise", method="rf-rk").largest("energy_change"), 1e-13)
    long = rows.where(case="long")
    ours, relaxed = (long.where(mu=0.99, method=m).column("amplitude") for m in ("rf-rk", "r-rk"))
    gap = max(abs(a - b) for a, b in zip(ours, relaxed)) / max(ours)
    yield Claim("Advection to 400π, μ = 0.99: R-RK and RF-RK agree", "alike in the plot",
                f"amplitudes within {gap:.1%}", gap <= 0.05)
    top = long.where(mu=1.0001, method="r-rk").last("amplitude")
    yield Claim("μ = 1.0001: R-RK is unstable in its top mode", "order one", f"{top:.2f}",
                top >= 0.1)
    yield at_most("μ = 1.0001: RF-RK is stable in its top mode", "round-off",
                  long.where(mu=1.0001, method="rf-rk").last("amplitude"), 1e-13)
    epsilon = long.where(method="rf-rk").largest("epsilon_max")
    yield Claim("Advection to 400π: the size of ε", "below 1.25e-03", f"{epsilon:.2e}",
                epsilon < 1.25e-3)


def decay(rows: Rows) -> Iterator[Claim]:
    gains = rows.where(method="rk").column("energy_change")
    yield Claim("Decay, h = 0.5 and 0.7: RK(4,4) gains energy", "a gain", listed(gains, "+.1e"),
                all(gain > 0 for gain in gains))
    for method in ("r-rk", "rf-rk"):
        changes = rows.where(method=method).column("energy_change")
        yield Claim(f"Decay: {method.upper()} is monotone", "a loss", listed(changes, "+.1e"),
                    all(change < 0 for change in changes))
    steps = rows.where(method="r-rk").column("t")
    yield Claim("Decay: R-RK's real steps", "0.44, 0.42", listed(steps, ".4f"),
                listed(steps, ".2f") == "0.44, 0.42")


def oscillator(rows: Rows) -> Iterator[Claim]:
    gains = base_changes(rows)
    yield Claim("Oscillator: every base table gains energy", "four gains", listed(gains, "+.0e"),
                all(gain > 0 for gain in gains))
    yield holds_energy("Oscillator", rows, ["r-rk", "rf-rk"])
    relaxed = rows.where(study="summary", method="r-rk")
    low, high = min(relaxed.column("step_min")), max(relaxed.column("step_max"))
    yield Claim("Oscillator: the range of γh", "0.0995 to 0.1", f"{low:.5f} to {high:.5f}",
                0.0995 <= low and high <= 0.1)
    ours = rows.where(study="summary", method="rf-rk")
    low, high = min(ours.column("epsilon_min")), max(ours.column("epsilon_max"))
    yield Claim("Oscillator: the range of ε", "-0.0015 to 0", f"{low:.5f} to {high:.0e}",
                -0.0015 <= low and high <= 0)
    yield keeps_order("Oscillator: RF-RK's orders", rows, "rf-rk")


def burgers(rows: Rows) -> Iterator[Claim]:
    gains = base_changes(rows)
    yield Claim("Burgers: every base table gains energy", "four gains", listed(gains, "+.0e"),
                all(gain > 0 for gain in gains), required=False)
    yield holds_energy("Burgers", rows, ["r-rk", "idt-rk", "rf-rk"])
    yield keeps_order("Burgers: RF-RK's orders", rows, "rf-rk")
    yield keeps_order("Burgers: R-RK's orders", rows, "r-rk")
    first, *rest = orders(rows, "idt-rk")
    yield Claim("Burgers: IDT-RK loses an order with (3,3), (4,4), (8,5)", "2, 3, 4",
                listed(rest, ".1f"), all(abs(a - b) <= 0.3 for a, b in zip(rest, (2, 3, 4))))
    yield Claim("Burgers: IDT-RK loses an order with (2,2)", "1", f"{first:.1f}",
                abs(first - 1) <= 0.3, required=False)


def paper_claims(results: Results) -> List[Claim]:
    judges = (stability, advection, decay, oscillator, burgers)
    return [claim for judge in judges for claim in judge(results[judge.__name__])]


def further_claims(results: Results) -> List[Claim]:
    conserved: List[Tuple[str, str, str, List[str]]] = [
        ("entropy", "pair", "Exponential pair", ["entropy"]),
        ("entropy", "pendulum", "Pendulum from 1 rad", ["entropy"]),
        ("entropy", "wide-pendulum", "Pendulum from 3 rad", ["entropy"]),
        ("invariants", "kepler", "Kepler, 1,000 orbits", ["energy", "momentum"]),
        ("invariants", "rigid-body", "Rigid body", ["energy", "momentum"]),
        ("euler", "euler", "Euler", ["entropy", "mass", "momentum", "energy"]),
        ("entropy", "decay", "u' = -exp u", [])]
    claims = []
    for driver, case, label, quantities in conserved:
        rows = results[driver].where(case=case, table=RK4, method="rf-rk")
        drifts = [rows.where(study="summary").largest(f"{name}_change") for name in quantities]
        if drifts:
            claims.append(Claim(f"{label}: drift in {', '.join(quantities)}", "at most 1e-12",
                                listed(drifts, ".0e"), all(drift <= 1e-12 for drift in drifts)))
        order = rows.order()
        claims.append(Claim(f"{label}: order", "at least 3.7", f"{order:.1f}", order >= 3.7))

    falling = results["entropy"].where(case="decay", study="history", method="rf-rk")
    levels = falling.column("entropy_change")
    falls = sum(after < before for before, after in zip(levels, levels[1:]))
    claims.append(Claim("u' = -exp u: the entropy falls", "at every step",
                        f"{falls} of {len(levels) - 1}", falls == len(levels) - 1))
    kepler = results["invariants"].where(case="kepler", study="summary")
    ours, base = (kepler.where(method=m).last("position_error") for m in ("rf-rk", "rk"))
    claims.append(Claim("Kepler: largest position error", "below RK(4,4)'s",
                        f"{ours:.1e} against {base:.1e}", ours < base))
    return claims


def driven(rows: Rows) -> Iterator[Claim]:
    tables = ["RFRK_SSP_3_3", RK4]

    def worst_ratio(runs: Rows, method: str) -> float:
        ours, plain = (runs.where(study="convergence", method=name).column("error")
                       for name in (method, "rk"))
        return max(a / b for a, b in zip(ours, plain))

    for case, label in (("decay", "u' = sin t - u"), ("spring", "Spring from rest"),
                        ("rotor", "u' = sin(t) Ju")):
        runs = rows.where(case=case)
        ratio = worst_ratio(runs, "rf-rk")
        yield Claim(f"{label}: error over the table's", "at most 5",
                    f"{ratio:.1f}; unguarded {worst_ratio(runs, 'unguarded'):.0f}", ratio <= 5)
        found, unguarded = ([runs.where(table=table, method=method).order() for table in tables]
                            for method in ("rf-rk", "unguarded"))
        yield Claim(f"{label}: orders", "at least 2.7, 3.7",
                    f"{listed(found, '.1f')}; unguarded {listed(unguarded, '.1f')}",
                    all(seen >= ORDERS[table] - 0.3 for seen, table in zip(found, tables)))
    skipped = rows.where(study="summary", method="rf-rk").largest("skipped")
    yield Claim("Driven problems: skipped steps", "none",
                f"{skipped:.0f}; unguarded up to "
                f"{rows.where(study='summary', method='unguarded').largest('skipped'):.0f}",
                skipped == 0)
    drift = rows.where(case="rotor", study="summary", method="rf-rk").largest("energy_change")
    yield at_most("u' = sin(t) Ju: drift in energy", "at most 1e-13", drift, 1e-13)


def driven_claims(results: Results) -> List[Claim]:
    return list(driven(results["driven"]))


def gain(text: str, rows: Rows, column: str, least: float) -> Claim:
    ours, plain = (rows.where(study="summary", method=method).largest(column)
                   for method in ("step-hook", "plain"))
    return Claim(text, f"at least {least:g}", f"{plain:.1e} / {ours:.1e} = {plain / ours:,.1f}",
                 plain >= least * ours)


def hook_drift(text: str, rows: Rows) -> Claim:
    drift = rows.where(study="summary", method="step-hook").largest("energy_error")
    return at_most(text, "at most 1e-13", drift, 1e-13)


def soliton(rows: Rows) -> Iterator[Claim]:
    inviscid, viscous = (rows.where(case=case) for case in ("inviscid", "viscous"))
    yield hook_drift("Soliton, all orders: drift in energy", inviscid)
    yield gain("Soliton, order 3: plain error over ours", inviscid.where(order=3), "error", 30)
    yield gain("Soliton, order 4: plain error over ours", inviscid.where(order=4), "error", 1)
    yield gain("Viscous, order 3: plain error over ours", viscous.where(order=3), "error", 30)
    yield gain("Viscous, order 3: the same for the energy", viscous.where(order=3), "energy_error",
               50)


def elements(rows: Rows) -> Iterator[Claim]:
    yield hook_drift("Finite elements: drift in uᵀMu", rows)
    yield gain("Finite elements, order 3: plain error over ours", rows.where(order=3), "error", 2)
    yield gain("Finite elements, order 4: plain error over ours", rows.where(order=4), "error", 0.9)


def step_hook_claims(results: Results) -> List[Claim]:
    return [*soliton(results["soliton"]), *elements(results["elements"])]


def over_plain(text: str, rows: Rows, methods: Iterable[str], column: str, most: float) -> Claim:
    summary = rows.where(study="summary")
    plain = summary.where(method="rk").largest(column)
    ratios = [summary.where(method=method).largest(column) / plain for method in methods]
    return Claim(text, f"at most {most:g}", listed(ratios, ".3g"),
                 all(ratio <= most for ratio in ratios))


def spins(rows: Rows) -> Iterator[Claim]:
    undamped, damped = (rows.where(case=case) for case in ("undamped", "damped"))

    def largest(runs: Rows, column: str) -> float:
        return Rows([row for row in runs.rows if row["method"] in HOOKS]).largest(column)

    yield at_most("Spins: error of a length", "at most 1e-14", largest(rows, "violation"), 1e-14)
    yield at_most("Spins: drift in energy", "at most 1e-12", largest(undamped, "energy_error"),
                  1e-12)
    third, lossy = (runs.where(table="RFRK_SSP_3_3") for runs in (undamped, damped))
    yield over_plain("Spins, SSP(3,3): error over plain", third, HOOKS, "error", 1)
    # This table's error is in the phases, which no move onto the constraints changes.
    yield over_plain("Spins, RK(4,4): the same", undamped.where(table=RK4), HOOKS, "error", 1.05)
    yield over_plain("Damped spins, SSP(3,3): the same", lossy, HOOKS, "error", 1)
    yield over_plain("Damped spins: the same for the energy", lossy, HOOKS, "energy_error", 0.25)


def flow(rows: Rows) -> Iterator[Claim]:
    yield over_plain("Flow: error over plain", rows, HOOKS, "error", 0.5)
    for name in ("energy", "enstrophy"):
        yield over_plain(f"Flow: the same for the {name}", rows, HOOKS, f"{name}_error", 0.1)


def spin_and_flow_claims(results: Results) -> List[Claim]:
    return [*spins(results["spins"]), *flow(results["flow"])]


def as_table(claims: List[Claim], source: str) -> str:
    """A Markdown table that also lines up on a terminal."""
    rows = [["Claim", source, "Measured", "Verdict"]]
    rows += [[claim.text, claim.stated, claim.measured, claim.verdict()] for claim in claims]
    widths = [max(map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |"
        for row in rows)
