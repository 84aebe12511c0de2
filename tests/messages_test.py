"""docs/messages.md has every message of the sources, and no other. It reads the sources alone.

A message is a statement that reports a failure or a warning, or that holds a string of four words
or more. The page quotes how one of its strings begins, with an ellipsis for each value.
"""

import re
import unittest
from pathlib import Path
from typing import Iterator, List, NamedTuple

ROOT = Path(__file__).parent.parent
STRING = r'"((?:\\.|[^"\\])*)"'
TOKEN = re.compile(rf"""//[^\n]*|/\*.*?\*/|R"\(.*?\)"|'(?:\\.|[^'\\])'|(?:{STRING}\s*)+|\w+|\S""",
                   re.S)
REPORTERS = {"fail", "fail_for_this_step", "keep", "warn", "warn_once", "refuse", "refuse_if",
             "say", "keep_off", "note_left_alone", "runtime_error", "Error"}
# Strings of four words or more that only name something: a figure, an argument or a caller.
LABELS = ("Most skipped in a row", "Steps along the gradients", "The energy (the sum of squares)",
          "The energy (y'My, with the mass matrix)",
          "The problem itself added ", "f1 RHS fn evals", "the linear invariant's vector",
          "the outer integrator's state", "the RFRK hook on …", "RFRKStep as a SUNStepper")


class Message(NamedTuple):
    place: str
    strings: List[str]
    flags: List[str]


class Quote(NamedTuple):
    text: str
    context: str  # its headings and its line


def normal(text: str) -> str:
    return re.sub("…+", "…", text).lstrip("… ;,.")


def string_in(token: str) -> str:
    text = "".join(re.findall(STRING, token)).replace('\\"', '"')
    return re.sub(r"%%|%[.\d]*[lz]?[dgsu]", lambda found: "%" if found[0] == "%%" else "…", text)


def messages_in(source: str, place: str) -> Iterator[Message]:
    for statement in statements_in(source):
        strings = [string_in(token) for token in statement if token.startswith('"')]
        longest = max((len(re.findall(r"[A-Za-z][\w']*", text)) for text in strings
                       if " " in text and text not in LABELS), default=0)
        if longest >= (1 if REPORTERS.intersection(statement) else 4):
            flags = re.findall(r"\bfail\w* \( ((?:ARK|RFRK)_\w+)", " ".join(statement))
            yield Message(place, strings, flags)


def statements_in(source: str) -> Iterator[List[str]]:
    tokens: List[str] = []
    for found in TOKEN.finditer(source):
        if found[0] in (";", "{", "}"):
            yield tokens
            tokens = []
        else:
            tokens.append(found[0])


def quotes_in(page: str) -> Iterator[Quote]:
    """The code spans in each table's first column."""
    section = subsection = ""
    for line in page.splitlines():
        if line.startswith("## "):
            section, subsection = line, ""
        elif line.startswith("### "):
            subsection = line
        elif line.startswith("| "):
            for text in re.findall(r"`(.*?)`", line.split(" | ")[0]):
                yield Quote(text, f"{section} {subsection} {line}")


def begins(quote: Quote, message: Message) -> bool:
    strings = message.strings
    return any(normal("…".join(strings[first:]) + "…").startswith(normal(quote.text))
               for first in range(len(strings)))


SOURCES = [path for folder in ("src", "run", "include") for path in ROOT.glob(f"{folder}/**/*.?pp")]
MESSAGES = [message for path in sorted(SOURCES) for message
            in messages_in(path.read_text(encoding="utf-8"), str(path.relative_to(ROOT)))]
QUOTES = list(quotes_in((ROOT / "docs/messages.md").read_text(encoding="utf-8")))


class Messages(unittest.TestCase):
    maxDiff = None

    def test_a_message_is_read_across_lines_and_past_comments(self) -> None:
        source = """// "this is no message";
                    if (c == '"') fail(ARK_BAD_T, "t = %g; "
                                       "too late");"""
        self.assertEqual(list(messages_in(source, "here")),
                         [Message("here", ["t = …; too late"], ["ARK_BAD_T"])])

    def test_every_message_is_on_the_page_under_its_flag(self) -> None:
        missing = [message for message in MESSAGES
                   if not any(begins(quote, message)
                              and all(flag in quote.context for flag in message.flags)
                              for quote in QUOTES)]
        self.assertEqual(missing, [])

    def test_every_quote_begins_a_message(self) -> None:
        self.assertGreater(len(QUOTES), 100)
        stale = [quote.text for quote in QUOTES
                 if not normal(quote.text) or not any(begins(quote, m) for m in MESSAGES)]
        self.assertEqual(stale, [])


if __name__ == "__main__":
    unittest.main()
