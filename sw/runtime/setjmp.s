# A jmp_buf holds s0 to s8, sp and ra.
.include "linx.inc"

.macro each_saved_register action
  .set .Lslot, 0
  .irp register, s0, s1, s2, s3, s4, s5, s6, s7, s8, sp, ra
    \action \register
    .set .Lslot, .Lslot + 8
  .endr
.endm

.macro save register
        sdi \register, [a0, .Lslot]
.endm

.macro restore register
        ldi [a0, .Lslot], ->\register
.endm

weak_function setjmp
weak_function _setjmp
    ret
        each_saved_register save
        li 0, ->a0

weak_function longjmp
weak_function _longjmp
    C.BSTART.STD
        each_saved_register restore
    ret
        addiw a1, 0, ->a1
        li 1, ->t
        csel a1, t#1, a1, ->a0
        C.BSTOP
