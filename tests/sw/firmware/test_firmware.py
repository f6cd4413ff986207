"""The bundled programs check themselves; here what they print is also recomputed on the host."""

import lzma
import zlib
from itertools import islice

import numpy as np
import pytest
from firmware import FIRMWARE, MASK, defines, random_bytes, weighted_sum, xorshift


def sorted_checksum(words, count):
    return weighted_sum(sorted(word >> 32 for word in islice(words, count)))


def sort_line(SORT_COUNT=600, ITERATIONS=1):
    words = xorshift()
    checksum = sum(sorted_checksum(words, SORT_COUNT) for _ in range(ITERATIONS)) & MASK
    return f"sort: {SORT_COUNT} numbers, checksum {checksum:x}\n"


def list_line(LIST_NODES=640, ITERATIONS=1):
    return f"list: {LIST_NODES} nodes, checksum {sorted_checksum(xorshift(), LIST_NODES):x}\n"


def crc64(data):
    """An .xz file stores it just before its index, whose size is in the footer."""
    packed = lzma.compress(data, check=lzma.CHECK_CRC64)
    index = len(packed) - 12 - 4 * (int.from_bytes(packed[-8:-4], "little") + 1)
    return int.from_bytes(packed[index - 8:index], "little")


def crc_line(CRC_BYTES=512, ITERATIONS=1):
    data = random_bytes(xorshift(), CRC_BYTES) * ITERATIONS
    crc16 = int.from_bytes(data, "little")
    for _ in range(8 * len(data)):
        crc16 = crc16 >> 1 ^ (crc16 & 1) * 0xA001
    return f"crc: {CRC_BYTES} bytes, {crc16:x} {zlib.crc32(data):x} {crc64(data):x}\n"


def matrix_line(MATRIX_SIZE=18, ITERATIONS=1):
    words, size, checksum = xorshift(), MATRIX_SIZE, 0
    for _ in range(ITERATIONS):
        a, b = (np.fromiter(words, np.uint64, 2 * size * size).view(np.int64) >> 56).reshape(2, size, size)
        for element in ((a + 256 * size * np.eye(size, dtype=np.int64)) @ b).flat:
            checksum = (33 * checksum + int(element)) & MASK
    return f"matrix: {size} by {size}, checksum {checksum:x}\n"


def recursion_line(ITERATIONS=1):
    return "recursion: fibonacci 987, ackermann 61, queens 92\n"


def interpreter_line(ITERATIONS=1):
    return "interpreter: 46 primes, 111 Collatz steps\n"


def gemm_line(GEMM_M=64, GEMM_N=64, GEMM_K=128, **_):
    words = xorshift()
    a = np.frombuffer(random_bytes(words, GEMM_M * GEMM_K), np.int8).reshape(GEMM_M, GEMM_K)
    b = np.frombuffer(random_bytes(words, GEMM_K * GEMM_N), np.int8).reshape(GEMM_K, GEMM_N)
    v = np.frombuffer(random_bytes(words, GEMM_N * 8), np.int64)
    checksum = weighted_sum(a.astype(np.int64) @ b.astype(np.int64) @ v)
    return f"gemm: {GEMM_M} by {GEMM_N} by {GEMM_K}, checksum {checksum:x}\n"


def mandelbrot_line(WIDTH=64, HEIGHT=8, DEPTH=24, **_):
    def escape_time(real, imaginary, x=0, y=0):
        for time in range(DEPTH):
            xx, yy = x * x >> 20, y * y >> 20
            if xx + yy >= 4 << 20:
                return time
            x, y = xx - yy + real, (x * y >> 19) + imaginary
        return DEPTH

    total = sum(escape_time((-2 << 20) + column * ((3 << 20) // WIDTH), row * ((1 << 20) // HEIGHT))
                for row in range(HEIGHT) for column in range(WIDTH))
    return f"mandelbrot: {total} steps in all\n"


def demo_line():
    parts = sort_line(SORT_COUNT=200) + interpreter_line() + gemm_line(GEMM_M=32, GEMM_K=64)
    return f"Hello from LinxCore\n{parts}All checks passed\n"


def gemm_float_line(GEMM_M=256, GEMM_N=256, GEMM_K=256, GEMM_BITS=16, **_):
    dtype, unsigned = f"f{GEMM_BITS // 8}", f"u{GEMM_BITS // 8}"
    codes = np.frombuffer(random_bytes(xorshift(), (GEMM_M + GEMM_N) * GEMM_K * GEMM_BITS // 8), unsigned)
    sizes = np.where(codes >> np.finfo(dtype).nmant & 1, 1, 0.5)
    a, b = np.split(np.where(codes >> GEMM_BITS - 1, -sizes, sizes), [GEMM_M * GEMM_K])
    c = (a.reshape(GEMM_M, GEMM_K) @ b.reshape(GEMM_K, GEMM_N) + 0.0).astype(dtype)
    return f"gemm: {GEMM_M} by {GEMM_N} by {GEMM_K}, checksum {weighted_sum(c.ravel().view('u8')):x}\n"


def check_program(run, name, mode, symbols, **keywords):
    result = run(FIRMWARE / f"{name}.s", *defines(symbols), mode=mode, **keywords)
    assert (result.code, result.out) == (0, globals()[f"{name}_line"](**symbols)), result.err


@pytest.mark.parametrize("name", "sort list crc matrix recursion interpreter gemm mandelbrot demo".split())
@pytest.mark.slow
def test_default_size(run, name, mode):
    check_program(run, name, mode, {})


@pytest.mark.parametrize(
    "name, symbols",
    [
        ("sort", {"SORT_COUNT": 1}),
        ("sort", {"SORT_COUNT": 5001, "ITERATIONS": 2}),
        ("list", {"LIST_NODES": 1}),
        ("list", {"LIST_NODES": 5001, "ITERATIONS": 2}),
        ("crc", {"CRC_BYTES": 4099, "ITERATIONS": 2}),
        ("matrix", {"MATRIX_SIZE": 1}),
        ("matrix", {"MATRIX_SIZE": 41, "ITERATIONS": 2}),
        ("recursion", {"ITERATIONS": 2}),
        ("interpreter", {"ITERATIONS": 2}),
        ("mandelbrot", {"WIDTH": 150, "HEIGHT": 3, "DEPTH": 60, "ITERATIONS": 2}),
        ("gemm", {"GEMM_M": 16, "GEMM_N": 48, "GEMM_K": 256, "GEMM_TILE": 16, "GEMM_TILE_K": 256}),
        ("gemm", {"GEMM_M": 96, "GEMM_N": 160, "GEMM_K": 192, "GEMM_TILE_K": 64, "ITERATIONS": 2}),
        ("gemm_float", {}),
        ("gemm_float", {"GEMM_M": 64, "GEMM_N": 96, "GEMM_K": 512, "GEMM_REUSE": 0}),
        ("gemm_float", {"GEMM_M": 128, "GEMM_N": 32, "GEMM_K": 96, "GEMM_BITS": 32}),
    ],
)
def test_other_sizes(run, name, symbols):
    check_program(run, name, "fast", symbols, settings={"tile.strict": "true"})


def check_attention(run, mode, symbols, **keywords):
    sizes = {"QUERIES": 32, "KEYS": 64, "HEAD": 16, **symbols}
    queries, keys, head = sizes["QUERIES"], sizes["KEYS"], sizes["HEAD"]
    words = np.fromiter(xorshift(), np.uint64, (queries + 2 * keys) * head)
    q, k, v = np.split((words.view(np.int64) >> 48).reshape(-1, head) / 2**14, [queries, queries + keys])
    weights = np.exp(q @ k.T / np.sqrt(head))
    expected = np.square(weights / weights.sum(axis=1, keepdims=True) @ v).sum()

    result = run(FIRMWARE / "attention.s", *defines(symbols), mode=mode, **keywords)
    assert result.code == 0, result.out + result.err
    text, total = result.out.rsplit(" ", 1)
    assert text == f"attention: {queries} queries, {keys} keys, sum of squares"
    assert float(total) == pytest.approx(expected, rel=1e-6)


def test_attention(run, mode):
    check_attention(run, mode, {})


def test_attention_at_another_size(run):
    symbols = {"QUERIES": 16, "KEYS": 40, "HEAD": 64, "BLOCK": 8, "CHECK_STEP": 1, "ITERATIONS": 2}
    check_attention(run, "fast", symbols, settings={"tile.strict": "true"})


@pytest.mark.parametrize(
    "name, right, wrong",
    [
        ("sort", "setc.geu value, x1", "setc.ltu value, x1"),
        ("list", "setc.ltu u#1, t#1", "setc.geu u#1, t#1"),
        ("crc", "0xedb88320", "0xedb88321"),
        ("matrix", "li 0, ->sum", "li 4095, ->sum"),
        ("recursion", "slli t#1, 1, ->a1", "slli t#1, 2, ->a1"),
        ("interpreter", "vm_set VM_N, 27", "vm_set VM_N, 26"),
        ("gemm", "gemm_step TMATMUL.ACC", "gemm_step TMATMUL"),
        ("gemm_float", "tile_multiply TMATMUL.ACC", "tile_multiply TMATMUL"),
        ("mandelbrot", "v.addi vn#1.sd, 1", "v.addi vn#1.sd, 2"),
        ("attention", "TSUB, t, m#3, m#1", "TSUB, t, m#1, m#1"),
    ],
)
def test_a_program_notices_a_wrong_result(run, name, right, wrong):
    source = (FIRMWARE / f"{name}.s").read_text()
    assert source.count(right) == 1
    result = run(source.replace(right, wrong))
    assert result.code == 1 and "FAILED: " in result.out, result.err


def test_a_size_that_does_not_fit_the_tiles_is_refused(run):
    result = run(FIRMWARE / "gemm.s", *defines({"GEMM_M": 33}))
    assert result.code == 125 and "multiples of GEMM_TILE" in result.err


def test_the_example_in_the_manual(run, root):
    section = (root / "docs" / "firmware" / "firmware.md").read_text().split("## Writing a program")[1]
    result = run(section.split("```")[1])
    assert (result.code, result.out) == (0, "sum 5050\n"), result.err
