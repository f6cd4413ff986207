# Hart 0 stores across two lines, which drain far apart, and reads the first. Hart 1 overwrites that byte in
# between. The lockstep reference must not take the half that is in memory as still buffered.
# options: --set soc.cores=2 --set lsu.store_merge_cycles=1000 --max-cycles 100000
# exit code: 0
.include "linx.inc"
.include "soc.inc"

reserve lines, 128, 64

.text
.globl _start
_start:
    BSTART COND, overwrite
        la lines, ->s0
        li 5, ->s1
        li -1, ->s2
        setc.ne a0, zero
store:
    C.BSTART.STD
        sdi.u s2, [s0, 60]
        li 400, ->s3
1:  BSTART COND, 1b
        lbui [s0, 63], ->s4
        subi s3, 1, ->s3
        setc.ne s3, zero
    BSTART COND, store
        subi s1, 1, ->s1
        setc.ne s1, zero
    C.BSTART.STD
        li UART, ->t
        swi zero, [t#1, UART_EXIT]

overwrite:
    BSTART DIRECT, overwrite
        sbi zero, [s0, 63]
        C.BSTOP
