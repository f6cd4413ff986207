# System calls: the number is in a7, the arguments start at a0, and the result or a negative errno returns in a0.

local_function system_call
    BSTART COND, sys_write
        ldi [task, TASK_A7], ->a7
        hl.ldip [task, TASK_A0], ->a0, a1
        ldi [task, TASK_A0 + 16], ->a2
        setc.eqi a7, SYS_WRITE
    branch eqi, a7, SYS_EXIT, end_task
    branch eqi, a7, SYS_YIELD, sys_yield
    BSTART COND, return_result
        ldi [task, TASK_ID], ->a0
        setc.eqi a7, SYS_GETPID
    C.BSTART.STD
        li -ENOSYS, ->a0
local_function return_result
    BSTART DIRECT, resume
        sdi a0, [task, TASK_A0]

local_function sys_yield
    BSTART DIRECT, switch_task
        sdi zero, [task, TASK_A0]

# (descriptor, text, length) prints on the console. Every page is checked and mapped first, so the kernel itself
# never faults.
local_function sys_write
    alias text, s1
    alias length, s2
    alias checked, s3
    BSTART DIRECT, 2f
        c.movr a1, ->text
        c.movr a2, ->length
        c.movr text, ->checked
1:  call supply_page, checked
    BSTART COND, return_result
        setc.eq a0, zero
        li -EFAULT, ->a0
        hl.ori checked, PAGE_BYTES - 1, ->t
        addi t#1, 1, ->checked
2:  BSTART COND, 1b
        sub checked, text, ->t
        setc.ltu t#1, length
    C.BSTART.STD
        li 1, ->a1
    call fwrite, text, a1, length
    BSTART DIRECT, return_result
        C.BSTOP
