# The square roots inside newlib's libm.
.include "linx.inc"

function __ieee754_sqrt
    ret
        fsqrt.fd a0, ->a0

function __ieee754_sqrtf
    ret
        fsqrt.fs a0, ->a0
        C.BSTOP
