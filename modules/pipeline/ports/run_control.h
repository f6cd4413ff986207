// Between the pipeline and the CPU that runs it.
#pragma once

#include "modules/engines/link/job.h"
#include "modules/isa/interpreter/commit.h"

LX_BEGIN_C

// An engine block whose engine has answered.
typedef struct {
  lx_header header;
  lx_job job;
} lx_finished_block;

// Work on the hart that only the oldest instruction may do, and that may have to wait for the bus: system
// operations, atomics, device accesses and every trap. The CPU performs it as one step of the hart.
typedef struct {
  bool is_trap;  // the step only takes `trap`
  lx_trap trap;
  const lx_finished_block* finished_block;  // if the step ends an engine block, its results are here
  // Older stores may not have drained. So the step must execute `raw`, which needs none of them, and not
  // what memory holds by now.
  bool passes_stores;
  uint64_t raw;
  // The answer
  lx_commit commit;
  uint64_t done_at;
} lx_serial_step;

// Between the ROB and the CPU that runs it.
typedef struct {
  void* context;
  void (*perform)(void* context, unsigned thread, lx_serial_step* step);
  // `block` is the engine block that the step completed, or NULL. It may set `stop`.
  void (*observe)(void* context, unsigned thread, uint64_t cycle, const lx_commit* commit,
                  const lx_finished_block* block);
  void (*stopping)(void* context);  // the pipeline is about to be emptied
  void (*stopped)(void* context);   // it is empty, and retired stores are in memory
  void (*deadlocked)(void* context, unsigned thread);
  uint64_t (*time_ns)(void* context);
  uint64_t (*cycle_at)(void* context, uint64_t time_ns);

  bool observing;
  bool stop;                   // also set by the ROB when `instructions_left` reaches 0
  uint64_t instructions_left;  // over all threads
  // A bit a thread
  uint8_t refetch;  // what it has in flight used translations that no longer hold
  uint8_t held;     // threads that a debugger keeps parked
} lx_rob_control;

enum { LX_HISTORY_LENGTH = 8 };

// Where the last instructions were, for reports.
typedef struct {
  uint64_t pcs[LX_HISTORY_LENGTH];
  uint64_t count;
} lx_history;

static inline void lx_remember(lx_history* history, uint64_t pc) {
  history->pcs[history->count++ % LX_HISTORY_LENGTH] = pc;
}

LX_END_C
