# Three CRCs. Each must give its published check value for "123456789", and the same result a bit at a time as by
# table over random bytes.
.include "check.inc"

default ITERATIONS, 1
default CRC_BYTES, 512

.set CRC_POLYNOMIAL, 0  # reflected
.set CRC_MASK, 8        # the initial value, and what the result is XORed with
.set CRC_CHECK, 16
.set CRC_KIND_BYTES, 24

    .section .rodata
    .balign 8
crc_kinds:
    .quad 0xa001, 0, 0xbb3d                                           # CRC-16/ARC
    .quad 0xedb88320, 0xffffffff, 0xcbf43926                          # CRC-32
    .quad 0xc96c5795d7870f42, 0xffffffffffffffff, 0x995dc9bbdf1939fa  # CRC-64/XZ
crc_kinds_end:

reserve crc_table, 256 * 8
reserve crc_buffer, CRC_BYTES + 8

alias kind, s0
alias table, s1
alias buffer, s2
alias size, s3
alias by_bits, s4
alias by_table, s5
alias rounds_left, s6

program crc_main

function crc_main
    FENTRY [ra ~ s6], sp!, 64
    C.BSTART.STD
        la crc_kinds, ->kind
        la crc_table, ->table
        la crc_buffer, ->buffer
        li CRC_BYTES, ->size
        li RANDOM_SEED, ->a0
        li 0, ->a1
1:  BSTART COND, 1b
        xorshift a0
        sd.u a0, [buffer, a1]
        addi a1, 8, ->a1
        setc.ltu a1, size
    print "crc: %ld bytes,", size
.Lcrc_kind:
    call crc_fill_table
    C.BSTART.STD
        la_text "123456789", ->a1
        li 9, ->a2
        ldi [kind, CRC_MASK], ->a0
    call crc_by_table
    C.BSTART.STD
        hl.ldip [kind, CRC_MASK], ->by_bits, a1
        xor a0, by_bits, ->a0
        c.movr by_bits, ->by_table
        li ITERATIONS, ->rounds_left
    check "the check value", a0, a1
2:  call crc_by_bits, by_bits, buffer, size
    C.BSTART.STD
        c.movr a0, ->by_bits
    call crc_by_table, by_table, buffer, size
    BSTART COND, 2b
        c.movr a0, ->by_table
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    check "the CRC by table", by_table, by_bits
    C.BSTART.STD
        ldi [kind, CRC_MASK], ->t
        xor by_table, t#1, ->a0
    print " %lx", a0
    BSTART COND, .Lcrc_kind
        addi kind, CRC_KIND_BYTES, ->kind
        la crc_kinds_end, ->t
        setc.ne kind, t#1
    print "\n"
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s6], sp!, 64

alias crc, a0
alias polynomial, a3
alias bits_left, a4

# (crc, data, size)
local_function crc_by_bits
    C.BSTART.STD
        ldi [kind, CRC_POLYNOMIAL], ->polynomial
        add a1, a2, ->a2
1:  C.BSTART.STD
        hl.lbui.po [a1, 1], ->t, a1
        xor crc, t#1, ->crc
        li 8, ->bits_left
2:  BSTART COND, 3f
        andi crc, 1, ->t
        srli crc, 1, ->crc
        setc.eq t#1, zero
    C.BSTART.STD
        xor crc, polynomial, ->crc
3:  BSTART COND, 2b
        subi bits_left, 1, ->bits_left
        setc.ne bits_left, zero
    branch ne, a1, a2, 1b
    ret

# (crc, data, size)
local_function crc_by_table
    C.BSTART.STD
        add a1, a2, ->a2
1:  BSTART COND, 1b
        hl.lbui.po [a1, 1], ->t, a1
        xor crc, t#1, ->t
        andi t#1, 0xff, ->t
        ld [table, t#1<<3], ->t
        srli crc, 8, ->u
        xor t#1, u#1, ->crc
        setc.ne a1, a2
    ret

local_function crc_fill_table
    C.BSTART.STD
        ldi [kind, CRC_POLYNOMIAL], ->polynomial
        li 0, ->a1
1:  BSTART COND, 1b
        c.movr a1, ->crc
  .rept 8
        andi crc, 1, ->t
        csel t#1, zero, polynomial, ->t
        srli crc, 1, ->u
        xor t#1, u#1, ->crc
  .endr
        sd crc, [table, a1<<3]
        addi a1, 1, ->a1
        setc.ltui a1, 256
    ret
        C.BSTOP
