// The library's locks. Each is recursive and belongs to a hart, so a trap handler never waits for the code
// that it interrupted.
#ifndef __SYS_LOCK_H__
#define __SYS_LOCK_H__

#include <_ansi.h>

typedef struct {
  unsigned __owner;  // the hart's number plus 1, or 0
  unsigned __depth;
} _LOCK_T;
typedef _LOCK_T _LOCK_RECURSIVE_T;

void __linx_lock(_LOCK_T*);
void __linx_unlock(_LOCK_T*);

#define __LOCK_INIT(class, lock) class _LOCK_T lock
#define __lock_init(lock) ((void)((lock).__owner = (lock).__depth = 0))
#define __lock_close(lock) ((void)0)
#define __lock_acquire(lock) __linx_lock(&(lock))
#define __lock_release(lock) __linx_unlock(&(lock))

#define __LOCK_INIT_RECURSIVE __LOCK_INIT
#define __lock_init_recursive __lock_init
#define __lock_close_recursive __lock_close
#define __lock_acquire_recursive __lock_acquire
#define __lock_release_recursive __lock_release

#endif
