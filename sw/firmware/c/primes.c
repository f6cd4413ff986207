// Counts primes on every hart. Try it with --set soc.cores=4.
#include <linx/harts.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

#ifndef LIMIT
#define LIMIT 5000
#endif
enum { BATCH = 100 };

static atomic_uint next_batch, primes;

static bool is_prime(unsigned number) {
  for (unsigned divisor = 2; divisor * divisor <= number; divisor++) {
    if (number % divisor == 0) return false;
  }
  return number >= 2;
}

// Each hart takes batches until none is left.
static void count_primes(void* unused) {
  (void)unused;
  unsigned found = 0;
  for (unsigned first; (first = atomic_fetch_add(&next_batch, BATCH)) < LIMIT;) {
    for (unsigned number = first; number < first + BATCH && number < LIMIT; number++)
      found += is_prime(number);
  }
  primes += found;
}

int main(void) {
  lx_region_begin();
  lx_run_on_all_harts(count_primes, NULL);
  lx_region_end();
  printf("%u primes below %d, harts: %u\n", primes, LIMIT, lx_hart_count());
  return 0;
}
