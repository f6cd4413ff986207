"""Engine blocks' reads and writes against the thread's other accesses, and against other cores'."""

from collections import Counter, defaultdict

import numpy as np
import pytest
from engine_programs import UNTOUCHED, Program

ROUNDS = 12
LEAF = "PTE_PAGE+PTE_MEMORY+PTE_READ+PTE_WRITE"
# Blocks run far ahead of a divide that holds the head of the ROB.
AHEAD = {"core.divide_latency": 400, "core.rob_entries": 256}


def squashes(outcome):
    return outcome.stats["counters"]["flush.snoops"]


def load(program, base, dims=(512,), stride="zero"):
    program.block("TLOAD INT8", f"B.IOR [{stride}, {base}], []", "B.IOTI [], last ->t<512B>", dims=dims)


def store(program, base, dims=(512,), stride="zero", tile="t#1"):
    program.block("TSTORE INT8", f"B.IOR [{stride}, {base}], []", f"B.IOTI [{tile}], last", dims=dims)


def fill_with_count(program):
    program.block("TEPL TEXPANDS, UINT8", "B.IOR [s1], []", "B.IOTI [], last ->u<512B>", dims=[512, 1])


def hold_the_head(program):
    program.add("C.BSTART.STD", "li 1, ->t", "div t#1, t#1, ->a7")


def repeat(program, body):
    """s1 counts down from ROUNDS, and a2 moves on by 512 bytes. Returns the rounds' areas at a2."""
    log, label = program.output(512 * ROUNDS), program.label()
    program.set(s1=ROUNDS, a2=log)
    program.add(f"{label}:")
    body()
    program.add(f"BSTART COND, {label}", "addi a2, 512, ->a2", "subi s1, 1, ->s1", "setc.ne s1, zero")
    return lambda outcome: log.of(outcome).reshape(ROUNDS, 512)


COUNTDOWN = list(range(ROUNDS, 0, -1))


@pytest.mark.parametrize("late_address", [False, True])
@pytest.mark.parametrize("offset", [0, 31, 15 * 64, 15 * 64 + 31])
def test_a_load_waits_for_a_scalar_store_to_any_of_its_bytes(run, offset, late_address):
    program = Program()
    program.set(a0=program.output(1024), a1=64)

    def body():
        hold_the_head(program)
        program.add("mul a0, a7, ->t" if late_address else "c.movr a0, ->t", f"sbi s1, [t#1, {offset}]")
        load(program, "a0", [32, 16], "a1")
        store(program, "a2")

    log = repeat(program, body)
    outcome = program.run(run, "check", AHEAD)
    assert log(outcome)[:, offset // 64 * 32 + offset % 64].tolist() == COUNTDOWN
    assert squashes(outcome) == 0


@pytest.mark.parametrize("shift, stride", [(0, 64), (31, 64), (15 * 64 + 31, -64), (-480, 32)])
def test_a_load_waits_for_a_tile_store_that_it_overlaps(run, shift, stride):
    program = Program()
    area = program.output(4096)
    program.set(a0=f"{area}+1024", a1=64, a3=f"{area}+{1024 + shift}", a4=stride)

    def body():
        hold_the_head(program)
        fill_with_count(program)
        store(program, "a0", [32, 16], "a1", "u#1")
        load(program, "a3", [32, 16], "a4")
        store(program, "a2")

    log = repeat(program, body)
    outcome = program.run(run, "check", AHEAD)
    offsets = (shift + stride * np.arange(16)[:, None] + np.arange(32)).ravel()
    written = (offsets >= 0) & (offsets < 1024) & (offsets % 64 < 32)
    assert written.any()
    assert log(outcome).tolist() == [np.where(written, count, UNTOUCHED).tolist() for count in COUNTDOWN]
    assert squashes(outcome) == 0


def map_pages(program, targets):
    """IOMMU page n is `targets[n]`, and the 2 MiB blocks after the first are themselves. s2 is the leaves."""
    blocks = "\n".join(f".quad {n << 21}+PTE_BLOCK+PTE_MEMORY+PTE_READ+PTE_WRITE" for n in range(1, 8))
    pages = [f"{target}+{LEAF}" for target in targets]
    pages += [f"{n << 12}+{LEAF}" for n in range(len(targets), 512)]
    program.constants.append(f"""
        .balign 4096
        root: .quad gigabytes+PTE_TABLE
        .balign 4096
        gigabytes: .quad blocks+PTE_TABLE
        .balign 4096
        blocks: .quad pages+PTE_TABLE
        {blocks}
        .balign 4096
        pages:
    """ + "\n".join(f".quad {page}" for page in pages))
    program.set(s2="root")
    program.add("hl.ssrset s2, ACR1 + SSR_IOTTBR", "li IOTCR_ON, ->t", "hl.ssrset t#1, ACR1 + SSR_IOTCR")
    program.set(s2="pages")


@pytest.mark.parametrize("writer", ["scalar", "tile"])
def test_a_write_under_another_name_is_seen_at_the_cost_of_one_squash(run, writer):
    program = Program()
    page = program.output(4096)
    map_pages(program, [page])
    program.set(a0=page, a1=0, a3=f"{page}+7*128", a4=128)

    def body():
        hold_the_head(program)
        if writer == "scalar":
            program.add("sbi s1, [a0, 7 * 128]")
        else:
            fill_with_count(program)
            store(program, "a3", [64], tile="u#1")
        load(program, "a1", [64, 8], "a4")
        store(program, "a2")

    log = repeat(program, body)
    outcome = program.run(run, "check", AHEAD)
    assert log(outcome)[:, 7 * 64].tolist() == COUNTDOWN
    assert squashes(outcome) == 1


def test_a_change_of_the_io_tables_needs_no_flush(run, mode):
    program = Program()
    pages = program.output(np.repeat(np.arange(ROUNDS + 1, dtype=np.uint8), 4096))
    map_pages(program, [pages])
    program.set(a0=f"{pages}+{LEAF}", a1=0)
    load(program, "a1")

    def body():
        hold_the_head(program)
        program.add("slli s1, 12, ->t", "add a0, t#1, ->t", "sdi t#1, [s2, 0]")
        load(program, "a1")
        store(program, "a2")

    log = repeat(program, body)
    assert log(program.run(run, mode, AHEAD))[:, 0].tolist() == COUNTDOWN


@pytest.mark.parametrize("unrolled", [False, True])
def test_kernels_that_work_in_place_are_squashed_at_most_once(run, unrolled):
    program = Program()
    values = program.output(np.arange(128, dtype=np.uint32))
    text = program.body("""v.lwi.brg [ri0, lc0<<2, 0], ->vt
                           v.addi vt#1, 1, ->vt
                           v.swi.brg vt#1, [ri0, lc0<<2, 0]""")
    program.set(a0=values)

    def body():
        program.block("MPAR 0", f"B.TEXT {text}", "B.IOR [a0], []", dims=[128])

    for _ in range(ROUNDS if unrolled else 0):
        body()
    if not unrolled:
        repeat(program, body)
    outcome = program.run(run, "check")
    assert values.of(outcome, np.uint32).tolist() == list(range(ROUNDS, 128 + ROUNDS))
    assert squashes(outcome) <= 1


def test_a_gather_too_scattered_to_keep_still_sees_an_older_store(run):
    lanes, program = 400, Program()
    table = program.constant(np.zeros(lanes * lanes, np.uint8))
    text = program.body("""v.mul lc0, lc0, ->vt
                           v.lbu.brg [ri0, vt#1.uw], ->vt
                           v.sbi.local vt#1, [to, lc0, 0]""")
    program.set(a0=table, a1=f"{table}+{(lanes - 1) ** 2}", a3=77)
    hold_the_head(program)
    program.add("sbi a3, [a1, 0]")
    program.block("MPAR 0", f"B.TEXT {text}", "B.IOR [a0], []", "B.IOTI [], last ->t<512B>", dims=[lanes])
    gathered = program.store_tile(512)
    outcome = program.run(run, "check", {"core.divide_latency": 1000, "memory.latency": 1})
    assert gathered.of(outcome)[:lanes].tolist() == [0] * (lanes - 1) + [77]


@pytest.mark.parametrize("settings", [{}, {"bus.outstanding": 1, "memory.latency": 150},
                                      {"lsu.store_lines": 2}],
                         ids=["default", "one slot", "slow drain"])
def test_posted_writes_keep_their_place_among_scalar_accesses(run, mode, settings):
    program = Program()
    program.load_tile(program.constant(np.full(512, 9, np.uint8)), size="512B")
    area, last = program.output(512), program.output(512)
    program.set(a0=area, a1=last, a3=1)
    program.add(*(f"sbi a3, [a0, {64 * line}]" for line in reversed(range(8))))
    store(program, "a0")
    program.add("C.BSTART.STD", "lbui [a0, 511], ->a4", "sbi a3, [a0, 510]", "addi a0, 504, ->t",
                "lw.add [t#1], a3, ->a5")
    registers = program.store_registers("a4", "a5")
    store(program, "a1")  # the call that prints the output follows it
    outcome = program.run(run, mode, settings)
    assert area.of(outcome).tolist() == [9] * 504 + [10, 9, 9, 9, 9, 9, 1, 9]
    assert registers.of(outcome, np.uint64).tolist() == [9, 0x09090909]
    assert (last.of(outcome) == 9).all()


NEIGHBOURS = """
.include "check.inc"
.include "tile.inc"
function main
function secondary_main
    FENTRY [ra ~ s3], sp!, 48
    C.BSTART.STD
        ssrget SSR_HART, ->s3
        li {width}, ->t
        mul s3, t#1, ->t
        hl.addi t#1, 0x800000, ->s2
        li 4096, ->s0
        li 20, ->s1
1:  tile_load UINT8, {width}, 32, t, s2, s0
    tile_apply TRELU, UINT8, {width}, 32, u, t#1
    tile_store UINT8, {width}, 32, u#1, s2, s0
    BSTART COND, 1b
        hl.addi s2, 32 * 4096, ->s2
        subi s1, 1, ->s1
        setc.ne s1, zero
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s3], sp!, 48
"""


@pytest.mark.parametrize("cores, width", [(8, 128), (4, 16), (2, 1)])
def test_cores_that_update_neighbouring_columns_never_replay(run, cores, width):
    def squashed(text):
        result = run('.include "system.inc"' + text, mode="check",
                     settings={"soc.cores": cores, "memory.jitter": 10})
        assert result.code == 0, result.err
        return result.stats["counters"]["flush.snoops"]

    text = NEIGHBOURS.format(width=width)
    shared = text.replace("mul s3, t#1", "mul zero, t#1")
    assert squashed(text) < cores < squashed(shared)  # the start-up code may race a little


FORBIDDEN = {"SB": None, "SB+fences": 0b00, "MP+late-read": 0b01, "MP+late-write": 0b01, "LB": 0b11,
             "CoRR": 0b01, "IRIW": 0b0101}
MEMORIES = {"ram": {"memory.jitter": 40, "engine.tma.jitter": 10},
            "l2": {"l2.enabled": 1, "l2.size": 512, "memory.jitter": 30, "dcache.ownership": 1},
            "threads": {"soc.cores": 1, "core.threads": 2, "memory.jitter": 40}}


def litmus(run, root, mixes, settings, rounds=16):
    seen = defaultdict(Counter)
    for tiles in mixes:
        symbols = [f"-DTILES={tiles}", f"-DSEED={tiles}", f"-DITERATIONS={rounds}", "-DMAX_DELAY=200"]
        result = run(root / "sw/firmware/litmus.s", *symbols, mode="check",
                     settings={"soc.cores": 2, **settings})
        assert result.code == 0, f"TILES={tiles}\n{result.out}{result.err}"
        for name, counts in (line.split(":") for line in result.out.splitlines()):
            seen[name].update(dict(map(int, count.split("=")) for count in counts.split()))
    for name, outcomes in seen.items():
        assert FORBIDDEN[name] not in outcomes and outcomes.total() == len(mixes) * rounds, name
        assert len(outcomes) > 1, f"the harts never raced in {name}"
    return seen


@pytest.mark.slow
@pytest.mark.parametrize("memory", MEMORIES)
def test_mixed_litmus_tests_show_nothing_that_tso_forbids(run, root, memory):
    seen = litmus(run, root, range(1, 16) if memory == "ram" else [3, 5, 6, 9, 10, 12, 15], MEMORIES[memory])
    assert set(seen) == set(FORBIDDEN) - {"IRIW"}


@pytest.mark.slow
def test_four_cores_agree_on_the_order_of_tile_stores(run, root):
    assert len(litmus(run, root, [5, 9, 13], {"soc.cores": 4, **MEMORIES["ram"]})["IRIW"]) > 2
