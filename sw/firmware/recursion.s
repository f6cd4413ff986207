# Recursive functions with well-known values. Its time goes to calls, returns and frame templates.
.include "check.inc"

default ITERATIONS, 1

program recursion_main

function recursion_main
    FENTRY [ra ~ s3], sp!, 48
    C.BSTART.STD
        li ITERATIONS, ->s3
1:  C.BSTART.STD
        li 16, ->a0
    call fibonacci
    C.BSTART.STD
        c.movr a0, ->s0
        li 3, ->a0
    call ackermann, a0, a0
    C.BSTART.STD
        c.movr a0, ->s1
        li 0xff, ->a0
    call queens, a0, zero, zero
    C.BSTART.STD
        c.movr a0, ->s2
    check_value "Fibonacci's 16th number", s0, 987
    check_value "Ackermann's A(3, 3)", s1, 61
    check_value "the number of ways to place 8 queens", s2, 92
    BSTART COND, 1b
        subi s3, 1, ->s3
        setc.ne s3, zero
    print "recursion: fibonacci %ld, ackermann %ld, queens %ld\n", s0, s1, s2
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s3], sp!, 48

local_function fibonacci
    FENTRY [ra ~ s0], sp!, 16
    branch ltui, a0, 2, 1f
    C.BSTART.STD
        subi a0, 2, ->s0
        subi a0, 1, ->a0
    call fibonacci
    C.BSTART.STD
        c.movr a0, ->t
        c.movr s0, ->a0
        c.movr t#1, ->s0
    call fibonacci
    C.BSTART.STD
        add a0, s0, ->a0
1:  FRET.STK [ra ~ s0], sp!, 16

# (m, n); the outer calls are tail calls.
local_function ackermann
    branch ne, a0, zero, 1f
    ret
        addi a1, 1, ->a0
1:  branch ne, a1, zero, 2f
    BSTART DIRECT, ackermann
        subi a0, 1, ->a0
        li 1, ->a1
2:  FENTRY [ra ~ s0], sp!, 16
    C.BSTART.STD
        subi a0, 1, ->s0
        subi a1, 1, ->a1
    call ackermann
    C.BSTART.STD
        c.movr a0, ->a1
        c.movr s0, ->a0
    FEXIT [ra ~ s0], sp!, 16
    BSTART DIRECT, ackermann

# (the free columns, and the squares of this row attacked along each diagonal, as bit sets)
local_function queens
    alias columns, s0
    alias rising, s1
    alias falling, s2
    alias choices, s3
    alias ways, s4
    FENTRY [ra ~ s4], sp!, 48
    BSTART COND, 2f
        c.movr a0, ->columns
        c.movr a1, ->rising
        c.movr a2, ->falling
        cmp.eq columns, zero, ->ways
        or rising, falling, ->t
        and columns, t#1.not, ->choices
        setc.eq choices, zero
1:  C.BSTART.STD
        sub zero, choices, ->t
        and choices, t#1, ->u
        xor choices, u#1, ->choices
        xor columns, u#1, ->a0
        or rising, u#1, ->t
        slli t#1, 1, ->a1
        or falling, u#1, ->t
        srli t#1, 1, ->a2
    call queens
    BSTART COND, 1b
        add ways, a0, ->ways
        setc.ne choices, zero
2:  C.BSTART.STD
        c.movr ways, ->a0
    FRET.STK [ra ~ s4], sp!, 48
