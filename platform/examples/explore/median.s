# Loads a word with TMA, has the Sorter engine sort its letters, and prints them with their median.
.include "linx.inc"
.include "tile.inc"

.set SORT, 0x40
.set LETTERS, 13

    .data
word:
    .asciz "blockreorders"

function main
    C.BSTART.STD
        la word, ->s0
    tile_load INT8, LETTERS, 1, t, s0
    BSTART.TEPL SORT, UINT8
        C.B.DIMI LETTERS, ->lb0
        B.IOR [], [s1]
        B.IOTI [t#1], last ->t<512B>
    tile_store INT8, LETTERS, 1, t#1, s0
    print "%s has the median %c\n", s0, s1
    call exit, zero
