"""The drivers' command lines and files, and the machinery that judges the claims."""

import math
import os
import pty
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "examples" / "paper"))
import claims  # noqa: E402
from results import DRIVERS, Rows  # noqa: E402

BIN = Path(os.environ["RFRK_BIN"])
MPIEXEC = os.environ.get("RFRK_MPIEXEC", "")


class Drivers(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_driver(self, driver, *arguments, ranks=0):
        launcher = [MPIEXEC, "-n", str(ranks)] if ranks else []
        return subprocess.run([*launcher, BIN / driver, *arguments], cwd=self.folder,
                              capture_output=True, text=True, timeout=300)

    def rows(self, driver, *arguments, ranks=0):
        done = self.run_driver(driver, *arguments, "--output", "out.csv", ranks=ranks)
        self.assertEqual(done.returncode, 0, done.stderr)
        return Rows.read(self.folder / "out.csv")

    def test_help_lists_the_options_and_does_no_work(self):
        for driver in DRIVERS:
            done = self.run_driver(driver, "--help")
            self.assertEqual(done.returncode, 0)
            self.assertIn("--order" if driver in ("soliton", "elements") else "--table",
                          done.stdout)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_bad_options_are_named_before_any_work(self):
        for driver, *arguments, words in [
                ("oscillator", "--method", "euler", "euler"),
                ("oscillator", "--table", "RK4", "unknown table name"),
                ("oscillator", "--step", "0", "not a positive number"),
                ("oscillator", "--step", "0,1", "not a positive number"),
                ("decay", "--end-time", "nan", "not a positive number"),
                ("burgers", "--size", "1", "--size"),
                ("advection", "--case", "short", "short"),
                ("entropy", "--method", "r-rk", "energy alone"),
                ("invariants", "--table", "RFRK_SSP_2_2", "RFRK_SSP_3_3"),
                ("decay", "--method", "unguarded", "unguarded"),
                ("soliton", "--order", "6", "--order"),
                ("elements", "--method", "relaxation", "relaxation"),
                ("stability", "--bogus", "--bogus")]:
            done = self.run_driver(driver, *arguments)
            self.assertNotEqual(done.returncode, 0, arguments)
            self.assertIn(words, done.stderr)
            self.assertEqual(done.stdout, "")
            self.assertEqual(list(self.folder.iterdir()), [], arguments)

    def test_an_unwritable_file_is_named_before_any_work(self):
        for driver in DRIVERS:
            done = self.run_driver(driver, "--output", "missing/out.csv")
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertIn("cannot write missing/out.csv: No such file", done.stderr)

    def test_options_reach_the_run_and_numbers_keep_all_digits(self):
        step = 0.1 / 3
        rows = self.rows("oscillator", "-m", "rf-rk", "-t", "ARKODE_CASH_KARP_6_4_5",
                         "-s", repr(step), "-e", "0.25")
        times = rows.where(study="history", table="ARKODE_CASH_KARP_6_4_5").column("t")
        self.assertEqual(times, [n * step for n in range(8)] + [0.25])

    def test_advection_past_the_stability_limit_ends_in_an_error_that_says_so(self):
        done = self.run_driver("advection", "--case", "long", "-m", "rf-rk", "--step", "1.001")
        self.assertEqual(done.returncode, 1)
        self.assertIn("past the table's stability limit", done.stderr)

    def test_a_run_that_arkode_refuses_is_recorded_and_the_others_go_on(self):
        rows = self.rows("soliton", "-m", "relaxation,plain", "--order", "3", "-e", "1")
        self.assertEqual([row["study"] for row in rows.where(method="relaxation").rows],
                         ["refused", "refused"])
        self.assertEqual(rows.where(method="plain", study="summary").column("t"), [1, 1])

    def test_the_soliton_converges_to_its_exact_solution_and_viscosity_drains_it(self):
        rows = self.rows("soliton", "-m", "plain", "--order", "5", "-s", "0.01", "-e", "1")
        self.assertLess(rows.where(study="summary").largest("error"), 1e-9)
        # At first, -2 nu |u_x|^2 / |u|^2 is -2 nu * 2 / 15.
        loss = rows.where(case="viscous", study="summary").last("true_energy_change")
        self.assertAlmostEqual(loss / (-4e-4 / 15), 1, places=3)

    @unittest.skipUnless(MPIEXEC, "built without MPI")
    def test_burgers_on_any_ranks_and_size_gives_the_serial_result(self):
        for size, ranks in (("50", 2), ("67", 3), ("4", 5)):
            arguments = ("--size", size, "--table", "RFRK_SSP_3_3", "--end-time", "0.3")
            serial = self.rows("burgers", *arguments)
            parallel = self.rows("burgers", *arguments, ranks=ranks)
            self.assertEqual(len(serial.rows), len(parallel.rows))
            for name in ("t", "error", "energy_change"):
                gaps = [abs(a - b) for a, b in zip(serial.column(name), parallel.column(name))]
                self.assertLessEqual(max(gaps), 1e-12, (size, name))

    def test_a_long_run_shows_progress_on_a_terminal(self):
        ours, theirs = pty.openpty()
        with subprocess.Popen([BIN / "oscillator", "--end-time", "1e12"], cwd=self.folder,
                              stdout=subprocess.DEVNULL, stderr=theirs) as run:
            os.close(theirs)
            shown = os.read(ours, 100)
            run.kill()
        os.close(ours)
        self.assertRegex(shown, rb"oscillator: +0%")


class Judging(unittest.TestCase):
    def test_orders_are_fitted_above_the_round_off_floor(self):
        def rows(errors):
            return Rows([{"study": "convergence", "h": str(2.0 ** -n), "error": str(error)}
                         for n, error in enumerate(errors)])
        self.assertAlmostEqual(rows([1, 8e-9, 1e-9, 1.25e-10, 1e-15, 2e-15]).order(), 3)
        self.assertTrue(math.isnan(rows([1e-15, 1e-16]).order()))

    def test_a_wrong_result_fails_its_claim(self):
        rows = Rows([{"method": method, "t": "0.5", "energy_change": "0.1"}
                     for method in ("rk", "r-rk", "rf-rk")])
        self.assertEqual([claim.verdict() for claim in claims.decay(rows)],
                         ["holds", "FAILS", "FAILS", "FAILS"])

    def test_a_gain_that_is_too_small_or_not_a_number_fails_its_claim(self):
        for error, verdict in (("0.03", "holds"), ("0.04", "FAILS"), ("nan", "FAILS")):
            rows = Rows([{"study": "summary", "method": "plain", "error": "1"},
                         {"study": "summary", "method": "step-hook", "error": error}])
            self.assertEqual(claims.gain("", rows, "error", 30).verdict(), verdict)


if __name__ == "__main__":
    unittest.main()
