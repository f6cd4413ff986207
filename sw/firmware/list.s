# Builds a linked list on the heap and merge-sorts it, which scatters its order through memory. Then it walks and
# reverses the list: a pointer chase over more lines than the default D-cache holds.
.include "check.inc"

default ITERATIONS, 1
default LIST_NODES, 640

.set NODE_NEXT, 0
.set NODE_KEY, 8
.set NODE_BYTES, 48  # with the heap's header, a cache line

program list_main

function list_main
    alias head, s0
    alias random, s1
    alias count, s2
    alias sum, s3
    alias checksum, s4
    alias rounds_left, s5
    FENTRY [ra ~ s5], sp!, 64
    C.BSTART.STD
        li RANDOM_SEED, ->random
        li 0, ->head
        li 0, ->sum
        li LIST_NODES, ->count
1:  C.BSTART.STD
        li NODE_BYTES, ->a0
    call malloc
    branch eq, a0, zero, abort
    BSTART COND, 1b
        xorshift random
        srli random, 32, ->u
        hl.sdip head, u#1, [a0, NODE_NEXT]
        add sum, u#1, ->sum
        c.movr a0, ->head
        subi count, 1, ->count
        setc.ne count, zero
    C.BSTART.STD
        li LIST_NODES, ->count
        li ITERATIONS, ->rounds_left
    call list_sort, head, count
.Llist_round:
    call list_reverse
    call list_reverse
    call list_walk
    C.BSTART.STD
        c.movr a4, ->checksum
    check "the length", a1, count
    check "the sum of the keys", a2, sum
    check "the number of keys out of order", a3, zero
    BSTART COND, .Llist_round
        subi rounds_left, 1, ->rounds_left
        setc.ne rounds_left, zero
    print "list: %ld nodes, checksum %lx\n", count, checksum
    C.BSTART.STD
        li 0, ->a0
    FRET.STK [ra ~ s5], sp!, 64

# (head, count) sorts that many nodes. Returns their new head, and in a1 the node that followed them.
local_function list_sort
    alias left, s0
    alias right, a0
    alias tail, a2
    branch nei, a1, 1, 1f
    ret
        ldi [a0, NODE_NEXT], ->a1
        sdi zero, [a0, NODE_NEXT]
1:  FENTRY [ra ~ s1], sp!, 32
    C.BSTART.STD
        srli a1, 1, ->t
        sub a1, t#1, ->s1
        c.movr t#1, ->a1
    call list_sort
    C.BSTART.STD
        c.movr a0, ->left
    call list_sort, a1, s1
    C.BSTART.STD
        c.movr sp, ->tail  # the frame's first word stands for a node before the head
2:  BSTART COND, 3f
        ldi [left, NODE_KEY], ->t
        ldi [right, NODE_KEY], ->u
        setc.ltu u#1, t#1
    BSTART COND, 2b
        sdi left, [tail, NODE_NEXT]
        c.movr left, ->tail
        ldi [left, NODE_NEXT], ->left
        setc.ne left, zero
    BSTART DIRECT, 4f
3:  BSTART COND, 2b
        sdi right, [tail, NODE_NEXT]
        c.movr right, ->tail
        ldi [right, NODE_NEXT], ->right
        setc.ne right, zero
4:  C.BSTART.STD
        or left, right, ->t
        sdi t#1, [tail, NODE_NEXT]
        ldi [sp, NODE_NEXT], ->a0
    FRET.STK [ra ~ s1], sp!, 32

# (head) returns the new head.
local_function list_reverse
    C.BSTART.STD
        c.movr a0, ->a1
        li 0, ->a0
1:  BSTART COND, 1b
        ldi [a1, NODE_NEXT], ->t
        sdi a0, [a1, NODE_NEXT]
        c.movr a1, ->a0
        c.movr t#1, ->a1
        setc.ne a1, zero
    ret

# (head) keeps a0 and returns in a1 to a4 the length, the keys' sum, how many are out of order, and a checksum.
local_function list_walk
    alias node, x0
    alias previous, x1
    C.BSTART.STD
        c.movr a0, ->node
  .irp total, a1, a2, a3, a4, previous
        li 0, ->\total
  .endr
1:  BSTART COND, 1b
        ldi [node, NODE_KEY], ->u
        ldi [node, NODE_NEXT], ->node
        addi a1, 1, ->a1
        add a2, u#1, ->a2
        cmp.ltu u#1, previous, ->t
        add a3, t#1, ->a3
        madd u#1, a1, a4, ->a4
        c.movr u#1, ->previous
        setc.ne node, zero
    ret
        C.BSTOP
