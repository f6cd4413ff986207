# The state of one call of the printf family. The formatter's functions find it at s0.
.include "soc.inc"

.set OUT_CURSOR, 0      # where the next character is stored
.set OUT_ROOM, 8        # how many more may be stored, or TO_CONSOLE
.set OUT_COUNT, 16      # how many were produced
.set FIELD_FLAGS, 24
.set FIELD_WIDTH, 32
.set FIELD_PRECISION, 40  # negative if absent
.set FORMAT_STATE_BYTES, 48

.set TO_CONSOLE, -1

# In the order of the characters "-+ #0".
.set FLAG_LEFT, 1
.set FLAG_PLUS, 2
.set FLAG_SPACE, 4
.set FLAG_ALTERNATE, 8
.set FLAG_ZERO, 16

.set LOWER_CASE, 0x20
