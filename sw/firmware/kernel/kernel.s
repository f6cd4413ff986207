# A small preemptive kernel and its tasks; docs/firmware/firmware.md describes it.
# This file boots it and includes the rest.
.include "check.inc"
.include "system.inc"

default TIMER_PERIOD, 2000  # nanoseconds that a task runs before the next has its turn

.include "layout.inc"
.include "trap.s"
.include "tasks.s"
.include "memory.s"
.include "syscalls.s"
.include "user.s"

    .section .rodata
    .balign 8
# Each task's entry point, and the exit code that it must end with.
programs:
    .quad multiply_task, 0
    .quad elementwise_task, 0
    .quad trespass_task, KILLED
programs_end:
.set PROGRAM_BYTES, 16

reserve kernel_stack, KERNEL_STACK_BYTES, 16

# Leaves ACR0 for the kernel's ring.
function main
    C.BSTART.SYS
        la kernel_main, ->t
        ssrset t#1, ACR0 + SSR_EBARG_BPC_CUR
        li KERNEL_RING, ->t
        ssrset t#1, ACR0 + SSR_ECSTATE
        acre 0
        C.BSTOP

local_function kernel_main
    C.BSTART.STD
        la kernel_stack + KERNEL_STACK_BYTES, ->sp
        la trap_entry, ->t
        hl.ssrset t#1, ACR1 + SSR_EVBASE
        la programs, ->s1
        la programs_end, ->s2
        li 0, ->task
1:  C.BSTART.STD
        hl.ldip [s1, 0], ->a0, a1
        addi s1, PROGRAM_BYTES, ->s1
    call create_task
    branch ne, s1, s2, 1b
    C.BSTART.STD
        ldi [task, TASK_NEXT], ->task
    call load_context
    BSTART DIRECT, resume
        li TCR_ON, ->t
        hl.ssrset t#1, ACR1 + SSR_TCR
        li IOTCR_ON, ->t
        hl.ssrset t#1, ACR1 + SSR_IOTCR

local_function shut_down
    C.BSTART.STD
        hl.ld.pcr [switch_count], ->a0
        hl.ld.pcr [page_fault_count], ->a1
        hl.ld.pcr [iommu_fault_count], ->a2
    print "kernel: %ld switches, %ld page faults, %ld IOMMU faults\n", a0, a1, a2
    BSTART DIRECT, exit
        li 0, ->a0
        C.BSTOP
