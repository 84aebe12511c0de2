"""The README shows the compiled quick start, and the manual's links lead somewhere."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).parent.parent


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", read(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(unittest.TestCase):
    def test_the_first_example_is_the_quick_start_with_all_its_new_lines(self):
        shown = re.search(r"```c\n(.*?)```", read("README.md"), re.S)[1].splitlines()
        source = read("examples/quickstart.c").splitlines()
        self.assertEqual(shown, [line for line in source if line in shown])
        self.assertLessEqual({line for line in source if "/* new */" in line}, set(shown))

    def test_the_fortran_page_shows_its_quick_start_with_all_its_new_lines(self):
        shown = re.search(r"```fortran\n(.*?)```", read("docs/fortran.md"), re.S)[1].splitlines()
        source = read("examples/quickstart.F90").splitlines()
        self.assertEqual(shown, [line for line in source if line in shown])
        self.assertLessEqual({line for line in source if "! new" in line}, set(shown))

    def test_the_first_cpp_program_fits_in_30_lines(self):
        self.assertLessEqual(len(read("examples/quickstart.cpp").splitlines()), 30)

    def test_links_lead_to_files(self):
        pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
        links = [page.parent / target for page in pages
                 for target in re.findall(r"\]\(([\w./-]+)[)#]", read(page))]
        self.assertGreater(len(links), len(pages))
        self.assertEqual([link for link in links if not link.exists()], [])

    def test_links_lead_to_headings(self):
        pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
        links = [(page.parent / target if target else page, anchor) for page in pages
                 for target, anchor in re.findall(r"\]\(([\w./-]+\.md)?#([\w-]+)\)", read(page))]
        self.assertGreater(len(links), len(pages))
        self.assertEqual([link for link in links if link[1] not in anchors(link[0])], [])


if __name__ == "__main__":
    unittest.main()
