# What self-checking programs share.
.ifndef CHECK_INC
.set CHECK_INC, 1
.include "soc.inc"

# Whole blocks that end the run with a message and exit code 1 unless two registers are equal. They change no
# register when the check holds.
.macro check what, actual, expected
    branch eq, \actual, \expected, .Lholds\@
    BSTART DIRECT, __check_failed
        c.movr \actual, ->u
        c.movr \expected, ->a2
        c.movr u#1, ->a1
        la_text "\what", ->a0
.Lholds\@:
.endm

# The same against a constant, which is left in x3.
.macro check_value what, actual, value
    C.BSTART.STD
        li \value, ->x3
    check "\what", \actual, x3
.endm

# Makes `entry` the program's main function, unless this file is part of a larger program.
.macro program entry
  .ifndef PART_OF_PROGRAM
function main
    BSTART DIRECT, \entry
        C.BSTOP
  .endif
.endm

.set RANDOM_SEED, 0x2545f4914f6cdd1d

# Advances Marsaglia's xorshift64 generator in a register.
.macro xorshift state
        xor \state, \state<<13, ->\state
        srli \state, 7, ->t
        xor \state, t#1, ->t
        xor t#1, t#1<<17, ->\state
.endm

.endif
