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

binary __muldi3, mul
binary __divdi3, div
binary __udivdi3, divu
binary __moddi3, rem
binary __umoddi3, remu
over_bits __popcountdi2, bcnt, 64
over_bits __clzdi2, clz, 64
over_bits __ctzdi2, ctz, 64
over_bits __bswapdi2, rev, 64
binary __mulsi3, mulw
binary __divsi3, divw
binary __udivsi3, divuw
binary __modsi3, remw
binary __umodsi3, remuw
over_bits __popcountsi2, bcnt, 32
over_bits __clzsi2, clz, 32
over_bits __ctzsi2, ctz, 32
over_bits __bswapsi2, rev, 32
        C.BSTOP
