// Serial steps: what the CPU does for the oldest instruction, and what retires when it has.
#pragma once

#include "modules/pipeline/rob/head.h"

// With `trap`, the step only takes that.
bool lx_start_serial_step(lx_rob* rob, lx_rob_thread* thread, const lx_trap* trap,
                          const lx_finished_block* finished_block);
// A serial step goes straight to memory, so the stores before it must be there.
bool lx_stores_have_drained(lx_rob* rob, lx_rob_thread* thread);
bool lx_run_serially(lx_rob* rob, lx_rob_thread* thread, const lx_uop* uop,
                     const lx_finished_block* finished_block);
// The CPU has answered thread->step.
void lx_finish_serial_step(lx_rob* rob, lx_rob_thread* thread);
