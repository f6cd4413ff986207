"""The guest runtime, against the host's C library and Python's arithmetic."""

import ctypes
import math
import random
import struct
from dataclasses import dataclass

import numpy as np
import pytest

LIBC = ctypes.CDLL(None, use_errno=True)
MASK = 2**64 - 1
KEPT = [f"s{i}" for i in range(9)]


def signed(value, bits=64):
    value &= 2**bits - 1
    return value - (value >> (bits - 1) << bits)


def sign(value):
    return (value > 0) - (value < 0)


def bits_of(value, kind=np.float64):
    return int.from_bytes(kind(value).tobytes(), "little")


@dataclass(frozen=True)
class Pointer:
    """An offset in the guest's arena."""

    offset: int

    def __add__(self, distance):
        return Pointer(self.offset + distance)


class Guest:
    """A program that makes calls, then shows each one's results and the arena that they worked on."""

    def __init__(self, run):
        self.run, self.lines, self.arena, self.count = run, [], bytearray(), 0

    def place(self, data):
        self.arena += bytes(-len(self.arena) % 8)
        self.arena += data
        return Pointer(len(self.arena) - len(data))

    def load(self, value, register):
        if isinstance(value, bytes):
            value = self.place(value + b"\0")
        if isinstance(value, Pointer):
            self.lines.append(f"la arena + {value.offset}, ->{register}")
        elif isinstance(value, str):
            self.lines.append(f"la {value}, ->{register}")
        else:
            self.lines.append(f"li {signed(value)}, ->{register}")

    def call(self, name, *arguments, stack=()):
        """`stack` holds (value, size) for a variadic call. Returns the call's index in `results`."""
        self.lines.append("C.BSTART.STD")
        offset = 0
        for value, size in stack:
            offset += -offset % size
            self.load(value, "a0")
            self.lines.append(f"{'swi' if size == 4 else 'sdi'} a0, [sp, {offset}]")
            offset += size
        for index, value in enumerate(arguments):
            self.load(value, f"a{index}")
        self.lines += [f"call {name}", "call record"]
        self.count += 1
        return self.count - 1

    def finish(self, extra="", **keywords):
        """Every call must keep the callee-saved registers, and leave a6 zero."""
        source = [
            '.include "check.inc"',
            "function main",
            "C.BSTART.STD",
            "subi sp, 256, ->sp",
            *(f"li {100 + i}, ->{register}" for i, register in enumerate(KEPT)),
            *self.lines,
            "C.BSTART.STD\nla shown, ->a0\nla shown_end, ->t\nsub t#1, a0, ->a1\nli 1, ->a2",
            "call fwrite",
            "call exit, zero",
            "local_function record",
            *(f'check_value "{register}", {register}, {100 + i}' for i, register in enumerate(KEPT)),
            'check "a6", a6, zero',
            "ret",
            "hl.ld.pcr [cursor], ->u",
            "hl.sdip a0, a1, [u#1, 0]",
            "addi u#1, 16, ->t",
            "hl.sd.pcr t#1, [cursor]",
            extra,
            "C.BSTOP",
            ".data",
            ".balign 8",
            "cursor: .quad results",
            "shown: .quad arena",
            f"results: .zero {16 * self.count}",
            "arena:",
            *(".byte " + ",".join(map(str, self.arena[i:i + 64])) for i in range(0, len(self.arena), 64)),
            "shown_end:",
        ]
        result = self.run("\n".join(source), **keywords)
        assert result.code == 0, result.err + result.out[:200]
        shown = 8 + 16 * self.count + len(self.arena)
        self.console, data = result.raw[:-shown], result.raw[-shown:]
        self.base, *words = struct.unpack_from(f"<{1 + 2 * self.count}Q", data)
        self.results, self.high_results = words[::2], words[1::2]
        self.arena = data[8 + 16 * self.count:]

    def read(self, pointer, size):
        return self.arena[pointer.offset:pointer.offset + size]

    def address(self, pointer):
        return self.base + pointer.offset

    def expect(self, cases):
        """Each case is (name, arguments, how many bits of the result count, expected value)."""
        for name, arguments, _, _ in cases:
            self.call(name, *arguments)
        self.finish()
        for case, low, high in zip(cases, self.results, self.high_results):
            assert (low | high << 64) % 2 ** case[2] == case[3] % 2 ** case[2], case


@pytest.fixture
def guest(run):
    return Guest(run)


def on_stack(argument):
    if isinstance(argument, ctypes.c_double):
        return bits_of(argument.value), 8
    if isinstance(argument, ctypes.c_long):
        return argument.value, 8
    return argument, 4 if isinstance(argument, int) else 8


def host_format(form, *arguments):
    """Finite doubles go to Python, since glibc drops the zeros of %#g when it rounds up to a power of ten."""
    if [type(argument) for argument in arguments] == [ctypes.c_double] and math.isfinite(arguments[0].value):
        return form % arguments[0].value
    text = ctypes.create_string_buffer(2000)
    LIBC.snprintf(text, ctypes.c_size_t(len(text)), form, *arguments)
    return text.value


def check_formats(guest, cases, room=400):
    buffers = [guest.place(b"?" * (room + 1)) for _ in cases]
    for buffer, case in zip(buffers, cases):
        guest.call("snprintf", stack=[(buffer, 8), (room, 8), *map(on_stack, case)])
    guest.finish()
    for buffer, case, length in zip(buffers, cases, guest.results):
        text = host_format(*case)
        stored = (text[:room - 1] + b"\0" if room else b"").ljust(room + 1, b"?")
        assert (guest.read(buffer, room + 1), length) == (stored, len(text)), case


def random_field(rng, flags):
    chosen = "".join(rng.sample(flags, rng.randrange(len(flags))))
    return "%" + chosen + rng.choice(["", "1", "7", "24"]) + rng.choice(["", "", ".", ".1", ".3", ".17"])


def test_printf_integers(guest):
    rng = random.Random(1)
    cases = []
    for _ in range(500):
        size = rng.choice(["", "h", "hh", "l", "ll", "z", "j", "t"])
        value = rng.choice([0, 1, -1, 8, -(2**31), -(2**63), rng.getrandbits(64), rng.getrandbits(12)])
        field = random_field(rng, "-+ #0") + size + rng.choice("diuxXo")
        argument = signed(value, 32) if size in ("", "h", "hh") else ctypes.c_long(value)
        cases.append((f"<{field}>".encode(), argument))
    check_formats(guest, cases, room=40)


def test_printf_floats(guest):
    rng = random.Random(2)
    edges = [0.0, -0.0, 0.5, 1.5, 2.5, 0.05, 0.25, 9.5, 99.95, 999999.5, 1e-4, 9.9999e-5, 1e15, 1e23]
    edges += [1e99, 1e100, 1e-99, 1e-100, 9.9999999e99]
    edges += [5e-324, 2.2250738585072009e-308, 1.7976931348623157e308]
    edges += [math.inf, -math.inf, math.nan]
    cases = [(form, ctypes.c_double(x)) for x in edges for form in (b"%f", b"%.0f", b"%.1f", b"%e", b"%g")]
    cases.append((b"%.1100f", ctypes.c_double(2.2250738585072009e-308)))
    for _ in range(400):
        anything = struct.unpack("<d", rng.randbytes(8))[0]
        value = rng.choice([rng.choice(edges), anything, rng.uniform(-9, 9), rng.randrange(9999) / 16])
        cases.append(((random_field(rng, "-+ #0") + rng.choice("feEgGF")).encode(), ctypes.c_double(value)))
    check_formats(guest, cases)


def test_printf_text_and_mixed_arguments(guest):
    cases = [
        (b"%s|%8s|%-8s|%.2s|%8.0s|", b"abc", b"abc", b"abc", b"abc", b"abc"),
        (b"%c%3c%-3c|100%%", 65, 66, 67),
        (b"%*d|%*d|%.*f|%.*s", 5, 1, -5, 2, 2, ctypes.c_double(0.125), -1, b"whole"),
        (b"%d %ld %d %d %f %c %s", 1, ctypes.c_long(-2), 3, 4, ctypes.c_double(5), 54, b"7"),
        (b"%p %20p", ctypes.c_long(0x1234), ctypes.c_long(0xABC)),
        (b"",),
    ]
    check_formats(guest, cases)


@pytest.mark.parametrize("room", [0, 1, 4])
def test_snprintf_truncates(guest, room):
    check_formats(guest, [(b"%d", 123), (b"%d", 1234), (b"%s and more", b"text")], room)


def test_console(guest, mode):
    line, buffer = guest.place(bytes(16)), guest.place(bytes(16))
    printed = guest.call("printf", stack=[(b"%d-%s\n", 8), (-5, 4), (b"x", 8)])
    guest.call("fprintf", stack=[(0, 8), (b"%04x", 8), (0xBE, 4)])
    guest.call("vprintf", b"[%d %d]", guest.place(struct.pack("<ii", 7, 8)))
    guest.call("sprintf", stack=[(buffer, 8), (b"%.3e", 8), (bits_of(1234.56), 8)])
    guest.call("puts", buffer)
    guest.call("putchar", 0x141)
    first = guest.call("getchar")
    guest.call("fgets", line, 16, 0)
    guest.call("fputs", line, 0)
    guest.call("fgets", line, 3, 0)
    guest.call("fputs", line, 0)
    last = [guest.call("getchar"), guest.call("getchar"), guest.call("fgets", line, 16, 0)]
    guest.finish(mode=mode, stdin=b"\xffone\ntwo")
    assert guest.console == b"-5-x\n00be[7 8]1.235e+03\nAone\ntw"
    assert [guest.results[i] for i in (printed, first, *last)] == [5, 255, ord("o"), MASK, 0]


def test_strings_and_memory(guest):
    """Each call gets two buffers, and the host's function gets copies of them."""
    rng = random.Random(3)
    functions = {  # arguments: the buffers a and b, o inside a, a character, a count
        "pointer": "memcpy:abn memmove:aon memmove:oan memset:acn memchr:acn strcpy:ab stpcpy:ab strncpy:abn "
        "strcat:ab strncat:abn strchr:ac strrchr:ac strstr:ab strpbrk:ab strtok:ab",
        "size": "strlen:a strnlen:an strspn:ab strcspn:ab",
        "order": "memcmp:abn strcmp:ab strncmp:abn",
    }
    cases = []
    for kind, entries in functions.items():
        for name, letters in (entry.split(":") for entry in entries.split() * 25):
            texts = [bytes(rng.choices(b"ab\xf0", k=rng.randrange(most))) for most in (12, 4)]
            copies = [ctypes.create_string_buffer((text + b"\0").ljust(32, b"z"), 32) for text in texts]
            places = [guest.place(copy.raw) for copy in copies]
            rest = {"c": rng.choice(b"ab\xf0q\0"), "n": rng.randrange(14)}
            inside = rng.randrange(14)
            theirs = [ctypes.addressof(copy) for copy in copies]
            ours = dict(rest, a=places[0], b=places[1], o=places[0] + inside)
            host = dict(rest, a=theirs[0], b=theirs[1], o=theirs[0] + inside)
            guest.call(name, *(ours[letter] for letter in letters))
            function = getattr(LIBC, name)
            function.restype = ctypes.c_long
            expected = function(*(ctypes.c_long(host[letter]) for letter in letters))
            if kind == "pointer" and expected:
                expected = places[0] + (expected - theirs[0])
            cases.append((name, texts, rest, kind, expected, places[0], copies[0].raw))
    guest.finish()
    for case, result in zip(cases, guest.results):
        *_, kind, expected, place, contents = case
        if kind == "order":
            result, expected = sign(signed(result)), sign(signed(expected, 32))
        assert result == (guest.address(expected) if isinstance(expected, Pointer) else expected), case
        assert guest.read(place, 32) == contents, case


def test_strcmp_clears_a6(guest):
    """The Linx compiler's Dhrystone would otherwise store through a stale a6."""
    guest.call("strcmp", b"a", b"b", 0, 0, 0, 0, 77)
    guest.finish()
    assert signed(guest.results[0]) < 0


def test_strtok_continues_and_strdup_copies(guest):
    text = guest.place(b",a,,bc,\0")
    for start in (text, 0, 0, 0):
        guest.call("strtok", start, b",")
    guest.call("print_copy", b"copied")
    frame = "[ra ~ ra], sp!, 8"
    guest.finish(f"local_function print_copy\nFENTRY {frame}\ncall strdup\ncall puts\nFRET.STK {frame}")
    assert guest.results[:4] == [guest.address(text + 1), guest.address(text + 4), 0, 0]
    assert guest.console == b"copied\n"


def test_strtol(guest):
    texts = [b"", b"0", b" \t\n+17x", b"-0x1fG", b"0x", b"0Xz", b"0779", b"- 1", b"zZ", b"1010", b"@`[{"]
    texts += [str(sign * 2**bits + d).encode() for sign in (1, -1) for bits in (63, 64) for d in (-1, 0, 1)]
    cases = []
    for name in ("strtol", "strtoul"):
        function = getattr(LIBC, name)
        function.restype = ctypes.c_ulong
        for text in texts:
            for base in (0, 2, 8, 10, 16, 36):
                start, end, rest = guest.place(text + b"\0"), guest.place(bytes(8)), ctypes.c_char_p()
                ctypes.set_errno(0)
                expected = function(text, ctypes.byref(rest), base)
                index = guest.call(name, start, end, base)
                guest.call("take_errno")
                stop = start + (len(text) - len(rest.value))
                cases.append((name, text, base, index, end, stop, expected, ctypes.get_errno()))
    narrow = guest.call("atoi", b" -2147483648 ")
    guest.finish("local_function take_errno\nret\nhl.lw.pcr [errno], ->a0\nhl.sw.pcr zero, [errno]")
    for *case, index, end, stop, expected, errno in cases:
        assert guest.results[index:index + 2] == [expected, errno], case
        assert int.from_bytes(guest.read(end, 8), "little") == guest.address(stop), case
    assert signed(guest.results[narrow]) == -(2**31)


def test_character_classes(guest):
    tests = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit".split()
    codes = [-1, *range(129), 255]
    cases = [(f"is{t}", [c], 32, int(getattr(LIBC, f"is{t}")(c) != 0)) for t in tests for c in codes]
    guest.expect(cases + [(f, [c], 32, getattr(LIBC, f)(c)) for f in ("tolower", "toupper") for c in codes])


def test_integer_helpers(guest):
    rng = random.Random(4)

    def halves(*values):
        return [part for value in values for part in (value & MASK, value >> 64 & MASK)]

    def quotient(a, b):
        return abs(a) // abs(b) * sign(a) * sign(b)

    cases = []
    for shift in [0, 1, 63, 64, 65, 127] * 8:
        a, b = (rng.getrandbits(rng.choice([9, 64, 65, 127, 128, 128])) | 2 for _ in "ab")
        a, b = rng.choice([(a, b), (-a % 2**128, b), (a, -b % 2**128), (a >> 64 << 64 | 1 << 127, b)])
        sa, sb = signed(a, 128), signed(b, 128)
        wide = {"mul": a * b, "udiv": a // b, "umod": a % b, "div": quotient(sa, sb)}
        wide["mod"] = sa - quotient(sa, sb) * sb
        cases += [(f"__{name}ti3", halves(a, b), 128, value) for name, value in wide.items()]
        shifts = {"ashl": a << shift, "lshr": a >> shift, "ashr": sa >> shift}
        cases += [(f"__{name}ti3", [*halves(a), shift], 128, value) for name, value in shifts.items()]
        for mode, bits in (("si", 32), ("di", 64)):
            x, y = (a | 1 << shift % bits) % 2**bits, b % 2**bits or 1
            counts = {"popcount": bin(x).count("1"), "clz": bits - x.bit_length()}
            counts["ctz"] = (x & -x).bit_length() - 1
            counts["bswap"] = int.from_bytes(x.to_bytes(bits // 8, "big"), "little")
            cases += [(f"__{name}{mode}2", [signed(x, bits)], bits, value) for name, value in counts.items()]
            cases.append((f"__umod{mode}3", [x, y], bits, x % y))
            cases.append((f"__div{mode}3", [x, y], bits, quotient(signed(x, bits), signed(y, bits))))
        cases += [("abs", [a], 32, abs(signed(a, 32))), ("labs", [a], 64, abs(signed(a)))]
    guest.expect(cases)


def nearest(value, digits):
    """An integer rounded to that many binary digits, ties to even, with no double rounding."""
    unit = 1 << max(abs(value).bit_length() - digits, 0)
    whole, rest = divmod(value, unit)
    return float((whole + (2 * rest + whole % 2 > unit)) * unit)


@pytest.mark.parametrize("mode_name, kind", [("df", np.float64), ("sf", np.float32)])
def test_float_helpers(guest, mode_name, kind):
    bits, digits = np.finfo(kind).bits, np.finfo(kind).nmant + 1
    rng = random.Random(5)
    values = [kind(x) for x in (0.0, -0.0, 1.5, -2.75, 1e-3, 3e9, math.inf, math.nan)]
    cases = []
    for a in values:
        for b in values:
            pair, unordered = [bits_of(a, kind), bits_of(b, kind)], math.isnan(a) or math.isnan(b)
            with np.errstate(all="ignore"):
                results = {"add": a + b, "sub": a - b, "mul": a * b, "div": a / b}
            for name, value in results.items():
                if not math.isnan(value):
                    cases.append((f"__{name}{mode_name}3", pair, bits, bits_of(value, kind)))
            for name, on_nan in {"eq": 1, "ne": 1, "lt": 1, "le": 1, "gt": -1, "ge": -1}.items():
                order = on_nan if unordered else int(a > b) - int(a < b)
                cases.append((f"__{name}{mode_name}2", pair, 64, order))
            cases.append((f"__unord{mode_name}2", pair, 64, int(unordered)))
    for mode, width in (("si", 32), ("di", 64), ("ti", 128)):
        tie = (1 << width - 2) + (1 << max(width - 2 - digits, 0))
        others = [rng.getrandbits(rng.randrange(1, width)) for _ in range(12)]
        for n in [0, tie, tie + 1, 1 << width - 1, *others]:
            unsigned_name = f"__floatun{mode}{mode_name}"
            for name, fix, value in ((unsigned_name, "fixuns", n), (f"__float{mode}{mode_name}", "fix", -n)):
                real = kind(nearest(value, digits))
                cases.append((name, [value, value >> 64], bits, bits_of(real, kind)))
                part = real * kind(0.75)
                cases.append((f"__{fix}{mode_name}{mode}", [bits_of(part, kind)], width, int(part)))
    cases.append((f"__neg{mode_name}2", [bits_of(2.5, kind)], bits, bits_of(-2.5, kind)))
    cases.append(("sqrt" + "f" * (bits == 32), [bits_of(2, kind)], bits, bits_of(np.sqrt(kind(2)), kind)))
    cases.append(("__extendsfdf2", [bits_of(0.1, np.float32)], 64, bits_of(np.float32(0.1))))
    cases.append(("__truncdfsf2", [bits_of(0.1)], 32, bits_of(0.1, np.float32)))
    guest.expect(cases)


@pytest.mark.parametrize("size", [3, 8])
def test_qsort_and_bsearch(guest, size):
    """Elements are ordered by their first byte, which the others repeat."""
    rng = random.Random(6)
    arrays = [[2 * rng.randrange(60) for _ in range(count)] for count in (0, 1, 2, 3, 10, 101)]
    places = [guest.place(bytes(key for key in keys for _ in range(size))) for keys in arrays]
    for keys, place in zip(arrays, places):
        guest.call("qsort", place, len(keys), size, "compare")
    found = [guest.call("bsearch", bytes([key]), places[-1], 101, size, "compare") for key in range(121)]
    guest.finish("local_function compare\nret\nlbui [a0, 0], ->t\nlbui [a1, 0], ->u\nsubw t#1, u#1, ->a0")
    for keys, place in zip(arrays, places):
        assert guest.read(place, len(keys) * size) == bytes(key for key in sorted(keys) for _ in range(size))
    for key, result in enumerate(guest.results[index] for index in found):
        assert guest.arena[result - guest.base] == key if key in arrays[-1] else result == 0


def test_rand_repeats_for_a_seed(guest):
    for seed in (None, 1, 2):
        if seed:
            guest.call("srand", seed)
        for _ in range(20):
            guest.call("rand")
    guest.finish()
    unseeded, first, second = guest.results[:20], guest.results[21:41], guest.results[42:]
    assert unseeded == first != second
    assert len(set(second)) == 20 and 2**30 < max(second) < 2**31


HEAP_STRESS = """
.include "check.inc"
.set SLOTS, 64
reserve slots, SLOTS * 16  # a block and its size; the block is filled with its slot's number
function main
    call sbrk, zero
    C.BSTART.STD
        c.movr a0, ->s5
        li RANDOM_SEED, ->s0
        li ROUNDS, ->s1
1:  C.BSTART.STD
        xorshift s0
        andi s0, SLOTS - 1, ->s2
        la slots, ->t
        add t#1, s2<<4, ->s3
        bxu s0, 8, 3, ->u
        bxu s0, 16, 9, ->t
        srl t#1, u#1, ->s4
        hl.ldip [s3, 0], ->a0, s6
    branch andi, s0, 0x40, 2f
    call verify, a0, s2, s6
    call free
    call calloc, s4, s4
    C.BSTART.STD
        mul s4, s4, ->s4
    call verify, a0, zero, s4
    BSTART DIRECT, 3f
2:  call realloc, a0, s4
    C.BSTART.STD
        minu s4, s6, ->a2
    call verify, a0, s2
3:  C.BSTART.STD
        hl.sdip a0, s4, [s3, 0]
        andi a0, 15, ->a1
    check "the misalignment", a1, zero
    call memset, a0, s2, s4
    BSTART COND, 1b
        subi s1, 1, ->s1
        setc.ne s1, zero
    call sbrk, zero
    C.BSTART.STD
        sub a0, s5, ->a0
    print "%ld", a0
    call exit, zero

# Checks every 13th byte down from the last.
local_function verify
4:  BSTART COND, 5f
        subi a2, 1, ->a2
        setc.lt a2, zero
    C.BSTART.STD
        lbu [a0, a2], ->a3
        subi a2, 12, ->a2
    check "a byte of a block", a3, a1
    BSTART DIRECT, 4b
5:  ret
        C.BSTOP
"""


def test_heap_keeps_contents_and_reuses_memory(run):
    """3000 rounds ask for about 20 MB in all, of which under 2 MB are live at once."""
    result = run(HEAP_STRESS, "--define", "ROUNDS=3000")
    assert result.code == 0, result.out + result.err
    assert int(result.out) < 4 << 20


def test_heap_merges_neighbours_and_refuses_the_impossible(guest):
    guest.call("malloc", -1)
    guest.call("calloc", 2**33, 2**33)
    guest.call("malloc", 2**45)
    guest.call("free", 0)
    guest.call("merge")
    merge = ["local_function merge", "FENTRY [ra ~ s2], sp!, 32"]
    for block in ("s0", "s1", "s2"):
        merge += ["C.BSTART.STD", "li 20000, ->a0", "call malloc", "C.BSTART.STD", f"c.movr a0, ->{block}"]
    merge += ["call free, s0", "call free, s2", "call free, s1"]
    merge += ["C.BSTART.STD", "li 60000, ->a0", "call malloc"]
    guest.finish("\n".join(merge + ["C.BSTART.STD", "c.movr s0, ->a1", "FRET.STK [ra ~ s2], sp!, 32"]))
    assert guest.results[:3] == [0, 0, 0]
    assert guest.results[4] == guest.high_results[4] != 0


def test_clocks_follow_simulated_time(guest, mode):
    spec, value = guest.place(bytes(16)), guest.place(bytes(16))
    guest.call("sleep", 2_500_000_000)
    guest.call("clock")
    guest.call("time", 0)
    guest.call("clock_gettime", 0, spec)
    guest.call("gettimeofday", value, 0)
    guest.finish("local_function sleep\nret\nbwt a0", mode=mode)
    assert guest.results[1] // 1000 == 2500 and guest.results[2] == 2
    for place, per_millisecond in ((spec, 10**6), (value, 10**3)):
        seconds, fraction = struct.unpack("<qq", guest.read(place, 16))
        assert (seconds, fraction // per_millisecond) == (2, 500)


LIFE_CYCLE = """
.include "linx.inc"
.macro announcer name
local_function \\name
    FENTRY [ra ~ ra], sp!, 8
    print "\\name "
    FRET.STK [ra ~ ra], sp!, 8
.endm
announcer construct
announcer destruct
announcer first_handler
announcer second_handler
reserve context, 11 * 8

function main
    FENTRY [ra ~ s0], sp!, 16
    C.BSTART.STD
        ldi [a1, 16], ->a1
    print "%ld %s ", a0, a1
  .irp handler, first_handler, second_handler
    C.BSTART.STD
        la \\handler, ->a0
    call atexit
  .endr
    C.BSTART.STD
        li 40, ->s0
        la context, ->a0
    call setjmp
    branch ne, a0, zero, 1f
    C.BSTART.STD
        li 0, ->s0
        subi sp, 64, ->sp
        la context, ->a0
    call longjmp, a0, zero
1:  C.BSTART.STD
        add a0, s0, ->a0
    FRET.STK [ra ~ s0], sp!, 16

    .section .init_array, "aw"
    .quad construct
    .section .fini_array, "aw"
    .quad destruct
"""


@pytest.mark.parametrize("cores", [1, 2])
def test_start_and_exit(run, mode, cores):
    result = run(LIFE_CYCLE, mode=mode, args=["one", "two"], settings={"soc.cores": cores})
    assert result.code == 41, result.err
    assert result.out == "construct 3 two second_handler first_handler destruct "


def test_a_program_replaces_one_function_of_a_member(guest):
    guest.call("strlen", b"abc")
    guest.call("strnlen", b"abc", 9)
    guest.finish("function strlen\nret\nli 77, ->a0")
    assert guest.results == [77, 3]


@pytest.mark.parametrize(
    "statement, code, text",
    [
        ("call abort", 134, ""),
        ('check_value "the answer", zero, 42', 1, "FAILED: the answer is 0x0, expected 0x2a\n"),
    ],
)
def test_failures_end_the_run(run, statement, code, text):
    result = run(f'.include "check.inc"\nfunction main\n{statement}\ncall exit, zero\nC.BSTOP')
    assert (result.code, result.out) == (code, text)
