// One thread's bank of the instruction buffer (IB). F3 writes it, and D1 reads it.
#pragma once

#include "modules/isa/interpreter/template.h"
#include "modules/pipeline/state/setup.h"

LX_BEGIN_C

enum { LX_MAX_IB_ENTRIES = 256 };

// An instruction that is not yet decoded, or one step that the template unit has made of one.
typedef struct {
  uint64_t id;  // for its micro-op; the second of a pair takes the next
  uint64_t pc, raw;
  uint16_t marks;
  uint8_t length;             // 0 if it could not be fetched
  uint32_t result_registers;  // with LX_MARK_END_OF_BLOCK and LX_MARK_ENGINE
  lx_exit_prediction exit;    // with LX_MARK_END_OF_BLOCK
  lx_template_step step;      // with LX_MARK_TEMPLATE
} lx_ib_entry;

// A ring, whose ends travel on wires as counts. Every flush empties it, and both counts start again from 0.
typedef struct {
  unsigned mask;
  lx_ib_entry entries[LX_MAX_IB_ENTRIES];
} lx_instruction_buffer;

LX_END_C
