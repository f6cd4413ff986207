// How newlib is configured for Linx.
#ifndef __NEWLIB_H__
#define __NEWLIB_H__ 1

#include <_newlib_version.h>

#define _WANT_IO_C99_FORMATS 1
#define _WANT_IO_LONG_LONG 1
#define _WANT_IO_POS_ARGS 1
#define _HAVE_LONG_DOUBLE 1
#define _LDBL_EQ_DBL 1  // so printf and scanf take it with no further code
#define _MB_LEN_MAX 1
#define _FVWRITE_IN_STREAMIO 1
#define _FSEEK_OPTIMIZATION 1
#define _WIDE_ORIENT 1
#define _UNBUF_STREAM_OPT 1
#define _ATEXIT_DYNAMIC_ALLOC 1
#define HAVE_INITFINI_ARRAY 1

// Each hart has its own errno and the like, and all share the streams and the exit handlers.
#define __DYNAMIC_REENT__ 1
#define _REENT_GLOBAL_ATEXIT 1
#define _WANT_REENT_GLOBAL_STDIO_STREAMS 1

#define _READ_WRITE_RETURN_TYPE _ssize_t
#define _READ_WRITE_BUFSIZE_TYPE __SIZE_TYPE__
#define _POSIX_TIMERS 200809L
#define _POSIX_MONOTONIC_CLOCK 200809L
#define _POSIX_CPUTIME 200809L

#endif
