// A memory transaction that a clocked unit starts and then polls.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define LX_NEVER UINT64_MAX

enum { LX_BUS_MAX_BYTES = 256 };

// The requester owns it, and leaves it alone from submission until `done_at` is set. The bus sets both
// cycles, from LX_NEVER, to one later than the cycle in which it sets them.
typedef struct lx_bus_request {
  uint64_t address;
  uint32_t size;
  bool is_write;
  uint8_t priority;  // among requests of one cycle the lowest goes first, then the earliest
  uint8_t thread;    // the writer, which its own snoop passes over
  bool for_dcache;   // a refill or a drain, after which the core shares or owns the line
  bool ok;
  uint32_t
      interconnect_cycles;  // the part of its latency that the interconnect's queueing and transfer added
  uint64_t write_mask;      // bit n enables byte n; a write of more than 64 bytes has no holes
  uint64_t ordered_at;      // the target has performed it, and a write has been snooped
  uint64_t done_at;         // its latency has passed too
  uint8_t data[LX_BUS_MAX_BYTES];
} lx_bus_request;

typedef enum {
  LX_PEEK_OK,
  LX_PEEK_BUSY,     // another writer has a transaction to these bytes under way: try again
  LX_PEEK_REFUSED,  // neither DMI nor debug transport reaches them
} lx_peek_status;
