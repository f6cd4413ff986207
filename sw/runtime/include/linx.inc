# The macros that all bundled guest code uses; docs/firmware/firmware.md describes them.
#
# A block's header says how the block ends, and the indented instructions below it run first.
.ifndef LINX_INC
.set LINX_INC, 1

# Gives a register a name, until the name is given to another.
.macro alias name, register
    .set \name, \register
.endm

.macro local_function name
    .text
    .p2align 1
    .type \name, @function
\name:
.endm

.macro function name
    .globl \name
    local_function \name
.endm

# A function that a program may replace with its own.
.macro weak_function name
    .weak \name
    local_function \name
.endm

# Zero-filled storage.
.macro reserve name, bytes, alignment=8
    .pushsection .bss
    .balign \alignment
    .type \name, @object
\name:
    .zero \bytes
    .size \name, \bytes
    .popsection
.endm

# Sets a symbol unless --define has.
.macro default name, value
  .ifndef \name
    .set \name, \value
  .endif
.endm

# Loads a constant. One that needs more than 32 bits passes through T and U.
.macro li value, destination
  .if (\value) >= -16 && (\value) < 16
        c.movi \value, \destination
  .elseif (\value) >= 0 && (\value) < 4096
        addi zero, \value, \destination
  .elseif (\value) >= -0x80000000 && (\value) < 0x80000000
        hl.lis \value, \destination
  .elseif (\value) >= 0 && (\value) < 0x100000000
        hl.liu \value, \destination
  .else
        hl.liu (\value) & 0xffffffff, ->t
        hl.liu ((\value) >> 32) & 0xffffffff, ->u
        slli u#1, 32, ->u
        or t#1, u#1, \destination
  .endif
.endm

# Loads an address, through T.
.macro la symbol, destination
        addtpc \symbol, ->t
        addi t#1, \symbol, \destination
.endm

# Loads the address of a string constant, through T.
.macro la_text text, destination
    .pushsection .rodata
.Ltext\@:
    .asciz "\text"
    .popsection
        la .Ltext\@, \destination
.endm

# A whole block that goes to `target` if the condition holds: eq, ltu, gei, andi or any other of SETC's.
.macro branch condition, left, right, target
    BSTART COND, \target
        setc.\condition \left, \right
.endm

.macro pass_argument source, register
  .ifnb \source
    .ifnc \source, \register
        c.movr \source, ->\register
    .endif
  .endif
.endm

# A whole block that copies the given registers to a0, a1 and so on, in that order, and calls.
.macro call target, first, second, third, fourth
    BSTART CALL, \target
        c.setret .Lreturn\@, ->ra
        pass_argument \first, a0
        pass_argument \second, a1
        pass_argument \third, a2
        pass_argument \fourth, a3
.Lreturn\@:
.endm

# The same through a pointer, which is read before the arguments are copied.
.macro call_indirect pointer, first, second, third
    C.BSTART.STD ICALL
        c.setret .Lreturn\@, ->ra
        c.setc.tgt \pointer
        pass_argument \first, a0
        pass_argument \second, a1
        pass_argument \third, a2
.Lreturn\@:
.endm

# Opens the block that ends a function without a frame.
.macro ret
    C.BSTART.STD RET
        c.setc.tgt ra
.endm

# A whole block that makes a system call, with the arguments and result in a0 and up.
.macro syscall number
    C.BSTART.STD
        li \number, ->a7
        acrc 1
        C.BSTOP
.endm

# Calls printf with up to seven registers other than sp. Each takes 8 bytes, so use %ld, %lx, %s or %f.
.macro print format, values:vararg
    C.BSTART.STD
        subi sp, 64, ->sp
        la_text "\format", ->t
        sdi t#1, [sp, 0]
  .set .Lprint_slot, 8
  .ifnb \values
    .irp value, \values
        sdi \value, [sp, .Lprint_slot]
      .set .Lprint_slot, .Lprint_slot + 8
    .endr
  .endif
  .if .Lprint_slot > 64
    .error "print takes at most seven registers"
  .endif
    call printf
    C.BSTART.STD
        addi sp, 64, ->sp
.endm

.endif
