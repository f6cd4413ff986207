// What the files behind system.h share. Cores include system.h instead.
#pragma once

#include "modules/isa/system/system.h"

enum { LX_ECONFIG_ASSERT = 1 << 3 };
enum { LX_CALL_MACHINE, LX_CALL_SYSTEM, LX_CALL_SECURITY };

#define LX_ECSTATE_IN_BODY (1ULL << 62)

// An illegal-instruction trap at the current instruction.
static inline lx_system_outcome lx_refuse(const lx_hart* hart, uint32_t cause, lx_trap* trap) {
  lx_raise(trap, LX_TRAP_ILLEGAL, cause, hart->pc);
  return LX_SYSTEM_FAULT;
}

static inline bool lx_is_user(const lx_hart* hart) { return lx_ring(&hart->system) == LX_RING_USER; }

// envelope.c
uint64_t lx_pack_loop_levels(const uint64_t levels[LX_LOOP_LEVELS]);
void lx_save_envelope(lx_hart* hart, bool in_body, lx_envelope* envelope);
// False, with nothing changed, if the envelope describes no block that can be resumed.
bool lx_restore_envelope(lx_hart* hart, bool in_body, const lx_envelope* envelope);
// Starts at `pc` with no block open and empty queues.
void lx_enter_afresh(lx_hart* hart, uint64_t pc);

// transfer.c
unsigned lx_exception_ring(const lx_hart* hart);
lx_system_outcome lx_execute_acrc(lx_hart* hart, unsigned request, lx_trap* trap);
lx_system_outcome lx_execute_acre(lx_hart* hart, unsigned type, lx_trap* trap);

// interrupts.c
void lx_set_latched_interrupts(lx_hart* hart, uint64_t latched);
void lx_program_timer(lx_hart* hart, uint64_t deadline_ns);
void lx_begin_wait(lx_hart* hart, lx_wait_kind kind, uint64_t duration_ns);

// watch.c
bool lx_any_debug_slot_armed(const lx_system_state* system);

// atomic.c
lx_system_outcome lx_execute_atomic(lx_hart* hart, const lx_op* op, const uint64_t sources[3],
                                    lx_effect* effect, lx_trap* trap);

// maintenance.c
void lx_request_maintenance(lx_hart* hart, lx_maintenance request);
lx_system_outcome lx_execute_maintenance(lx_hart* hart, const lx_op* op, uint64_t operand, lx_trap* trap);

// tile_image.c
enum {
  LX_TILE_DIRECTORY_BYTES = 768,
  LX_LARGEST_TILE_IMAGE = LX_TILE_DIRECTORY_BYTES + (LX_TILE_ACCUMULATOR + 1) * LX_TILE_CAPACITY,
};
uint64_t lx_tile_image_size(const lx_tile_file* tiles);
lx_system_outcome lx_execute_tile_image_step(lx_hart* hart, const lx_op* op, const uint64_t sources[3],
                                             lx_trap* trap);
