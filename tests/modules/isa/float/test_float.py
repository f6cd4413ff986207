"""The scalar floating-point instructions and FCSR, from assembly text, on values worked out by hand."""

import math
import struct

INVALID, DIVIDE_BY_ZERO, OVERFLOW, UNDERFLOW, INEXACT = 1, 2, 4, 8, 16
DOWN, UP, TO_ZERO = 0x100, 0x200, 0x300


def fd(value):
    return struct.unpack("<Q", struct.pack("<d", value))[0]


def fs(value):
    return struct.unpack("<I", struct.pack("<f", value))[0]


NAN = fd(math.nan)

# Mnemonic, operands, result, flags and rounding mode.
CASES = [
    ("fadd.fd", [fd(1.5), fd(2)], fd(3.5), 0, 0),
    ("fadd.fs", [fs(1), fs(2**-30)], fs(1 + 2**-23), INEXACT, UP),
    ("fadd.fh", [0x3C00, 0x4000], 0x4200, 0, 0),
    ("fsub.fs", [fs(1), fs(3)], fs(-2), 0, 0),
    ("fsub.fd", [fd(1), fd(1)], fd(-0.0), 0, DOWN),
    ("fmul.fs", [fs(2.0**127), fs(2)], 0x7F7FFFFF, OVERFLOW | INEXACT, TO_ZERO),
    ("fmul.fd", [1, fd(0.25)], 0, UNDERFLOW | INEXACT, 0),
    ("fdiv.fd", [fd(1), fd(3)], fd(1 / 3), INEXACT, 0),
    ("fdiv.fs", [fs(-1), 0], fs(-math.inf), DIVIDE_BY_ZERO, 0),
    ("fsqrt.fd", [fd(-1)], NAN, INVALID, 0),
    ("fsqrt.fs", [fs(6.25)], fs(2.5), 0, 0),
    ("frecip.fd", [fd(8)], fd(0.125), 0, 0),
    ("fexp.fd", [fd(1)], fd(math.e), INEXACT, 0),
    ("fabs.fs", [fs(-3)], fs(3), 0, 0),
    ("fmadd.fd", [fd(2), fd(3), fd(10)], fd(16), 0, 0),
    ("fmsub.fd", [fd(2), fd(3), fd(10)], fd(-4), 0, 0),
    ("fnmadd.fs", [fs(2), fs(3), fs(10)], fs(-16), 0, 0),
    ("fnmsub.fs", [fs(2), fs(3), fs(10)], fs(4), 0, 0),
    ("fmax.fd", [NAN, fd(-2)], fd(-2), 0, 0),
    ("fmin.fs", [0, fs(-0.0)], fs(-0.0), 0, 0),
    ("feq.fd", [0, fd(-0.0)], 1, 0, 0),
    ("fne.fd", [NAN, NAN], 1, 0, 0),
    ("flt.fs", [fs(-1), fs(1)], 1, 0, 0),
    ("fge.fd", [fd(2), fd(1)], 1, 0, 0),
    ("feqs.fd", [NAN, NAN], 0, INVALID, 0),
    ("fnes.fd", [NAN, 0], 1, INVALID, 0),
    ("flts.fd", [0, NAN], 0, INVALID, 0),
    ("fges.fd", [NAN, 0], 0, INVALID, 0),
    ("fcvt.fd2fs", [fd(0.1)], fs(0.1), INEXACT, 0),
    ("fcvta.fd2sd", [fd(2.5)], 3, INEXACT, 0),
    ("fcvtm.fs2sw", [fs(-0.5)], 2**64 - 1, INEXACT, 0),
    ("fcvtn.fd2sd", [fd(2.5)], 2, INEXACT, UP),
    ("fcvtp.fd2ud", [fd(2.1)], 3, INEXACT, 0),
    ("fcvtz.fd2uw", [fd(1e10)], 2**32 - 1, INVALID, 0),
    ("scvtf.sw2fd", [2**32 - 2], fd(-2), 0, 0),
    ("ucvtf.ud2fs", [2**64 - 1], 0x5F7FFFFF, INEXACT, DOWN),
]

PRINT_AND_EXIT = """
    C.BSTART.STD
        li 1, ->a0
        la results, ->a1
        sub s0, a1, ->a2
        li 64, ->a7
        ACRC 1
    C.BSTOP
    C.BSTART.STD
        li 0, ->a0
        li 94, ->a7
        ACRC 1
    C.BSTOP
    .data
    .balign 8
    results: .zero 1024
"""


def words(run, mode, lines):
    """What the lines store through s0."""
    start = ['.include "linx.inc"', ".globl _start", "_start:", "C.BSTART.STD", "la results, ->s0"]
    result = run("\n".join([*start, *lines, PRINT_AND_EXIT]), mode=mode)
    assert result.code == 0, result.err
    return [word for (word,) in struct.iter_unpack("<Q", result.raw)]


def test_every_form_with_its_rounding_mode_and_flags(run, mode):
    lines = []
    for mnemonic, operands, _, _, rounding in CASES:
        lines += [f"li {value:#x}, ->a{i}" for i, value in enumerate(operands)]
        lines += [f"li {rounding}, ->a3", "ssrset a3, 3"]
        lines.append(f"{mnemonic} {', '.join(f'a{i}' for i in range(len(operands)))}, ->a4")
        lines += ["ssrget 3, ->a5", "hl.sdi.po a4, [s0, 8], ->s0", "hl.sdi.po a5, [s0, 8], ->s0"]
    stored = words(run, mode, lines)
    expected = [(mnemonic, value, flags | rounding) for mnemonic, _, value, flags, rounding in CASES]
    assert list(zip((case[0] for case in CASES), stored[0::2], stored[1::2])) == expected


def test_flags_accumulate_but_not_from_a_wrong_path(run, mode):
    source = f"""
        li {fd(1):#x}, ->a0
        fdiv.fd a0, zero, ->a1
        fexp.fd a0, ->a2
    BSTART COND, 1f
        setc.ne a2, zero
    C.BSTART.STD
        fsub.fd a1, a1, ->a3
1:  C.BSTART.STD
        ssrget 3, ->a5
        hl.sdi.po a5, [s0, 8], ->s0
    """
    assert words(run, mode, [source]) == [DIVIDE_BY_ZERO | INEXACT]
