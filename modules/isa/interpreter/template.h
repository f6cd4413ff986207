// Template blocks as sequences of steps. A step retires or faults as a whole, and a trap resumes at it.
#pragma once

#include "modules/isa/hart.h"

LX_BEGIN_C

enum { LX_CONTEXT_STEP_BYTES = 256 };  // what one step of ESAVE or ERCOV moves

typedef struct {
  lx_op ops[LX_MAX_OPS];
  uint8_t op_count;
  bool last;
  uint64_t next_progress;
} lx_template_step;

// MCOPY, MSET, ESAVE and ERCOV take their length from a register, which this names; 0 for frame templates.
unsigned lx_template_length_register(const lx_insn* insn);
static inline bool lx_is_frame_template(const lx_insn* insn) {
  return insn->ops[0].code >= LX_OP_FENTRY && insn->ops[0].code <= LX_OP_FRET_STK;
}

// The step at `progress`, which starts at 0. Every template has at least one step. Only frame templates
// leave the hart's registers unread.
void lx_template_expand_for(const lx_hart* hart, const lx_insn* insn, uint64_t progress,
                            lx_template_step* step);
// The same without a hart, so a copy's two ranges are taken to lie apart.
void lx_template_expand(const lx_insn* insn, uint64_t progress, uint64_t length, lx_template_step* step);

LX_END_C
