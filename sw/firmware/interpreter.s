# A stack machine with a jump table, and two programs for it whose answers are well known. Every bytecode costs an
# indirect jump.
.include "check.inc"

default ITERATIONS, 1

.set VM_VARIABLES, 4
.set VM_STACK_DEPTH, 16

alias cursor, a1
alias stack, a2  # points at the value below `top`
alias top, a0
alias operand, a3
alias variables, a4
alias handlers, a5

# A bytecode is two signed bytes: the operation's number and its operand.
.macro vm operation, argument=0
    .byte VM_\operation, \argument
.endm

.macro vm_jump operation, target
    .byte VM_\operation, \target - .Lafter\@
.Lafter\@:
.endm

.set vm_operation_count, 0
    .section .rodata.vm_handlers, "a"
    .balign 8
vm_handlers:

# Numbers an operation and opens its handler, which ends by dispatching the next bytecode.
.macro vm_operation name
    .set VM_\name, vm_operation_count
    .set vm_operation_count, vm_operation_count + 1
    .pushsection .rodata.vm_handlers, "a"
    .quad .Lvm_\name
    .popsection
.Lvm_\name:
    C.BSTART.STD IND
.endm

.macro vm_dispatch
        lbui [cursor, 0], ->t
        ld [handlers, t#1<<3], ->t
        c.setc.tgt t#1
        lbi [cursor, 1], ->operand
        addi cursor, 2, ->cursor
.endm

.macro vm_binary name, instruction
    vm_operation \name
        hl.ldi.po [stack, -8], ->t, stack
        \instruction t#1, top, ->top
        vm_dispatch
.endm

reserve vm_variables, VM_VARIABLES * 8
reserve vm_stack, VM_STACK_DEPTH * 8

# (bytecode) returns the value on top of the stack at HALT.
local_function vm_run
    C.BSTART.STD IND
        c.movr a0, ->cursor
        la vm_stack, ->stack
        la vm_variables, ->variables
        la vm_handlers, ->handlers
        vm_dispatch
    vm_operation HALT
        c.setc.tgt ra
    vm_operation PUSH
        hl.sdi.pr top, [stack, 8], ->stack
        c.movr operand, ->top
        vm_dispatch
    vm_operation LOAD
        hl.sdi.pr top, [stack, 8], ->stack
        ld [variables, operand<<3], ->top
        vm_dispatch
    vm_operation STORE
        sd top, [variables, operand<<3]
        hl.ldi.po [stack, -8], ->top, stack
        vm_dispatch
    vm_operation INCREMENT
        ld [variables, operand<<3], ->t
        addi t#1, 1, ->t
        sd t#1, [variables, operand<<3]
        vm_dispatch
    vm_operation JUMP
        add cursor, operand, ->cursor
        vm_dispatch
    vm_operation JUMP_IF
        csel top, zero, operand, ->t
        add cursor, t#1, ->cursor
        hl.ldi.po [stack, -8], ->top, stack
        vm_dispatch
    vm_binary ADD, add
    vm_binary MULTIPLY, mul
    vm_binary DIVIDE, div
    vm_binary REMAINDER, rem
    vm_binary LESS, cmp.lt

.set VM_N, 0
.set VM_COUNT, 1
.set VM_DIVISOR, 2

.macro vm_set variable, value
    vm PUSH, \value
    vm STORE, \variable
.endm

    .section .rodata
# Counts the primes below 200 by trial division.
vm_primes:
    vm_set VM_COUNT, 0
    vm_set VM_N, 2
1:  vm_set VM_DIVISOR, 1
2:  vm INCREMENT, VM_DIVISOR
    vm LOAD, VM_N
    vm LOAD, VM_DIVISOR
    vm LOAD, VM_DIVISOR
    vm MULTIPLY
    vm LESS
    vm_jump JUMP_IF, 3f
    vm LOAD, VM_N
    vm LOAD, VM_DIVISOR
    vm REMAINDER
    vm_jump JUMP_IF, 2b
    vm_jump JUMP, 4f
3:  vm INCREMENT, VM_COUNT
4:  vm INCREMENT, VM_N
    vm LOAD, VM_N
    vm PUSH, 100
    vm PUSH, 100
    vm ADD
    vm LESS
    vm_jump JUMP_IF, 1b
    vm LOAD, VM_COUNT
    vm HALT

# Counts the Collatz steps from 27 down to 1.
vm_collatz:
    vm_set VM_COUNT, 0
    vm_set VM_N, 27
1:  vm LOAD, VM_N
    vm LOAD, VM_N
    vm PUSH, 2
    vm REMAINDER
    vm_jump JUMP_IF, 2f
    vm PUSH, 2
    vm DIVIDE
    vm_jump JUMP, 3f
2:  vm PUSH, 3
    vm MULTIPLY
    vm PUSH, 1
    vm ADD
3:  vm STORE, VM_N
    vm INCREMENT, VM_COUNT
    vm PUSH, 1
    vm LOAD, VM_N
    vm LESS
    vm_jump JUMP_IF, 1b
    vm LOAD, VM_COUNT
    vm HALT

program interpreter_main

function interpreter_main
    FENTRY [ra ~ s2], sp!, 32
    C.BSTART.STD
        li ITERATIONS, ->s2
1:  C.BSTART.STD
        la vm_primes, ->a0
    call vm_run
    C.BSTART.STD
        c.movr a0, ->s0
        la vm_collatz, ->a0
    call vm_run
    C.BSTART.STD
        c.movr a0, ->s1
    check_value "the number of primes below 200", s0, 46
    check_value "the number of Collatz steps from 27", s1, 111
    BSTART COND, 1b
        subi s2, 1, ->s2
        setc.ne s2, zero
    print "interpreter: %ld primes, %ld Collatz steps\n", s0, s1
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s2], sp!, 32
