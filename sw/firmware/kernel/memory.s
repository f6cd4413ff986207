# Physical memory, page tables and demand faults.

.set POOL_BYTES, 0x140000  # it must end inside the kernel's 2 MiB
.set BLOCK_BITS, 21
.set ROOT_BITS, 39
.set INDEX_BITS, 9

reserve pool, POOL_BYTES, PAGE_BYTES
reserve pool_used, 8
reserve page_fault_count, 8
reserve iommu_fault_count, 8

local_function allocate_page
    C.BSTART.STD
        li PAGE_BYTES, ->a0
# (bytes) returns whole pages of zeros, which are never given back. Changes only a0.
local_function allocate
    BSTART COND, .Lout_of_memory
        hl.ld.pcr [pool_used], ->u
        add a0, u#1, ->t
        addi t#1, PAGE_BYTES - 1, ->t
        hl.andi t#1, -PAGE_BYTES, ->t
        hl.sd.pcr t#1, [pool_used]
        setc.geui t#1, POOL_BYTES
        la pool, ->t
        add t#1, u#1, ->a0
    ret
.Lout_of_memory:
    print "kernel: out of memory\n"
    BSTART DIRECT, abort

# (root table, virtual address, log2 of the mapping's size) returns the address of its descriptor, and makes the
# tables that lead there.
local_function find_descriptor
    alias descriptor, a3
    alias level_bits, a4
    FENTRY [ra ~ ra], sp!, 16
    C.BSTART.STD
        li ROOT_BITS, ->level_bits
1:  BSTART COND, 2f
        srl a1, level_bits, ->t
        bxu t#1, 0, INDEX_BITS, ->t
        add a0, t#1<<3, ->descriptor
        setc.eq level_bits, a2
    BSTART COND, 1b
        subi level_bits, INDEX_BITS, ->level_bits
        ldi [descriptor, 0], ->t
        andi t#1, ~PTE_TABLE, ->a0
        setc.ne a0, zero
    call allocate_page
    BSTART DIRECT, 1b
        ori a0, PTE_TABLE, ->t
        sdi t#1, [descriptor, 0]
2:  C.BSTART.STD
        c.movr descriptor, ->a0
    FRET.STK [ra ~ ra], sp!, 16

.macro map_kernel_block address, attributes
    C.BSTART.STD
        ldi [task, TASK_TABLE], ->a0
        li \address, ->a1
        li BLOCK_BITS, ->a2
    call find_descriptor
    C.BSTART.STD
        ori a1, PTE_BLOCK | PTE_READ | PTE_WRITE | \attributes, ->t
        sdi t#1, [a0, 0]
.endm

local_function create_address_space
    FENTRY [ra ~ ra], sp!, 16
  .irp table, TASK_TABLE, TASK_IO_TABLE
    call allocate_page
    C.BSTART.STD
        sdi a0, [task, \table]
  .endr
    map_kernel_block 0, PTE_MEMORY | PTE_EXECUTE
    map_kernel_block UART, PTE_DEVICE
    FRET.STK [ra ~ ra], sp!, 16

# (virtual address) maps its page if need be, and returns the descriptor, or 0 if the task may not have it.
local_function supply_page
    alias slot, x0
    alias code_offset, x1
    alias is_data, x2
    FENTRY [ra ~ ra], sp!, 16
    BSTART COND, 2f
        hl.andi a0, -PAGE_BYTES, ->a1
        li 0, ->a0
        li USER_DATA, ->t
        sub a1, t#1, ->t
        hl.cmp.ltui t#1, USER_DATA_BYTES, ->is_data
        li USER_CODE, ->t
        sub a1, t#1, ->code_offset
        la user_start, ->t
        add t#1, code_offset, ->x3
        la user_end, ->t
        sub t#1, x3, ->t
        add t#1, code_offset, ->t
        cmp.ltu code_offset, t#1, ->t
        or t#1, is_data, ->t
        setc.eq t#1, zero
    C.BSTART.STD
        ldi [task, TASK_TABLE], ->a0
        li PAGE_BITS, ->a2
    call find_descriptor
    BSTART COND, 2f
        c.movr a0, ->slot
        ldi [slot, 0], ->a0
        setc.ne a0, zero
    BSTART COND, 1f
        ori x3, PTE_EXECUTE, ->a0
        setc.eq is_data, zero
    call allocate_page
    C.BSTART.STD
        ori a0, PTE_WRITE, ->a0
1:  C.BSTART.STD
        ori a0, PTE_PAGE | PTE_MEMORY | PTE_USER | PTE_READ, ->a0
        sdi a0, [slot, 0]
        full_fence
2:  FRET.STK [ra ~ ra], sp!, 16

# (address, kind of cause). Engines see a page only after a fault of their own.
local_function page_fault
    branch eqi, a1, CAUSE_IOMMU, .Liommu_fault
    branch nei, a1, CAUSE_UNMAPPED, kill_task
    call supply_page
    branch eq, a0, zero, kill_task
    BSTART DIRECT, resume
        count_event page_fault_count
.Liommu_fault:
    C.BSTART.STD
        c.movr a0, ->s1
    call supply_page
    branch eq, a0, zero, kill_task
    C.BSTART.STD
        c.movr a0, ->s2
        ldi [task, TASK_IO_TABLE], ->a0
        li PAGE_BITS, ->a2
    call find_descriptor, a0, s1
    BSTART COND, kill_task  # it was mapped, so the engine lacks permission
        ldi [a0, 0], ->t
        setc.ne t#1, zero
    BSTART DIRECT, resume
        sdi s2, [a0, 0]
        full_fence
        count_event iommu_fault_count
