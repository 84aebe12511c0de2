"""The paper's ten figures, those past the paper, and the README's."""

from itertools import product
from pathlib import Path
from typing import Dict, List

import matplotlib

from plotting import (PAPER_METHODS, STYLES, convergence_panel, curve, drift_panel, panels, save,
                      sizes)
from results import ORDERS, TABLE_LABELS, Results, Rows

THREE = ["rk", "r-rk", "rf-rk"]
TWO = ["rk", "rf-rk"]
CHANGE = "|relative change|"


def shade(index: int, count: int) -> object:
    """Shades that differ in lightness, so that they keep their order without colour."""
    return matplotlib.colormaps["viridis"](0.85 * index / (count - 1))


def stability(rows: Rows, path: Path) -> None:
    tables = list(ORDERS)[:3]
    figure, axes = panels("Stability regions of the weights b + εk",
                          [TABLE_LABELS[table] for table in tables])
    epsilons = sorted(set(rows.column("epsilon")))
    for panel, table in zip(axes, tables):
        for i, epsilon in enumerate(epsilons):
            line = rows.where(table=table, epsilon=epsilon)
            panel.plot(line.column("re"), line.column("im"), label=f"ε = {epsilon:g}",
                       color=shade(i, len(epsilons)),
                       linestyle="--" if epsilon < 0 else ":" if epsilon > 0 else "-")
        panel.axvline(0, color="0.5", linewidth=0.6)
        panel.set(xlabel="Re z", ylabel="Im z", xlim=(-3.2, 1.2), ylim=(-3.7, 3.7))
    save(figure, path)


def amplification(rows: Rows, name: str, path: Path) -> None:
    figure, axes = panels(f"Advection of {name} to t = 1: the change of each mode",
                          [f"{STYLES[method]['label']}(4,4)" for method in THREE])
    mus = sorted(set(rows.column("mu")))
    for panel, method in zip(axes, THREE):
        for i, mu in enumerate(mus):
            run = rows.where(method=method, mu=mu)
            pairs = list(zip(run.column("amplitude"), run.column("amplitude_start")))[1:]
            panel.plot(run.column("mode")[1:], [after / before - 1 for after, before in pairs],
                       label=f"μ = {mu:g}", color=shade(i, len(mus)),
                       linestyle=[":", "-.", "--", "-"][i % 4])
        panel.set(xlabel="wavenumber", ylabel="relative change of amplitude")
        if panel is not axes[0]:
            panel.sharey(axes[0])
    axes[0].autoscale()
    save(figure, path)


def long_pulse(rows: Rows, mu: float, path: Path) -> None:
    figure, (shape, spectrum) = panels(f"The pulse at t = 400π, μ = {mu:g}",
                                       ["solution", "spectrum"], width=4)
    rows = rows.where(case="long", mu=mu)
    # Past the limit plain RK blows up, and would squeeze the others flat.
    for method in THREE if mu < 1 else THREE[1:]:
        run = rows.where(method=method)
        curve(shape, run.column("x"), run.column("u"), method)
        curve(spectrum, run.column("mode"), sizes(run.column("amplitude")), method)
    spectrum.plot(run.column("mode"), run.column("amplitude_start"), color="0.5", linewidth=0.8,
                  label="exact")
    shape.set(xlabel="x", ylabel="u")
    spectrum.set(xlabel="wavenumber", ylabel="amplitude", yscale="log")
    save(figure, path)


def decay(rows: Rows, path: Path) -> None:
    figure, (panel,) = panels("Linear decay: the energy after one step of h = 0.5 or 0.7", [""])
    exact = rows.where(method="reference")
    panel.plot([0, *exact.column("t")], [0, *exact.column("energy_change")], color="0.3",
               label="exact")
    for method in THREE:
        runs = rows.where(method=method)
        panel.plot(runs.column("t"), runs.column("energy_change"),
                   **{**STYLES[method], "linestyle": "", "markersize": 7})
        for h, t, change in zip(*(runs.column(name) for name in ("h", "t", "energy_change"))):
            left = method == "r-rk"
            panel.annotate(f"h = {h:g}", (t, change), xytext=(-7 if left else 7, -1), fontsize=9,
                           textcoords="offset points", ha="right" if left else "left")
    panel.set(xlabel="time reached", ylabel="relative change of energy", xlim=(0, 0.82))
    save(figure, path)


def energy_by_table(rows: Rows, title: str, methods: List[str], path: Path) -> None:
    figure, axes = panels(title, list(TABLE_LABELS.values()), width=2.7)
    for panel, table in zip(axes, ORDERS):
        drift_panel(panel, rows.where(table=table), "energy_change", methods, CHANGE)
        panel.set_ylim(5e-18, 1)
    save(figure, path)


def convergence_by_table(rows: Rows, title: str, methods: List[str],
                         slopes: List[List[int]], path: Path) -> None:
    figure, axes = panels(title, list(TABLE_LABELS.values()), width=2.7)
    for panel, table, guides in zip(axes, ORDERS, slopes):
        convergence_panel(panel, rows.where(table=table), methods, guides)
    save(figure, path)


def draw_paper(results: Results, folder: Path) -> None:
    advection, oscillator, burgers = (results[n] for n in ("advection", "oscillator", "burgers"))
    stability(results["stability"], folder / "01-stability.png")
    amplification(advection.where(case="noise"), "white noise", folder / "02-noise-modes.png")
    amplification(advection.where(case="pulse"), "the pulse", folder / "03-pulse-modes.png")
    long_pulse(advection, 0.99, folder / "04-pulse-below-limit.png")
    long_pulse(advection, 1.0001, folder / "05-pulse-past-limit.png")
    decay(results["decay"], folder / "06-decay.png")
    energy_by_table(oscillator, "The oscillator's energy, h = 0.1", THREE,
                    folder / "07-oscillator-energy.png")
    convergence_by_table(oscillator, "The oscillator's error at t = 10", THREE,
                         [[2], [3, 4], [4], [5, 6]], folder / "08-oscillator-convergence.png")
    energy_by_table(burgers, "Burgers' energy, h = 0.3 Δx", PAPER_METHODS,
                    folder / "09-burgers-energy.png")
    convergence_by_table(burgers, "Burgers' error at t = 0.2", PAPER_METHODS,
                         [[2], [2, 3], [3, 4], [4, 5]], folder / "10-burgers-convergence.png")


def quantities(rows: Rows, title: str, labels: Dict[str, str], path: Path) -> None:
    figure, axes = panels(title, list(labels.values()), width=2.7)
    for panel, name in zip(axes, labels):
        drift_panel(panel, rows, name, TWO, CHANGE if name.endswith("change") else "largest so far")
        if name.endswith("change") and panel is not axes[0]:
            panel.set_ylim(axes[0].get_ylim())
    save(figure, path)


def draw_further(results: Results, folder: Path) -> None:
    entropy, invariants = results["entropy"], results["invariants"]
    cases = {"pair": "exponential pair", "pendulum": "pendulum from 1 rad",
             "wide-pendulum": "pendulum from 3 rad", "decay": "u' = -exp u"}
    figure, axes = panels("One functional, RK(4,4)", list(cases.values()), width=2.7)
    for panel, case in zip(axes[:3], cases):
        drift_panel(panel, entropy.where(case=case), "entropy_change", TWO, CHANGE)
    for method in reversed(TWO):
        history = entropy.where(case="decay", study="history", method=method)
        curve(axes[3], history.column("t"), [1 + c for c in history.column("entropy_change")],
              method)
    axes[3].set(xlabel="time t", ylabel="entropy / initial entropy")
    save(figure, folder / "11-entropy.png")

    both = {"energy_change": "energy", "momentum_change": "angular momentum"}
    quantities(invariants.where(case="kepler"), "Kepler, eccentricity 0.5, 200 steps an orbit",
               {**both, "position_error": "position error"}, folder / "12-kepler.png")
    quantities(invariants.where(case="rigid-body"), "The free rigid body, h = 0.1", both,
               folder / "13-rigid-body.png")
    quantities(results["euler"], "The Euler equations, 64 cells",
               {f"{name}_change": name for name in ("entropy", "mass", "momentum", "energy")},
               folder / "14-euler.png")

    studies = {"exponential pair": entropy.where(case="pair"),
               "pendulum from 3 rad": entropy.where(case="wide-pendulum"),
               "Kepler": invariants.where(case="kepler"), "Euler": results["euler"]}
    figure, axes = panels("Convergence with RK(4,4)", list(studies), width=2.7)
    for panel, rows in zip(axes, studies.values()):
        convergence_panel(panel, rows, TWO, [4])
    save(figure, folder / "15-functionals-convergence.png")


def driven(rows: Rows, path: Path) -> None:
    cases = {"decay": "u' = sin t − u", "spring": "spring from rest", "rotor": "u' = sin(t) Ju"}
    runs = [(table, case) for table in ("RFRK_SSP_3_3", "RFRK_RK_4_4") for case in cases]
    figure, axes = panels("Driven problems: the largest error of any step to t = 10",
                          [f"{cases[case]}, {TABLE_LABELS[table]}" for table, case in runs], rows=2)
    for panel, (table, case) in zip(axes, runs):
        convergence_panel(panel, rows.where(table=table, case=case), ["rk", "unguarded", "rf-rk"],
                          [ORDERS[table]])
        panel.get_lines()[2].set_label("RF-RK with the safeguard")
    save(figure, path)


def long_run(rows: Rows, title: str, path: Path) -> None:
    history = rows.where(study="history")
    orders = sorted(set(history.column("order")))
    refused = {float(row["order"]) for row in rows.rows if row["study"] == "refused"}
    titles = [f"order {order:g}" + (", where relaxation is refused" if order in refused else "")
              for order in orders]
    figure, axes = panels(title, titles + [""] * len(orders), rows=2)
    errors = {"error": "error of the state", "energy_error": "error of the energy"}
    for panel, (name, order) in zip(axes, product(errors, orders)):
        runs = history.where(order=order)
        for method in dict.fromkeys(row["method"] for row in runs.rows):
            run = runs.where(method=method)
            curve(panel, run.column("t"), sizes(run.column(name)), method)
        panel.set(xlabel="time t", ylabel=errors[name], yscale="log")
    save(figure, path)


def draw_long_and_driven(results: Results, folder: Path) -> None:
    soliton = results["soliton"]
    driven(results["driven"], folder / "16-driven.png")
    long_run(soliton.where(case="inviscid"), "The soliton with IMEX ARKStep, h = 0.1",
             folder / "17-soliton.png")
    long_run(soliton.where(case="viscous"), "The soliton with a viscosity of 1e-4",
             folder / "18-viscous-soliton.png")
    long_run(results["elements"], "A finite-element wave packet, whose energy is uᵀMu",
             folder / "19-elements.png")


def draw_spins_and_flow(results: Results, folder: Path) -> None:
    def errors(rows: Rows, title: str, columns: Dict[str, str], alone: List[str],
               name: str) -> None:
        figure, axes = panels(title, list(columns.values()))
        for panel, column in zip(axes, columns):
            drift_panel(panel, rows, column, ["rk", *alone, "step-hook"], "relative error")
            panel.get_lines()[-1].set_label("both together")
        save(figure, folder / name)

    errors(results["spins"].where(case="undamped", table="RFRK_SSP_3_3"),
           "A ring of 400 unit spins, SSP(3,3)",
           {"violation": "the worst length", "energy_error": "energy", "error": "state"},
           ["projection"], "20-spins.png")
    errors(results["flow"], "Weakly viscous flow in a plane, SSP(3,3)",
           {"energy_error": "energy", "enstrophy_error": "enstrophy", "error": "state"},
           ["energy", "enstrophy"], "21-flow.png")


def draw_headline(results: Results, path: Path) -> None:
    figure, (panel,) = panels("Burgers' equation, RK(4,4), the same step in both runs", [""])
    rows = results["burgers"].where(table="RFRK_RK_4_4", study="history")
    for method, label in (("rk", "without rfrk"), ("rf-rk", "with rfrk")):
        history = rows.where(method=method)
        curve(panel, history.column("t")[1:], sizes(history.column("energy_change")[1:]), method,
              label=label, linewidth=2)
    panel.set(xlabel="time t", ylabel="|relative change of energy|", yscale="log")
    save(figure, path)


def draw_all(results: Results, folder: Path) -> None:
    draw_paper(results, folder)
    draw_further(results, folder)
    draw_long_and_driven(results, folder)
    draw_spins_and_flow(results, folder)
    draw_headline(results, folder / "energy.png")
