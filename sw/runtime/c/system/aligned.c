// newlib's aligned_alloc calls this, and leaves it to the system.
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

int posix_memalign(void** result, size_t alignment, size_t size) {
  if (alignment == 0 || (alignment & (alignment - 1))) return EINVAL;
  void* memory = memalign(alignment, size);
  if (!memory) return ENOMEM;
  *result = memory;
  return 0;
}
