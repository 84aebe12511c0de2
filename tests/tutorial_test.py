"""Runs the commands of docs/tutorial.md, and compares their output with what it quotes."""

import math
import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).parent.parent
BUILD = Path(os.environ["RFRK_BUILD"])
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?")
TOLERANCE = 0.02  # the last of three digits may differ between machines and SUNDIALS versions


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


class Tutorial(unittest.TestCase):
    def assert_reads_as(self, output, quoted):
        self.assertEqual(NUMBER.sub("#", output), NUMBER.sub("#", quoted))
        for found, wanted in zip(NUMBER.findall(output), NUMBER.findall(quoted)):
            self.assertTrue(math.isclose(float(found), float(wanted), rel_tol=TOLERANCE),
                            f"{found} in place of {wanted}:\n{output}")

    def test_each_command_prints_what_is_quoted(self):
        session = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks("console")), re.M)
        self.assertGreaterEqual(len(session), 5)
        path = f"{BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}"
        with tempfile.TemporaryDirectory() as folder:
            for name in ("breather", "energy.so"):
                Path(folder, name).symlink_to(BUILD / "examples/tutorial" / name)
            for command, quoted in session:
                with self.subTest(command):
                    done = subprocess.run(shlex.split(command), cwd=folder, capture_output=True,
                                          text=True, env={**os.environ, "PATH": path}, check=False)
                    self.assertEqual(done.returncode, 0, done.stderr)
                    # matplotlib may print notes of its own, as when it builds its cache of fonts.
                    report = "" if command.startswith("rfrk-plot") else done.stderr
                    self.assert_reads_as(done.stdout + report, quoted)

    def test_the_quoted_library_is_the_compiled_one(self):
        source = (ROOT / "examples/tutorial/energy.c").read_text(encoding="utf-8")
        for function in blocks("c")[0].split("\n\n"):
            self.assertIn(function, source)


if __name__ == "__main__":
    unittest.main()
