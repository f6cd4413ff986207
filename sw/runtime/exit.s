# Ending a program, and what runs before that.
.include "soc.inc"

.set MAX_HANDLERS, 64
.set ABORT_CODE, 134  # what a shell reports for SIGABRT

reserve handlers, MAX_HANDLERS * 16  # a function and its argument
reserve handler_count, 8
.weak __dso_handle
reserve __dso_handle, 8

weak_function atexit
weak_function __cxa_atexit
    BSTART COND, 1f
        hl.ld.pcr [handler_count], ->a2
        setc.geui a2, MAX_HANDLERS
    ret
        la handlers, ->t
        add t#1, a2<<4, ->t
        hl.sdip a0, a1, [t#1, 0]
        addi a2, 1, ->t
        hl.sd.pcr t#1, [handler_count]
        li 0, ->a0
1:  ret
        li -1, ->a0

weak_function exit
    C.BSTART.STD
        c.movr a0, ->s0
1:  BSTART COND, 2f
        hl.ld.pcr [handler_count], ->a2
        setc.eq a2, zero
    C.BSTART.STD
        subi a2, 1, ->a2
        hl.sd.pcr a2, [handler_count]
        la handlers, ->t
        add t#1, a2<<4, ->t
        hl.ldip [t#1, 0], ->a1, a0
    call_indirect a1
    BSTART DIRECT, 1b
2:  C.BSTART.STD
        la __fini_array_start, ->s1
        la __fini_array_end, ->s2
3:  branch geu, s1, s2, 4f
    C.BSTART.STD
        hl.ldi.pr [s2, -8], ->a0, s2
    call_indirect a0
    BSTART DIRECT, 3b
4:  call _Exit, s0

weak_function abort
weak_function __stack_chk_fail
weak_function __cxa_pure_virtual
    C.BSTART.STD
        li ABORT_CODE, ->a0
weak_function _Exit
weak_function _exit
    C.BSTART.STD
        li UART, ->t
        swi a0, [t#1, UART_EXIT]
1:  BSTART DIRECT, 1b
        C.BSTOP
