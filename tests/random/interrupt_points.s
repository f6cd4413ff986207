# Runs a workload of templates and engine blocks again and again, and reports interrupts and final states.
#   KIND 0: once, undisturbed.  1: once, with an interrupt that stays pending.
#   KIND 2: with one timer interrupt, STRIDE cycles later each time, until it comes too late.
# A report is a letter and 8 bytes: I, with the PC and a template's progress above it; or S, with a checksum.
.include "soc.inc"
.include "system.inc"
.include "tile.inc"

default KIND, 0
default STRIDE, 1
default STOPS, 1                # 0 leaves each block to be ended by the next one's start

.set STATE_BYTES, 768
.set DELAY, 0x30
.set INTERRUPTED, 0x31

.macro stop
  .if STOPS
        C.BSTOP
  .endif
.endm

# Sends the letter and u#1.
.macro report letter
        li \letter, ->t
        li UART, ->t
        sbi t#2, [t#1, UART_DATA]
  .rept 8
        sbi u#1, [t#1, UART_DATA]
        srli u#1, 8, ->u
  .endr
.endm

function _start
    C.BSTART.SYS
        la handler, ->t
        ssrset t#1, SSR_EVBASE
again:
    C.BSTART.STD
        la state, ->s8
        la first_state, ->a0
        li STATE_BYTES, ->a1
        la no_tiles, ->a2
        la image, ->s7
        addi s8, 512, ->sp
    MCOPY [s8, a0, a1]
    ERCOV [a2, a1, zero]
    C.BSTART.SYS
  .irp register, a0, a1, a2, a3, a4, a5, a6, a7, ra, s0, s1, s2, s3, s4, s5, s6, x0, x1, x2, x3, t, t, t, t
        addi zero, 3, ->\register
  .endr
        ssrset zero, INTERRUPTED
  .if KIND == 1
        ssrset a0, 0xf08        # IPENDING
  .elseif KIND == 2
        ssrget DELAY, ->u
        addi u#1, STRIDE, ->u
        ssrset u#1, DELAY
        ssrget SSR_TIME, ->u
        add u#1, u#2, ->u
        hl.ssrset u#1, ACR1 + SSR_TIMECMP
  .endif
    BSTART DIRECT, 1f
    .balign 256                 # the workload's addresses end up in its state
1:  C.BSTART.SYS
  .rept 4
        li INTERRUPTS_ON, ->u
  .endr
        ssrset u#1, SSR_CSTATE

# Nearly every step changes what a later one reads, so one that is repeated or lost shows in the end.
.globl workload, workload_end
workload:
        stop
    FENTRY [x2 ~ a3], sp!, 56
    BSTART CALL, kernels, ra=1f
        addi s8, 3, ->a0
        addi s8, 8, ->a1
        li 31, ->a2
        stop
1:  MCOPY [a0, a1, a2]          # overlaps its source
    BSTART CALL, leaf, ra=1f
        hl.ldi.po [a1, 8], ->t, a1
        hl.sdip t#1, u#1, [s8, 200]
        ld.add [s8], t#1, ->u
        stop
1:  MSET [a1, a3, a2]
    MSET [a1, a3, zero]
2:  BSTART COND, 2b
        B.TEXT scalar_body
        stop
    FEXIT [a4 ~ a7], sp!, 56
    C.BSTART.SYS
workload_end:
        ssrset zero, SSR_CSTATE

        hl.ssrset zero, ACR1 + SSR_TIMECMP
  .set slot, 512
  .irp register, sp, a0, a1, a2, a3, a4, a5, a6, a7, ra, s0, s1, s2, s3, s4, s5, s6, x0, x1, x2, x3
        sdi \register, [s8, slot]
    .set slot, slot + 8
  .endr
  .irp entry, t#1, t#2, t#3, t#4, u#1, u#2, u#3, u#4
        sdi \entry, [s8, slot]
    .set slot, slot + 8
  .endr
        ssrget SSR_ESAVE_SIZE, ->a0
        addi s8, STATE_BYTES, ->a1
        addi s8, 256, ->a2
    tile_store INT32, 4, 4, t#1, a2
    C.BSTART.STD
1:  BSTART COND, 1b
        hl.ldi.po [s8, 8], ->t, s8
        hl.miadd t#1, a0, 0x7a3b5, ->a0
        setc.ne s8, a1
    BSTART COND, again
        c.movr a0, ->u
        report 'S'
        ssrget INTERRUPTED, ->t
        setc.andi t#1, KIND & 2
    C.BSTART.STD
        li UART, ->t
        swi zero, [t#1, UART_EXIT]
        C.BSTOP

kernels:
    FENTRY [ra ~ s1], sp!, 24
    tile_load INT32, 4, 4, t, s8
        stop
    tile_multiply TMATMUL, INT32, 4, 4, 4, t#1, t#1
        stop
    C.BSTART.SYS
        ssrget SSR_ESAVE_SIZE, ->s0
        addi s8, 64, ->s1
        stop
    ESAVE [s7, s0, zero]
    tile_apply TMUL, INT32, 4, 4, t, t#1, t#1
        stop
    tile_store INT32, 4, 4, t#1, s1
        stop
    ERCOV [s7, s0, zero]
    tile_multiply TMATMUL.ACC, INT32, 4, 4, 4, t#1, t#1
        stop
    tile_from_accumulator INT32, 4, 4, t
        stop
    tile_apply TADD, INT32, 4, 4, t, t#1, t#2
        stop
    BSTART.MPAR 0
        B.TEXT vector_body
        B.IOR [s1], []
        C.B.DIMI 16, ->lb0
        stop
    FRET.STK [ra ~ s1], sp!, 24

leaf:
    FENTRY [s2 ~ s3], sp!, 16
    C.BSTART.STD
        add s2, t#1, ->s2
        add a3, s2, ->a3
        stop
    FRET.RA [s3 ~ s4], sp!, 16

scalar_body:
        subi x0, 1, ->x0
        setc.ne x0, zero
        madd t#1, a3, u#1, ->t
        C.BSTOP

vector_body:
        v.lwi.brg [ri0, lc0<<2, 0], ->vt
        v.addi vt#1, 5, ->vt
        v.swi.brg vt#1, [ri0, lc0<<2, 0]
        v.rdadd vt#1, ->s5
        C.BSTOP

handler:
    C.BSTART.SYS
        ssrget SSR_EBARG0, ->t
        bxu t#1, 12, 3, ->t
        cmp.eqi t#1, 6, ->t     # in a template
        ssrget 0xf44, ->t       # EBARG_LRA
        mul t#1, t#2, ->t
        ssrget SSR_EBARG_TPC, ->t
        add t#1, t#2<<31, ->u
        report 'I'
  .if KIND == 2
        hl.ssrset zero, ACR1 + SSR_TIMECMP
        c.movi 2, ->t
        ssrset t#1, INTERRUPTED
  .endif
        acre 1

.data
first_state:
  .set word, 1
  .rept STATE_BYTES / 8
    .set word, word * 6364136223846793005 + 1442695040888963407
    .quad word
  .endr
reserve state, STATE_BYTES, 64
reserve no_tiles, TILE_IMAGE_EMPTY
reserve image, 4096
