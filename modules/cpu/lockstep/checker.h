// The lockstep check of one thread: a second hart that the reference interpreter steps beside the pipeline.
// It keeps its own registers, tiles and undrained stores. What comes from outside (devices, time,
// interrupts, served calls, engines' results) it takes from the pipeline's side.
#pragma once

#include <linxsim/params.h>

#include "modules/pipeline/ports/memory_port.h"
#include "modules/pipeline/ports/run_control.h"
#include "modules/support/text.h"

LX_BEGIN_C

typedef struct lx_checker lx_checker;

lx_checker* lx_checker_create(const lx_params* params, lx_hart* checked, const lx_memory_port* memory);
void lx_checker_destroy(lx_checker* checker);
// Starts again from the pipeline's hart; no store may be on its way to memory.
void lx_checker_start(lx_checker* checker);
void lx_checker_forget(lx_checker* checker, const lx_maintenance* request);
// Someone other than the thread's store buffer writes these bytes.
void lx_checker_snoop(lx_checker* checker, uint64_t address, uint64_t size);

// Puts a recorder between the pipeline's hart and its host for one serial step, which the reference then
// replays.
void lx_checker_begin_recording(lx_checker* checker);
void lx_checker_end_recording(lx_checker* checker);

// Steps the reference and compares. `job` and `header` are those of an engine block that the step ended.
// False explains in `why`.
bool lx_checker_compare(lx_checker* checker, const lx_commit* commit, const lx_job* job,
                        const lx_header* header, lx_drain_progress performed, lx_text* why);

LX_END_C
