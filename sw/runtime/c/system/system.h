// What the C library's ties to the machine share.
#pragma once

enum { MAX_HARTS = 32, LINUX_CURRENT_FOLDER = -100 };

static inline unsigned this_hart(void) {
  unsigned long hart;
  __asm__("ssrget 0x21, ->%0" : "=r"(hart));
  return hart;
}

// Linux's numbers.
enum {
  SYS_GETCWD = 17,
  SYS_DUP = 23,
  SYS_DUP3 = 24,
  SYS_FCNTL = 25,
  SYS_IOCTL = 29,
  SYS_MKDIRAT = 34,
  SYS_UNLINKAT = 35,
  SYS_RENAMEAT = 38,
  SYS_TRUNCATE = 45,
  SYS_FTRUNCATE = 46,
  SYS_FACCESSAT = 48,
  SYS_CHDIR = 49,
  SYS_OPENAT = 56,
  SYS_CLOSE = 57,
  SYS_GETDENTS = 61,
  SYS_LSEEK = 62,
  SYS_READ = 63,
  SYS_WRITE = 64,
  SYS_PREAD = 67,
  SYS_PWRITE = 68,
  SYS_FSTATAT = 79,
  SYS_FSTAT = 80,
  SYS_FSYNC = 82,
  SYS_EXIT_GROUP = 94,
  SYS_NANOSLEEP = 101,
  SYS_CLOCK_GETTIME = 113,
  SYS_CLOCK_GETRES = 114,
  SYS_KILL = 129,
  SYS_GETPID = 172,
  SYS_BRK = 214,
  SYS_GETRANDOM = 278,
};

long __linx_system_call(long a0, long a1, long a2, long a3, long a4, long a5, long number);

// Returns the call's result, or sets errno and returns -1.
long __linx_checked_call(long a0, long a1, long a2, long a3, long number);

#define SYSTEM_CALL(...) SYSTEM_CALL_OF_FOUR(__VA_ARGS__, 0, 0, 0, 0)
#define SYSTEM_CALL_OF_FOUR(number, a, b, c, d, ...) \
  __linx_checked_call((long)(a), (long)(b), (long)(c), (long)(d), number)
