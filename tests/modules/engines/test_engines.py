"""Engine blocks in whole programs: TMA's results, header rules, ordering, speculation and timing."""

import numpy as np
import pytest
from engine_programs import UNMAPPED, UNTOUCHED, Program, format_trap

# name: bits, and the patterns of the greatest and least values
TYPES = {
    "FP64": (64, 0x7FF << 52, 0xFFF << 52), "FP32": (32, 0x7F800000, 0xFF800000),
    "FP16": (16, 0x7C00, 0xFC00),
    "BF16": (16, 0x7F80, 0xFF80), "FP8": (8, 0x7E, 0xFE), "FPL8": (8, 0x7C, 0xFC), "FP4": (4, 7, 15),
    "FPL4": (4, 7, 15),
    **{f"INT{n}": (n, (1 << n - 1) - 1, 1 << n - 1) for n in [4, 8, 16, 32, 64]},
    **{f"UINT{n}": (n, (1 << n) - 1, 0) for n in [4, 8, 16, 32, 64]},
}
LAYOUTS = ["NORM", "ND2NZ", "ND2ZN", "DN2NZ", "DN2ZN"]
ENGINES = ["tma", "cube", "tau", "vec"]


def pack(elements, bits):
    flat = np.ravel(elements)
    if bits == 4:
        flat, bits = flat[0::2] | flat[1::2] << np.uint64(4), 8
    return flat.astype(f"u{bits // 8}").tobytes()


def tile_of(lines, layout, columns, bits, padding):
    """The 4 KiB tile that holds memory's `lines`."""
    matrix = np.full((4096 * 8 // bits // columns, columns), padding, np.uint64)
    logical = lines.T if layout.startswith("DN") else lines
    matrix[:logical.shape[0], :logical.shape[1]] = logical
    if layout != "NORM":
        fractals = matrix.reshape(-1, 16, columns * bits // 256, 256 // bits)  # down, row, across, column
        matrix = fractals.transpose((2, 0, 1, 3) if layout.endswith("NZ") else (0, 2, 3, 1))
    return pack(matrix, bits)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.slow
def test_tma_moves_every_type_with_strides_and_padding(run, mode, layout):
    rng, program, checks = np.random.default_rng(LAYOUTS.index(layout)), Program(), []
    for n, (name, (bits, greatest, least)) in enumerate(TYPES.items()):
        for padding in [n % 2, 2, 3]:
            columns = int(rng.choice([2, 4])) * 256 // bits
            shape = [2 * rng.integers(1, 4096 * 4 // bits // columns + 1),
                     2 * rng.integers(1, columns // 2 + 1)]
            lines = rng.integers(0, 1 << bits, shape[::-1] if layout.startswith("DN") else shape, np.uint64)
            gap, skew = int(rng.choice([0, 3, 40])), int(rng.integers(0, 64))
            memory = bytes([UNTOUCHED] * skew)
            memory += b"".join(pack(line, bits) + bytes([UNTOUCHED] * gap) for line in lines)
            stored = program.output(len(memory))
            dims = [lines.shape[1], lines.shape[0], columns]
            argument = f"B.ARG {LAYOUTS.index(layout) + 8 * padding}"
            program.set(a0=f"{program.constant(np.frombuffer(memory, np.uint8))}+{skew}",
                        a1=f"{stored}+{skew}",
                        a2=lines.shape[1] * bits // 8 + gap)
            program.block(f"TLOAD {name}", argument, "B.IOR [a2, a0], []", "B.IOTI [], last ->t<4KB>",
                          dims=dims)
            program.block(f"TSTORE {name}", argument, "B.IOR [a2, a1], []", "B.IOTI [t#1], last ->t<4KB>",
                          dims=dims)
            program.block(f"TLOAD {name}", "B.IOR [a2, a0], []", "B.IOTI [], last ->u<4KB>", dims=dims[:2])
            program.block(f"TMOV {name}", argument, "B.IOTI [u#1], last ->m<4KB>", dims=dims)
            tile = tile_of(lines, layout, columns, bits, [0, 0, greatest, least][padding])
            checks += [(name, stored, memory), (name, program.store_tile(), tile),
                       (name, program.store_tile(tile="m#1"), tile)]
    outcome = program.run(run, mode)
    for name, area, expected in checks:
        assert area.of(outcome).tobytes() == expected, name


@pytest.mark.parametrize("argument", ["ND2ZN.normal, FP16, Null", "DN2ZN.normal, FP16, Null",
                                      "DN2NZ.normal, FP32, Null", "ND2NZ.normal", "DN2ZN.normal, Zero"])
def test_named_arguments_mean_their_layouts(run, argument):
    layout = argument.partition(".")[0]
    lines, program = np.arange(1024, dtype=np.uint64).reshape(32, 32), Program()
    program.set(a0=program.constant(lines.astype(np.uint32)))
    program.block("TLOAD INT32", f"B.ARG {argument}", "B.IOR [a0], []", "B.IOTI [], last ->t<4KB>",
                  dims=[32, 32])
    area = program.store_tile()
    assert area.of(program.run(run, "fast")).tobytes() == tile_of(lines, layout, 32, 32, 0)


def test_hands_are_queues_of_eight_with_sizes_from_registers(run, mode):
    tiles, program = np.random.default_rng(1).integers(0, 256, (10, 1024), np.uint8), Program()
    for n, tile in enumerate(tiles):
        program.set(a0=program.constant(tile), a1=[6, 1024][n % 2])
        program.block("TLOAD INT8", "B.IOR [a0], []", "B.IOT [], last ->n<a1>")
    areas = [program.store_tile(1088, f"n#{depth}") for depth in range(1, 9)]
    outcome = program.run(run, mode)
    for area, tile in zip(areas, tiles[::-1]):
        assert area.of(outcome).tolist() == tile.tolist() + [UNTOUCHED] * 64


def mixed_program(rounds):
    """All four engines in a loop, among scalar loads, stores and a branch that is hard to predict."""
    rng, program = np.random.default_rng(2), Program()
    state, weights = rng.integers(-99, 99, (2, 8, 16), np.int32)
    area, decoy = program.output(state), program.output(512)
    body = program.body("""v.lwi.local [ta, lc0<<2, 0], ->vt
                           v.xor vt#1, lc0, ->vt
                           v.swi.local vt#1, [to, lc0<<2, 0]
                           v.rdadd vt#1, ->s2""")
    program.load_tile(program.constant(weights), "u", "512B")
    program.set(s0=area, s1=rounds, s2=0, s3=decoy)
    program.add("again:", "C.BSTART.STD", "swi s1, [s0, 12]")
    program.block("TLOAD INT32", "B.IOR [s0], []", "B.IOTI [], last ->t<512B>")
    program.block("TMATMUL INT32", "B.IOTI [u#1, t#1], last ->acc<512B>", dims=[8, 16, 8])
    program.block("TMOV INT32", "B.IOTI [], last ->m<512B>")
    program.block("TEPL TADD, INT32", "B.IOTI [m#1, t#1], last ->t<512B>", dims=[128])
    program.block("VPAR 0", f"B.TEXT {body}", "B.IOTI [t#1], last ->t<512B>", dims=[128])
    program.block("TSTORE INT32", "B.IOR [s0], []", "B.IOTI [t#1], last")
    program.add("BSTART COND, skip", "lwi [s0, 500], ->t", "add s2, t#1, ->s2", "setc.andi s2, 16")
    program.block("TSTORE INT32", "B.IOR [s3], []", "B.IOTI [m#1], last")
    program.add("skip:", "BSTART COND, again", "subi s1, 1, ->s1", "setc.ne s1, zero")
    total = program.store_registers("s2")

    checksum, last_product = 0, np.full(128, 0x01010101 * UNTOUCHED, np.uint32).view(np.int32)
    for remaining in range(rounds, 0, -1):
        state[0, 3] = remaining
        product = weights.reshape(-1)[:64].reshape(8, 8) @ state
        state = (product + state) ^ np.arange(128, dtype=np.int32).reshape(8, 16)
        checksum += int(state.sum(dtype=np.int64)) + int(state.flat[125])
        last_product = last_product if checksum & 16 else product

    def check(outcome):
        assert area.of(outcome, np.int32).tolist() == state.ravel().tolist()
        assert decoy.of(outcome, np.int32).tolist() == last_product.ravel().tolist()
        assert total.of(outcome, np.int64)[0] == checksum

    return program, check


def on_all_engines(**values):
    return {f"engine.{engine}.{key}": value for engine in ENGINES for key, value in values.items()}


@pytest.mark.parametrize("settings", [
    {**on_all_engines(latency=0, throughput=10**6), "tile.bus_latency": 0},
    on_all_engines(latency=1),
    on_all_engines(latency=100_000),
    {**on_all_engines(jitter=300, instances=3, seed=7), "bus.nonblocking": 1},
    {**on_all_engines(queue_depth=1, issue_interval=9, jitter=20), "tile.bus_latency": 17, "bus.dmi": 0},
    {"core.bisq_entries": 1, "core.brob_entries": 2, "bus.outstanding": 1, "tile.bytes_per_cycle": 8},
], ids=["latency 0", "latency 1", "latency 100000", "random", "narrow", "smallest"])
def test_results_do_not_depend_on_timing(run, mode, settings):
    program, check = mixed_program(12)
    check(program.run(run, mode, settings))


def test_results_survive_many_wraps_of_the_block_tag(run, mode):
    program, check = mixed_program(400)  # ten blocks a round, and 256 tags
    check(program.run(run, mode, on_all_engines(jitter=40)))


def counter(outcome, name):
    return outcome.stats["counters"][name]


def cube_program(blocks, function, tail=()):
    program = Program()
    program.load_tile(program.constant(np.ones(128, np.int32)), size="512B")
    program.set(a0=2)
    program.block("TMATMUL INT32", "B.IOTI [t#1, t#1], last ->acc<512B>", dims=[8, 8, 8])
    for _ in range(blocks - 1):
        program.block(f"{function} INT32", "B.IOTI [t#1, t#1], last ->acc<512B>", dims=[8, 8, 8])
    program.add(*tail)
    return program


def cycles(run, program, mode="check", **cube):
    settings = {f"engine.cube.{key}": value for key, value in cube.items()}
    return program.run(run, mode, settings).stats["cycles"]


@pytest.mark.parametrize("blocks", [1, 5, 40])
def test_a_chain_costs_the_latency_once_for_each_queue_that_it_fills(run, mode, blocks):
    """The queue holds eight blocks. Fast mode runs one at a time."""
    turns = blocks if mode == "fast" else -(-blocks // 8)
    program = cube_program(blocks, "TMATMUL.ACC")
    base = cycles(run, program, mode, latency=200)
    for extra in [1, 37, 100_000]:
        assert cycles(run, program, mode, latency=200 + extra) - base == turns * extra


def test_independent_blocks_overlap(run):
    program = cube_program(6, "TMATMUL")
    assert cycles(run, program, latency=3000) - cycles(run, program, latency=2000) == 1000
    # Three at a time, they take two turns.
    slow, fast = (cycles(run, program, latency=latency, queue_depth=3) for latency in [3000, 2000])
    assert slow - fast == 2000


@pytest.mark.parametrize("instances, turns", [(1, 6), (2, 3), (6, 1)])
def test_instances_share_the_work(run, instances, turns):
    program = cube_program(6, "TMATMUL")  # each a fractal of 4,096 multiply-accumulates
    slow, fast = (cycles(run, program, throughput=rate, instances=instances, latency=500) for rate in [1, 2])
    assert slow - fast == turns * 2048


def test_the_issue_interval_spaces_the_starts(run):
    program = cube_program(6, "TMATMUL")
    slow, fast = (cycles(run, program, issue_interval=interval, latency=500) for interval in [1100, 1000])
    assert slow - fast == 5 * 100


def test_scalar_work_behind_a_block_overlaps_it(run):
    chain = ["C.BSTART.STD", "li 7, ->a1", *["div a1, a0, ->a1"] * 8]

    def cost_of_slower_divides(latency):
        program = cube_program(1, "TMATMUL", chain)
        slow, fast = (program.run(run, "check",
                                  {"engine.cube.latency": latency, "core.divide_latency": divide})
                      for divide in [200, 100])
        return slow.stats["cycles"] - fast.stats["cycles"]

    assert (cost_of_slower_divides(0), cost_of_slower_divides(5000)) == (800, 0)


def test_blocks_on_a_wrong_path_leave_no_trace(run):
    program = Program()
    kept = np.arange(128, dtype=np.int32)
    victim = program.output(512)
    spin = program.body("1: j 1b")
    scribble = program.body("v.swi.brg lc0, [ri0, lc0<<2, 0]\nv.sbi.brg lc0, [ri1, 0]\naddi zero, 1, ->a5")
    program.load_tile(program.constant(kept), size="512B")
    program.set(a0=victim, a1=0x10000000, a2=UNMAPPED, a3=3, a5=77)
    program.add("again:", "BSTART COND, beyond", "div a3, a3, ->t", "setc.ne t#1, zero")
    program.block("TSTORE INT32", "B.IOR [a0], []", "B.IOTI [t#1], last")
    program.block("TMATMUL INT32", "B.IOTI [t#1, t#1], last ->acc<512B>", dims=[8, 8, 8])
    program.block("TLOAD INT8", "B.IOR [a1], []", "B.IOTI [], last ->u<512B>", dims=[1, 1])
    program.block("TEPL TADD, INT32", "B.IOTI [t#1, t#1], last ->t<512B>", dims=[128])
    program.block("VPAR 0", f"B.TEXT {spin}", dims=[1])
    program.block("TLOAD INT8", "B.IOR [a2], []", "B.IOTI [], last ->t<512B>")
    program.block("MPAR 0", f"B.TEXT {scribble}", "B.IOR [a0, a1], []", dims=[8])
    program.add("beyond:", "BSTART COND, again", "subi a3, 1, ->a3", "setc.ne a3, zero")
    tile, register = program.store_tile(512), program.store_registers("a5")
    outcome = program.run(run, "check", {"core.divide_latency": 900, "engine.cube.latency": 5000})
    assert (victim.of(outcome) == UNTOUCHED).all() and outcome.traps == []
    assert (tile.of(outcome, np.int32) == kept).all() and register.of(outcome, np.uint64)[0] == 77
    for engine in ["tma", "cube", "vec"]:
        assert counter(outcome, f"engine.{engine}.cancelled_blocks") >= 1, engine
    assert counter(outcome, "engine.cube.blocks") == 0


TILE_IN, TILE_OUT = "B.IOTI [t#1], last", "B.IOTI [], last ->t<512B>"
TWO_TO_ACC = "B.IOTI [t#1, t#1], last ->acc<4KB>"
BASE, NORM, DIM = "B.IOR [a0], []", "B.ARG NORM.normal", "C.B.DIMI 8, ->lb0"

MALFORMED = [
    (["BSTART.TLOAD INT8", BASE], "iot", "missing"),
    (["BSTART.TLOAD INT8", TILE_OUT], "ior", "missing"),
    (["BSTART.TSTORE INT8", BASE, TILE_OUT], "iot", "missing"),
    (["BSTART.TMATMUL INT32"], "iot", "missing"),
    (["BSTART.VPAR 0", DIM], "text", "missing"),
    (["BSTART.VPAR 0", "B.TEXT on_trap", "B.TEXT on_trap"], "text", "conflict"),
    (["BSTART.TLOAD INT8", BASE, "B.IOT [], last ->t<a0>"], "iot", "invalid"),
    (["BSTART.TLOAD INT8", BASE, "B.IOTI [], last ->acc<4KB>"], "iot", "invalid"),
    (["BSTART.TLOAD INT8", BASE, "B.IOTI [] ->u<512B>", TILE_OUT], "iot", "conflict"),
    (["BSTART.TMATMUL INT32", "B.IOTI [t#1, t#1], last ->t<4KB>"], "iot", "invalid"),
    (["BSTART.TLOAD INT8", "B.ARG 5", BASE, TILE_OUT], "arg", "invalid"),
    (["BSTART.TLOAD INT8", "B.ARG NZ2DN.canon", BASE, TILE_OUT], "arg", "invalid"),
    (["BSTART.TLOAD INT8", "B.DIM a0, 0, ->lb1", BASE, TILE_OUT], "dim", "invalid"),
    (["BSTART.TSTORE INT64", DIM, "C.B.DIMI 9, ->lb1", BASE, TILE_IN], "dim", "invalid"),
    (["BSTART.TLOAD INT8", "B.ARG 1", DIM, "C.B.DIMI 24, ->lb2", BASE, TILE_OUT], "dim", "invalid"),
    (["BSTART.TLOAD INT4", "C.B.DIMI 3, ->lb0", BASE, TILE_OUT], "dim", "invalid"),
    (["BSTART.TLOAD DT5", BASE, TILE_OUT], "block", "invalid"),
    (["BSTART.TMA 9, INT8", BASE, TILE_OUT], "block", "invalid"),
    (["BSTART.FIXP 0, INT8", TILE_OUT], "block", "invalid"),
    (["BSTART.VPAR 0", "B.TEXT on_trap", *["B.IOR [a0, a0, a0], []"] * 5], "ior", "invalid"),
]
ONLY_STRICTLY_MALFORMED = [
    (["BSTART.TLOAD INT8"], "arg", "missing"),
    (["BSTART.TLOAD INT8", "B.TEXT on_trap"], "arg", "missing"),
    (["BSTART.VSEQ 0"], "text", "missing"),
    (["BSTART.TLOAD INT8", NORM, BASE, "B.TEXT on_trap", TILE_OUT], "text", "conflict"),
    (["BSTART.TMATMUL INT32", NORM, TWO_TO_ACC], "dim", "missing"),
    (["BSTART.TSTORE INT8", NORM, DIM, "C.B.DIMI 1, ->lb1", BASE, "B.IOTI [n#8], last"], "iot", "invalid"),
]


def run_headers(run, mode, cases, settings=None):
    """Behind each header come a register write, a store and a TSTORE. Also returns whether any was seen."""
    program, kept = Program(), np.arange(128, dtype=np.int32)
    victim = program.output(1024)
    program.load_tile(program.constant(kept), size="512B")
    program.set(a0=program.output(512), a1=victim, a5=0)
    for header, _, _ in cases:
        program.expect_trap(*header, "C.BSTART.STD", "addi a5, 1, ->a5", "sdi a5, [a1, 512]",
                            "BSTART.TSTORE INT8", NORM, "B.IOR [a1], []", TILE_IN)
    tile, register = program.store_tile(512), program.store_registers("a5")
    outcome = program.run(run, mode, settings)
    unchanged = [(victim.of(outcome) == UNTOUCHED).all(), (tile.of(outcome, np.int32) == kept).all(),
                 register.of(outcome, np.uint64)[0] == 0]
    return outcome.traps, not all(unchanged)


def test_a_malformed_header_traps_precisely(run, mode):
    assert run_headers(run, mode, MALFORMED) == ([format_trap(*case[1:]) for case in MALFORMED], False)


def test_strict_headers_need_what_the_manual_demands(run, mode):
    expected = [format_trap(*case[1:]) for case in ONLY_STRICTLY_MALFORMED]
    assert run_headers(run, mode, ONLY_STRICTLY_MALFORMED, {"tile.strict": 1}) == (expected, False)
    assert run_headers(run, mode, ONLY_STRICTLY_MALFORMED) == ([], True)


def test_a_bus_error_traps_precisely_and_writes_nothing(run, mode):
    far = ["C.B.DIMI 64, ->lb0", "C.B.DIMI 2, ->lb1", "B.IOR [a2, a1], []"]  # the second line is unmapped
    cases = [(["BSTART.TSTORE INT8", *far, TILE_IN], 0x41), (["BSTART.TLOAD INT8", *far, TILE_OUT], 0x40)]
    program = Program()
    victim = program.output(512)
    program.load_tile(program.constant(np.zeros(512, np.uint8)), size="512B")
    program.set(a1=victim, a2=UNMAPPED)
    program.add("sub a2, a1, ->a2")
    for header, _ in cases:
        program.expect_trap(*header, "C.BSTART.STD", "sdi a2, [a1, 256]")
    outcome = program.run(run, mode, {"engine.tma.latency": 300})
    assert outcome.traps == [(35, cause, UNMAPPED, True) for _, cause in cases]
    assert (victim.of(outcome) == UNTOUCHED).all()


def test_a_kernel_restarts_after_a_demand_fault_without_repeating_itself(run, mode):
    """The IOMMU maps page 0 from the start, and the handler maps page 1."""
    program = Program()
    pages = program.output(np.arange(2048, dtype=np.uint32))
    program.constants.append(".balign 4096\ntables: .zero 4 * 4096")
    body = program.body("""v.lwi.brg [ri0, lc0<<2, 0], ->vt
                           v.addi vt#1, 1000, ->vt
                           v.swi.brg vt#1, [ri0, lc0<<2, 0]""")
    program.bodies.append("""map_page:
        BSTART.SYS FALL
            sdi a2, [a1, 8]
            addi a5, 1, ->a5
            acre 0
            C.BSTOP""")
    program.set(a1="tables", a2=f"{pages}+PTE_PAGE+PTE_MEMORY+PTE_READ+PTE_WRITE", a3=4096, a4="map_page",
                a5=0, a0=3000)
    program.add("hl.ssrset a1, ACR1 + SSR_IOTTBR", "ssrset a4, SSR_EVBASE")
    program.add(*["add a1, a3, ->t", "ori t#1, PTE_TABLE, ->u", "sdi u#1, [a1, 0]", "c.movr t#1, ->a1"] * 3)
    program.add("sdi a2, [a1, 0]", "add a2, a3, ->a2", "li IOTCR_ON, ->t", "hl.ssrset t#1, ACR1 + SSR_IOTCR")
    program.block("MPAR 0", f"B.TEXT {body}", "B.IOR [a0], []", dims=[500])
    faults = program.store_registers("a5")
    outcome = program.run(run, mode)
    assert faults.of(outcome, np.uint64)[0] == 1
    assert pages.of(outcome, np.uint32).tolist() == [n + 1000 * (750 <= n < 1250) for n in range(2048)]
