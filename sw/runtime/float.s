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

binary __adddf3, fadd.fd
binary __addsf3, fadd.fs
binary __subdf3, fsub.fd
binary __subsf3, fsub.fs
binary __muldf3, fmul.fd
binary __mulsf3, fmul.fs
binary __divdf3, fdiv.fd
binary __divsf3, fdiv.fs
binary fmin, fmin.fd
binary fminf, fmin.fs
binary fmax, fmax.fd
binary fmaxf, fmax.fs
unary sqrt, fsqrt.fd
unary sqrtf, fsqrt.fs
unary fabs, fabs.fd
unary fabsf, fabs.fs

unary __extendsfdf2, fcvt.fs2fd
unary __truncdfsf2, fcvt.fd2fs
unary __fixdfsi, fcvtz.fd2sw
unary __floatsidf, scvtf.sw2fd
unary __fixdfdi, fcvtz.fd2sd
unary __floatdidf, scvtf.sd2fd
unary __fixunsdfsi, fcvtz.fd2uw
unary __floatunsidf, ucvtf.uw2fd
unary __fixunsdfdi, fcvtz.fd2ud
unary __floatundidf, ucvtf.ud2fd
unary __fixsfsi, fcvtz.fs2sw
unary __floatsisf, scvtf.sw2fs
unary __fixsfdi, fcvtz.fs2sd
unary __floatdisf, scvtf.sd2fs
unary __fixunssfsi, fcvtz.fs2uw
unary __floatunsisf, ucvtf.uw2fs
unary __fixunssfdi, fcvtz.fs2ud
unary __floatundisf, ucvtf.ud2fs

weak_function fma
    ret
        fmadd.fd a0, a1, a2, ->a0

weak_function fmaf
    ret
        fmadd.fs a0, a1, a2, ->a0

.macro negate name, sign_bit
weak_function \name
    ret
        li 1, ->t
        slli t#1, \sign_bit, ->t
        xor a0, t#1, ->a0
.endm

negate __negdf2, 63
negate __negsf2, 31

# A comparison gives -1, 0 or 1. The two kinds differ in what they give for a NaN.
.macro nan_is_greater type
    ret
        feq.\type a0, a1, ->t
        xori t#1, 1, ->t
        flt.\type a0, a1, ->u
        sub t#1, u#1<<1, ->a0
.endm

.macro nan_is_less type
    ret
        feq.\type a0, a1, ->t
        subi t#1, 1, ->t
        flt.\type a1, a0, ->u
        add t#1, u#1<<1, ->a0
.endm

.macro unordered name, type
weak_function \name
    ret
        feq.\type a0, a0, ->t
        feq.\type a1, a1, ->u
        and t#1, u#1, ->t
        xori t#1, 1, ->a0
.endm

weak_function __cmpdf2
weak_function __eqdf2
weak_function __nedf2
weak_function __ltdf2
weak_function __ledf2
    nan_is_greater fd
weak_function __gtdf2
weak_function __gedf2
    nan_is_less fd
unordered __unorddf2, fd

weak_function __cmpsf2
weak_function __eqsf2
weak_function __nesf2
weak_function __ltsf2
weak_function __lesf2
    nan_is_greater fs
weak_function __gtsf2
weak_function __gesf2
    nan_is_less fs
unordered __unordsf2, fs
        C.BSTOP
