"""The headers of <linx/>, and the examples in C that use them."""

import numpy as np
import pytest
from firmware import FIRMWARE

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("c_library")]
EXAMPLES = FIRMWARE / "c"


def test_hello(run):
    assert run(EXAMPLES / "hello.c").out == "Hello from Linx: 6 x 7 = 42\n"


def test_the_uart_driver_echoes_more_than_its_queue_holds(run, mode):
    text = "the quick brown fox jumps over the lazy dog\n"
    result = run(EXAMPLES / "uart.c", mode=mode, stdin=text)
    assert (result.code, result.out) == (0, f"{text.upper()}{len(text)} bytes, 5 ticks\n"), result.err


def test_more_cores_count_the_same_primes_sooner(run):
    count = sum(all(n % d for d in range(2, n)) for n in range(2, 2000))
    cycles = {}
    for cores in (1, 4):
        result = run(EXAMPLES / "primes.c", "-DLIMIT=2000", mode="check", settings={"soc.cores": cores})
        assert result.out == f"{count} primes below 2000, harts: {cores}\n", result.err
        cycles[cores] = result.stats["cycles"]
    assert cycles[4] < cycles[1] / 2


@pytest.mark.parametrize("m, n, k, how", [(64, 64, 256, "fast"), (33, 5, 130, "check")])
def test_the_gemm(run, m, n, k, how):
    a = np.fromfunction(lambda i, k: i * 7 + k * 3, (m, k), dtype=int).astype(np.int8).astype(int)
    b = np.fromfunction(lambda k, j: k * 5 - j * 11, (k, n), dtype=int).astype(np.int8).astype(int)
    checksum = (a @ b).ravel() @ np.arange(1, m * n + 1)
    shape = f"-DM={m}", f"-DN={n}", f"-DK={k}"
    result = run(EXAMPLES / "gemm.c", *shape, mode=how, settings={"tile.strict": 1})
    assert result.out == f"{m} x {n} x {k}: checksum {checksum}\n", result.err
    assert len((EXAMPLES / "gemm.c").read_text().splitlines()) < 60


A = np.array([[3, -1, 4, 1], [-5, 9, 2, 6]])
B = np.array([[2, 7, 1, 8], [2, 8, 1, 3]])
WIDE = np.arange(16 * 8).reshape(8, 16) % 11
OPERATIONS = {
    "lx_tile_add(a, b)": A + B, "lx_tile_sub(a, b)": A - B, "lx_tile_mul(a, b)": A * B,
    "lx_tile_div(a, b)": np.trunc(A / B), "lx_tile_max(a, b)": np.maximum(A, B),
    "lx_tile_min(a, b)": np.minimum(A, B), "lx_tile_and(a, b)": A & B, "lx_tile_or(a, b)": A | B,
    "lx_tile_xor(a, b)": A ^ B, "lx_tile_shl(a, b)": A << B, "lx_tile_shr(a, b)": A >> B,
    "lx_tile_prelu(a, b)": np.where(A > 0, A, A * B), "lx_tile_relu(a)": np.maximum(A, 0),
    "lx_tile_add_scalar(a, -2)": A - 2, "lx_tile_sub_scalar(a, 2)": A - 2, "lx_tile_mul_scalar(a, 3)": A * 3,
    "lx_tile_div_scalar(b, 2)": B // 2, "lx_tile_max_scalar(a, 2)": np.maximum(A, 2),
    "lx_tile_min_scalar(a, 2)": np.minimum(A, 2), "lx_tile_and_scalar(a, 6)": A & 6,
    "lx_tile_or_scalar(a, 6)": A | 6, "lx_tile_xor_scalar(a, 6)": A ^ 6, "lx_tile_shl_scalar(a, 2)": A << 2,
    "lx_tile_shr_scalar(a, 1)": A >> 1,
    "lx_tile_row_max(a)": A.max(1), "lx_tile_row_min(a)": A.min(1), "lx_tile_row_sum(a)": A.sum(1),
    "lx_tile_column_max(a)": A.max(0), "lx_tile_column_min(a)": A.min(0), "lx_tile_column_sum(a)": A.sum(0),
    "lx_tile_row_expand(small, lx_tile_row_sum(a))": A.sum(1).repeat(4),
    "lx_tile_column_expand(small, lx_tile_column_sum(a))": np.tile(A.sum(0), 2),
    "lx_tile_transpose(a)": A.T, "lx_tile_row_sum(lx_tile_reshape(lx_tile(int, 4, 2), a))": [2, 5, 4, 8],
    "lx_tile_gather(a, reversed)": A.ravel()[::-1], "lx_tile_scatter(a, reversed)": A.ravel()[::-1],
    "lx_tile_fill(small, -7)": [-7] * 8,
    "lx_tile_mul_scalar(lx_tile_exp(real), 10.0f)": np.rint(np.exp(B) * 10),
    "lx_tile_mul_scalar(lx_tile_log(real), 100)": np.rint(np.log(B) * 100),
    "lx_tile_mul_scalar(lx_tile_sqrt(real), 100)": np.rint(np.sqrt(B) * 100),
    "lx_tile_mul_scalar(lx_tile_rsqrt(real), 100)": np.rint(100 / np.sqrt(B)),
    "lx_tile_mul_scalar(lx_tile_recip(real), 168)": 168 // B,
    "lx_tile_mul_scalar(lx_tile_convert(lx_fp16, b), lx_fp16_of(-2))": B * -2,
    "lx_tile_mul_scalar(lx_tile_convert(lx_bf16, b), lx_bf16_of(lx_float_of_fp16(lx_fp16_of(3))))": B * 3,
    "lx_tile_load(lx_tile(lx_int4, 1, 4), ((lx_int4[]){{0x21}, {0xF3}}), 4)": [1, 2, 3, -1],
    "lx_tile_load_part(small, a_values + 1, 4, 2, 2)": [-1, 4, 0, 0, 9, 2, 0, 0],
    "lx_tile_load_padded(lx_tile(short, 1, 2), &(short){5}, 1, 1, 1, LX_PAD_MIN)": [5, -32768],
    "(lx_matmul(a, lx_tile_transpose(b)), lx_matmul_add(b, lx_tile_transpose(b)), lx_accumulator(square))":
        A @ B.T + B @ B.T,
    "(lx_matmul_rows(a, lx_tile_transpose(b), 1), lx_accumulator_rows(square, 1))": [*(A @ B.T)[0], 0, 0],
    "(lx_matmul(a, lx_tile_transpose(b)), lx_accumulator_scaled(square, 2, 2, -1))": A @ B.T * 2 - 1,
    "(lx_matmul(lx_tile_load(lx_tile(int, 1, 16), wide, 16), lx_tile_load_transposed(tall, wide, 16, 16, 8)),"
    " lx_accumulator(lx_tile(int, 1, 8)))": WIDE[0] @ WIDE.T,
    "lx_vector_map(small, blend, a, b, 10)": A * 10 + B,
}
TILE_PROGRAM = r"""
#include <linx/tile.h>
#include <linx/vector.h>
#include <stdio.h>
typedef lx_tile(int, 2, 4) small;
typedef lx_tile(int, 2, 2) square;
typedef lx_tile(int, 16, 8) tall;
static int a_values[] = {A}, b_values[] = {B}, wide[] = {WIDE}, out[8];
static const uint32_t indices[] = {7, 6, 5, 4, 3, 2, 1, 0};

LX_VECTOR_BODY(blend,
  "v.lw.local [ta, lc0<<2, lc1<<4], ->vt\n v.lw.local [tb, lc0<<2, lc1<<4], ->vt\n"
  "v.madd vt#2, ri0, vt#1, ->vt\n v.slli lc1, 2, ->vu\n v.sw.local vt#1, [to, lc0<<2, vu#1<<2]");

static void print(int count) {
  for (int i = 0; i < count; i++) printf("%d ", out[i]);
  printf("\n");
}
#define SHOW(...) { \
  __auto_type shown = lx_tile_convert(int, (__VA_ARGS__)); \
  lx_tile_store(shown, out, lx_tile_columns(shown)); \
  print(lx_tile_rows(shown) * lx_tile_columns(shown)); \
}
int main(void) {
  small a = lx_tile_load(small, a_values, 4), b = lx_tile_load(small, b_values, 4);
  __auto_type reversed = lx_tile_load(lx_tile(uint32_t, 2, 4), indices, 4);
  __auto_type real = lx_tile_convert(float, b);
  SHOWS
}
"""


def test_every_tile_operation(compiled, run):
    source = TILE_PROGRAM.replace("SHOWS", "\n".join(f"SHOW({text})" for text in OPERATIONS))
    for name, values in (("A", A), ("B", B), ("WIDE", WIDE)):
        source = source.replace(f"{{{name}}}", "{" + ", ".join(map(str, values.ravel())) + "}")
    result = run(compiled(source, "-O2"), settings={"tile.strict": 1})
    assert result.code == 0, result.err
    assert dict(zip(OPERATIONS, ([*map(int, line.split())] for line in result.out.splitlines()))) == {
        text: [*map(int, np.ravel(values))] for text, values in OPERATIONS.items()}


def test_a_vector_body_takes_pointers_and_floats(compiled, run):
    assert run(compiled(r"""
        #include <linx/vector.h>
        LX_VECTOR_BODY(saxpy,
          "v.lwi.brg [ri0, lc0<<2, 0], ->vt\n v.lwi.brg [ri1, lc0<<2, 0], ->vt\n"
          "v.fmadd ri2.fs, vt#2.fs, vt#1.fs, ->vt.w\n v.swi.brg vt#1, [ri1, lc0<<2, 0]");
        LX_VECTOR_BODY(nothing, "");
        static float x[100], y[101];
        int main(int count, char** words) {
          (void)words;
          for (int i = 0; i < 100; i++) x[i] = i, y[i] = 1;
          lx_vector_run(saxpy, 99 + count, 1, x, y, 0.5f);
          lx_vector_run_in_order(nothing, 1, 1);
          return y[10] + y[98] + y[100];
        }""")).code == 6 + 50


HANDLERS = """
#include <linx/system.h>
#include <linx/trap.h>
#include <stdio.h>
"""


def test_a_trap_handler_sees_the_trap_and_changes_the_program(compiled, run, mode):
    result = run(compiled(HANDLERS + r"""
        static bool on_trap(lx_trap* trap) {
          printf("%u %x %lx\n", trap->number, trap->cause,
                 trap->number == LX_TRAP_EBREAK ? 0 : trap->argument);
          if (trap->number == LX_TRAP_EBREAK) return true;
          if (trap->argument == 0x7000000000) trap->registers->a0 = 42;
          lx_trap_skip(trap);
          return trap->argument == 0x7000000000;
        }
        static __attribute__((noinline)) long peek(long address) { return *(volatile long*)address; }
        int main(void) {
          lx_set_trap_handler(on_trap);
          __asm__ volatile("ebreak 3");
          printf("%ld\n", peek(0x7000000000));
          return peek(0x7000000008);
        }""", "-O2"), mode=mode)
    assert result.out == "50 3 0\n35 40 7000000000\n42\n35 40 7000000008\n"
    assert result.code > 0 and "0x7000000008" in result.err and "<peek+" in result.err


def test_a_bad_branch_that_nothing_handles_ends_the_run(compiled, run):
    result = run(compiled(HANDLERS + """
        int main(void) { lx_set_trap_handler(NULL); ((void (*)(void))0x4000)(); puts("went on"); }"""))
    assert result.out == "" and "unhandled trap 0x05, cause 0x000101" in result.err


def test_interrupts_at_any_point_leave_a_computation_alone(compiled, run, mode):
    result = run(compiled(HANDLERS + r"""
        static volatile int ticks;
        static volatile double noise = 1;
        static void on_timer(void) {
          noise /= 3;
          lx_timer_set(lx_time_ns() + 100 + ++ticks * 7 % 300);
        }
        static long fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
        int main(void) {
          lx_set_interrupt_handler(LX_INTERRUPT_TIMER, on_timer);
          lx_timer_set(1);
          lx_interrupts_enable();
          const long value = fibonacci(14);
          const uint64_t before = lx_interrupts_disable();
          printf("%ld %d %lx %lx\n", value, ticks > 20, before, lx_ssr_read(FCSR));
        }""", "-O1"), mode=mode)
    assert result.out == "377 1 10 0\n", result.err


def test_harts_start_meet_and_are_joined(compiled, run, mode):
    result = run(compiled(r"""
        #include <linx/harts.h>
        #include <stdio.h>
        static volatile unsigned ring[4];
        static void note(void* place) { *(unsigned*)place = lx_hart_id(); }
        static void pass_on(void* rounds) {
          const unsigned me = lx_hart_id();
          for (long round = 0; round < (long)rounds; round++) {
            const unsigned received = ring[(me + 1) % 4];
            lx_barrier();
            ring[me] = received * 10 + me;
            lx_barrier();
          }
        }
        int main(void) {
          unsigned seen = 0;
          const int started = lx_hart_start(3, note, &seen);
          lx_hart_join(3);
          lx_run_on_all_harts(pass_on, (void*)3);
          printf("%d %u %d %d %u\n", started, seen, lx_hart_start(0, note, 0),
                 lx_hart_start(4, note, 0), ring[1]);
        }""", "-O2"), mode=mode, settings={"soc.cores": 2, "core.threads": 2})
    assert result.out == "0 3 -1 -1 321\n", result.err


def test_c_runs_from_rom(compiled, run, tmp_path):
    (tmp_path / "board.ld").write_text("""
        MEMORY { ROM : ORIGIN = 0x10000, LENGTH = 512K  RAM : ORIGIN = 0x9000000, LENGTH = 1M }
        SECTIONS { .text : { *(.text*) } > ROM  .data : { *(.data*) *(.fast) } > RAM AT> ROM
                   .bss : { *(.bss*) } > RAM }""")
    result = run(compiled(r"""
        #include <stdio.h>
        int counter = 40;
        _Thread_local int own = 2;
        __attribute__((section(".fast"), noinline)) int sum(void) { return counter + own; }
        int main(void) { printf("%d %lx %lx\n", sum(), (long)sum >> 24, (long)main >> 24); }
        """, "-O2", "-T", "board.ld"), mode="check")
    assert result.out == "42 9 0\n", result.err
