"""The line and frame tables that the assembler writes and the linker joins, as binutils reads them."""

import re
import subprocess

import pytest

# FENTRY and FRET take 4 bytes, and the C. forms 2.
FIRST = """
    .file 0 "/src" "first.c" md5 0x00112233445566778899aabbccddeeff
    .file 1 "/usr/include" "inline.h"
    .globl _start
_start:
    .loc 0 10 0
    .cfi_startproc
    FENTRY [ra ~ s0], sp!, 32
    .cfi_def_cfa_offset 32
    .cfi_offset ra, -8
    .cfi_rel_offset s0, 16
    .loc 0 11 3 prologue_end
    C.BSTART DIRECT, 1f             # is widened to 4 bytes
    .loc 1 500 1 is_stmt 0
    .zero 5000
    .cfi_remember_state
    .cfi_def_cfa s0, 0
    .loc 0 9 1 is_stmt 1
1:  C.BSTART.STD
    .cfi_restore_state
    .cfi_adjust_cfa_offset 16
    FRET.STK [ra ~ s0], sp!, 32
    .cfi_endproc
"""
SECOND = """
    .file 1 "second.c"
    .cfi_startproc
    .loc 1 7
    C.BSTART.STD
    .cfi_register ra, x0
    C.BSTOP
    .cfi_endproc
"""


@pytest.fixture(params=["sources", "objects"])
def readelf(request, linxsim, tmp_path):
    (tmp_path / "first.s").write_text(FIRST)
    (tmp_path / "second.s").write_text(SECOND)
    inputs = ["first.s", "second.s"]
    if request.param == "objects":
        assert [linxsim("as", "-c", name, "-o", name + ".o").err for name in inputs] == ["", ""]
        inputs = [name + ".o" for name in inputs]
    assert linxsim("as", *inputs, "-o", "program").err == ""

    def dump(what):
        command = ["readelf", "-W", f"--debug-dump={what}", tmp_path / "program"]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        assert done.stderr == ""
        return done.stdout

    return dump


def test_lines_follow_the_code_as_it_is_widened_and_linked(readelf):
    rows = re.findall(r"^(\S+) +(\d+|-) +0x(\w+)(.*)$", readelf("decodedline"), re.M)
    rows = [(name.split("/")[-1], line, int(at, 16) - 0x10000, "x" in rest) for name, line, at, rest in rows]
    assert rows == [
        ("first.c", "10", 0, True), ("first.c", "11", 4, True), ("inline.h", "500", 8, False),
        ("first.c", "9", 5008, True), ("first.c", "-", 5014, False),
        ("second.c", "7", 5014, True), ("second.c", "-", 5018, False)]


def test_frames_say_where_each_register_is(readelf):
    rows = re.findall(r"^00000000000(1\w{4}) (.*?) *$", readelf("frames-interp"), re.M)
    assert [(int(at, 16) - 0x10000, rules.split()[:3]) for at, rules in rows] == [
        (0, ["r2+0", "s", "u"]), (4, ["r2+32", "c-8", "c-16"]), (5008, ["r8+0", "c-8", "c-16"]),
        (5010, ["r2+48", "c-8", "c-16"]), (5014, ["r2+0", "s"]), (5016, ["r2+0", "r5"])]


@pytest.mark.parametrize("source, error", [
    (".loc 3 1", "1:6: no .file has the number 3"),
    ('.file 1 "a.c"\n.loc 1 1 1 soon', "2:12: unknown option 'soon' of .loc"),
    (".cfi_offset ra, 8", "1:1: no .cfi_startproc comes before this"),
    (".cfi_startproc\n.cfi_offset q9, 8", "2:13: 'q9' is not a register"),
    (".cfi_startproc\n.cfi_restore_state", "2:1: no .cfi_remember_state comes before this"),
    (".cfi_startproc\n.data\n.cfi_endproc", "3:1: this is not in the section of its .cfi_startproc"),
])
def test_a_mistake_is_named(linxsim, tmp_path, source, error):
    (tmp_path / "bad.s").write_text(source + "\n")
    assert f"bad.s:{error}" in linxsim("as", "-c", "bad.s", "-o", "bad.o").err
