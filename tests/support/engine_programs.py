"""Builds guest programs out of engine blocks. Each prints its output area and its traps."""

from collections import namedtuple

import numpy as np

UNTOUCHED = 0xA5
UNMAPPED = 0x7000000000
MOST_TRAPS = 64

Trap = namedtuple("Trap", "number cause argument at_block")
Outcome = namedtuple("Outcome", "memory traps stats")

BLOCK_FORMAT, BODY_FETCH, ILLEGAL = (5, 0x200), (5, 0x300), (4, 0x100)

# It records TRAPNO, TRAPARG0 and the block's distance from s6 at s8, and goes on at s7.
HANDLER = """
on_trap:
    C.BSTART.STD IND
        ssrget SSR_TRAPNO, ->t
        sdi t#1, [s8, 0]
        ssrget SSR_TRAPARG0, ->t
        sdi t#1, [s8, 8]
        ssrget SSR_EBARG_BPC_CUR, ->t
        sub t#1, s6, ->t
        sdi t#1, [s8, 16]
        addi s8, 24, ->s8
        c.setc.tgt s7
        C.BSTOP
"""


def byte_lines(data):
    return "\n".join(".byte " + ",".join(map(str, data[at:at + 64])) for at in range(0, len(data), 64))


class Area:
    """A part of the output area. In assembly text it is its address."""

    def __init__(self, start, size):
        self.start, self.size = start, size

    def __str__(self):
        return f"output+{self.start}"

    def of(self, outcome, dtype=np.uint8):
        return np.frombuffer(outcome.memory[self.start:self.start + self.size], dtype)


class Program:
    def __init__(self):
        self.code, self.bodies, self.constants = [], [], []
        self.initial = bytearray()
        self.labels = 0

    def label(self):
        self.labels += 1
        return f"label{self.labels}"

    def constant(self, array):
        name = self.label()
        self.constants.append(f".balign 64\n{name}:\n{byte_lines(np.ascontiguousarray(array).tobytes())}")
        return name

    def output(self, contents):
        """`contents` is a size, or an array of initial values."""
        data = bytes([UNTOUCHED]) * contents if isinstance(contents, int) else contents.tobytes()
        area = Area(len(self.initial), len(data))
        self.initial += data + bytes(-len(data) % 64)
        return area

    def body(self, text):
        name = self.label()
        self.bodies.append(f"{name}:\n{text}\nC.BSTOP")
        return name

    def add(self, *lines):
        self.code += lines

    def set(self, **registers):
        """A block that loads numbers or addresses."""
        self.add("C.BSTART.STD")
        for name, value in registers.items():
            self.add(f"{'li' if isinstance(value, int) else 'la'} {value}, ->{name}")

    def block(self, start, *descriptors, dims=()):
        self.add(f"BSTART.{start}", *(f"B.DIM zero, {count}, ->lb{n}" for n, count in enumerate(dims)))
        self.add(*descriptors)

    def load_tile(self, address, hand="t", size="4KB"):
        self.set(x0=address)
        self.block("TLOAD INT8", "B.ARG NORM.normal", "B.IOR [x0], []", f"B.IOTI [], last ->{hand}<{size}>")

    def store_tile(self, size=4096, tile="t#1"):
        area = self.output(size)
        self.set(x0=area)
        self.block("TSTORE INT8", "B.ARG NORM.normal", "B.IOR [x0], []", f"B.IOTI [{tile}], last")
        return area

    def store_registers(self, *names):
        area = self.output(8 * len(names))
        self.set(x0=area)
        self.add(*(f"sdi {name}, [x0, {8 * n}]" for n, name in enumerate(names)))
        return area

    def expect_trap(self, *lines):
        """The first of `lines` starts a block that traps, and the program goes on after the last."""
        start, end = self.label(), self.label()
        self.set(s6=start, s7=end)
        self.add(f"{start}:", *lines, f"{end}:", "C.BSTART.STD")

    def text(self):
        trap_bytes = 24 * MOST_TRAPS
        return "\n".join([
            '.include "system.inc"', '.include "soc.inc"', "function _start", "C.BSTART.STD",
            "la traps, ->s8", "la on_trap, ->t", "ssrset t#1, SSR_EVBASE", *self.code,
            "C.BSTART.STD", "ssrset zero, SSR_EVBASE", "li 1, ->a0", "la output, ->a1", "sub s8, a1, ->a2",
            "syscall 64", "C.BSTART.STD", "li 0, ->a0", "syscall 93", HANDLER, *self.bodies,
            ".data", *self.constants, ".balign 4096", "output:", byte_lines(self.initial),
            f"traps: .zero {trap_bytes}",
        ])

    def run(self, run, mode, settings=None, console=b""):
        result = run(self.text(), mode=mode, settings=settings)
        assert result.code == 0, result.err
        assert result.raw.startswith(console)
        written = result.raw[len(console):]
        records = np.frombuffer(written[len(self.initial):], np.uint64).reshape(-1, 3).tolist()
        traps = [Trap(word & 0x3F, word >> 24 & 0xFFFFFF, argument, away == 0) for word, argument,
                 away in records]
        return Outcome(written[:len(self.initial)], traps, result.stats)


def format_trap(family, detail):
    families = ["block", "dim", "text", "arg", "ior", "iot"]
    details = ["missing", "invalid", "conflict", "limit"]
    return Trap(*BLOCK_FORMAT, details.index(detail) << 8 | families.index(family), True)
