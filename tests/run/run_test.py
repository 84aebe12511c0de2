"""rfrk-run and librfrk_auto, on programs that do not know of them. CTest sets the environment."""

import csv
import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent
BUILD = Path(os.environ["RFRK_BUILD"])
SUNDIALS = tuple(map(int, os.environ["RFRK_SUNDIALS"].split(".")[:2]))
RUN = BUILD / "bin/rfrk-run"
HERE = BUILD / "tests/run"
SUBJECT = HERE / "subject"
CONFIG = HERE / "libsubject_config.so"
REFUSED = 125

FIRST_VERSION = {"symplectic": (7, 1), "ssp": (7, 2), "sts": (7, 2), "splitting": (7, 2),
                 "forcing": (7, 2), "ext_sts": (7, 9),
                 **dict.fromkeys(["erk", "adaptive", "implicit", "imex", "mass", "matrix_free_mass",
                                  "multirate", "own_inner_stepper"], (6, 4))}
MODULES = [name for name, first in FIRST_VERSION.items() if SUNDIALS >= first]


def run(*command, cwd=None, **environment):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=120,
                          cwd=cwd, env={**os.environ, **environment}, check=False)


def drifts(done):
    return [float(text) for text in re.findall(r"drift +(\S+)", done.stdout)]


def figure(done, words):
    found = re.search(re.escape(words) + r" ([-+]?\d[\d.e+-]*\d|\d)", done.stderr)
    assert found, f"no figure after {words!r} in:\n{done.stderr}"
    return float(found[1])


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="rfrk test "))
        self.addCleanup(shutil.rmtree, self.folder)

    def observe(self, *command, launcher=(), options=()):
        """Also asserts that the program's output and status are those of a plain run."""
        plain = run(*launcher, *command)
        observed = run(*launcher, RUN, *options, *command)
        self.assertEqual(observed.returncode, plain.returncode, observed.stderr)
        self.assertEqual(observed.stdout, plain.stdout)
        return observed

    def assert_conserves(self, done):
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertLess(max(map(abs, drifts(done))), 1e-13, done.stderr)

    def assert_blames_the_integrator(self, done):
        self.assertEqual(figure(done, "The problem itself added"), 0, done.stderr)
        self.assertEqual(figure(done, "and the integrator"), figure(done, "a change of"))

    def assert_refused(self, done, words):
        self.assertEqual(done.returncode, REFUSED, done.stderr)
        self.assertIn(words, done.stderr)


class Modules(Case):
    def test_observing_changes_no_result_or_count_and_blames_the_integrator(self):
        for module in MODULES:
            with self.subTest(module):
                observed = self.observe(SUBJECT, module)
                self.assertEqual(observed.returncode, 0)
                self.assert_blames_the_integrator(observed)
                self.assertEqual(len(observed.stderr.splitlines()), 4, observed.stderr)

    def test_correcting_holds_the_energy_at_every_output(self):
        for module in MODULES:
            with self.subTest(module):
                self.assertGreater(max(map(abs, drifts(run(SUBJECT, module)))), 1e-9)
                corrected = run(RUN, "--correct", SUBJECT, module)
                self.assert_conserves(corrected)
                self.assertEqual(figure(corrected, "rfrk took back"),
                                 figure(corrected, "and the integrator"))

    def test_damping_is_the_problems_own_and_is_not_corrected_away(self):
        def exact(done):
            return math.exp(-0.02 * figure(done, "from t = 0 to"))

        def miss(done):
            return abs(figure(done, "went from 1 to") - exact(done))

        for module in ("adaptive", "imex", "multirate"):
            with self.subTest(module):
                observed = self.observe(SUBJECT, module, "damped")
                self.assertAlmostEqual(figure(observed, "itself added") / (exact(observed) - 1), 1,
                                       delta=0.01)
                corrected = run(RUN, "--correct", SUBJECT, module, "damped")
                self.assertLess(miss(corrected), 1.5 * miss(observed))

    def test_a_mass_matrix_defines_the_energy(self):
        for module in ("mass", "matrix_free_mass"):
            report = run(RUN, SUBJECT, module).stderr
            self.assertIn("with the mass matrix) went from 2.125 ", report)

    def test_under_a_varying_mass_matrix_the_physics_is_said_to_be_unknown(self):
        self.assertIn("could not be measured", self.observe(SUBJECT, "varying_mass").stderr)


class Habits(Case):
    def test_observing_keeps_the_programs_functions_flags_and_exceptions(self):
        for habits in ("step_fn", "stage_fn", "step_fn stage_fn", "late_step_fn", "step_fn filter",
                       "step_fn refuse", "step_fn throw", "roots", "few_steps", "dense", "restart",
                       "resize", "reset", "reinit", "unstable"):
            with self.subTest(habits):
                observed = self.observe(SUBJECT, "erk", *habits.split())
                self.assertIn("Observed", observed.stderr)
                self.assertNotIn("gave up", observed.stderr)

    def test_correcting_keeps_the_programs_step_function_and_flags(self):
        def story(done):
            return done.returncode, re.findall(r"flag \S+|step calls \d+|step \d+", done.stdout)

        for habits in ("step_fn", "late_step_fn", "step_fn refuse", "step_fn throw", "few_steps"):
            with self.subTest(habits):
                command = (SUBJECT, "erk", *habits.split())
                self.assertEqual(story(run(RUN, "--correct", *command)), story(run(*command)))

    def test_observing_leaves_a_reused_slope_as_stale_as_the_program_made_it(self):
        self.assertIn("Observed", self.observe(SUBJECT, "adaptive", "step_fn", "filter").stderr)

    def test_steps_that_the_correction_leaves_alone_are_the_plain_runs(self):
        corrected = self.observe(SUBJECT, "erk", "overdamped", options=("--correct",))
        self.assertEqual(figure(corrected, "rfrk took back"), 0)

    def test_a_root_stays_where_arkode_found_it(self):
        lines = run(RUN, "--correct", SUBJECT, "erk", "roots").stdout
        roots = [float.fromhex(text) for text in re.findall(r"flag 2 t \S+ y (\S+)", lines)]
        self.assertLess(max(map(abs, roots)), 1e-12)
        outputs = [float(text) for text in re.findall(r"flag 0 .* drift (\S+)", lines)]
        self.assertLess(max(map(abs, outputs)), 1e-13)

    def test_dense_outputs_and_new_starts_are_corrected(self):
        for habit in ("dense", "restart", "resize"):
            with self.subTest(habit):
                self.assert_conserves(run(RUN, "--correct", SUBJECT, "erk", habit))

    def test_an_integrator_that_takes_over_from_another_continues_its_report(self):
        for habit in ("restart", "resize"):
            report = run(RUN, SUBJECT, "erk", habit).stderr
            self.assertEqual(re.findall(r"Observed (\d+) steps", report), ["84"], report)

    def test_the_programs_own_changes_are_told_apart(self):
        own = "the program's resets and step function added"
        self.assertAlmostEqual(figure(run(RUN, SUBJECT, "erk", "reset"), own), 3, delta=0.02)
        filtered = run(RUN, SUBJECT, "erk", "step_fn", "filter")
        self.assertAlmostEqual(figure(filtered, own), 0.999 ** (2 * 84) - 1, delta=0.002)

    def test_reinit_brings_a_new_right_hand_side(self):
        physics = figure(run(RUN, SUBJECT, "erk", "reinit"), "itself added")
        self.assertAlmostEqual(physics, math.expm1(-0.2 * 5.25), delta=0.01)

    def test_the_program_goes_on_when_the_correction_gives_up(self):
        done = run(RUN, "--correct", "--set", "max_skipped_steps", 0, SUBJECT, "erk", "unstable")
        self.assertEqual(re.findall(r"flag (\S+)", done.stdout), ["0"] * 80)
        self.assertIn("There rfrk gave up, and the program went on without it", done.stderr)

    def test_many_integrators_get_a_short_report(self):
        report = self.observe(SUBJECT, "erk", "many").stderr
        self.assertEqual(report.count("Observed"), 2)
        self.assertIn("which are not shown: 8.", report)

    def test_a_forked_child_does_not_repeat_the_report(self):
        self.assertEqual(run(RUN, SUBJECT, "erk", "fork").stderr, run(RUN, SUBJECT, "erk").stderr)


class Launcher(Case):
    def test_the_exit_status_passes_through_and_nothing_need_be_freed(self):
        observed = self.observe(SUBJECT, "erk", "exit")
        self.assertEqual(observed.returncode, 42)
        self.assert_blames_the_integrator(observed)

    def test_a_signal_passes_through_and_the_trace_is_whole(self):
        trace = self.folder / "trace.csv"
        observed = self.observe(SUBJECT, "erk", "signal", options=("--trace", trace))
        self.assertEqual(observed.returncode, -signal.SIGTERM)
        self.assertEqual(len(trace.read_text().splitlines()), 1 + 84)

    def test_a_signal_to_the_launcher_reaches_the_program(self):
        with subprocess.Popen([RUN, SUBJECT, "erk", "wait"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            process.send_signal(signal.SIGUSR1)
            self.assertEqual(process.wait(timeout=60), -signal.SIGUSR1)

    def test_the_trace_has_the_reports_figures_and_can_be_drawn(self):
        name = 'a "quoted" \\ name.csv'
        observed = run(RUN, "--trace", name, SUBJECT, "erk", cwd=self.folder)
        with open(self.folder / name, encoding="utf-8") as file:
            last = list(csv.DictReader(file))[-1]
        self.assertEqual(f"{float(last['defect']):.2e}",
                         f"{figure(observed, 'and the integrator'):.2e}")
        drawn = run(BUILD / "bin/rfrk-plot", name, "picture.svg", cwd=self.folder)
        self.assertIn("84 steps to t = 10.5", drawn.stdout, drawn.stderr)

    def test_a_configuration_says_what_to_conserve(self):
        done = run(RUN, "--correct", "--config", CONFIG, SUBJECT, "erk")
        self.assert_conserves(done)
        self.assertIn("The configured quantity stayed at 2,", done.stderr)

    def test_options_come_after_the_configuration(self):
        done = run(RUN, "--set", "targets", "2.000002", "--correct", "--config", CONFIG, SUBJECT,
                   "erk")
        self.assertAlmostEqual(drifts(done)[-1], 1e-6, delta=1e-12)

    def test_a_linked_program_is_set_through_the_environment(self):
        linked = (HERE / "subject_linked", "erk")
        self.assertEqual(run(*linked).stderr, run(RUN, SUBJECT, "erk").stderr)
        self.assert_conserves(run(*linked, RFRK_OPTIONS="rfrk.method relaxation_free"))
        self.assert_refused(run(*linked, RFRK_OPTIONS="rfrk.method"), "no value for rfrk.method")
        self.assert_refused(run(*linked, RFRK_OPTIONS="--correct"), "has --correct for a key")

    def test_a_bad_request_is_refused_before_the_first_step(self):
        for options, words in {
                ("--corect",): "--corect is no option",
                ("--set", "method", "fast"): "one of relaxation_free, relaxation, idt, none",
                ("--set", "method", "idt"): "sees no stages",
                ("--trace", self.folder / "missing/trace.csv"): "cannot write the trace",
                ("--config", "missing.so"): "there is no file",
                ("--config", __file__): "cannot load the configuration",
                ("--config", BUILD / "librfrk.so"): "does not define int RFRKConfigure"}.items():
            with self.subTest(options):
                done = run(RUN, *options, SUBJECT, "erk")
                self.assert_refused(done, words)
                self.assertEqual(done.stdout, "")
        self.assert_refused(run(RUN, "--config", CONFIG, SUBJECT, "erk", CONFIG_FAILS="1"),
                            "RFRKSetMaxSkippedSteps: the limit")
        self.assert_refused(run(RUN), "no program was named")
        self.assert_refused(run(RUN, "--set", "method"), "--set needs a key and a value")

    def test_an_unknown_key_gets_a_warning(self):
        observed = self.observe(SUBJECT, "erk", options=("--set", "safegard", 0))
        self.assertIn("rfrk.safegard is ignored", observed.stderr)

    def test_a_missing_program_has_a_shells_status(self):
        done = run(RUN, "subject", cwd=HERE)
        self.assertEqual(done.returncode, 127)
        self.assertIn("write ./subject", done.stderr)

    def test_it_says_why_nothing_attached(self):
        self.assertIn("loads ARKODE, but created no integrator", run(RUN, SUBJECT).stderr)
        self.assertIn("but took no step", run(RUN, SUBJECT, "erk", "idle").stderr)
        self.assertIn("rfrk-run does not use ARKODE", run(RUN, RUN, "--help").stderr)

    def test_another_sundials_under_the_same_soname_is_refused_at_the_start(self):
        self.assertEqual(run(HERE / "other_subject").stdout, "started\n")
        done = run(RUN, HERE / "other_subject")
        self.assert_refused(done, "uses SUNDIALS 5.8.0")
        self.assertIn(os.environ["RFRK_SUNDIALS"], done.stderr)
        self.assertEqual(done.stdout, "")

    def test_only_librfrk_auto_interposes_and_it_loads_no_sundials(self):
        self.assertNotIn("Step", re.sub(r"RFRK\w+", "", run("nm", "-D", "--defined-only",
                                                            BUILD / "librfrk.so").stdout))
        needed = re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "-d",
                                                     BUILD / "librfrk_auto.so").stdout)
        self.assertIn("libc.so.6", needed)
        self.assertEqual([name for name in needed if re.search("sundials|rfrk|mpi", name)], [])


class Installed(Case):
    def test_a_prefix_works_after_it_was_moved(self):
        done = run(os.environ["RFRK_CMAKE"], "--install", BUILD, "--prefix", self.folder / "first")
        self.assertEqual(done.returncode, 0, done.stderr)
        moved = (self.folder / "first").rename(self.folder / "moved")
        link = self.folder / "link"
        link.symlink_to(moved / "bin/rfrk-run")
        done = run(link, "--correct", SUBJECT, "erk", LD_DEBUG="files")
        self.assert_conserves(done)
        started = re.findall(r"calling init: (.*librfrk.*)", done.stderr)
        self.assertEqual([moved in Path(path).parents for path in started], [True, True], started)
        self.assertIn("usage: rfrk-plot", run(moved / "bin/rfrk-plot", "--help").stdout)

        alone = shutil.copy(link, self.folder / "alone")
        self.assert_refused(run(alone, SUBJECT), "librfrk_auto.so.0 is missing")


class StaticArkode(Case):
    def test_the_program_runs_and_is_told_why_nothing_attached(self):
        observed = self.observe(HERE / "subject_static", "erk")
        self.assertEqual(observed.returncode, 0)
        self.assertIn("Nothing attached: ARKODE is linked statically into subject_static",
                      observed.stderr)


class Ranks(Case):
    def setUp(self):
        super().setUp()
        self.mpiexec = (os.environ["RFRK_MPIEXEC"], "-n", 2)

    def test_two_ranks_give_one_report_and_one_trace(self):
        trace = self.folder / "trace.csv"
        observed = self.observe(HERE / "subject_mpi", launcher=self.mpiexec,
                                options=("--trace", trace))
        self.assert_blames_the_integrator(observed)
        self.assertEqual(observed.stderr.count("went from 4 to"), 1)
        self.assertEqual(len(trace.read_text().splitlines()), 1 + 41)

    def test_two_ranks_are_corrected(self):
        self.assert_conserves(run(*self.mpiexec, RUN, "--correct", HERE / "subject_mpi"))


class Fortran(Case):
    def test_a_fortran_program_is_observed_and_corrected(self):
        self.assert_blames_the_integrator(self.observe(HERE / "subject_fortran"))
        self.assert_conserves(run(RUN, "--correct", HERE / "subject_fortran"))


class Examples(Case):
    def test_the_manual_shows_the_real_output(self):
        shown = re.findall(r"^\$ rfrk-run (.*)\n((?:[^$`].*\n)+)",
                           "".join((ROOT / page).read_text(encoding="utf-8")
                                   for page in ("README.md", "docs/run.md")), re.M)
        self.assertGreaterEqual(len(shown), 2)
        (self.folder / "oscillator").symlink_to(BUILD / "bin/plain_oscillator")
        for arguments, output in shown:
            done = run(RUN, *arguments.split(), cwd=self.folder)
            self.assertEqual(done.stdout + done.stderr, output)

    def test_a_program_with_an_rfrk_of_its_own_is_left_alone(self):
        observed = self.observe(BUILD / "bin/quickstart_c")
        self.assertIn("left alone: the program attaches rfrk itself", observed.stderr)


if __name__ == "__main__":
    unittest.main()
