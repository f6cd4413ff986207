# The program break.
.include "linx.inc"

.set SYS_BRK, 214

# (increment) returns the old break, or -1.
weak_function sbrk
    C.BSTART.STD
        c.movr a0, ->x0
        li 0, ->a0
    syscall SYS_BRK
    C.BSTART.STD
        c.movr a0, ->x1
        add a0, x0, ->x0
        c.movr x0, ->a0
    syscall SYS_BRK
    ret
        cmp.eq a0, x0, ->u
        li -1, ->t
        csel u#1, t#1, x1, ->a0
        C.BSTOP
