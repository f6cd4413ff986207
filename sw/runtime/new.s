# C++'s operator new and delete, and its guards of local statics. With no exceptions, a failed new aborts.
.include "linx.inc"

weak_function _Znwm
weak_function _Znam
    FENTRY [ra ~ ra], sp!, 16
    call malloc
    branch eq, a0, zero, abort
    FRET.STK [ra ~ ra], sp!, 16

weak_function _ZdlPv
weak_function _ZdaPv
weak_function _ZdlPvm
weak_function _ZdaPvm
    BSTART DIRECT, free

weak_function __cxa_guard_acquire
    ret
        lbui [a0, 0], ->t
        cmp.eq t#1, zero, ->a0

weak_function __cxa_guard_release
    ret
        li 1, ->t
        sbi t#1, [a0, 0]
        C.BSTOP
