// The process and its heap, over Linux's system calls.
#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <unistd.h>

#include "system.h"

void _exit(int status) {
  for (;;) __linx_system_call(status, 0, 0, 0, 0, 0, SYS_EXIT_GROUP);
}

pid_t _getpid(void) { return SYSTEM_CALL(SYS_GETPID); }

// The numbers of C's own signals are the same in Linux.
int _kill(pid_t process, int signal) {
  const int number = signal == SIGBUS ? 7 : signal == SIGUSR1 ? 10 : signal == SIGUSR2 ? 12 : signal;
  return SYSTEM_CALL(SYS_KILL, process, number);
}

int getentropy(void* buffer, size_t size) { return SYSTEM_CALL(SYS_GETRANDOM, buffer, size) < 0 ? -1 : 0; }

// malloc moves the break twice in a row, and nothing may come between.
void* _sbrk(ptrdiff_t increment) {
  __malloc_lock(_REENT);
  const long old = SYSTEM_CALL(SYS_BRK, 0);
  const long wanted = (long)((unsigned long)old + increment);
  const int moved = old > 0 && SYSTEM_CALL(SYS_BRK, wanted) == wanted;
  __malloc_unlock(_REENT);
  if (moved) return (void*)old;
  errno = ENOMEM;
  return (void*)-1;
}
