.include "linx.inc"

.weak errno
reserve errno, 4

weak_function __errno_location
    ret
        la errno, ->a0
        C.BSTOP
