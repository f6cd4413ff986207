# Address spaces, a task's record, and the system calls.

.set KERNEL_RING, 1
.set USER_RING, 2
.set KERNEL_STACK_BYTES, 4096

# Each address space maps the first 2 MiB and the devices to themselves, for the kernel alone. The user's part
# is filled on demand.
.set USER_CODE, 0x40000000  # user_start to user_end, shared and read-only
.set USER_DATA, 0x50000000  # private and zero at first; the stack is at its top
.set USER_DATA_BYTES, 0x100000

.set TASK_REGISTERS, 0  # sp and up
.set TASK_ECSTATE, 23 * 8
.set TASK_TP, TASK_ECSTATE + 8
.set TASK_FCSR, TASK_TP + 8
.set TASK_ENVELOPE, TASK_FCSR + 8
.set TASK_NEXT, TASK_ENVELOPE + ENVELOPE_REGISTERS * 8  # the live tasks form a ring
.set TASK_ID, TASK_NEXT + 8                             # also its ASID
.set TASK_TABLE, TASK_ID + 8
.set TASK_IO_TABLE, TASK_TABLE + 8
.set TASK_TIME_LEFT, TASK_IO_TABLE + 8
.set TASK_EXPECTED_CODE, TASK_TIME_LEFT + 8
.set TASK_TILE_BYTES, TASK_EXPECTED_CODE + 8
.set TASK_TILES, 512
.set TASK_BYTES, TASK_TILES + TILE_IMAGE_LARGEST

.set TASK_SP, TASK_REGISTERS
.set TASK_A0, TASK_REGISTERS + 8
.set TASK_A7, TASK_A0 + 7 * 8
.set TASK_RESUME_BLOCK, TASK_ENVELOPE + (SSR_EBARG_BPC_CUR - SSR_EBARG0) * 8

# Linux's numbers.
.set SYS_WRITE, 64
.set SYS_EXIT, 93
.set SYS_YIELD, 124
.set SYS_GETPID, 172
.set EFAULT, 14
.set ENOSYS, 38
.set KILLED, 139

# The running task's record, throughout the kernel. ETEMP holds it while the task runs.
alias task, s0

.macro count_event counter
        hl.ld.pcr [\counter], ->t
        addi t#1, 1, ->t
        hl.sd.pcr t#1, [\counter]
.endm
