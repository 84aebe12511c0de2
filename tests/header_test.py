"""What Doxygen cannot check of the reference, and the version's copies. It reads the sources."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).parent.parent


def read(path: str) -> str:
    return (ROOT / path).read_text(encoding="utf-8")


HEADER = read("include/rfrk/rfrk.h")
ENTRIES = {name: comment for comment, name
           in re.findall(r"/\*\*((?:(?!\*/).)*)\*/\nRFRK_EXPORT [^;(]*?(\w+)\(", HEADER, re.S)}


class Reference(unittest.TestCase):
    def test_every_call_has_an_entry_of_its_own(self) -> None:
        self.assertEqual(len(ENTRIES), HEADER.count("RFRK_EXPORT"))

    def test_every_entry_says_whether_its_call_is_collective(self) -> None:
        silent = [name for name, comment in ENTRIES.items()
                  if not re.search("@collective|@notcollective|@par Collective", comment)]
        self.assertEqual(silent, [])

    def test_every_setting_has_a_default(self) -> None:
        silent = [name for name, comment in ENTRIES.items()
                  if re.search("Set|Add", name) and "@default" not in comment]
        self.assertEqual(silent, [])

    def test_the_index_lists_the_calls_and_no_others(self) -> None:
        listed = re.findall(r"`(RFRK[A-Z]\w+)`", read("docs/reference.md"))
        self.assertEqual(set(listed), set(ENTRIES))


class Version(unittest.TestCase):
    def test_every_copy_is_the_projects(self) -> None:
        version = re.findall(r"project\(rfrk VERSION (\S+)", read("CMakeLists.txt"))[0]
        for path, pattern in {"CHANGELOG.md": r"^## (\S+)", "CITATION.cff": r"^version: (\S+)",
                              "packaging/conda/recipe.yaml": r"^  version: (\S+)"}.items():
            with self.subTest(path):
                self.assertEqual(re.findall(pattern, read(path), re.M)[0], version)


if __name__ == "__main__":
    unittest.main()
