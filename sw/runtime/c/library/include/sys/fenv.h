// The fields of FCSR.
#ifndef _SYS_FENV_H
#define _SYS_FENV_H

#define FE_INVALID 0x01
#define FE_DIVBYZERO 0x02
#define FE_OVERFLOW 0x04
#define FE_UNDERFLOW 0x08
#define FE_INEXACT 0x10
#define FE_ALL_EXCEPT 0x1f

#define FE_TONEAREST 0x000
#define FE_DOWNWARD 0x100
#define FE_UPWARD 0x200
#define FE_TOWARDZERO 0x300

typedef unsigned long fenv_t;
typedef unsigned long fexcept_t;

extern const fenv_t __linx_default_fenv;
#define FE_DFL_ENV (&__linx_default_fenv)

#endif
