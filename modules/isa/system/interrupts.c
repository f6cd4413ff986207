// Interrupt pins, the timer, and the wait instructions.
#include "modules/isa/system/privileged.h"

enum { TIMER_INTERRUPT = 1 << 0 };

void lx_set_latched_interrupts(lx_hart* hart, uint64_t latched) {
  hart->system.interrupts.latched = latched;
  hart->system.interrupts.pending = latched | hart->system.interrupts.lines;
}

void lx_set_interrupt_lines(lx_hart* hart, uint64_t lines) {
  hart->system.interrupts.lines = lines;
  hart->system.interrupts.pending = lines | hart->system.interrupts.latched;
}

void lx_signal_event(lx_hart* hart) { hart->system.interrupts.event = true; }

uint64_t lx_next_deadline_ns(const lx_hart* hart) {
  const uint64_t timer = hart->system.interrupts.timer_ns;
  const uint64_t wake = hart->system.interrupts.wake_ns;
  const uint64_t deadline = timer ? timer : UINT64_MAX;
  return wake && wake < deadline ? wake : deadline;
}

void lx_advance_time(lx_hart* hart, uint64_t now_ns) {
  lx_system_state* system = &hart->system;
  if (system->interrupts.wake_ns <= now_ns) system->interrupts.wake_ns = 0;
  if (system->interrupts.timer_ns && system->interrupts.timer_ns <= now_ns) {
    system->interrupts.timer_ns = 0;
    lx_set_latched_interrupts(hart, system->interrupts.latched | TIMER_INTERRUPT);
  }
}

void lx_program_timer(lx_hart* hart, uint64_t deadline_ns) {
  hart->system.interrupts.timer_ns = deadline_ns;
  if (deadline_ns) {
    lx_advance_time(hart, hart->host->time_ns(hart->host->context));
  } else {
    lx_set_latched_interrupts(hart, hart->system.interrupts.latched & ~(uint64_t)TIMER_INTERRUPT);
  }
}

bool lx_interrupt_wanted(const lx_hart* hart, lx_trap* trap) {
  const uint64_t pending = hart->system.interrupts.pending;
  if (!pending || !(lx_is_user(hart) || (hart->system.cstate & LX_CSTATE_INTERRUPTS))) return false;
  lx_raise(trap, LX_TRAP_INTERRUPT, 0, (uint64_t)__builtin_ctzll(pending));
  return true;
}

static bool end_wait_if_due(lx_hart* hart) {
  lx_system_state* system = &hart->system;
  const bool has_event = system->wait_kind == LX_WAIT_EVENT && system->interrupts.event;
  const bool timed_out = system->wait_kind == LX_WAIT_TIME && !system->interrupts.wake_ns;
  if (!system->interrupts.pending && !has_event && !timed_out) return false;
  if (has_event) system->interrupts.event = false;
  system->interrupts.wake_ns = 0;
  hart->run_state = LX_HART_RUNNING;
  return true;
}

void lx_begin_wait(lx_hart* hart, lx_wait_kind kind, uint64_t duration_ns) {
  hart->run_state = LX_HART_WAITING;
  hart->system.wait_kind = (uint8_t)kind;
  if (duration_ns) {
    const uint64_t now = hart->host->time_ns(hart->host->context);
    hart->system.interrupts.wake_ns = duration_ns > UINT64_MAX - now ? UINT64_MAX : now + duration_ns;
  }
  end_wait_if_due(hart);
}

bool lx_wait_over(lx_hart* hart, uint64_t now_ns) {
  lx_advance_time(hart, now_ns);
  return hart->run_state == LX_HART_WAITING ? end_wait_if_due(hart) : hart->run_state == LX_HART_RUNNING;
}
