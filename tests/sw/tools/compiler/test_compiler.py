"""C programs, compiled and run. Expected output is the host's, or follows from the calling convention."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

PROGRAMS = Path(__file__).parent / "programs"
LEVELS = ["-O0", "-O2"]


@pytest.fixture
def build(linxsim, c_library, tmp_path):
    """build(*options, c=TEXT, s=TEXT) compiles main.c and other.s, and returns the result of `cc`."""

    def call(*options, c, s=None):
        (tmp_path / "main.c").write_text(c)
        (tmp_path / "other.s").write_text(f"{s}\n")
        return linxsim("cc", *options, "main.c", *(["other.s"] if s else []), "-o", "program")

    return call


@pytest.fixture
def output(build, run):
    def call(*options, mode="check", **sources):
        built = build(*options, **sources)
        assert built.code == 0, built.err
        result = run(Path("program"), mode=mode)
        assert result.code == 0, result.err
        return result.out

    return call


@pytest.mark.parametrize("name, mode, level", [*(("arithmetic", "fast", level) for level in LEVELS),
                                               *(("language", "check", level) for level in [*LEVELS, "-Oz"])])
def test_prints_what_the_host_prints(output, tmp_path, name, mode, level):
    source = PROGRAMS / f"{name}.c"
    subprocess.run(["clang-19", "-w", "-fsigned-char", "-ffp-contract=off", source, "-lm", "-o", "host"],
                   cwd=tmp_path, check=True)
    expected = subprocess.run([tmp_path / "host"], capture_output=True, text=True, check=True).stdout
    assert output(level, "-w", "-fno-math-errno", "-lm", c=source.read_text(), mode=mode) == expected


def test_types_and_macros_are_the_linx_compilers(build):
    result = build("-c", c="""
        #include <stddef.h>
        _Static_assert(sizeof(long double) == 8 && sizeof(long) == 8 && _Alignof(__int128) == 16, "");
        _Static_assert((char)-1 < 0 && (wchar_t)-1 < 0 && sizeof(wchar_t) == 4, "");
        _Static_assert(_Generic((__builtin_va_list)0, void*: 1), "");
        #if !defined __linx__ || defined __ve__ || defined __riscv || defined __linux__
        #error
        #endif""")
    assert result.code == 0, result.err


# As the Linx compiler's code does, this keeps sp only 8-byte aligned, leaves rubbish above an int, puts every
# argument of a variadic call on the stack, and passes structures and their results through pointers.
CALLER = """
        .globl  call_c
call_c: FENTRY  [ra ~ s0], sp!, 56
        BSTART  CALL, report, ra=1f
        hl.lui  0x700000, ->t
        c.swi   t#1, [sp, 0]
        c.movi  -2, ->t
        c.swi   t#1, [sp, 4]
        c.movi  3, ->t
        c.swi   t#1, [sp, 8]
        c.movi  -4, ->t
        c.sdi   t#1, [sp, 16]
1:      BSTART  CALL, scaled, ra=1f
        addi    sp, 24, ->a0
        c.movi  5, ->t
        c.swi   t#1, [sp, 0]
        c.movr  sp, ->a1
        hl.liu  0xfffffffd, ->t
        bis     t#1, 40, 4, ->a2
1:      C.BSTART.STD
        lwi     [sp, 24], ->a0
        bis     a0, 32, 8, ->a0
        bic     a0, 40, 24, ->a0
        FRET.STK [ra ~ s0], sp!, 56

        .globl  on_stack
on_stack:                       # (char, ...) with an int, an int, a double's bits and a structure
        C.BSTART.STD RET
        c.setc.tgt ra
        lwi     [sp, 0], ->a0
        lwi     [sp, 4], ->t
        add     a0, t#1<<4, ->a0
        lwi     [sp, 8], ->t
        add     a0, t#1<<8, ->a0
        ldi     [sp, 16], ->t
        fcvtz.fd2sd t#1, ->t
        add     a0, t#1<<12, ->a0
        ldi     [sp, 24], ->t
        lwi     [t#1, 0], ->t
        add     a0, t#1<<16, ->a0
        C.BSTOP
"""
CALLEE = r"""
    #include <stdarg.h>
    #include <stdio.h>
    typedef struct { int value; } boxed;
    int call_c(void);
    long on_stack(char, ...);
    void report(int first, ...) {
      _Alignas(16) char aligned;
      char* volatile address = &aligned;
      va_list list;
      va_start(list, first);
      int second = va_arg(list, int), third = va_arg(list, int);
      printf("%x %d %d %ld %ld\n", first, second, third, va_arg(list, long), (long)address % 16);
    }
    boxed scaled(boxed box, int by) { return (boxed){by < 0 ? box.value * by : 0}; }
    int main(void) {
      long result = call_c();
      printf("%ld %lx\n", result, on_stack(1, 2, 3, 4.0, (boxed){5}));
    }"""


@pytest.mark.parametrize("level", LEVELS)
def test_calls_to_and_from_code_in_the_linx_convention(output, level):
    assert output(level, c=CALLEE, s=CALLER) == "700000 -2 3 -4 0\n-15 54321\n"


@pytest.mark.parametrize("level", LEVELS)
def test_inline_assembly(output, level):
    assert output(level, c=r"""
        #include <stdio.h>
        __asm__(".pushsection .data; .globl forty; forty: .quad 40; .popsection");
        extern long forty;
        #define IN(name) __asm__(#name)

        __attribute__((naked)) long next(long value) {
          __asm__("C.BSTART.STD RET; c.setc.tgt ra; addi a0, 1, ->a0");
        }
        static int is_zero(long value) {
          __asm__ goto("C.BSTART COND, %l[yes]; setc.eq %0, zero" : : "r"(value) : : yes);
          return 0;
        yes:
          return 1;
        }
        int main(int count, char** words) {
          long sum = count, kept = next(count);
          register long fixed IN(x2) = 100;
          __asm__("ldi %[cell], ->t; add t#1, x2, ->t; addi t#1, %[step], ->u; add u#1, %0, ->%0"
                  : "+r"(sum) : [cell] "m"(forty), [step] "I"(2000), "r"(fixed));
          __asm__ volatile("c.movi 0, ->a0; c.movi 0, ->s0; c.movi 0, ->x0; c.movr zero, ->ra; c.movi 0, ->s8"
                           : : : "a0", "s0", "x0", "ra", "r19", "t");
          printf("%ld %ld %d %d\n", sum, kept, is_zero(count), is_zero(count - 1));
        }""") == "2141 2 0 1\n"


@pytest.mark.parametrize("line, message", [
    ('__asm__("" : : : "t0");', "main.c:3:"),
    ('__asm__("" : : : "s20");', "main.c:3: error: a register that Linx does not have"),
    ('__asm__("addi %q0, 1, ->t" : : "r"(1));', "main.c:3: error: the operand '%q0' in asm is not supported"),
    ('__asm__("c.movi 1, ->t\\n addi a0, 5000, ->t");', "main.c:3: 5000 is out of range"),
    ('extern void g(long); g(pinned);', "main.c:3: error: a global register variable other than sp"),
    ('void handler(void) __attribute__((interrupt));', "the attribute 'interrupt' is not supported"),
    ('__asm__("" : : : "a0"); undeclared = 1;', "main.c:3:"),
])
def test_errors_name_the_source_line(build, tmp_path, line, message):
    result = build("-c", c=f"register long pinned __asm__(\"s8\");\nvoid f(void) {{\n{line}\n}}\n")
    assert result.code != 0 and message in result.err, result.err
    assert not (tmp_path / "program").exists()


def test_optimised_code_uses_the_forms_that_linx_is_built_around(build, tmp_path):
    result = build("-O2", "-S", c="""
        void use(long);
        void sum(const int* values, const long* order, long count) {
          for (long i = 0; i < count; i++) use(values[order[i]] + values[1]);
        }""")
    assert result.code == 0, result.err
    text = (tmp_path / "program").read_text()
    assert all(form in text for form in ("FENTRY [ra ~ s", "FRET.STK", "t#1<<2]", "c.lwi", "c.setc.ne")), text


@pytest.mark.parametrize("suite, count", [("torture", 25), ("csmith", 8)])
def test_a_share_of_the_suites(root, binary, c_library, suite, count):
    script, folder = root / "tests/support/compiler_suites.py", binary.parent / "compiler-suites"
    options = ["--verbose", f"--count={count}", "--binary", binary, "--folder", folder]
    done = subprocess.run([sys.executable, script, suite, *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count(" passed\n") >= count * 3 // 4, done.stdout
