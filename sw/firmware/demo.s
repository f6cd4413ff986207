# What scripts/run shows: small runs of the other programs, each of which checks itself.
.include "check.inc"

.set PART_OF_PROGRAM, 1
default SORT_COUNT, 200
default GEMM_M, 32
default GEMM_K, 64

.include "sort.s"
.include "gemm.s"
.include "interpreter.s"

function main
    FENTRY [ra ~ ra], sp!, 16
    print "Hello from LinxCore\n"
    call sort_main
    call interpreter_main
    call gemm_main
    print "All checks passed\n"
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ ra], sp!, 16
