// Which cores share or own each line, and when it has finished changing hands. It decides time only, since
// the data is always in memory. Times are in any one unit.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  uint64_t tag;      // the line's number plus one
  uint64_t holders;  // a bit a core. An eviction is silent, so a core may have lost its copy
  uint64_t free_at;
  bool owned;    // by its one holder
  bool written;  // the owner has written it through to memory, so its further atomics need not
} lx_directory_entry;

// It is direct-mapped, and forgets a line when another needs the entry.
typedef struct {
  lx_directory_entry* entries;
} lx_line_directory;

typedef enum {
  LX_CLAIM_READ,   // past the D-cache, as engines, fetch and table walks do
  LX_CLAIM_WRITE,  // likewise
  LX_CLAIM_SHARE,  // a refill
  LX_CLAIM_OWN,    // a drain or an atomic
} lx_claim;

typedef struct {
  uint64_t ready_at;
  bool transferred;  // other cores had to give something up
  bool from_owner;
} lx_line_grant;

void lx_line_directory_init(lx_line_directory* directory);
void lx_line_directory_release(lx_line_directory* directory);

// Claims of one line are granted in the order of the calls, and each transfer takes `transfer_time`.
lx_line_grant lx_claim_line(lx_line_directory* directory, uint64_t address, unsigned core, lx_claim claim,
                            uint64_t now, uint64_t transfer_time);
// The line's entry if this core owns it, or else NULL.
lx_directory_entry* lx_owned_line(const lx_line_directory* directory, uint64_t address, unsigned core);

#ifdef __cplusplus
}
#endif
