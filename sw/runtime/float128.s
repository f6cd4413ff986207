# Conversions between floating point and 128-bit integers, which travel as a low and a high register.
.include "int128.inc"

alias negative, a2

.macro from_integer name, is_signed, type, fraction_bits, sign_bit
weak_function \name
    BSTART COND, 2f
        srai a1, 63, ->t
        andi t#1, -\is_signed, ->negative
        negate_if negative, a0, a1
        li 0, ->a3  # how many bits are shifted out
        setc.eq a1, zero
    C.BSTART.STD
        clz a1, 0, 64, ->a4
        li 64, ->t
        sub t#1, a4, ->a3
        sll a0, a4, ->t
        cmp.ne t#1, zero, ->u  # they only matter as a sticky bit
        srli a0, 1, ->t
        xori a4, 63, ->t
        srl t#2, t#1, ->t
        or t#1, u#1, ->u
        sll a1, a4, ->t
        or t#1, u#1, ->a0
2:  ret
        ucvtf.ud2\type a0, ->u
        slli a3, \fraction_bits, ->t
        add u#1, t#1, ->u
        andi negative, 1, ->t
        slli t#1, \sign_bit, ->t
        or u#1, t#1, ->a0
.endm

from_integer __floattidf, 1, fd, 52, 63
from_integer __floatuntidf, 0, fd, 52, 63
from_integer __floattisf, 1, fs, 23, 31
from_integer __floatuntisf, 0, fs, 23, 31

weak_function __fixsfti
weak_function __fixunssfti
    C.BSTART.STD
        fcvt.fs2fd a0, ->a0
weak_function __fixdfti
weak_function __fixunsdfti
    FENTRY [ra ~ s0], sp!, 16
    BSTART COND, 1f
        srai a0, 63, ->s0
        bxu a0, 52, 11, ->t
        subi t#1, 1075, ->a2  # the place of the significand's lowest bit
        bxu a0, 0, 52, ->t
        bis t#1, 52, 1, ->a3
        fabs.fd a0, ->t
        fcvtz.fd2ud t#1, ->a0
        li 0, ->a1
        setc.lt a2, zero
    call __ashlti3, a3
1:  C.BSTART.STD
        negate_if s0, a0, a1
    FRET.STK [ra ~ s0], sp!, 16
