// When a block's instructions issue and when their results are ready. It is given each instruction once that
// has been executed, and knows nothing of values. docs/reference/vec.md has the rules.
#pragma once

#include <linxsim/engine_params.h>
#include <stddef.h>

#include "modules/isa/table/vector.h"
#include "tlm/bus_request.h"

LX_BEGIN_C

enum { LX_VEC_LANES = 64, LX_VEC_MAX_PRODUCERS = 8, LX_VEC_MAX_PORTS = 16 };
// The most instructions that the model holds. A group overlaps only those that start within as many of it.
enum { LX_VEC_LOOKAHEAD = 1 << 16 };

// One instruction as one group runs it. A block's steps are numbered from 1, group after group.
typedef struct {
  uint32_t producers[LX_VEC_MAX_PRODUCERS];  // the steps whose results it needs
  uint8_t producer_count;
  uint8_t latency_class;  // lx_vec_class
  uint8_t passes;         // through its class's pipeline: the levels of a reduction, 0 for BSTOP, or else 1
  uint8_t work;           // lane operations
  bool is_vector;         // it takes all the lanes, whatever its group's size; else the scalar unit
  bool is_branch;         // its group waits for its result
  uint16_t load_cycles, store_cycles;  // of a port
  uint32_t read;                       // the read of memory that it starts, or 0
} lx_vec_step;

// The simulation around the model. Cycles are the engine's.
typedef struct {
  void* context;
  uint64_t (*now)(void* context);
  // Returns at `cycle`, which may be LX_NEVER, or once the end of a read is known. `for_memory` says that
  // only memory holds the block meanwhile. False means that the block has faulted or was cancelled.
  bool (*wait)(void* context, uint64_t cycle, bool for_memory);
  void (*start_read)(void* context, uint32_t read);
  uint64_t (*read_ends_at)(void* context, uint32_t read);  // LX_NEVER until that is known
} lx_vec_clock;

// A unit that takes `rate` slots of work a cycle, and has given away all up to slot `used` of `cycle`.
typedef struct {
  uint64_t rate, cycle, used;
} lx_vec_pipe;

typedef struct {
  lx_vec_clock clock;
  lx_vec_model_params params;
  unsigned most_groups;
  uint64_t cycle;  // ahead of the clock while no read is under way

  struct lx_vec_entry* entries;  // a ring of the steps from `oldest` to before `next_step`
  uint32_t capacity, oldest, next_step;
  struct lx_vec_group_slot* groups;  // oldest first
  unsigned group_count;

  lx_vec_pipe lanes, scalar_unit;
  uint64_t load_ports[LX_VEC_MAX_PORTS], store_ports[LX_VEC_MAX_PORTS];  // when each is free
  uint32_t open_reads;                                                   // whose end is not known
  uint64_t reads_end_at, results_ready_at;                               // the latest that are known
} lx_vec_timing;

// Starts a block at the clock's time. The groups of a sequential block do not overlap.
void lx_vec_timing_init(lx_vec_timing* timing, const lx_vec_model_params* params, uint64_t throughput,
                        bool is_sequential, const lx_vec_clock* clock);
void lx_vec_timing_free(lx_vec_timing* timing);

// These let time pass, and are false if the clock's wait was.
// Ends the group before, and waits for room for another.
bool lx_vec_timing_begin_group(lx_vec_timing* timing);
// Adds step `next_step` to the newest group.
bool lx_vec_timing_add(lx_vec_timing* timing, const lx_vec_step* step);
// Brings the clock up to the model. Call it before anything else that may let time pass.
bool lx_vec_timing_catch_up(lx_vec_timing* timing);
// Waits until every step so far has issued and has its data from memory, and the lanes are free.
bool lx_vec_timing_issue_all(lx_vec_timing* timing);
// Waits until every step so far has its result.
bool lx_vec_timing_drain(lx_vec_timing* timing);

LX_END_C
