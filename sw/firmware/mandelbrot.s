# A SIMT kernel on VEC: the escape times of a strip of the Mandelbrot set, in fixed point. Lanes drop out of the loop
# under the EXEC mask, and a reduction sums the times. Scalar code then computes every point again.
.include "check.inc"

default ITERATIONS, 1
default WIDTH, 64
default HEIGHT, 8
default DEPTH, 24

.set POINT, 20  # fraction bits
.set LEFT, -2 << POINT
.set STEP_X, (3 << POINT) / WIDTH
.set STEP_Y, (1 << POINT) / HEIGHT
.set ESCAPED, 4 << POINT

reserve escape_times, WIDTH * HEIGHT * 8, 64

alias times, s0
alias imaginary, s1
alias total, s2
alias rows_left, s3
alias rounds_left, s4
alias left, s5
alias step, s6
alias escaped, s7

.macro first_row
    C.BSTART.STD
        la escape_times, ->times
        li 0, ->imaginary
        li HEIGHT, ->rows_left
.endm

.macro next_row label
    BSTART COND, \label
        li WIDTH * 8, ->t
        add times, t#1, ->times
        li STEP_Y, ->t
        add imaginary, t#1, ->imaginary
        subi rows_left, 1, ->rows_left
        setc.ne rows_left, zero
.endm

program mandelbrot_main

function mandelbrot_main
    FENTRY [ra ~ s7], sp!, 80
    C.BSTART.STD
        li ITERATIONS, ->rounds_left
        li LEFT, ->left
        li STEP_X, ->step
        li ESCAPED, ->escaped
    region_of_interest 1
.Lround:
    C.BSTART.STD
        li 0, ->total
    first_row
1:  BSTART.MPAR 0
        B.TEXT mandelbrot_row
        B.IOR [times, imaginary, left], []
        B.IOR [step, escaped, total], [total]
        B.DIM zero, WIDTH, ->lb0
    next_row 1b
    BSTART COND, .Lround
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    region_of_interest 0

    alias column, a0
    alias real, a1
    alias x, a2
    alias y, a3
    alias time, a4
    alias sum, a5
    C.BSTART.STD
        li 0, ->sum
    first_row
.Lrow:
    C.BSTART.STD
        li 0, ->column
.Lpoint:
    C.BSTART.STD
        madd column, step, left, ->real
        li 0, ->x
        li 0, ->y
        li 0, ->time
2:  BSTART COND, 3f
        mul x, x, ->t
        srai t#1, POINT, ->x0
        mul y, y, ->t
        srai t#1, POINT, ->x1
        add x0, x1, ->t
        setc.ge t#1, escaped
    BSTART COND, 2b
        mul x, y, ->t
        srai t#1, POINT - 1, ->t
        add t#1, imaginary, ->y
        sub x0, x1, ->t
        add t#1, real, ->x
        addi time, 1, ->time
        setc.nei time, DEPTH
3:  C.BSTART.STD
        add sum, time, ->sum
        ld [times, column<<3], ->x0
    check "an escape time", x0, time
    BSTART COND, .Lpoint
        addi column, 1, ->column
        setc.nei column, WIDTH
    next_row .Lrow
    check "the sum of the escape times", total, sum
    print "mandelbrot: %ld steps in all\n", total
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s7], sp!, 80

# ri0 is the row's results, ri1 its imaginary part, ri2 and ri3 the first real part and the step, and ri4 the bound.
# Each pass starts with x in vt#1, y in vu#1 and the time in vn#1; a lane that has escaped keeps them all.
local_function mandelbrot_row
        v.add zero, zero, ->vt.d
        v.add zero, zero, ->vu.d
        v.add zero, zero, ->vn.d
1:      v.mul vt#1.sd, vt#1.sd, ->vm.d
        v.srai vm#1.sd, POINT, ->vm.d
        v.mul vu#1.sd, vu#1.sd, ->vm.d
        v.srai vm#1.sd, POINT, ->vm.d
        v.add vm#3.sd, vm#1.sd, ->vm.d
        v.cmp.lt vm#1.sd, ri4.sd, ->p
        v.cmp.lti vn#1.sd, DEPTH, ->p
        b.z 2f
        v.sub vm#4.sd, vm#2.sd, ->vm.d
        v.mul vt#1.sd, vu#1.sd, ->vm.d
        v.srai vm#1.sd, POINT - 1, ->vm.d
        v.add vm#1.sd, ri1.sd, ->vu.d
        v.madd lc0, ri3.sd, ri2.sd, ->vm.d
        v.add vm#4.sd, vm#1.sd, ->vt.d
        v.addi vn#1.sd, 1, ->vn.d
        j 1b
2:      v.ori zero, -1, ->p
        v.sdi.brg vn#1, [ri0, lc0<<3, 0]
        v.rdadd vn#1.sd, ->s2
        C.BSTOP
