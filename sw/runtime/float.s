# The compiler's floating-point helpers, and the functions of <math.h> that are one instruction.
.include "linx.inc"

.macro unary name, instruction
weak_function \name
    ret
        \instruction a0, ->a0
.endm

.macro binary name, instruction
weak_function \name
    ret
        \instruction a0, a1, ->a0
.endm

# `mode` is the compiler's name for the type, `type` the ISA's, and `suffix` the C library's.
.macro helpers mode, type, sign_bit, suffix
binary __add\mode\()3, fadd.\type
binary __sub\mode\()3, fsub.\type
binary __mul\mode\()3, fmul.\type
binary __div\mode\()3, fdiv.\type
binary fmin\suffix, fmin.\type
binary fmax\suffix, fmax.\type
unary sqrt\suffix, fsqrt.\type
unary fabs\suffix, fabs.\type
unary __fix\mode\()si, fcvtz.\type\()2sw
unary __fix\mode\()di, fcvtz.\type\()2sd
unary __fixuns\mode\()si, fcvtz.\type\()2uw
unary __fixuns\mode\()di, fcvtz.\type\()2ud
unary __floatsi\mode, scvtf.sw2\type
unary __floatdi\mode, scvtf.sd2\type
unary __floatunsi\mode, ucvtf.uw2\type
unary __floatundi\mode, ucvtf.ud2\type

weak_function fma\suffix
    ret
        fmadd.\type a0, a1, a2, ->a0

weak_function __neg\mode\()2
    ret
        li 1, ->t
        slli t#1, \sign_bit, ->t
        xor a0, t#1, ->a0

# The comparisons give -1, 0 or 1. For a NaN these give 1,
weak_function __cmp\mode\()2
weak_function __eq\mode\()2
weak_function __ne\mode\()2
weak_function __lt\mode\()2
weak_function __le\mode\()2
    ret
        feq.\type a0, a1, ->t
        xori t#1, 1, ->t
        flt.\type a0, a1, ->u
        sub t#1, u#1<<1, ->a0

# and these -1.
weak_function __gt\mode\()2
weak_function __ge\mode\()2
    ret
        feq.\type a0, a1, ->t
        subi t#1, 1, ->t
        flt.\type a1, a0, ->u
        add t#1, u#1<<1, ->a0

weak_function __unord\mode\()2
    ret
        feq.\type a0, a0, ->t
        feq.\type a1, a1, ->u
        and t#1, u#1, ->t
        xori t#1, 1, ->a0
.endm

helpers df, fd, 63
helpers sf, fs, 31, f
unary __extendsfdf2, fcvt.fs2fd
unary __truncdfsf2, fcvt.fd2fs
        C.BSTOP
