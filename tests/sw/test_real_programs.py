"""The Linx compiler's own output, run where it lies.

LINXSIM_UPSTREAM_DIR names a folder with checkouts of LinxISA's linx-isa (76d65dc), LinxCore (aedec9de) and
pyCircuit (193ec03). Without it these tests are skipped.
"""

import hashlib
import os
from pathlib import Path

import pytest
from guest import with_main

pytestmark = pytest.mark.slow

SPECRAND = "LinxCore/tests/benchmarks_specint_stage_a/elf/999.specrand_ir/exe/specrand_ir_base.mytest-m64"
KERNELS = "linx-isa/docs/reference/examples/v0.4/generated"


@pytest.fixture
def upstream():
    if not os.environ.get("LINXSIM_UPSTREAM_DIR"):
        pytest.skip("LINXSIM_UPSTREAM_DIR is not set")
    return Path(os.environ["LINXSIM_UPSTREAM_DIR"]).resolve()


def outcome(result):
    return result.code, hashlib.sha256(result.out.encode()).hexdigest()[:16]


def test_bare_metal_coremark(run, upstream, mode):
    """The hash is of an output in which CoreMark's own check validates, with the final CRC e714."""
    image = upstream / "pyCircuit/janus/generated/benchmarks/coremark_full.memh"
    result = run(image, "--entry", "0x119c0", mode=mode)
    assert (*outcome(result), result.stats["instructions"]) == (0, "44ff75e115f3fc06", 710325)


def test_specrand(run, upstream, mode):
    """A shorter run of the generator that the next test describes."""
    assert outcome(run(upstream / SPECRAND, args=["324342", "300"], mode=mode)) == (0, "f5c9502fd0182362")


def test_long_specrand(run, upstream):
    """The hash is of an output whose integers equal those of a separate MT19937.

    The last digit of its decimals is this binary's own: a compiler bug makes its printf round wrongly.
    """
    assert outcome(run(upstream / SPECRAND, args=["324342", "24239"])) == (0, "eaf4bd7bba121991")


def test_cpp_containers(run, upstream, mode):
    folder = upstream / "linx-isa/avs/compiler/linx-llvm/tests/out-cpp/bin"
    result = run(folder / "01_containers.static", mode=mode)
    assert (result.code, result.out) == (0, "")


def test_coremark_objects(run, upstream, mode):
    objects = sorted((upstream / "LinxCore/tests/benchmarks_latest_llvm_musl/elf/coremark").glob("*.o"))
    result = run(*objects, mode=mode)
    assert result.code == 0 and "Correct operation validated" in result.out
    assert all(f"0x{crc}" in result.out for crc in ("e9f5", "e714", "1fd7", "8e3a", "fcaf"))


LEFT, RIGHT = [3 * n - 70 for n in range(64)], [n * n % 17 - 8 for n in range(64)]
# The kernel's t#1 is its second argument.
PRODUCT = [sum(RIGHT[8 * row + k] * LEFT[8 * k + column] for k in range(8)) for row in range(8)
           for column in range(8)]


@pytest.mark.parametrize("file, function, output, expected", [
    ("pto_tload_store.s", "pto_tload_store_i32", "a1", LEFT),
    ("pto_mamulb.s", "pto_mamulb_i32_8x8", "a2", PRODUCT),
])
def test_tile_kernels(run, upstream, mode, file, function, output, expected):
    arrays = {"left": LEFT, "right": RIGHT, "result": [0], "expected": expected}
    data = "".join(f"{name}: .long {str(values)[1:-1]}\n.zero 4096\n" for name, values in arrays.items())
    caller = with_main(f"""
        C.BSTART.STD; la left, ->a0; la right, ->a1; la result, ->{output}
        call {function}
        C.BSTART.STD; la result, ->a0; la expected, ->a1; li 256, ->a2
        call memcmp
        print "%ld", a0""", data=f".data\n{data}")
    result = run(caller, upstream / KERNELS / file, mode=mode)
    assert (result.code, result.out) == (0, "0"), result.err
