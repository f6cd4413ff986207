"""linxsim cc, and C files given to run and sweep."""

import csv
import subprocess
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("c_library")]

HELLO = '#include <stdio.h>\nint main(void) { printf("héllo %d\\n", 6 * 7); }\n'
CALLS_F = "int f(void);\nint main(void) { return f(); }\n"


@pytest.fixture
def write(tmp_path):
    def call(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)

    return call


@pytest.fixture
def cc(linxsim):
    def call(*words, **keywords):
        result = linxsim("cc", *words, **keywords)
        assert (result.code, result.err) == (0, "")
        return result.out

    return call


def returns(value, name="f"):
    return f'.include "linx.inc"\nfunction {name}\n ret\n li {value}, ->a0\n C.BSTOP\n'


def test_hello_runs_from_source_and_as_an_executable(cc, run, write, mode):
    write({"hello world.c": HELLO})
    cc("hello world.c")
    for program in ("hello world.c", "a.out"):
        result = run(Path(program), mode=mode)
        assert (result.code, result.out) == (0, "héllo 42\n"), result.err


def test_objects_may_have_the_names_of_registers(run, write):
    write({"a.c": "int Zero[2] = {1}, sp[2] = {2}, r1 = 4;\nint* volatile all[3];\n"
                  "int main(void) { all[0] = Zero, all[1] = sp, all[2] = &r1;\n"
                  "return *all[0] + *all[1] + r1; }"})
    assert run(Path("a.c")).code == 7


def test_each_step_feeds_the_next(cc, run, write):
    write({"src/hello.c": HELLO})
    cc("-E", "src/hello.c", "-o", "hello.i")
    cc("-S", "-O2", "hello.i")
    cc("-c", "hello.s")
    cc("hello.o", "-o", "hello.elf", "-static", "-lm", "-Wl,--gc-sections,-z,noexecstack")
    assert [run(Path(name)).out for name in ("hello.o", "hello.elf")] == ["héllo 42\n"] * 2


def test_options_reach_the_preprocessor(cc, write):
    write({"a b/one.h": "#define ONE 1\n", "sys/two.h": "#define TWO 2\n", "three.h": "#define THREE 3\n",
           "more": "-D 'FIVE=\"f ve\"' @last", "last": "-U GONE",
           "x.txt": '#include "one.h"\n#include <two.h>\nONE TWO THREE FOUR FIVE GONE __STDC_VERSION__\n'})
    out = cc("-E", "-P", "-Ia b", "-isystem", "sys", "-include", "three.h", "-DFOUR=4", "-DGONE", "@more",
             "-std=c99", "-x", "c", "x.txt")
    assert out.split() == ["1", "2", "3", "4", '"f', 've"', "GONE", "199901L"]
    assert "#define __linx__ 1" in cc("-dM", "-E", "-")


def test_dependencies(cc, write, tmp_path):
    write({"a.c": '#include "my header.h"\n#include <stdio.h>\n', "my header.h": "", "out/keep": ""})
    rule = "a.c my\\ header.h\n"
    assert cc("-MM", "a.c") == "a.o: " + rule
    cc("-c", "-MMD", "-MP", "a.c", "-o", "out/b.o")
    assert (tmp_path / "out/b.d").read_text() == "out/b.o: " + rule + "my\\ header.h:\n"
    cc("-MD", "-MT", "target", "-MF", "deps", "-c", "a.c")
    assert (tmp_path / "deps").read_text().startswith("target: a.c") and "stdio.h" in cc("-M", "a.c")


def test_assembly_with_and_without_the_preprocessor(cc, run, write):
    write({"main.c": CALLS_F, "plain.s": "#define is a comment here\n" + returns(3), "value.h": "#define V 4",
           "macros.S": '#include "value.h"\n# a comment\n' + returns("V + EXTRA")})
    cc("main.c", "plain.s")
    assert run(Path("a.out")).code == 3
    cc("main.c", "macros.S", "-DEXTRA=1")
    assert run(Path("a.out")).code == 5
    assert run([Path("main.c"), Path("macros.S")], "-D", "EXTRA=2").code == 6


def test_archives(cc, run, write, tmp_path):
    write({"main.c": CALLS_F, "f.c": "int value = 1;\nint f(void) { return value; }",
           "extra.c": "extern int value;\nint extra;\n"
                      "__attribute__((constructor)) static void raise_it(void) { value = 2; }"})
    cc("-c", "main.c", "f.c", "extra.c")
    subprocess.run(["ar", "rcs", "libmine.a", "f.o", "extra.o"], cwd=tmp_path, check=True)
    assert " T f\n" in subprocess.check_output(["nm", "libmine.a"], cwd=tmp_path, text=True)
    for words, code in [(["-L.", "-lmine"], 1), (["libmine.a", "-u", "extra"], 2),
                        (["-Wl,--whole-archive", "-L", ".", "-l", "mine", "-Wl,--no-whole-archive"], 2)]:
        cc("main.o", *words)
        assert run(Path("a.out")).code == code


def test_a_program_without_the_library(cc, linxsim, run, write, tmp_path):
    write({"bare.c": "extern char code[];\n"
                     "void begin(void) { *(volatile int*)0x10000004 = (long)code - 0x20000; }",
           "hello.c": HELLO})
    cc("-ffreestanding", "-nostdlib", "bare.c", "-Wl,-e,begin", "-Wl,-Ttext=0x40000,--defsym,code=0x20009",
       "-Xlinker", "-Map", "-Xlinker", "map")
    assert run(Path("a.out")).code == 9
    assert (tmp_path / "map").read_text().startswith("0000000000040000")
    assert "undefined symbol 'printf'" in linxsim("cc", "-nostdlib", "-e", "main", "hello.c").err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings_and_line_ends(run, write, encoding):
    files = {"src/a.c": '#include "near.h"\n' + HELLO, "src/near.h": "#include <far.h>\n",
             "include/far.h": "#define TWO \\\n 2\nint two = TWO;\n"}
    write({name: text.replace("\n", "\r\n").encode(encoding) for name, text in files.items()})
    result = run(Path("src/a.c"), "-I", "include")
    assert result.out == "héllo 42\n", result.err


@pytest.mark.parametrize("name, text, place", [
    ("a.c", "int main(void) {\n  return x;\n}", "a.c:2:10: error: use of undeclared identifier 'x'"),
    ("a.c", "int main(void) {\n  return x;\n}".encode("utf-16"), "a.c:2:10: error"),
    ("a.c", 'int main(void) {\n\n  __asm__("frobnicate a0");\n}', "a.c:3"),
    ("a.S", "#include <float.h>\n#if 0\n" + "\n" * 20 + "#endif\n  frobnicate a0\n", "a.S:24:"),
    ("a.c", CALLS_F, "a.c:"),
    ("a.c", "int f;", "'main' is not defined")])
def test_errors_name_the_source_and_leave_the_output_alone(linxsim, write, tmp_path, name, text, place):
    write({name: text, "a.out": "old"})
    result = linxsim("cc", name)
    assert result.code == 1 and place in result.err and "/proc" not in result.err, result.err
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted([name, "a.out"])
    assert (tmp_path / "a.out").read_text() == "old"


@pytest.mark.parametrize("words, message", [
    ("a.cpp", "a.cpp: C++ is not supported"),
    ("-x c++ a.c", "C++ is not supported"),
    ("-shared a.c", "shared libraries are not supported"),
    ("-fsanitize=address a.c", "-fsanitize=address: sanitizers"),
    ("-march=native a.c", "-march=native: the target is always"),
    ("--frobnicate a.c", "unknown option '--frobnicate'"),
    ("a.c -Wl,--wrap=f", "--wrap=f: the linker has no such option"),
    ("a.c -lmissing", "no libmissing.a"),
    ("a.c -o", "-o needs a value"),
    ("", "no input files"),
    ("missing.c", "missing.c: cannot open"),
    ("-c a.c b.c -o a.o", "-o names one file"),
    ("@loop", "loop: response files include each other"),
    ("a.c -o ./a.c", "would overwrite an input"),
    ("-c a.c -o link", "would overwrite an input"),
    ("-c a.c -MD -MF a.c", "would overwrite an input"),
    ("-c a.c -MD -MF x -o x", "x: it is named for two outputs"),
    ("-o b.c a.c", "would overwrite a source file")])
def test_refusals(linxsim, write, tmp_path, words, message):
    write({"a.c": "int main(void) {}", "b.c": "int b;", "loop": "@loop"})
    (tmp_path / "link").symlink_to("a.c")
    result = linxsim("cc", *words.split())
    assert result.code == 1 and message in result.err, result.err
    assert [(tmp_path / name).read_text() for name in ("a.c", "b.c")] == ["int main(void) {}", "int b;"]


def test_run_refuses_cxx_and_keeps_c_sources(linxsim, write):
    write({"a.c": HELLO, "a.cc": HELLO, "b.h": "int b;"})
    assert "a.cc: C++ is not supported" in linxsim("run", "a.cc").err
    assert "would overwrite a source file" in linxsim("run", "--stats", "b.h", "a.c").err


def test_sweep_takes_c(linxsim, write, tmp_path):
    write({"a.c": '#include <stdio.h>\nint main(void) { puts(__TIME__); return CODE; }'})
    result = linxsim("sweep", "a.c", "-D", "CODE=0", "--vary", "memory.latency=10,200", "-o", "out")
    assert result.code == 0, result.err
    with open(tmp_path / "out" / "results.csv") as file:
        near, far = (int(row["cycles"]) for row in csv.DictReader(file))
    assert near < far
