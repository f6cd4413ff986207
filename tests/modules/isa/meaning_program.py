"""Writes a program that puts single instructions to the test, and keeps what each must leave behind.

The program loads operands with hl.ld.pcr and records results with hl.sd.pcr, so that it needs no register of
its own. At its end it writes the records to standard output. Every address is known here, since nothing is
relaxed and a mnemonic tells its length.
"""

import re
import struct

MASK = (1 << 64) - 1
SCRATCH, RECORDS, CODE = 0x2000000, 0x3000000, 0x4000000
SP, RA, FIRST_T, FIRST_U, PUSH_U, PUSH_T = 1, 10, 24, 28, 30, 31
GPRS = ["zero", "sp", *(f"a{n}" for n in range(8)), "ra", *(f"s{n}" for n in range(9))]
GPRS += [f"x{n}" for n in range(4)]
SOURCES = GPRS + [f"{hand}#{n}" for hand in "tu" for n in (1, 2, 3, 4)]
DESTINATIONS = GPRS + [f"r{n}" for n in range(FIRST_T, PUSH_U)] + ["u", "t"]
EDGES = [0, 1, 2, -2, 31, 32, 33, 63, 64]
EDGES += [(sign << bit) - less for bit in (7, 8, 15, 16, 31, 32, 63) for sign in (1, -1) for less in (0, 1)]


def unsigned(value, bits=64):
    return value & ((1 << bits) - 1)


def signed(value, bits=64):
    return unsigned(value + (1 << bits - 1), bits) - (1 << bits - 1)


def length_of(mnemonic):
    return {"c": 2, "hl": 6}.get(mnemonic.lower().split(".")[0], 4)


def encode(entry, fields):
    """The bytes of one form of the catalog. The key "imm" stands for its immediate, by any name."""
    (part,) = entry["encoding"]["parts"]
    word, unused = int(part["match"], 16), dict(fields)
    for field in part["fields"]:
        name = field["name"].split("=")[0]
        value = unused.pop("imm" if name not in unused and re.fullmatch(r"[su]?imm\d*", name) else name)
        for piece in field["pieces"]:
            word |= unsigned(value >> piece.get("value_lsb", 0), piece["width"]) << piece["insn_lsb"]
    assert not unused, f"{entry['asm']} has no field {unused}"
    return word.to_bytes(entry["length_bits"] // 8, "little")


class Program:
    """`catalog` maps a form's name to its entry; with it, the forms under test are written as bytes."""

    def __init__(self, random, catalog=None):
        self.random, self.catalog = random, catalog
        self.lines, self.pool, self.expected = [], [], []
        self.pc, self.about = CODE, "the start"
        self.registers, self.memory = [0] * 32, {}
        self.emit("C.BSTART.STD")
        self.assign({code: self.value() for code in range(1, 32)})

    def value(self):
        """An edge, an edge beneath a random upper word, or random bits."""
        edge, noise = self.random.choice(EDGES), self.random.getrandbits(64)
        short = noise >> self.random.randrange(64)
        return self.random.choice([edge, edge, noise << 32 | unsigned(edge, 32), noise, short, -short]) & MASK

    def emit(self, *statements):
        self.lines += statements
        self.pc += sum(length_of(statement.split()[0]) for statement in statements)

    def emit_form(self, name, text, fields):
        if self.catalog:
            code = encode(self.catalog[name], fields)
            self.lines.append(".byte " + ",".join(map(str, code)))
            self.pc += len(code)
        else:
            self.emit(*text.split(";"))

    def skip_to(self, address):
        assert address >= self.pc
        self.lines.append(f".org {address - CODE}")
        self.pc = address

    def write(self, destination, value):
        """Notes a result. Destinations 0 and 24 to 29 drop it."""
        if destination >= PUSH_U:
            first = FIRST_T if destination == PUSH_T else FIRST_U
            self.registers[first:first + 4] = [value & MASK] + self.registers[first:first + 3]
        elif 0 < destination < FIRST_T:
            self.registers[destination] = value & MASK

    def load(self, destination, value):
        self.emit(f"hl.ld.pcr [pool+{8 * len(self.pool)}], ->{DESTINATIONS[destination]}")
        self.pool.append(value & MASK)
        self.write(destination, value)

    def assign(self, values):
        """Gives each source register, queue entries included, its value."""
        for code in values:
            if 0 < code < FIRST_T:
                self.load(code, values[code])
        for first, push in (FIRST_T, PUSH_T), (FIRST_U, PUSH_U):
            oldest = max((code for code in values if first <= code < first + 4), default=0)
            for code in range(oldest, first - 1, -1):
                self.load(push, values[code] if code in values else self.value())

    def peek(self, address, size):
        return int.from_bytes(bytes(self.memory[address + n] for n in range(size)), "little")

    def poke(self, address, size, value):
        self.memory.update((address + n, value >> 8 * n & 255) for n in range(size))

    def fill(self, address, value):
        self.load(PUSH_T, value)
        self.emit(f"hl.sd.pcr t#1, [{address}]")
        self.poke(address, 8, value)

    def record(self, code, place=None):
        self.emit(f"hl.sd.pcr {SOURCES[code]}, [{RECORDS + 8 * len(self.expected)}]")
        self.expected.append((self.registers[code], place or SOURCES[code], self.about))

    def record_memory(self, address):
        self.emit(f"hl.ld.pcr [{address}], ->u")
        self.write(PUSH_U, self.peek(address, 8))
        self.record(FIRST_U, f"memory at {address:#x}")

    def source(self):
        call = ["C.BSTART.STD", "c.movi 1, ->a0", f"hl.liu {RECORDS}, ->a1"]
        call += [f"hl.liu {8 * len(self.expected)}, ->a2", "addi zero, 64, ->a7", "acrc 1", "C.BSTOP"]
        call += ["C.BSTART.STD", "c.movi 0, ->a0", "addi zero, 94, ->a7", "acrc 1", "C.BSTOP"]
        pool = [".data", "pool:", *(f".quad {value:#x}" for value in self.pool)]
        return "\n".join([".option norelax", ".globl _start", "_start:", *self.lines, *call, *pool, ""])

    def mistakes(self, output):
        """The first wrong record of each mnemonic."""
        found = {}
        records = struct.unpack(f"<{len(self.expected)}Q", output)
        for got, (wanted, place, about) in zip(records, self.expected):
            if got != wanted:
                found.setdefault(about.split()[0], f"{about}: {place} is {got:#x}, not {wanted:#x}")
        return list(found.values())


class Case:
    """One execution of one form. Its methods choose an operand, and return the value that it stands for."""

    def __init__(self, program, name, number):
        self.program, self.random, self.name, self.number = program, program.random, name, number
        self.prepared = False
        self.fields, self.words = {}, {}  # the operands as encoded, and as written
        self.inputs, self.outputs, self.window = {}, [], []

    def field(self, name, value, word=None):
        self.fields[name], self.words[name] = value, value if word is None else word
        return value

    def immediate(self, bits, is_signed=False, name="imm", scale=1):
        edges = [0, 1, -1, 1 << bits - 1, (1 << bits - 1) - 1]
        value = self.random.choice(edges) if self.random.random() < 0.4 else self.random.getrandbits(bits)
        value = signed(value, bits) if is_signed else unsigned(value, bits)
        return self.field(name, value, value * scale) * scale

    def source(self, name, value=None, exact=False, code=None):
        """Unless `exact`, the register may be zero or another operand's, and then has that value."""
        if code is None:
            free = [code for code in range(1, 32) if code not in self.inputs]
            loose = not exact and self.random.random() < 0.15
            code = self.random.choice([0, *self.inputs] if loose else free)
            self.field(name, code, SOURCES[code])
        value = self.program.value() if value is None else value
        return self.inputs.setdefault(code, value & MASK if code else 0)

    def near(self, value):
        """Something that a comparison with `value` could get wrong."""
        close = [value, value, value + 1, value - 1, ~value, value ^ 1 << 32, value ^ 1 << 63, 0]
        return self.random.choice([*close, self.program.value()]) & MASK

    def destination(self, name, exclude=()):
        same = [code for code in self.inputs if code < FIRST_T] + self.outputs
        codes = [0, PUSH_T, PUSH_T, PUSH_U, *same, *self.random.sample(range(1, FIRST_T), 5)]
        codes += [self.random.randrange(FIRST_T, PUSH_U)]
        code = self.random.choice([code for code in codes if code not in exclude])
        self.outputs.append(self.field(name, code, DESTINATIONS[code]))

    def surround(self, address, size):
        """Fills the bytes of an access, and their neighbours, with values that are recorded afterwards."""
        for word in range(address - 1 & ~7, address + size + 1, 8):
            if word not in self.window:
                self.window.append(word)
                values = [self.program.value(), self.random.getrandbits(64)]
                self.program.fill(word, self.random.choice(values))

    def prepare(self):
        """Loads the sources, and returns the address of what follows."""
        self.program.assign(self.inputs)
        self.prepared = True
        return self.program.pc

    def emit(self, syntax):
        if not self.prepared:
            self.prepare()
        text = syntax.format(op=self.name, **self.words)
        given = ", ".join(f"{SOURCES[code]}={value:#x}" for code, value in self.inputs.items())
        self.program.about = f"{text} at {self.program.pc:#x} with {given}"
        self.program.emit_form(self.name, text, self.fields)

    def finish(self, *results):
        """Expects `results` in the destinations, in order, and no change to the sources."""
        assert len(results) == len(self.outputs)
        for code, value in zip(self.outputs, results):
            self.program.write(code, value)
        pushed = [FIRST_T + 1] * (PUSH_T in self.outputs) + [FIRST_U + 1] * (PUSH_U in self.outputs)
        written = [code for code in self.outputs if code < FIRST_T]
        for code in sorted({FIRST_T, FIRST_U, *pushed, *written, *self.inputs}):
            self.program.record(code)
        for word in self.window:
            self.program.record_memory(word)

    def run(self, syntax, *results, exclude=()):
        """Adds a destination for each result, then emits and finishes."""
        names = {0: [], 1: ["RegDst"], 2: ["RegDst0", "RegDst1"]}[len(results)]
        for name in names:
            self.destination(name, exclude)
        self.emit(syntax + (", ->" + ", ".join(f"{{{name}}}" for name in names) if names else ""))
        self.finish(*results)

    def run_to_t(self, syntax, result):
        self.outputs.append(PUSH_T)
        self.emit(syntax + ", ->t")
        self.finish(result)
