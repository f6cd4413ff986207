# Reports of failed checks.
.include "linx.inc"

# (what, actual, expected), from check.inc
function __check_failed
    print "FAILED: %s is 0x%lx, expected 0x%lx\n", a0, a1, a2
    BSTART DIRECT, _Exit
        li 1, ->a0

# (expression, file, line, function), from C's assert
weak_function __assert_fail
    C.BSTART.STD
        addiw a2, 0, ->a2
    print "Assertion failed: %s (%s: %s: %ld)\n", a0, a1, a3, a2
    BSTART DIRECT, abort
        C.BSTOP
