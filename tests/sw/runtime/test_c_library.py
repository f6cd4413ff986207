"""The C library. What is portable must print what it prints with the host's compiler and library."""

import subprocess
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("c_library")]
PROGRAMS = Path(__file__).parent / "c"


@pytest.fixture
def run_c(run, tmp_path):
    def call(text, *options, **keywords):
        (tmp_path / "program.c").write_text(text)
        return run(Path("program.c"), *options, **keywords)

    return call


@pytest.mark.parametrize("name", ["formats", "mathematics", "files", "lifetime"])
def test_it_prints_what_the_host_prints(run, tmp_path, name):
    source = PROGRAMS / f"{name}.c"
    subprocess.run(["gcc", "-w", source, "-o", tmp_path / "host", "-lm", "-latomic"], check=True)
    host = subprocess.run([tmp_path / "host", "word"], input="1 2\n30", env={"NAME": "value"}, cwd=tmp_path,
                          capture_output=True, text=True)
    result = run(source, "--env", "NAME=value", args=["word"], stdin="1 2\n30")
    assert host.stdout and (result.code, result.out) == (host.returncode, host.stdout), result.err


@pytest.mark.parametrize("mode, settings", [("fast", {"soc.cores": 4, "soc.quantum": 3}),
                                            ("check", {"soc.cores": 2, "core.threads": 2})])
def test_harts_share_the_library_safely(run, mode, settings):
    result = run(PROGRAMS / "harts.c", mode=mode, settings=settings)
    lines = [f"{hart} {turn / 2:.1f} {1000 + hart * (turn + 1)}" for hart in range(4) for turn in range(12)]
    assert (result.code, sorted(result.out.splitlines())) == (0, sorted(lines)), result.err


def test_every_member_of_the_library_links(linxsim, c_library, tmp_path):
    (tmp_path / "a.c").write_text("int main(void) { return 4; }")
    result = linxsim("cc", "a.c", "-Wl,--whole-archive", c_library)
    assert (result.code, result.err) == (0, "") and linxsim("run", "a.out").code == 4


def test_the_headers_of_c11(run_c):
    names = """assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal stdalign
        stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string tgmath time uchar wchar
        wctype"""
    result = run_c("".join(f"#include <{name}.h>\n" for name in names.split()) + """
        _Static_assert(__STDC_NO_THREADS__ && INT64_MAX == LONG_MAX && UINTPTR_MAX == SIZE_MAX, "limits");
        _Static_assert(sizeof sqrt(1.0f) == 4 && sizeof sqrt(1.0 * I) == 16, "tgmath.h");
        int main(void) {
          char16_t unit;
          const int64_t big = INT64_C(1) << 40;
          volatile double complex negative = -4;
          mbrtoc16(&unit, "a", 1, NULL);
          printf("%" PRId64 " %c %g", big, towupper(unit), cimag(sqrt(negative)));
        }""", "--quiet")
    assert (result.out, result.err) == ("1099511627776 A 2", "")


def test_clocks_follow_simulated_time(run_c):
    result = run_c("""#include <stdio.h>
        #include <time.h>
        #include <unistd.h>
        int main(void) {
          struct timespec now;
          usleep(2500000);
          const clock_t used = clock();
          timespec_get(&now, TIME_UTC);
          printf("%ld %ld %s", used * 10 / CLOCKS_PER_SEC, now.tv_nsec / 100000000, ctime(&now.tv_sec));
        }""")
    assert result.out == "25 5 Thu Jan  1 00:00:02 2026\n", result.err


def test_a_failed_assertion_names_its_line_and_aborts(run_c):
    result = run_c("#include <assert.h>\nint main(int argc, char** argv) { assert(argc == 2); }")
    assert result.code == 134 and '"argc == 2" failed: file "program.c", line 2' in result.err


def test_the_library_works_while_the_program_has_a_trap_handler(run_c, mode):
    result = run_c("""#include <stdio.h>
        #include <stdlib.h>
        int main(void) {
          long vector;
          __asm__ volatile("hl.ssrset %0, EVBASE_ACR0" : : "r"(abort));
          puts(malloc(1 << 20) ? "served" : "no memory");
          __asm__ volatile("hl.ssrget EVBASE_ACR0, ->%0" : "=r"(vector));
          return vector == (long)abort ? 5 : 6;
        }""", mode=mode)
    assert (result.code, result.out) == (5, "served\n"), result.err


def test_a_program_may_replace_parts_of_the_library(run_c):
    result = run_c("""#include <stdio.h>
        #include <unistd.h>
        ssize_t _write(int fd, const void* bytes, size_t size) {
          for (size_t i = 0; i < size; i++) *(volatile char*)0x10000000 = ((const char*)bytes)[i] & ~32;
          return size;
        }
        int main(void) { puts("quiet"); return close(99) != -1; }""")
    assert (result.code, result.out) == (0, "QUIET\n"), result.err
