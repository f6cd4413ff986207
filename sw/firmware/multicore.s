# Every hart adds to five shared counters, each guarded in another way. Then a token goes round the harts by
# interrupts. Run it with --set soc.cores=N, core.threads=N or both.
.include "check.inc"
.include "system.inc"

default ITERATIONS, 50  # increments of each counter by each hart
default LAPS, 4         # of the token

.set LINE, 64
.set MAX_HARTS, 32

.irp name, spin_lock, next_ticket, now_serving, token
reserve \name, LINE, LINE
.endr
.irp name, spin_counter, ticket_counter, atomic_counter, reserved_counter, swapped_counter
reserve \name, LINE, LINE
.endr
reserve doorbells, MAX_HARTS * 8  # how many each hart has answered

alias hart, s0
alias harts, s1
alias rounds_left, s2
alias random, s3

.macro increment address
        ldi [\address, 0], ->t
        addi t#1, 1, ->t
        sdi t#1, [\address, 0]
.endm

# The division keeps the section open long enough for a broken lock to show.
.macro critical_section counter
        ldi [\counter, 0], ->t
        addi t#1, 1, ->t
        li 1, ->u
        divu t#1, u#1, ->t
        sdi t#1, [\counter, 0]
.endm

.macro check_counter name
    C.BSTART.STD
        hl.ld.pcr [\name], ->a0
    check "\name", a0, s2
.endm

# All harts start together, and pause at random so that they cannot settle into missing each other.
.macro contend adder
    call hart_barrier, harts
    C.BSTART.STD
        li ITERATIONS, ->rounds_left
1:  C.BSTART.SYS
        xorshift random
        andi random, 31, ->t
        bwt t#1
    call \adder
    BSTART COND, 1b
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
.endm

function main
    FENTRY [ra ~ s3], sp!, 48
    call secondary_main, zero
    call hart_count
    C.BSTART.STD
        c.movr a0, ->harts
        li ITERATIONS, ->t
        mul harts, t#1, ->s2
  .irp name, spin_counter, ticket_counter, atomic_counter, reserved_counter, swapped_counter
    check_counter \name
  .endr
    C.BSTART.STD
        li LAPS, ->t
        mul harts, t#1, ->a1
        hl.ld.pcr [token], ->a0
    check "the number of interrupts", a0, a1
    print "multicore: %ld harts, each counter %ld, %ld interrupts\n", harts, s2, a0
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s3], sp!, 48

function secondary_main
    FENTRY [ra ~ s3], sp!, 48
    C.BSTART.STD
        c.movr a0, ->hart
        li RANDOM_SEED, ->random
        madd random, hart, random, ->random
    call hart_count
    C.BSTART.STD
        c.movr a0, ->harts
    contend add_under_spin_lock
    contend add_under_ticket_lock
    contend add_atomically
    contend add_with_reservation
    contend add_by_swapping
    call pass_token
    call hart_barrier, harts
    FRET.STK [ra ~ s3], sp!, 48

# Under TSO an ordinary store releases a lock.
local_function add_under_spin_lock
    C.BSTART.STD
        la spin_lock, ->a0
        la spin_counter, ->a1
1:  BSTART COND, 1b
        lr.w.aq [a0], ->t
        setc.ne t#1, zero
    BSTART COND, 1b
        li 1, ->t
        sc.w t#1, [a0], ->t
        setc.ne t#1, zero
    ret
        critical_section a1
        swi zero, [a0, 0]

local_function add_under_ticket_lock
    C.BSTART.STD
        la next_ticket, ->u
        li 1, ->t
        ld.add.aq [u#1], t#1, ->a2
        la now_serving, ->a0
        la ticket_counter, ->a1
1:  BSTART COND, 1b
        ldi [a0, 0], ->t
        setc.ne t#1, a2
    ret
        critical_section a1
        increment a0

local_function add_atomically
    ret
        la atomic_counter, ->u
        li 1, ->t
        sd.add [u#1], t#1

local_function add_with_reservation
1:  BSTART COND, 1b
        la reserved_counter, ->u
        lr.d [u#1], ->t
        addi t#1, 1, ->t
        sc.d t#1, [u#1], ->t
        setc.ne t#1, zero
    ret

local_function add_by_swapping
1:  BSTART COND, 1b
        la swapped_counter, ->a0
        ldi [a0, 0], ->u
        addi u#1, 1, ->t
        hl.casd [a0], u#1, t#1, ->t
        setc.ne t#1, u#1
    ret

# Sleeps until this hart has had the token LAPS times. Interrupts stay off between the test and the sleep, so
# none is missed.
local_function pass_token
    BSTART COND, 2f
        la on_doorbell, ->t
        ssrset t#1, ACR0 + SSR_EVBASE
        la doorbells, ->t
        add t#1, hart<<3, ->a0
        setc.ne hart, zero
    C.BSTART.STD
        li INTERRUPTS, ->u
        li 1, ->t
        swi t#1, [u#1, INTERRUPTS_RING]
2:  C.BSTART.SYS
        bwi zero
        li INTERRUPTS_ON, ->t
        ssrset t#1, SSR_CSTATE
        ssrset zero, SSR_CSTATE
    BSTART COND, 2b
        ldi [a0, 0], ->t
        setc.ltui t#1, LAPS
    ret
        ssrset zero, ACR0 + SSR_EVBASE

# It interrupts only pass_token, whose registers it shares. Holding the token is what guards the token's count.
local_function on_doorbell
    C.BSTART.STD
        ssrget ACR0 + SSR_TRAPNO, ->t
        andi t#1, TRAP_NUMBER_MASK, ->a1
        ssrget ACR0 + SSR_TRAPARG0, ->a2
    check_value "the trap's number", a1, TRAP_INTERRUPT
    check_value "the interrupt's number", a2, IRQ_DOORBELL
    C.BSTART.STD
        li INTERRUPTS, ->a3
        li 1, ->a4
        sll a4, hart, ->t
        swi t#1, [a3, INTERRUPTS_SILENCE]
        full_fence
        ssrset a2, ACR0 + SSR_EOIEI
        increment a0
        la token, ->a1
        ldi [a1, 0], ->t
        remu t#1, harts, ->a2
    check "the token's holder", a2, hart
    BSTART COND, 1f
        increment a1
        c.movr t#1, ->a2
        li LAPS, ->t
        mul t#1, harts, ->t
        setc.eq a2, t#1
    C.BSTART.STD
        remu a2, harts, ->t
        sll a4, t#1, ->t
        swi t#1, [a3, INTERRUPTS_RING]
1:  C.BSTART.SYS
        acre 1
        C.BSTOP
