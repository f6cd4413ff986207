// What makes the library safe on several harts: locks, and each hart's own errno and the like.
#include <reent.h>
#include <sys/lock.h>

#include "system.h"

void __sinit(struct _reent* state) __attribute__((weak));

struct _reent* __getreent(void) {
  static struct _reent of_others[MAX_HARTS - 1];
  const unsigned hart = this_hart();
  if (hart == 0) return _impure_ptr;
  struct _reent* state = &of_others[hart - 1];
  if (!state->_stdin) {
    _REENT_INIT_PTR_ZEROED(state);
    if (__sinit) __sinit(_GLOBAL_REENT);  // so that exit flushes what only this hart has written
  }
  return state;
}

// The depth counts only the holds beyond the first, so an interrupt may take and release the lock anywhere.
void __linx_lock(_LOCK_T* lock) {
  const unsigned me = this_hart() + 1;
  for (;;) {
    unsigned owner = __atomic_load_n(&lock->__owner, __ATOMIC_RELAXED);
    if (owner == me) {
      lock->__depth++;
      return;
    }
    if (owner == 0 &&
        __atomic_compare_exchange_n(&lock->__owner, &owner, me, 1, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)) {
      return;
    }
  }
}

void __linx_unlock(_LOCK_T* lock) {
  if (lock->__depth) {
    lock->__depth--;
  } else {
    __atomic_store_n(&lock->__owner, 0, __ATOMIC_RELEASE);
  }
}
