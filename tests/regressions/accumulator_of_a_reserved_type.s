# ERCOV can restore any type for the accumulator. ACCCVT refuses a reserved one.
# exit code: 5
.set SHAPE, 0x10001
.set TYPE, 0x7FFFFFF0
.include "restored_accumulator.inc"
