// Privileged behaviour: system and atomic operations, trap entry, interrupts and waiting.
#pragma once

#include "modules/isa/hart.h"
#include "modules/isa/interpreter/commit.h"

LX_BEGIN_C

// Power-on state, starting at `pc`. Keeps `host` and `tlb`.
void lx_hart_reset(lx_hart* hart, uint32_t id, uint64_t pc);

typedef enum {
  LX_SYSTEM_DONE,         // only `effect` happened
  LX_SYSTEM_NEW_CONTEXT,  // and state changed that younger instructions depend on
  LX_SYSTEM_FAULT,        // nothing happened; `trap` is taken at this instruction
  LX_SYSTEM_TRAP_AFTER,   // it retires, then `trap` is taken and resumes at the next instruction
  LX_SYSTEM_TRANSFER,     // ACRE: it has set the PC and the block state itself
} lx_system_outcome;

// Executes an LX_DO_SYSTEM or LX_DO_ATOMIC operation of the instruction at hart->pc. The caller writes
// effect->value to the destination.
lx_system_outcome lx_system_execute(lx_hart* hart, const lx_op* op, const uint64_t sources[3],
                                    lx_effect* effect, lx_trap* trap);

// Saves the envelope with hart->pc as the place to resume, and vectors. With no handler installed the hart
// becomes LX_HART_FAULTED and nothing else changes.
void lx_take_trap(lx_hart* hart, const lx_trap* trap);

// Each is false, with `trap` filled, on a match. Worth calling only while system.debugging is set. The
// instruction retires first, and the trap resumes after it.
bool lx_pass_breakpoints(const lx_hart* hart, uint64_t pc, lx_trap* trap);
bool lx_pass_watchpoints(const lx_hart* hart, uint64_t address, unsigned size, bool is_store, lx_trap* trap);

// Interrupt 0 is the timer; bit n of `lines` is the level of interrupt n.
void lx_set_interrupt_lines(lx_hart* hart, uint64_t lines);
// Ends the hart's present or next BWE.
void lx_signal_event(lx_hart* hart);
// The next time at which lx_advance_time() will change something, or UINT64_MAX.
uint64_t lx_next_deadline_ns(const lx_hart* hart);
void lx_advance_time(lx_hart* hart, uint64_t now_ns);
// Whether an interrupt is pending and enabled. lx_interruptible() says whether it can be taken here.
bool lx_interrupt_wanted(const lx_hart* hart, lx_trap* trap);
// Whether a waiting hart has its event; if so it is running again.
bool lx_wait_over(lx_hart* hart, uint64_t now_ns);

// A line for people, such as "load from unmapped address 0x40".
void lx_describe_trap(const lx_trap* trap, char* text, size_t capacity);
// The commit record's trap_cause.
uint64_t lx_record_cause(const lx_trap* trap);

LX_END_C
