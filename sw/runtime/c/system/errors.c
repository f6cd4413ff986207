#include <errno.h>

#include "system.h"

// newlib's numbers are Linux's only up to ERANGE.
static int from_linux(long number) {
  switch (number) {
    case 35: return EDEADLK;
    case 36: return ENAMETOOLONG;
    case 38: return ENOSYS;
    case 39: return ENOTEMPTY;
    case 40: return ELOOP;
    case 75: return EOVERFLOW;
    case 95: return EOPNOTSUPP;
    case 122: return EDQUOT;
    default: return number <= ERANGE ? (int)number : EIO;
  }
}

// newlib's _read_r and its like take the cause of a failure from a global, which the harts would share, but
// keep the hart's own errno if that is left at 0.
long __linx_checked_call(long a0, long a1, long a2, long a3, long number) {
  const long result = __linx_system_call(a0, a1, a2, a3, 0, 0, number);
  if (result >= 0 || result < -4095) return result;
  errno = from_linux(-result);
  return -1;
}
