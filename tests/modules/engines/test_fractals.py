"""Tiles that carry their layout: TMA sets the tag, CUBE and TAU obey it, and saving the tiles keeps it."""

import numpy as np
import pytest
from engine_programs import Program, format_trap

LAYOUTS = ["NORM", "ND2NZ", "ND2ZN", "DN2NZ", "DN2ZN"]
DTYPES = {"INT8": np.int8, "INT16": np.int16, "INT32": np.int32, "FP16": np.float16, "FP32": np.float32}


def matrix(seed, rows, columns, name="INT32"):
    return np.random.default_rng(seed).integers(-9, 10, (rows, columns)).astype(DTYPES[name])


def load(program, values, layout, hand, name="INT32", columns=32):
    """Into a 4 KiB tile of that many columns, or for NORM with no gaps."""
    lines = values.T if layout.startswith("DN") else values
    program.set(a0=program.constant(lines))
    program.block(f"TLOAD {name}", f"B.ARG {layout}.normal", "B.IOR [a0], []",
                  f"B.IOTI [], last ->{hand}<4KB>",
                  dims=[*lines.shape[::-1], 0 if layout == "NORM" else columns])


def store(program, expected, layout="NORM", name="INT32", columns=32):
    """Stores m#1, and returns a check of the outcome."""
    area = program.output(expected.nbytes)
    program.set(a0=area)
    program.block(f"TSTORE {name}", f"B.ARG {layout}.normal", "B.IOR [a0], []", "B.IOTI [m#1], last",
                  dims=[*expected.shape[::-1], 0 if layout == "NORM" else columns])
    return lambda outcome: np.array_equal(area.of(outcome, expected.dtype), expected.ravel())


def multiply(program, a, b, name="INT32"):
    program.block(f"TMATMUL {name}", "B.IOTI [t#1, u#1], last ->acc<4KB>", dims=[len(a), b.shape[1], len(b)])
    program.block("ACCCVT INT32", "B.IOTI [], last ->m<4KB>")
    return store(program, a.astype(np.int32) @ b.astype(np.int32))


def failures(checks, outcome):
    return [name for name, check in checks.items() if not check(outcome)]


@pytest.mark.parametrize("name", ["INT8", "FP16", "INT32"])
def test_a_product_is_the_same_in_every_layout(run, mode, name):
    program, checks = Program(), {}
    for n, (left, right) in enumerate((left, right) for left in LAYOUTS for right in LAYOUTS):
        m, k, columns = [(32, 32, 32), (19, 21, 27), (1, 17, 9)][n % 3]
        a, b = matrix(n, m, k, name), matrix(100 + n, k, columns, name)
        load(program, a, left, "t", name)
        load(program, b, right, "u", name)
        checks[left, right] = multiply(program, a, b, name)
    assert failures(checks, program.run(run, mode)) == []


def test_a_product_of_four_bit_fractals_with_an_odd_depth(run):
    a, b = np.random.default_rng(4).integers(0, 16, (2, 32, 128), np.uint8)
    program = Program()
    for values, layout, hand in [(a, "ND2NZ", "t"), (b, "ND2ZN", "u")]:
        program.set(a0=program.constant(values[:, 0::2] | values[:, 1::2] << 4))
        program.block("TLOAD UINT4", f"B.ARG {layout}.normal", "B.IOR [a0], []",
                      f"B.IOTI [], last ->{hand}<2KB>", dims=[128, 32])
    check = multiply(program, a[:9, :31], b[:31, :70], "UINT4")
    assert check(program.run(run, "fast"))


def test_a_product_that_does_not_match_the_fractals_is_refused(run, mode):
    program = Program()
    load(program, matrix(1, 32, 32), "ND2ZN", "t")
    for name, dims in [("INT32", [4, 4, 33]), ("INT32", [33, 4, 4]), ("INT16", [4, 4, 4])]:
        program.expect_trap(f"BSTART.TMATMUL {name}", *(f"C.B.DIMI {d}, ->lb{n}" for n, d in enumerate(dims)),
                            "B.IOTI [t#1, t#1], last ->acc<4KB>")
    assert program.run(run, mode).traps == [format_trap("iot", "invalid")] * 3


@pytest.mark.parametrize("layout", ["ND2NZ", "ND2ZN"])
@pytest.mark.parametrize("rows, columns", [(32, 32), (19, 27)])
def test_tau_finds_each_element_by_the_tag(run, mode, layout, rows, columns):
    a, b = matrix(1, rows, columns), matrix(2, rows, columns)
    program, checks = Program(), {}
    load(program, a, layout, "t")
    load(program, b, "NORM", "u")
    load(program, b, "DN2ZN", "n")

    def apply(operation, sources, *descriptors, name="INT32", dims=(columns, rows)):
        program.block(f"TEPL {operation}, {name}", *descriptors, f"B.IOTI [{sources}], last ->m<4KB>",
                      dims=dims)

    for sources, order in [("t#1, u#1", layout), ("t#1, n#1", layout), ("u#1, t#1", "NORM")]:
        apply("TADD", sources)
        checks[sources] = store(program, a + b, order)
    apply("TRELU", "t#1", dims=())
    checks["the whole tile"] = store(program, np.maximum(a, 0), layout)
    apply("TCVT", "t#1", "B.ARG 17", "B.IOR [zero], []", name="INT16")
    checks["narrowed"] = store(program, a.astype(np.int16), layout, "INT16")
    apply("TTRANSPOSE", "t#1")
    checks["transposed"] = store(program, a.T)
    for operation, axis in [("TROWSUM", 1), ("TCOLSUM", 0)]:
        apply(operation, "t#1")
        checks[operation] = store(program, a.sum(axis, np.int32).reshape(1, -1))
    apply("TRESHAPE", "t#1", dims=(64, 16))
    checks["reshaped"] = store(program, np.pad(a, [(0, 32 - rows), (0, 32 - columns)]).reshape(16, 64))
    assert failures(checks, program.run(run, mode)) == []


@pytest.mark.parametrize("start", ["TMOV INT8", "TEPL TMAX, INT32"])
def test_a_copy_and_an_elementwise_result_keep_the_tag(run, mode, start):
    a, b, program = matrix(1, 32, 32), matrix(2, 32, 32), Program()
    load(program, a, "ND2ZN", "n")
    load(program, b, "NORM", "u")
    program.block(start, f"B.IOTI [{'n#1, n#1' if 'TEPL' in start else 'n#1'}], last ->t<4KB>")
    check = multiply(program, a, b)
    assert check(program.run(run, mode))


def loaded_as_fractals():
    a, b, program = matrix(1, 32, 32), matrix(2, 32, 32), Program()
    load(program, a, "ND2NZ", "t")
    load(program, b, "ND2ZN", "u")
    return a, b, program


def save_and_restore(program, *edits):
    """`edits` are stores into the image, which a0 points at. Other tiles take the hands meanwhile."""
    image = program.output(768 + 2 * 4096)
    program.set(a0=image, a1=image.size)
    program.add("C.BSTART.SYS", "esave [a0, a1, zero]", "C.BSTART.STD", *edits)
    for hand in "tu":
        program.load_tile(image, hand)
    program.set(a0=image, a1=image.size)
    program.add("C.BSTART.SYS", "ercov [a0, a1, zero]")
    return image


def test_the_tag_survives_esave_and_ercov(run, mode):
    a, b, program = loaded_as_fractals()
    image = save_and_restore(program)
    check = multiply(program, a, b)
    outcome = program.run(run, mode)
    assert check(outcome)
    directory = image.of(outcome, np.uint32)[:192].reshape(-1, 4).tolist()
    assert [directory[1], directory[9]] == [[4096, 32 << 16 | 32, 17, order] for order in (1, 2)]


def test_an_image_with_no_tags_restores_row_major_tiles(run, mode):
    """As release 1.0 wrote it: nothing but the size of each tile."""
    a, b, program = loaded_as_fractals()
    save_and_restore(program, *(f"swi zero, [a0, {offset}]" for offset in (20, 24, 28, 148, 152, 156)))
    nz = a.reshape(2, 16, 4, 8).transpose(2, 0, 1, 3).reshape(32, 32)
    zn = b.reshape(2, 16, 4, 8).transpose(0, 2, 3, 1).reshape(32, 32)
    check = multiply(program, nz, zn)
    assert check(program.run(run, mode))


@pytest.mark.parametrize("offset, value", [(28, 3), (24, 4), (20, 0x7FF07FF0), (20, 32 << 16 | 31), (20, 0)])
def test_a_damaged_tag_is_refused_by_cube_and_ignored_by_tau(run, offset, value):
    a, _, program = loaded_as_fractals()
    save_and_restore(program, f"li {value}, ->t", f"swi t#1, [a0, {offset}]")
    program.expect_trap("BSTART.TMATMUL INT32", "B.IOTI [t#1, u#1], last ->acc<4KB>")
    program.block("TEPL TRESHAPE, INT32", "B.IOTI [t#1], last ->m<4KB>")
    check = store(program, a.reshape(2, 16, 4, 8).transpose(2, 0, 1, 3).reshape(32, 32))
    outcome = program.run(run, "fast")
    assert outcome.traps == [format_trap("iot", "invalid")] and check(outcome)


def test_the_tag_survives_a_checkpoint(run, linxsim):
    a, b, program = loaded_as_fractals()
    program.add("C.BSTART.STD", *["addi s0, 1, ->s0"] * 200)
    multiply(program, a, b)
    assert run(program.text(), "--checkpoint", "c.ckpt", "--checkpoint-at", 100).code == 0
    resumed = linxsim("run", "--check", "--restore", "c.ckpt")
    assert (resumed.code, resumed.raw) == (0, (a @ b).tobytes()), resumed.err
