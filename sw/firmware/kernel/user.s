# The user tasks. They run at USER_CODE, not where they are linked, and both keep their data at the same
# addresses. Tiles and the accumulator stay live while the other task uses its own.
.include "tile.inc"

default ITERATIONS, 3  # of each task's tile loop

.set SIDE, 4   # of the product
.set DEPTH, 8
.set LENGTH, 16  # of the vector

.set INPUT, USER_DATA + PAGE_BYTES - 16  # straddles two pages
.set OUTPUT, USER_DATA + 3 * PAGE_BYTES - 8  # straddles two that an engine is the first to touch
.set INPUT_BYTES, 64
.set MESSAGE_BYTES, 17

alias input, s1
alias output, s2
alias rounds_left, s3
alias result, s4

    .text
    .balign PAGE_BYTES
user_start:

# ITERATIONS times the product of two INT8 matrices.
local_function multiply_task
    call prepare
    C.BSTART.STD
        addi input, SIDE * DEPTH, ->s5
    tile_load INT8, DEPTH, SIDE, t, input
    tile_load INT8, SIDE, DEPTH, m, s5
    tile_multiply TMATMUL, INT8, SIDE, SIDE, DEPTH, t#1, m#1
    BSTART DIRECT, 2f
1:  syscall SYS_YIELD
    tile_multiply TMATMUL.ACC, INT8, SIDE, SIDE, DEPTH, t#1, m#1
2:  BSTART COND, 1b
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    tile_from_accumulator INT32, SIDE, SIDE, u
    tile_store INT32, SIDE, SIDE, u#1, output
    alias element, a1
    C.BSTART.STD
        li 0, ->element
3:  BSTART COND, .Lwrong
        andi element, -SIDE, ->t
        add input, t#1<<1, ->a2  # the row of the left matrix, DEPTH being 2 * SIDE
        andi element, SIDE - 1, ->t
        add s5, t#1, ->a3
        li 0, ->a4
  .irp k, 0, 1, 2, 3, 4, 5, 6, 7
        lbi [a2, \k], ->t
        lbi [a3, \k * SIDE], ->u
        madd t#1, u#1, a4, ->a4
  .endr
        li ITERATIONS, ->t
        mulw a4, t#1, ->a4
        lw [output, element<<2], ->t
        setc.ne t#1, a4
    BSTART COND, 3b
        addi element, 1, ->element
        madd a4, element, result, ->result
        setc.nei element, SIDE * SIDE
    BSTART DIRECT, finish

# Repeats y = 3y + x on TAU, and takes the dot product of x and y on CUBE each time.
local_function elementwise_task
    call prepare
    tile_load INT32, LENGTH, 1, t, input
    C.BSTART.STD
        li 3, ->s5
        li 1, ->s6  # y is this multiple of x
    tile_apply_scalar TMULS, INT32, LENGTH, 1, m, s6, t#1
1:  tile_apply_scalar TMULS, INT32, LENGTH, 1, u, s5, m#1
    tile_apply TADD, INT32, LENGTH, 1, m, u#1, t#1
    tile_multiply TMATMUL, INT32, 1, 1, LENGTH, t#1, m#1
    syscall SYS_YIELD
    BSTART COND, 1b
        mul s6, s5, ->t
        addi t#1, 1, ->s6
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    tile_from_accumulator INT32, 1, 1, n
    tile_store INT32, LENGTH, 1, m#1, output
    C.BSTART.STD
        li 0, ->a1
2:  BSTART COND, .Lwrong
        lw [input, a1<<2], ->u
        mulw u#1, s6, ->t
        maddw u#1, t#1, result, ->result
        lw [output, a1<<2], ->u
        setc.ne t#1, u#1
    BSTART COND, 2b
        addi a1, 1, ->a1
        setc.nei a1, LENGTH
    tile_store INT32, 1, 1, n#1, output
    BSTART COND, .Lwrong
        lwi [output, 0], ->t
        setc.ne t#1, result

# Prints the low 32 bits of the result and exits.
local_function finish
    syscall SYS_GETPID
    BSTART COND, .Lwrong
        ssrget SSR_TP, ->t
        setc.ne t#1, a0
        subi sp, 32, ->sp
        la .Lmessage, ->a1
        li MESSAGE_BYTES, ->a2
    MCOPY [sp, a1, a2]
    C.BSTART.STD
        addi a0, '0', ->t
        sbi t#1, [sp, 5]
        la .Lhex_digits, ->a1
        li MESSAGE_BYTES - 2, ->a3
1:  BSTART COND, 1b
        andi result, 15, ->t
        lbu [a1, t#1], ->t
        sb t#1, [sp, a3]
        srli result, 4, ->result
        subi a3, 1, ->a3
        setc.nei a3, MESSAGE_BYTES - 10
    C.BSTART.STD
        li 1, ->a0
        c.movr sp, ->a1
    syscall SYS_WRITE
    C.BSTART.STD
        subi a0, MESSAGE_BYTES, ->a0
    syscall SYS_EXIT
.Lwrong:
    C.BSTART.STD
        li 1, ->a0
    syscall SYS_EXIT

# Keeps the task's number in TP, and fills the input with random bytes that depend on it.
local_function prepare
    FENTRY [ra ~ s0], sp!, 16
    syscall SYS_GETPID
    C.BSTART.STD
        ssrset a0, SSR_TP
        li RANDOM_SEED, ->t
        mul t#1, a0, ->a0
        li INPUT, ->input
        li OUTPUT, ->output
        li ITERATIONS, ->rounds_left
        li 0, ->result
        li 0, ->s0
1:  BSTART COND, 1b
        xorshift a0
        sd a0, [input, s0<<3]
        addi s0, 1, ->s0
        setc.nei s0, INPUT_BYTES / 8
    FRET.STK [ra ~ s0], sp!, 16

# A buggy task. Its bad system calls must fail, and its store to the kernel's memory must end it.
local_function trespass_task
    syscall 9999
    BSTART COND, .Lwrong
        setc.nei a0, -ENOSYS
        li 1, ->a0
        li 0x10000, ->a1
        li 8, ->a2
    syscall SYS_WRITE
    branch nei, a0, -EFAULT, .Lwrong
    BSTART DIRECT, .Lwrong
        sdi zero, [a1, 0]
        C.BSTOP

.Lmessage:
    .ascii "task ?: ????????\n"
.Lhex_digits:
    .ascii "0123456789abcdef"
    .balign PAGE_BYTES
user_end:
