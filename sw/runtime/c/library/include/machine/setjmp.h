// s0 to s8, sp and ra, as sw/runtime/setjmp.s stores them.
#define _JBLEN 11
#define _JBTYPE long

typedef _JBTYPE jmp_buf[_JBLEN];
