# Entering and leaving the kernel. It runs with interrupts off, and the timer counts only the task's own time.

# Applies `action` to each register, with .Lslot as its place in the task's record.
.macro each_register action
  .set .Lslot, TASK_REGISTERS
  .irp register, sp, a0, a1, a2, a3, a4, a5, a6, a7, ra, s0, s1, s2, s3, s4, s5, s6, s7, s8, x0, x1, x2, x3
    \action \register
    .set .Lslot, .Lslot + 8
  .endr
.endm

.macro save_register register
        sdi \register, [u#1, .Lslot]
.endm

.macro load_register register
        ldi [u#1, .Lslot], ->\register
.endm

# The trap has saved T and U, so they are free.
local_function trap_entry
    C.BSTART.SYS
        hl.ssrget ACR1 + SSR_ETEMP, ->u
        ssrget SSR_TIME, ->t
        each_register save_register
        c.movr u#1, ->task
        hl.ssrget ACR1 + SSR_TIMECMP, ->u
        sub u#1, t#1, ->t
        max t#1, zero, ->t
        sdi t#1, [task, TASK_TIME_LEFT]
        hl.ssrset zero, ACR1 + SSR_TIMECMP
        la kernel_stack + KERNEL_STACK_BYTES, ->sp
        hl.ssrget ACR1 + SSR_TRAPNO, ->t
        andi t#1, TRAP_NUMBER_MASK, ->a2
        srli t#1, TRAP_CAUSE_SHIFT, ->t
        andi t#1, CAUSE_KIND_MASK, ->a1
        hl.ssrget ACR1 + SSR_TRAPARG0, ->a0
        hl.ssrget ACR1 + SSR_ECSTATE, ->t
        andi t#1, RING_MASK, ->a3
    branch nei, a3, USER_RING, .Lpanic
    branch eqi, a2, TRAP_INTERRUPT, switch_task
    branch eqi, a2, TRAP_SYSTEM_CALL, system_call
    branch eqi, a2, TRAP_DATA_PAGE, page_fault
    branch eqi, a2, TRAP_FETCH_PAGE, page_fault
    BSTART DIRECT, kill_task
.Lpanic:
    C.BSTART.STD
        hl.ssrget ACR1 + SSR_EBARG_TPC, ->a3
    print "kernel: panic: trap %ld, cause 0x%lx, argument 0x%lx, at 0x%lx\n", a2, a1, a0, a3
    BSTART DIRECT, abort

local_function resume
    C.BSTART.SYS
        hl.ssrset task, ACR1 + SSR_ETEMP
        c.movr task, ->u
        each_register load_register
        ldi [u#1, TASK_TIME_LEFT], ->u
        ssrget SSR_TIME, ->t
        add t#1, u#1, ->t
        hl.ssrset t#1, ACR1 + SSR_TIMECMP
        acre 1
        C.BSTOP
