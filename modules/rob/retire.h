// Inside the ROB: what happens to the micro-op at the head.
#pragma once

#include "modules/rob/rob.h"

// Retires from the head until the cycle's slots are used up, or sets thread->cause to why not.
void lx_retire(lx_rob* rob, lx_rob_thread* thread);
// The CPU has answered thread->step.
void lx_finish_serial_step(lx_rob* rob, lx_rob_thread* thread);
// With redirect_at_resolve: redirects at the oldest boundary that is known to be mispredicted.
void lx_resolve_early(lx_rob* rob, lx_rob_thread* thread);

// Kills everything in flight. `cause` is blamed until something retires again.
void lx_flush_all(lx_rob* rob, lx_rob_thread* thread, lx_flush_kind kind, lx_counter cause);
void lx_flush_younger(lx_rob* rob, lx_rob_thread* thread, const lx_uop* boundary);
// Brings the hart's timer and interrupt lines up to date.
void lx_poll_interrupts(const lx_rob* rob, lx_rob_thread* thread);
