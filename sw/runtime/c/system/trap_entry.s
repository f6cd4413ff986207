# Where a trap enters a C program. The hardware has saved the block with T and U, and this saves the GPRs.
.include "linx.inc"

# FRET raises sp before it loads, so an interrupted one still needs what lies below.
.set RED_ZONE, 256
.set REGISTER_BYTES, 22 * 8

function __linx_trap_entry
    C.BSTART.STD
        subi sp, RED_ZONE, ->sp
    FENTRY [a0 ~ x3], sp!, REGISTER_BYTES
    BSTART CALL, __linx_handle_trap, ra=1f
        c.movr sp, ->a0
        addi sp, RED_ZONE + REGISTER_BYTES, ->a1
1:  FEXIT [a0 ~ x3], sp!, REGISTER_BYTES
    BSTART.SYS FALL
        addi sp, RED_ZONE, ->sp
        acre 1
        C.BSTOP
.size __linx_trap_entry, . - __linx_trap_entry
