// The L2's tags, ports and miss entries. Its owner moves the lines, and reports when memory has answered.
// Times are in any one unit, of which a cycle is `period`.
#pragma once

#include "tlm/bus_request.h"
#include "tlm/cache_tags.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  uint64_t period;
  uint64_t size;
  unsigned ways;
  uint64_t latency;        // cycles
  unsigned ports, misses;  // 0 is unlimited
  const lx_replacement_policy* replacement;
} lx_l2_config;

typedef struct {
  uint64_t reads, writes;  // lookups
  uint64_t hits, fetches, overwrites, writebacks;
  uint64_t port_wait_cycles, miss_wait_cycles;
} lx_l2_counts;

typedef struct {
  uint64_t ready_at;  // LX_NEVER until memory has answered
  bool dirty;
} lx_l2_line;

typedef struct {
  lx_l2_config config;
  lx_cache_tags tags;
  lx_l2_line* lines;        // by slot
  uint64_t* entry_free_at;  // for each miss entry; LX_NEVER until memory has answered
  uint64_t next_port;       // cycle * ports + port
  lx_l2_counts counts;
} lx_l2;

typedef enum { LX_L2_READ, LX_L2_WRITE, LX_L2_OVERWRITE } lx_l2_use;  // to overwrite is to write every byte

typedef struct {
  uint64_t address;  // of the line
  size_t slot;
  uint64_t looked_up_at;
  // When the line can be used. If it is LX_NEVER, the line waits for memory: for this lookup's own `fetch` or
  // `write_back`, or else for an earlier one's.
  uint64_t ready_at;
  bool hit, fetch, write_back;
  uint64_t victim;  // the dirty line to write back
} lx_l2_lookup;

void lx_l2_init(lx_l2* l2, const lx_l2_config* config);
void lx_l2_release(lx_l2* l2);

// Takes a port, and a way if the line is not there.
lx_l2_lookup lx_l2_look_up(lx_l2* l2, uint64_t address, lx_l2_use use, uint64_t arrival);
// The line of the slot's latest miss is ready at `time`. After an error it is dropped.
void lx_l2_finish_line(lx_l2* l2, const lx_l2_lookup* miss, uint64_t time, bool ok);

// A lookup with a fetch or a write-back holds a miss entry until memory has answered both.
typedef struct {
  unsigned index;
  uint64_t start;
} lx_l2_entry;

// False while no entry knows when it will be free. Only otherwise may one be taken.
bool lx_l2_can_take_entry(const lx_l2* l2);
lx_l2_entry lx_l2_take_entry(lx_l2* l2, uint64_t wanted_at);
void lx_l2_free_entry(lx_l2* l2, lx_l2_entry entry, uint64_t time);

#ifdef __cplusplus
}
#endif
