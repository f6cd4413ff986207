// A hart's timer and interrupt lines, as the ROB follows them.
#pragma once

#include "modules/isa/system/system.h"
#include "modules/pipeline/rob/rob.h"

static inline uint8_t lx_lines_of(const lx_rob* rob, const lx_rob_thread* thread) {
  enum { LINES_PER_THREAD = 8 };
  return (uint8_t)(*rob->in.interrupt_lines >> LINES_PER_THREAD * thread->index);
}

static inline void lx_poll_interrupts(const lx_rob* rob, lx_rob_thread* thread) {
  const lx_rob_control* control = rob->control;
  thread->lines = lx_lines_of(rob, thread);
  lx_set_interrupt_lines(thread->hart, (uint64_t)thread->lines << 1);
  lx_advance_time(thread->hart, control->time_ns(control->context));
  const uint64_t deadline = lx_next_deadline_ns(thread->hart);
  thread->timer_at = deadline == UINT64_MAX ? LX_NEVER : control->cycle_at(control->context, deadline);
  lx_trap trap;
  thread->interrupt_wanted = lx_interrupt_wanted(thread->hart, &trap);
}
