"""rfrk-plot: what it reads, what it draws, and what it refuses."""

import importlib
import math
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PLOT = Path(__file__).parent.parent.parent / "run/plot/rfrk_plot.py"
sys.path.insert(0, str(PLOT.parent))
rfrk_plot = importlib.import_module("rfrk_plot")

HEADER = "t,h,action,value,physics,defect,removed\n"
TRACE = HEADER + "0.5,0.5,corrected,0.9,-0.1,-0.02,-0.02\n1,0.5,skipped,0.77,-0.2,-0.05,-0.02\n"


class Plot(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.trace = Path(folder.name) / "trace.csv"

    def read(self, content):
        self.trace.write_bytes(content if isinstance(content, bytes) else content.encode())
        return rfrk_plot.read_trace(self.trace)

    def curves(self, content):
        return [{line.get_label(): [round(y, 9) for y in line.get_ydata() if not math.isnan(y)]
                 for line in axes.get_lines()}
                for axes in rfrk_plot.draw(self.read(content), "title").axes]

    def command(self, *arguments):
        return subprocess.run([sys.executable, PLOT, *arguments], capture_output=True, text=True,
                              check=False)

    def test_the_curves_are_the_budget(self):
        value, error, steps = self.curves(TRACE)
        self.assertEqual(value, {"value": [0.9, 0.77], "without the integrator's part": [0.9, 0.8]})
        self.assertEqual(error, {"added by the integrator": [-0.02, -0.05],
                                 "taken back by rfrk": [-0.02, -0.02],
                                 "still in the value": [0, -0.03]})
        self.assertEqual(steps["skipped: 1"], [0.5])

    def test_a_figure_that_was_not_measured_is_not_drawn(self):
        content = HEADER + "1,1,observed,0.9,,,0\n"
        self.assertEqual(self.curves(content)[:2], [{"value": [0.9]}, {"taken back by rfrk": [0]}])
        self.assertIn("defect not measured", rfrk_plot.describe(self.read(content)))

    def test_each_quantity_has_its_own_row(self):
        content = (HEADER.strip() + ",value_1,physics_1,defect_1,removed_1\n"
                   "1,1,corrected,1,0,0,0,7,0,0.5,0.5\n")
        self.assertEqual([axes.get("value") for axes in self.curves(content)],
                         [[1], None, [7], None, None])

    def test_a_second_header_starts_a_run_whose_budget_adds_to_the_total(self):
        self.assertEqual(rfrk_plot.describe(self.read(TRACE + TRACE)),
                         "4 steps to t = 1: physics -4.00e-01, defect -1.00e-01, removed -4.00e-02")

    def test_a_trace_survives_an_editor_a_spreadsheet_and_a_killed_program(self):
        expected = self.read(TRACE)
        for content in (TRACE.replace("\n", "\r\n"), TRACE.encode("utf-8-sig"), TRACE.upper(),
                        TRACE.encode("utf-16"), TRACE.replace(",", ";").replace(".", ","),
                        TRACE.replace(",", "\t"), TRACE.replace(",", ", "), TRACE.strip(),
                        "My run\n\n" + TRACE + ",,,\n\n", TRACE + "1.5,0.5,corr"):
            with self.subTest(content):
                self.assertEqual(self.read(content), expected)

    def test_what_is_not_a_trace_is_refused_with_the_cause(self):
        for content, words in {
                "": "is empty", HEADER: "no step", b"\x89PNG\r\n\x1a\n\0\0": "a binary file",
                "Steps,400,Corrected steps,400\n": "not a trace: it starts with 'Steps,400",
                TRACE.replace(",defect", ""): "its header lacks defect",
                TRACE.replace("removed", "removed,value"): "the header has value twice",
                TRACE.replace("0.77", "high"): "line 3: value is 'high'",
                TRACE.replace("\n1,", "\n#N/A,"): "line 3: t is '#N/A'",
                TRACE.replace("\n1,", "\nnan,"): "line 3: t is 'nan'",
                TRACE.replace("skipped", "lost"): "line 3: the action is 'lost'",
                TRACE.replace("0.9,", "0,9,"): "line 2: there are 8 fields"}.items():
            with self.subTest(words), self.assertRaisesRegex(rfrk_plot.Refusal, words):
                self.read(content)

    def test_the_command_writes_a_picture_beside_the_trace(self):
        self.read(TRACE)
        self.assertEqual(self.command(self.trace).returncode, 0)
        self.assertEqual(self.trace.with_suffix(".png").read_bytes()[:4], b"\x89PNG")

    def test_the_command_fails_in_one_line_and_spares_the_trace(self):
        self.read(TRACE)
        for arguments, words in {("missing.csv",): "cannot read missing.csv: No such file",
                                 (self.trace, self.trace): "would replace the trace",
                                 (self.trace, self.trace.with_suffix(".doc")): "pdf"}.items():
            done = self.command(*arguments)
            self.assertEqual((done.returncode, len(done.stderr.splitlines())), (1, 1), done.stderr)
            self.assertIn(words, done.stderr)
        self.assertEqual(self.trace.read_text(), TRACE)


if __name__ == "__main__":
    rfrk_plot.need_matplotlib()
    unittest.main()
