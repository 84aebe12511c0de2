"""The Fortran module and the C++ classes cover rfrk.h. It reads the sources alone."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).parent.parent


def read(*patterns):
    paths = [path for pattern in patterns for path in sorted(ROOT.glob(pattern))]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def words(text):
    return [" ".join(word.split()) for word in text.split(",") if word.strip() not in ("", "void")]


HEADER = re.sub(r"/\*.*?\*/", "", read("include/rfrk/rfrk.h"), flags=re.S)
HEADER = re.sub(r" (\w+)\[\]", r"[] \1", HEADER)  # an array's brackets belong to its type
CALLS = {name: (result, [word.rsplit(" ", 1) for word in words(arguments)])
         for result, name, arguments
         in re.findall(r"RFRK_EXPORT\s+([^;(]*?)\s+(RFRK\w+)\((.*?)\);", HEADER, re.S)}
ENUMS = {name: words(values)
         for values, name in re.findall(r"typedef enum \{(.*?)\} (\w+);", HEADER, re.S)}
FORTRAN = re.sub(r"!.*|&\n\s*", "", read("src/fortran/*.[fF]90"))

SCALARS = {"int": "integer(c_int)", "long": "integer(c_long)", "sunrealtype": "real(c_double)",
           "char": "character(kind=c_char)",
           **dict.fromkeys([*ENUMS, "SUNOutputFormat", "ARKODE_ERKTableID"], "integer(c_int)")}
HANDLES = {"RFRK", "void*", "FILE*", "SUNContext", "ARKodeButcherTable", "MRIStepInnerStepper",
           "struct SUNStepper_*"}


def declaration(c_type):
    """How Fortran must declare an argument of this type."""
    if c_type in SCALARS:
        return f"{SCALARS[c_type]}, value"
    if c_type in HANDLES:
        return "type(c_ptr), value"
    if c_type.endswith("Fn"):
        return "type(c_funptr), value"
    if c_type == "N_Vector":
        return "type(N_Vector), target"
    if c_type == "char*[]":
        return "type(c_ptr), dimension(*), intent(in)"
    if c_type[:-1] in HANDLES or c_type.endswith("**"):
        return "type(c_ptr), intent(inout)"
    if c_type.startswith("const "):
        return f"{SCALARS[c_type[6:-1]]}, dimension(*), intent(in)"
    return f"{SCALARS[c_type[:-1]]}, dimension(*), intent(inout)"


def interfaces():
    """For each C name: the result's type, and the declarations of the arguments in their order."""
    pattern = (r'^ *(\S*) ?(?:function|subroutine) \w+\(([\w, ]*)\) bind\(c, name="(RFRK\w+)"\)'
               r"(.*?)^ *end ")
    found = {}
    for result, arguments, name, body in re.findall(pattern, FORTRAN, re.S | re.M):
        declared = {argument: kind.replace(", optional", "")
                    for kind, names in re.findall(r"(\S.*) :: (.*)", body)
                    for argument in words(names)}
        found[name] = (result, [(argument, declared[argument]) for argument in words(arguments)])
    return found


class Bindings(unittest.TestCase):
    def test_every_exported_call_was_parsed(self):
        self.assertEqual(len(CALLS), HEADER.count("RFRK_EXPORT"))

    def test_every_call_has_a_fortran_interface_with_its_signature(self):
        bound = interfaces()
        self.assertEqual(set(bound), set(CALLS))
        for name, (result, arguments) in CALLS.items():
            with self.subTest(name):
                self.assertRegex(FORTRAN, rf"(function|subroutine) F{name}\(")
                returned = "" if result == "void" else SCALARS.get(result, "type(c_ptr)")
                expected = [(argument, declaration(c_type)) for c_type, argument in arguments]
                self.assertEqual(bound[name], (returned, expected))

    def test_every_constant_has_its_value_in_fortran(self):
        self.assertEqual(dict(re.findall(r":: (RFRK_\w+) = (-?\d+)", FORTRAN)),
                         dict(re.findall(r"#define (RFRK_\w+) \(?(-?\d+)", HEADER)))
        enumerations = map(words, re.findall(r"enumerator :: (.*)", FORTRAN))
        self.assertCountEqual(enumerations, ENUMS.values())

    def test_every_call_is_made_by_a_fortran_test(self):
        made = re.findall(r"\bF(RFRK\w+)\(", read("tests/fortran/*.F90"))
        self.assertEqual(set(CALLS) - set(made), set())

    def test_every_call_is_behind_a_cpp_member(self):
        code = re.sub(r"//.*", "", read("include/rfrk/cpp/*.hpp"))
        # An Error has a message, a table is loaded by name, Correction::set_postprocess serves the
        # stepper too, and every invariant has data.
        covered_otherwise = {"RFRKStepGetReturnFlagName", "RFRKLoadTable",
                             "RFRKStepSetPostprocessStepFn", "RFRKAddInvariant"}
        self.assertEqual(set(CALLS) - set(re.findall(r"\bRFRK\w+", code)), covered_otherwise)


if __name__ == "__main__":
    unittest.main()
