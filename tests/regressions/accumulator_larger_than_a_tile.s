# ERCOV can restore any shape for the accumulator. ACCCVT refuses 64 by 64 doubles, which no tile holds.
# exit code: 5
.set SHAPE, 0x400040
.set TYPE, 0
.include "restored_accumulator.inc"
