# secondary_main(hart) for a program that has none: returning puts the hart to sleep.
.include "linx.inc"

weak_function secondary_main
    ret
        C.BSTOP
