"""Make and CMake projects in C, built with an installed linxsim, in paths with spaces."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from installed import BUILD, call, compile_all, configure

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("c_library")]

SOURCES = {
    "main.c": '#include <math.h>\n#include <stdio.h>\n#include "value.h"\nint f(void), g(void);\n'
              'int main(int n, char** words) { printf("%s %g", words[n - 1], pow(f() + g(), VALUE)); }',
    "value.h": "#define VALUE 2\n",
    "f.c": "int f(void) { return 3; }",
    "g.S": '#include "value.h"\n.include "linx.inc"\nfunction g\nret\nli VALUE, ->a0\nC.BSTOP\n',
}


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "my project"
    folder.mkdir()
    for name, text in SOURCES.items():
        (folder / name).write_text(text)
    return folder


def change_the_header(source):
    (source / "value.h").write_text("#define VALUE 3\n")


def test_cmake(prefix, source):
    (source / "CMakeLists.txt").write_text("""cmake_minimum_required(VERSION 3.18)
        project(user C ASM)
        include(CheckSymbolExists)
        check_symbol_exists(strdup string.h HAS_STRDUP)
        check_symbol_exists(fork unistd.h HAS_FORK)
        message(STATUS "found ${CMAKE_SIZEOF_VOID_P} [${HAS_STRDUP}] [${HAS_FORK}]")
        add_library(parts f.c g.S)
        add_executable(main main.c)
        set_target_properties(main PROPERTIES C_STANDARD 11 POSITION_INDEPENDENT_CODE ON)
        target_link_libraries(main parts m)
        enable_testing()
        add_test(NAME runs COMMAND main --word)""")
    build = source / "build"
    toolchain = prefix / "share" / "linxsim" / "toolchain.cmake"
    log = configure(source, build, "--toolchain", toolchain, "-DCMAKE_BUILD_TYPE=RelWithDebInfo")
    assert "found 8 [1] []" in log
    compile_all(build)
    assert "--word 25" in call("ctest", "--test-dir", build, "--verbose")
    change_the_header(source)
    compile_all(build)
    assert "--word 216" in call("ctest", "--test-dir", build, "--verbose")


def test_make(prefix, source):
    (source / "Makefile").write_text("CPPFLAGS = -MMD -MP\nCFLAGS = -O2 -Wall -std=c11\nLDLIBS = -lm\n"
                                     "main: main.o libparts.a\n"
                                     "libparts.a: f.o g.o\n\t$(AR) rcs $@ $^\n-include *.d\n")
    program = prefix / "bin" / "linxsim"
    for expected in ("main 25", "main 216"):
        call("make", "-j2", f"CC='{program}' cc", cwd=source)
        assert call(program, "run", "main", cwd=source) == expected
        change_the_header(source)


def test_the_deb_compiles_for_a_user_who_is_not_root(c_library, tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    (deb,) = tmp_path.glob("linxsim_*.deb")
    assert {"clang-19", "newlib-source"} <= set(
        call("dpkg-deb", "--field", deb, "Recommends").strip().split(", "))
    with tempfile.TemporaryDirectory(prefix="a home ") as name:  # pytest's folders are closed to other users
        home = Path(name)
        home.chmod(0o777)
        call("dpkg-deb", "--extract", deb, home / "root")
        (home / "a.c").write_text('#include <stdio.h>\nint main(void) { puts("hello"); }')
        user = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] if os.geteuid() == 0 else []
        env = {"HOME": name, "XDG_CACHE_HOME": "", "LINXSIM_CACHE_DIR": "",
               "LINXSIM_C_LIBRARY": shutil.copy(c_library, home)}
        program = home / "root" / "usr" / "bin" / "linxsim"
        call(*user, program, "cc", "a.c", cwd=home, env=env)
        assert call(*user, program, "run", "a.out", cwd=home) == "hello\n"
        assert list(home.glob(".cache/linxsim/include-*/stdio.h"))
