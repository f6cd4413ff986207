// One engine block on its way from a header to committed results, as both cores handle it.
#pragma once

#include <linxsim/launch.h>

#include "modules/engines/memory_port/footprint.h"
#include "modules/isa/hart.h"
#include "tlm/wait_meter.h"

LX_BEGIN_C

enum { LX_MAX_JOB_INPUTS = 5, LX_MAX_JOB_OUTPUTS = 2 };

// What a core must know of a header to rename and order it.
typedef struct {
  uint8_t type;  // lx_block_type
  uint16_t selector;
  bool needs_engine;  // false for an empty header, which completes at once
  bool reads_memory, writes_memory;
  uint8_t input_count, output_count;
  uint8_t input_ids[LX_MAX_JOB_INPUTS];      // for lx_tile_at(), before this block's own pushes
  uint8_t output_hands[LX_MAX_JOB_OUTPUTS];  // for lx_tile_push(), in this order
} lx_job_shape;

typedef struct lx_job {
  lx_job_shape shape;
  uint64_t bid;
  unsigned thread;
  uint64_t accumulator_bid;  // if not 0, the accumulator is not among the inputs: it is that block's result
  bool kept_inside;          // from the launch on: its engine keeps the accumulator
  lx_wait_meter waits;
  lx_tile inputs[LX_MAX_JOB_INPUTS];  // the core copies them in before the launch
  lx_launch launch;                   // what the header says; the link adds the rest to its own copy

  // The link fills these with the response.
  uint64_t started_at, responded_at;  // cycles; responded_at is LX_NEVER until then, and later than "now"
  bool faulted;
  lx_trap trap;
  lx_tile outputs[LX_MAX_JOB_OUTPUTS];
  uint32_t register_mask;
  uint64_t registers[LX_GPR_COUNT];
  // The memory port fills these.
  uint64_t writes_done_at;  // the cycle of the last response to its writes, which may follow its own
  lx_read_set early_reads;  // the physical bytes that the engine has read before it had permission
} lx_job;

// Validates a complete header and prepares `job` from it, all but bid, thread and inputs. False is a trap.
bool lx_job_form(const lx_header* header, bool strict, lx_job* job, lx_trap* trap);
// Copies the inputs from the architectural tiles.
void lx_job_gather(lx_job* job, lx_tile_file* tiles);
// Pushes the output tiles and writes the scalar results.
void lx_job_commit(const lx_job* job, lx_hart* hart);

LX_END_C
