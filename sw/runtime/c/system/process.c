// The process and its heap, over Linux's system calls.
#include <errno.h>
#include <signal.h>
#include <sys/lock.h>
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

void* _sbrk(ptrdiff_t increment) {
  static _LOCK_T lock;
  __lock_acquire(lock);
  const long old = SYSTEM_CALL(SYS_BRK, 0);
  const long wanted = (long)((unsigned long)old + increment);
  const int moved = old > 0 && SYSTEM_CALL(SYS_BRK, wanted) == wanted;
  __lock_release(lock);
  if (moved) return (void*)old;
  errno = ENOMEM;
  return (void*)-1;
}
