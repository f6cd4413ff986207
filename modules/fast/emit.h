// Writes a trace's threaded operations, and follows what they will have done to the hart.
#pragma once

#include "modules/fast/threaded.h"

typedef struct {
  lx_code_cache* cache;
  const lx_handler* handlers;
  // Stands for the hart at this point of the trace. Only its PC, block and push counts mean anything.
  lx_hart* shadow;
  uint16_t retired;
  uint8_t condition_register, target_register;  // as in lx_snapshot
  bool inherited;
  uint8_t held;  // the register that the executor holds, or LX_FAST_REGISTERS
  // The last operation, which the next may absorb.
  struct {
    uint16_t kind;  // lx_run_kind
    uint8_t held;   // before it
  } last;
  // The loads or stores that end the trace so far, and move consecutive registers at falling addresses.
  struct {
    lx_threaded_op* first;
    uint8_t count, held;
    bool is_store;
  } range;
} lx_emitter;

// An instruction or template step needs no more cells than this, with the exits that may follow it.
enum { LX_MAX_STEP_CELLS = 16 };

// Whether lx_emit_ops() takes these; if not, lx_step() must run them.
bool lx_can_emit(const lx_op* ops, unsigned count);
// The operations of one instruction or template step. `before` is the state from which lx_step() redoes it.
void lx_emit_ops(lx_emitter* emitter, const lx_op* ops, unsigned count, const lx_snapshot* before);

lx_snapshot lx_take_snapshot(const lx_emitter* emitter);

// Each of these leaves the trace in the shadow's state.
void lx_emit_exit(lx_emitter* emitter, lx_run_kind kind);
void lx_emit_exit_if_condition(lx_emitter* emitter);
