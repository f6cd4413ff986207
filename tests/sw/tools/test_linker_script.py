"""Sections go where a linker script says, and those that it stores in ROM are copied before main."""

import re
import subprocess

import pytest

MEMORY = """
MEMORY {
  ROM (rx) : ORIGIN = 0x20000, LENGTH = 64K   /* two
                                                 lines */
  RAM (rw) : ORIGIN = 0x9000000, LENGTH = 1M
  TCM : org = ORIGIN(RAM) + LENGTH(RAM), len = 0x100
}
"""
BOARD = MEMORY + """
SECTIONS {
  .text : { *(.text*) } > ROM
  .data : { *(.data*) } > RAM AT> ROM
  .bss (NOLOAD) : { *(.bss*) } > RAM
  .fast : { *(.fast) } > TCM AT> ROM
}
"""
# Returns 30 + 7 + 5, from data, a section that the script does not name, and code that runs in TCM.
PROGRAM = """
.include "linx.inc"
function main
    FENTRY [ra ~ ra], sp!, 8
    call add_five
    FRET.STK [ra ~ ra], sp!, 8
.section .fast, "ax"
add_five:
    ret
        la thirty, ->t; ldi [t#1, 0], ->a0
        la seven, ->t; ldi [t#1, 0], ->t; add a0, t#1, ->a0
        addi a0, 5, ->a0
        C.BSTOP
.data
thirty: .quad 30
.section .mine, "aw"
seven: .quad 7
"""
# Sections of known sizes.
PARTS = """
.section .vectors, "ax"; .globl reset; reset: .zero 6
.text; code: .zero 10
.section .table.b, "a"; b: .byte 1
.section .table.a, "a"; a: .byte 2
.data; .balign 8; word: .zero 12
.bss; .balign 4; zeros: .zero 100
.comm shared, 8, 8
.section .junk, "a"; junk: .quad nowhere
"""


@pytest.fixture
def link(linxsim, tmp_path):
    def with_script(script, source=PARTS):
        (tmp_path / "board.ld").write_text(script)
        (tmp_path / "main.s").write_text(source)
        return linxsim("as", "main.s", "board.ld", "-o", "program")

    return with_script


def readelf(path, option):
    return subprocess.check_output(["readelf", "-W", option, path], text=True)


@pytest.mark.parametrize("cores", [1, 2])
def test_a_program_in_rom_is_copied_and_runs(link, run, tmp_path, mode, cores):
    assert link(BOARD, PROGRAM).err == ""
    for files in ([tmp_path / "program"], [tmp_path / "main.s", tmp_path / "board.ld"]):
        result = run(files, mode=mode, settings={"soc.cores": cores})
        assert result.code == 42, result.err


def test_every_address_is_as_written(link, tmp_path):
    assert link(MEMORY + """
        ENTRY(reset) OUTPUT_ARCH(linx)
        image = LOADADDR(.data);
        SECTIONS {
          .text : { KEEP(*(.vectors)) . = 0x20; main.s(.text) . = ALIGN(16); text_end = .; } > ROM
          .table : { *(SORT(.table.*)) LONG(SIZEOF(.data)) }
          .data : ALIGN(64) { . += 8; *(.data) } > RAM AT> ROM
          .bss (NOLOAD) : { *(.bss) *(COMMON) PROVIDE(zeros_end = .); PROVIDE(reset = 0); } > RAM
          /DISCARD/ : { *(.junk) }
          .comment 0 : { *(.comment) }
          top = DEFINED(nowhere) ? 1 : ORIGIN(RAM) + LENGTH(RAM) - 2 * 8;
          ASSERT(top > zeros_end && !(top & 15), "no room")
        }""").err == ""
    listed = re.findall(r"^ +\d+: (\w{16}).* (\S+)$", readelf(tmp_path / "program", "-s"), re.M)
    symbols = {name: int(value, 16) for value, name in listed if name != "UND"}
    rom, ram = 0x20000, 0x9000000
    assert symbols == {"reset": rom, "code": rom + 0x20, "text_end": rom + 0x30, "a": rom + 0x30,
                       "b": rom + 0x31, "image": rom + 0x38, "word": ram + 8, "zeros": ram + 24,
                       "shared": ram + 128, "zeros_end": ram + 136, "top": ram + 0xFFFF0}
    loads = re.findall(r"LOAD +(\S+) (\S+) (\S+) (\S+) (\S+)", readelf(tmp_path / "program", "-l"))
    loads = [[int(number, 16) for number in load] for load in loads]
    assert [load[1:] for load in loads] == [[rom, rom, 48, 48], [rom + 48, rom + 48, 6, 6],
                                            [ram, rom + 56, 20, 20], [ram + 24, ram + 24, 0, 112]]
    assert (tmp_path / "program").read_bytes()[loads[1][0]:][:6] == bytes([2, 1, 20, 0, 0, 0])


@pytest.mark.parametrize("script, error", [
    ("MEMORY { R : ORIGIN = 0x10000, LENGTH = 8 }\nSECTIONS { .a : { main.s(.text) } > R }",
     "2:12: .a overflows the region R by 2 bytes"),
    ("SECTIONS { .a : { *(.text) } > FLASH }", "1:32: MEMORY has no region 'FLASH'"),
    ("SECTIONS { .a 0x1000 : { *(.text) } .b 0x1009 : { *(.table*) } }", "1:37: .b overlaps .a"),
    ("SECTIONS { .a : { *(.text) . = 4; } }", "1:28: '.' cannot move backwards"),
    ("x = y + 1;", "1:5: undefined symbol 'y'"),
    ("x = 1 / 0;", "1:7: division by zero"),
    ("x = 12Q;", "1:5: '12Q' is not a 64-bit number"),
    ('ASSERT(1 > 2, "too big")', "1:7: too big"),
    ("PHDRS { }", "1:1: the command 'PHDRS' is not supported"),
    ("SECTIONS { .a : { *(EXCLUDE_FILE(a.o) .text) } }", "1:33: EXCLUDE_FILE is not supported"),
    ("SECTIONS { .a : { *(.text)", "1:27: expected a command"),
    ("/* open", "1:1: comment has no closing '*/'"),
    ("MEMORY { R : ORIGIN = ORIGIN(R), LENGTH = 8 }", "1:23: the expression refers to itself"),
    ("x = x + 1;", " the addresses do not settle"),
])
def test_a_mistake_is_named(link, script, error):
    result = link(script)
    assert result.code == 125 and f"board.ld:{error}" in result.err
