# The heap: first fit over one list of free chunks, which merge with their free neighbours. A lock makes it safe
# for several harts. Each region from sbrk ends with the header of an empty chunk that is in use.
.include "linx.inc"

.set BELOW_SIZE, 0  # of the chunk below, or 0 for a region's first
.set SIZE, 8        # with the header, plus IN_USE
.set HEADER, 16
.set NEXT, 16       # in a free chunk
.set LINK, 24       # in a free chunk: the address of the pointer to it
.set SMALLEST, 32
.set IN_USE, 1
.set GROWTH, 0x10000
.set LARGEST_LOG2, 46
.set ENOMEM, 12

reserve free_list, 8
reserve heap_end, 8
reserve heap_lock, 4

.macro lock_heap
.Llock\@:
    BSTART COND, .Llock\@
        la heap_lock, ->u
        li 1, ->t
        swapw.aq [u#1], t#1, ->t
        setc.ne t#1, zero
.endm

.macro unlock_heap
        hl.sw.pcr zero, [heap_lock]
.endm

# Whole blocks that take a chunk off the free list. They use x0 and x1.
.macro unlink chunk
    BSTART COND, .Llast\@
        hl.ldip [\chunk, NEXT], ->x0, x1
        sdi x0, [x1, 0]
        setc.eq x0, zero
    C.BSTART.STD
        sdi x1, [x0, LINK]
.Llast\@:
.endm

weak_function malloc
    alias size, s0
    alias chunk, s1
    FENTRY [ra ~ s1], sp!, 32
    BSTART COND, .Lno_memory
        addi a0, HEADER + 15, ->t
        andi t#1, -16, ->u
        li SMALLEST, ->t
        maxu t#1, u#1, ->size
        srli a0, LARGEST_LOG2, ->t
        setc.ne t#1, zero
    lock_heap
.Lsearch:
    C.BSTART.STD
        la free_list, ->t
        subi t#1, NEXT, ->chunk
1:  BSTART COND, .Lgrow
        ldi [chunk, NEXT], ->chunk
        setc.eq chunk, zero
    BSTART COND, 1b
        ldi [chunk, SIZE], ->a1
        setc.ltu a1, size
    unlink chunk
    BSTART COND, 2f
        ori a1, IN_USE, ->t
        sdi t#1, [chunk, SIZE]
        sub a1, size, ->a1
        setc.ltui a1, SMALLEST
    C.BSTART.STD
        ori size, IN_USE, ->t
        sdi t#1, [chunk, SIZE]
        add chunk, size, ->a0
        sdi size, [a0, BELOW_SIZE]
    call release
2:  C.BSTART.STD
        unlock_heap
        addi chunk, HEADER, ->a0
    FRET.STK [ra ~ s1], sp!, 32
.Lgrow:
    call grow, size
    branch ne, a0, zero, .Lsearch
    C.BSTART.STD
        unlock_heap
.Lno_memory:
    C.BSTART.STD
        li ENOMEM, ->t
        hl.sw.pcr t#1, [errno]
        li 0, ->a0
    FRET.STK [ra ~ s1], sp!, 32

# (size) adds a free chunk at least that large, or returns 0.
local_function grow
    FENTRY [ra ~ s0], sp!, 16
    C.BSTART.STD
        hl.addi a0, GROWTH + 2 * HEADER - 1, ->t
        hl.andi t#1, -GROWTH, ->size
    call sbrk, size
    BSTART COND, 3f
        c.movr a0, ->a2
        li 0, ->a0
        setc.eqi a2, -1
    BSTART COND, 1f
        add a2, size, ->t
        andi t#1, -16, ->a3
        subi a2, HEADER, ->a0  # a region that follows the last one takes over its closing header
        hl.ld.pcr [heap_end], ->t
        setc.eq t#1, a2
    C.BSTART.STD
        addi a2, 15, ->t
        andi t#1, -16, ->a0
        sdi zero, [a0, BELOW_SIZE]
1:  C.BSTART.STD
        hl.sd.pcr a3, [heap_end]
        li IN_USE, ->t
        sdi t#1, [a3, SIZE - HEADER]
        subi a3, HEADER, ->t
        sub t#1, a0, ->a1
    call release
3:  FRET.STK [ra ~ s0], sp!, 16

# (chunk, size) merges it with its free neighbours, lists the result and returns it.
local_function release
    BSTART COND, 1f
        add a0, a1, ->a2
        ldi [a2, SIZE], ->a3
        setc.andi a3, IN_USE
    unlink a2
    C.BSTART.STD
        add a1, a3, ->a1
1:  BSTART COND, 2f
        ldi [a0, BELOW_SIZE], ->a3
        setc.eq a3, zero
    BSTART COND, 2f
        sub a0, a3, ->a2
        ldi [a2, SIZE], ->t
        setc.andi t#1, IN_USE
    unlink a2
    C.BSTART.STD
        c.movr a2, ->a0
        add a1, a3, ->a1
2:  BSTART COND, 3f
        sdi a1, [a0, SIZE]
        add a0, a1, ->t
        sdi a1, [t#1, BELOW_SIZE]
        la free_list, ->a3
        ldi [a3, 0], ->a2
        hl.sdip a2, a3, [a0, NEXT]
        sdi a0, [a3, 0]
        setc.eq a2, zero
    C.BSTART.STD
        addi a0, NEXT, ->t
        sdi t#1, [a2, LINK]
3:  ret

weak_function free
    FENTRY [ra ~ ra], sp!, 16
    branch eq, a0, zero, 1f
    lock_heap
    C.BSTART.STD
        subi a0, HEADER, ->a0
        ldi [a0, SIZE], ->t
        andi t#1, ~IN_USE, ->a1
    call release
    C.BSTART.STD
        unlock_heap
1:  FRET.STK [ra ~ ra], sp!, 16

weak_function calloc
    FENTRY [ra ~ s0], sp!, 16
    C.BSTART.STD
        hl.mulu a0, a1, ->size, u
        li -1, ->t
        csel u#1, size, t#1, ->a0
    call malloc
    branch eq, a0, zero, 1f
    call memset, a0, zero, size
1:  FRET.STK [ra ~ s0], sp!, 16

weak_function realloc
    alias old, s0
    alias old_size, s1
    alias new, s2
    FENTRY [ra ~ s2], sp!, 32
    BSTART COND, 1f
        c.movr a0, ->old
        li 0, ->old_size
        setc.eq old, zero
    BSTART COND, 2f
        ldi [old, SIZE - HEADER], ->t
        subi t#1, HEADER + IN_USE, ->old_size
        setc.geu old_size, a1
1:  call malloc, a1
    BSTART COND, 2f
        c.movr a0, ->new
        setc.eq new, zero
    call memcpy, new, old, old_size
    call free, old
    C.BSTART.STD
        c.movr new, ->a0
2:  FRET.STK [ra ~ s2], sp!, 32
