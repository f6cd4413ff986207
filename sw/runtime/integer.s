# abs, and the compiler's helpers for 32- and 64-bit integers.
.include "linx.inc"

weak_function abs
    C.BSTART.STD
        addiw a0, 0, ->a0
weak_function labs
weak_function llabs
    ret
        sub zero, a0, ->t
        max a0, t#1, ->a0

.macro binary name, instruction
weak_function \name
    ret
        \instruction a0, a1, ->a0
.endm

.macro over_bits name, instruction, bits
weak_function \name
    ret
        \instruction a0, 0, \bits, ->a0
.endm

.macro helpers mode, bits, suffix
binary __mul\mode\()3, mul\suffix
binary __div\mode\()3, div\suffix
binary __udiv\mode\()3, divu\suffix
binary __mod\mode\()3, rem\suffix
binary __umod\mode\()3, remu\suffix
over_bits __popcount\mode\()2, bcnt, \bits
over_bits __clz\mode\()2, clz, \bits
over_bits __ctz\mode\()2, ctz, \bits
over_bits __bswap\mode\()2, rev, \bits
.endm

helpers di, 64
helpers si, 32, w
        C.BSTOP
