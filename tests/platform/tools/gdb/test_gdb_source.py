"""With -g, GDB works in C's terms, and reports name C's functions."""

import re

import pytest
from conftest import MODES
from debugger import Simulator

pytestmark = pytest.mark.slow

SOURCE = """#include <stdlib.h>
struct point { int x; double y; } origin = {3, 0.5};
static const char* name = "linx";

__attribute__((noinline)) int square(int value) {
  int result = value * value;
  return result;
}

static int compare(const void* a, const void* b) {
  return square(*(const int*)a) - square(*(const int*)b);
}

int main(int argc, char** argv) {
  int numbers[argc + 1];
  numbers[0] = 5, numbers[1] = -4;
  int first = square(origin.x);
  origin.x = first + 1;
  qsort(numbers, 2, sizeof(int), compare);
  return numbers[0] + *name + (*argv != 0);
}
"""


@pytest.fixture
def session(binary, compiled, tmp_path):
    def of(level, mode, *commands):
        program = compiled(SOURCE, "-g", level)
        simulator = Simulator([binary, "run", "--gdb=0", *MODES[mode], program], tmp_path)
        try:
            return simulator.gdb(*commands)
        finally:
            simulator.process.kill()
            simulator.process.wait()

    return of


def assert_in_order(text, *patterns):
    assert re.search(".*".join(f"(?:{pattern})" for pattern in patterns), text, re.M | re.S), text


def test_unoptimised_code_shows_lines_frames_and_every_variable(session, mode):
    text = session("-O0", mode, "break main.c:17", "continue", "print origin", "print name", "print numbers",
                   "step", "next", "info locals", "backtrace", "finish", "next", "next", "print first",
                   "print origin.x", "break square", "continue", "backtrace", "delete", "continue")
    assert_in_order(
        text, r"^Breakpoint 1, main \(argc=1, argv=0x\w+\) at main.c:17$", r"= \{x = 3, y = 0.5\}", '"linx"',
        r"= \{5, -4\}", r"^square \(value=3\) at main.c:6$", r"^7\s+return result;", "^result = 9$",
        r"^#1 [^\n]* main \(argc=1[^\n]* at main.c:17$", r"Value returned is \$4 = 9$", r"^19\s+qsort",
        r"^\$5 = 9$", r"^\$6 = 10$", r"^#1 [^\n]* compare \([^\n]* at main.c:11$", r"^#\d [^\n]*qsort",
        r"^#\d [^\n]* main \(argc=1[^\n]* at main.c:19$", f"exited with code 0{-4 + ord('l') + 1:o}")


def test_optimised_code_shows_lines_frames_and_globals(session):
    text = session("-O2", "fast", "break main.c:6", "continue", "continue", "backtrace", "print origin")
    assert_in_order(text, r"^#0 +square [^\n]* at main.c:6$", r"^#1 [^\n]*compare [^\n]* at main.c:11$",
                    r"^#\d [^\n]* main [^\n]* at main.c:19$", r"= \{x = 10, y = 0.5\}")


def test_a_profile_names_the_functions(compiled, run):
    result = run(compiled(SOURCE), mode="cycle")
    assert {"main", "square", "compare"} <= set(re.findall(r"'(\w+)'", str(result.stats["profile"])))
