"""Small programs that each stress one part of the machine, mark that as their region, and print a result."""

from guest import with_main

DATA = """
    .balign 4096
input:
  .set byte_value, 1
  .rept 1024
    .byte byte_value & 0x1f
    .set byte_value, byte_value + 7
  .endr
output: .zero 1024
    .balign 4096
scratch: .zero 0x10000
"""


def kernel(body, turns, before="", after="", code=""):
    """Repeats `body`, counting down in s0, and prints s1. s2 to s4 point at input, output and scratch."""
    return with_main(f"""
        .include "tile.inc"
        li {turns}, ->s0
        li 1, ->s1
        la input, ->s2
        la output, ->s3
        la scratch, ->s4
        {before}
        region_of_interest 1
    9:  C.BSTART.STD
        {body}
        BSTART COND, 9b
        subi s0, 1, ->s0
        setc.ne s0, zero
        region_of_interest 0
        {after}
        print "%lx\\n", s1
    """, f"{DATA}\n.text\n{code}")


def repeat(count, text):
    return f".rept {count}\n{text}\n.endr"


ENGINE_BLOCKS = {
    "tma": "tile_load INT8, 32, 32, t, s2",
    "cube": "tile_multiply TMATMUL, INT8, 16, 16, 64, u#1, u#1",
    "tau": "tile_apply TADD, INT8, 32, 32, t, u#1, u#1",
    "vec": "BSTART.VPAR 0; B.TEXT lanes; B.IOTI [u#1], last ->t<1KB>; B.DIM zero, 256, ->lb0",
}
LANES = """
lanes:
    v.lw [ta, lc0<<2, zero], ->vt
    v.add vt#1, vt#1, ->vt
    v.sw vt#1, [to, lc0<<2, zero]
    C.BSTOP
"""


# TLOADs through an IOMMU that maps the first GiB onto itself.
IO_PAGES = kernel(ENGINE_BLOCKS["tma"], 12, code="""
    .data
    .balign 4096
io_root: .quad io_gigabytes + PTE_TABLE
    .balign 4096
io_gigabytes: .quad PTE_BLOCK | PTE_READ | PTE_MEMORY
    .text
""", before="""
    C.BSTART.SYS
        la io_root, ->t
        hl.ssrset t#1, ACR1 + SSR_IOTTBR
        li IOTCR_ON, ->t
        hl.ssrset t#1, ACR1 + SSR_IOTCR
""")


def engine_kernel(engine):
    """Its blocks do not depend on each other."""
    convert = "tile_from_accumulator INT32, 16, 16, t" if engine == "cube" else ""
    after = f"{convert}\ntile_store INT8, 32, 32, t#1, s3\nC.BSTART.STD\nldi [s3, 1000], ->s1"
    before = "tile_load INT8, 32, 32, u, s2\nC.BSTART.SYS\nfull_fence"
    return kernel(repeat(4, ENGINE_BLOCKS[engine]), 12, before, after, LANES)


JUMPS = kernel(repeat(8, "BSTART DIRECT, 1f; addi s1, 1, ->s1; 1: C.BSTART.STD"), 100)
STRAIGHT_CODE = kernel(repeat(1500, "addi s1, 1, ->t; cmp.eq s1, zero, ->u"), 2)
FORWARD_BRANCHES = kernel(repeat(8, "branch ne, s0, zero, 1f; C.BSTART.STD; li 0, ->s1; 1: C.BSTART.STD"), 40)
NUKES = kernel("mul s4, zero, ->t; add t#1, s4, ->t; sdi s0, [t#1, 0]; ldi [s4, 0], ->t; add s1, t#1, ->s1",
               100)
DIVIDES = kernel(repeat(8, "div s2, s1, ->t; addi t#1, 3, ->s1"), 20)
FLOAT_CHAIN = kernel(repeat(16, "fadd.fd s1, s1, ->s1"), 30)
ADDS = kernel(repeat(64, "add s2, s3, ->u"), 30)
MISSES = kernel("ldi [s4, 0], ->t; add s4, t#1, ->s4; addi s4, 64, ->s4; addi s1, 1, ->s1", 200)
HITS = kernel(repeat(16, "ldi [s5, 0], ->s5"), 30, before="sdi s4, [s4, 0]; c.movr s4, ->s5")
PARALLEL_MISSES = kernel("ldi [s4, 0], ->t; ldi [s4, 64], ->u; addi s4, 128, ->s4; add s1, t#1, ->s1", 200)
STORES = kernel(repeat(8, "sdi s0, [s4, 0]; addi s4, 64, ->s4"), 60, after="ldi [s4, -64], ->s1")
SPARSE_STORES = kernel("sdi s0, [s4, 0]; div s0, s1, ->s1", 100)
ATOMICS = kernel("ld.add [s4], s0, ->s1", 20)
TIMED_STORES = kernel("C.BSTART.SYS; sdi s0, [s4, 0]; ssrget CYCLE, ->t", 20)
SLEEP = kernel("C.BSTART.SYS; li 1000, ->t; bwt t#1", 2)

PAGE_TABLES = """
    .data
    .balign 4096
root: .quad gigabytes + PTE_TABLE
    .balign 4096
gigabytes: .quad PTE_BLOCK | PTE_READ | PTE_WRITE | PTE_EXECUTE | PTE_MEMORY
    .balign 4096
"""
PAGING_ON = """
    C.BSTART.SYS
    la root, ->t
    hl.ssrset t#1, ACR1 + SSR_TTBR0
    li TCR_ON, ->t
    hl.ssrset t#1, ACR1 + SSR_TCR
"""
PAGES = kernel("c.movr s4, ->s5\n" + repeat(4, """
    BSTART DIRECT, 1f
    ldi [s5, 0], ->t
    add s1, t#1, ->s1
    addi s5, 4095, ->s5
    addi s5, 1, ->s5
    C.BSTOP
    .balign 4096
1:  C.BSTART.STD"""), 10, before=PAGING_ON, code=PAGE_TABLES)
