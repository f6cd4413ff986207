// Apart from hart_work.c, so that a program with its own secondary_main can use it.
#include <linx/harts.h>
#include <stdatomic.h>

void lx_barrier(void) {
  static atomic_ulong arrivals;
  const unsigned long count = lx_hart_count();
  const unsigned long goal = (arrivals++ / count + 1) * count;
  if (arrivals >= goal) lx_send_event();
  while (arrivals < goal) lx_wait_for_event();
}
