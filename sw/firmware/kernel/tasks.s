# Creating, switching and ending tasks.

reserve task_count, 8
reserve switch_count, 8

# (entry point, expected exit code) adds a task after the current one, and makes it current.
local_function create_task
    FENTRY [ra ~ ra], sp!, 16
    C.BSTART.STD
        c.movr a0, ->x0
        c.movr a1, ->x1
        li TASK_BYTES, ->a0
    call allocate
    C.BSTART.STD
        csel task, a0, task, ->u
        sdi a0, [a0, TASK_NEXT]
        ldi [u#1, TASK_NEXT], ->t
        sdi t#1, [a0, TASK_NEXT]
        sdi a0, [u#1, TASK_NEXT]
        c.movr a0, ->task
        count_event task_count
        sdi t#1, [task, TASK_ID]
        sdi x1, [task, TASK_EXPECTED_CODE]
        la user_start, ->t
        sub x0, t#1, ->u
        li USER_CODE, ->t
        add t#1, u#1, ->t
        sdi t#1, [task, TASK_RESUME_BLOCK]
        li USER_DATA + USER_DATA_BYTES, ->t
        sdi t#1, [task, TASK_SP]
        li USER_RING, ->t
        sdi t#1, [task, TASK_ECSTATE]
        li TILE_IMAGE_EMPTY, ->t
        sdi t#1, [task, TASK_TILE_BYTES]
    call create_address_space
    FRET.STK [ra ~ ra], sp!, 16

# Applies `action` to each system register that belongs to a task, and to its place in the record.
.macro each_system_register action
    \action ACR1 + SSR_ECSTATE, TASK_ECSTATE
    \action SSR_TP, TASK_TP
    \action SSR_FCSR, TASK_FCSR
  .set .Lindex, 0
  .rept ENVELOPE_REGISTERS
    \action ACR1 + SSR_EBARG0 + .Lindex, TASK_ENVELOPE + .Lindex * 8
    .set .Lindex, .Lindex + 1
  .endr
.endm

.macro save_system_register number, place
        hl.ssrget \number, ->t
        sdi t#1, [task, \place]
.endm

.macro load_system_register number, place
        ldi [task, \place], ->t
        hl.ssrset t#1, \number
.endm

local_function switch_task
    C.BSTART.SYS
        each_system_register save_system_register
        addi task, TASK_TILES, ->a0
        ssrget SSR_ESAVE_SIZE, ->a1
        sdi a1, [task, TASK_TILE_BYTES]
    ESAVE [a0, a1, zero]
local_function run_next_task
    C.BSTART.STD
        ldi [task, TASK_NEXT], ->task
        count_event switch_count
    call load_context
    BSTART DIRECT, resume

# Loads all of the task's state but its general registers. Its ASID avoids a TLB flush.
local_function load_context
    C.BSTART.SYS
        each_system_register load_system_register
        load_system_register ACR1 + SSR_IOTTBR, TASK_IO_TABLE
        hl.ldip [task, TASK_ID], ->a0, a1
        slli a0, ASID_SHIFT, ->t
        or a1, t#1, ->t
        hl.ssrset t#1, ACR1 + SSR_TTBR0
        li TIMER_PERIOD, ->t
        sdi t#1, [task, TASK_TIME_LEFT]
        addi task, TASK_TILES, ->a0
        ldi [task, TASK_TILE_BYTES], ->a1
    ERCOV [a0, a1, zero]
    ret

local_function kill_task
    C.BSTART.STD
        ldi [task, TASK_ID], ->a0
        hl.ssrget ACR1 + SSR_TRAPNO, ->t
        andi t#1, TRAP_NUMBER_MASK, ->a1
        hl.ssrget ACR1 + SSR_TRAPARG0, ->a2
    print "kernel: killed task %ld: trap %ld, argument 0x%lx\n", a0, a1, a2
    C.BSTART.STD
        li KILLED, ->a0
# (exit code)
local_function end_task
    C.BSTART.STD
        ldi [task, TASK_EXPECTED_CODE], ->a1
    check "a task's exit code", a0, a1
    BSTART COND, shut_down
        ldi [task, TASK_ID], ->t
        tlb.ia t#1
        ldi [task, TASK_NEXT], ->a1
        c.movr a1, ->a2
        setc.eq a1, task
1:  BSTART COND, 1b
        c.movr a2, ->a0
        ldi [a0, TASK_NEXT], ->a2
        setc.ne a2, task
    BSTART DIRECT, run_next_task
        sdi a1, [a0, TASK_NEXT]
